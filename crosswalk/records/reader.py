"""Streams the records of all inputs through a function, a batch at a time."""

from __future__ import annotations

import logging
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeVar

from crosswalk.archives import BrokenStreamError, Member, OfficeDocumentError, members, open_file
from crosswalk.errors import InputError, OutputError
from crosswalk.model import Record
from crosswalk.records import marc
from crosswalk.records.detection import NotRecordsError, open_records
from crosswalk.records.meaning import Interpreter
from crosswalk.records.outline import Outline, outline
from crosswalk.records.pica import from_pica
from crosswalk.records.raw import DamagedRecordError, Syntax, UnusableFileError
from crosswalk.records.sources import Source
from crosswalk.redaction import redact
from crosswalk.tally import Tally
from crosswalk.workers import ordered_map

T = TypeVar("T")
Consume = Callable[[list[Any], Tally], T]
Need = Literal["mappings", "fields", "headings"]

BATCH_RECORDS = 400
BATCH_BYTES = 200_000  # Several fit into the pipe to a worker.

# In a folder or archive, such a file that holds no records is damaged, and not some document.
_NAMED_LIKE_RECORDS = re.compile(r"\.(?:mrc|mrcx|marc|mrk|xml|dat|pica3?|pp|json|gz|bz2|xz)$")

log = logging.getLogger("crosswalk")


class Batch(NamedTuple):
    """Frames of one file, each with its record number and line."""

    source: int
    file: str
    syntax: Syntax | None
    frames: list[tuple[int, int | None, bytes | DamagedRecordError]]
    tally: Tally
    notices: tuple[str, ...] = ()  # They travel with the batch to be said in the input's order.


@dataclass(frozen=True)
class Reader:
    sources: list[Source]
    interpreter: Interpreter
    syntax: str | None = None
    encoding: str | None = None
    jobs: int = 1
    fast_path: bool = True

    def map(self, consume: Consume[T], tally: Tally, need: Need) -> Iterator[T]:
        """What `consume` makes of each batch of records, in order. It may run in another process.

        It gets every record that has a link or name, and may get others. If it needs "headings",
        it also gets every subject and place. If it needs "mappings" alone, it may get a record's
        `Outline` in place of the `Record`.
        """
        interpreter, with_headings = self.interpreter, need == "headings"
        may_outline = self.fast_path and need == "mappings" and not interpreter.vocabularies
        digest = partial(_digest, interpreter, consume, may_outline)
        current = _Account(None, tally)
        for batch, result in ordered_map(digest, self._batches(with_headings), self.jobs):
            if self.sources[batch.source] is not current.source:
                current.finish()
                current = _Account(self.sources[batch.source], tally)
            current.add(batch)
            yield result
        current.finish()
        # A code that neither the registry nor the input knows is misspelt.
        for code in sorted(interpreter.vocabularies - tally.passed_filter):
            if not interpreter.registry.get(code):
                raise interpreter.registry.unknown(code)

    def refuse_as_output(self, path: Path) -> None:
        """A file of records is never overwritten. An earlier result in an input folder may be."""
        for source in self.sources:
            is_read = path.is_file() and source.includes(path)
            if is_read and (not Path(source.name).is_dir() or self._may_hold_records(path)):
                raise OutputError(f"cannot write {path}: it is also an input")

    def _may_hold_records(self, path: Path) -> bool:
        with open_file(path) as file:
            try:
                for member in members(str(path), file):
                    with suppress(NotRecordsError):
                        open_records(member, self.syntax, self.encoding, lambda _: None)
                        return True
            except OfficeDocumentError:
                return False
            except (InputError, UnusableFileError):
                return True
        return False

    def _batches(self, with_headings: bool) -> Iterator[Batch]:
        for index, source in enumerate(self.sources):
            yield Batch(index, source.name, None, [], Tally())  # Even an empty source is judged.
            for file in source.files():
                try:
                    with source.open(file) as stream:
                        for member in members("standard input" if file == "-" else file, stream):
                            is_named = member.name == source.name or file == "-"
                            yield from self._cut(index, member, is_named, with_headings)
                except BrokenStreamError as error:
                    yield Batch(index, file, None, [], Tally(damaged_files=1, damage=[str(error)]))
                except OfficeDocumentError as error:
                    if file == source.name:
                        raise
                    yield Batch(index, file, None, [], Tally(), (f"{error}; passed over",))

    def _cut(
        self, source: int, member: Member, is_named: bool, with_headings: bool
    ) -> Iterator[Batch]:
        notices: list[str] = []

        def notify(message: str) -> None:
            notices.append(f"{member.name}: {message}")

        def with_notices(batch: Batch) -> Batch:
            said, notices[:] = tuple(notices), []
            return batch._replace(notices=said)

        batch, size, number = Batch(source, member.name, None, [], Tally()), 0, 0
        try:
            syntax, blocks = open_records(member, self.syntax, self.encoding, notify)
            is_linkless = syntax.is_linkless if self.fast_path else None
            batch = batch._replace(syntax=syntax)
            for number, (line, frame) in enumerate(syntax.frames(blocks, notify), 1):
                if isinstance(frame, bytes):
                    if is_linkless and is_linkless(frame, with_headings):
                        batch.tally.records += 1
                        continue
                    size += len(frame)
                batch.frames.append((number, line, frame))
                if len(batch.frames) >= BATCH_RECORDS or size >= BATCH_BYTES:
                    yield with_notices(batch)
                    batch, size = Batch(source, member.name, syntax, [], Tally()), 0
        except BrokenStreamError:
            yield with_notices(batch)
            raise
        except UnusableFileError as error:
            if is_named or not isinstance(error, NotRecordsError):
                place = f"after record {number}: " if number else ""
                raise InputError(f"{member.name}: {place}{error}") from None
            if _NAMED_LIKE_RECORDS.search(member.name):
                damage = Tally(damaged_files=1, damage=[f"{member.name}: {error}"])
                yield Batch(source, member.name, None, [], damage)
            else:
                notify(f"{error}; passed over")
        yield with_notices(batch)


def _digest(
    interpreter: Interpreter, consume: Consume[T], may_outline: bool, batch: Batch
) -> tuple[Batch, T]:
    records: list[Record | Outline] = []
    tally = batch.tally
    for number, line, frame in batch.frames:
        try:
            if not isinstance(frame, bytes):
                raise frame
            assert batch.syntax
            dialect, fields = batch.syntax.parse(frame)
            if may_outline and (regular := outline(dialect, fields, interpreter.registry)):
                records.append(regular)
                tally.records += 1
                tally.links += len(regular.links)
                continue
            pica = marc.to_pica(fields) if dialect == "marc" else from_pica(fields)
        except DamagedRecordError as error:
            tally.skipped_records += 1
            tally.damage.append(redact(f"{_location(batch.file, number, line)}: {error}"))
            continue
        if record := interpreter.record(pica, _location(batch.file, number, line), tally):
            records.append(record)
    return batch._replace(frames=[]), consume(records, tally)


def _location(file: str, number: int, line: int | None) -> str:
    return f"{file}: record {number}, line {line}" if line else f"{file}: record {number}"


class _Account:
    """Follows one source. Until a good record turns up, damage may mean it is the wrong file."""

    def __init__(self, source: Source | None, total: Tally) -> None:
        self.source = source
        self._total = total
        self._own = Tally()
        self._syntax: Syntax | None = None
        self._reported = 0

    def add(self, batch: Batch) -> None:
        for notice in batch.notices:
            log.warning("%s", notice)
        self._own.add(batch.tally)
        self._total.add(batch.tally)
        self._syntax = batch.syntax or self._syntax
        if self._own.records:
            for message in self._own.damage[self._reported :]:
                log.warning("%s", message)
            self._reported = len(self._own.damage)

    def finish(self) -> None:
        if not self.source or self._own.records:
            return
        if self._own.damage:
            raise InputError(f"{self._own.damage[0]}; no record could be read")
        reason = "no GND records"
        if self._syntax:
            content = "title records" if self._own.left_out["other_records"] else "an empty list"
            reason += f": this seems to be {content} in {self._syntax.description}"
        raise InputError(f"{self.source.name}: {reason}")
