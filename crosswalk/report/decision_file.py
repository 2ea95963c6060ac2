"""Reads the file that the pages save. `templates/decision_file.js` reads it by the same rules."""

from __future__ import annotations

import csv
import logging
import re
import time
from collections.abc import Iterator

from crosswalk.arguments import StrPath
from crosswalk.checks.finding_identity import SEPARATOR
from crosswalk.errors import InputError
from crosswalk.files.archives import read_whole
from crosswalk.report.decisions import ON_FINDINGS, ON_SUGGESTIONS, Decision, Decisions, kinds
from crosswalk.text.fingerprint import as_key
from crosswalk.text.wording import Text

FORMAT_VERSION = 2
TITLE = f"# gnd-crosswalk decisions, format {FORMAT_VERSION}"
TITLE_PATTERN = r"# gnd-crosswalk decisions\W{1,9}format (\d{1,9})"
# Only the first and the last are read. The others are for people and their diffs.
COLUMNS = ("decision", "record", "heading", "about", "target", "text", "fingerprint")
FINGERPRINT_PATTERN = rf"[0-9a-f]{{16}}(?:{SEPARATOR}[0-9a-f]{{16}})*"

_DELIMITERS = "\t;,"  # A spreadsheet may save it with any.
_SPOILT = Text(
    "{path}, line {line}: no decision with a fingerprint, so it is passed over: {text}",
    "{path}, Zeile {line}: keine Entscheidung mit Fingerabdruck, daher übergangen: {text}",
)
_DISPUTED = Text(
    "{path}, lines {lines}: different decisions on {record}, which therefore stays open",
    "{path}, Zeilen {lines}: Zu {record} wurde unterschiedlich entschieden; der Fall bleibt offen",
)

log = logging.getLogger("crosswalk")

Layout = tuple[str, list[str]]  # The delimiter, and the titles of the columns.


def read_decisions(path: StrPath | None) -> Decisions:
    if not path:
        return Decisions()
    read_at, lines = time.time(), _lines(read_whole(path))
    layouts = [_layout_in(line) for line in lines]
    versions = [int(title[1]) for line in lines if (title := re.search(TITLE_PATTERN, line))]
    if any(map(str.strip, lines)) and not versions and not any(layouts):
        raise InputError(f"{path}: not a file of decisions, which has the line “{TITLE}”")
    if (version := max(versions, default=0)) > FORMAT_VERSION:
        raise InputError(f"{path}: format {version} needs a newer gnd-crosswalk")
    # Joined files have a row of titles each, and sorting may have moved it down.
    layout = next(filter(None, layouts), ("\t", list(COLUMNS)))
    decisions, other_lines, notices = [], [], []
    for number, (line, own_layout) in enumerate(zip(lines, layouts, strict=True), 1):
        layout = own_layout or layout
        if own_layout or re.search(TITLE_PATTERN, line) or not line.strip(f' "{_DELIMITERS}'):
            continue
        is_comment = line.lstrip(' "').startswith("#")
        if decision := _decision_in(line, layout, number):
            decisions.append(decision)
        else:
            other_lines.append(line)
            text = " ".join(line.split())[:120]
            notices += [] if is_comment else [_SPOILT.format(path=path, line=number, text=text)]
    notices += _disputes(Decisions(decisions), path)
    for notice in notices:
        log.warning(notice)
    return Decisions(decisions, list(dict.fromkeys(other_lines)), notices, read_at)


def _lines(content: bytes) -> list[str]:
    """A file's lines. Each part of a joined file may have its own encoding and byte-order mark."""
    if content.startswith((b"\xff\xfe", b"\xfe\xff")):
        content = content.decode("utf-16", "replace").encode()
    lines = []
    for line in content.splitlines():
        try:
            lines.append(line.decode())
        except UnicodeDecodeError:
            lines.append(line.decode("cp1252", "replace"))
    return [line.replace("\ufeff", "") for line in lines]


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter), [])]
    except csv.Error:
        return []


def _layout_in(line: str) -> Layout | None:
    for delimiter in _DELIMITERS if COLUMNS[-1] in line.lower() else ():
        titles = [x.lower() if x.lower() in COLUMNS else x for x in _cells(line, delimiter)]
        if COLUMNS[0] in titles and COLUMNS[-1] in titles:
            return delimiter, titles
    return None


def _decision_in(line: str, layout: Layout, number: int) -> Decision | None:
    delimiter, titles = layout
    cells = {}
    for index, cell in enumerate(_cells(line, delimiter)):
        title = "".join(titles[index : index + 1])
        cells[title if title and title not in cells else f"column {index + 1}"] = cell
    kind = cells.get("decision", "").lower()
    # A spreadsheet that splits at commas too moves the fingerprint into a later column.
    shaped = {title: x for title, x in cells.items() if re.fullmatch(FINGERPRINT_PATTERN, x)}
    with_letters = [title for title, cell in shaped.items() if not cell.isdigit()]
    is_in_place = "fingerprint" in shaped and ("fingerprint" in with_letters or not with_letters)
    columns = ["fingerprint"] if is_in_place else with_letters or list(shaped)
    if kind not in ON_FINDINGS + ON_SUGGESTIONS or len(columns) != 1:
        return None
    found = cells.pop(columns[0])
    cells = {title: cell for title, cell in cells.items() if cell}
    # In format 1, that of a suggestion could start with any digit.
    fingerprint = as_key(found) if kind in ON_SUGGESTIONS else found
    return Decision(kind, fingerprint, cells | {"decision": kind}, number)


def _disputes(decisions: Decisions, path: StrPath) -> Iterator[Text]:
    for some in decisions.by_fingerprint.values():
        if len(kinds(some)) > 1:
            names = (some[0].cells.get(title) for title in ("record", "heading", "about"))
            record = " ".join(filter(None, names)) or some[0].fingerprint
            lines = ", ".join(str(each.line) for each in some)
            yield _DISPUTED.format(path=path, lines=lines, record=record)
