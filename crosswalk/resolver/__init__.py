"""URIs to concepts.

`lookup` asks the local `snapshots`, and then the publishers `live`. Both reduce RDF to the same
`facts`, which add up to a `concept`.
"""
