"""A page for working through findings."""

from __future__ import annotations

from typing import IO

from crosswalk.checks.catalogue import RULES
from crosswalk.checks.finding import OUTCOMES
from crosswalk.checks.rule import SEVERITIES
from crosswalk.report.contents import Contents
from crosswalk.report.notes import notes
from crosswalk.report.page import Page, write_page
from crosswalk.report.sheet import columns, novelty


def write(report: Contents, lang: str, stream: IO[bytes]) -> None:
    keys = [*columns(report), "fingerprint"]
    worst_first = sorted(
        report.findings, key=lambda each: (SEVERITIES.index(each.severity), not each.is_new)
    )
    values = (each.as_json(lang) | {"is_new": novelty(each)} for each in worst_first)
    write_page(
        Page("findings", lang, report.run.inputs, notes(report, lang), report.run.decisions),
        ({key: each[key] for key in keys} for each in values),
        stream,
        names=report.run.vocabulary_names,
        summary=report.summary,
        marks_new=report.run.marks_new,
        has_caveats=bool(report.run.setbacks or report.run.unconfirmed or report.run.old_snapshots),
        outcomes=OUTCOMES,
        severities=SEVERITIES,
        severity_of={finding.rule: finding.severity for finding in report.findings},
        rules={name: rule.summary.say(lang) for name, rule in RULES.items()},
        vocabularies=sorted({f.vocabulary for f in report.findings if f.vocabulary}),
    )
