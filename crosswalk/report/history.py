"""What a JSON report remembers of each finding, so that it can be the next run's baseline."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple

from crosswalk.checks.finding_identity import FaultKey, FindingIdentity

# The keys of a finding that tell a person or program which one it is.
DESCRIPTION = (
    *("rule", "gnd", "ppn", "heading", "field", "vocabulary", "target"),
    *("recorded", "found", "occurrences", "merged", "fingerprint"),
)


class HistoryEntry(NamedTuple):
    """A finding that is not known to be mended, and what it was found with."""

    description: dict[str, Any]
    first_seen: str
    identity: FindingIdentity  # With the keys that could not be checked again.
    dumps: Sequence[str] = ()  # The DNB's, if the run read nothing else.
    snapshots: Sequence[str] = ()  # Source codes.

    @property
    def record(self) -> str | None:
        return record_of(self.description)

    @property
    def records(self) -> set[str]:
        """Those that it rests on, by name or PPN."""
        return {key.ppn or key.record or self.record or "" for key in self.identity}

    def described(self) -> dict[str, Any]:
        """As `known_findings` and `mended_findings` have it."""
        partners = sorted(self.records - {self.record})
        return self.description | {"partners": partners, "first_seen": self.first_seen}

    @staticmethod
    def from_json(stored: dict[str, Any]) -> HistoryEntry:
        """Raises for what we cannot have written."""
        entry = HistoryEntry(**stored)
        entry = entry._replace(identity=tuple(FaultKey(*key) for key in entry.identity))
        date.fromisoformat(entry.first_seen)
        hash((*entry.identity, *entry.dumps, *entry.snapshots, entry.description["fingerprint"]))
        entry.described()
        return entry


def record_of(finding_or_verdict: dict[str, Any]) -> str | None:
    return next(filter(None, map(finding_or_verdict.get, ("gnd", "ppn", "heading"))), None)
