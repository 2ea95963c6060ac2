"""CSV as a German Excel opens it: semicolons, and a byte-order mark to announce UTF-8."""

from __future__ import annotations

import csv
from typing import IO

from crosswalk.output import as_text, spreadsheet_cell
from crosswalk.report.report import Report
from crosswalk.report.sheet import rows


def write(report: Report, lang: str, stream: IO[bytes]) -> None:
    with as_text(stream) as out:
        out.write("\ufeff")
        csv.writer(out, delimiter=";").writerows(
            [spreadsheet_cell(cell, guard_numbers=True) for cell in row]
            for row in rows(report, lang)
        )
