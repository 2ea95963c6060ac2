"""HTTP: the client that sends every request to a publisher, the cache, and downloads."""
