"""The result of a check."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from crosswalk.arguments import checked
from crosswalk.checks.diagnosis import OUTCOMES
from crosswalk.checks.findings import FINDING_KEYS, Finding
from crosswalk.checks.results import Verdict
from crosswalk.checks.rules.rule import SEVERITIES
from crosswalk.display.table import Table, to_frame
from crosswalk.errors import SettingsError
from crosswalk.files.output import Output
from crosswalk.records.tally import Tally
from crosswalk.report import writers
from crosswalk.report.findings_document import (
    CheckContext,
    FindingsDocument,
    VerdictKind,
    count_verdicts,
)

if TYPE_CHECKING:
    import pandas


class _LazyTable:
    """A field that is kept as it was given, and becomes a table when a program asks for it."""

    def __set__(self, report: Report, verdicts: Iterable[Verdict]) -> None:
        vars(report)["verdicts"] = verdicts

    def __get__(self, report: Report | None, owner: type | None = None) -> Table[Verdict]:
        if report is None:
            raise AttributeError  # This tells `dataclass` that the field has no default.
        verdicts = vars(report)["verdicts"]
        if not isinstance(verdicts, Table):
            verdicts = vars(report)["verdicts"] = Table(verdicts, Verdict._fields)
        return verdicts


@dataclass(frozen=True, repr=False, kw_only=True)
class Report:
    """The result of `check` or `audit`. With a baseline, a check has only new `findings`."""

    findings: list[Finding]
    verdicts: _LazyTable = _LazyTable()
    tally: Tally
    interrupted: bool
    _context: CheckContext
    pages: tuple[str, ...] = ()  # The names of those that an audit has written.

    @cached_property
    def _counts(self) -> dict[VerdictKind, int]:
        return count_verdicts(vars(self)["verdicts"])

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The counts, as in the JSON report."""
        comparison = self._context.comparison
        outcomes: Counter[str] = Counter()
        severities = Counter(finding.severity for finding in self.findings)
        by_vocabulary: dict[str, dict[str, int]] = defaultdict(lambda: dict.fromkeys(OUTCOMES, 0))
        for verdict, count in self._counts.items():
            outcomes[verdict.outcome] += count
            by_vocabulary[verdict.vocabulary or "?"][verdict.outcome] += count
        by_rule = Counter((SEVERITIES.index(f.severity), f.rule) for f in self.findings)
        ranked = sorted(by_rule.items(), key=lambda item: (item[0][0], -item[1], item[0][1]))
        return {
            "records": self.tally.records,
            "skipped_records": self.tally.skipped_records,
            "links": outcomes.total(),
            **{outcome: outcomes[outcome] for outcome in OUTCOMES},
            "complete": self.is_complete,
            "interrupted": self.interrupted,
            "audit": self._context.is_audit,
            "by_severity": {severity: severities[severity] for severity in SEVERITIES},
            "by_rule": {rule: count for (_, rule), count in ranked},
            "by_vocabulary": dict(sorted(by_vocabulary.items())),
            "left_out": dict(sorted((+self.tally.left_out).items())),
            "ignored": self._context.ignored,
            "dismissed": comparison.dismissed,
            "overlooked": len(comparison.overlooked),
            "baseline": comparison.counts() if comparison.has_baseline else None,
            "unconfirmed": self._context.unconfirmed,
            "out_of_time": self._context.out_of_time,
            "old_snapshots": {
                old.origin.vocabulary: old.days for old in self._context.old_snapshots
            },
        }

    @property
    def is_complete(self) -> bool:
        """False if records were skipped, a service failed, or the run was interrupted."""
        is_stale = any(failure.leaves_old_snapshot for failure in self._context.fetch_failures)
        has_gaps = self._context.services_failed or is_stale or self.interrupted
        return self.tally.is_complete and not has_gaps

    def exit_status(self, fail_on: str = "error") -> int:
        """1 with new findings of that severity or worse, else 3 if incomplete, else 0.

        An audit that is incomplete gives 3 whatever it found.
        """
        if fail_on not in (*SEVERITIES, "never"):
            raise SettingsError(f"fail_on must be one of {', '.join(SEVERITIES)} or never")
        failing = SEVERITIES[: SEVERITIES.index(fail_on) + 1] if fail_on != "never" else ()
        new = (finding for finding in self.findings if finding.is_new is not False)
        fails = any(finding.severity in failing for finding in new)
        if not self.is_complete and (self._context.is_audit or not fails):
            return 3
        return 1 if fails else 0

    @checked
    def write(
        self,
        output: Output = None,
        *,
        to: str | None = None,
        lang: str = "en",
        limit: int | None = None,
        infos: bool = True,
    ) -> str | None:
        """Write to a path or stream; with neither, return the text.

        For the format "text", `limit` is the most findings to list, and `infos` whether those are.
        """
        context = self._context
        document = FindingsDocument(
            lang,
            self.summary,
            context.inputs,
            context.decisions,
            context.targets,
            limit,
            findings=self.findings,
            verdicts=vars(self)["verdicts"],  # Still packed, unless a program has asked for them.
            counts=self._counts,
            tally=self.tally,
            context=context,
            infos=infos,
        )
        return writers.write(document, output, to, writers.FINDING_FORMATS)

    def to_frame(self) -> pandas.DataFrame:
        """The findings, one to a row, with the keys of the JSON report as columns."""
        return to_frame([finding.as_json().values() for finding in self.findings], FINDING_KEYS)

    def __repr__(self) -> str:
        counts = ", ".join(f"{key}={self.summary[key]}" for key in ("links", *OUTCOMES))
        return f"<Report {counts}, findings={len(self.findings)}>"

    def _repr_html_(self) -> str:
        summary = self.summary
        outcomes = [(code, *counts.values()) for code, counts in summary["by_vocabulary"].items()]
        worst = sorted(self.findings, key=lambda finding: SEVERITIES.index(finding.severity))
        findings = [(f.severity, f.rule, f.heading, f.message) for f in worst]
        return "".join(
            table._repr_html_()
            for table in (
                Table(outcomes, ("vocabulary", *OUTCOMES), "Links by outcome"),
                Table(findings, ("severity", "rule", "heading", "message"), "Findings"),
            )
        )
