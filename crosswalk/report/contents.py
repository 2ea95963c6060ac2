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
from crosswalk.text.wording import Text


class Run(NamedTuple):
    """The circumstances of a check."""

    inputs: list[str]
    vocabulary_names: dict[str, str]  # By source code.
    ignored: int  # Findings left out by --ignore.
    services_failed: bool
    delta: Delta | None  # Against the baseline.
    decisions: Decisions
    dismissed: int  # Findings left out by those.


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
