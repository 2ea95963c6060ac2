"""An Excel workbook in which every cell but the confidence is text."""

from __future__ import annotations

from typing import IO

from crosswalk.report.phrases import phrases
from crosswalk.report.suggestions import Contents
from crosswalk.report.workbook import workbook

# The keys of the JSON, and how wide each is in characters.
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


def write(contents: Contents, lang: str, stream: IO[bytes]) -> None:
    say = phrases(lang)
    values = (each.as_json(lang) for each in contents.suggestions)
    joined = (each | {"evidence": " ".join(each["evidence"])} for each in values)
    rows = [[key if lang == "en" else say[key] for key in _COLUMNS]]
    rows += ([each[key] for key in _COLUMNS] for each in joined)
    with workbook(stream, len(contents.suggestions)) as book:
        book.add_list(say["suggestions"].capitalize(), list(_COLUMNS.values()), rows)
        counts = contents.summary["by_vocabulary"].items()
        notes = [[say["notes"]], *([note] for note in contents.notes)]
        book.add_tables(say["summary"], [[[say["vocabulary"], say["count"]], *counts], notes])
