"""One concept at a time from the publisher, by each of its routes in turn.

A failing service can say "not found", or redirect, just as a sound one does. So these answers are
only claims until the same route has found a concept, repeated the claim, and found a concept
again. One outage cannot produce that sequence, wherever it begins and ends.
"""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

from crosswalk.net import failure
from crosswalk.net.cache import Cache
from crosswalk.net.failure import ServiceError
from crosswalk.net.gate import Gate, Reply, Request, host_of
from crosswalk.resolver.concept import Answer, unverified
from crosswalk.resolver.replies import may_be_cut_short, request_for, understand
from crosswalk.vocabularies.registry import Registry, Vocabulary

# After so many targets in a row have failed, the known concept decides whether to go on.
FAILURES_BEFORE_PROBE = 3
# So many claims share one proof. More would waste requests on a service that is out of order.
CLAIMS_AT_A_TIME = 10
# A route that takes a claim back is asked about the others again, up to so many times.
MAX_ROUNDS = 3

_OTHER_DIGITS = str.maketrans("0123456789", "9999999998")


class _Said(NamedTuple):
    answer: Answer
    request: Request
    reply: Reply

    @property
    def is_claim(self) -> bool:
        return not self.answer.concept or self.answer.concept.moved

    @property
    def successors(self) -> tuple[str, ...]:
        return self.answer.concept.successors if self.answer.concept else ()


class Routes:
    """The routes of one vocabulary, and what this run has learnt about them."""

    def __init__(
        self, vocabulary: Vocabulary, registry: Registry, gate: Gate, cache: Cache
    ) -> None:
        self._vocabulary, self._registry = vocabulary, registry
        self._gate, self._cache = gate, cache
        self._order = list(vocabulary.routes)
        self._failures_in_a_row = 0
        self._claims: dict[str, list[str]] = {}  # For each ID, the routes that made one.
        self._claim_error: ServiceError | None = None  # What another route said instead.
        self._just_found: set[str] = set()  # The routes whose last answer was a concept.
        self._last_found = ""
        self._given_up: Answer | None = None

    def requests(self, id: str) -> list[Request]:
        return [request_for(self._vocabulary, route, id) for route in self._vocabulary.routes]

    def recall(self, id: str, request: Request, reply: Reply) -> Answer | None:
        """What a cached reply says."""
        with suppress(ServiceError):  # It made sense under other settings.
            return understand(reply, request, id, self._vocabulary, self._registry)
        return None

    def suggest_witness(self, id: str) -> None:
        """Name a concept that existed lately, for a vocabulary that has no known one."""
        if not self._witnesses():
            self._last_found = id

    def fetch(self, ids: Iterable[str]) -> Iterator[tuple[str, Answer]]:
        """An answer for each ID, as soon as it is certain."""
        prove_at = 0.0
        for id in ids:
            if not self._claims:  # A proof takes no longer than its claims did.
                prove_at = self._gate.time_left / 2
            if answer := self._given_up or self._fetch(id):
                yield id, answer
            is_due = len(self._claims) >= CLAIMS_AT_A_TIME or self._gate.time_left < prove_at
            if is_due and self._witnesses():
                yield from self._settle()
        yield from self._settle()

    def _fetch(self, id: str) -> Answer | None:
        """None for a claim."""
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
        claimants: list[str] = []
        errors: list[ServiceError] = []
        for route in list(self._order):
            if any(error.host_is_down and error.host == host_of(route) for error in errors):
                continue
            try:
                said = self._ask(route, id)
            except ServiceError as error:
                errors.append(error)
                continue
            if not said.is_claim:
                return said.answer
            if said.successors:  # That says more than another route's "not found".
                claimants = [route]
                break
            claimants.append(route)
        if not claimants:
            raise errors[0]
        self._claims[id] = claimants
        self._claim_error = self._claim_error or next(iter(errors), None)
        return None

    def _settle(self) -> Iterator[tuple[str, Answer]]:
        """Turns every claim into a verdict, or into "unverified"."""
        claims, self._claims = self._claims, {}
        error, self._claim_error = self._claim_error, None
        failed: list[str] = []
        for route in list(self._order):
            if self._given_up:
                break
            if not (ids := [id for id, claimants in claims.items() if route in claimants]):
                continue
            try:
                if route not in self._just_found and not self._witness(route):
                    failed.append(route)
                    continue
                for id, answer in self._confirm(route, ids):
                    del claims[id]
                    yield id, answer
            except ServiceError as new_error:
                error = new_error
                if error.host_is_down:
                    break
        if not claims:
            return
        cause = failure.KNOWS_NOTHING if self._witnesses() else failure.NO_WITNESS
        answer = self._given_up or (
            unverified(error.cause, error.host)
            if error
            else unverified(cause, host_of(self._vocabulary.routes[0]))
        )
        yield from ((id, answer) for id in claims)
        if len(claims) >= CLAIMS_AT_A_TIME and self._witnesses() and not self._given_up:
            self._given_up = None if self._is_alive(but=failed) else answer

    def _confirm(self, route: str, ids: list[str]) -> Iterator[tuple[str, Answer]]:
        """Asks again, by a route that has just found a concept. What stays open is left out."""
        for _ in range(MAX_ROUNDS):
            repeated: dict[str, _Said] = {}
            is_steady = True
            for id in ids:
                try:
                    said = self._ask(route, id)
                except ServiceError as error:
                    if error.host_is_down:
                        raise
                    yield id, unverified(error.cause, error.host)
                    continue
                if said.is_claim:
                    repeated[id] = said
                else:
                    is_steady = False
                    yield id, said.answer
            if not repeated or not (witness := self._witness(route)):
                return
            if is_steady:
                for id, said in repeated.items():
                    if not self._is_catch_all(route, id, said, witness):
                        self._keep(id, said)
                        yield id, said.answer
                return
            ids = list(repeated)

    def _is_catch_all(self, route: str, id: str, said: _Said, witness: str) -> bool:
        """A service that redirects everything to the witness finds it too: try a made-up ID."""
        if said.successors != (self._vocabulary.target(witness).uri,):
            return False
        made_up = id.translate(_OTHER_DIGITS)
        decoy = self._ask(route, made_up if made_up != id else id + id)
        return decoy.is_claim and decoy.successors == said.successors

    def _witnesses(self) -> list[str]:
        """Concepts that a working route must find."""
        return list(dict.fromkeys(filter(None, (self._vocabulary.known_id, self._last_found))))

    def _witness(self, route: str) -> str | None:
        """The ID of a concept that the route finds now."""
        return next((id for id in self._witnesses() if not self._ask(route, id).is_claim), None)

    def _is_alive(self, but: Container[str] = ()) -> bool:
        down: set[str] = set()
        # The first route comes last: it may be the only one that fails.
        for route in self._order[1:] + self._order[:1]:
            try:
                if route not in but and host_of(route) not in down and self._witness(route):
                    return True
            except ServiceError as error:
                if error.host_is_down:
                    down.add(error.host)
        return False

    def _ask(self, route: str, id: str) -> _Said:
        self._just_found.discard(route)
        request = request_for(self._vocabulary, route, id)
        said = self._hear(request, id)
        if said.is_claim:
            return said
        if may_be_cut_short(said.reply) and _gist(self._hear(request, id)) != _gist(said):
            raise ServiceError(host_of(request.url), failure.CUT_SHORT)
        self._just_found.add(route)
        self._last_found = id
        self._order.sort(key=lambda each: each != route)
        self._keep(id, said)
        return said

    def _hear(self, request: Request, id: str) -> _Said:
        reply = self._gate.fetch(request)
        answer = understand(reply, request, id, self._vocabulary, self._registry)
        return _Said(answer, request, reply)

    def _keep(self, id: str, said: _Said) -> None:
        reply = said.reply if said.answer.concept else said.reply._replace(content=b"")
        self._cache.keep(self._vocabulary.target(id).uri, said.request, reply)


def _gist(said: _Said) -> object:
    return said.answer.concept and said.answer.concept._replace(as_of="")
