"""From an export to either kind of store."""

from __future__ import annotations

import tempfile
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

from crosswalk.arguments import StrPath
from crosswalk.errors import InputError, SettingsError
from crosswalk.mapping import writers
from crosswalk.mapping.export import Export
from crosswalk.settings import Settings
from crosswalk.store.embedded import EmbeddedGraph
from crosswalk.store.remote import RemoteGraph, open_graph


def default_graph(settings: Settings) -> str:
    return f"{settings.base}graph"


def load(
    exporting: AbstractContextManager[Export],
    graph: str,
    endpoint: str | None,
    query_endpoint: str | None,
    folder: StrPath | None,
    *,
    allow_partial: bool,
    dry_run: bool,
) -> tuple[int, int]:
    """Replaces a graph with an export. Returns its number of triples before and after."""
    if bool(endpoint) == bool(folder):
        raise SettingsError("give either --endpoint or --store")
    # A wrong URL is refused at once, and not after a long export.
    opening: AbstractContextManager[RemoteGraph | EmbeddedGraph]
    if endpoint:
        opening = open_graph(endpoint, query_endpoint, graph)
    else:
        opening = nullcontext(EmbeddedGraph(Path(folder or ""), graph))
    with opening as stored, tempfile.TemporaryFile() as ntriples:
        with exporting as export:
            if not export.tally().is_complete and not allow_partial:
                raise InputError(
                    "the input was only partly readable, so the graph stays as it is; "
                    "--allow-partial loads it anyway"
                )
            writers.write("ntriples", export, ntriples)
        if not (triples := export.tally().triples):
            raise InputError("the input gives no triples, so the graph stays as it is")
        ntriples.seek(0)
        return stored.count(), triples if dry_run else stored.replace(ntriples, triples)
