"""Evidence that a GND record and a concept are the same, from snapshots and dumps alone.

`gathering` finds the `evidence` for each candidate, by the `likeness` of names and by mappings.
`weighing` says how often evidence of that kind was right. Both `doubts` about links and
`proposals` for new ones follow from that.
"""

DEFAULT_CONFIDENCE = 0.6
