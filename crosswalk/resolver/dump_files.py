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
from crosswalk.resolver.snapshot import About, DumpFile
from crosswalk.settings import Settings, StrPath
from crosswalk.text.redaction import HIDDEN, conceal
from crosswalk.text.wording import timestamp
from crosswalk.vocabularies.iri import is_url
from crosswalk.vocabularies.registry import Vocabulary

if TYPE_CHECKING:
    from crosswalk.net.download_folder import DownloadSlot, Kept

log = logging.getLogger("crosswalk")


class SourceLostError(InputError):
    """A snapshot does not tell where one of its files is now."""


class OnDisk(NamedTuple):
    file: DumpFile
    path: Path
    slot: DownloadSlot | None = None  # If it was downloaded.


def on_disk(dumps: Iterable[StrPath], settings: Settings) -> list[OnDisk]:
    return [
        _downloaded(str(dump), settings) if is_url(dump) else _local(os.fspath(dump), Path(dump))
        for dump in dict.fromkeys(dumps)
    ]


def from_publisher(vocabulary: Vocabulary, settings: Settings) -> list[OnDisk]:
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
            slot = _slot(url, settings)
            kept = slot.kept()
            files += [_from_slot(url, slot, kept)] if kept else []
            log.warning("%s; going on %s", error, "with the kept copy" if kept else "without it")
    return files


def once_more(about: About, settings: Settings) -> list[OnDisk]:
    """A snapshot's files as they are now."""
    vocabulary = settings.registry[about.vocabulary]
    if is_from_publisher(about, vocabulary):
        return from_publisher(vocabulary, settings)
    return [_once_more(file, settings) for file in about.files]


def is_from_publisher(about: About, vocabulary: Vocabulary) -> bool:
    """Whether it has the registry's dump, and nothing that a user chose."""
    sources, dump = {file.source for file in about.files}, conceal(vocabulary.dump)
    return dump in sources and sources <= {dump, *map(conceal, vocabulary.mappings)}


def came_whole(about: About, settings: Settings) -> bool:
    """Whether it has all of the publisher's dump, so that what it lacks does not exist."""
    kept = _download_in(about, settings.registry[about.vocabulary].dump, settings)
    return bool(kept and kept.shows_a_break)


def last_confirmed(about: About, settings: Settings) -> str | None:
    """When the servers last had no newer files than the snapshot."""
    downloads = [_download_in(about, file.source, settings) for file in about.files]
    return min(kept.confirmed if kept else "" for kept in downloads) or None


def _download_in(about: About, url: str, settings: Settings) -> Kept | None:
    kept = _slot(url, settings).kept() if is_url(url) else None
    return kept if kept and any(file.sha256 == kept.sha256 for file in about.files) else None


def _once_more(file: DumpFile, settings: Settings) -> OnDisk:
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


def _local(name: str, path: Path) -> OnDisk:
    with open_file(path) as file:
        if not file.seekable():
            raise InputError(f"{name}: a dump must be a file, not a pipe")
        checksum = hashlib.file_digest(file, "sha256").hexdigest()
    return OnDisk(DumpFile(conceal(name), _date(path), checksum, str(path.absolute())), path)


def _downloaded(url: str, settings: Settings) -> OnDisk:
    slot = _slot(url, settings)
    return _from_slot(url, slot, slot.fetch())


def _from_slot(url: str, slot: DownloadSlot, kept: Kept) -> OnDisk:
    return OnDisk(DumpFile(conceal(url), _date(kept.path), kept.sha256), kept.path, slot)


def _slot(url: str, settings: Settings) -> DownloadSlot:
    from crosswalk.net.download_folder import DownloadSlot

    return DownloadSlot(url, settings)


def _date(path: Path) -> str:
    return timestamp(datetime.fromtimestamp(path.stat().st_mtime, UTC))
