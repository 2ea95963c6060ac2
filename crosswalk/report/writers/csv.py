"""CSV as a German Excel opens it: semicolons, and a byte-order mark to announce UTF-8."""

from __future__ import annotations

import csv
from typing import IO

from crosswalk.files.output import as_text
from crosswalk.report.document import Document
from crosswalk.text.escaping import spreadsheet_cell


def write(document: Document, stream: IO[bytes]) -> None:
    with as_text(stream) as out:
        out.write("\ufeff")
        csv.writer(out, delimiter=";").writerows(
            [spreadsheet_cell(cell, guard_numbers=True) for cell in row]
            for row in document.sheet_rows()
        )
