"""From records and concepts to findings, with no I/O. The modules sort in the order of a check.

A link's `cited_concepts` and the `comparison` of its text give a `diagnosis`. The `rules` find
`faults`, which become `findings` with `fixes`. `results` puts those of all records together.
"""
