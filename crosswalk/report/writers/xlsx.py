"""An Excel workbook in which every cell of a finding is text."""

from __future__ import annotations

from typing import IO

from crosswalk.checks.finding import OUTCOMES
from crosswalk.checks.rule import ERROR, INFO, WARNING
from crosswalk.report.contents import Contents
from crosswalk.report.notes import notes
from crosswalk.report.phrases import phrases
from crosswalk.report.sheet import columns, rows
from crosswalk.report.workbook import Cells, workbook


def write(report: Contents, lang: str, stream: IO[bytes]) -> None:
    say, summary = phrases(lang), report.summary
    counts = summary["by_severity"]
    # It opens on errors and warnings, if there are any. Its filter shows the infos.
    only = [say[ERROR], say[WARNING]] if counts[INFO] and (counts[ERROR] or counts[WARNING]) else []
    tables: list[list[Cells]] = [
        [
            [say["vocabulary"], *(say[outcome] for outcome in OUTCOMES)],
            *([code, *counts.values()] for code, counts in summary["by_vocabulary"].items()),
        ],
        [[say["rule"], say["count"]], *summary["by_rule"].items()],
        [[say["notes"]], *([note] for note in notes(report, lang))],
    ]
    with workbook(stream, len(report.findings)) as book:
        widths = list(columns(report).values())
        book.add_list(say["findings"].capitalize(), widths, rows(report, lang), only)
        book.add_tables(say["summary"], tables)
