"""The result of `diff` as text, JSON or CSV."""

from __future__ import annotations

import csv
from collections import Counter
from typing import IO

from crosswalk.files.output import as_text
from crosswalk.mapping.diff import KINDS, Change
from crosswalk.text.escaping import dump_json, printable, spreadsheet_cell


def write_changes(changes: list[Change], format: str, stream: IO[bytes]) -> None:
    counts = dict.fromkeys(KINDS, 0) | Counter(change.kind for change in changes)
    with as_text(stream) as out:
        if format == "json":
            out.write(f'{{"schema": 1,\n"summary": {dump_json(counts)},\n"changes": [')
            out.write(",".join(f"\n  {dump_json(change._asdict())}" for change in changes))
            out.write("\n]}\n")
        elif format == "csv":
            rows = ([spreadsheet_cell(cell) for cell in change] for change in changes)
            csv.writer(out).writerows([Change._fields, *rows])
        else:
            out.write(", ".join(f"{count:,} {kind}" for kind, count in counts.items()) + "\n")
            out.writelines(f"{printable(_line(change))}\n" for change in changes)


def _line(change: Change) -> str:
    concept = " ".join(filter(None, (change.gnd, change.heading)))
    values = " → ".join(filter(None, (change.old, change.new)))
    return f"{change.kind:<10}  {concept}  <{change.target}>  {values}"
