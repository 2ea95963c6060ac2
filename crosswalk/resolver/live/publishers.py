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
from crosswalk.net.client import HttpClient, OutOfTimeError, host_of
from crosswalk.net.failure import INTERRUPTED, OUT_OF_TIME, ServiceError
from crosswalk.resolver.concept import Answer, Concept, Expectation, anything, found, unverified
from crosswalk.resolver.live.routes import Routes
from crosswalk.resolver.live.sparql import Endpoint
from crosswalk.settings import Settings
from crosswalk.text.wording import Text, counted, duration
from crosswalk.vocabularies.registry import Vocabulary

LONG_RUN = 60
# A guess at what a request takes besides the pause, for the estimate alone.
SECONDS_PER_REQUEST = 0.2

NO_ROUTE = Text("the registry has no route to it", "die Registry kennt keinen Abrufweg")

Wanted = Mapping[str, list[str]]  # IDs by vocabulary.

log = logging.getLogger("crosswalk")


class Unanswered(NamedTuple):
    """The IDs that an endpoint gave no answer for, and its failure if that is why."""

    ids: list[str]
    error: ServiceError | None


class _VocabularyLookup(NamedTuple):
    """The answers so far for one vocabulary."""

    vocabulary: Vocabulary
    answers: dict[str, Answer]
    total: int
    is_expected: Expectation
    show: ShowProgress

    def open(self, ids: Iterable[str]) -> list[str]:
        return [id for id in ids if id not in self.answers]

    def accept(self, from_endpoint: Iterable[Concept]) -> None:
        lags = self.vocabulary.sparql_lags
        accepted = (concept for concept in from_endpoint if not lags or self.is_expected(concept))
        self.answers.update((concept.id, found(concept)) for concept in accepted)

    def give_up(self, ids: Iterable[str], answer: Answer) -> None:
        self.answers.update(dict.fromkeys(self.open(ids), answer))

    def show_progress(self) -> None:
        self.show(self.vocabulary.name, len(self.answers), self.total)


class Publishers:
    """The publishers' services behind the cache. Offline, only the cache answers.

    `limits` are seconds from now, by vocabulary.
    """

    def __init__(
        self, settings: Settings, *, offline: bool, refresh: bool, limits: Mapping[str, float] = {}
    ) -> None:
        self.interrupted = False
        self._offline, self._limits, self._registry = offline, limits, settings.registry
        self._http = HttpClient(settings)
        self._cache = Cache(settings, refresh=refresh)
        self._routes, self._endpoints = {}, {}
        for v in self._registry:
            http = self._http.for_at_most(limits.get(v.code, math.inf))
            self._routes[v.code] = Routes(v, self._registry, http, self._cache)
            self._endpoints[v.code] = Endpoint(v, self._registry, http, self._cache)

    def close(self) -> None:
        self._http.close()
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
            lookup = _VocabularyLookup(
                vocabulary, answers[code], len(wanted[code]), is_expected, show
            )
            try:
                for ids in filter(None, ((first or {}).get(code), wanted[code])):
                    self._ask_in_batches(lookup, ids)
                    if not self._offline:
                        self._ask_singly(lookup, ids)
            except OutOfTimeError:
                self._from_cache(lookup, wanted[code])
                host = host_of(next(iter(vocabulary.routes), vocabulary.sparql))
                lookup.give_up(wanted[code], unverified(OUT_OF_TIME, host))

        self._at_once(wanted, work)
        if not self.interrupted:
            return answers
        unanswered = unverified(INTERRUPTED)
        return {c: {id: answers[c].get(id, unanswered) for id in ids} for c, ids in wanted.items()}

    def try_endpoints(self, wanted: Wanted) -> dict[str, Unanswered]:
        """Fills the cache in batches, and asks for no single concept."""
        unanswered = {}

        def work(vocabulary: Vocabulary, show: ShowProgress) -> None:
            code = vocabulary.code
            lookup = _VocabularyLookup(vocabulary, {}, len(wanted[code]), anything, show)
            with suppress(OutOfTimeError):
                self._ask_in_batches(lookup, wanted[code])
            unanswered[code] = Unanswered(lookup.open(wanted[code]), self._endpoints[code].given_up)

        self._at_once(wanted, work)
        return unanswered

    def _at_once(
        self, codes: Iterable[str], work: Callable[[Vocabulary, ShowProgress], None]
    ) -> None:
        crashes: list[BaseException] = []

        def run(code: str, show: ShowProgress) -> None:
            try:
                work(self._registry[code], show)
            except BaseException as crash:
                crashes.append(crash)
                self._http.stopped.set()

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
                self._http.stopped.set()
        if crashes:
            raise crashes[0]

    def _from_cache(self, lookup: _VocabularyLookup, ids: Iterable[str]) -> list[str]:
        """Takes what the cache has, and returns the IDs of which it has nothing."""
        vocabulary = lookup.vocabulary
        routes, endpoint = self._routes[vocabulary.code], self._endpoints[vocabulary.code]
        new = []
        for id in lookup.open(ids):
            batched = endpoint.cache_entry(id)
            match self._cache.get(vocabulary.target(id).uri, [batched, *routes.requests(id)]):
                case request, reply if request == batched and (c := endpoint.from_cache(id, reply)):
                    lookup.accept([c])
                case request, reply if request != batched and (
                    answer := routes.from_cache(id, request, reply)
                ):
                    lookup.answers[id] = answer
                case _:
                    new.append(id)
        return new

    def _ask_in_batches(self, lookup: _VocabularyLookup, ids: list[str]) -> None:
        vocabulary, new = lookup.vocabulary, self._from_cache(lookup, ids)
        if self._offline or not vocabulary.sparql:
            return
        batches = [new[i : i + vocabulary.batch] for i in range(0, len(new), vocabulary.batch)]
        self._announce(vocabulary, vocabulary.sparql, len(batches))
        for batch in batches:
            lookup.accept(self._endpoints[vocabulary.code].concepts(batch))
            lookup.show_progress()

    def _ask_singly(self, lookup: _VocabularyLookup, ids: list[str]) -> None:
        vocabulary, rest = lookup.vocabulary, lookup.open(ids)
        if not vocabulary.routes:
            error = self._endpoints[vocabulary.code].given_up
            lookup.give_up(
                rest, unverified(error.cause, error.host) if error else unverified(NO_ROUTE)
            )
            return
        routes = self._routes[vocabulary.code]
        self._announce(vocabulary, vocabulary.routes[0], len(rest))
        for id, answer in lookup.answers.items():
            if answer.concept and not answer.concept.moved:
                routes.offer_test_concept(id)
        for id, answer in routes.fetch(rest):
            if self._http.stopped.is_set():
                return
            lookup.answers[id] = answer
            lookup.show_progress()

    def _announce(self, vocabulary: Vocabulary, url: str, requests: int) -> None:
        seconds = requests * (self._http.pause(url) + SECONDS_PER_REQUEST)
        if seconds >= LONG_RUN and not self._limits:  # With limits, a plan has been shown.
            log.warning(
                "%s: %s will take about %s. `crosswalk snapshot add %s` avoids most of them, "
                "and with --offline all. After Ctrl-C, the next run goes on from there.",
                vocabulary.name,
                counted(requests, "request(s)"),
                duration(seconds),
                vocabulary.code if vocabulary.dump else f"{vocabulary.code} FILE",
            )
