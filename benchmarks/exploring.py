"""Two bundled queries, by `Concordance.query` or by hand. Prints how many rows each gives."""

import sys
import tempfile
from pathlib import Path

import crosswalk
from crosswalk.settings import VOCAB

QUERIES = ("coverage", "lcsh-to-rameau")


def by_query(records: str) -> list[int]:
    concordance = crosswalk.read(records)
    return [len(concordance.query(name)) for name in QUERIES]


def by_hand(records: str) -> list[int]:
    from pyoxigraph import QuerySolutions, Store

    store, counts = Store(), []
    with tempfile.TemporaryDirectory() as folder:
        crosswalk.read(records).export(Path(folder, "mappings.ttl"))
        store.bulk_load(path=Path(folder, "mappings.ttl"))
    for name in QUERIES:
        solutions = store.query((VOCAB / "queries" / f"{name}.rq").read_text(encoding="utf-8"))
        assert isinstance(solutions, QuerySolutions)
        counts.append(len([[term and term.value for term in row] for row in solutions]))
    return counts


if __name__ == "__main__":
    print(*{"query": by_query, "hand": by_hand}[sys.argv[2]](sys.argv[1]))
