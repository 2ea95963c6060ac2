"""CSV for programs: UTF-8, commas, one mapping a row."""

from __future__ import annotations

import csv
from typing import IO

from crosswalk.mapping.export import Export
from crosswalk.model import Mapping
from crosswalk.text.escaping import spreadsheet_cell


def write(export: Export, out: IO[str]) -> None:
    table = csv.writer(out)
    table.writerow(Mapping._fields)
    for description in export.descriptions:
        table.writerows(map(spreadsheet_cell, mapping) for mapping in description.mappings)
