"""What a report's writer is given."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from operator import attrgetter
from typing import Any, NamedTuple

from crosswalk.checks.finding import Finding, Verdict
from crosswalk.records.tally import Tally
from crosswalk.report.baseline import Delta
from crosswalk.report.decisions import Decisions
from crosswalk.resolver.age import OldSnapshot
from crosswalk.text.wording import Text


class Setback(NamedTuple):
    """A way to a vocabulary that an audit tried in vain."""

    note: Text
    leaves_old_snapshot: bool = False


class Run(NamedTuple):
    """The circumstances of a check."""

    inputs: list[str]
    vocabulary_names: dict[str, str]  # By source code.
    ignored: int  # Findings left out by --ignore.
    services_failed: bool
    delta: Delta | None  # Against the baseline.
    decisions: Decisions
    dismissed: int  # Findings left out by those.
    old_snapshots: list[OldSnapshot]
    unconfirmed: dict[str, int]  # Targets that stand on a snapshot's word, by source code.
    setbacks: list[Setback]
    is_audit: bool  # Then the findings that the baseline knows are listed too.

    @property
    def marks_new(self) -> bool:
        return self.is_audit and self.delta is not None


class VerdictKind(NamedTuple):
    """A verdict without its link."""

    vocabulary: str | None
    outcome: str
    source: str | None
    as_of: str | None
    reason: Text | None


def count_verdicts(verdicts: Iterable[Verdict]) -> dict[VerdictKind, int]:
    counts = Counter(map(attrgetter(*VerdictKind._fields), verdicts))
    return {VerdictKind(*kind): count for kind, count in counts.items()}


class Contents(NamedTuple):
    findings: list[Finding]
    verdicts: Iterable[Verdict]
    counts: dict[VerdictKind, int]
    summary: dict[str, Any]
    tally: Tally
    run: Run
