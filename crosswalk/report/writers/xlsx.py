"""An Excel workbook in which every cell of a finding is text."""

from __future__ import annotations

import io
import tempfile
from typing import IO, Any

from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from crosswalk.checks.finding import OUTCOMES
from crosswalk.checks.rule import ERROR, INFO, WARNING
from crosswalk.errors import OutputError
from crosswalk.report.contents import Contents
from crosswalk.report.notes import notes
from crosswalk.report.phrases import phrases
from crosswalk.report.sheet import COLUMNS, rows
from crosswalk.text.escaping import printable

MAX_ROWS = 1_048_575


def write(report: Contents, lang: str, stream: IO[bytes]) -> None:
    if len(report.findings) > MAX_ROWS:
        raise OutputError(f"a sheet holds {MAX_ROWS:,} findings; use --ignore, or another format")
    try:
        with tempfile.TemporaryDirectory() as scratch:
            stream.write(_workbook(report, lang, scratch))
    except FileCreateError as error:
        raise OutputError(f"cannot use the temporary folder (see TMPDIR): {error}") from None


def _workbook(report: Contents, lang: str, scratch: str) -> bytes:
    say, packed = phrases(lang), io.BytesIO()
    with Workbook(packed, {"constant_memory": True, "tmpdir": scratch}) as book:
        title = book.add_format({"bold": True, "bottom": 1})
        text = book.add_format({"num_format": "@"})
        sheet = book.add_worksheet(say["findings"].capitalize())
        for column, width in enumerate(COLUMNS.values()):
            sheet.set_column(column, column, width)
        severities = [None, *(finding.severity for finding in report.findings)]
        # It opens on errors and warnings, if there are any. Its filter shows the infos.
        hides_infos = INFO in severities and not {ERROR, WARNING}.isdisjoint(severities)
        for row, cells in enumerate(rows(report, lang)):
            if hides_infos and severities[row] == INFO:
                sheet.set_row(row, options={"hidden": True})
            _write_row(sheet, row, cells, text if row else title)
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, len(report.findings), len(COLUMNS) - 1)
        if hides_infos:
            sheet.filter_column_list(0, [say[ERROR], say[WARNING]])
        sheet.ignore_errors({"number_stored_as_text": f"A1:Z{MAX_ROWS + 1}"})
        _summary(book.add_worksheet(say["summary"]), report, lang, title)
    return packed.getvalue()


def _summary(sheet: Any, report: Contents, lang: str, title: object) -> None:
    say, summary = phrases(lang), report.summary
    tables = [
        [
            [say["vocabulary"], *(say[outcome] for outcome in OUTCOMES)],
            *([code, *counts.values()] for code, counts in summary["by_vocabulary"].items()),
        ],
        [[say["rule"], say["count"]], *summary["by_rule"].items()],
        [[say["notes"]], *([note] for note in notes(report, lang))],
    ]
    sheet.set_column(0, 3, 22)
    row = 0
    for table in tables:
        for index, cells in enumerate([*table, []]):
            _write_row(sheet, row, cells, None if index else title)
            row += 1


def _write_row(sheet: Any, row: int, cells: Any, style: object) -> None:
    for column, cell in enumerate(cells):
        if isinstance(cell, int):
            sheet.write_number(row, column, cell, style)
        elif cell:
            # XlsxWriter would take text between these tags for markup of its own.
            text = f"{cell} " if cell.startswith("<r>") and cell.endswith("</r>") else cell
            sheet.write_string(row, column, printable(text), style)
