"""Where rdflib's SPARQL goes beyond Oxigraph's, which would give an empty answer and no error."""

from __future__ import annotations

from collections.abc import Iterator

import pyoxigraph
from rdflib import Literal
from rdflib.plugins.sparql.parserutils import CompValue
from rdflib.plugins.sparql.sparql import Query

# rdflib's names for the parts of a query.
_SERVICE = "ServiceGraphPattern"
_OTHER_GRAPHS = (_SERVICE, "Graph", "GraphGraphPattern", "DatasetClause")
_WITH_PATTERN = ("Builtin_REGEX", "Builtin_REPLACE")
_OF_ANY_TERM = (
    "Aggregate_GroupConcat",
    *(f"Builtin_{name}" for name in ("MD5", "SHA1", "SHA256", "SHA384", "SHA512")),
)


def asks_a_service(query: Query) -> bool:
    return any(part.name == _SERVICE for part in _parts(query.algebra))


def needs_rdflib(query: Query, *, has_subtags: bool) -> bool:
    """`has_subtags`: whether the data has tags such as und-Hans, which Oxigraph makes und-hans."""
    parts = list(_parts(query.algebra))
    tags_read = sum(map(_is_lang, parts)) - sum(map(_ignores_case_of_tag, parts))
    return any(map(_goes_beyond, parts)) or (has_subtags and tags_read > 0)


def _is_lang(node: object) -> bool:
    return isinstance(node, CompValue) and node.name == "Builtin_LANG"


def _ignores_case_of_tag(part: CompValue) -> bool:
    if part.name == "RelationalExpression" and part.op in ("=", "!="):
        return _is_lang(part.expr) and isinstance(part.other, Literal) and "-" not in part.other
    return part.name == "Builtin_LANGMATCHES" and _is_lang(part.arg1)


def _goes_beyond(part: CompValue) -> bool:
    if part.name in _OF_ANY_TERM:
        argument = part.vars if "vars" in part else part.arg
        return not (isinstance(argument, CompValue) and argument.name == "Builtin_STR")
    if part.name in _WITH_PATTERN:
        return isinstance(part.pattern, Literal) and not _compiles(part.pattern)
    return part.name in _OTHER_GRAPHS


def _compiles(pattern: str) -> bool:
    """Oxigraph has no lookaround and no backreferences, for example."""
    match = f'REGEX("", {pyoxigraph.Literal(pattern)})'
    return bool(pyoxigraph.Store().query(f"ASK {{ BIND ({match} AS ?m) FILTER BOUND(?m) }}"))


def _parts(node: object) -> Iterator[CompValue]:
    if isinstance(node, CompValue):
        yield node
    if isinstance(node, dict | list | tuple):
        for child in node.values() if isinstance(node, dict) else node:
            yield from _parts(child)
