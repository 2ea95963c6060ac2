"""SSSOM TSV: a header of YAML in comments, then a table of CURIEs."""

from __future__ import annotations

import csv
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import chain, islice

import yaml

from crosswalk.rdf.namespaces import PREFIXES
from crosswalk.records.linked.claims import Items, MappingClaim, MappingSide
from crosswalk.records.linked.grouping import syntax
from crosswalk.records.raw import (
    DamagedRecordError,
    Notify,
    UnusableFileError,
    require_within_limit,
)
from crosswalk.records.syntaxes.lines import split_lines

MAX_HEADER = 1 << 18
MAX_LINES_IN_A_ROW = 20

_REQUIRED = ("subject_id", "predicate_id", "object_id")
_NOTHING = "sssom:NoTermFound"

Lines = Iterator[tuple[int, str]]


def read(blocks: Iterable[bytes], notify: Notify) -> Items:
    texts = (line.decode(errors="replace").rstrip("\r") for line in split_lines(blocks))
    lines = ((number, text) for number, text in enumerate(texts, 1) if text.strip())
    prefixes, titles = _head(lines)
    for number, cells in _rows(lines, len(titles)):
        if len(cells) != len(titles):
            yield number, DamagedRecordError(f"expected {len(titles)} columns, not {len(cells)}")
        elif [cell.lower() for cell in cells] != titles:
            yield number, [_mapping(dict(zip(titles, cells, strict=True)), prefixes)]


def _head(lines: Lines) -> tuple[dict[str, str], list[str]]:
    header, titles, size = [], [], 0
    for _, line in lines:
        # A spreadsheet pads these lines with tabs, and may quote them.
        if not line.lstrip('"').startswith("#"):
            titles = _cells(line.lower())
            break
        if (size := size + len(line)) > MAX_HEADER:
            raise UnusableFileError(
                f"the header is longer than the limit of {MAX_HEADER >> 10} KiB"
            )
        header.append((_cells(line)[0] if line.startswith('"') else line.rstrip("\t"))[1:])
    if lacking := [title for title in _REQUIRED if title not in titles]:
        raise UnusableFileError(f"SSSOM needs the column {lacking[0]}, and tabs between columns")
    try:
        # Only text: BaseLoader builds no objects, and takes no prefix for true or null.
        metadata = yaml.load("\n".join(header), yaml.BaseLoader) or {}
        return PREFIXES | {k: v + "" for k, v in (metadata.get("curie_map") or {}).items()}, titles
    except (yaml.YAMLError, RecursionError, AttributeError, TypeError) as error:
        mark = getattr(error, "problem_mark", None)
        place = f", at line {mark.line + 1}" if mark else ""
        raise UnusableFileError(f"the header is no YAML with a curie_map{place}") from None


def _rows(lines: Lines, width: int) -> Iterator[tuple[int, list[str]]]:
    """A quoted cell may have line ends in it. A stray quote must not swallow the rows below."""
    ahead: deque[tuple[int, str]] = deque()
    while first := ahead.popleft() if ahead else next(lines, None):
        number, text = first
        cells = _cells(text)
        if text.count('"') % 2 and not _is_closed(text):
            ahead.extend(islice(lines, MAX_LINES_IN_A_ROW - len(ahead)))
            following = [line for _, line in ahead]
            taken = next((i for i, line in enumerate(following, 1) if line.count('"') % 2), 0)
            joined = "\n".join(chain([text], following[:taken]))
            require_within_limit(len(joined))
            is_one_row = _is_closed(joined) and len(_cells(joined)) == width
            cells = _cells(joined) if is_one_row else []
            for _ in range(taken if is_one_row else 0):
                ahead.popleft()
        if not text.lstrip("\ufeff").startswith("#"):
            yield number, cells


def _is_closed(text: str) -> bool:
    try:
        return bool(next(csv.reader([text], delimiter="\t", strict=True)))
    except csv.Error:
        return False


def _cells(text: str) -> list[str]:
    try:
        return [cell.strip() for cell in next(csv.reader([text], delimiter="\t"))]
    except csv.Error:
        return [text]


def _mapping(row: dict[str, str], prefixes: dict[str, str]) -> MappingClaim:
    def expanded(curie: str) -> str:
        prefix, _, local = curie.partition(":")
        return prefixes[prefix] + local if prefix in prefixes else curie

    def mapping_side(side: str) -> MappingSide:
        curie = row[f"{side}_id"]
        uri = "" if curie == _NOTHING else expanded(curie)
        is_compound = row.get(f"{side}_type") == "composed entity expression"
        return MappingSide(None if is_compound else uri, {"": row.get(f"{side}_label", "")})

    is_denied = row.get("predicate_modifier", "").lower() == "not"
    return MappingClaim(
        mapping_side("subject"),
        "not" if is_denied else expanded(row["predicate_id"]),
        mapping_side("object"),
    )


SYNTAX = syntax("SSSOM", read)
