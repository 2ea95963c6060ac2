"""One of the DNB's dumps, by a name such as `gnd:subjects`."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from filelock import FileLock

from crosswalk.errors import InputError
from crosswalk.files.archives import Member, members, open_file
from crosswalk.files.output import remove_leftovers
from crosswalk.net.download_folder import DownloadCache, StoredDownload
from crosswalk.records.gnd.packed_dump import PackedDump, PackedDumpNote
from crosswalk.records.packed import PackedFile, Skip
from crosswalk.settings import Settings
from crosswalk.text.redaction import conceal
from crosswalk.text.wording import Text

_READ_INSTEAD = Text(
    "{name}: {cause}. The copy of {url} from {date} was read instead.",
    "{name}: {cause}. Stattdessen wurde der Download von {url} vom {date} gelesen.",
)
UNKNOWN_DATE = Text("an unknown date", "unbekannten Datum")
_ADVICE = Text(
    "If the dump has moved, set gnd.{key} in a file given with --config. "
    "Or download it from the DNB yourself, and name that file in place of {name}",
    "Eine neue Adresse lässt sich mit --config unter gnd.{key} eintragen. "
    "Oder den Gesamtabzug selbst bei der DNB herunterladen und statt {name} angeben",
)


class GndDump:
    """A dump: the current one if it can be had, and else the one that was kept.

    It is packed into the local copy once. Unless it `needs_download`, that copy alone will do.
    """

    def __init__(
        self, name: str, settings: Settings, jobs: int, *, offline: bool, needs_download: bool
    ) -> None:
        self.name, self.key = name, name.removeprefix("gnd:")
        self.errors: list[Text] = []  # One for each URL, if none could be fetched.
        self.failure: Text | None = None  # Those errors, with what was read instead.
        self.paths: dict[str, Path] = {}  # The download, by the dump's name.
        self._settings, self._jobs = settings, jobs
        self._packed: PackedDumpNote | None = None  # Of the records that this run has packed.
        folder = settings.folder("gnd")
        self.file = self._writable = PackedDump(folder, self.key)
        with ExitStack() as stack:
            try:
                folder.mkdir(parents=True, exist_ok=True)
                stack.enter_context(FileLock(folder / f"{self.key}.lock"))
                for path in self.file.paths:
                    remove_leftovers(path)
            except OSError:  # A home that is read-only still serves for an offline run.
                self._scratch = tempfile.TemporaryDirectory(prefix="crosswalk-")
                self._writable = PackedDump(Path(self._scratch.name), self.key)
            try:
                self.note = self._note_of(*(not offline and self._download()) or self._kept())
            except InputError:
                if needs_download or not (note := self.file.note()):
                    raise
                self.note = note

    @property
    def as_of(self) -> str | None:
        return self.note.state

    def packed_files(self, skips: Mapping[str, Skip]) -> Iterator[PackedFile]:
        yield PackedFile(self.name, self.file.frames(skips.get(self.name)), self.note.notices)

    def _download(self) -> tuple[str, StoredDownload] | None:
        """The first URL that works, and its file. Packing a new file shows whether it is sound."""
        for url in self._settings.gnd_dumps[self.key]:
            try:
                download = DownloadCache(url, self._settings).fetch(partial(self._pack, url, True))
            except InputError as error:
                self.errors.append(error.text)
            else:
                self.errors.clear()
                return url, download
        return None

    def _kept(self) -> tuple[str, StoredDownload]:
        urls = self._settings.gnd_dumps[self.key]
        # An earlier release may have kept a copy from the DNB's other folder.
        urls = [*urls, *(url.replace("/GND/", "/opendata/") for url in urls)]
        found = {url: kept for url in urls if (kept := DownloadCache(url, self._settings).kept())}
        copies = {url: kept for url, kept in found.items() if kept.is_intact()}
        cause = Text.joined(self.errors, Text.verbatim("; "))
        advice = _ADVICE.format(key=self.key, name=self.name)
        if not copies:
            lack = "the kept copy is damaged" if found else "no copy is kept"
            why = cause.en or "cannot be fetched offline"
            raise InputError(f"{self.name}: {why}, and {lack}. {advice}")
        url = max(copies, key=lambda each: copies[each].confirmed)
        if self.errors:
            copy = {"url": conceal(url), "date": copies[url].confirmed[:10] or UNKNOWN_DATE}
            self.failure = _READ_INSTEAD.format(name=self.name, cause=cause, **copy).then(advice)
        return url, copies[url]

    def _note_of(self, url: str, download: StoredDownload) -> PackedDumpNote:
        """The note of a download's packed records. They are packed now if the copy lacks them."""
        self.paths = {self.name: download.path}
        if not self._packed:
            if (note := self.file.note()) and note.download_sha256 == download.sha256:
                return note
            with open_file(download.path) as file:
                self._pack(url, False, members(conceal(url), file))
        assert self._packed
        self.file, note = self._writable, self._packed._replace(download_sha256=download.sha256)
        self.file.write_note(note)
        return note

    def _pack(self, url: str, is_new: bool, files: Iterator[Member]) -> None:
        self._packed = self._writable.write_records(conceal(url), files, self._jobs, is_new)
