"""Streams the records of all inputs through a function, a batch at a time."""

from __future__ import annotations

import logging
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar

from crosswalk.errors import InputError, OutputError
from crosswalk.files.workers import ordered_map, slices
from crosswalk.model import ENDED, NeededParts, Record
from crosswalk.records import marc, pica
from crosswalk.records.batches import Batch, BatchMaker
from crosswalk.records.detection import syntaxes_in
from crosswalk.records.interpreter import Interpreted, Interpreter
from crosswalk.records.linked import interpreter as linked
from crosswalk.records.raw import DamagedRecordError, LinkedConcept, RawRecord, Syntax
from crosswalk.records.sources import InputSource
from crosswalk.records.tally import Tally
from crosswalk.records.updates import LatestPositions, ids_of
from crosswalk.settings import Settings
from crosswalk.text.redaction import redact

T = TypeVar("T")
Parsed = pica.PicaRecord | LinkedConcept | None  # None if it is no authority record.

_FRAMES_AT_A_TIME = 50
_ENDINGS = {"deleted", "redirected", "superseded"}

log = logging.getLogger("crosswalk")


class _BatchResult(NamedTuple, Generic[T]):
    """What comes back from a worker."""

    batch: Batch  # Without its frames, and with the whole of its tally.
    vocabularies: set[str | None]
    result: T


@dataclass(frozen=True)
class Reader:
    """The inputs, with the options for reading them."""

    sources: list[InputSource]
    interpreter: Interpreter
    syntax: str | None = None
    encoding: str | None = None
    jobs: int = 1
    passes_over: bool = True  # Whether unwanted records may be passed over as bytes.
    is_quiet: bool = False  # For a further pass, whose notices would be the same again.

    def map(
        self, consume: Callable[[list[Record]], T], need: NeededParts
    ) -> Iterator[tuple[T, Tally]]:
        """What `consume` makes of each batch of records, in order, and what the batch counted.

        `consume` may run in another process, and may get more records than `need` asks for.
        """
        latest = self._latest()
        need = need._replace(fields=True) if latest else need  # For the PPN.
        maker = BatchMaker(self.syntax, self.encoding, need if self.passes_over else None)
        read_batch = partial(_read_batch, self.interpreter, need, latest, consume)
        unseen = set(self.interpreter.vocabularies)
        batches = maker.batches(enumerate(self.sources))
        with closing(ordered_map(read_batch, batches, self.jobs)) as results:
            for index, own in groupby(results, key=lambda each: each.batch.source):
                source_log = _SourceLog(self.sources[index], self.is_quiet)
                for batch, vocabularies, result in own:
                    source_log.add(batch)
                    unseen -= vocabularies
                    yield result, batch.tally
                    if batch.is_last:  # Before the next source can fail.
                        source_log.require_records()
        # A code that neither the registry nor the input knows is misspelt.
        for code in sorted(unseen):
            if not self.interpreter.registry.get(code):
                raise self.interpreter.registry.unknown(code)

    def reread(self, raw: Any, location: str, need: NeededParts) -> Record:
        """The record that had this `raw` and `location`, when it was read with the same `need`."""
        record, _ = _interpret(_as_pica(raw, need), self.interpreter, need, location)
        assert record
        return record

    def fetch(self, settings: Settings | None = None) -> None:
        """Downloads what is named by a URL now, and not when its turn comes."""
        for source in self.sources:
            source.fetch(settings)

    def refuse_as_output(self, path: Path) -> None:
        """A file of records is never overwritten. An earlier result in an input folder may be."""
        for source in self.sources:
            is_read = path.is_file() and source.includes(path)
            if is_read and (not source.is_folder or self._is_input(path, source)):
                raise OutputError(f"cannot write {path}: it is also an input")

    def _is_input(self, path: Path, folder: InputSource) -> bool:
        only_records = BatchMaker(self.syntax, self.encoding, None).passes_over_mappings(folder)
        syntaxes = syntaxes_in(str(path), self.syntax, self.encoding)
        return any(not each or each.has_records or not only_records for each in syntaxes)

    def _latest(self) -> LatestPositions:
        """A first pass over the updates alone, to know which earlier records to leave out."""
        updates = [(index, each) for index, each in enumerate(self.sources) if each.is_update]
        batches = BatchMaker(self.syntax, self.encoding, None).batches(updates)
        found = ordered_map(_positions, batches, self.jobs)
        return {name: position for some in found for name, position in some.items()}


def _positions(batch: Batch) -> LatestPositions:
    return {
        name: (batch.source, batch.member, number)
        for number, _, parsed in _parse(batch, NeededParts(fields=True))
        # The second pass reports damage.
        if not isinstance(parsed, DamagedRecordError) and (name := ids_of(parsed).own)
    }


def _read_batch(
    interpreter: Interpreter,
    need: NeededParts,
    latest: LatestPositions,
    consume: Callable[[list[Record]], T],
    batch: Batch,
) -> _BatchResult[T]:
    records, damage, left_out = [], [], []
    for number, line, parsed in _parse(batch, need):
        if isinstance(parsed, DamagedRecordError):
            damage.append(redact(f"{_location(batch, number, line)}: {parsed}"))
            continue
        if latest and ids_of(parsed).is_superseded((batch.source, batch.member, number), latest):
            record, reasons = None, ["superseded"]
        else:
            location = _location(batch, number, line) if need.fields else ""
            record, reasons = _interpret(parsed, interpreter, need, location)
        left_out += reasons
        if record:
            records.append(record)
        elif need.ended and not _ENDINGS.isdisjoint(reasons):
            gnd, ppn = ids_of(parsed)
            records.append(Record(ENDED, gnd, None, [], [], [], ppn=ppn))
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
    return _BatchResult(
        batch._replace(frames=[], tally=batch.tally + tally), vocabularies, consume(records)
    )


def _interpret(
    parsed: Parsed,
    interpreter: Interpreter,
    need: NeededParts,
    location: str,
) -> Interpreted:
    if isinstance(parsed, LinkedConcept):
        return linked.interpret(parsed, interpreter, location)
    return interpreter.interpret(parsed, need, location)


def _location(batch: Batch, number: int, line: int | None) -> str:
    if batch.syntax and not batch.syntax.has_records:
        return batch.file + (f": line {line}" if line else "")
    return f"{batch.file}: record {number}" + (f", line {line}" if line else "")


def _parse(
    batch: Batch, need: NeededParts
) -> Iterator[tuple[int, int | None, Parsed | DamagedRecordError]]:
    """Each step runs on some frames before the next starts, which is a fifth faster."""
    tags = marc.tags_for(need) | pica.tags_for(need)
    for some in slices(batch.frames, _FRAMES_AT_A_TIME):
        assert batch.syntax  # Only a batch with no frames has none.
        numbers, lines, frames = zip(*some, strict=True)
        raw = [_or_damage(batch.syntax.parse, frame, tags) for frame in frames]
        yield from zip(numbers, lines, [_or_damage(_as_pica, x, need) for x in raw], strict=True)


def _or_damage(step: Callable[..., T], item: object, option: object) -> T | DamagedRecordError:
    try:
        return item if isinstance(item, DamagedRecordError) else step(item, option)
    except DamagedRecordError as error:
        return error


def _as_pica(raw: RawRecord | LinkedConcept, need: NeededParts) -> Parsed:
    if isinstance(raw, LinkedConcept):
        return raw
    dialect, fields = raw
    return marc.to_pica(fields, need) if dialect == "marc" else pica.from_pica(fields, need)


class _SourceLog:
    """Counts for one source, and logs its notices and damage.

    Damage is held back until a good record turns up. If none does, it is the wrong file, and one
    error says so.
    """

    def __init__(self, source: InputSource, is_quiet: bool) -> None:
        self._source, self._is_quiet = source, is_quiet
        self._tally = Tally()
        self._syntax: Syntax | None = None
        self._reported = 0

    def add(self, batch: Batch) -> None:
        messages = list(batch.notices)
        self._tally += batch.tally
        self._syntax = batch.syntax or self._syntax
        if self._tally.records:
            messages += self._tally.damage[self._reported :]
            self._reported = len(self._tally.damage)
        for message in () if self._is_quiet else messages:
            log.warning("%s", message)

    def require_records(self) -> None:
        if self._tally.records:
            return
        if self._tally.damage:
            raise InputError(f"{self._tally.damage[0]}; no record could be read")
        if self._source.is_update and self._syntax and not self._tally.left_out:
            return  # Nothing has changed.
        reason = "no GND records"
        if self._syntax and self._syntax.has_records:
            content = "title records" if self._tally.left_out["other_records"] else "an empty list"
            reason += f": this seems to be {content} in {self._syntax.description}"
        raise InputError(f"{self._source.name}: {reason}")
