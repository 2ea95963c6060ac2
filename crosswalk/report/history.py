"""What a JSON report remembers of each finding, so that it can be the next run's baseline."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date, datetime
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
    rests_on: Sequence[str] | None = None  # Further records. An earlier release did not say.
    has_no_answer: bool = False  # It was found without an answer about its target.
    gnd_as_of: str | None = None  # How current the GND was in which it was last seen.

    @property
    def record(self) -> str | None:
        return record_of(self.description)

    @property
    def records(self) -> set[str]:
        """The records that the finding is about, by name or PPN."""
        return {key.ppn or key.record or self.record or "" for key in self.identity}

    def described(self) -> dict[str, Any]:
        """The entry as `known_findings` and `mended_findings` have it."""
        partners = sorted(self.records - {self.record})
        return self.description | {"partners": partners, "first_seen": self.first_seen}

    def as_json(self) -> dict[str, Any]:
        return self._asdict() | {"identity": [key.stored for key in self.identity]}

    @staticmethod
    def from_json(stored: dict[str, Any]) -> HistoryEntry:
        """Read an entry back. Raises `ValueError`, `TypeError` or `KeyError` if it is damaged."""
        entry = HistoryEntry(**stored)
        entry = entry._replace(identity=tuple(map(FaultKey.from_stored, stored["identity"])))
        date.fromisoformat(entry.first_seen)
        datetime.fromisoformat(entry.gnd_as_of or entry.first_seen)
        hash((*entry.identity, *entry.dumps, *entry.snapshots, *(entry.rests_on or ())))
        hash(entry.description["fingerprint"])
        entry.described()
        return entry


def record_of(finding_or_verdict: dict[str, Any]) -> str | None:
    return next(filter(None, map(finding_or_verdict.get, ("gnd", "ppn", "heading"))), None)
