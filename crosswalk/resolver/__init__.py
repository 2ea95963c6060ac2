"""URIs to concepts.

`lookup` asks a `snapshot`, then a `sparql` endpoint, then the publisher's `routes`. All three
reduce RDF to the same `facts`.
"""
