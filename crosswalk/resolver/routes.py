"""One concept at a time from the publisher, by each of its routes in turn."""

from __future__ import annotations

import re
from collections import defaultdict
from contextlib import suppress
from urllib.parse import unquote

from crosswalk.registry import Registry, Vocabulary
from crosswalk.resolver import failure, rdf
from crosswalk.resolver.cache import Cache
from crosswalk.resolver.concept import Answer, Concept, found, unverified
from crosswalk.resolver.facts import Origin, extract, to_concept
from crosswalk.resolver.failure import ServiceError
from crosswalk.resolver.gate import NOT_FOUND, Gate, Reply, Request, host_of

ACCEPT = "text/turtle, application/rdf+xml, application/ld+json, application/n-triples"

# After so many targets in a row have failed, the known concept decides whether to go on.
FAILURES_BEFORE_PROBE = 3
# So many "not found" with never a concept are more likely a moved service than deleted concepts.
MISSES_BEFORE_DOUBT = 10


class Routes:
    """The routes of one vocabulary, and what this run has learnt about them."""

    def __init__(
        self, vocabulary: Vocabulary, registry: Registry, gate: Gate, cache: Cache
    ) -> None:
        self._vocabulary, self._registry = vocabulary, registry
        self._gate, self._cache = gate, cache
        self._order = list(vocabulary.routes)
        self._works: dict[str, bool] = {}
        self._failures_in_a_row = 0
        self._misses: list[str] = []
        # A route's "not found" is cached only once the route has been seen to find something.
        self._held_back: dict[str, dict[Request, Reply]] = defaultdict(dict)
        self.given_up: Answer | None = None

    def recall(self, id: str) -> Answer | None:
        """What the cache alone can say."""
        missing = None
        for route in self._vocabulary.routes:
            request = request_for(self._vocabulary, route, id)
            if reply := self._cache.recall(request):
                with suppress(ServiceError):  # It made sense under other settings.
                    answer = understand(reply, request, id, self._vocabulary, self._registry)
                    if answer.concept:
                        self._works[route] = True
                        return answer
                    missing = missing or answer
        return missing

    def fetch(self, id: str) -> Answer:
        if self.given_up:
            return self.given_up
        first_route = self._order[0]
        try:
            answer = self._try_each(id)
        except ServiceError as error:
            self._failures_in_a_row += 1
            answer = unverified(error.cause, error.host)
            if error.host_is_down or self._failures_in_a_row >= FAILURES_BEFORE_PROBE:
                self._failures_in_a_row = 0
                self.given_up = None if self._is_alive() else answer
                if error.host_is_down and self._order[0] != first_route:
                    with suppress(ServiceError):  # Only that route hangs.
                        return self._try_each(id)
            return answer
        self._failures_in_a_row = 0
        if not answer.concept:
            self._misses.append(id)
            if len(self.unproven_misses()) >= MISSES_BEFORE_DOUBT:
                self.given_up = unverified(failure.KNOWS_NOTHING, host_of(self._order[0]))
        return answer

    def unproven_misses(self) -> list[str]:
        """The IDs called missing by a service that has found nothing, even its known concept."""
        is_proven = any(self._works.values()) or not self._vocabulary.known_id
        return [] if is_proven else self._misses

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
                return answer
            misses[route] = answer
        # "Not found" outweighs another route's failure only from a route that is known to work.
        for route in sorted(misses, key=lambda route: not self._works.get(route)):
            if self._is_working(route):
                return misses[route]
        if errors:
            raise errors[0]
        return next(iter(misses.values()))

    def _is_working(self, route: str) -> bool:
        if route not in self._works and self._vocabulary.known_id:
            self._works[route] = False
            with suppress(ServiceError):
                self._ask(route, self._vocabulary.known_id)
        if self._works.get(route):
            self._cache.keep(self._held_back.pop(route, {}), briefly=True)
        return self._works.get(route, False)

    def _is_alive(self) -> bool:
        """Whether the service answers for the known concept, if only with "not found"."""
        down: set[str] = set()
        # The first route comes last: it may be the only one that fails.
        for route in self._order[1:] + self._order[:1] if self._vocabulary.known_id else []:
            try:
                if host_of(route) not in down:
                    self._ask(route, self._vocabulary.known_id)
                    return True
            except ServiceError as error:
                if error.host_is_down:
                    down.add(error.host)
        return False

    def _ask(self, route: str, id: str) -> Answer:
        request = request_for(self._vocabulary, route, id)
        reply = self._gate.fetch(request)
        answer = understand(reply, request, id, self._vocabulary, self._registry)
        if answer.concept:
            self._works[route] = True
            self._order.sort(key=lambda each: each != route)
            self._cache.keep({request: reply})
            self._cache.keep(self._held_back.pop(route, {}), briefly=True)
        else:
            self._held_back[route][request] = reply._replace(content=b"")
        return answer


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
    uri = vocabulary.target(id).uri
    if reply.url != request.url and (other := _concept_in(reply.url, registry)) not in (None, uri):
        moved = Concept(uri, vocabulary.code, id, moved=True, successors=(str(other),))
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


def _concept_in(url: str, registry: Registry) -> str | None:
    """The canonical URI of the concept that a URL is about."""
    for vocabulary in registry:
        forms = "|".join(map(vocabulary.pattern, (vocabulary.uri, *vocabulary.other_uris)))
        if match := re.search(rf"(?:{forms})(?![\w-])", unquote(url), re.ASCII):
            return vocabulary.target(match[match.lastindex or 0]).uri
    return None
