"""The result of `suggest`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from crosswalk.arguments import checked
from crosswalk.display.table import Table, to_frame
from crosswalk.files.output import Output
from crosswalk.matching.suggestion import SUGGESTION_KEYS, Suggestion
from crosswalk.records.tally import Tally
from crosswalk.report import writers
from crosswalk.report.suggestions_document import SuggestionDetails, SuggestionsDocument

if TYPE_CHECKING:
    import pandas


class Suggestions(list[Suggestion]):
    """The list that `Concordance.suggest` gives. The most confident come first."""

    def __init__(
        self, suggestions: Iterable[Suggestion], tally: Tally, details: SuggestionDetails
    ) -> None:
        super().__init__(suggestions)
        self.tally = tally
        self._details = details

    @property
    def summary(self) -> dict[str, Any]:
        """The counts, as in the JSON."""
        details, counts = self._details, Counter(each.vocabulary for each in self)
        return {
            "records": self.tally.records,
            "skipped_records": self.tally.skipped_records,
            "complete": self.tally.is_complete,
            "suggestions": len(self),
            "by_vocabulary": {code: counts[code] for code in details.origins},
            "min_confidence": details.min_confidence,
            "below_min_confidence": details.unlikely,
            "dismissed": details.dismissed,
        }

    @checked
    def write(
        self,
        output: Output = None,
        *,
        to: str | None = None,
        lang: str = "en",
        limit: int | None = None,
    ) -> str | None:
        """Write the suggestions. With no `output`, return them as text.

        `to` is "text", "json", "html", "xlsx" or "sssom". `output`, `lang`, `limit` and the errors
        are as in `Report.write`.
        """
        document = SuggestionsDocument(self, self.tally, self.summary, self._details, lang, limit)
        return writers.write(document, output, to, writers.SUGGESTION_FORMATS)

    def to_frame(self) -> pandas.DataFrame:
        """Return the suggestions as a data frame. Raises `MissingExtraError` without pandas."""
        return to_frame([each.as_json().values() for each in self], SUGGESTION_KEYS)

    def _repr_html_(self) -> str:
        columns = ("heading", "vocabulary", "label", "confidence", "evidence")
        rows = [
            (s.heading, s.vocabulary, s.label, s.confidence, " ".join(s.evidence)) for s in self
        ]
        return Table(rows, columns, "Suggestions")._repr_html_()
