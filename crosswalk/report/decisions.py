"""An editor's decisions on findings and suggestions, in the file that the HTML pages save."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

from crosswalk.errors import InputError
from crosswalk.files.archives import read_whole
from crosswalk.settings import StrPath

FORMAT_VERSION = 1
TITLE = "# gnd-crosswalk decisions, format {version}"
# Only the first and the last are read. The others are for people and their diffs.
COLUMNS = ("decision", "record", "heading", "about", "target", "text", "fingerprint")

DONE, NO_FAULT, ACCEPTED, REJECTED = KINDS = ("done", "no-fault", "accepted", "rejected")

_TITLE = re.compile(TITLE.format(version=r"(\d{1,9})"))
_FINGERPRINT = re.compile(r"[0-9a-f]{16}")


class Decision(NamedTuple):
    """One line of the file."""

    kind: str
    line: str  # As it stands in the file.


class Decisions(NamedTuple):
    """All decisions of a file."""

    by_fingerprint: dict[str, Decision]

    def dismisses(self, fingerprint: str | None) -> bool:
        return self._kind(fingerprint) in (NO_FAULT, REJECTED)

    def pending(self, fingerprints: Iterable[str | None]) -> int:
        """How many are done or accepted. The records do not show that yet, so they stay listed."""
        return sum(self._kind(each) in (DONE, ACCEPTED) for each in fingerprints)

    def _kind(self, fingerprint: str | None) -> str | None:
        decision = self.by_fingerprint.get(fingerprint or "")
        return decision.kind if decision else None


def read_decisions(path: StrPath | None) -> Decisions:
    if not path:
        return Decisions({})
    lines = _text(path).split("\n")
    if any(map(str.strip, lines)) and not any(map(_TITLE.match, lines)):
        expected = TITLE.format(version=FORMAT_VERSION)
        raise InputError(f"{path}: not a file of decisions, which has the line “{expected}”")
    decisions: dict[str, Decision] = {}
    for number, line in enumerate((line.strip() for line in lines), 1):
        place = f"{path}, line {number}"
        if (title := _TITLE.match(line)) and int(title[1]) > FORMAT_VERSION:
            raise InputError(f"{place}: format {title[1]} needs a newer gnd-crosswalk")
        if not line or line.startswith(("#", f"{COLUMNS[0]}\t")):
            continue
        kind, fingerprint = _parse(line, place)
        if decisions.setdefault(fingerprint, Decision(kind, line)).kind != kind:
            earlier = decisions[fingerprint].kind
            raise InputError(f"{place}: an earlier line says “{earlier}” of the same; delete one")
    return Decisions(decisions)


def _text(path: StrPath) -> str:
    """A spreadsheet may have saved it again. What is read of it is ASCII in any 8-bit encoding."""
    content = read_whole(path)
    is_utf16 = content.startswith((b"\xff\xfe", b"\xfe\xff"))
    text = content.decode("utf-16" if is_utf16 else "utf-8-sig", errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace('\n"#', "\n#").removeprefix('"')


def _parse(line: str, place: str) -> tuple[str, str]:
    cells = [cell.strip(' "') for cell in line.split("\t")]
    if line.startswith(("<<<<<<<", "=======", ">>>>>>>")):
        raise InputError(f"{place}: a merge conflict is still open")
    if len(cells) != len(COLUMNS):
        raise InputError(f"{place}: expected {len(COLUMNS)} columns between tabs, not {len(cells)}")
    kind, *_, fingerprint = cells
    if kind not in KINDS:
        raise InputError(f"{place}: {kind!r} is no decision; choose from {', '.join(KINDS)}")
    if not _FINGERPRINT.fullmatch(fingerprint):
        raise InputError(f"{place}: {fingerprint!r} is no fingerprint")
    return kind, fingerprint
