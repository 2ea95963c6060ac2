"""HTTP: the gate that every request to a publisher passes, the cache, and downloads."""
