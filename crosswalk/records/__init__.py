"""Bytes to records.

`sources` opens the inputs, `detection` picks one of the `syntaxes`, and that cuts the bytes into
frames and parses each into tags and subfields. `marc` recodes MARC as PICA+, and `meaning` is the
one place that knows what a PICA+ subfield says. `reader` drives them all.
"""
