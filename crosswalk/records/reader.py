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
from crosswalk.files.workers import ordered_map
from crosswalk.model import Record
from crosswalk.records import marc, pica
from crosswalk.records.batches import Batch, Cutter
from crosswalk.records.detection import syntaxes_in
from crosswalk.records.linked import meaning as linked
from crosswalk.records.meaning import Interpreter
from crosswalk.records.need import Need
from crosswalk.records.raw import DamagedRecordError, Entry, Syntax
from crosswalk.records.sources import Source
from crosswalk.records.tally import Tally
from crosswalk.records.updates import Latest, names_of
from crosswalk.text.redaction import redact

T = TypeVar("T")

_LINK_TAGS = frozenset({*pica.LINK_TAGS, *pica.LINK_TAGS.values()})
_TERM_TAGS = frozenset({*pica.TERM_TAGS, *marc.TERM_TAGS})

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
    is_quiet: bool = False  # For a further pass, whose notices would be the same again.

    def map(self, consume: Callable[[list[Record]], T], need: Need) -> Iterator[tuple[T, Tally]]:
        """What `consume` makes of each batch of records, in order, and what the batch counted.

        `consume` may run in another process, and may get more records than `need` asks for.
        """
        latest = self._latest()
        need = need._replace(fields=True) if latest else need  # For the PPN.
        cutter = Cutter(self.syntax, self.encoding, need if self.passes_over else None)
        digest = partial(_digest, self.interpreter, need, latest, consume)
        unseen = set(self.interpreter.vocabularies)
        batches = cutter.batches(enumerate(self.sources))
        with closing(ordered_map(digest, batches, self.jobs)) as digests:
            for index, own in groupby(digests, key=lambda each: each.batch.source):
                account = _Account(self.sources[index], self.is_quiet)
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

    def fetch(self) -> None:
        """Downloads what is named by a URL now, and not when its turn comes."""
        for source in self.sources:
            if source.is_url:
                source.files()

    def refuse_as_output(self, path: Path) -> None:
        """A file of records is never overwritten. An earlier result in an input folder may be."""
        for source in self.sources:
            is_read = path.is_file() and source.includes(path)
            if is_read and (not source.is_folder or self._is_input(path, source)):
                raise OutputError(f"cannot write {path}: it is also an input")

    def _is_input(self, path: Path, folder: Source) -> bool:
        only_records = Cutter(self.syntax, self.encoding, None).passes_over_mappings(folder)
        syntaxes = syntaxes_in(str(path), self.syntax, self.encoding)
        return any(not each or each.has_records or not only_records for each in syntaxes)

    def _latest(self) -> Latest:
        """A first pass over the updates alone, to know which earlier records to leave out."""
        updates = [(index, each) for index, each in enumerate(self.sources) if each.is_update]
        batches = Cutter(self.syntax, self.encoding, None).batches(updates)
        found = ordered_map(_positions, batches, self.jobs)
        return {name: position for some in found for name, position in some.items()}


def _positions(batch: Batch) -> Latest:
    need, latest = Need(fields=True), {}
    tags = marc.tags_for(need) | pica.tags_for(need)
    for number, _, frame in batch.frames:
        with suppress(DamagedRecordError):  # The second pass reports it.
            if name := names_of(_shape(batch.syntax, frame, tags, need)).own:
                latest[name] = batch.source, batch.member, number
    return latest


def _digest(
    interpreter: Interpreter,
    need: Need,
    latest: Latest,
    consume: Callable[[list[Record]], T],
    batch: Batch,
) -> _Digest[T]:
    records, damage, left_out = [], [], []
    tags = marc.tags_for(need) | pica.tags_for(need)
    for number, line, frame in batch.frames:
        try:
            shaped = _shape(batch.syntax, frame, tags, need)
        except DamagedRecordError as error:
            damage.append(redact(f"{_location(batch, number, line)}: {error}"))
            continue
        if latest and names_of(shaped).is_superseded((batch.source, batch.member, number), latest):
            left_out.append("superseded")
            continue
        location = _location(batch, number, line) if need.fields else ""
        if isinstance(shaped, Entry):
            record, reasons = linked.interpret(shaped, interpreter, location)
        else:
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
    if batch.syntax and not batch.syntax.has_records:
        return batch.file + (f": line {line}" if line else "")
    return f"{batch.file}: record {number}" + (f", line {line}" if line else "")


def _shape(
    syntax: Syntax | None, frame: bytes | DamagedRecordError, tags: frozenset[str], need: Need
) -> pica.PicaRecord | Entry | None:
    """A frame of either dialect as PICA+. None if it is no authority record."""
    if isinstance(frame, DamagedRecordError):
        raise frame
    assert syntax  # Only a batch with no frames has none.
    parsed = syntax.parse(frame, tags)
    if isinstance(parsed, Entry):
        return parsed
    dialect, fields = parsed
    has_spare_terms = (need.variants or need.broader) and not need.unlinked_terms
    if has_spare_terms and _LINK_TAGS.isdisjoint([tag for tag, _ in fields]):
        fields = [field for field in fields if field[0] not in _TERM_TAGS]
    return marc.to_pica(fields, need) if dialect == "marc" else pica.from_pica(fields)


class _Account:
    """Counts for one source, and logs its notices and damage.

    Damage is held back until a good record turns up. If none does, it is the wrong file, and one
    error says so.
    """

    def __init__(self, source: Source, is_quiet: bool) -> None:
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
