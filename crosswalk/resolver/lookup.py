"""Looks each target up once: in its snapshot and the cache, and where needed at its publisher."""

from __future__ import annotations

import logging
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from crosswalk.arguments import StrPath, as_paths
from crosswalk.errors import InputError
from crosswalk.model import Target
from crosswalk.net.failure import OUT_OF_TIME
from crosswalk.resolver.answers import Answers
from crosswalk.resolver.concept import Answer, Concept, DatedAnswer, Expectation, Origin, anything
from crosswalk.resolver.policy import LookupPolicy
from crosswalk.resolver.snapshots import dump_files
from crosswalk.resolver.snapshots import folder as snapshot_folder
from crosswalk.resolver.snapshots.age import OldSnapshot, old_snapshot
from crosswalk.resolver.snapshots.file import Snapshot
from crosswalk.resolver.snapshots.search import SnapshotSearch
from crosswalk.resolver.stored_answers import StoredAnswers, in_order_of_asking
from crosswalk.settings import Settings
from crosswalk.text.wording import Text
from crosswalk.vocabularies.iri import is_url

if TYPE_CHECKING:
    from crosswalk.resolver.live.publishers import Publishers

Dumps = Mapping[str, StrPath | Sequence[StrPath]]

_FORMAT_1 = Text(
    "snapshots in format 1: {codes}. They verify as before; adding them again with "
    "`crosswalk snapshot add` gives more evidence, and faster",
    "Lokale Kopien im Format 1: {codes}. Sie funktionieren weiter; mit `crosswalk snapshot add` "
    "neu angelegt sind sie schneller und liefern mehr Belege",
)
_NOT_CONFIRMED = Text(
    "{host}: {cause}; what the snapshot says was not confirmed",
    "{host}: {cause}; die Angaben der lokalen Kopie sind daher nicht bestätigt",
)

log = logging.getLogger("crosswalk")

MAX_CHAIN = 20


def dumps_by_code(dumps: Dumps, settings: Settings) -> dict[str, Sequence[StrPath]]:
    """The named dumps by source code. Raises for an unknown vocabulary or a missing file."""
    by_code: dict[str, Sequence[StrPath]] = {}
    for code, named in dumps.items():
        files = as_paths(named)
        by_code[settings.registry[code].code] = files
        for file in files:
            if not is_url(file) and not Path(file).exists():
                raise InputError(f"{file}: No such file or directory")
    return by_code


@contextmanager
def imported_dumps(
    dumps: Dumps | None, settings: Settings, offline: bool, jobs: int = 1
) -> Iterator[dict[str, Path]]:
    """A temporary snapshot of each vocabulary's dumps, for a `Resolver`."""
    with ExitStack() as stack:
        paths = {}
        for code, files in dumps_by_code(dumps or {}, settings).items():
            if offline and any(map(is_url, files)):
                raise InputError(f"the dump of {code} is a URL, and cannot be fetched offline")
            folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="crosswalk-"))
            paths[code] = Path(folder, "dump.sqlite")
            fetcher = dump_files.DumpFetcher(settings.registry[code], settings, jobs)
            snapshot_folder.import_dumps(paths[code], fetcher, fetcher.named(files))
        yield paths


@contextmanager
def open_resolver(
    settings: Settings, policy: LookupPolicy, dumps: Dumps | None = None, jobs: int = 1
) -> Iterator[Resolver]:
    with (
        imported_dumps(dumps, settings, policy.offline, jobs) as imported,
        closing(Resolver(settings, policy, imported)) as resolver,
    ):
        yield resolver


class Resolver:
    """Looks targets up. `dumps` are from `imported_dumps`, and take the place of snapshots."""

    def __init__(self, settings: Settings, policy: LookupPolicy, dumps: Mapping[str, Path]) -> None:
        self.out_of_time = 0  # How many targets the time limits left open.
        self._answers: dict[str, Answer] = {}
        self._settings, self._registry = settings, settings.registry
        self._policy, self._dumps = policy, dumps
        self._unconfirmed: Counter[str] = Counter()
        self._snapshots: dict[str, Snapshot | None] = {}
        self._publishers: Publishers | None = None
        self._stack = ExitStack()

    def close(self) -> None:
        self._stack.close()

    @property
    def interrupted(self) -> bool:
        return bool(self._publishers and self._publishers.interrupted)

    @property
    def unconfirmed(self) -> dict[str, int]:
        """How many targets of each vocabulary needed confirming and rest on an older answer."""
        return dict(sorted((+self._unconfirmed).items()))

    def cached(self, uris: Iterable[str]) -> set[Target]:
        """The targets about which a publisher has said something, perhaps after its snapshot."""
        if not self._settings.cache_file.exists():
            return set()
        cached = filter(self._open_publishers().cache.has, uris)
        return set(filter(None, map(self._registry.from_uri, cached)))

    def old_snapshots(self) -> list[OldSnapshot]:
        kept = (each for each in self._usable.values() if not each.is_temporary)
        return [old for each in kept if (old := old_snapshot(each, self._settings))]

    def look_up(self, targets: Iterable[Target], is_expected: Expectation = anything) -> Answers:
        """The answers for the targets and their successors.

        Online, a copy that may be out of date counts only if what it says `is_expected`.
        """
        pending = {target.uri: target for target in targets if target.vocabulary}
        for _ in range(MAX_CHAIN):
            self._look_up(
                [t for uri, t in pending.items() if uri not in self._answers], is_expected
            )
            concepts = filter(None, (self._answers[uri].concept for uri in pending))
            uris = {uri for concept in concepts for uri in concept.successors}
            successors = filter(None, map(self._registry.from_uri, uris - self._answers.keys()))
            if not (pending := {target.uri: target for target in successors}):
                break
            is_expected = anything
        return Answers(dict(self._answers), self._registry)

    def similar_concepts(
        self, by_vocabulary: Mapping[str, Mapping[str, bool]]
    ) -> dict[str, dict[str, list[Concept]]]:
        """The snapshots' living concepts with a label like a text, by vocabulary and text."""
        from crosswalk.resolver.snapshots.similar_labels import similar_ids

        result = {}
        for code, texts in by_vocabulary.items():
            if snapshot := self._snapshot(code):
                ids = similar_ids(snapshot.index, texts)
                wanted = sorted({id for some in ids.values() for id in some})
                answers = snapshot.answers(wanted, self._registry[code], self._registry)
                living = {id: a.concept for id, a in answers if a.concept and a.concept.is_living}
                result[code] = {
                    text: [living[id] for id in some if id in living] for text, some in ids.items()
                }
        return result

    def snapshot_search(self) -> SnapshotSearch:
        """A search of all snapshots and dumps, also of vocabularies that no link leads to."""
        files = {code: (each.path, each.is_temporary) for code, each in self._usable.items()}
        search = SnapshotSearch(files, self._registry)
        self._stack.callback(search.close)
        return search

    def without_source(self) -> frozenset[str]:
        """The vocabularies for which there is no snapshot, no cache, and nobody to ask."""
        if not self._policy.offline or self._settings.cache_file.exists():
            return frozenset()
        return frozenset(
            code
            for code in (vocabulary.code for vocabulary in self._registry)
            if code not in self._usable
            and not snapshot_folder.snapshot_path(self._settings, code).exists()
        )

    @cached_property
    def _usable(self) -> dict[str, Snapshot]:
        snapshots = {}
        for code in (vocabulary.code for vocabulary in self._registry):
            try:
                if snapshot := self._snapshot(code):
                    snapshots[code] = snapshot
            except InputError as error:
                log.warning("%s", error)
        if old := [code for code, snapshot in snapshots.items() if not snapshot.index.is_stored]:
            log.warning(_FORMAT_1.format(codes=", ".join(old)))
        return snapshots

    def origin(self, code: str) -> Origin:
        """The origin of a vocabulary's snapshot or dump, which must exist."""
        snapshot = self._snapshot(code)
        assert snapshot
        return snapshot.origin

    def _look_up(self, targets: list[Target], is_expected: Expectation) -> None:
        uris: dict[str, dict[str, str]] = defaultdict(dict)
        for uri, code, id in targets:
            uris[str(code)][str(id)] = uri
        to_ask: dict[str, dict[str, StoredAnswers]] = defaultdict(dict)
        for code, by_id in uris.items():
            vocabulary = self._registry[code]
            can_ask = not self._policy.offline and (vocabulary.routes or vocabulary.sparql)
            for id, stored in self._stored_answers(code, sorted(by_id), is_expected):
                if can_ask and stored.needs_asking(is_expected):
                    to_ask[code][id] = stored
                else:
                    self._answers[by_id[id]] = stored.that_counts(None, is_expected, self._policy)
        if to_ask:
            self._ask(to_ask, is_expected)

    def _ask(self, to_ask: dict[str, dict[str, StoredAnswers]], is_expected: Expectation) -> None:
        unreported = set()
        wanted = {code: in_order_of_asking(by_id) for code, by_id in to_ask.items()}
        for code, answers in self._open_publishers().ask(wanted, is_expected).items():
            for id, live in answers.items():
                answer = to_ask[code][id].that_counts(live, is_expected, self._policy)
                self._answers[self._registry[code].target(id).uri] = answer
                self._unconfirmed[code] += answer.is_unconfirmed
                self.out_of_time += live.reason == OUT_OF_TIME
                if live.host and live.reason and live.reason != OUT_OF_TIME and not answer.host:
                    unreported.add(_NOT_CONFIRMED.format(host=live.host, cause=live.reason))
        for failure in sorted(unreported):  # No finding will name these failures.
            log.warning(failure)

    def _stored_answers(
        self, code: str, ids: list[str], is_expected: Expectation
    ) -> Iterator[tuple[str, StoredAnswers]]:
        publishers = self._open_publishers() if self._settings.cache_file.exists() else None
        cached = {id: publishers.cached(code, id, is_expected) for id in ids} if publishers else {}
        if not (snapshot := self._snapshot(code)):
            yield from ((id, StoredAnswers(None, cached.get(id))) for id in ids)
            return
        is_whole = self._policy.trusts_whole_dumps and dump_files.is_complete_dump(
            snapshot.info, self._settings
        )
        for id, answer in snapshot.answers(ids, self._registry[code], self._registry):
            yield id, StoredAnswers(DatedAnswer(answer, snapshot.time), cached.get(id), is_whole)

    def _snapshot(self, code: str) -> Snapshot | None:
        if code not in self._snapshots:
            path = self._dumps.get(code) or snapshot_folder.snapshot_path(self._settings, code)
            snapshot = Snapshot(path, is_temporary=code in self._dumps) if path.exists() else None
            self._snapshots[code] = snapshot and self._stack.enter_context(closing(snapshot))
        return self._snapshots[code]

    def _open_publishers(self) -> Publishers:
        if not self._publishers:
            from crosswalk.resolver.live.publishers import Publishers

            self._publishers = Publishers(self._settings, self._policy)
            self._stack.callback(self._publishers.close)
        return self._publishers
