"""Cuts tab-separated text into cells. `csv` limits their size and hides stray quotes."""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

from crosswalk.records.raw import DamagedRecordError, require_within_limit

MAX_LINES_IN_A_ROW = 10_000

_CELL = re.compile(
    r'\t(?:"(?P<quoted>(?:[^"]++|"")*+)(?:" *+(?=\t|\Z)|(?P<open>\Z))|(?P<plain>[^\t]*+))'
)


class TableLine(NamedTuple):
    """One line of a table, without its line end."""

    number: int
    text: str
    is_finished: bool  # False if the file ends in it, and so may be cut off.


class TableLines:
    """The lines of a table, of which one row may take several."""

    def __init__(self, lines: Iterator[TableLine]) -> None:
        self._lines = lines
        self._ahead: deque[TableLine] = deque()

    def __iter__(self) -> Iterator[TableLine]:
        while line := self._ahead.popleft() if self._ahead else next(self._lines, None):
            yield line

    def row_from(
        self, line: TableLine, width: int, is_row: Callable[[list[str]], bool]
    ) -> list[str]:
        """The cells of the row that starts in this line. `is_row` knows one by its cells."""
        if '"' not in line.text:
            return plain_cells(line.text)
        cells, plain = quoted_cells(line.text), plain_cells(line.text)
        if cells is not None:  # Two stray quotes in one line would join the cells between them.
            return plain if len(cells) < len(plain) == width else cells
        if cells := self._joined(line, width, is_row):
            return cells
        if len(plain) == width and line.is_finished:
            return plain
        raise DamagedRecordError("a quote is not closed")

    def _joined(
        self, line: TableLine, width: int, is_row: Callable[[list[str]], bool]
    ) -> list[str]:
        """The cells of a row with line ends in a quoted cell. Empty if that would swallow rows."""
        self._ahead.extend(islice(self._lines, MAX_LINES_IN_A_ROW - len(self._ahead)))
        text, rows = line.text, int(is_row(plain_cells(line.text)))
        for taken, following in enumerate(self._ahead, 1):
            text += f"\n{following.text}"
            require_within_limit(len(text))
            if (rows := rows + is_row(plain_cells(following.text))) > 1:
                break
            if following.text.count('"') % 2:  # Only an odd number of quotes can end the cell.
                if not (cells := quoted_cells(text)) or len(cells) > width:
                    break
                for _ in range(taken):
                    self._ahead.popleft()
                return cells
        return []


def plain_cells(text: str) -> list[str]:
    return [cell.strip() for cell in text.split("\t")]


def quoted_cells(text: str) -> list[str] | None:
    """The cells, or None if a quote is not closed. Quotes around a part of a cell are its text."""
    cells = list(_CELL.finditer(f"\t{text}"))
    if any(x["open"] is not None or "\n" in (x["plain"] or "") for x in cells):
        return None
    return [(x["plain"] or (x["quoted"] or "").replace('""', '"')).strip() for x in cells]
