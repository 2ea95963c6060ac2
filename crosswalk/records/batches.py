"""Cuts the inputs into batches of unparsed records, which any process can then read."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from crosswalk.errors import InputError
from crosswalk.files.archives import BrokenStreamError, Member, OfficeDocumentError, members
from crosswalk.records.detection import NotRecordsError, open_records
from crosswalk.records.need import Need
from crosswalk.records.raw import DamagedRecordError, Syntax, UnusableFileError
from crosswalk.records.sources import Source
from crosswalk.records.tally import Tally

BATCH_RECORDS = 1000
BATCH_BYTES = 1 << 20

# In a folder or archive, such a file that holds no records is damaged, and not some document.
_NAMED_LIKE_RECORDS = re.compile(r"\.(?:mrc|mrcx|marc|mrk|xml|dat|pica3?|pp|json|gz|bz2|xz)$")

# A record's number in its file, the line that it starts on, and its bytes or why there are none.
NumberedFrame = tuple[int, int | None, bytes | DamagedRecordError]


class Batch(NamedTuple):
    """Unparsed records of one file."""

    source: int  # Which of the inputs.
    file: str
    syntax: Syntax | None
    frames: list[NumberedFrame]
    tally: Tally  # What has no frame: records that were passed over, and damaged files.
    notices: tuple[str, ...] = ()  # They travel with the batch to be said in the input's order.
    is_last: bool = False  # Whether its source ends here.


class Cutter(NamedTuple):
    """Makes the batches. Given a `need`, it only counts the records that are of no use for it."""

    syntax: str | None
    encoding: str | None
    need: Need | None

    def batches(self, sources: list[Source]) -> Iterator[Batch]:
        for index, source in enumerate(sources):
            empty = Batch(index, source.name, None, [], Tally())
            for file in source.files():
                try:
                    with source.open(file) as stream:
                        for member in members("standard input" if file == "-" else file, stream):
                            is_named = member.name == source.name or file == "-"
                            yield from self._of_member(index, member, is_named)
                except BrokenStreamError as error:
                    yield empty._replace(tally=Tally(damaged_files=1, damage=[str(error)]))
                except OfficeDocumentError as error:
                    if file == source.name:
                        raise
                    yield empty._replace(notices=(f"{error}; passed over",))
            yield empty._replace(is_last=True)

    def _of_member(self, source: int, member: Member, is_named: bool) -> Iterator[Batch]:
        """A file that the user named must hold records. One in a folder or archive need not."""
        pile, number = _Pile(source, member.name), 0
        try:
            syntax, blocks = open_records(member, self.syntax, self.encoding, pile.notify)
            pile.syntax = syntax
            need, is_unwanted = self.need, syntax.is_unwanted
            for number, (line, frame) in enumerate(syntax.frames(blocks, pile.notify), 1):
                if need and is_unwanted and isinstance(frame, bytes) and is_unwanted(frame, need):
                    pile.passed_over += 1
                elif pile.add((number, line, frame)):
                    yield pile.take()
        except BrokenStreamError:
            yield pile.take()
            raise
        except UnusableFileError as error:
            if is_named or not isinstance(error, NotRecordsError):
                place = f"after record {number}: " if number else ""
                raise InputError(f"{member.name}: {place}{error}") from None
            if _NAMED_LIKE_RECORDS.search(member.name):
                damage = Tally(damaged_files=1, damage=[f"{member.name}: {error}"])
                yield Batch(source, member.name, None, [], damage)
            else:
                pile.notify(f"{error}; passed over")
        yield pile.take()


class _Pile:
    """The batch that is being filled."""

    def __init__(self, source: int, file: str) -> None:
        self.syntax: Syntax | None = None
        self.passed_over = 0
        self._source, self._file = source, file
        self._frames: list[NumberedFrame] = []
        self._notices: list[str] = []
        self._size = 0

    def notify(self, message: str) -> None:
        self._notices.append(f"{self._file}: {message}")

    def add(self, numbered: NumberedFrame) -> bool:
        """Adds a frame, and tells whether the batch is full now."""
        _, _, frame = numbered
        self._frames.append(numbered)
        self._size += len(frame) if isinstance(frame, bytes) else 0
        return len(self._frames) >= BATCH_RECORDS or self._size >= BATCH_BYTES

    def take(self) -> Batch:
        tally, notices = Tally(records=self.passed_over), tuple(self._notices)
        batch = Batch(self._source, self._file, self.syntax, self._frames, tally, notices)
        self._frames, self._notices, self._size, self.passed_over = [], [], 0, 0
        return batch
