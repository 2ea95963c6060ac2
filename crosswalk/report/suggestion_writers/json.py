"""For programs, with one suggestion a line. Later releases only add keys."""

from __future__ import annotations

from typing import IO

from crosswalk.report.suggestions import Contents
from crosswalk.report.writers.json import write_lists

SCHEMA = 1


def write(contents: Contents, lang: str, stream: IO[bytes]) -> None:
    suggestions = (each.as_json(lang) for each in contents.suggestions)
    lists = {"inputs": contents.search.inputs, "suggestions": suggestions}
    write_lists(SCHEMA, contents.summary, lists, stream)
