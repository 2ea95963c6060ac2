"""Streams the records of all inputs through a function, a batch at a time."""

from __future__ import annotations

import logging
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Generic, NamedTuple, TypeVar

from crosswalk.errors import InputError, OutputError
from crosswalk.files.archives import OfficeDocumentError, members, open_file
from crosswalk.files.workers import ordered_map
from crosswalk.model import Record
from crosswalk.records import marc, pica
from crosswalk.records.batches import Batch, Cutter
from crosswalk.records.detection import NotRecordsError, open_records
from crosswalk.records.meaning import Interpreter
from crosswalk.records.need import Need
from crosswalk.records.raw import DamagedRecordError, Syntax, UnusableFileError
from crosswalk.records.sources import Source
from crosswalk.records.tally import Tally
from crosswalk.text.redaction import redact

T = TypeVar("T")

log = logging.getLogger("crosswalk")


class _Digest(NamedTuple, Generic[T]):
    """What comes back from a worker."""

    batch: Batch  # Without its frames, and with the whole of its tally.
    vocabularies: set[str | None]
    result: T


@dataclass(frozen=True)
class Reader:
    sources: list[Source]
    interpreter: Interpreter
    syntax: str | None = None
    encoding: str | None = None
    jobs: int = 1
    passes_over: bool = True  # Whether unwanted records may be passed over as bytes.

    def map(self, consume: Callable[[list[Record]], T], need: Need) -> Iterator[tuple[T, Tally]]:
        """What `consume` makes of each batch of records, in order, and what the batch counted.

        `consume` may run in another process, and may get more records than `need` asks for.
        """
        cutter = Cutter(self.syntax, self.encoding, need if self.passes_over else None)
        digest = partial(_digest, self.interpreter, need, consume)
        unseen = set(self.interpreter.vocabularies)
        with closing(ordered_map(digest, cutter.batches(self.sources), self.jobs)) as digests:
            for index, own in groupby(digests, key=lambda each: each.batch.source):
                account = _Account(self.sources[index].name)
                for batch, vocabularies, result in own:
                    account.add(batch)
                    unseen -= vocabularies
                    yield result, batch.tally
                    if batch.is_last:  # Before the next source can fail.
                        account.require_records()
        # A code that neither the registry nor the input knows is misspelt.
        for code in sorted(unseen):
            if not self.interpreter.registry.get(code):
                raise self.interpreter.registry.unknown(code)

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


def _digest(
    interpreter: Interpreter, need: Need, consume: Callable[[list[Record]], T], batch: Batch
) -> _Digest[T]:
    records, damage, left_out = [], [], []
    tags = marc.tags_for(need) | pica.tags_for(need)
    for number, line, frame in batch.frames:
        try:
            shaped = _shape(batch.syntax, frame, tags, need)
        except DamagedRecordError as error:
            damage.append(redact(f"{_location(batch, number, line)}: {error}"))
            continue
        location = _location(batch, number, line) if need.fields else ""
        record, reasons = interpreter.interpret(shaped, need, location)
        left_out += reasons
        if record:
            records.append(record)
    tally = Tally(
        records=len(batch.frames) - len(damage) - left_out.count("other_records"),
        links=sum(len(record.links) for record in records),
        names=sum(len(record.names) for record in records),
        skipped_records=len(damage),
        damage=damage,
        left_out=Counter(left_out),
    )
    vocabularies = set()
    if interpreter.vocabularies:
        vocabularies = {link.vocabulary for record in records for link in record.links}
    return _Digest(
        batch._replace(frames=[], tally=batch.tally + tally), vocabularies, consume(records)
    )


def _location(batch: Batch, number: int, line: int | None) -> str:
    return f"{batch.file}: record {number}" + (f", line {line}" if line else "")


def _shape(
    syntax: Syntax | None, frame: bytes | DamagedRecordError, tags: frozenset[str], need: Need
) -> pica.PicaRecord | None:
    """A frame of either dialect as PICA+. None if it is no authority record."""
    if isinstance(frame, DamagedRecordError):
        raise frame
    assert syntax  # Only a batch with no frames has none.
    dialect, fields = syntax.parse(frame, tags)
    return marc.to_pica(fields, need) if dialect == "marc" else pica.from_pica(fields)


class _Account:
    """Counts for one source, and logs its notices and damage.

    Damage is held back until a good record turns up. If none does, it is the wrong file, and one
    error says so.
    """

    def __init__(self, name: str) -> None:
        self._name = name
        self._tally = Tally()
        self._syntax: Syntax | None = None
        self._reported = 0

    def add(self, batch: Batch) -> None:
        for notice in batch.notices:
            log.warning("%s", notice)
        self._tally += batch.tally
        self._syntax = batch.syntax or self._syntax
        if self._tally.records:
            for message in self._tally.damage[self._reported :]:
                log.warning("%s", message)
            self._reported = len(self._tally.damage)

    def require_records(self) -> None:
        if self._tally.records:
            return
        if self._tally.damage:
            raise InputError(f"{self._tally.damage[0]}; no record could be read")
        reason = "no GND records"
        if self._syntax:
            content = "title records" if self._tally.left_out["other_records"] else "an empty list"
            reason += f": this seems to be {content} in {self._syntax.description}"
        raise InputError(f"{self._name}: {reason}")
