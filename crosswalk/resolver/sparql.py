"""Many concepts at a time from a SPARQL endpoint. It never calls a concept missing."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial

from pyoxigraph import BlankNode, Literal, NamedNode, Triple

from crosswalk.registry import Registry, Vocabulary
from crosswalk.resolver import failure
from crosswalk.resolver.cache import Cache, Reply
from crosswalk.resolver.concept import Concept
from crosswalk.resolver.facts import FORMS, POINTERS, Origin, extract, predicates, to_concept
from crosswalk.resolver.failure import ServiceError
from crosswalk.resolver.gate import host_of
from crosswalk.resolver.sparql_client import SparqlClient

# Endpoints cut long results short without a word, so the query also counts its own rows.
_QUERY = """\
SELECT ?s ?p ?o ?form ?rows WHERE {{
  {{ {pattern} }} UNION {{ SELECT (COUNT(*) AS ?rows) WHERE {{ {pattern} }} }}
}}"""
_PATTERN = """
    VALUES ?s {{ {subjects} }}
    ?s ?p ?o .
    FILTER (?p IN ({predicates}))
    OPTIONAL {{ ?o <{form}> ?form FILTER (?p IN ({pointers})) }}
"""


class Endpoint:
    def __init__(self, vocabulary: Vocabulary, registry: Registry, cache: Cache) -> None:
        self._vocabulary = vocabulary
        self._registry = registry
        self._cache = cache
        self._has_answered = False
        self._failures_in_a_row = 0
        self.given_up: ServiceError | None = None

    def count_uncached(self, batches: list[list[str]]) -> int:
        return sum(
            client_for(self._vocabulary, ids).request() not in self._cache for ids in batches
        )

    def concepts(self, ids: Sequence[str], *, offline: bool) -> Iterator[Concept]:
        """Those of one batch that the endpoint describes in full. A failed batch is halved."""
        client = client_for(self._vocabulary, ids)
        read = partial(understand, client, ids, self._vocabulary, self._registry)
        if reply := self._cache.recall(client.request()):
            yield from read(reply)
            return
        if not offline and not self.given_up:
            try:
                yield from self._cache.fetch(client.request(), read)
                self._has_answered, self._failures_in_a_row = True, 0
                return
            except ServiceError as error:
                self._failures_in_a_row += 1
                self.given_up = error if self._is_hopeless(error, ids) else None
        if len(ids) > 1 and not self.given_up and not (offline and len(ids) < 10):
            yield from self.concepts(ids[: len(ids) // 2], offline=offline)
            yield from self.concepts(ids[len(ids) // 2 :], offline=offline)

    def _is_hopeless(self, error: ServiceError, ids: Sequence[str]) -> bool:
        """A batch may fail for its size. If a batch of one does too, the endpoint is at fault."""
        if error.host_is_down and (error.cause != failure.TIMEOUT or not self._has_answered):
            return True
        if self._has_answered and self._failures_in_a_row % 8:
            return False
        one = [self._vocabulary.known_id or ids[0]]
        client = client_for(self._vocabulary, one)
        read = partial(understand, client, one, self._vocabulary, self._registry)
        try:
            self._cache.fetch(client.request(), read)
        except ServiceError:
            return True
        self._has_answered = True
        return self._failures_in_a_row >= 16


def client_for(vocabulary: Vocabulary, ids: Sequence[str]) -> SparqlClient:
    """IDs have matched their vocabulary's pattern, so no record text gets into the query."""
    forms = (vocabulary.spellings(id)[:2] for id in ids)
    pattern = _PATTERN.format(
        subjects=" ".join(f"<{uri}>" for spellings in forms for uri in spellings),
        predicates=", ".join(f"<{predicate}>" for predicate in predicates(vocabulary)),
        pointers=", ".join(f"<{predicate}>" for predicate in POINTERS),
        form=FORMS[0],
    )
    return SparqlClient(vocabulary.sparql, _QUERY.format(pattern=pattern))


def understand(
    client: SparqlClient,
    ids: Sequence[str],
    vocabulary: Vocabulary,
    registry: Registry,
    reply: Reply,
) -> list[Concept]:
    host = host_of(vocabulary.sparql)
    if reply.status != 200:
        raise ServiceError(host, failure.STATUS.format(status=reply.status))
    try:
        rows = client.bindings(reply.content)
        counts = [int(row["rows"]["value"]) for row in rows if "rows" in row]
        triples = [triple for row in rows if "rows" not in row for triple in _triples(row)]
    except (ValueError, KeyError, TypeError):
        raise ServiceError(host, failure.BROKEN_RESULT) from None
    if counts != [len(rows) - 1]:
        raise ServiceError(host, failure.BROKEN_RESULT)
    facts = extract(triples, vocabulary).by_concept()
    origin = Origin(f"SPARQL {vocabulary.sparql}", reply.as_of)
    concepts = (to_concept(id, facts.get(id, []), vocabulary, registry, origin) for id in ids)
    return [concept for concept in concepts if concept]


def _triples(row: dict[str, dict[str, str]]) -> Iterator[Triple]:
    subject, predicate = NamedNode(row["s"]["value"]), NamedNode(row["p"]["value"])
    if "form" in row:
        node = BlankNode()
        yield Triple(subject, predicate, node)
        yield Triple(node, NamedNode(FORMS[0]), _literal(row["form"]))
    else:  # The facts need only an object's text, and as a literal it cannot be a bad IRI.
        yield Triple(subject, predicate, _literal(row["o"]))


def _literal(term: dict[str, str]) -> Literal:
    return Literal(term["value"], language=term.get("xml:lang") or None)
