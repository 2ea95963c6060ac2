"""The files that a snapshot is made from: getting them, and telling where they are from."""

from __future__ import annotations

import hashlib
import logging
import os
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from crosswalk.arguments import StrPath
from crosswalk.errors import InputError
from crosswalk.files.archives import Member, files_below, last_modified, open_file
from crosswalk.resolver.facts import FactKind
from crosswalk.resolver.snapshots.dump import no_concept, read_dump
from crosswalk.resolver.snapshots.dump_urls import newest_dump_url
from crosswalk.resolver.snapshots.file import DumpFile, SnapshotInfo
from crosswalk.settings import VOCAB, Settings, read_toml
from crosswalk.text.redaction import HIDDEN, conceal
from crosswalk.text.wording import Text
from crosswalk.vocabularies.iri import is_url
from crosswalk.vocabularies.registry import Vocabulary

if TYPE_CHECKING:
    from crosswalk.net.download_folder import DownloadCache, StoredDownload

_WITH_KEPT = Text(
    "{error}; going on with the kept copy", "{error}; der letzte Download gilt weiter"
)
_WITHOUT = Text("{error}; going on without it", "{error}; der Lauf geht ohne diese Datei weiter")

log = logging.getLogger("crosswalk")


class SourceLostError(InputError):
    """A snapshot does not tell where one of its files is now."""


class LocalDump(NamedTuple):
    """A dump on this machine, ready to be read."""

    file: DumpFile
    paths: list[Path]  # Several if the dump is a folder.


class DumpFetcher(NamedTuple):
    """Gets the dumps of one vocabulary onto this machine."""

    vocabulary: Vocabulary
    settings: Settings
    jobs: int

    def named(self, dumps: Iterable[StrPath]) -> list[LocalDump]:
        return [
            self._download(str(x)) if is_url(x) else _local(os.fspath(x), Path(x))
            for x in dict.fromkeys(dumps)
        ]

    def from_registry(self, old: SnapshotInfo | None = None) -> list[LocalDump]:
        """The newest dump, then the mapping files that can be had. `old` is to be renewed."""
        vocabulary = self.vocabulary
        if not vocabulary.dump:
            raise InputError(
                f"{vocabulary.name} has no dump at a stable URL; get it from the publisher, "
                f"then run: crosswalk snapshot add {vocabulary.code} FILE"
            )
        files = [self._download(newest_dump_url(vocabulary, self.settings, old))]
        for url in vocabulary.mappings:
            try:
                files.append(self._download(url))
            except InputError as error:
                kept = _cache_of(url, self.settings).kept()
                copies = [self._from_cache(url, kept)] if kept and kept.is_intact() else []
                files += copies
                log.warning((_WITH_KEPT if copies else _WITHOUT).format(error=error))
        return files

    def again(self, file: DumpFile) -> LocalDump:
        """Get one of a snapshot's files as it is now."""
        if is_url(file.source):
            if HIDDEN in file.source:
                raise SourceLostError(f"the password or token of {file.source} is not stored")
            return self._download(file.source)
        path = Path(file.path or file.source)
        if not path.is_absolute():
            raise SourceLostError(f"the folder of {file.source} is not stored")
        if not path.exists():
            raise SourceLostError(f"{path} is gone")
        return _local(file.source, path)

    def _download(self, url: str) -> LocalDump:
        kept = _cache_of(url, self.settings).fetch(partial(self._require_content, url))
        return self._from_cache(url, kept)

    def _from_cache(self, url: str, kept: StoredDownload) -> LocalDump:
        date = last_modified(kept.path)
        if year := self.vocabulary.year_of_dump(url):  # A later upload does not make it newer.
            date = min(date, f"{year}-12-31T23:59:59Z")
        return LocalDump(DumpFile(conceal(url), date, kept.sha256), [kept.path])

    def _require_content(self, url: str, files: Iterator[Member]) -> None:
        """Raise unless a vocabulary's dump has labels, or another file has any sound statement."""
        kinds: set[int] = set()
        has_more = False
        for extract, _ in read_dump(conceal(url), files, self.vocabulary, self.jobs):
            kinds.update([x[1] for x in extract.facts], [x[1] for x in extract.pointers])
            has_more |= bool(extract.forms or extract.relations or extract.notes)
        if url == self.vocabulary.dump or self.vocabulary.year_of_dump(url):
            is_of_use = not kinds.isdisjoint((FactKind.PREFERRED, FactKind.LABEL))
        else:
            is_of_use = has_more or bool(kinds - {FactKind.UNREADABLE})
        if not is_of_use:
            raise no_concept(conceal(url), self.vocabulary)


def follows_registry(info: SnapshotInfo, vocabulary: Vocabulary) -> bool:
    """Whether a snapshot is to be renewed from the registry's URLs, whatever those are now."""
    if not vocabulary.dump or info.from_registry:
        return bool(vocabulary.dump)
    # An older snapshot does not say, so its URLs have to.
    built_in = read_toml(VOCAB / "registry.toml")["vocabularies"].get(vocabulary.code, {})
    dumps = {conceal(vocabulary.dump), built_in.get("dump")}
    mappings = map(conceal, (*vocabulary.mappings, *built_in.get("mappings", ())))
    sources = {file.source for file in info.files}
    return bool(sources & dumps) and sources <= {*dumps, *mappings}


def is_complete_dump(info: SnapshotInfo, settings: Settings) -> bool:
    """Whether a snapshot has the publisher's whole dump, so that what it lacks is missing."""
    vocabulary = settings.registry[info.vocabulary]
    urls = [vocabulary.dump, *([info.files[0].source] if info.from_registry else [])]
    downloads = (_download_in(info, url, settings) for url in urls)
    return any(kept and kept.is_known_complete for kept in downloads)


def last_confirmed(info: SnapshotInfo, settings: Settings) -> str | None:
    """When the servers last had no newer files than the snapshot."""
    downloads = [_download_in(info, file.source, settings) for file in info.files]
    return min(kept.confirmed if kept else "" for kept in downloads) or None


def _download_in(info: SnapshotInfo, url: str, settings: Settings) -> StoredDownload | None:
    kept = _cache_of(url, settings).kept() if is_url(url) else None
    return kept if kept and any(file.sha256 == kept.sha256 for file in info.files) else None


def _local(name: str, path: Path) -> LocalDump:
    paths = list(map(Path, files_below(path))) if path.is_dir() else [path]
    if not paths:
        raise InputError(f"{name}: the folder is empty")
    checksum = hashlib.sha256()
    for each in paths:
        with open_file(each) as file:
            if not file.seekable():
                raise InputError(f"{name}: a dump must be a file, not a pipe")
            hashlib.file_digest(file, lambda: checksum)
    date = min(map(last_modified, paths))
    return LocalDump(
        DumpFile(conceal(name), date, checksum.hexdigest(), str(path.absolute())), paths
    )


def _cache_of(url: str, settings: Settings) -> DownloadCache:
    from crosswalk.net.download_folder import DownloadCache

    return DownloadCache(url, settings)
