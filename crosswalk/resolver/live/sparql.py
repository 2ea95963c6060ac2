"""Many concepts at a time from a SPARQL endpoint. It never calls a concept missing."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from time import monotonic

from pyoxigraph import BlankNode, Literal, NamedNode, Triple

from crosswalk.net import failure
from crosswalk.net.cache import Cache
from crosswalk.net.client import HttpClient, Reply, Request, host_of
from crosswalk.net.failure import ServiceError
from crosswalk.net.sparql_client import SparqlClient
from crosswalk.resolver.concept import Answer, DatedAnswer, Origin
from crosswalk.resolver.facts import (
    FORMS,
    Fact,
    extract,
    path_to_text,
    pointers_of,
    predicates,
    to_concept,
)
from crosswalk.text.redaction import conceal
from crosswalk.vocabularies.registry import Registry, Vocabulary
from crosswalk.vocabularies.uri_forms import without_scheme

# Endpoints cut long results short without a word, so the query also counts its own rows.
_QUERY = """\
SELECT ?s ?p ?o ?form ?rows WHERE {{
  {{ {pattern} }} UNION {{ SELECT (COUNT(*) AS ?rows) WHERE {{ {pattern} }} }}
}}"""
_PATTERN = """
    VALUES ?s {{ {subjects} }}
    ?s ?p ?o .
    FILTER (?p IN ({predicates}))
    OPTIONAL {{ ?o {path} ?form FILTER (?p IN ({pointers})) }}
"""


# After so many failures in a row, even of single concepts, the endpoint is given up.
MAX_FAILURES = 16


class Endpoint:
    """A vocabulary's endpoint. Answers are cached by concept, as the next batches will differ."""

    def __init__(
        self, vocabulary: Vocabulary, registry: Registry, http: HttpClient, cache: Cache
    ) -> None:
        self._vocabulary, self._registry = vocabulary, registry
        self._http, self._cache = http, cache
        self._has_answered = False
        self._failures_in_a_row = 0
        self._batch_size = vocabulary.batch
        self._max_batch_size = max(vocabulary.batch, vocabulary.max_batch)
        self.given_up: ServiceError | None = None

    def cached(self, id: str) -> DatedAnswer | None:
        for _, reply, time, is_expired in self._cache.get([self._cache_entry(id)]):
            if answer := self._answer(id, json.loads(reply.content), reply.as_of):
                return DatedAnswer(answer, time, is_expired)
        return None

    def batches(self, ids: Sequence[str]) -> Iterator[Sequence[str]]:
        """Cut the IDs into batches, which double in size while the endpoint answers quickly."""
        while ids:
            batch, ids = ids[: self._batch_size], ids[self._batch_size :]
            yield batch

    def answers(self, ids: Sequence[str]) -> Iterator[tuple[str, Answer]]:
        """The concepts of a batch that the endpoint describes in full. A failed batch is halved."""
        if self.given_up:
            return
        quick_until = monotonic() + self._http.quick_answer(self._vocabulary.sparql)
        try:
            facts, as_of = select(self._http, self._vocabulary, self._registry, ids)
        except ServiceError as error:
            self._failures_in_a_row += 1
            self._batch_size = self._max_batch_size = max(self._vocabulary.batch, len(ids) // 2)
            self.given_up = error if self._is_hopeless(error, ids) else None
            if len(ids) > 1:
                yield from self.answers(ids[: len(ids) // 2])
                yield from self.answers(ids[len(ids) // 2 :])
            return
        self._has_answered, self._failures_in_a_row = True, 0
        if len(ids) == self._batch_size and monotonic() < quick_until:
            self._batch_size = min(2 * self._batch_size, self._max_batch_size)
        for id in ids:
            if answer := self._answer(id, facts.get(id, []), as_of):
                content = json.dumps(facts[id]).encode()
                entry = Reply(200, self._vocabulary.sparql, content, "application/json", as_of)
                self._cache.put(self._vocabulary.target(id).uri, self._cache_entry(id), entry)
                yield id, answer

    def _answer(self, id: str, facts: list[Fact], as_of: str) -> Answer | None:
        origin = Origin("SPARQL", self._vocabulary.code, conceal(self._vocabulary.sparql), as_of)
        concept = to_concept(id, facts, self._vocabulary, self._registry, origin)
        return Answer("found", concept, origin) if concept else None

    def _cache_entry(self, id: str) -> Request:
        uri = self._registry.stable_uri(self._vocabulary.target(id).uri)
        return Request(self._vocabulary.sparql, "facts", uri.encode())

    def _is_hopeless(self, error: ServiceError, ids: Sequence[str]) -> bool:
        """Whether to give the endpoint up. A batch may fail for its size, so one ID is tried."""
        if error.host_is_down and (error.cause != failure.TIMEOUT or not self._has_answered):
            return True
        if not self._has_answered or error.cause == failure.TIMEOUT:
            try:
                one = [self._vocabulary.known_id or ids[0]]
                select(self._http, self._vocabulary, self._registry, one)
            except ServiceError:
                return True
            self._has_answered = True
        return self._failures_in_a_row >= MAX_FAILURES


def fewest_batches(vocabulary: Vocabulary, concepts: int) -> int:
    size, count = vocabulary.batch, 0
    while concepts > 0:
        concepts, count = concepts - size, count + 1
        size = max(size, min(2 * size, vocabulary.max_batch))
    return count


def _client(vocabulary: Vocabulary, registry: Registry, ids: Sequence[str]) -> SparqlClient:
    """The query for a batch. IDs match their vocabulary's pattern, so they need no escaping."""
    # The publisher's data has its own URIs, whatever the settings have made the canonical ones.
    uris = (vocabulary.target(id).uri for id in ids)
    paths = dict.fromkeys(
        without_scheme(x) for uri in uris for x in (uri, registry.stable_uri(uri))
    )
    pattern = _PATTERN.format(
        subjects=" ".join(f"<http://{path}> <https://{path}>" for path in paths),
        predicates=", ".join(f"<{predicate}>" for predicate in predicates(vocabulary)),
        pointers=", ".join(f"<{predicate}>" for predicate in pointers_of(vocabulary)),
        path="/".join(f"(<{'>|<'.join(step)}>)" for step in path_to_text(vocabulary)),
    )
    return SparqlClient(vocabulary.sparql, _QUERY.format(pattern=pattern))


def select(
    http: HttpClient, vocabulary: Vocabulary, registry: Registry, ids: Sequence[str]
) -> tuple[dict[str, list[Fact]], str]:
    """Query the endpoint, and return the facts by concept and the time when they came."""
    client, host = _client(vocabulary, registry, ids), host_of(vocabulary.sparql)
    reply = http.fetch(client.request())
    if reply.status != 200:
        raise failure.for_status(host, reply.status)
    try:
        rows = client.bindings(reply.content)
        counts = [int(row["rows"]["value"]) for row in rows if "rows" in row]
        triples = [triple for row in rows if "rows" not in row for triple in _triples(row)]
    except (ValueError, KeyError, TypeError):
        raise ServiceError(host, failure.BROKEN_RESULT) from None
    if counts != [len(rows) - 1]:
        raise ServiceError(host, failure.BROKEN_RESULT)
    return extract(triples, vocabulary).by_concept(), reply.as_of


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
