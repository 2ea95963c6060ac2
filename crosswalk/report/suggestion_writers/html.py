"""A page on which suggestions are accepted or rejected."""

from __future__ import annotations

from typing import IO

from crosswalk.matching.suggestion import Suggestion
from crosswalk.model import PLACE, Tag
from crosswalk.records.edit import as_pica3
from crosswalk.report.page import Page, write_page
from crosswalk.report.suggestions import Contents


def write(contents: Contents, lang: str, stream: IO[bytes]) -> None:
    search = contents.search
    rows = (
        each.as_json(lang)
        | {
            "confidence": f"{each.confidence:.2f}",
            "fingerprint": each.fingerprint,
            "record": _record(each),
        }
        for each in contents.suggestions
    )
    page = Page("suggestions", lang, search.inputs, contents.notes, search.decisions)
    names = {each.code: each.name for each in search.settings.registry}
    write_page(page, rows, stream, summary=contents.summary, names=names)


def _record(suggestion: Suggestion) -> list[str]:
    """The lines of PICA3 that say which record an accepted field belongs to."""
    tag = Tag.PLACE_HEADING if suggestion.type == PLACE else Tag.SUBJECT_HEADING
    heading = as_pica3(tag, [("a", suggestion.heading or "")])
    return [f"005 T{suggestion.type}", f"035 gnd/{suggestion.gnd}" if suggestion.gnd else heading]
