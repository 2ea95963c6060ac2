"""Streams the records of all inputs through a function, a batch at a time."""

from __future__ import annotations

import logging
from collections import Counter
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain, groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

from crosswalk.display.progress import progress_bars
from crosswalk.errors import InputError, OutputError
from crosswalk.files.workers import ordered_map, slices
from crosswalk.model import ENDED, NOWHERE, Location, NeededParts, Record
from crosswalk.records import marc, pica
from crosswalk.records.batch_spool import BatchSpool, repacked
from crosswalk.records.batches import Batch, BatchMaker
from crosswalk.records.detection import syntaxes_in
from crosswalk.records.interpreter import Interpreted, Interpreter, Parsed, as_pica
from crosswalk.records.linked import interpreter as linked
from crosswalk.records.packed import Skip
from crosswalk.records.raw import DELETED, REDIRECTED, DamagedRecordError, LinkedConcept, Syntax
from crosswalk.records.sources import InputSource
from crosswalk.records.tally import RECORDS, Tally
from crosswalk.records.updates import RecordVersion, UpdateEffects, UpdateIndex, ids_of, version_of
from crosswalk.text.redaction import redact
from crosswalk.text.wording import Text

if TYPE_CHECKING:
    from crosswalk.records.gnd.current import CurrentGnd

T = TypeVar("T")

_FRAMES_AT_A_TIME = 50
_ENDINGS = {DELETED, REDIRECTED, "superseded"}

_UNCHANGED = Text("{name}: no record has changed", "{name}: Kein Datensatz hat sich geändert")
_EMPTY_PAGE = Text("{name}: an empty page", "{name}: Die Seite ist leer")
_UNMATCHED = Text(
    "{name}: no record of the input matches {count}, such as {example}.",
    "{name}: {count} ohne passenden Datensatz in der Eingabe, etwa {example}.",
)
_OUTDATED = Text(
    "{name}: passed over {count}, as a newer version came before and stays.",
    "{name}: {count} übergangen, da eine neuere Fassung vorausgeht und stehen bleibt.",
)
_PARTIAL = Text(
    "{name}: describes {count} only in part, which adds links and removes none.",
    "{name}: {count} nur teilweise beschrieben; das ergänzt Verlinkungen, entfernt aber keine.",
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
    effects: UpdateEffects
    result: T
    side_result: Any


class SideTask(NamedTuple):
    """Further work on the records of a pass, which saves a pass of its own."""

    consume: Callable[[list[Record]], Any]  # It may run in another process.
    collect: Callable[[Any, Tally], None]  # It gets each batch's result and counts.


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
    spool: BatchSpool | None = None  # Takes the place of the inputs that it has.
    side_task: SideTask | None = None
    skips: Mapping[str, Skip] = field(default_factory=dict)  # By the name of a dump.

    def map(
        self, consume: Callable[[list[Record]], T], need: NeededParts
    ) -> Iterator[tuple[T, Tally]]:
        """What `consume` makes of each batch of records, in order, and what the batch counted.

        `consume` may run in another process, and may get more records than `need` asks for.
        """
        updates = self._updates()
        passes_over = self.passes_over and not updates.concern_unlinked
        side = self.side_task
        read_batch = partial(
            _read_batch, self.interpreter, need, updates, consume, side and side.consume
        )
        unseen = set(self.interpreter.vocabularies)
        matched: set[str] = set()
        batches = self._batches(need if passes_over else None, range(len(self.sources)))
        with closing(self._inputs_then_updates(read_batch, batches)) as results:
            for index, own in groupby(results, key=lambda each: each.batch.source):
                source_log = _SourceLog(self.sources[index], self.is_quiet)
                for batch, vocabularies, effects, result, side_result in own:
                    unseen -= vocabularies
                    matched |= effects.matched
                    updates.outdated.update(effects.outdated)
                    unmatched = {x: why for x, why in effects.endings.items() if x not in matched}
                    batch = _with_unmatched(batch, unmatched)
                    source_log.add(batch, list(unmatched))
                    if side:
                        side.collect(side_result, batch.tally)
                    yield result, batch.tally
                    if batch.is_last:  # Before the next source can fail.
                        source_log.close(updates.partial[index])
        # A code that neither the registry nor the input knows is misspelt.
        for code in sorted(unseen):
            if not self.interpreter.registry.get(code):
                raise self.interpreter.registry.unknown(code)

    def spooled(self, *, is_parsed: bool) -> Reader:
        """Read the inputs now, and return a reader whose passes take a temporary copy of them.

        If that copy `is_parsed`, it takes longer to make and is quicker to read.
        """
        self.fetch()  # That may show bars of its own.
        has_updates = any(source.is_update for source in self.sources)
        need = NeededParts(unlinked=True) if self.passes_over and not has_updates else None
        maker, spool, count = BatchMaker(self.syntax, self.encoding, need), BatchSpool(), 0
        batches = maker.batches(x for x in enumerate(self.sources) if not maker.reads_packed(x[1]))
        with progress_bars() as show:
            for batch in ordered_map(repacked, batches, self.jobs) if is_parsed else batches:
                spool.add(batch)
                count += len(batch.frames) + batch.tally.records
                show(Text("reading records", "Datensätze lesen"), count, None)
        return replace(self, spool=spool)

    def reads_packed(self, source: InputSource) -> bool:
        return BatchMaker(self.syntax, self.encoding, None).reads_packed(source)

    @property
    def gnd_as_of(self) -> str | None:
        """How current the inputs are. None unless all of them are the DNB's dumps or their copy."""
        times = [source.gnd_as_of for source in self.sources if not source.is_update]
        return min(filter(None, times)) if all(times) else None

    @property
    def current_gnd(self) -> CurrentGnd | None:
        """The local copy of the GND, if that is an input and has been fetched."""
        return next((source.current for source in self.sources if source.current), None)

    @property
    def gnd_notices(self) -> list[Text]:
        """Why the local copy of the GND is less current than it should be."""
        return list(self.current_gnd.notices) if self.current_gnd else []

    def reread(self, raw: Any, location: Location, need: NeededParts) -> Record:
        """The record that had this `raw` and `location`, when it was read with the same `need`."""
        record, _ = _interpret(as_pica(raw, need), self.interpreter, need, location)
        assert record
        return record

    def fetch(self) -> None:
        """Downloads what is named by a URL now, and not when its turn comes."""
        for source in self.sources:
            source.fetch()

    def refuse_as_output(self, path: Path) -> None:
        """Raise if the path is an input. Only an earlier result in a folder may be replaced."""
        for source in self.sources:
            is_read = path.is_file() and source.includes(path)
            if is_read and (not source.is_folder or self._is_input(path, source)):
                raise OutputError(f"cannot write {path}: it is also an input")

    def _is_input(self, path: Path, folder: InputSource) -> bool:
        only_records = BatchMaker(self.syntax, self.encoding, None).passes_over_mappings(folder)
        syntaxes = syntaxes_in(str(path), self.syntax, self.encoding)
        return any(not each or each.has_records or not only_records for each in syntaxes)

    def _batches(self, need: NeededParts | None, indexes: Iterable[int]) -> Iterator[Batch]:
        maker, sources = BatchMaker(self.syntax, self.encoding, need, self.skips), self.sources
        if not self.spool:
            yield from maker.batches((index, sources[index]) for index in indexes)
            return
        for index in indexes:
            if index in self.spool:
                yield from (batch.without_unwanted(need) for batch in self.spool.batches(index))
            else:
                yield from maker.batches([(index, sources[index])])

    def _updates(self) -> UpdateIndex:
        """A first pass over the updates alone, to know which earlier records to leave out."""
        batches = self._batches(None, (i for i, each in enumerate(self.sources) if each.is_update))
        return UpdateIndex(chain.from_iterable(ordered_map(_versions, batches, self.jobs)))

    def _inputs_then_updates(
        self, read: Callable[[Batch], _BatchResult[T]], batches: Iterator[Batch]
    ) -> Generator[_BatchResult[T], None, None]:
        """New workers read the updates, once the inputs have shown which records are outdated."""
        for _, some in groupby(batches, key=lambda batch: self.sources[batch.source].is_update):
            yield from ordered_map(read, some, self.jobs)


def _versions(batch: Batch) -> list[RecordVersion]:
    return [
        version_of(parsed, (batch.source, batch.member, number))
        for number, _, parsed in _parse(batch, NeededParts(fields=True, revision=True))
        if parsed and not isinstance(parsed, DamagedRecordError)  # The second pass reports damage.
    ]


def _with_unmatched(batch: Batch, endings: dict[str, str]) -> Batch:
    """Counts deletions that have removed nothing as that, and no longer as deleted records."""
    if not endings:
        return batch
    left_out = batch.tally.left_out - Counter(endings.values())
    left_out["unmatched_deletions"] = len(endings)
    return batch._replace(tally=replace(batch.tally, left_out=left_out))


def _read_batch(
    interpreter: Interpreter,
    need: NeededParts,
    updates: UpdateIndex,
    consume: Callable[[list[Record]], T],
    consume_too: Callable[[list[Record]], Any] | None,
    batch: Batch,
) -> _BatchResult[T]:
    records, damage, left_out, effects = [], [], [], UpdateEffects()
    if has_updates := bool(updates):
        need = need._replace(fields=True, revision=True)
    for number, line, parsed in _parse(batch, need):
        if isinstance(parsed, DamagedRecordError):
            place = _location(batch, number, line).text
            damage.append(Text(*(redact(f"{each}: {parsed}") for each in place)))
            continue
        position = batch.source, batch.member, number
        if has_updates and parsed and (why := updates.apply(parsed, position, effects)):
            record, reasons = None, [why]
        else:
            location = _location(batch, number, line) if need.fields else NOWHERE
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
        damage_texts=damage,
        left_out=Counter(left_out),
    )
    vocabularies = set()
    if interpreter.vocabularies:
        vocabularies = {link.vocabulary for record in records for link in record.links}
    done = batch._replace(frames=[], tally=batch.tally + tally)
    return _BatchResult(
        done, vocabularies, effects, consume(records), consume_too and consume_too(records)
    )


def _interpret(
    parsed: Parsed, interpreter: Interpreter, need: NeededParts, location: Location
) -> Interpreted:
    if isinstance(parsed, LinkedConcept):
        return linked.interpret(parsed, interpreter, location)
    return interpreter.interpret(parsed, need, location)


def _location(batch: Batch, number: int, line: int | None) -> Location:
    return Location(batch.file, number if batch.syntax and batch.syntax.has_records else None, line)


def _parse(
    batch: Batch, need: NeededParts
) -> Iterator[tuple[int, int | None, Parsed | DamagedRecordError]]:
    """Parse a batch's frames. Taking some at a time through each step is a fifth faster."""
    tags = marc.tags_for(need) | pica.tags_for(need)
    for some in slices(batch.frames, _FRAMES_AT_A_TIME):
        assert batch.syntax  # Only a batch with no frames has none.
        numbers, lines, frames = zip(*some, strict=True)
        raw = [_or_damage(batch.syntax.parse, frame, tags) for frame in frames]
        yield from zip(numbers, lines, [_or_damage(as_pica, x, need) for x in raw], strict=True)


def _or_damage(step: Callable[..., T], item: object, option: object) -> T | DamagedRecordError:
    try:
        return item if isinstance(item, DamagedRecordError) else step(item, option)
    except DamagedRecordError as error:
        return error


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
            for damage in self._tally.damage_texts[self._reported :]:
                self._log(Text(damage.en, f"Nicht gelesen: {damage.de}"))
            self._reported = len(self._tally.damage_texts)

    def close(self, partial_records: int) -> None:
        name = self._source.name
        if not self._tally.records:
            self._require_empty_list()
            self._log((_UNCHANGED if self._source.is_update else _EMPTY_PAGE).format(name=name))
        for notice, number in (
            (_OUTDATED, self._tally.left_out["outdated"]),
            (_PARTIAL, partial_records),
        ):
            if number:
                self._log(notice.format(name=name, count=RECORDS.counted(number)))
        if self._unmatched:
            count = Text("deletion(s)", "[Löschung|Löschungen]").counted(len(self._unmatched))
            notice = _UNMATCHED.format(name=name, count=count, example=self._unmatched[0])
            self._log(notice.then(_NO_PPNS if "PPN" in self._unmatched[0] else None))

    def _require_empty_list(self) -> None:
        """Raise for a source with no records, unless it is a sound update or later page."""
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
