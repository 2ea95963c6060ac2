"""SSSOM TSV: a table of CURIEs, with metadata in YAML above it or in a file beside it."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import yaml

from crosswalk.files.archives import open_file
from crosswalk.rdf.namespaces import PREFIXES
from crosswalk.records.decoding import marked_encoding
from crosswalk.records.linked.claims import Items, MappingClaim, MappingSide
from crosswalk.records.linked.grouping import syntax
from crosswalk.records.linked.tsv import TableLine, TableLines, plain_cells, quoted_cells
from crosswalk.records.raw import DamagedRecordError, Notify, Syntax, UnusableFileError
from crosswalk.records.syntaxes.lines import split_lines
from crosswalk.text.wording import Text

MAX_HEADER = 1 << 18

_REQUIRED = ("subject_id", "predicate_id", "object_id")
_OPTIONAL = ("subject_label", "object_label", "predicate_modifier", "subject_type", "object_type")
# What the metadata may set for the whole table, of all that is read here.
_PROPAGATED = ("subject_type", "object_type")
_NOTHING = "sssom:NoTermFound"
_NEEDS_NO_DECLARATION = ("http", "https", "urn", "sssom", "semapv", "linkml")
_CURIE = re.compile(r"[^\s:]++:\S*+")
_END_OF_FILE = "\0"  # Added to the text, to see whether its last line is finished.
# The first line of a header, at the end of a cell: the file before it had no last line end.
_GLUED_HEADER = re.compile(r"# ?(?:curie_map|license|(?:mapping|creator|sssom)_\w++):[^\t]*+\Z")

_COMMENT = Text("passed over the comment at line {line}", "Kommentar in Zeile {line} übergangen")
_UNDECLARED = Text(
    "no curie_map declares {names}; such a prefix works only if it is a source code",
    "In der curie_map fehlt {names}; ein solches Präfix muss der Code einer Quelle sein",
)


class _Table(NamedTuple):
    """What the rows of one table are read with."""

    titles: list[str]
    prefixes: dict[str, str]
    defaults: dict[str, str]

    def is_row(self, cells: list[str]) -> bool:
        return len(cells) == len(self.titles) or self._has_curies(cells)

    def row(self, cells: list[str], line: TableLine) -> dict[str, str]:
        """The cells by title. Empty ones may lack at the end, unless a tab or the rest is lost."""
        width, row = len(self.titles), dict(zip(self.titles, cells, strict=False))
        may_be_cut = not line.is_finished and any(
            title in _REQUIRED + _OPTIONAL for title in self.titles[len(row) - 1 :]
        )
        is_too_short = len(cells) < width and (may_be_cut or not self._has_curies(cells))
        if is_too_short or any(cells[width:]):
            raise DamagedRecordError(f"expected {width} columns, not {len(cells)}")
        if stray := [title for title in _REQUIRED if '"' in row[title]]:
            raise DamagedRecordError(f"{stray[0]} has a stray quote")
        return row

    def _has_curies(self, cells: list[str]) -> bool:
        row = dict(zip(self.titles, cells, strict=False))
        return all(_CURIE.fullmatch(row.get(title, "")) for title in _REQUIRED)


def _for_file(table: Path) -> Syntax:
    stem = re.sub(r"(\.sssom)?(\.tsv)?(\.gz|\.bz2|\.xz)?$", "", table.name, count=1)
    names = (stem + kind + suffix for kind in (".sssom", "") for suffix in (".yml", ".yaml"))
    return syntax("SSSOM", partial(read, beside=[table.with_name(name) for name in names]))


def read(blocks: Iterable[bytes], notify: Notify, beside: Iterable[Path] = ()) -> Items:
    """The mappings of each table in a file. Joined tables keep their own titles and metadata."""
    lines, table = TableLines(_lines(blocks)), _Table([], {}, {})
    header, header_line = "", 0  # The comments since the last row, and where they start.
    undeclared: set[str] = set()
    for line in lines:
        if _is_comment(line.text, table):
            header_line = header_line if header else line.number
            header += _without_mark(line.text)
            _require_short(len(header), "the header")
            continue
        titles = _titles(line, is_first=not table.titles)
        if header and re.search(r"(?m)^ *\w+:" if titles else r"(?m)^ *curie_map:", header):
            table = _Table(titles or table.titles, *_metadata(header, "the header", header_line))
            header = ""
        elif titles and titles != table.titles:  # Under repeated titles, a table goes on.
            file = next(filter(Path.is_file, beside), None)
            table = _Table(
                titles, *_metadata(_text_of(file), file.name) if file else (PREFIXES, {})
            )
        if header:
            notify(_COMMENT.format(line=header_line))
            header = ""
        if titles:
            continue
        try:
            row = table.row(lines.row_from(line, len(table.titles), table.is_row), line)
        except DamagedRecordError as error:
            yield line.number, error
            continue
        used = (row[title].partition(":")[0] for title in _REQUIRED if ":" in row[title])
        undeclared.update(prefix for prefix in used if prefix not in table.prefixes)
        values = table.defaults | {title: cell for title, cell in row.items() if cell}
        yield line.number, [_mapping(values, table.prefixes)]
    if not table.titles:
        raise UnusableFileError("SSSOM needs the column subject_id, and tabs between columns")
    if header:
        notify(_COMMENT.format(line=header_line))
    if undeclared := undeclared.difference(_NEEDS_NO_DECLARATION):
        notify(_UNDECLARED.format(names=", ".join(sorted(undeclared)[:10])[:200]))


def _lines(blocks: Iterable[bytes]) -> Iterator[TableLine]:
    for number, line in enumerate(split_lines(chain(blocks, [_END_OF_FILE.encode()])), 1):
        # Joined files have byte-order marks in the middle, and may lack a line end between them.
        text = line.decode(errors="replace").replace("\ufeff", "")
        is_finished, text = not text.endswith(_END_OF_FILE), text.rstrip(f"\r{_END_OF_FILE}")
        glued = _GLUED_HEADER.search(text) if "#" in text and "\t" in text else None
        parts = (text[: glued.start()], glued[0]) if glued else (text,)
        yield from (TableLine(number, part, is_finished) for part in parts if part.strip())


def _is_comment(text: str, table: _Table) -> bool:
    """Whether a line is a comment. Below the titles, "#MeToo" with enough cells is a row."""
    is_marked = text.startswith(("#", '"#'))
    return is_marked and (not table.titles or sum(map(bool, plain_cells(text))) < len(_REQUIRED))


def _without_mark(comment: str) -> str:
    """A comment's text, without the "#" and the tabs or quotes that a spreadsheet adds."""
    return (
        (quoted_cells(comment) or [comment[1:]])[0] if comment[0] == '"' else comment.rstrip("\t")
    )[1:] + "\n"


def _titles(line: TableLine, *, is_first: bool) -> list[str]:
    """The titles of the columns, if the line has them."""
    text = line.text.lower().rstrip("\t")
    titles = quoted_cells(text) or [] if "_id" in text else []
    lacking = [title for title in _REQUIRED if title not in titles]
    if len(lacking) > 1 and not is_first:
        return []
    if lacking:
        fault = f"SSSOM needs the column {lacking[0]}, and tabs between columns"
        raise UnusableFileError(f"line {line.number}: {fault}")
    if twice := [title for title in _REQUIRED + _OPTIONAL if titles.count(title) > 1]:
        raise UnusableFileError(f"line {line.number}: the column {twice[0]} occurs twice")
    return titles


def _require_short(size: int, name: str) -> None:
    if size > MAX_HEADER:
        raise UnusableFileError(f"{name} is longer than the limit of {MAX_HEADER >> 10} KiB")


def _text_of(path: Path) -> str:
    with open_file(path) as file:
        content = file.read(MAX_HEADER + 1)
    _require_short(len(content), path.name)
    return content.decode(marked_encoding(content) or "utf-8", "replace")


def _metadata(text: str, name: str, first_line: int = 1) -> tuple[dict[str, str], dict[str, str]]:
    """The namespaces by prefix, and the values that are set for the whole table."""
    try:
        # Only text: BaseLoader builds no objects, and takes no prefix for true or null.
        metadata = yaml.load(text, yaml.BaseLoader) or {}
        prefixes = {k: v + "" for k, v in (metadata.get("curie_map") or {}).items()}
        return PREFIXES | prefixes, {slot: metadata.get(slot, "") + "" for slot in _PROPAGATED}
    except (yaml.YAMLError, RecursionError, AttributeError, TypeError) as error:
        mark = getattr(error, "problem_mark", None)
        place = f", at line {mark.line + first_line}" if mark else ""
        raise UnusableFileError(f"{name} is no YAML with a curie_map{place}") from None


def _mapping(row: dict[str, str], prefixes: dict[str, str]) -> MappingClaim:
    def expanded(curie: str) -> str:
        prefix, _, local = curie.partition(":")
        return prefixes[prefix] + local if prefix in prefixes else curie

    def mapping_side(side: str) -> MappingSide:
        curie = row.get(f"{side}_id", "")
        uri = "" if curie == _NOTHING else expanded(curie)
        is_compound = row.get(f"{side}_type") == "composed entity expression"
        return MappingSide(None if is_compound else uri, {"": row.get(f"{side}_label", "")})

    # SSSOM has no other modifier than "Not". R and pandas write an empty cell as a word.
    is_denied = row.get("predicate_modifier", "").lower() not in ("", "na", "nan", "none")
    return MappingClaim(
        mapping_side("subject"),
        "not" if is_denied else expanded(row.get("predicate_id", "")),
        mapping_side("object"),
    )


SYNTAX = syntax("SSSOM", read)._replace(for_file=_for_file)
