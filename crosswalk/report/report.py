"""The result of a check."""

from __future__ import annotations

import logging
from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from crosswalk.arguments import checked
from crosswalk.checks.diagnosis import OUTCOMES
from crosswalk.checks.findings import FINDING_KEYS
from crosswalk.checks.rules.rule import SEVERITIES
from crosswalk.display.table import Table, to_frame
from crosswalk.errors import SettingsError
from crosswalk.files.output import Output, choose_format, write_output
from crosswalk.report import writers
from crosswalk.report.findings_document import FindingsDocument
from crosswalk.report.model import AUDIT_POLICY, ReportModel
from crosswalk.report.writers import FINDING_FORMATS

if TYPE_CHECKING:
    import pandas

log = logging.getLogger("crosswalk")


@dataclass(frozen=True, repr=False, kw_only=True)
class Report(ReportModel):
    """The result of `check`, `audit` or `read_report`.

    Attributes:
        findings: The faults. With a baseline, a check lists only the new ones.
        verdicts: A `Table` with the outcome of each link.
        tally: What was read, and what was left out.
        interrupted: Whether the lookups were stopped with Ctrl-C.
        pages: The names of the HTML pages that an audit has written.
    """

    pages: tuple[str, ...] = ()

    @property
    def is_complete(self) -> bool:
        """False if records were skipped, a service failed, or the run was interrupted."""
        is_stale = any(failure.leaves_old_snapshot for failure in self._details.fetch_failures)
        has_gaps = self._details.services_failed or is_stale or self.interrupted
        return self.tally.is_complete and not has_gaps

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The counts, as under the key `summary` of the JSON report."""
        details = self._details
        outcomes: Counter[str] = Counter()
        by_vocabulary: dict[str, dict[str, int]] = defaultdict(lambda: dict.fromkeys(OUTCOMES, 0))
        for verdict, count in self._verdict_counts.items():
            outcomes[verdict.outcome] += count
            by_vocabulary[verdict.vocabulary or "?"][verdict.outcome] += count
        severities = Counter(finding.severity for finding in self.findings)
        by_rule = Counter((SEVERITIES.index(f.severity), f.rule) for f in self.findings)
        ranked = sorted(by_rule.items(), key=lambda item: (item[0][0], -item[1], item[0][1]))
        new = sum(bool(finding.is_new) for finding in self.findings)
        return {
            "records": self.tally.records,
            "skipped_records": self.tally.skipped_records,
            "links": outcomes.total(),
            **{outcome: outcomes[outcome] for outcome in OUTCOMES},
            "gnd_as_of": details.gnd_as_of,
            "complete": self.is_complete,
            "interrupted": self.interrupted,
            "audit": details.policy == AUDIT_POLICY,
            "by_severity": {severity: severities[severity] for severity in SEVERITIES},
            "by_rule": {rule: count for (_, rule), count in ranked},
            "by_vocabulary": dict(sorted(by_vocabulary.items())),
            "left_out": dict(sorted((+self.tally.left_out).items())),
            "ignored": details.ignored,
            "dismissed": details.dismissed,
            "overlooked": details.overlooked,
            "baseline": details.baseline and {"new": new, **details.baseline._asdict()},
            "unconfirmed": dict(details.unconfirmed),
            "out_of_time": details.out_of_time,
            "old_snapshots": {old.origin.vocabulary: old.days for old in details.old_snapshots},
        }

    def exit_status(self, fail_on: str = "error") -> int:
        """Return 1 if a new finding has the severity `fail_on` or worse, 3 if incomplete, or 0.

        An incomplete audit gives 3 whatever it found. Raises `SettingsError` unless `fail_on` is
        "error", "warning", "info" or "never".
        """
        if fail_on not in (*SEVERITIES, "never"):
            raise SettingsError(f"fail_on must be one of {', '.join(SEVERITIES)} or never")
        failing = SEVERITIES[: SEVERITIES.index(fail_on) + 1] if fail_on != "never" else ()
        new = (finding for finding in self.findings if finding.is_new is not False)
        fails = any(finding.severity in failing for finding in new)
        if not self.is_complete and (self._details.policy.gaps_outrank_findings or not fails):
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
        """Write the report. With no `output`, return it as text.

        Args:
            output: A path or an open file.
            to: "text", "json", "csv", "html", "xlsx" or "ppn". By default, the file's name tells.
            lang: "en" or "de".
            limit, infos: For "text", the most findings to list, and whether to list infos.

        Raises:
            SettingsError: The format or language is unknown.
            OutputError: The file cannot be written.

        >>> crosswalk.read("meer.txt").check(resolve=False).write().splitlines()[-1]
        'No findings.'
        """
        format, original = choose_format(to, output, FINDING_FORMATS), self._details.original_json
        if original and format == "json":
            return write_output(output, lambda stream: stream.writelines([original]))
        if original and format == "html":
            log.warning("The page of an earlier release's report has no decisions or concepts.")
        document = FindingsDocument(self, self.summary, lang, limit, infos)
        return writers.write(document, output, format, FINDING_FORMATS)

    def to_frame(self) -> pandas.DataFrame:
        """Return the findings as a data frame. Raises `MissingExtraError` without pandas."""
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
