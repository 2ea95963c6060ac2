"""Looks each target up once: in a snapshot if there is one, and where needed at its publisher."""

from __future__ import annotations

import logging
import os
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Self

from crosswalk.errors import InputError, SettingsError
from crosswalk.model import Target
from crosswalk.net.failure import OUT_OF_TIME
from crosswalk.resolver.answers import OFFLINE, Answers
from crosswalk.resolver.concept import Answer, Concept, Expectation, anything, found, unverified
from crosswalk.resolver.facts import Origin
from crosswalk.resolver.snapshots import dump_files
from crosswalk.resolver.snapshots import folder as snapshot_folder
from crosswalk.resolver.snapshots.age import OldSnapshot, old_snapshot
from crosswalk.resolver.snapshots.file import Snapshot
from crosswalk.resolver.snapshots.search import SnapshotSearch
from crosswalk.settings import Settings, StrPath
from crosswalk.text.wording import Text
from crosswalk.vocabularies.iri import is_url

if TYPE_CHECKING:
    from crosswalk.resolver.live.publishers import Publishers

Dumps = Mapping[str, StrPath | Sequence[StrPath]]

log = logging.getLogger("crosswalk")

MAX_CHAIN = 20

_MAY_BE_PARTIAL = Text(
    "not confirmed in time, and the snapshot is not known to have come whole from the publisher",
    "nicht rechtzeitig bestätigt, und der Snapshot kam nicht nachweislich ganz vom Herausgeber",
)


class Resolver:
    """Looks targets up. It is a context manager, because dumps are indexed into temporary files.

    `limits` are the seconds for which each vocabulary's publisher is asked. With a limit, what
    cannot be confirmed rests on the snapshot, if that is the publisher's complete dump.
    """

    def __init__(
        self,
        settings: Settings,
        dumps: Dumps | None = None,
        *,
        offline: bool = False,
        refresh: bool = False,
        jobs: int = 1,
        limits: Mapping[str, float] = {},
    ) -> None:
        if offline and refresh:
            raise SettingsError("--refresh asks the publishers, which --offline forbids")
        self._answers: dict[str, Answer] = {}
        self._settings, self._registry = settings, settings.registry
        self._offline, self._refresh = offline, refresh
        self._limits = limits
        self._unconfirmed: dict[str, str] = {}  # The vocabulary, by URI.
        self._snapshots: dict[str, Snapshot | None] = {}
        self._publishers: Publishers | None = None
        self._stack = ExitStack()
        with self._stack:  # Only if a dump is refused does this clean up now.
            for code, files in (dumps or {}).items():
                self._import_dump(
                    code, [files] if isinstance(files, str | os.PathLike) else files, jobs
                )
            self._stack = self._stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    @property
    def interrupted(self) -> bool:
        return bool(self._publishers and self._publishers.interrupted)

    @property
    def unconfirmed(self) -> dict[str, int]:
        """By vocabulary, how many targets needed confirming and rest on a snapshot alone."""
        return dict(sorted(Counter(self._unconfirmed.values()).items()))

    def old_snapshots(self) -> list[OldSnapshot]:
        kept = (each for each in self._usable.values() if each.kind == "snapshot")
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
        unconfirmed = frozenset(self._unconfirmed)
        return Answers(dict(self._answers), self._registry, self._offline, unconfirmed)

    def similar_concepts(
        self, by_vocabulary: Mapping[str, Mapping[str, bool]]
    ) -> dict[str, dict[str, list[Concept]]]:
        """By vocabulary and text, a snapshot's living concepts with a label like that text."""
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
        """All snapshots and dumps, also of vocabularies that no link leads to."""
        files = {code: (each.path, each.kind) for code, each in self._usable.items()}
        search = SnapshotSearch(files, self._registry)
        self._stack.callback(search.close)
        return search

    def without_source(self) -> frozenset[str]:
        """The vocabularies for which there is no snapshot, no cache, and nobody to ask."""
        if not self._offline or self._settings.cache_file.exists():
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
            log.warning(
                "snapshots in format 1: %s. They verify as before; adding them again with "
                "`crosswalk snapshot add` gives more evidence, and faster",
                ", ".join(old),
            )
        return snapshots

    def origin(self, code: str) -> Origin:
        """Of a vocabulary that has a snapshot or dump."""
        snapshot = self._snapshot(code)
        assert snapshot
        return snapshot.origin

    def _look_up(self, targets: list[Target], is_expected: Expectation) -> None:
        uris: dict[str, dict[str, str]] = defaultdict(dict)
        for uri, code, id in targets:
            uris[str(code)][str(id)] = uri
        wanted = {}
        for code, by_id in uris.items():
            if open_ids := self._consult_snapshot(code, by_id, is_expected):
                wanted[code] = open_ids
        if not wanted or (self._offline and not self._settings.cache_file.exists()):
            return
        missing = {
            code: [id for id in ids if self._answers[uris[code][id]].status == "missing"]
            for code, ids in wanted.items()
            if code in self._limits
        }
        for code, answers in (
            self._open_publishers().ask(wanted, is_expected, first=missing).items()
        ):
            self._add_live_answers(code, {uris[code][id]: answer for id, answer in answers.items()})

    def _add_live_answers(self, code: str, answers: dict[str, Answer]) -> None:
        """Lays a publisher's answers over those of the snapshot."""
        snapshot = self._snapshot(code) if code in self._limits else None
        is_whole = snapshot and dump_files.is_complete_dump(snapshot.info, self._settings)
        for uri, answer in answers.items():
            old = self._answers[uri]
            if self._offline:
                self._answers[uri] = max(answer, old, key=lambda each: each.as_of or "")
            elif is_whole and answer.reason and not old.reason:
                self._unconfirmed[uri] = code
            elif snapshot and answer.reason == OUT_OF_TIME:
                self._answers[uri] = unverified(old.reason or _MAY_BE_PARTIAL)
            else:
                self._answers[uri] = answer

    def _consult_snapshot(
        self, code: str, uris: dict[str, str], is_expected: Expectation
    ) -> list[str]:
        """Notes what can be said offline, and returns the IDs to ask the publisher about."""
        ids, vocabulary = sorted(uris), self._registry[code]
        if not (snapshot := self._snapshot(code)):
            self._answers.update(dict.fromkeys(uris.values(), OFFLINE))
            return ids
        open_ids = []
        for id, answer in snapshot.answers(ids, vocabulary, self._registry):
            if answer.concept and is_expected(answer.concept):
                if is_expected is not anything:  # Nobody will ask for them, and they are many.
                    answer = found(answer.concept._replace(variants=()))
            else:
                open_ids += [id] if vocabulary.routes or vocabulary.sparql else []
            self._answers[uris[id]] = answer
        return open_ids

    def _snapshot(self, code: str) -> Snapshot | None:
        if code not in self._snapshots:
            path = snapshot_folder.snapshot_path(self._settings, code)
            self._snapshots[code] = self._open(path, "snapshot") if path.exists() else None
        return self._snapshots[code]

    def _import_dump(self, code: str, files: Sequence[StrPath], jobs: int) -> None:
        vocabulary = self._registry[code]
        if self._offline and any(map(is_url, files)):
            raise InputError(f"the dump of {code} is a URL, and cannot be fetched offline")
        folder = self._stack.enter_context(tempfile.TemporaryDirectory(prefix="crosswalk-"))
        path = Path(folder, "dump.sqlite")
        on_disk = dump_files.local_dumps(files, self._settings)
        snapshot_folder.import_dumps(path, vocabulary, on_disk, self._settings, jobs)
        self._snapshots[vocabulary.code] = self._open(path, "dump")

    def _open(self, path: Path, kind: str) -> Snapshot:
        snapshot = Snapshot(path, kind)
        self._stack.callback(snapshot.close)
        return snapshot

    def _open_publishers(self) -> Publishers:
        if not self._publishers:
            from crosswalk.resolver.live.publishers import Publishers

            self._publishers = Publishers(
                self._settings, offline=self._offline, refresh=self._refresh, limits=self._limits
            )
            self._stack.callback(self._publishers.close)
        return self._publishers
