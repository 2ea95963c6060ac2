"""Evidence that a GND record and a concept are the same, from snapshots and dumps alone.

`candidates` finds concepts and the `evidence` for them, by the `likeness` of names and by mappings.
`scoring` says how often evidence of that kind was right. From that follow `doubts` about links, and
the `best_candidates` for new ones.
"""

DEFAULT_CONFIDENCE = 0.6
