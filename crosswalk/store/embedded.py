"""An Oxigraph store in a folder."""

from __future__ import annotations

from pathlib import Path
from typing import IO

from pyoxigraph import NamedNode, RdfFormat, Store

from crosswalk.errors import OutputError
from crosswalk.store import MOVE, staging_graph


def replace_graph(folder: Path, graph: str, ntriples: IO[bytes]) -> int:
    """Returns the number of triples that the graph then has."""
    staging = NamedNode(staging_graph())
    try:
        if folder.is_dir() and any(folder.iterdir()) and not (folder / "CURRENT").exists():
            raise OutputError(f"{folder} is neither empty nor an Oxigraph store")
        folder.mkdir(parents=True, exist_ok=True)
        store = Store(folder)
        try:
            store.bulk_load(ntriples, RdfFormat.N_TRIPLES, to_graph=staging)
            store.update(MOVE.format(staging=staging.value, graph=graph))
        finally:
            store.remove_graph(staging)
        store.flush()
        return sum(1 for _ in store.quads_for_pattern(None, None, None, NamedNode(graph)))
    except (OSError, RuntimeError) as error:
        hint = "; is a server or notebook using it?" if "LOCK" in str(error) else ""
        raise OutputError(f"cannot load into {folder}: {error}{hint}") from None
