"""Text for a terminal: the summary first, then the entries."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from typing import IO

import click

from crosswalk.files.output import as_text
from crosswalk.report.document import Document, TextEntry
from crosswalk.text.escaping import printable
from crosswalk.text.wording import columns, number

_COLOURS = {"error": "red", "warning": "yellow", "info": "blue"}

Style = Callable[..., str]


def write(document: Document, stream: IO[bytes]) -> None:
    has_colour = stream.isatty() and not os.environ.get("NO_COLOR")
    style = click.style if has_colour else lambda text, **_: text
    entries, closing = document.text()
    with as_text(stream) as out:
        out.writelines(f"{line}\n" for line in _summary(document, style))
        for entry in entries:
            out.writelines(f"{line}\n" for line in _entry(entry, document.say, style))
        out.writelines(f"\n{line}\n" for line in closing)


def _summary(document: Document, style: Style) -> Iterator[str]:
    say, summary, lang = document.say, document.summary, document.lang
    totals = (f"{say[key]}: {number(summary[key], lang)}" for key in document.totals)
    yield style(" · ".join(totals), bold=True)
    yield from filter(None, [document.gnd_state()])
    for table in document.tables(for_terminal=True):
        cells = [
            [printable(x) if isinstance(x, str) else number(x, lang) for x in r] for r in table
        ]
        first_count = sum(isinstance(cell, str) for cell in table[-1])
        titles, *rows = columns(cells, range(first_count, len(table[0])))
        yield from ["", style(titles, bold=True), *rows] if rows else []
    if notes := document.notes():
        yield from ["", *map(printable, notes)]


def _entry(entry: TextEntry, say: dict[str, str], style: Style) -> Iterator[str]:
    label = style(entry.label, bold=True)
    if entry.severity:
        label = f"{style(say[entry.severity], fg=_COLOURS[entry.severity], bold=True)} {label}"
    yield f"\n{label}  {printable(entry.title)}"
    if entry.message:
        yield f"  {printable(entry.message)}"
    for key, value in entry.details:
        if value:
            yield f"  {style(say[key].ljust(10), dim=True)} {printable(value)}"
