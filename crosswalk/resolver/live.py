"""Asks the publishers: all vocabularies at once, each first in batches and then one by one."""

from __future__ import annotations

import logging
import threading
from collections.abc import Callable, Iterable

from crosswalk.display.progress import ShowProgress, progress_bars
from crosswalk.net.cache import Cache
from crosswalk.net.failure import INTERRUPTED
from crosswalk.net.gate import Gate
from crosswalk.resolver.concept import Answer, Concept, found, unverified
from crosswalk.resolver.routes import Routes
from crosswalk.resolver.sparql import Endpoint
from crosswalk.settings import Settings
from crosswalk.text.wording import Text, counted, duration
from crosswalk.vocabularies.registry import Vocabulary

LONG_RUN = 60
# A guess at what a request takes besides the pause, for the estimate alone.
SECONDS_PER_REQUEST = 0.2

NO_ROUTE = Text("the registry has no route to it", "die Registry kennt keinen Abrufweg")

log = logging.getLogger("crosswalk")


class Publishers:
    """Offline, it answers from the cache alone."""

    def __init__(self, settings: Settings, *, offline: bool, refresh: bool) -> None:
        self.interrupted = False
        self._offline = offline
        self._gate = Gate(settings)
        self._cache = Cache(settings, refresh=refresh)
        registry = self._registry = settings.registry
        self._routes = {v.code: Routes(v, registry, self._gate, self._cache) for v in registry}
        self._endpoints = {v.code: Endpoint(v, registry, self._gate, self._cache) for v in registry}

    def close(self) -> None:
        self._gate.close()
        self._cache.close()

    def ask(
        self, wanted: dict[str, list[str]], is_expected: Callable[[Concept], bool]
    ) -> dict[tuple[str, str], Answer]:
        """Answers by vocabulary and ID. Offline, those that are not in the cache are left out."""
        answers: dict[str, dict[str, Answer]] = {code: {} for code in wanted}
        crashes: list[BaseException] = []

        def work(code: str, show: ShowProgress) -> None:
            try:
                self._ask(self._registry[code], wanted[code], answers[code], is_expected, show)
            except BaseException as crash:
                crashes.append(crash)
                self._gate.stopped.set()

        with progress_bars() as show:
            # Daemons, so that Ctrl-C need not wait for a request to time out.
            threads = [threading.Thread(target=work, args=(c, show), daemon=True) for c in wanted]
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
        unanswered = unverified(INTERRUPTED) if self.interrupted else None
        return {
            (code, id): answer
            for code, ids in wanted.items()
            for id in ids
            if (answer := answers[code].get(id, unanswered))
        }

    def _ask(
        self,
        vocabulary: Vocabulary,
        ids: list[str],
        answers: dict[str, Answer],
        is_expected: Callable[[Concept], bool],
        show: ShowProgress,
    ) -> None:
        routes, endpoint = self._routes[vocabulary.code], self._endpoints[vocabulary.code]

        def accept(concepts: Iterable[Concept]) -> None:
            believed = (c for c in concepts if is_expected(c) or not vocabulary.sparql_lags)
            answers.update((concept.id, found(concept)) for concept in believed)

        new = []
        for id in ids:
            batched = endpoint.cache_entry(id)
            match self._cache.recall(vocabulary.target(id).uri, [batched, *routes.requests(id)]):
                case request, reply if request == batched and (c := endpoint.recall(id, reply)):
                    accept([c])
                case request, reply if request != batched and (
                    answer := routes.recall(id, request, reply)
                ):
                    answers[id] = answer
                case _:
                    new.append(id)
        if self._offline:
            return
        if vocabulary.sparql:
            batches = [new[i : i + vocabulary.batch] for i in range(0, len(new), vocabulary.batch)]
            self._announce(vocabulary, vocabulary.sparql, len(batches))
            for batch in batches:
                accept(endpoint.concepts(batch))
                show(vocabulary.name, len(answers), len(ids))
        rest = [id for id in ids if id not in answers]
        if not vocabulary.routes:
            error = endpoint.given_up
            answer = unverified(error.cause, error.host) if error else unverified(NO_ROUTE)
            answers.update(dict.fromkeys(rest, answer))
            return
        self._announce(vocabulary, vocabulary.routes[0], len(rest))
        for id, answer in answers.items():
            if answer.concept and not answer.concept.moved:
                routes.suggest_witness(id)
        for id, answer in routes.fetch(rest):
            if self._gate.stopped.is_set():
                return
            answers[id] = answer
            show(vocabulary.name, len(answers), len(ids))

    def _announce(self, vocabulary: Vocabulary, url: str, requests: int) -> None:
        seconds = requests * (self._gate.pause(url) + SECONDS_PER_REQUEST)
        if seconds >= LONG_RUN:
            log.warning(
                "%s: %s will take about %s. `crosswalk snapshot add %s` avoids most of them, "
                "and with --offline all. After Ctrl-C, the next run goes on from there.",
                vocabulary.name,
                counted(requests, "request(s)"),
                duration(seconds),
                vocabulary.code if vocabulary.dump else f"{vocabulary.code} FILE",
            )
