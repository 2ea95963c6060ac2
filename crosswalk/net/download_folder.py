"""Downloads that are kept, and fetched again only if the server says that they have changed."""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from email.utils import parsedate_to_datetime
from functools import partial
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock

from crosswalk.errors import InputError, OutputError
from crosswalk.files.archives import Member, is_packed, members
from crosswalk.files.dates import is_in_future
from crosswalk.net.client import HttpClient
from crosswalk.net.download import Download, DownloadResult, FileVersion, size_to_fetch
from crosswalk.rdf.parsing import syntax_of
from crosswalk.settings import Settings
from crosswalk.text.redaction import conceal
from crosswalk.text.wording import Text, timestamp

FORMAT_VERSION = 1

# Reads the files of a dump to their end, and raises `InputError` if they are of no use.
ReadDump = Callable[[Iterator[Member]], object]


class StoredDownload(NamedTuple):
    """A finished download, dated as the server dates it."""

    path: Path
    version: FileVersion
    sha256: str
    confirmed: str  # When the server last sent it or called it unchanged. Empty if unknown.
    is_known_complete: bool  # A break would have shown: it had a stated length, or is packed.

    def is_intact(self) -> bool:
        """Whether the file still has its checksum. This reads all of it."""
        with suppress(OSError), self.path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest() == self.sha256
        return False


class DownloadCache:
    """The files of one URL in the cache."""

    def __init__(self, url: str, settings: Settings) -> None:
        self._url, self._settings = url, settings
        name = hashlib.sha256(url.encode()).hexdigest()[:16]
        self._unfinished = settings.folder("cache") / "downloads" / name
        self._partial_version = self._unfinished.with_suffix(".version")
        self._finished = self._unfinished.with_suffix(".kept")
        self._note = self._unfinished.with_suffix(".json")

    def kept(self) -> StoredDownload | None:
        """The kept download, or None if there is none or its note is lost or damaged."""
        with suppress(OSError, ValueError, KeyError, TypeError):
            note = json.loads(self._note.read_bytes())
            if note["format"] == FORMAT_VERSION and note["size"] == self._finished.stat().st_size:
                version = FileVersion(note["etag"], note["modified"])
                confirmed = "" if is_in_future(note["confirmed"]) else note["confirmed"]
                facts = note["sha256"], confirmed, note["shows_a_break"]
                return StoredDownload(self._finished, version, *facts)
        return None

    def fetch(self, read: ReadDump) -> StoredDownload:
        """Bring the kept copy up to date. A new version replaces it only if `read` accepts that."""
        try:
            self._note.parent.mkdir(parents=True, exist_ok=True)
            with FileLock(self._note.with_suffix(".lock")):
                kept = self.kept()
                received = self._download(_reusable_version(kept))
                try:
                    if received:
                        _require_readable(conceal(self._url), self._unfinished, read)
                        kept = self._finish(received)
                finally:
                    self._unfinished.unlink(missing_ok=True)
                    self._partial_version.unlink(missing_ok=True)
                assert kept
                return self._write_note(kept._replace(confirmed=timestamp()))
        except OSError as error:
            place = error.filename or self._note.parent
            raise OutputError(f"cannot write {place}: {error.strerror or error}") from None

    def bytes_to_fetch(self) -> int | None:
        """The size of the next download: 0 if the kept copy is current, None if unstated."""
        with closing(HttpClient(self._settings, [self._url])) as http:
            return size_to_fetch(http, self._url, _reusable_version(self.kept()))

    def _download(self, unless: FileVersion) -> DownloadResult | None:
        stored = self._partial_version
        version = stored.read_text("utf-8", "replace") if stored.exists() else ""
        try:
            with (
                self._unfinished.open("ab") as file,
                closing(HttpClient(self._settings, [self._url])) as http,
            ):
                name = conceal(self._url)
                remember = partial(stored.write_text, encoding="utf-8")
                return Download(self._url, file, name, version, remember).run(http, unless)
        except InputError:
            if not self._unfinished.stat().st_size:
                self._unfinished.unlink()
            raise

    def _finish(self, received: DownloadResult) -> StoredDownload:
        with self._unfinished.open("rb") as file:
            is_known_complete = received.has_length or is_packed(file.peek())
            checksum = hashlib.file_digest(file, "sha256").hexdigest()
        with suppress(ValueError, OverflowError):
            modified = parsedate_to_datetime(received.version.modified).timestamp()
            os.utime(self._unfinished, (modified, modified))
        self._note.unlink(missing_ok=True)  # A note must never describe another file.
        self._unfinished.replace(self._finished)
        return StoredDownload(self._finished, received.version, checksum, "", is_known_complete)

    def _write_note(self, kept: StoredDownload) -> StoredDownload:
        note = {
            "format": FORMAT_VERSION,
            "url": conceal(self._url),
            "size": kept.path.stat().st_size,
            **kept.version._asdict(),
            "sha256": kept.sha256,
            "confirmed": kept.confirmed,
            "shows_a_break": kept.is_known_complete,
        }
        draft = self._note.with_suffix(".draft")  # The lock is held, so one name will do.
        draft.write_text(json.dumps(note, indent=2))
        draft.replace(self._note)
        return kept


def _reusable_version(kept: StoredDownload | None) -> FileVersion:
    """The version that need not be fetched: none if the copy is damaged or its date unknown."""
    return kept.version if kept and kept.confirmed and kept.is_intact() else FileVersion()


def _require_readable(name: str, path: Path, read: ReadDump) -> None:
    with path.open("rb") as file:
        if not (head := file.peek()) or syntax_of(head) == "html":
            what = Text("a web page", "eine Webseite") if head else Text("an empty file", "leer")
            message = Text("{name}: {what}, not a dump", "{name} ist {what} und kein Gesamtabzug")
            raise InputError(message.format(name=name, what=what))
        read(members(name, file))
