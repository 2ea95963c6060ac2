"""All that a report says. A check makes it, the JSON stores it, and every writer takes it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from operator import attrgetter
from typing import Any, NamedTuple

from crosswalk.checks.findings import Finding, FindingDetails
from crosswalk.checks.results import Verdict
from crosswalk.display.table import Table
from crosswalk.records.tally import Tally
from crosswalk.report.document import RunDetails
from crosswalk.report.history import HistoryEntry
from crosswalk.resolver.concept import Origin
from crosswalk.resolver.snapshots.age import OldSnapshot
from crosswalk.text.wording import Text


class ReportPolicy(NamedTuple):
    """What a run wants of its report."""

    lists_known: bool  # Whether the findings that the baseline has are listed too.
    gaps_outrank_findings: bool  # Whether an incomplete run gives status 3 whatever it found.
    has_page: bool  # Whether a page with all findings is written too, so that a text can name it.


CHECK_POLICY = ReportPolicy(lists_known=False, gaps_outrank_findings=False, has_page=False)
AUDIT_POLICY = ReportPolicy(lists_known=True, gaps_outrank_findings=True, has_page=True)


class BaselineCounts(NamedTuple):
    """What has become of the baseline's findings."""

    known: int
    mended: int
    not_rechecked: int


class FetchFailure(NamedTuple):
    """An attempt to reach a service before the check, which failed."""

    note: Text
    leaves_old_snapshot: bool = False


class VerdictKind(NamedTuple):
    """A verdict without its link."""

    vocabulary: str | None
    outcome: str
    source: str | None
    as_of: str | None
    reason: Text | None


@dataclass(frozen=True, kw_only=True)
class ReportDetails(RunDetails):
    """The circumstances of a check. The names of the fields are keys of stored reports."""

    policy: ReportPolicy
    local_origins: Sequence[Origin]  # The snapshots and dumps that were at hand.
    findings: Mapping[str, FindingDetails] = field(default_factory=dict)  # By fingerprint.

    # The findings that are not listed, or not counted as new.
    ignored: int
    dismissed: int
    overlooked: int  # The baseline's release had no rule for them.
    overlooked_rules: Sequence[str] = ()
    baseline: BaselineCounts | None

    # The gaps.
    services_failed: bool  # So that a link has no answer.
    fetch_failures: Sequence[FetchFailure]
    old_snapshots: Sequence[OldSnapshot]
    unconfirmed: Mapping[str, int]  # Targets that rest on an older answer, by source code.
    out_of_time: int  # Targets that were not asked about for want of time.

    # What the next run needs.
    history: Sequence[HistoryEntry] = ()
    mended: Sequence[Mapping[str, Any]] = ()  # As `HistoryEntry.described` gives them.
    outdated_decisions: Sequence[str] = ()
    # The file of an earlier release, which is written again as it was, to serve as a baseline.
    original_json: bytes | None = None

    def of_finding(self, finding: Finding) -> FindingDetails:
        """The details of a finding. They are empty for one that has no fingerprint."""
        return self.findings.get(finding.fingerprint or "", FindingDetails())


class _LazyTable:
    """A field that is kept as it was given, and becomes a table when a program asks for it."""

    def __set__(self, report: ReportModel, verdicts: Iterable[Verdict]) -> None:
        vars(report)["verdicts"] = verdicts

    def __get__(self, report: ReportModel | None, owner: type | None = None) -> Table[Verdict]:
        if report is None:
            raise AttributeError  # This tells `dataclass` that the field has no default.
        verdicts = vars(report)["verdicts"]
        if not isinstance(verdicts, Table):
            verdicts = vars(report)["verdicts"] = Table(verdicts, Verdict._fields)
        return verdicts


@dataclass(frozen=True, repr=False, kw_only=True)
class ReportModel:
    """The results of one check, in no language and no format. `Report` is its public form."""

    findings: list[Finding]
    verdicts: _LazyTable = _LazyTable()
    tally: Tally
    interrupted: bool
    _details: ReportDetails

    @property
    def _packed_verdicts(self) -> Iterable[Verdict]:
        """The verdicts, without making a table of them, which takes much memory."""
        return vars(self)["verdicts"]  # type: ignore[no-any-return]

    @cached_property
    def _verdict_counts(self) -> dict[VerdictKind, int]:
        counts = Counter(map(attrgetter(*VerdictKind._fields), self._packed_verdicts))
        return {VerdictKind(*kind): count for kind, count in counts.items()}
