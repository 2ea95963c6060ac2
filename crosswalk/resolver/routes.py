"""One concept at a time from the publisher, by each of its routes in turn."""

from __future__ import annotations

import re
from urllib.parse import unquote

from crosswalk.registry import Registry, Vocabulary
from crosswalk.resolver import failure, rdf
from crosswalk.resolver.cache import Cache, Reply
from crosswalk.resolver.concept import Answer, Concept, found, unverified
from crosswalk.resolver.facts import Origin, extract, to_concept
from crosswalk.resolver.failure import ServiceError
from crosswalk.resolver.gate import NOT_FOUND, Request, host_of

ACCEPT = "text/turtle, application/rdf+xml, application/ld+json, application/n-triples"

# After so many targets in a row have failed, the known concept decides whether to go on.
FAILURES_BEFORE_PROBE = 3
# So many "not found" with never a concept are more likely a moved service than deleted concepts.
MISSES_BEFORE_DOUBT = 10


class Routes:
    """The routes of one vocabulary, and what this run has learnt about them."""

    def __init__(self, vocabulary: Vocabulary, registry: Registry, cache: Cache) -> None:
        self._vocabulary = vocabulary
        self._registry = registry
        self._cache = cache
        self._order = list(vocabulary.routes)
        self._works: dict[str, bool] = {}
        self._failures_in_a_row = 0
        self._unproven_misses: list[str] = []
        self.given_up: Answer | None = None

    def recall(self, id: str) -> Answer | None:
        """What the cache alone can say."""
        answers = {}
        for route in self._vocabulary.routes:
            if answer := self._recall(route, id):
                if answer.concept:
                    self._works[route] = True
                    return answer
                answers[route] = answer
        for route, missing in answers.items():
            known = self._recall(route, self._vocabulary.known_id)
            is_proven = self._works.get(route) or (known and known.concept)
            if is_proven or (len(answers) == len(self._order) and not self._vocabulary.known_id):
                return missing
        return None

    def fetch(self, id: str) -> Answer:
        if self.given_up:
            return self.given_up
        try:
            answer = self._try_each(id)
        except ServiceError as error:
            self._failures_in_a_row += 1
            answer = unverified(error.cause, error.host)
            if error.host_is_down or self._failures_in_a_row >= FAILURES_BEFORE_PROBE:
                self._failures_in_a_row = 0
                self.given_up = None if self._is_alive() else answer
            return answer
        self._failures_in_a_row = 0
        if answer.concept or any(self._works.values()):
            return answer
        self._unproven_misses.append(id)
        if len(self._unproven_misses) >= MISSES_BEFORE_DOUBT and self._vocabulary.known_id:
            self.given_up = unverified(failure.KNOWS_NOTHING, host_of(self._order[0]))
        return answer

    def retracted(self) -> list[str]:
        """The IDs that were called missing by a service which turned out to know nothing."""
        is_moot = self.given_up and self.given_up.reason == failure.KNOWS_NOTHING
        return self._unproven_misses if is_moot else []

    def _try_each(self, id: str) -> Answer:
        misses: dict[str, Answer] = {}
        errors: list[ServiceError] = []
        for route in list(self._order):
            if any(error.host_is_down and error.host == host_of(route) for error in errors):
                continue
            try:
                answer = self._ask(route, id)
            except ServiceError as error:
                errors.append(error)
                continue
            if answer.concept:
                self._order.sort(key=lambda each: each != route)
                return answer
            misses[route] = answer
        # "Not found" outweighs another route's failure only from a route that is known to work.
        for route, missing in misses.items():
            if self._is_working(route):
                return missing
        if errors:
            raise errors[0]
        return next(iter(misses.values()))

    def _is_working(self, route: str) -> bool:
        if route not in self._works and self._vocabulary.known_id:
            try:
                self._works[route] = bool(self._ask(route, self._vocabulary.known_id).concept)
            except ServiceError:
                self._works[route] = False
        return self._works.get(route, False)

    def _is_alive(self) -> bool:
        """Whether the service answers for the known concept, if only with "not found"."""
        known_id = self._vocabulary.known_id
        down: set[str] = set()
        for route in self._order if known_id else []:
            try:
                if host_of(route) not in down:
                    self._fetch(route, known_id)
                    return True
            except ServiceError as error:
                if error.host_is_down:
                    down.add(error.host)
        return False

    def _ask(self, route: str, id: str) -> Answer:
        answer = self._recall(route, id) or self._fetch(route, id)
        if answer.concept:
            self._works[route] = True
        return answer

    def _recall(self, route: str, id: str) -> Answer | None:
        request = request_for(self._vocabulary, route, id)
        reply = self._cache.recall(request)
        try:
            return reply and understand(reply, request, id, self._vocabulary, self._registry)
        except ServiceError:  # It made sense under other settings.
            return None

    def _fetch(self, route: str, id: str) -> Answer:
        request = request_for(self._vocabulary, route, id)
        return self._cache.fetch(
            request, lambda reply: understand(reply, request, id, self._vocabulary, self._registry)
        )


def request_for(vocabulary: Vocabulary, route: str, id: str) -> Request:
    return Request(vocabulary.fill(route, id), ACCEPT)


def understand(
    reply: Reply, request: Request, id: str, vocabulary: Vocabulary, registry: Registry
) -> Answer:
    """A concept or "missing". Anything else that came back is a `ServiceError`."""
    host, origin = host_of(request.url), Origin(request.url, reply.as_of)
    if reply.status in NOT_FOUND:
        # A redirect to some other page that is not there says nothing about the concept.
        if reply.url != request.url and id not in reply.url:
            raise ServiceError(host, failure.STATUS.format(status=reply.status))
        return Answer("missing", None, *origin)
    other_id = _id_in(reply.url, vocabulary) if reply.url != request.url else None
    if other_id and other_id != id:
        uri, successor = vocabulary.target(id).uri, vocabulary.target(other_id).uri
        moved = Concept(uri, vocabulary.code, id, moved=True, successors=(successor,))
        return found(moved._replace(source=origin.source, as_of=origin.as_of))
    syntax = rdf.syntax_of(reply.content[:65536])
    if syntax == "html" or (not syntax and "html" in reply.content_type):
        raise ServiceError(host, failure.HTML)
    try:
        triples = rdf.parse_document(reply.content, vocabulary.namespace)
    except rdf.BrokenRdfError:
        raise ServiceError(host, failure.BROKEN_RDF) from None
    facts = extract(triples, vocabulary).by_concept().get(id, [])
    if concept := to_concept(id, facts, vocabulary, registry, origin):
        return found(concept)
    is_rdf = re.search(r"turtle|rdf|n-?triples|n3|ld\+json", reply.content_type)
    if vocabulary.empty_is_missing and is_rdf and not triples:
        return Answer("missing", None, *origin)
    raise ServiceError(host, failure.NO_LABEL)


def _id_in(url: str, vocabulary: Vocabulary) -> str | None:
    forms = "|".join(map(vocabulary.pattern, (vocabulary.uri, *vocabulary.other_uris)))
    match = re.search(rf"(?:{forms})(?![\w-])", unquote(url), re.ASCII)
    return match[match.lastindex or 0] if match else None
