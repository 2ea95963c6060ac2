"""SPARQL on an export in memory.

Oxigraph runs a query. rdflib reads it first, and runs the few that Oxigraph would answer otherwise.
"""

from __future__ import annotations

import re
from functools import cached_property
from typing import Any

import pyoxigraph
import rdflib
from rdflib.plugins.sparql import prepareQuery
from rdflib.plugins.sparql.sparql import Query

from crosswalk.display.table import Table
from crosswalk.errors import SettingsError
from crosswalk.explore import dialect
from crosswalk.rdf.namespaces import PREFIXES, XSD
from crosswalk.settings import VOCAB, Settings

Rows = Table[tuple[Any, ...]]

_STRING = pyoxigraph.NamedNode(XSD + "string")
_TRIPLE = ("subject", "predicate", "object")


class QueryRunner:
    """An export in memory, with the two engines that can query it."""

    def __init__(self, ntriples: str, settings: Settings, *, offline: bool) -> None:
        self._ntriples, self._offline = ntriples, offline
        self._has_subtags = bool(re.search(r'"@[a-z]+-', ntriples))
        usual = {name: str(namespace) for name, namespace in rdflib.Graph().namespaces()}
        targets = {vocabulary.code: vocabulary.namespace for vocabulary in settings.registry}
        self._prefixes = usual | targets | PREFIXES | {"xw": settings.namespace}

    def run(self, sparql: str) -> Rows:
        """`sparql` is a query, or the name of one in `vocab/queries`."""
        bundled = {path.stem: path for path in (VOCAB / "queries").glob("*.rq")}
        text = bundled[sparql].read_text(encoding="utf-8") if sparql in bundled else sparql
        try:
            prepared = prepareQuery(text, initNs=self._prefixes)
        except Exception as error:  # rdflib raises a bare Exception for an unknown prefix.
            names = ", ".join(sorted(bundled))
            raise SettingsError(f"neither a SPARQL query ({error}) nor one of {names}") from None
        if self._offline and dialect.asks_a_service(prepared):
            raise SettingsError("the query has a SERVICE, which cannot be asked offline")
        if dialect.needs_rdflib(prepared, has_subtags=self._has_subtags):
            return self._on_rdflib(prepared)
        try:
            return self._on_oxigraph(text)
        except (SyntaxError, RuntimeError):  # rdflib is more lenient, as about GROUP BY.
            return self._on_rdflib(prepared)

    def _on_oxigraph(self, text: str) -> Rows:
        result = self._store.query(text, prefixes=self._prefixes)
        if isinstance(result, pyoxigraph.QueryBoolean):
            return Table([(bool(result),)], ["answer"])
        if isinstance(result, pyoxigraph.QueryTriples):
            return Table((tuple(map(_value, each)) for each in dict.fromkeys(result)), _TRIPLE)
        rows = (tuple(map(_value, solution)) for solution in result)
        # rdflib leaves out a row with nothing in it.
        bound = (row for row in rows if row.count(None) < len(row))
        return Table(bound, [variable.value for variable in result.variables])

    def _on_rdflib(self, prepared: Query) -> Rows:
        try:
            result = self._graph.query(prepared)
            rows = [row for row in result if isinstance(row, tuple)]
        except Exception as error:
            raise SettingsError(f"the query cannot run on the export: {error}") from None
        if result.type == "ASK":
            return Table([(result.askAnswer,)], ["answer"])
        columns = [str(variable) for variable in result.vars or _TRIPLE]
        return Table((tuple(map(_plain, row)) for row in rows), columns)

    @cached_property
    def _store(self) -> pyoxigraph.Store:
        store = pyoxigraph.Store()
        store.bulk_load(self._ntriples, pyoxigraph.RdfFormat.N_TRIPLES)
        return store

    @cached_property
    def _graph(self) -> rdflib.Graph:
        return rdflib.Graph().parse(data=self._ntriples, format="nt")


def _value(term: Any) -> object:
    if isinstance(term, pyoxigraph.Literal) and not term.language and term.datatype != _STRING:
        return rdflib.Literal(term.value, datatype=term.datatype.value).toPython()
    return None if term is None else term.value


def _plain(term: object) -> object:
    if isinstance(term, rdflib.Literal) and term.datatype:
        return term.toPython()
    return None if term is None else str(term)
