"""Streams the records of all inputs through a function, a batch at a time."""

from __future__ import annotations

import logging
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar

from crosswalk.errors import InputError, OutputError
from crosswalk.files.workers import ordered_map, slices
from crosswalk.model import ENDED, NeededParts, Record
from crosswalk.records import marc, pica
from crosswalk.records.batch_spool import BatchSpool
from crosswalk.records.batches import Batch, BatchMaker
from crosswalk.records.detection import syntaxes_in
from crosswalk.records.interpreter import Interpreted, Interpreter
from crosswalk.records.linked import interpreter as linked
from crosswalk.records.raw import (
    DELETED,
    REDIRECTED,
    DamagedRecordError,
    LinkedConcept,
    RawRecord,
    Syntax,
    place_in,
)
from crosswalk.records.sources import InputSource
from crosswalk.records.tally import Tally
from crosswalk.records.updates import LatestRecordVersion, LatestVersions, ids_of
from crosswalk.settings import Settings
from crosswalk.text.redaction import redact
from crosswalk.text.wording import Text

T = TypeVar("T")
Parsed = pica.PicaRecord | LinkedConcept | None  # None if it is no authority record.

_FRAMES_AT_A_TIME = 50
_ENDINGS = {DELETED, REDIRECTED, "superseded"}

_UNCHANGED = Text("{name}: no record has changed", "{name}: Kein Datensatz hat sich geändert")
_EMPTY_PAGE = Text("{name}: an empty page", "{name}: Die Seite ist leer")
_UNMATCHED = Text(
    "{name}: no record of the input matches {count}, such as {example}.",
    "{name}: {count} ohne passenden Datensatz in der Eingabe, etwa {example}.",
)
_NO_PPNS = Text(
    "In an input that has no PPNs, the record stays.",
    "Enthält die Eingabe keine PPNs, bleibt der Datensatz darin stehen.",
)

log = logging.getLogger("crosswalk")


class _BatchResult(NamedTuple, Generic[T]):
    """What comes back from a worker."""

    batch: Batch  # Without its frames, and with the whole of its tally.
    vocabularies: set[str | None]
    matched: set[str]  # The names in the updates that have superseded a live record.
    deletions: list[str]  # Those that this batch deletes or redirects, if it is of an update.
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
    spool: BatchSpool | None = None  # Where a pass leaves all subjects and places, for `map_spool`.

    def map(
        self, consume: Callable[[list[Record]], T], need: NeededParts
    ) -> Iterator[tuple[T, Tally]]:
        """What `consume` makes of each batch of records, in order, and what the batch counted.

        `consume` may run in another process, and may get more records than `need` asks for.
        """
        latest = self._latest()
        need = need._replace(fields=True) if latest else need  # For the PPN.
        unmatched = {name for name, version in latest.items() if version.ending}
        passes_over = self.passes_over and not unmatched  # Any record may be the deleted one.
        read_batch = partial(_read_batch, self.interpreter, need, latest, consume)
        unseen = set(self.interpreter.vocabularies)
        batches = self._batches(need if passes_over else None, latest)
        with closing(ordered_map(read_batch, batches, self.jobs)) as results:
            for index, own in groupby(results, key=lambda each: each.batch.source):
                source_log = _SourceLog(self.sources[index], self.is_quiet)
                for batch, vocabularies, matched, deletions, result in own:
                    unseen -= vocabularies
                    unmatched -= matched
                    still_unmatched = [name for name in deletions if name in unmatched]
                    batch = _with_unmatched(batch, still_unmatched, latest)
                    source_log.add(batch, still_unmatched)
                    yield result, batch.tally
                    if batch.is_last:  # Before the next source can fail.
                        source_log.close()
        # A code that neither the registry nor the input knows is misspelt.
        for code in sorted(unseen):
            if not self.interpreter.registry.get(code):
                raise self.interpreter.registry.unknown(code)

    def map_spool(self, consume: Callable[[list[Record]], T], need: NeededParts) -> Iterator[T]:
        """Like `map`, on the spool that it has filled. It has given all notices and counts."""
        assert self.spool
        need = need._replace(fields=True) if self.spool.latest else need
        read_batch = partial(_read_batch, self.interpreter, need, self.spool.latest, consume)
        return (each.result for each in ordered_map(read_batch, self.spool, self.jobs))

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

    def _batches(self, need: NeededParts | None, latest: LatestVersions) -> Iterator[Batch]:
        wanted = need._replace(unlinked=True) if need and self.spool else need
        batches = BatchMaker(self.syntax, self.encoding, wanted).batches(enumerate(self.sources))
        if not self.spool:
            return batches
        self.spool.latest = latest
        return self.spool.keep(batches, need)

    def _latest(self) -> LatestVersions:
        """A first pass over the updates alone, to know which earlier records to leave out."""
        updates = [(index, each) for index, each in enumerate(self.sources) if each.is_update]
        batches = BatchMaker(self.syntax, self.encoding, None).batches(updates)
        found = ordered_map(_versions, batches, self.jobs)
        return {name: version for some in found for name, version in some.items()}


def _versions(batch: Batch) -> LatestVersions:
    return {
        name: LatestRecordVersion((batch.source, batch.member, number), parsed.ending)
        for number, _, parsed in _parse(batch, NeededParts(fields=True))
        # The second pass reports damage.
        if parsed and not isinstance(parsed, DamagedRecordError) and (name := ids_of(parsed).own)
    }


def _with_unmatched(batch: Batch, names: list[str], latest: LatestVersions) -> Batch:
    """Counts deletions that have removed nothing as that, and no longer as deleted records."""
    if not names:
        return batch
    left_out = batch.tally.left_out - Counter(str(latest[name].ending) for name in names)
    left_out["unmatched_deletions"] = len(names)
    return batch._replace(tally=replace(batch.tally, left_out=left_out))


def _read_batch(
    interpreter: Interpreter,
    need: NeededParts,
    latest: LatestVersions,
    consume: Callable[[list[Record]], T],
    batch: Batch,
) -> _BatchResult[T]:
    records, damage, left_out, deletions = [], [], [], []
    matched: set[str] = set()
    for number, line, parsed in _parse(batch, need):
        if isinstance(parsed, DamagedRecordError):
            damage.append(redact(f"{_location(batch, number, line)}: {parsed}"))
            continue
        position = batch.source, batch.member, number
        if latest and parsed and (names := ids_of(parsed).superseded_by(position, latest)):
            record, reasons = None, ["superseded"]
            matched.update(() if parsed.ending else names)
        else:
            location = _location(batch, number, line) if need.fields else ""
            record, reasons = _interpret(parsed, interpreter, need, location)
        left_out += reasons
        if latest and parsed and reasons == [parsed.ending]:
            name = ids_of(parsed).own or ""
            deletions += [name] if name in latest and latest[name].position == position else []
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
    done = batch._replace(frames=[], tally=batch.tally + tally)
    return _BatchResult(done, vocabularies, matched, deletions, consume(records))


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
        self._why_empty: str | None = None
        self._is_later_page = False
        self._unmatched: list[str] = []
        self._reported = 0

    def add(self, batch: Batch, unmatched: list[str]) -> None:
        self._tally += batch.tally
        self._syntax = batch.syntax or self._syntax
        self._why_empty = batch.why_empty or self._why_empty
        self._is_later_page |= batch.is_later_page
        self._unmatched += unmatched
        self._log(*batch.notices)
        if self._tally.records:
            for place in self._tally.damage[self._reported :]:
                self._log(Text(place, f"Nicht gelesen: {place_in('de', place)}"))
            self._reported = len(self._tally.damage)

    def close(self) -> None:
        name = self._source.name
        if not self._tally.records:
            self._require_empty_list()
            self._log((_UNCHANGED if self._source.is_update else _EMPTY_PAGE).format(name=name))
        if self._unmatched:
            count = Text("deletion(s)", "[Löschung|Löschungen]").counted(len(self._unmatched))
            notice = _UNMATCHED.format(name=name, count=count, example=self._unmatched[0])
            self._log(notice.then(_NO_PPNS if "PPN" in self._unmatched[0] else None))

    def _require_empty_list(self) -> None:
        """No records are an error, except in a sound update or later page."""
        if self._tally.damage:
            raise InputError(f"{self._tally.damage[0]}; no record could be read")
        is_list = (self._why_empty or self._syntax) and not +self._tally.left_out
        if is_list and (self._source.is_update or self._is_later_page):
            return
        reason = "no GND records"
        if self._syntax and self._syntax.has_records:
            content = "title records" if self._tally.left_out["other_records"] else "an empty list"
            reason += f": this seems to be {content} in {self._syntax.description}"
        raise InputError(self._why_empty or f"{self._source.name}: {reason}")

    def _log(self, *messages: Text) -> None:
        for message in () if self._is_quiet else messages:
            log.warning(message)
