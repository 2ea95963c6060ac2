"""A JSON report of any release, read back."""

from __future__ import annotations

import logging
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from crosswalk.arguments import StrPath
from crosswalk.checks.findings import Finding
from crosswalk.checks.results import Verdict
from crosswalk.files.archives import read_whole
from crosswalk.files.output import Output, choose_format, write_output
from crosswalk.records.tally import Tally
from crosswalk.report.baseline import parsed_report
from crosswalk.report.baseline_comparison import BaselineComparison
from crosswalk.report.decisions import Decisions
from crosswalk.report.findings_document import CheckContext, FetchFailure
from crosswalk.report.report import Report
from crosswalk.report.writers import FINDING_FORMATS
from crosswalk.resolver.concept import Origin
from crosswalk.resolver.snapshots.age import OldSnapshot, age_note
from crosswalk.text.wording import Text
from crosswalk.vocabularies.registry import Registry

log = logging.getLogger("crosswalk")


@dataclass(frozen=True, repr=False, kw_only=True)
class StoredReport(Report):
    """Its counts are the stored ones, and its messages keep the language they were written in."""

    _summary: dict[str, Any]
    _content: bytes

    @cached_property
    def summary(self) -> dict[str, Any]:
        return self._summary

    @property
    def is_complete(self) -> bool:
        return bool(self._summary["complete"])

    def write(self, output: Output = None, *, to: str | None = None, **options: Any) -> str | None:
        format = choose_format(to, output, FINDING_FORMATS)
        if format == "json":  # As it was, so that it still serves as a baseline.
            return write_output(output, lambda stream: stream.writelines([self._content]))
        if format == "html":
            log.warning("A page from a stored report has no decisions, and shows no concepts.")
        return super().write(output, to=format, **options)


def stored_report(path: StrPath, registry: Registry) -> Report:
    content = read_whole(path)
    with parsed_report(content, path) as stored:
        findings = list(map(_finding, stored["findings"]))
        summary = _summary(stored["summary"], findings)
        return StoredReport(
            findings=findings,
            verdicts=list(map(_verdict, stored["verdicts"])),
            tally=_tally(summary, stored["damage"]),
            interrupted=summary["interrupted"],
            _context=_context(stored, summary, registry),
            _summary=summary,
            _content=content,
        )


def _summary(stored: dict[str, Any], findings: list[Finding]) -> dict[str, Any]:
    """With the keys that earlier releases lack."""
    later = dict.fromkeys(("dismissed", "overlooked", "out_of_time"), 0)
    lists_known = any(finding.is_new is False for finding in findings)
    return later | {"audit": lists_known, "unconfirmed": {}, "old_snapshots": {}} | stored


def _finding(stored: dict[str, Any]) -> Finding:
    values: dict[str, Any] = {
        key: tuple(value) if isinstance(value, list) else value
        for key, value in stored.items()
        if key in Finding._fields
    }
    return Finding(**values, wording=Text.verbatim(stored["message"]))._replace(
        grounds=tuple(map(Text.verbatim, stored.get("evidence", ()))),
        fix_by=stored["fix_by"] and Text.verbatim(stored["fix_by"]),
    )


def _verdict(stored: dict[str, Any]) -> Verdict:
    verdict = Verdict._make(stored[key] for key in Verdict._fields)
    return verdict._replace(reason=Text.verbatim(stored["reason"])) if verdict.reason else verdict


def _tally(summary: dict[str, Any], damage: list[str]) -> Tally:
    return Tally(
        records=summary["records"],
        links=summary["links"],
        skipped_records=summary["skipped_records"],
        damaged_files=max(0, len(damage) - summary["skipped_records"]),
        damage_texts=list(map(Text.verbatim, damage)),
        left_out=Counter(summary["left_out"]),
    )


def _context(stored: dict[str, Any], summary: dict[str, Any], registry: Registry) -> CheckContext:
    names = {code: code for code in summary["by_vocabulary"]} | {x.code: x.name for x in registry}
    return CheckContext(
        inputs=stored["inputs"],
        vocabulary_names=names,
        ignored=summary["ignored"],
        services_failed=False,
        comparison=BaselineComparison(bool(summary["baseline"]), set()),
        decisions=Decisions(),
        old_snapshots=[
            OldSnapshot(
                Origin("snapshot", code), days, age_note(names[code], days), is_current=False
            )
            for code, days in summary["old_snapshots"].items()
        ],
        unconfirmed=summary["unconfirmed"],
        out_of_time=summary["out_of_time"],
        fetch_failures=[FetchFailure(Text.verbatim(note)) for note in stored.get("setbacks", ())],
        targets={},
        is_audit=summary["audit"],
    )
