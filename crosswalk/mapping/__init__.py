"""Records to mappings.

`describe` says what each record contributes, `spool` merges that by concept on disk, and one of
the `writers` puts it out. For RDF, `export` hands it the `statements` and their `provenance`.
"""
