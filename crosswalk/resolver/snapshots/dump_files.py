"""The files that a snapshot is made from: getting them, and telling where they are from."""

from __future__ import annotations

import hashlib
import logging
import os
from collections.abc import Iterable
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from crosswalk.errors import InputError
from crosswalk.files.archives import open_file
from crosswalk.resolver.snapshots.file import DumpFile, SnapshotInfo
from crosswalk.settings import Settings, StrPath
from crosswalk.text.redaction import HIDDEN, conceal
from crosswalk.text.wording import timestamp
from crosswalk.vocabularies.iri import is_url
from crosswalk.vocabularies.registry import Vocabulary

if TYPE_CHECKING:
    from crosswalk.net.download_folder import DownloadCache, StoredDownload

log = logging.getLogger("crosswalk")


class SourceLostError(InputError):
    """A snapshot does not tell where one of its files is now."""


class LocalDump(NamedTuple):
    """A dump on this machine, ready to be read."""

    file: DumpFile
    path: Path
    cache: DownloadCache | None = None  # If it was downloaded.


def local_dumps(dumps: Iterable[StrPath], settings: Settings) -> list[LocalDump]:
    return [
        _downloaded(str(dump), settings) if is_url(dump) else _local(os.fspath(dump), Path(dump))
        for dump in dict.fromkeys(dumps)
    ]


def from_publisher(vocabulary: Vocabulary, settings: Settings) -> list[LocalDump]:
    """The registry's dump, then those of its mapping files that can be had."""
    if not vocabulary.dump:
        raise InputError(
            f"{vocabulary.name} has no dump at a stable URL; "
            f"get it from the publisher, then run: crosswalk snapshot add {vocabulary.code} FILE"
        )
    files = [_downloaded(vocabulary.dump, settings)]
    for url in vocabulary.mappings:
        try:
            files.append(_downloaded(url, settings))
        except InputError as error:
            cache = _cache_of(url, settings)
            kept = cache.kept()
            files += [_from_cache(url, cache, kept)] if kept else []
            log.warning("%s; going on %s", error, "with the kept copy" if kept else "without it")
    return files


def current_files(info: SnapshotInfo, settings: Settings) -> list[LocalDump]:
    """A snapshot's files as they are now."""
    vocabulary = settings.registry[info.vocabulary]
    if is_from_publisher(info, vocabulary):
        return from_publisher(vocabulary, settings)
    return [_current_file(file, settings) for file in info.files]


def is_from_publisher(info: SnapshotInfo, vocabulary: Vocabulary) -> bool:
    """Whether it has the registry's dump, and nothing that a user chose."""
    sources, dump = {file.source for file in info.files}, conceal(vocabulary.dump)
    return dump in sources and sources <= {dump, *map(conceal, vocabulary.mappings)}


def is_complete_dump(info: SnapshotInfo, settings: Settings) -> bool:
    """Whether it has all of the publisher's dump, so that what it lacks does not exist."""
    kept = _download_in(info, settings.registry[info.vocabulary].dump, settings)
    return bool(kept and kept.is_known_complete)


def last_confirmed(info: SnapshotInfo, settings: Settings) -> str | None:
    """When the servers last had no newer files than the snapshot."""
    downloads = [_download_in(info, file.source, settings) for file in info.files]
    return min(kept.confirmed if kept else "" for kept in downloads) or None


def _download_in(info: SnapshotInfo, url: str, settings: Settings) -> StoredDownload | None:
    kept = _cache_of(url, settings).kept() if is_url(url) else None
    return kept if kept and any(file.sha256 == kept.sha256 for file in info.files) else None


def _current_file(file: DumpFile, settings: Settings) -> LocalDump:
    if is_url(file.source):
        if HIDDEN in file.source:
            raise SourceLostError(f"the password or token of {file.source} is not stored")
        return _downloaded(file.source, settings)
    path = Path(file.path or file.source)
    if not path.is_absolute():
        raise SourceLostError(f"the folder of {file.source} is not stored")
    if not path.exists():
        raise SourceLostError(f"{path} is gone")
    return _local(file.source, path)


def _local(name: str, path: Path) -> LocalDump:
    with open_file(path) as file:
        if not file.seekable():
            raise InputError(f"{name}: a dump must be a file, not a pipe")
        checksum = hashlib.file_digest(file, "sha256").hexdigest()
    return LocalDump(DumpFile(conceal(name), _date(path), checksum, str(path.absolute())), path)


def _downloaded(url: str, settings: Settings) -> LocalDump:
    cache = _cache_of(url, settings)
    return _from_cache(url, cache, cache.fetch())


def _from_cache(url: str, cache: DownloadCache, kept: StoredDownload) -> LocalDump:
    return LocalDump(DumpFile(conceal(url), _date(kept.path), kept.sha256), kept.path, cache)


def _cache_of(url: str, settings: Settings) -> DownloadCache:
    from crosswalk.net.download_folder import DownloadCache

    return DownloadCache(url, settings)


def _date(path: Path) -> str:
    return timestamp(datetime.fromtimestamp(path.stat().st_mtime, UTC))
