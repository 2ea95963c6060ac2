"""An editor's decisions on findings and suggestions, in the file that the HTML pages save."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from crosswalk.checks.finding_identity import SEPARATOR
from crosswalk.errors import InputError
from crosswalk.files.archives import read_whole
from crosswalk.settings import StrPath

FORMAT_VERSION = 2
TITLE = "# gnd-crosswalk decisions, format {version}"
# Only the first and the last are read. The others are for people and their diffs.
COLUMNS = ("decision", "record", "heading", "about", "target", "text", "fingerprint")

KINDS = ("done", "no-fault", "accepted", "rejected")

_TITLE = re.compile(TITLE.format(version=r"(\d{1,9})"))
_FINGERPRINT = re.compile(rf"[0-9a-f]{{16}}(?:{SEPARATOR}[0-9a-f]{{16}})*+")


class Decision(NamedTuple):
    """One line of the file."""

    kind: str
    fingerprint: str
    line: str  # As it stands in the file.

    @property
    def dismisses(self) -> bool:
        """What is done or accepted stays listed until the records show it."""
        return self.kind in ("no-fault", "rejected")


@dataclass(frozen=True)
class Decisions:
    """All decisions of a file."""

    by_fingerprint: dict[str, Decision]

    @cached_property
    def _by_key(self) -> dict[str, list[Decision]]:
        by_key = defaultdict(list)
        for decision in self.by_fingerprint.values():
            for key in decision.fingerprint.split(SEPARATOR):
                by_key[key].append(decision)
        return by_key

    def on(self, fingerprint: str | None, in_format_1: Iterable[str] = ()) -> Decision | None:
        """The decision on this very finding, or else one that covers all its keys."""
        for each in (fingerprint, *sorted(in_format_1)):
            if each in self.by_fingerprint:
                return self.by_fingerprint[each]
        keys = (fingerprint or "").split(SEPARATOR)
        dismissals = [[x for x in self._by_key.get(key, ()) if x.dismisses] for key in keys]
        if all(dismissals):
            return dismissals[0][0]
        wider = self._by_key.get(keys[0], ())
        return next((x for x in wider if set(keys) <= set(x.fingerprint.split(SEPARATOR))), None)

    def dismisses(self, fingerprint: str) -> bool:
        return bool((decision := self.on(fingerprint)) and decision.dismisses)

    def pending(self, fingerprints: Iterable[str | None]) -> int:
        """How many of those that are listed are done or accepted."""
        return sum(each in self.by_fingerprint for each in fingerprints)

    def moved_to(self, by_fingerprint: Mapping[str, Decision]) -> Decisions:
        """With these decisions under their findings' present fingerprints, as a page needs them."""
        moved = set(by_fingerprint.values())
        kept = (each for each in self.by_fingerprint.values() if each not in moved)
        renewed = (
            Decision(old.kind, new, old.line.replace(old.fingerprint, new))
            for new, old in by_fingerprint.items()
        )
        return Decisions({each.fingerprint: each for each in (*kept, *renewed)})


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
        if decisions.setdefault(fingerprint, Decision(kind, fingerprint, line)).kind != kind:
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
