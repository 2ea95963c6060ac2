"""URIs to concepts.

`lookup` asks a `snapshot`, then a `sparql` endpoint, then the publisher's `routes`. All three
reduce `rdf` to the same `facts`, and all HTTP goes through the `gate`.
"""
