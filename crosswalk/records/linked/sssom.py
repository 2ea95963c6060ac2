"""SSSOM TSV: a table of CURIEs, with metadata in YAML above it or in a file beside it."""

from __future__ import annotations

import csv
import re
from collections import deque
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain, islice
from pathlib import Path

import yaml

from crosswalk.files.archives import open_file
from crosswalk.rdf.namespaces import PREFIXES
from crosswalk.records.decoding import marked_encoding
from crosswalk.records.linked.claims import Items, MappingClaim, MappingSide
from crosswalk.records.linked.grouping import syntax
from crosswalk.records.raw import (
    DamagedRecordError,
    Notify,
    Syntax,
    UnusableFileError,
    require_within_limit,
)
from crosswalk.records.syntaxes.lines import split_lines
from crosswalk.text.wording import Text

MAX_HEADER = 1 << 18
MAX_LINES_IN_A_ROW = 20

_REQUIRED = ("subject_id", "predicate_id", "object_id")
_OPTIONAL = ("subject_label", "object_label", "predicate_modifier", "subject_type", "object_type")
# What the metadata may set for the whole table, of all that is read here.
_PROPAGATED = ("subject_type", "object_type")
_NOTHING = "sssom:NoTermFound"
_NEEDS_NO_DECLARATION = ("http", "https", "urn", "sssom", "semapv", "linkml")
_CURIE = re.compile(r"[^\s:]++:\S*+")
_END_OF_FILE = "\0"  # Added to the text, to see whether its last line is finished.

Lines = Iterator[tuple[int, str]]


def _for_file(table: Path) -> Syntax:
    stem = re.sub(r"(\.sssom)?(\.tsv)?(\.gz|\.bz2|\.xz)?$", "", table.name, count=1)
    names = (stem + kind + suffix for kind in (".sssom", "") for suffix in (".yml", ".yaml"))
    return syntax("SSSOM", partial(read, beside=[table.with_name(name) for name in names]))


def read(blocks: Iterable[bytes], notify: Notify, beside: Iterable[Path] = ()) -> Items:
    marked = split_lines(chain(blocks, [_END_OF_FILE.encode()]))
    texts = (line.decode(errors="replace").rstrip("\r") for line in marked)
    lines = ((number, text) for number, text in enumerate(texts, 1) if text.strip())
    header, titles = _head(lines)
    file = None if header else next(filter(Path.is_file, beside), None)
    prefixes, defaults = _metadata(_text_of(file), file.name) if file else _metadata(header)
    used: set[str] = set()
    for number, cells, is_finished in _rows(lines, len(titles)):
        row = dict(zip(titles, cells, strict=False))
        if any(cells[len(titles) :]) or (
            len(cells) < len(titles) and not _lacks_only_empty_cells(row, titles, is_finished)
        ):
            yield number, DamagedRecordError(f"expected {len(titles)} columns, not {len(cells)}")
        elif [cell.lower() for cell in row.values()] != titles:
            used.update(row[title].partition(":")[0] for title in _REQUIRED if ":" in row[title])
            yield number, [_mapping(defaults | {k: v for k, v in row.items() if v}, prefixes)]
    if undeclared := used.difference(prefixes, _NEEDS_NO_DECLARATION):
        notice = Text(
            "no curie_map declares {names}; such a prefix works only if it is a source code",
            "In der curie_map fehlt {names}; ein solches Präfix muss der Code einer Quelle sein",
        )
        notify(notice.format(names=", ".join(sorted(undeclared)[:10])[:200]))


def _lacks_only_empty_cells(row: dict[str, str], titles: list[str], is_finished: bool) -> bool:
    """A row is also short if it has lost a tab, or if the file is cut off in it."""
    may_be_cut = not is_finished and any(x in _REQUIRED + _OPTIONAL for x in titles[len(row) - 1 :])
    return not may_be_cut and all(_CURIE.fullmatch(row.get(title, "")) for title in _REQUIRED)


def _text_of(path: Path) -> str:
    with open_file(path) as file:
        content = file.read(MAX_HEADER + 1)
    if len(content) > MAX_HEADER:
        raise UnusableFileError(f"{path.name} is longer than the limit of {MAX_HEADER >> 10} KiB")
    return content.decode(marked_encoding(content) or "utf-8", "replace")


def _head(lines: Lines) -> tuple[str, list[str]]:
    header, titles, size = [], [], 0
    for _, line in lines:
        # A spreadsheet pads these lines with tabs, and may quote them.
        if not line.lstrip('"').startswith("#"):
            titles = _cells(line.lower().rstrip(f"\t{_END_OF_FILE}"))
            break
        if (size := size + len(line)) > MAX_HEADER:
            raise UnusableFileError(
                f"the header is longer than the limit of {MAX_HEADER >> 10} KiB"
            )
        header.append((_cells(line)[0] if line.startswith('"') else line.rstrip("\t"))[1:])
    if lacking := [title for title in _REQUIRED if title not in titles]:
        raise UnusableFileError(f"SSSOM needs the column {lacking[0]}, and tabs between columns")
    return "\n".join(header), titles


def _metadata(text: str, name: str = "the header") -> tuple[dict[str, str], dict[str, str]]:
    """The namespaces by prefix, and the values that are set for the whole table."""
    try:
        # Only text: BaseLoader builds no objects, and takes no prefix for true or null.
        metadata = yaml.load(text, yaml.BaseLoader) or {}
        prefixes = {k: v + "" for k, v in (metadata.get("curie_map") or {}).items()}
        return PREFIXES | prefixes, {slot: metadata.get(slot, "") + "" for slot in _PROPAGATED}
    except (yaml.YAMLError, RecursionError, AttributeError, TypeError) as error:
        mark = getattr(error, "problem_mark", None)
        place = f", at line {mark.line + 1}" if mark else ""
        raise UnusableFileError(f"{name} is no YAML with a curie_map{place}") from None


def _rows(lines: Lines, width: int) -> Iterator[tuple[int, list[str], bool]]:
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
            is_one_row = _is_closed(joined) and len(_cells(joined)) <= width
            cells = _cells(joined) if is_one_row else []
            for _ in range(taken if is_one_row else 0):
                ahead.popleft()
        if not text.lstrip("\ufeff").startswith("#"):
            yield number, cells, not text.endswith(_END_OF_FILE)


def _is_closed(text: str) -> bool:
    try:
        return bool(next(csv.reader([text.rstrip(_END_OF_FILE)], delimiter="\t", strict=True)))
    except csv.Error:
        return False


def _cells(text: str) -> list[str]:
    text = text.rstrip(_END_OF_FILE)
    try:
        return [cell.strip() for cell in next(csv.reader([text], delimiter="\t"))]
    except csv.Error:
        return [text]


def _mapping(row: dict[str, str], prefixes: dict[str, str]) -> MappingClaim:
    def expanded(curie: str) -> str:
        prefix, _, local = curie.partition(":")
        return prefixes[prefix] + local if prefix in prefixes else curie

    def mapping_side(side: str) -> MappingSide:
        curie = row.get(f"{side}_id", "")
        uri = "" if curie == _NOTHING else expanded(curie)
        is_compound = row.get(f"{side}_type") == "composed entity expression"
        return MappingSide(None if is_compound else uri, {"": row.get(f"{side}_label", "")})

    is_denied = row.get("predicate_modifier", "").lower() == "not"
    return MappingClaim(
        mapping_side("subject"),
        "not" if is_denied else expanded(row.get("predicate_id", "")),
        mapping_side("object"),
    )


SYNTAX = syntax("SSSOM", read)._replace(for_file=_for_file)
