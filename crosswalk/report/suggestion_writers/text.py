"""For a terminal: the counts, then the suggestions."""

from __future__ import annotations

from collections.abc import Iterator
from typing import IO

from crosswalk.files.output import as_text
from crosswalk.report.phrases import phrases
from crosswalk.report.suggestions import Contents
from crosswalk.text.escaping import printable
from crosswalk.text.wording import columns, number


def write(contents: Contents, lang: str, stream: IO[bytes]) -> None:
    with as_text(stream) as out:
        out.writelines(f"{printable(line)}\n" for line in _lines(contents, lang))


def _lines(contents: Contents, lang: str) -> Iterator[str]:
    say, summary = phrases(lang), contents.summary
    yield " · ".join(
        f"{say[key]}: {number(summary[key], lang)}" for key in ("records", "suggestions")
    )
    counts = [[code, number(count, lang)] for code, count in summary["by_vocabulary"].items()]
    yield from ["", *columns([[say["vocabulary"], say["count"]], *counts], range(1, 2))]
    yield from ["", *contents.notes]
    shown = contents.suggestions[: contents.limit]
    for each in shown:
        record = " ".join(filter(None, (each.gnd, each.heading)))
        yield from ["", f"{each.confidence:.2f}  {record} → {each.vocabulary} {each.label}"]
        yield from (f"  {say['evidence']:10} {ground.say(lang)}" for ground in each.grounds)
        yield f"  {say['field']:10} {each.field}"
    if not contents.suggestions:
        yield from ["", say["no_suggestions"]]
    if hidden := len(contents.suggestions) - len(shown):
        yield from ["", say["more_suggestions"].format(count=number(hidden, lang))]
