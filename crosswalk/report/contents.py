"""What a report's writer is given."""

from __future__ import annotations

from typing import Any, NamedTuple

from crosswalk.checks.finding import Finding, Verdict
from crosswalk.records.tally import Tally
from crosswalk.report.baseline import Delta
from crosswalk.report.decisions import Decisions


class Run(NamedTuple):
    """The circumstances of a check."""

    inputs: list[str]
    vocabulary_names: dict[str, str]  # By source code.
    ignored: int  # Findings left out by --ignore.
    services_failed: bool
    delta: Delta | None  # Against the baseline.
    decisions: Decisions
    dismissed: int  # Findings left out by those.


class Contents(NamedTuple):
    findings: list[Finding]
    verdicts: list[Verdict]
    summary: dict[str, Any]
    tally: Tally
    run: Run
