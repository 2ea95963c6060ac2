"""Bytes to records.

`sources` opens the inputs, `detection` picks one of the `syntaxes`, and that cuts the bytes into
frames, one for each record, and parses each into tags and subfields. `pica` and `marc` bring those
to one shape, and `interpreter` alone knows what a subfield means. `reader` drives them all.
"""
