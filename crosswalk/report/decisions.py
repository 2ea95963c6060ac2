"""An editor's decisions on findings and suggestions, and which of them holds for what."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from crosswalk.checks.finding_identity import SEPARATOR
from crosswalk.text.wording import Text

ON_FINDINGS, ON_SUGGESTIONS = ("done", "no-fault"), ("accepted", "rejected")


class Decision(NamedTuple):
    """One line of the file."""

    kind: str
    fingerprint: str
    cells: Mapping[str, str]  # By the title of their column, with any that editors have added.
    line: int


def kinds(decisions: Iterable[Decision]) -> tuple[str, ...]:
    return tuple(sorted({each.kind for each in decisions}))


def dismisses(decisions: Iterable[Decision]) -> bool:
    """Whether all editors say no fault, or all say rejected. What is done stays listed."""
    return kinds(decisions) in (("no-fault",), ("rejected",))


@dataclass(frozen=True)
class Decisions:
    """The content of a file of decisions."""

    all: Sequence[Decision] = ()
    other_lines: Sequence[str] = ()  # Comments and spoilt lines, which a page saves again.
    notices: Sequence[Text] = ()
    # When the file was read, or 0 with no file. A page goes on showing what was saved since.
    read_at: float = field(default=0.0, compare=False)

    @cached_property
    def by_fingerprint(self) -> Mapping[str, list[Decision]]:
        grouped = defaultdict(list)
        for decision in self.all:
            grouped[decision.fingerprint].append(decision)
        return dict(grouped)

    @cached_property
    def _fingerprints_by_key(self) -> Mapping[str, list[str]]:
        grouped = defaultdict(list)
        for fingerprint in self.by_fingerprint:
            for key in fingerprint.split(SEPARATOR):
                grouped[key].append(fingerprint)
        return dict(grouped)

    @property
    def dismissed_keys(self) -> frozenset[str]:
        """The fingerprints of the single keys that a dismissal covers."""
        dismissed = (x for x, some in self.by_fingerprint.items() if dismisses(some))
        return frozenset(key for each in dismissed for key in each.split(SEPARATOR))

    def on(self, fingerprint: str | None, in_format_1: Iterable[str] = ()) -> list[Decision]:
        """The decisions on this very finding, or else those that cover all its keys."""
        if own := self._under({fingerprint or "", *in_format_1}):
            return own
        keys = (fingerprint or "").split(SEPARATOR)
        with_key = [self._fingerprints_by_key.get(key, []) for key in keys]
        dismissed = [[x for x in some if dismisses(self.by_fingerprint[x])] for some in with_key]
        if all(dismissed):
            return self.by_fingerprint[dismissed[0][0]]
        return self._under(x for x in with_key[0] if set(keys) <= set(x.split(SEPARATOR)))

    def pending(self, fingerprints: Iterable[str | None]) -> int:
        """How many of the listed entries are done or accepted, with no dispute."""
        return sum(
            len(kinds(self.by_fingerprint.get(each or "", ()))) == 1 for each in fingerprints
        )

    def moved_to(self, by_fingerprint: Mapping[str, list[Decision]]) -> Decisions:
        """A copy with some decisions under their findings' present fingerprints, for a page."""
        moved = {each.line for some in by_fingerprint.values() for each in some}
        kept = [each for each in self.all if each.line not in moved]
        renewed = [
            x._replace(fingerprint=new) for new, some in by_fingerprint.items() for x in some
        ]
        return replace(self, all=kept + renewed)

    def _under(self, fingerprints: Iterable[str]) -> list[Decision]:
        return [x for each in sorted(fingerprints) for x in self.by_fingerprint.get(each, ())]
