"""Suggestions, as the writers take them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from crosswalk.matching.suggestion import Suggestion
from crosswalk.matching.summaries import ComparedConcepts
from crosswalk.model import PLACE, Tag
from crosswalk.records.edit import as_pica3
from crosswalk.records.tally import Tally
from crosswalk.report.document import Document, HtmlRow, RunDetails, SummaryTable, TextEntry
from crosswalk.resolver.concept import Origin
from crosswalk.settings import Settings
from crosswalk.text.wording import decimal

_COLUMNS = {
    "gnd": 13,
    "heading": 30,
    "vocabulary": 12,
    "label": 32,
    "confidence": 12,
    "evidence": 80,
    "field": 70,
    "target": 45,
}


@dataclass(frozen=True, kw_only=True)
class SuggestionDetails(RunDetails):
    """The circumstances of a search for suggestions."""

    settings: Settings
    origins: dict[str, Origin]  # Of each vocabulary that was searched.
    min_confidence: float
    unlikely: int  # The suggestions that are below `min_confidence`.
    dismissed: int
    concepts: dict[str, ComparedConcepts]  # By fingerprint.


class SuggestionsDocument(Document):
    """`Suggestions` that are being written."""

    name = "suggestions"
    totals = ("records", "suggestions")
    run: SuggestionDetails

    def __init__(
        self,
        suggestions: list[Suggestion],
        tally: Tally,
        summary: dict[str, Any],
        run: SuggestionDetails,
        lang: str,
        limit: int | None,
    ) -> None:
        super().__init__(summary, run, lang, limit)
        self.suggestions, self.tally = suggestions, tally

    def __len__(self) -> int:
        return len(self.suggestions)

    def notes(self) -> list[str]:
        run = self.run
        lines = [
            self.say["note_searched"].format(
                source=origin.source,
                name=run.vocabulary_names[code],
                date=origin.time[:10],
            )
            for code, origin in run.origins.items()
        ]
        lines += self._counted(
            "note_below", run.unlikely, least=decimal(str(run.min_confidence), self.lang)
        )
        lines += self._decision_notes(each.fingerprint for each in self.suggestions)
        return lines + self._input_notes(self.tally)

    def tables(self, *, for_terminal: bool) -> list[SummaryTable]:
        titles = self.say["vocabulary"], self.say["count"]
        return [[titles, *self.summary["by_vocabulary"].items()]]

    def json_keys(self) -> dict[str, Iterable[object]]:
        return {"suggestions": (each.as_json(self.lang) for each in self.suggestions)}

    def columns(self) -> dict[str, int]:
        return _COLUMNS | {"categories": 16}

    def cells(self) -> Iterator[Mapping[str, Any]]:
        separator = "; " if self.lang == "de" else " "  # German has no sentences there.
        values = (each.as_json(self.lang) for each in self.suggestions)
        return (
            each
            | {
                "evidence": separator.join(each["evidence"]),
                "categories": "; ".join(each["categories"]),
            }
            for each in values
        )

    def page(self) -> tuple[Iterable[HtmlRow], dict[str, object]]:
        shares = sorted({f"{each.confidence:.2f}" for each in self.suggestions})
        return map(self._page_row, self.suggestions), {
            "shares": {
                share: self.say["at_least"].format(share=decimal(share, self.lang))
                for share in shares[1:]
            },
        }

    def _page_row(self, suggestion: Suggestion) -> HtmlRow:
        cells = suggestion.as_json(self.lang) | {
            "confidence": f"{suggestion.confidence:.2f}",
            "fingerprint": suggestion.fingerprint,
            "record": _record(suggestion),
        }
        concepts = self.run.concepts.get(suggestion.fingerprint, ComparedConcepts())
        return HtmlRow(cells, suggestion.categories, concepts)

    def text(self) -> tuple[list[TextEntry], list[str]]:
        if not self.suggestions:
            return [], [self.say["no_suggestions"]]
        entries = list(map(self._entry, self.suggestions[: self.limit]))
        return entries, self._counted("more_suggestions", len(self) - len(entries))

    def _entry(self, suggestion: Suggestion) -> TextEntry:
        record = " ".join(filter(None, (suggestion.gnd, suggestion.heading)))
        title = f"{record} → {suggestion.vocabulary} {suggestion.label}"
        evidence = (("evidence", ground.say(self.lang)) for ground in suggestion.grounds)
        details = [*evidence, ("field", suggestion.field)]
        return TextEntry(decimal(f"{suggestion.confidence:.2f}", self.lang), title, None, details)


def _record(suggestion: Suggestion) -> list[str]:
    """The lines of PICA3 that say which record an accepted field belongs to."""
    tag = Tag.PLACE_HEADING if suggestion.type == PLACE else Tag.SUBJECT_HEADING
    heading = as_pica3(tag, [("a", suggestion.heading or "")])
    return [f"005 T{suggestion.type}", f"035 gnd/{suggestion.gnd}" if suggestion.gnd else heading]
