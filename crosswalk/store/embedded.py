"""An Oxigraph store in a folder."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from pyoxigraph import BlankNode, NamedNode, RdfFormat, Store, Triple, parse

from crosswalk.errors import OutputError


class EmbeddedGraph:
    """One named graph in a folder, which is made only when it is written to."""

    def __init__(self, folder: Path, graph: str) -> None:
        self._folder = folder
        with _errors_named(folder):
            self._name = NamedNode(graph)
            self._exists = folder.exists() and any(folder.iterdir())
            if self._exists and not _is_oxigraph(folder):
                raise OutputError(f"{folder} is neither empty nor an Oxigraph store")

    def count(self) -> int:
        with _errors_named(self._folder):
            return self._count(Store.read_only(str(self._folder))) if self._exists else 0

    def replace(self, ntriples: IO[bytes], triples: int) -> int:
        """Returns the number of triples that the graph then has."""
        with _errors_named(self._folder):
            self._folder.mkdir(parents=True, exist_ok=True)
            store, name = Store(self._folder), self._name
            if old := {quad.triple for quad in store.quads_for_pattern(None, None, None, name)}:
                new = {quad.triple for quad in parse(ntriples, RdfFormat.N_TRIPLES)}
                store.update(_update(name, old, new))
            else:  # With nothing to lose, the way without a transaction is much faster.
                store.bulk_load(ntriples, RdfFormat.N_TRIPLES, to_graph=name)
            store.flush()
            return self._count(store)

    def _count(self, store: Store) -> int:
        return sum(1 for _ in store.quads_for_pattern(None, None, None, self._name))


@contextmanager
def _errors_named(folder: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, RuntimeError, SyntaxError, ValueError) as error:
        hint = "; is a server or notebook using it?" if "LOCK" in str(error) else ""
        raise OutputError(f"cannot load into {folder}: {error}{hint}") from None


def _is_oxigraph(folder: Path) -> bool:
    """Opening another program's RocksDB or LevelDB would change it. Only Oxigraph has `id2str`."""
    options = folder.glob("OPTIONS-*")
    return (folder / "CURRENT").exists() and any(b"id2str" in f.read_bytes() for f in options)


def _update(graph: NamedNode, old: set[Triple], new: set[Triple]) -> str:
    """One transaction with only the changes: a large one is slow, and needs gigabytes."""

    def data(triples: Iterable[Triple]) -> str:
        return f"DATA {{ GRAPH {graph} {{ {' . '.join(map(str, triples))} }} }}"

    gone = old - new
    if any(isinstance(term, BlankNode | Triple) for triple in gone for term in triple):
        return f"DROP GRAPH {graph} ; INSERT {data(new)}"  # Blank nodes cannot be deleted by name.
    return f"DELETE {data(gone)} ; INSERT {data(new - old)}"
