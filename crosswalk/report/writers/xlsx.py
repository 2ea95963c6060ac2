"""An Excel workbook in which text stays text."""

from __future__ import annotations

import io
import tempfile
from collections.abc import Sequence
from typing import IO, Any

from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from crosswalk.errors import OutputError
from crosswalk.report.document import Document
from crosswalk.text.escaping import printable

MAX_ROWS = 1_048_575


def write(document: Document, stream: IO[bytes]) -> None:
    if len(document) > MAX_ROWS:
        raise OutputError(f"a sheet holds {MAX_ROWS:,} rows; leave some out, or use another format")
    packed = io.BytesIO()
    try:
        with (
            tempfile.TemporaryDirectory() as scratch,
            Workbook(packed, {"constant_memory": True, "tmpdir": scratch}) as book,
        ):
            title = book.add_format({"bold": True, "bottom": 1})
            _add_list(book, document, title)
            _add_summary(book, document, title)
    except FileCreateError as error:
        raise OutputError(f"cannot use the temporary folder (see TMPDIR): {error}") from None
    stream.write(packed.getvalue())


def _add_list(book: Any, document: Document, title: object) -> None:
    sheet, row = book.add_worksheet(document.say[document.name].capitalize()), 0
    text = book.add_format({"num_format": "@"})
    widths, shown = document.columns().values(), document.sheet_filter()
    for column, width in enumerate(widths):
        sheet.set_column(column, column, width)
    for row, cells in enumerate(document.sheet_rows()):
        if row and shown and cells[0] not in shown:
            sheet.set_row(row, options={"hidden": True})
        _write_row(sheet, row, cells, text if row else title)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, row, len(widths) - 1)
    if shown:
        sheet.filter_column_list(0, shown)
    sheet.ignore_errors({"number_stored_as_text": f"A1:Z{MAX_ROWS + 1}"})


def _add_summary(book: Any, document: Document, title: object) -> None:
    sheet, row = book.add_worksheet(document.say["summary"]), 0
    sheet.set_column(0, 3, 22)
    lines = document.say["notes"], document.gnd_state(), *document.notes()
    notes = [[line] for line in lines if line]
    for table in (*document.tables(for_terminal=False), notes):
        for index, cells in enumerate([*table, []]):
            _write_row(sheet, row, cells, None if index else title)
            row += 1


def _write_row(sheet: Any, row: int, cells: Sequence[str | float | None], style: object) -> None:
    for column, cell in enumerate(cells):
        if isinstance(cell, int | float):
            sheet.write_number(row, column, cell)
        elif cell:
            # XlsxWriter would take text between these tags for markup of its own.
            text = f"{cell} " if cell.startswith("<r>") and cell.endswith("</r>") else cell
            sheet.write_string(row, column, printable(text), style)
