"""SPARQL on a graph in memory."""

from __future__ import annotations

from typing import Any

import rdflib
from rdflib.plugins.sparql import prepareQuery

from crosswalk.display.table import Table
from crosswalk.errors import SettingsError
from crosswalk.rdf.namespaces import PREFIXES
from crosswalk.settings import VOCAB, Settings


def query(graph: rdflib.Graph, sparql: str, settings: Settings) -> Table[tuple[Any, ...]]:
    """`sparql` is a query, or the name of one in `vocab/queries`."""
    bundled = {path.stem: path for path in (VOCAB / "queries").glob("*.rq")}
    text = bundled[sparql].read_text(encoding="utf-8") if sparql in bundled else sparql
    targets = {vocabulary.code: vocabulary.namespace for vocabulary in settings.registry}
    try:
        prepared = prepareQuery(text, initNs=targets | PREFIXES | {"xw": settings.namespace})
    except Exception as error:  # rdflib raises a bare Exception for an unknown prefix.
        names = ", ".join(sorted(bundled))
        raise SettingsError(f"neither a SPARQL query ({error}) nor one of {names}") from None
    try:
        result = graph.query(prepared)
        rows = [row for row in result if isinstance(row, tuple)]
    except Exception as error:
        raise SettingsError(f"the query cannot run on the export: {error}") from None
    if result.type == "ASK":
        return Table([(result.askAnswer,)], ["answer"])
    columns = [str(variable) for variable in result.vars or ("subject", "predicate", "object")]
    return Table((tuple(map(_plain, row)) for row in rows), columns)


def _plain(term: object) -> object:
    if isinstance(term, rdflib.Literal) and term.datatype:
        return term.toPython()
    return None if term is None else str(term)
