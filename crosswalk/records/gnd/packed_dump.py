"""A dump of the GND in the local copy: its packed records, and a note that describes them.

The records are gzipped lines of four cells: the line in the dump, the PPN, the GND number, and the
packed frame or, after a "!", why the record is damaged.
"""

from __future__ import annotations

import hashlib
import io
import json
import re
from collections.abc import Container, Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path
from typing import NamedTuple

from isal import igzip

from crosswalk.display.progress import progress_bars
from crosswalk.errors import InputError
from crosswalk.files.archives import BLOCK, Member, open_file
from crosswalk.files.output import whole_file
from crosswalk.files.typed_json import as_plain, as_typed
from crosswalk.files.workers import chunks, ordered_map
from crosswalk.records import packed
from crosswalk.records.detection import open_records
from crosswalk.records.gnd.faultless import FaultlessRecords
from crosswalk.records.packed import Skip
from crosswalk.records.raw import (
    DamagedRecordError,
    NotRecordsError,
    NumberedFrame,
    Syntax,
    UnusableFileError,
    tidy,
)
from crosswalk.records.updates import version_of
from crosswalk.text.wording import Text, timestamp

FORMAT_VERSION = 1
# Field 005 is in German time, and making a dump takes hours.
STATE_MARGIN = timedelta(days=1)

_RECORDS_AT_A_TIME = 250
_END_BYTES = len("<record>")  # An unfinished record has at least so many.
_DATE_IN_NAME = re.compile(r"_(\d{8})\.[^/]*$")

RecordFrame = tuple[int | None, bytes | DamagedRecordError]  # With its line.


class PackedDumpNote(NamedTuple):
    """What is known about the records of a dump."""

    format: int
    download_sha256: str
    records_sha256: str
    written: str
    state: str | None  # When the dump was current. None if it states no date.
    is_linked_data: bool  # That is not packed.
    notices: Sequence[Text]  # Those that reading the dump has given.


class PackedDump:
    """The files of one dump in a folder."""

    def __init__(self, folder: Path, name: str) -> None:
        self.paths = [folder / f"{name}.{ending}" for ending in ("records", "json", "faultless")]
        self._records, self._note, self._faultless = self.paths

    def note(self) -> PackedDumpNote | None:
        """The note, or None if it or the records are lost, damaged or in another format."""
        with suppress(OSError, ValueError):
            note = as_typed(json.loads(self._note.read_bytes()), PackedDumpNote, "note")
            for moment in filter(None, (note.written, note.state)):
                datetime.fromisoformat(moment)
            if note.format == FORMAT_VERSION and note.records_sha256 == self._checksum():
                return note
        return None

    def write_note(self, note: PackedDumpNote) -> None:
        with whole_file(self._note) as file:
            file.write(json.dumps(as_plain(note), indent=2).encode())

    def write_records(
        self, url: str, files: Iterator[Member], jobs: int, is_new: bool
    ) -> PackedDumpNote:
        """Pack a dump, and return its note, which lacks the checksum of the download.

        Raises `InputError` and keeps the old records if it has none, or `is_new` and is cut off.
        """
        notices: list[Text] = []
        count, newest, is_linked_data = 0, "", False
        with whole_file(self._records) as out, progress_bars() as show:
            for file in files:
                try:
                    syntax, blocks = open_records(file, None, None, notices.append)
                    frames = _record_frames(syntax, blocks, notices, must_end=is_new)
                    if not syntax.has_records:
                        count, is_linked_data = count + sum(1 for _ in frames), True
                    some = chunks(frames, _RECORDS_AT_A_TIME)
                    for lines, records, changed in ordered_map(partial(_pack, syntax), some, jobs):
                        out.write(lines)
                        count, newest = count + records, max(newest, changed)
                        show(Text("reading the dump", "Gesamtabzug lesen"), count, None)
                except NotRecordsError:
                    continue
                except UnusableFileError as error:
                    raise InputError(f"{file.name}: {error}") from None
            if not count:
                raise InputError(f"{url}: no GND records in it")
        about = timestamp(), _state(url, newest), is_linked_data, list(dict.fromkeys(notices))
        return PackedDumpNote(FORMAT_VERSION, "", self._checksum(), *about)

    def faultless(self, note: PackedDumpNote) -> FaultlessRecords:
        return FaultlessRecords(self._faultless, note.records_sha256)

    def frames(
        self, skip: Skip | None, ppns: Container[bytes] = (), numbers: Container[bytes] = ()
    ) -> Iterator[NumberedFrame]:
        """The packed records, without those that have one of these PPNs or GND numbers."""
        with open_file(self._records) as file:
            rows = io.BufferedReader(igzip.open(file), BLOCK)  # type: ignore[no-untyped-call]
            for index, row in enumerate(rows, 1):
                line, ppn, number, frame = row.split(b"\t", 3)
                if ppn in ppns or number in numbers:
                    continue
                if skip and packed.is_unlinked(frame) and skip(index, ppn, number):
                    frame = packed.SKIPPED
                damage = frame.startswith(b"!") and DamagedRecordError(json.loads(frame[1:]))
                yield index, int(line) if line else None, damage or frame

    def _checksum(self) -> str:
        with self._records.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()


def _record_frames(
    syntax: Syntax, blocks: Iterable[bytes], notices: list[Text], must_end: bool
) -> Iterator[RecordFrame]:
    """A file's records. With `must_end`, raise if its text is cut off inside sound packing."""
    last, end = None, b""

    def noting_the_end() -> Iterator[bytes]:
        nonlocal end
        for block in blocks:
            end = (end + block[-_END_BYTES:])[-_END_BYTES:]
            yield block

    for line, last in syntax.frames(noting_the_end(), notices.append):
        if isinstance(last, bytes | DamagedRecordError):
            yield line, last
    try:
        if must_end and isinstance(last, DamagedRecordError):
            raise last
        if must_end and isinstance(last, bytes) and end in last:  # Nothing follows that record.
            syntax.parse(last, frozenset())
    except DamagedRecordError as error:
        raise UnusableFileError(f"it does not come to a proper end: {error}") from None


def _pack(syntax: Syntax, frames: list[RecordFrame]) -> tuple[bytes, int, str]:
    """The gzipped lines of some records, how many are sound, and the latest time of a change."""
    rows: list[bytes] = []
    times, now = [], f"{datetime.now(UTC) + STATE_MARGIN:%Y%m%d%H%M%S}"
    for line, frame in frames:
        record, ppn, number = packed.pack(syntax, frame), None, None
        if isinstance(record, DamagedRecordError):
            content = f"!{json.dumps(str(record))}".encode()
        else:
            content = record.frame
            if record.parsed:
                version = version_of(record.parsed, (0, 0, 0))
                number, ppn = version.ids
                times.append(version.changed if version.changed <= now else "")
        names = f"{line or ''}\t{tidy(ppn or '')}\t{number or ''}\t"
        rows += names.encode(errors="replace"), content, b"\n"
    return igzip.compress(b"".join(rows), 1, mtime=0), len(times), max(times, default="")


def _state(url: str, newest_change: str) -> str | None:
    """The date in a dump's name, or else its newest change less a margin."""
    in_name = _DATE_IN_NAME.search(url.partition("?")[0])
    for digits, margin in ((in_name and in_name[1], timedelta()), (newest_change, STATE_MARGIN)):
        with suppress(ValueError):
            moment = datetime.strptime((digits or "").ljust(14, "0"), "%Y%m%d%H%M%S")
            return timestamp(moment.replace(tzinfo=UTC) - margin)
    return None
