"""One concept at a time from the publisher, by each of its routes in turn.

A failing service can say "not found", or redirect, just as a sound one does. So these answers need
proof: the same route must find a test concept, repeat the answer, and find a test concept again.
One outage cannot produce that sequence, wherever it begins and ends.
"""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

from crosswalk.net import failure
from crosswalk.net.cache import Cache
from crosswalk.net.client import HttpClient, Reply, Request, host_of
from crosswalk.net.failure import ServiceError
from crosswalk.resolver.concept import Answer, DatedAnswer, unverified
from crosswalk.resolver.facts import is_mesh
from crosswalk.resolver.live.entry_terms import with_entry_terms
from crosswalk.resolver.live.replies import answer_in, may_be_cut_short, request_for
from crosswalk.vocabularies.registry import Registry, Vocabulary

# After so many targets in a row have failed, the known concept decides whether to go on.
FAILURES_BEFORE_PROBE = 3
# How many answers share one proof. More would waste requests on a service that is out of order.
UNPROVEN_AT_A_TIME = 10
# A route that takes an answer back is asked about the others again, up to so many times.
MAX_ROUNDS = 3

_OTHER_DIGITS = str.maketrans("0123456789", "9999999998")


class _RouteAnswer(NamedTuple):
    """An answer with the request and reply that gave it."""

    answer: Answer
    request: Request
    reply: Reply

    @property
    def needs_proof(self) -> bool:
        return not self.answer.concept or self.answer.concept.moved

    @property
    def successors(self) -> tuple[str, ...]:
        return self.answer.concept.successors if self.answer.concept else ()


class Routes:
    """The routes of one vocabulary, and what this run has learnt about them."""

    def __init__(
        self, vocabulary: Vocabulary, registry: Registry, http: HttpClient, cache: Cache
    ) -> None:
        self._vocabulary, self._registry = vocabulary, registry
        self._http, self._cache = http, cache
        self._order = list(vocabulary.routes)
        self._failures_in_a_row = 0
        self._unproven: dict[str, list[str]] = {}  # For each ID, the routes that gave one.
        self._other_error: ServiceError | None = None  # What another route said instead.
        self._just_found: set[str] = set()  # The routes whose last answer was a concept.
        self._last_found = ""
        self._given_up: Answer | None = None

    def cached(self, id: str) -> DatedAnswer | None:
        """The newest cached answer about a concept, by any route."""
        requests = (request_for(self._vocabulary, route, id) for route in self._vocabulary.routes)
        for request, reply, time, is_expired in sorted(
            self._cache.get(requests), key=lambda each: -each.time
        ):
            with suppress(ServiceError):  # The reply was cached under other settings.
                answer = answer_in(reply, request, id, self._vocabulary, self._registry)
                return DatedAnswer(answer, time, is_expired)
        return None

    def offer_test_concept(self, recent: Answer) -> None:
        """Test the routes with a recently found concept, if there is no other to test them with."""
        if recent.concept and not recent.concept.moved and not self._test_concepts():
            self._last_found = recent.concept.id

    def fetch(self, ids: Iterable[str]) -> Iterator[tuple[str, Answer]]:
        """An answer for each ID, as soon as it is certain. One with a `reason` lacks variants."""
        prove_at = 0.0
        for id in ids:
            if not self._unproven:  # A proof takes no longer than its answers did.
                prove_at = self._http.time_left / 2
            if answer := self._given_up or self._fetch(id):
                yield id, answer
            is_due = len(self._unproven) >= UNPROVEN_AT_A_TIME or self._http.time_left < prove_at
            if is_due and self._test_concepts():
                yield from self._prove()
        yield from self._prove()

    def _fetch(self, id: str) -> Answer | None:
        """Ask for one concept. Return None if the answer has to wait for its proof."""
        first_route = self._order[0]
        try:
            answer = self._try_each(id)
        except ServiceError as error:
            self._failures_in_a_row += 1
            answer = unverified(error.cause, error.host)
            if error.host_is_down or self._failures_in_a_row >= FAILURES_BEFORE_PROBE:
                self._failures_in_a_row = 0
                self._given_up = None if self._is_alive() else answer
                if error.host_is_down and self._order[0] != first_route:
                    with suppress(ServiceError):  # Only that route hangs.
                        return self._try_each(id)
            return answer
        self._failures_in_a_row = 0
        return answer

    def _try_each(self, id: str) -> Answer | None:
        routes: list[str] = []
        errors: list[ServiceError] = []
        for route in list(self._order):
            if any(error.host_is_down and error.host == host_of(route) for error in errors):
                continue
            try:
                result = self._ask(route, id)
            except ServiceError as error:
                errors.append(error)
                continue
            if not result.needs_proof:
                return result.answer
            if result.successors:  # A successor says more than another route's "not found".
                routes = [route]
                break
            routes.append(route)
        if not routes:
            raise errors[0]
        self._unproven[id] = routes
        self._other_error = self._other_error or next(iter(errors), None)
        return None

    def _prove(self) -> Iterator[tuple[str, Answer]]:
        """Prove the answers that wait for it. One that cannot be proved becomes "unverified"."""
        unproven, self._unproven = self._unproven, {}
        error, self._other_error = self._other_error, None
        failed: list[str] = []
        for route in list(self._order):
            if self._given_up:
                break
            if not (ids := [id for id, routes in unproven.items() if route in routes]):
                continue
            try:
                if route not in self._just_found and not self._probe(route):
                    failed.append(route)
                    continue
                for id, answer in self._confirm(route, ids):
                    del unproven[id]
                    yield id, answer
            except ServiceError as new_error:
                error = new_error
                if error.host_is_down:
                    break
        if not unproven:
            return
        cause = failure.FINDS_NO_CONCEPT if self._test_concepts() else failure.NO_TEST_CONCEPT
        answer = self._given_up or (
            unverified(error.cause, error.host)
            if error
            else unverified(cause, host_of(self._vocabulary.routes[0]))
        )
        yield from ((id, answer) for id in unproven)
        if len(unproven) >= UNPROVEN_AT_A_TIME and self._test_concepts() and not self._given_up:
            self._given_up = None if self._is_alive(but=failed) else answer

    def _confirm(self, route: str, ids: list[str]) -> Iterator[tuple[str, Answer]]:
        """Ask again by a route that has just found a concept, and yield the answers now certain."""
        for _ in range(MAX_ROUNDS):
            repeated: dict[str, _RouteAnswer] = {}
            is_steady = True
            for id in ids:
                try:
                    result = self._ask(route, id)
                except ServiceError as error:
                    if error.host_is_down:
                        raise
                    yield id, unverified(error.cause, error.host)
                    continue
                if result.needs_proof:
                    repeated[id] = result
                else:
                    is_steady = False
                    yield id, result.answer
            if not repeated or not (test_id := self._probe(route)):
                return
            if is_steady:
                for id, result in repeated.items():
                    if not self._is_catch_all(route, id, result, test_id):
                        self._cache_answer(id, result)
                        yield id, result.answer
                return
            ids = list(repeated)

    def _is_catch_all(self, route: str, id: str, result: _RouteAnswer, test_id: str) -> bool:
        """Whether a route redirects even a made-up ID to the test concept, which proves nothing."""
        if result.successors != (self._vocabulary.target(test_id).uri,):
            return False
        made_up = id.translate(_OTHER_DIGITS)
        decoy = self._ask(route, made_up if made_up != id else id + id)
        return decoy.needs_proof and decoy.successors == result.successors

    def _test_concepts(self) -> list[str]:
        """The IDs of concepts that a working route must find."""
        return list(dict.fromkeys(filter(None, (self._vocabulary.known_id, self._last_found))))

    def _probe(self, route: str) -> str | None:
        """The ID of a concept that the route finds now."""
        return next(
            (id for id in self._test_concepts() if not self._ask(route, id).needs_proof), None
        )

    def _is_alive(self, but: Container[str] = ()) -> bool:
        down: set[str] = set()
        # The first route comes last: it may be the only one that fails.
        for route in self._order[1:] + self._order[:1]:
            try:
                if route not in but and host_of(route) not in down and self._probe(route):
                    return True
            except ServiceError as error:
                if error.host_is_down:
                    down.add(error.host)
        return False

    def _ask(self, route: str, id: str) -> _RouteAnswer:
        self._just_found.discard(route)
        request = request_for(self._vocabulary, route, id)
        result = self._request(request, id)
        if result.needs_proof:
            return result
        again = self._request(request, id) if may_be_cut_short(result.reply) else result
        if _undated(again) != _undated(result):
            raise ServiceError(host_of(request.url), failure.CUT_SHORT)
        self._just_found.add(route)
        self._last_found = id
        self._order.sort(key=lambda each: each != route)
        if is_mesh(self._vocabulary):
            try:
                result = self._with_entry_terms(result, route, id)
            except ServiceError as error:  # The preferred label is known, and may be enough.
                answer = result.answer._replace(reason=error.cause, host=error.host)
                return result._replace(answer=answer)
        self._cache_answer(id, result)
        return result

    def _with_entry_terms(self, result: _RouteAnswer, route: str, id: str) -> _RouteAnswer:
        reply = with_entry_terms(result.reply, id, route, self._vocabulary, self._http.fetch)
        answer = answer_in(reply, result.request, id, self._vocabulary, self._registry)
        return _RouteAnswer(answer, result.request, reply)

    def _request(self, request: Request, id: str) -> _RouteAnswer:
        reply = self._http.fetch(request)
        answer = answer_in(reply, request, id, self._vocabulary, self._registry)
        return _RouteAnswer(answer, request, reply)

    def _cache_answer(self, id: str, result: _RouteAnswer) -> None:
        reply = result.reply if result.answer.concept else result.reply._replace(content=b"")
        self._cache.put(self._vocabulary.target(id).uri, result.request, reply)


def _undated(result: _RouteAnswer) -> object:
    return result.answer.concept and result.answer.concept._replace(as_of="")
