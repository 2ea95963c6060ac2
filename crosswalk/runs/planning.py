"""Counts the targets in each vocabulary, and ranks the ways to them by the time they take."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from crosswalk.display.progress import progress_bars
from crosswalk.model import Record, Target
from crosswalk.net.download_folder import DownloadSlot
from crosswalk.net.failure import ServiceError
from crosswalk.records.need import Need
from crosswalk.records.reader import Reader
from crosswalk.records.tally import Tally
from crosswalk.resolver import dump_files, snapshot_folder
from crosswalk.resolver.snapshot import About
from crosswalk.settings import Settings
from crosswalk.vocabularies.registry import Vocabulary

# Guesses. They need only tell minutes from days.
SECONDS_PER_REQUEST = 1  # Besides the publisher's pause.
DOWNLOAD_BYTES_PER_SECOND = 2_000_000
IMPORT_BYTES_PER_SECOND = 2_000_000  # Of a packed dump.
UNKNOWN_SIZE = 100_000_000

SNAPSHOT, SPARQL, SINGLY, NO_WAY = "snapshot", "SPARQL", "single requests", "none"


class Way(NamedTuple):
    name: str
    seconds: float = 0
    bytes: int | None = 0  # To download. None if the server does not say.
    requests: int = 0
    remark: str = ""
    is_at_hand: bool = False  # A snapshot or dump that an audit uses as it is.


class Course(NamedTuple):
    """For one vocabulary."""

    vocabulary: Vocabulary
    links: int
    ids: list[str]
    ways: list[Way]  # In the order in which they are tried.

    def way(self, name: str) -> Way | None:
        return next((way for way in self.ways if way.name == name), None)


class Planner(NamedTuple):
    settings: Settings
    dumps: Collection[str]  # The vocabularies for which the user has named one.
    offline: bool
    suggest: bool  # Suggestions come from snapshots alone.

    def courses(self, reader: Reader) -> tuple[list[Course], Tally]:
        """The vocabulary with the most links comes first."""
        links, ids, tally = _count(reader)
        codes = {*links, *(reader.interpreter.vocabularies if self.suggest else ())}
        ranked = sorted(codes, key=lambda code: (-links[code], code))
        vocabularies = filter(None, map(self.settings.registry.get, ranked))

        def course(v: Vocabulary) -> Course:
            return Course(v, links[v.code], sorted(ids[v.code]), self._ways(v, len(ids[v.code])))

        with ThreadPoolExecutor() as pool:  # Servers are asked for sizes, and some may hang.
            return list(pool.map(course, vocabularies)), tally

    def _ways(self, vocabulary: Vocabulary, targets: int) -> list[Way]:
        if vocabulary.code in self.dumps:
            return [Way(SNAPSHOT, is_at_hand=True)]
        about = snapshot_folder.about(self.settings, vocabulary.code)
        if about and (self.offline or not dump_files.is_from_publisher(about, vocabulary)):
            remark = "" if self.offline else "its snapshot was added by hand, and is used as it is"
            return [Way(SNAPSHOT, remark=remark, is_at_hand=True)]
        if about:
            return [self._snapshot(vocabulary, about)]
        if self.offline:
            return [Way(NO_WAY, remark="offline and with no snapshot, only the cache can answer")]
        ways = []
        if vocabulary.sparql:
            ways.append(by_requests(SPARQL, vocabulary, math.ceil(targets / vocabulary.batch)))
        if vocabulary.routes:
            ways.append(by_requests(SINGLY, vocabulary, targets))
        if vocabulary.dump:
            ways.append(self._snapshot(vocabulary, None))
        is_needed = self.suggest and vocabulary.has_subjects
        ways.sort(key=lambda way: 0 if is_needed and way.name == SNAPSHOT else 1 + way.seconds)
        return ways or [Way(NO_WAY, remark="the registry has no route to it")]

    def _snapshot(self, vocabulary: Vocabulary, old: About | None) -> Way:
        slot, remark = DownloadSlot(vocabulary.dump, self.settings), ""
        try:
            size = slot.bytes_to_fetch()
        except ServiceError as error:
            size, remark = None, f"its dump does not answer now ({error})"
        to_fetch = UNKNOWN_SIZE if size is None else size
        to_import = to_fetch
        if size == 0 and (kept := slot.kept()):
            is_imported = old and any(file.sha256 == kept.sha256 for file in old.files)
            to_import = 0 if is_imported else kept.path.stat().st_size
        seconds = to_fetch / DOWNLOAD_BYTES_PER_SECOND + to_import / IMPORT_BYTES_PER_SECOND
        return Way(SNAPSHOT, seconds, size, remark=remark)


def by_requests(name: str, vocabulary: Vocabulary, requests: int) -> Way:
    return Way(name, requests * (vocabulary.pause + SECONDS_PER_REQUEST), requests=requests)


def _count(reader: Reader) -> tuple[Counter[str], dict[str, set[str]], Tally]:
    links: Counter[str] = Counter()
    ids, total = defaultdict(set), Tally()
    reader.fetch()
    with progress_bars() as show:
        for targets, tally in reader.map(_targets, Need()):
            for _, code, id in targets:
                if code and id:
                    links[code] += 1
                    ids[code].add(id)
            total += tally
            show("counting targets in records", total.records, None)
    return links, ids, total


def _targets(records: list[Record]) -> list[Target]:
    return [link.target for record in records for link in record.links if link.target]
