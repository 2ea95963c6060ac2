"""Asks the publishers: all vocabularies at once, each first in batches and then one by one."""

from __future__ import annotations

import logging
import math
import threading
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from itertools import chain
from typing import NamedTuple

from crosswalk.display.progress import ShowProgress, progress_bars
from crosswalk.net.cache import Cache
from crosswalk.net.client import HttpClient, OutOfTimeError, host_of
from crosswalk.net.failure import INTERRUPTED, OUT_OF_TIME, ServiceError
from crosswalk.resolver.concept import Answer, DatedAnswer, Expectation, anything, unverified
from crosswalk.resolver.live.routes import Routes
from crosswalk.resolver.live.sparql import Endpoint, fewest_batches
from crosswalk.resolver.policy import LookupPolicy
from crosswalk.settings import Settings
from crosswalk.text.wording import Text, duration
from crosswalk.vocabularies.registry import Vocabulary

LONG_RUN = 60
# A guess at what a request takes besides the pause, for the estimate alone.
SECONDS_PER_REQUEST = 0.2

NO_ROUTE = Text("the registry has no route to it", "kein Abrufweg bekannt")

Wanted = Mapping[str, list[list[str]]]  # By vocabulary, groups of IDs.

_LONG_RUN = Text(
    "{name}: {requests} requests will take about {time}. `crosswalk snapshot add {code}` avoids "
    "most of them, and with --offline all. After Ctrl-C, the next run goes on from there.",
    "{name}: {requests} Abfragen dauern etwa {time}. `crosswalk snapshot add {code}` erspart die "
    "meisten, mit --offline alle. Nach Strg+C macht der nächste Lauf an dieser Stelle weiter.",
)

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

    def accept(self, from_endpoint: Iterable[tuple[str, Answer]]) -> None:
        for id, answer in from_endpoint:
            if not self.vocabulary.sparql_lags or answer.meets(self.is_expected):
                self.answers[id] = answer

    def accept_single(self, id: str, answer: Answer) -> None:
        """Store a route's answer. One whose variants could not be had settles no disagreement."""
        if answer.concept and answer.reason:
            is_enough = answer.concept.deprecated or answer.meets(self.is_expected)
            found = answer._replace(reason=None, host=None)
            answer = found if is_enough else unverified(answer.reason, answer.host)
        self.answers[id] = answer

    def give_up(self, ids: Iterable[str], answer: Answer) -> None:
        self.answers.update(dict.fromkeys(self.open(ids), answer))

    def show_progress(self) -> None:
        self.show(self.vocabulary.name, len(self.answers), self.total)


class Publishers:
    """The publishers' services, and the cache of their answers. Time limits count from now."""

    def __init__(self, settings: Settings, policy: LookupPolicy) -> None:
        self.interrupted = False
        self.cache = Cache(settings, refresh=policy.refresh, only_reads=policy.offline)
        self._limits, self._registry = policy.time_limits, settings.registry
        self._http = HttpClient(settings)
        self._only_singly: set[tuple[str, str]] = set()  # Vocabulary and ID.
        self._routes, self._endpoints = {}, {}
        for v in self._registry:
            http = self._http.for_at_most(self._limits.get(v.code, math.inf))
            self._routes[v.code] = Routes(v, self._registry, http, self.cache)
            self._endpoints[v.code] = Endpoint(v, self._registry, http, self.cache)

    def close(self) -> None:
        self._http.close()
        self.cache.close()

    def cached(self, code: str, id: str, is_expected: Expectation = anything) -> DatedAnswer | None:
        """The last answer about a concept, however old. Notes whether `ask` must skip SPARQL."""
        vocabulary, routes = self._registry[code], self._routes[code]
        if not self.cache.has(vocabulary.target(id).uri):
            return None
        single, batched = routes.cached(id), self._endpoints[code].cached(id)
        if vocabulary.sparql_lags:  # Such an endpoint can settle no disagreement.
            if single and not single.answer.meets(is_expected):
                self._only_singly.add((code, id))
                return single
            if batched and not batched.answer.meets(is_expected):
                if not batched.is_expired:
                    self._only_singly.add((code, id))
                return single
        newest = max(filter(None, (single, batched)), key=lambda each: each.time, default=None)
        if newest and not newest.is_expired:
            routes.offer_test_concept(newest.answer)
        return newest

    def ask(
        self, wanted: Wanted, is_expected: Expectation = anything
    ) -> dict[str, dict[str, Answer]]:
        """Ask for the IDs, group after group, and return the answers by vocabulary and ID."""
        ids = {code: list(chain(*groups)) for code, groups in wanted.items()}
        answers: dict[str, dict[str, Answer]] = {code: {} for code in wanted}

        def work(vocabulary: Vocabulary, show: ShowProgress) -> None:
            code = vocabulary.code
            lookup = _VocabularyLookup(vocabulary, answers[code], len(ids[code]), is_expected, show)
            try:
                for group in filter(None, wanted[code]):
                    self._ask_in_batches(lookup, group)
                    self._ask_singly(lookup, group)
            except OutOfTimeError:
                host = host_of(next(iter(vocabulary.routes), vocabulary.sparql))
                lookup.give_up(ids[code], unverified(OUT_OF_TIME, host))

        self._at_once(wanted, work)
        unanswered = unverified(INTERRUPTED)
        return {c: {id: answers[c].get(id, unanswered) for id in ids[c]} for c in wanted}

    def try_endpoints(self, wanted: Wanted) -> dict[str, Unanswered]:
        """Fill the cache by SPARQL alone, and return what stays open in each vocabulary."""
        unanswered = {}

        def work(vocabulary: Vocabulary, show: ShowProgress) -> None:
            code, ids = vocabulary.code, list(chain(*wanted[vocabulary.code]))
            lookup = _VocabularyLookup(vocabulary, {}, len(ids), anything, show)
            with suppress(OutOfTimeError):
                self._ask_in_batches(lookup, ids)
            unanswered[code] = Unanswered(lookup.open(ids), self._endpoints[code].given_up)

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

    def _ask_in_batches(self, lookup: _VocabularyLookup, ids: list[str]) -> None:
        vocabulary, endpoint = lookup.vocabulary, self._endpoints[lookup.vocabulary.code]
        if not vocabulary.sparql:
            return
        ids = [id for id in ids if (vocabulary.code, id) not in self._only_singly]
        self._announce(vocabulary, vocabulary.sparql, fewest_batches(vocabulary, len(ids)))
        for batch in endpoint.batches(ids):
            lookup.accept(endpoint.answers(batch))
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
        for answer in lookup.answers.values():
            routes.offer_test_concept(answer)
        for id, answer in routes.fetch(rest):
            if self._http.stopped.is_set():
                return
            lookup.accept_single(id, answer)
            lookup.show_progress()

    def _announce(self, vocabulary: Vocabulary, url: str, requests: int) -> None:
        seconds = requests * (self._http.pause(url) + SECONDS_PER_REQUEST)
        if seconds >= LONG_RUN and vocabulary.code not in self._limits:
            log.warning(
                _LONG_RUN.format(
                    name=vocabulary.name,
                    requests=Text.of_number(requests),
                    time=duration(seconds),
                    code=vocabulary.code if vocabulary.dump else f"{vocabulary.code} FILE",
                )
            )
