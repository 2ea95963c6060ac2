"""Cuts the inputs into batches of unparsed records, which any process can then read."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import count
from pathlib import Path
from typing import NamedTuple

from crosswalk.errors import InputError
from crosswalk.files.archives import BrokenStreamError, Member, OfficeDocumentError, members
from crosswalk.files.workers import chunks
from crosswalk.model import NeededParts
from crosswalk.records import packed
from crosswalk.records.detection import open_records, syntaxes_in
from crosswalk.records.raw import (
    DamagedRecordError,
    EmptyResultError,
    NotRecordsError,
    NumberedFrame,
    ResultPage,
    Syntax,
    UnusableFileError,
)
from crosswalk.records.result_count import ResultPageCounter
from crosswalk.records.sources import InputSource
from crosswalk.records.tally import Tally
from crosswalk.text.redaction import redact
from crosswalk.text.wording import Text

BATCH_RECORDS = 1000
BATCH_BYTES = 1 << 20

_BESIDE_RECORDS = Text(
    "it is linked data beside records; passed over unless it is named",
    "Linked Data neben Datensätzen; wird nur gelesen, wenn die Datei einzeln genannt ist",
)
_PASSED_OVER = Text("{error}; passed over", "enthält keine GND-Datensätze und wird übergangen")
_ONE_PAGE = Text(
    "this is one page of a longer result ({onward})",
    "nur eine Seite eines längeren Ergebnisses ({onward})",
)

# In a folder or archive, such a file that holds no records is damaged, and not some document.
_NAMED_LIKE_RECORDS = re.compile(r"\.(?:mrc|mrcx|marc|mrk|xml|dat|pica3?|pp|json|gz|bz2|xz)$")


class Batch(NamedTuple):
    """Unparsed records of one file."""

    source: int  # The index of the input.
    member: int  # The index of the file in that input, counting those in archives.
    file: str
    syntax: Syntax | None
    frames: list[NumberedFrame]
    tally: Tally  # What has no frame: records that were passed over, and damaged files.
    notices: tuple[Text, ...] = ()  # Carried along, to be logged in the order of the input.
    why_empty: str | None = None  # If its file is a sound list of no records.
    is_later_page: bool = False  # If it ends a page that follows others of one result.
    is_last: bool = False  # Whether its source ends here.

    def without_unwanted(self, need: NeededParts | None) -> Batch:
        """A copy that only counts the records which have no use."""
        if not (need and self.syntax and (is_unwanted := self.syntax.is_unwanted)):
            return self
        wanted = [
            x for x in self.frames if not (isinstance(x[2], bytes) and is_unwanted(x[2], need))
        ]
        passed_over = Tally(records=len(self.frames) - len(wanted))
        return self._replace(frames=wanted, tally=self.tally + passed_over)


class BatchMaker(NamedTuple):
    """Cuts inputs into batches. Given a `need`, it only counts the records that have no use."""

    syntax: str | None
    encoding: str | None
    need: NeededParts | None
    skips: Mapping[str, packed.Skip] = {}  # By the name of a dump.

    def batches(self, sources: Iterable[tuple[int, InputSource]]) -> Iterator[Batch]:
        saved = ResultPageCounter()  # Each saved page may be an input of its own.
        for index, source in sources:
            result = ResultPageCounter() if source.is_url else saved
            empty, ordinals = Batch(index, 0, source.name, None, [], Tally()), count()
            only_records = self.passes_over_mappings(source)
            is_packed = self.reads_packed(source)
            yield from self._of_local_copy(source, empty) if is_packed else ()
            for file in () if is_packed else source.files():
                try:
                    with source.open(file) as stream:
                        for member in members("standard input" if file == "-" else file, stream):
                            batch = _OpenBatch(
                                empty._replace(member=next(ordinals), file=member.name),
                                result,
                                source.is_url,
                            )
                            yield from self._of_member(batch, member, source, file, only_records)
                except BrokenStreamError as error:
                    yield empty._replace(tally=_damaged_file(str(error)))
                except OfficeDocumentError as error:
                    if file == source.name:
                        raise
                    yield empty._replace(
                        notices=(Text(f"{error}; passed over", f"{file}: {_PASSED_OVER.de}"),)
                    )
            result.total = source.total or result.total
            if source.failure and source.is_dump:
                tally = Tally(kept_copies=[source.failure])
                yield empty._replace(tally=tally, notices=(source.failure,))
            elif source.failure:
                yield empty._replace(tally=_damaged_file(source.failure.en))
            elif source.is_url and (shortfall := result.close()):
                yield empty._replace(tally=_damaged_file(f"{source.name}: {shortfall}"))
            yield empty._replace(is_last=True)

    def reads_packed(self, source: InputSource) -> bool:
        """Whether an input is read from the local copy of the GND, whose records are packed."""
        return source.is_packed(by_detection=not (self.syntax or self.encoding))

    def _of_local_copy(self, source: InputSource, empty: Batch) -> Iterator[Batch]:
        files = source.packed_files(self.skips if self.need else {})
        for member, (name, frames, notices) in enumerate(files):
            batch = empty._replace(member=member, file=name, syntax=packed.SYNTAX)
            yield batch._replace(notices=tuple(notice.at(name) for notice in notices))
            for some in chunks(frames, BATCH_RECORDS):
                yield batch._replace(frames=some).without_unwanted(self.need)

    def passes_over_mappings(self, source: InputSource) -> bool:
        """Whether a folder has records, beside which mappings are likely an earlier export."""
        files = source.files() if source.is_folder else []
        found = (each for file in files for each in syntaxes_in(file, self.syntax, self.encoding))
        return any(syntax and syntax.has_records for syntax in found)

    def _of_member(
        self,
        batch: _OpenBatch,
        member: Member,
        source: InputSource,
        file: str,
        only_records: bool,
    ) -> Iterator[Batch]:
        """The batches of one file. A named file must hold records, but one in a folder need not."""
        try:
            batch.syntax, blocks = open_records(member, self.syntax, self.encoding, batch.notify)
            if batch.syntax.for_file and member.name == file and not source.is_url:
                batch.syntax = batch.syntax.for_file(Path(file))
            if only_records and not batch.syntax.has_records:
                batch.notify(_BESIDE_RECORDS)
            else:
                yield from self._cut(batch, batch.syntax, blocks)
        except BrokenStreamError:
            yield batch.take()
            raise
        except EmptyResultError as error:
            yield batch.take()._replace(why_empty=f"{member.name}: {error}")
        except UnusableFileError as error:
            is_named = member.name == source.name or file == "-"
            place = f"after record {batch.count}: " if batch.count else ""
            if source.is_url and file != source.name:  # A further page.
                yield batch.take()._replace(tally=_damaged_file(f"{member.name}: {place}{error}"))
            elif is_named or not isinstance(error, NotRecordsError):
                # What has been noticed may well be the cause.
                causes = "; ".join(map(str, [error, *list(batch.notices)[:3]]))
                raise InputError(f"{member.name}: {place}{causes}") from None
            elif _NAMED_LIKE_RECORDS.search(member.name):
                yield batch.take()._replace(tally=_damaged_file(f"{member.name}: {error}"))
            else:
                batch.notify(_PASSED_OVER.format(error=error))
        yield batch.take()

    def _cut(self, batch: _OpenBatch, syntax: Syntax, blocks: Iterable[bytes]) -> Iterator[Batch]:
        need, is_unwanted = self.need, syntax.is_unwanted
        for line, frame in syntax.frames(blocks, batch.notify):
            if isinstance(frame, bytes):
                if need and is_unwanted and is_unwanted(frame, need):
                    batch.pass_over()
                    continue
            elif isinstance(frame, Counter):
                batch.tally += Tally(left_out=frame)
                continue
            elif isinstance(frame, ResultPage):
                batch.end_page(frame)
                continue
            if batch.add(line, frame):
                yield batch.take()


def _damaged_file(message: str) -> Tally:
    return Tally(damaged_files=1, damage_texts=[Text.verbatim(redact(message))])


class _OpenBatch:
    """The batch that is being filled."""

    def __init__(self, empty: Batch, result: ResultPageCounter, is_fetched: bool) -> None:
        self.syntax: Syntax | None = None
        self.count = 0  # The file's records so far.
        self.tally = Tally()
        self.notices: dict[Text, None] = {}  # Each once, in order.
        self._empty, self._result, self._is_fetched = empty, result, is_fetched
        self._frames: list[NumberedFrame] = []
        self._size = self._passed_over = 0

    def notify(self, message: Text) -> None:
        self.notices[message] = None

    def end_page(self, page: ResultPage) -> None:
        """Count a saved page now. The pages of a URL are judged when the last has come."""
        is_later = bool(self._result.records)
        self._empty = self._empty._replace(is_later_page=is_later)
        self._result.add(page, is_in_order=self._is_fetched)
        if self._is_fetched:
            return
        if page.onward or (page.offset and not is_later):
            self.notify(_ONE_PAGE.format(onward=page.onward or Text("its last", "die letzte")))
        if not page.onward and (shortfall := self._result.close()):
            self.tally += _damaged_file(f"{self._empty.file}: {shortfall}")

    def pass_over(self) -> None:
        self.count += 1
        self._passed_over += 1

    def add(self, line: int | None, frame: bytes | DamagedRecordError) -> bool:
        """Adds a frame, and tells whether the batch is full now."""
        self.count += 1
        self._frames.append((self.count, line, frame))
        self._size += len(frame) if isinstance(frame, bytes) else 0
        return len(self._frames) >= BATCH_RECORDS or self._size >= BATCH_BYTES

    def take(self) -> Batch:
        batch = self._empty._replace(
            syntax=self.syntax,
            frames=self._frames,
            tally=self.tally + Tally(records=self._passed_over),
            notices=tuple(x.at(self._empty.file) for x in self.notices),
        )
        self._frames, self.notices, self.tally = [], {}, Tally()
        self._size = self._passed_over = 0
        return batch
