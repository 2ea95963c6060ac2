"""Asking the `publishers`: in batches by `sparql`, and one concept at a time by their `routes`."""
