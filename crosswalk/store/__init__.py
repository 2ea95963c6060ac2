"""Replacing one named graph in a triple store.

Not every store replaces a graph in one transaction. So the triples go into a staging graph
first, and take the old graph's place only when all of them have arrived.
"""

import os

COUNT = "SELECT (COUNT(*) AS ?triples) WHERE {{ GRAPH <{graph}> {{ ?s ?p ?o }} }}"
MOVE = "MOVE GRAPH <{staging}> TO GRAPH <{graph}>"


def staging_graph() -> str:
    return f"urn:gnd-crosswalk:staging:{os.urandom(8).hex()}"
