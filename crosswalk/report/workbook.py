"""An Excel workbook in which text stays text."""

from __future__ import annotations

import io
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import IO, Any

from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from crosswalk.errors import OutputError
from crosswalk.text.escaping import printable

MAX_ROWS = 1_048_575

Cells = Sequence[str | float | None]


class Book:
    def __init__(self, book: Any) -> None:
        self._book = book
        self._title = book.add_format({"bold": True, "bottom": 1})
        self._text = book.add_format({"num_format": "@"})

    def add_list(
        self, name: str, widths: list[int], rows: Iterable[Cells], only: Sequence[str] = ()
    ) -> None:
        """The titles come first. The filter shows `only` these values of the first column."""
        sheet, row = self._book.add_worksheet(name), 0
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        for row, cells in enumerate(rows):
            if row and only and cells[0] not in only:
                sheet.set_row(row, options={"hidden": True})
            _write_row(sheet, row, cells, self._text if row else self._title)
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, row, len(widths) - 1)
        if only:
            sheet.filter_column_list(0, list(only))
        sheet.ignore_errors({"number_stored_as_text": f"A1:Z{MAX_ROWS + 1}"})

    def add_tables(self, name: str, tables: Iterable[Sequence[Cells]]) -> None:
        """One below the other, each with its titles first."""
        sheet, row = self._book.add_worksheet(name), 0
        sheet.set_column(0, 3, 22)
        for table in tables:
            for index, cells in enumerate([*table, []]):
                _write_row(sheet, row, cells, None if index else self._title)
                row += 1


@contextmanager
def workbook(stream: IO[bytes], rows: int) -> Iterator[Book]:
    if rows > MAX_ROWS:
        raise OutputError(f"a sheet holds {MAX_ROWS:,} rows; leave some out, or use another format")
    packed = io.BytesIO()
    try:
        with (
            tempfile.TemporaryDirectory() as scratch,
            Workbook(packed, {"constant_memory": True, "tmpdir": scratch}) as book,
        ):
            yield Book(book)
    except FileCreateError as error:
        raise OutputError(f"cannot use the temporary folder (see TMPDIR): {error}") from None
    stream.write(packed.getvalue())


def _write_row(sheet: Any, row: int, cells: Cells, style: object) -> None:
    for column, cell in enumerate(cells):
        if isinstance(cell, int | float):
            sheet.write_number(row, column, cell)
        elif cell:
            # XlsxWriter would take text between these tags for markup of its own.
            text = f"{cell} " if cell.startswith("<r>") and cell.endswith("</r>") else cell
            sheet.write_string(row, column, printable(text), style)
