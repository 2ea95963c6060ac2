"""Counts the targets in each vocabulary, and ranks the methods of lookup by their time."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from crosswalk.display.progress import ShowProgress
from crosswalk.model import Record
from crosswalk.net.download_folder import DownloadCache
from crosswalk.net.failure import ServiceError
from crosswalk.records.reader import SideTask
from crosswalk.records.tally import Tally
from crosswalk.resolver.live.sparql import fewest_batches
from crosswalk.resolver.snapshots import dump_files
from crosswalk.resolver.snapshots import folder as snapshot_folder
from crosswalk.resolver.snapshots.dump_urls import FIXED_URL, is_fixed, newest_dump_url
from crosswalk.resolver.snapshots.file import SnapshotInfo
from crosswalk.settings import Settings
from crosswalk.text.wording import Text, file_size
from crosswalk.vocabularies.registry import Vocabulary

# These rates are guesses, which need only tell minutes from days.
SECONDS_PER_REQUEST = 1  # Besides the publisher's pause.
DOWNLOAD_BYTES_PER_SECOND = 2_000_000
IMPORT_BYTES_PER_SECOND = 2_000_000  # Counted in packed bytes.

SNAPSHOT, SPARQL, SINGLY, NO_METHOD = "snapshot", "SPARQL", "single requests", "none"

_BY_HAND = Text(
    "its snapshot was added by hand, and is used as it is",
    "Die lokale Kopie wurde von Hand angelegt und bleibt unverändert",
)
_ONLY_CACHE = Text(
    "offline and with no snapshot, only the cache can answer",
    "Offline und ohne lokale Kopie gibt es nur die früher gespeicherten Antworten",
)
_NO_ROUTE = Text("the registry has no route to it", "Es ist kein Abrufweg bekannt")
_NO_ANSWER = Text(
    "its dump does not answer now ({error})", "Der Gesamtabzug ist nicht erreichbar ({error})"
)
_TOO_LARGE = Text(
    "its dump of {size} is not fetched unless --max-download allows it",
    "Der Gesamtabzug ({size}) wird nur geladen, wenn --max-download es erlaubt",
)
_COUNTING = Text("counting targets in records", "Ziele in den Datensätzen zählen")


class LookupMethod(NamedTuple):
    """A snapshot, SPARQL or single requests, with what it would cost."""

    name: str
    seconds: float = 0
    bytes: int | None = 0  # The size of the download. None if the server does not say.
    requests: int = 0
    remark: Text | None = None
    is_ready: bool = False  # A snapshot or dump that an audit uses as it is.
    is_down: bool = False  # A dump that did not answer the planner. The audit still tries it.


class VocabularyPlan(NamedTuple):
    """The targets in one vocabulary, and how to look them up."""

    vocabulary: Vocabulary
    links: int
    ids: list[str]
    methods: list[LookupMethod]  # In the order in which they are tried.

    @property
    def working(self) -> list[LookupMethod]:
        """The methods that are expected to work, the first with any remark on those that do not."""
        first, *others = [x for x in self.methods if not x.is_down] or [LookupMethod(NO_METHOD)]
        remark = next((x.remark for x in self.methods if x.is_down), first.remark)
        return [first._replace(remark=remark), *others]

    def method(self, name: str) -> LookupMethod | None:
        return next((method for method in self.methods if method.name == name), None)


class TargetCount:
    """The links into each vocabulary, and the IDs of their targets."""

    def __init__(self, show: ShowProgress) -> None:
        self.links: Counter[str] = Counter()
        self.ids: dict[str, set[str]] = defaultdict(set)
        self.tally, self._show = Tally(), show

    @property
    def task(self) -> SideTask:
        return SideTask(_targets, self._add)

    def _add(self, targets: list[tuple[str, str]], tally: Tally) -> None:
        for code, id in targets:
            self.links[code] += 1
            self.ids[code].add(id)
        self.tally += tally
        self._show(_COUNTING, self.tally.records, None)


class Planner(NamedTuple):
    """Makes the plans, from the options of an audit."""

    settings: Settings
    dumps: Collection[str]  # The vocabularies for which the user has named a dump.
    offline: bool
    suggest: bool  # Suggestions come from snapshots alone.

    def plans(self, count: TargetCount, wanted: Collection[str]) -> list[VocabularyPlan]:
        """A plan for each vocabulary that is linked, or `wanted` for suggestions. Largest first."""
        links, ids = count.links, count.ids
        codes = {*links, *(wanted if self.suggest else ())}
        ranked = sorted(codes, key=lambda code: (-links[code], code))
        vocabularies = filter(None, map(self.settings.registry.get, ranked))

        def plan(v: Vocabulary) -> VocabularyPlan:
            return VocabularyPlan(
                v, links[v.code], sorted(ids[v.code]), self._methods(v, len(ids[v.code]))
            )

        with ThreadPoolExecutor() as pool:  # Servers are asked for sizes, and some may hang.
            return list(pool.map(plan, vocabularies))

    def _methods(self, vocabulary: Vocabulary, targets: int) -> list[LookupMethod]:
        if vocabulary.code in self.dumps:
            return [LookupMethod(SNAPSHOT, is_ready=True)]
        info = snapshot_folder.info(self.settings, vocabulary.code)
        if info and (self.offline or not dump_files.follows_registry(info, vocabulary)):
            remark = None if self.offline else _BY_HAND
            return [LookupMethod(SNAPSHOT, remark=remark, is_ready=True)]
        if info:
            renewal = self._snapshot(vocabulary, info)
            as_it_is = LookupMethod(SNAPSHOT, remark=renewal.remark, is_ready=True)
            if renewal.is_down:
                return [renewal, as_it_is]
            return [renewal if renewal.name == SNAPSHOT else as_it_is]
        if self.offline:
            return [LookupMethod(NO_METHOD, remark=_ONLY_CACHE)]
        methods = []
        if vocabulary.sparql:
            methods.append(by_requests(SPARQL, vocabulary, fewest_batches(vocabulary, targets)))
        if vocabulary.routes:
            methods.append(by_requests(SINGLY, vocabulary, targets))
        dump = self._snapshot(vocabulary, None) if vocabulary.dump else None
        if dump and dump.name == SNAPSHOT:
            methods.append(dump)
        is_needed = self.suggest and vocabulary.has_subjects
        methods.sort(
            key=lambda method: 0 if is_needed and method.name == SNAPSHOT else 1 + method.seconds
        )
        methods = methods or [LookupMethod(NO_METHOD, remark=_NO_ROUTE)]
        if dump and dump.name == NO_METHOD:  # The plan says why the dump is no method.
            methods[0] = methods[0]._replace(remark=dump.remark)
        return methods

    def _snapshot(self, vocabulary: Vocabulary, old: SnapshotInfo | None) -> LookupMethod:
        url = newest_dump_url(vocabulary, self.settings, old)
        cache = DownloadCache(url, self.settings)
        remark = FIXED_URL if is_fixed(url, vocabulary) else None
        try:
            size, is_down = cache.bytes_to_fetch(), False
        except ServiceError as error:
            size, is_down, remark = None, True, _NO_ANSWER.format(error=error)
        to_fetch = round(vocabulary.dump_mb * 1e6) if size is None else size
        if to_fetch > self.settings.max_download:
            return LookupMethod(NO_METHOD, remark=_TOO_LARGE.format(size=file_size(to_fetch)))
        to_import = to_fetch
        if size == 0 and (kept := cache.kept()):
            is_imported = old and any(file.sha256 == kept.sha256 for file in old.files)
            to_import = 0 if is_imported else kept.path.stat().st_size
        seconds = to_fetch / DOWNLOAD_BYTES_PER_SECOND + to_import / IMPORT_BYTES_PER_SECOND
        return LookupMethod(SNAPSHOT, seconds, size, remark=remark, is_down=is_down)


def by_requests(name: str, vocabulary: Vocabulary, requests: int) -> LookupMethod:
    return LookupMethod(
        name, requests * (vocabulary.pause + SECONDS_PER_REQUEST), requests=requests
    )


def _targets(records: list[Record]) -> list[tuple[str, str]]:
    targets = (link.target for record in records for link in record.links if link.target)
    return [(code, id) for _, code, id in targets if code and id]
