"""Bytes to records.

`sources` opens the inputs, `detection` picks one of the `syntaxes`, and that cuts the bytes into
frames and parses each into tags and subfields. `pica` and `marc` bring those to one shape, and
`meaning` is the one place that knows what a subfield says. `reader` drives them all, and decodes
only what its consumer has a `need` for.
"""
