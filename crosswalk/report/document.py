"""What the writers need of a list of findings or of suggestions."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

from crosswalk.matching.summaries import ComparedConcepts, ConceptSummary
from crosswalk.records.tally import Tally
from crosswalk.report.decisions import Decisions
from crosswalk.report.phrases import phrases
from crosswalk.text.wording import Text, inflected, minute, number

SCHEMA = 1  # Of the JSON.

_DAMAGE_SHOWN = 5

# The titles, then rows in which the counts come last.
SummaryTable = Sequence[Sequence[str | int]]


class HtmlRow(NamedTuple):
    """One finding or suggestion on the HTML page."""

    cells: Mapping[str, str | Sequence[str] | None]
    categories: Sequence[str]
    concepts: ComparedConcepts


class TextEntry(NamedTuple):
    """One finding or suggestion on a terminal."""

    label: str  # Its rule or confidence.
    title: str
    message: str | None
    details: Sequence[tuple[str, str | None]]  # The key of a phrase, and a value if there is one.
    severity: str | None = None


@dataclass(frozen=True, kw_only=True)
class RunDetails:
    """The circumstances that a check and a search for suggestions both have."""

    date: str
    inputs: Sequence[str]
    vocabulary_names: Mapping[str, str]  # By source code.
    gnd_as_of: str | None = None  # As in `Reader`.
    gnd_notices: Sequence[Text] = ()
    decisions: Decisions = field(default_factory=Decisions)
    targets: Mapping[str, ConceptSummary] = field(default_factory=dict)  # Those named, by URI.


class Document(ABC):
    """The results of one run, in one language."""

    name: ClassVar[str]  # Of its template, its script and its sheet.
    totals: ClassVar[tuple[str, ...]]  # The keys of the summary that are shown first.

    def __init__(
        self, summary: dict[str, Any], run: RunDetails, lang: str, limit: int | None
    ) -> None:
        self.summary, self.run, self.lang, self.say = summary, run, lang, phrases(lang)
        self.limit = limit  # The most entries that a terminal lists.

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def notes(self) -> list[str]:
        """The lines that give the sources of the results, and say what they do not cover."""

    @abstractmethod
    def tables(self, *, for_terminal: bool) -> list[SummaryTable]: ...

    @abstractmethod
    def json_keys(self) -> Mapping[str, Iterable[object]]:
        """The keys of the JSON after `inputs`. Each has a dict, or the items of a list."""

    @abstractmethod
    def columns(self) -> dict[str, int]:
        """The keys of the JSON that a spreadsheet has, and how wide each is in characters."""

    @abstractmethod
    def cells(self) -> Iterator[Mapping[str, Any]]:
        """The values of each row of a spreadsheet, by the key of their column."""

    @abstractmethod
    def page(self) -> tuple[Iterable[HtmlRow], dict[str, object]]:
        """The rows of the HTML page, and the values for its template."""

    @abstractmethod
    def text(self) -> tuple[list[TextEntry], list[str]]:
        """The entries for a terminal, and the closing lines."""

    def gnd_state(self) -> str:
        """How current the GND is, and whether it should be more so. This stands above all else."""
        as_of = self.run.gnd_as_of
        sentences = [self.say["gnd_as_of"].format(time=minute(as_of))] if as_of else []
        return " · ".join(sentences + [self.say["gnd_has_gaps"]] * bool(self.run.gnd_notices))

    def sheet_filter(self) -> list[str]:
        """The values of the first column that a workbook opens on. With none, it shows all."""
        return []

    def sheet_rows(self) -> Iterator[list[Any]]:
        """A spreadsheet's row of titles, which in English are the keys, and then its other rows."""
        keys = self.columns()
        yield [key if self.lang == "en" else self.say[key] for key in keys]
        yield from ([cells[key] for key in keys] for cells in self.cells())

    def _counted(self, key: str, count: int, **values: object) -> list[str]:
        """A phrase with its count, unless that is zero."""
        return (
            [inflected(self.say[key], count).format(count=number(count, self.lang), **values)]
            if count
            else []
        )

    def _decision_notes(self, fingerprints: Iterable[str | None]) -> list[str]:
        dismissed = self._counted("note_dismissed", self.summary["dismissed"])
        pending = self._counted("note_pending", self.run.decisions.pending(fingerprints))
        return dismissed + pending + [each.say(self.lang) for each in self.run.decisions.notices]

    def _input_notes(self, tally: Tally) -> list[str]:
        places = (each.say(self.lang) for each in tally.damage_texts[:_DAMAGE_SHOWN])
        lines = self._counted("note_skipped", tally.skipped_records)
        lines += [self.say["note_damage"].format(place=place) for place in places]
        return lines + [each.say(self.lang) for each in (*tally.kept_copies, *self.run.gnd_notices)]
