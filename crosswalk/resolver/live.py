"""Asks the publishers: all vocabularies at once, each first in batches and then one by one."""

from __future__ import annotations

import logging
import math
import threading
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from typing import NamedTuple

from crosswalk.display.progress import ShowProgress, progress_bars
from crosswalk.net.cache import Cache
from crosswalk.net.failure import INTERRUPTED, OUT_OF_TIME, ServiceError
from crosswalk.net.gate import Gate, OutOfTimeError, host_of
from crosswalk.resolver.concept import Answer, Concept, Expectation, anything, found, unverified
from crosswalk.resolver.routes import Routes
from crosswalk.resolver.sparql import Endpoint
from crosswalk.settings import Settings
from crosswalk.text.wording import Text, counted, duration
from crosswalk.vocabularies.registry import Vocabulary

LONG_RUN = 60
# A guess at what a request takes besides the pause, for the estimate alone.
SECONDS_PER_REQUEST = 0.2

NO_ROUTE = Text("the registry has no route to it", "die Registry kennt keinen Abrufweg")

Wanted = Mapping[str, list[str]]  # IDs by vocabulary.

log = logging.getLogger("crosswalk")


class Remainder(NamedTuple):
    """What an endpoint has left open, and its failure if that is why."""

    ids: list[str]
    error: ServiceError | None


class _Inquiry(NamedTuple):
    """The asking about one vocabulary."""

    vocabulary: Vocabulary
    answers: dict[str, Answer]
    total: int
    is_expected: Expectation
    show: ShowProgress

    def open(self, ids: Iterable[str]) -> list[str]:
        return [id for id in ids if id not in self.answers]

    def accept(self, from_endpoint: Iterable[Concept]) -> None:
        lags = self.vocabulary.sparql_lags
        believed = (concept for concept in from_endpoint if not lags or self.is_expected(concept))
        self.answers.update((concept.id, found(concept)) for concept in believed)

    def give_up(self, ids: Iterable[str], answer: Answer) -> None:
        self.answers.update(dict.fromkeys(self.open(ids), answer))

    def show_progress(self) -> None:
        self.show(self.vocabulary.name, len(self.answers), self.total)


class Publishers:
    """Offline, it answers from the cache alone. `limits` are seconds from now, by vocabulary."""

    def __init__(
        self, settings: Settings, *, offline: bool, refresh: bool, limits: Mapping[str, float] = {}
    ) -> None:
        self.interrupted = False
        self._offline, self._limits, self._registry = offline, limits, settings.registry
        self._gate = Gate(settings)
        self._cache = Cache(settings, refresh=refresh)
        self._routes, self._endpoints = {}, {}
        for v in self._registry:
            gate = self._gate.for_at_most(limits.get(v.code, math.inf))
            self._routes[v.code] = Routes(v, self._registry, gate, self._cache)
            self._endpoints[v.code] = Endpoint(v, self._registry, gate, self._cache)

    def close(self) -> None:
        self._gate.close()
        self._cache.close()

    def ask(
        self, wanted: Wanted, is_expected: Expectation = anything, first: Wanted | None = None
    ) -> dict[str, dict[str, Answer]]:
        """Answers by vocabulary and ID. Offline, those that are not in the cache are left out.

        The IDs in `first` are seen through to the end before the others are begun.
        """
        answers: dict[str, dict[str, Answer]] = {code: {} for code in wanted}

        def work(vocabulary: Vocabulary, show: ShowProgress) -> None:
            code = vocabulary.code
            inquiry = _Inquiry(vocabulary, answers[code], len(wanted[code]), is_expected, show)
            try:
                for ids in filter(None, ((first or {}).get(code), wanted[code])):
                    self._ask_in_batches(inquiry, ids)
                    if not self._offline:
                        self._ask_singly(inquiry, ids)
            except OutOfTimeError:
                self._recall(inquiry, wanted[code])
                host = host_of(next(iter(vocabulary.routes), vocabulary.sparql))
                inquiry.give_up(wanted[code], unverified(OUT_OF_TIME, host))

        self._at_once(wanted, work)
        if not self.interrupted:
            return answers
        unanswered = unverified(INTERRUPTED)
        return {c: {id: answers[c].get(id, unanswered) for id in ids} for c, ids in wanted.items()}

    def try_endpoints(self, wanted: Wanted) -> dict[str, Remainder]:
        """Fills the cache in batches, and asks for no single concept."""
        remainders = {}

        def work(vocabulary: Vocabulary, show: ShowProgress) -> None:
            code = vocabulary.code
            inquiry = _Inquiry(vocabulary, {}, len(wanted[code]), anything, show)
            with suppress(OutOfTimeError):
                self._ask_in_batches(inquiry, wanted[code])
            remainders[code] = Remainder(inquiry.open(wanted[code]), self._endpoints[code].given_up)

        self._at_once(wanted, work)
        return remainders

    def _at_once(
        self, codes: Iterable[str], work: Callable[[Vocabulary, ShowProgress], None]
    ) -> None:
        crashes: list[BaseException] = []

        def run(code: str, show: ShowProgress) -> None:
            try:
                work(self._registry[code], show)
            except BaseException as crash:
                crashes.append(crash)
                self._gate.stopped.set()

        with progress_bars() as show:
            # Daemons, so that Ctrl-C need not wait for a request to time out.
            threads = [threading.Thread(target=run, args=(c, show), daemon=True) for c in codes]
            try:
                if not self.interrupted:
                    for thread in threads:
                        thread.start()
                for thread in threads:
                    while thread.is_alive():
                        thread.join(0.2)
            except KeyboardInterrupt:
                self.interrupted = True
                self._gate.stopped.set()
        if crashes:
            raise crashes[0]

    def _recall(self, inquiry: _Inquiry, ids: Iterable[str]) -> list[str]:
        """Takes what the cache has, and returns the IDs of which it has nothing."""
        vocabulary = inquiry.vocabulary
        routes, endpoint = self._routes[vocabulary.code], self._endpoints[vocabulary.code]
        new = []
        for id in inquiry.open(ids):
            batched = endpoint.cache_entry(id)
            match self._cache.recall(vocabulary.target(id).uri, [batched, *routes.requests(id)]):
                case request, reply if request == batched and (c := endpoint.recall(id, reply)):
                    inquiry.accept([c])
                case request, reply if request != batched and (
                    answer := routes.recall(id, request, reply)
                ):
                    inquiry.answers[id] = answer
                case _:
                    new.append(id)
        return new

    def _ask_in_batches(self, inquiry: _Inquiry, ids: list[str]) -> None:
        vocabulary, new = inquiry.vocabulary, self._recall(inquiry, ids)
        if self._offline or not vocabulary.sparql:
            return
        batches = [new[i : i + vocabulary.batch] for i in range(0, len(new), vocabulary.batch)]
        self._announce(vocabulary, vocabulary.sparql, len(batches))
        for batch in batches:
            inquiry.accept(self._endpoints[vocabulary.code].concepts(batch))
            inquiry.show_progress()

    def _ask_singly(self, inquiry: _Inquiry, ids: list[str]) -> None:
        vocabulary, rest = inquiry.vocabulary, inquiry.open(ids)
        if not vocabulary.routes:
            error = self._endpoints[vocabulary.code].given_up
            inquiry.give_up(
                rest, unverified(error.cause, error.host) if error else unverified(NO_ROUTE)
            )
            return
        routes = self._routes[vocabulary.code]
        self._announce(vocabulary, vocabulary.routes[0], len(rest))
        for id, answer in inquiry.answers.items():
            if answer.concept and not answer.concept.moved:
                routes.suggest_witness(id)
        for id, answer in routes.fetch(rest):
            if self._gate.stopped.is_set():
                return
            inquiry.answers[id] = answer
            inquiry.show_progress()

    def _announce(self, vocabulary: Vocabulary, url: str, requests: int) -> None:
        seconds = requests * (self._gate.pause(url) + SECONDS_PER_REQUEST)
        if seconds >= LONG_RUN and not self._limits:  # With limits, a plan has been shown.
            log.warning(
                "%s: %s will take about %s. `crosswalk snapshot add %s` avoids most of them, "
                "and with --offline all. After Ctrl-C, the next run goes on from there.",
                vocabulary.name,
                counted(requests, "request(s)"),
                duration(seconds),
                vocabulary.code if vocabulary.dump else f"{vocabulary.code} FILE",
            )
