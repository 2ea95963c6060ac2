"""The result of `suggest`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from crosswalk.display.table import Table, to_frame
from crosswalk.files.output import Output, choose_format, deliver
from crosswalk.matching.suggestion import SUGGESTION_KEYS, Suggestion
from crosswalk.records.tally import Tally
from crosswalk.report import suggestion_writers
from crosswalk.report.decisions import Decisions
from crosswalk.report.notes import damage_notes, decision_notes
from crosswalk.report.phrases import phrases
from crosswalk.resolver.facts import Origin
from crosswalk.settings import Settings
from crosswalk.text.wording import number

if TYPE_CHECKING:
    import pandas


class Search(NamedTuple):
    """The circumstances of a search for suggestions."""

    inputs: list[str]
    settings: Settings
    origins: dict[str, Origin]  # Of each vocabulary that was searched.
    min_confidence: float
    unlikely: int  # Left out by that.
    decisions: Decisions
    dismissed: int  # Left out by those.


class Suggestions(list[Suggestion]):
    """Made by `Concordance.suggest`. The most confident come first."""

    def __init__(self, suggestions: Iterable[Suggestion], tally: Tally, search: Search) -> None:
        super().__init__(suggestions)
        self.tally = tally
        self._search = search

    @property
    def summary(self) -> dict[str, Any]:
        """The counts, as in the JSON."""
        search, counts = self._search, Counter(each.vocabulary for each in self)
        return {
            "records": self.tally.records,
            "skipped_records": self.tally.skipped_records,
            "complete": self.tally.is_complete,
            "suggestions": len(self),
            "by_vocabulary": {code: counts[code] for code in search.origins},
            "min_confidence": search.min_confidence,
            "below_min_confidence": search.unlikely,
            "dismissed": search.dismissed,
        }

    def write(
        self,
        output: Output = None,
        *,
        to: str | None = None,
        lang: str = "en",
        limit: int | None = None,
    ) -> str | None:
        """Write to a path or stream; with neither, return the text. `limit` cuts only "text"."""
        format = choose_format(to, output, suggestion_writers.FORMATS)
        contents = Contents(self, self.summary, self._notes(lang), self._search, limit)
        write = partial(suggestion_writers.write, format, contents, lang)
        return deliver(output, write, is_binary=format == "xlsx")

    def to_frame(self) -> pandas.DataFrame:
        """One to a row, with the keys of the JSON as columns."""
        return to_frame([each.as_json().values() for each in self], SUGGESTION_KEYS)

    def _notes(self, lang: str) -> list[str]:
        say, search = phrases(lang), self._search
        lines = [
            say["note_searched"].format(source=source, date=as_of[:10])
            for source, as_of in search.origins.values()
        ]
        if search.unlikely:
            count = number(search.unlikely, lang)
            lines.append(say["note_below"].format(least=search.min_confidence, count=count))
        accepted = search.decisions.still_to_arrive(each.fingerprint for each in self)
        lines += decision_notes(search.dismissed, accepted, lang)
        return lines + damage_notes(self.tally, lang)

    def _repr_html_(self) -> str:
        columns = ("heading", "vocabulary", "label", "confidence", "evidence")
        rows = [
            (s.heading, s.vocabulary, s.label, s.confidence, " ".join(s.evidence)) for s in self
        ]
        return Table(rows, columns, "Suggestions")._repr_html_()


class Contents(NamedTuple):
    """What a writer is given."""

    suggestions: list[Suggestion]
    summary: dict[str, Any]
    notes: list[str]
    search: Search
    limit: int | None
