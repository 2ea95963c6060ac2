"""A list of rows that shows as a table in a notebook, and needs no pandas to do so."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any, SupportsIndex, TypeVar, overload

from crosswalk.errors import ArgumentTypeError, MissingExtraError
from crosswalk.text.escaping import printable
from crosswalk.text.wording import Text, counted

if TYPE_CHECKING:
    import pandas

Row = TypeVar("Row", bound=tuple[Any, ...])

ROWS_SHOWN = 15


class Table(list[Row]):
    """A list of tuples, whose places are named in `columns`. A notebook shows it as a table."""

    def __init__(self, rows: Iterable[Row], columns: Sequence[str], title: str = "") -> None:
        super().__init__(rows)
        self.columns = tuple(columns)
        self._title = title

    @overload
    def __getitem__(self, index: SupportsIndex) -> Row: ...
    @overload
    def __getitem__(self, index: slice) -> Table[Row]: ...
    def __getitem__(self, index: SupportsIndex | slice) -> Row | Table[Row]:
        if isinstance(index, slice):
            return Table(super().__getitem__(index), self.columns, self._title)
        if isinstance(index, str):
            raise ArgumentTypeError(f"a Table takes a number or slice; try .to_frame()[{index!r}]")
        return super().__getitem__(index)

    def to_frame(self) -> pandas.DataFrame:
        """Return the rows as a data frame. Raises `MissingExtraError` without pandas."""
        return to_frame(self, self.columns)

    def _repr_html_(self) -> str:
        from html import escape

        def line(tag: str, cells: Iterable[object]) -> str:
            texts = (escape(printable(_shown(cell))) for cell in cells)
            row = "".join(f'<{tag} style="text-align:left">{text}</{tag}>' for text in texts)
            return f"<tr>{row}</tr>"

        title = f"<p><b>{escape(self._title)}</b></p>" if self._title else ""
        body = "".join(line("td", row) for row in self[:ROWS_SHOWN])
        rest = len(self) - ROWS_SHOWN
        more = f"<p>… and {counted(rest, 'more row(s)')}</p>" if rest > 0 else ""
        more = more if self else "<p>No rows.</p>"
        # The classes keep Jupyter from reading the dollar signs of PICA3 as mathematics.
        table = f'<table class="tex2jax_ignore mathjax_ignore">{line("th", self.columns)}{body}'
        return f"{title}{table}</table>{more}"


def _shown(cell: object) -> str:
    if type(cell) is tuple:
        return ", ".join(map(str, cell))
    return "" if cell is None else str(cell)


def to_frame(rows: Iterable[Iterable[Any]], columns: Sequence[str]) -> pandas.DataFrame:
    require_extra("pandas")
    import pandas

    return pandas.DataFrame(
        [[x.en if isinstance(x, Text) else x for x in row] for row in rows], columns=list(columns)
    )


def require_extra(library: str) -> None:
    if not find_spec(library):
        raise MissingExtraError(
            f"this needs {library}, which comes with the extra gnd-crosswalk[notebook]; "
            "in the project's folder, run: pip install '.[notebook]'"
        )
