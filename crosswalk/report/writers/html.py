"""A page for working through findings."""

from __future__ import annotations

from typing import IO

from crosswalk.checks.catalogue import RULES
from crosswalk.checks.finding import OUTCOMES
from crosswalk.checks.rule import SEVERITIES
from crosswalk.report.contents import Contents
from crosswalk.report.notes import notes
from crosswalk.report.page import Page, write_page
from crosswalk.report.sheet import COLUMNS


def write(report: Contents, lang: str, stream: IO[bytes]) -> None:
    worst_first = sorted(report.findings, key=lambda each: SEVERITIES.index(each.severity))
    values = (finding.as_json(lang) for finding in worst_first)
    write_page(
        Page("findings", lang, report.run.inputs, notes(report, lang), report.run.decisions),
        ({key: each[key] for key in (*COLUMNS, "fingerprint")} for each in values),
        stream,
        names=report.run.vocabulary_names,
        summary=report.summary,
        outcomes=OUTCOMES,
        severities=SEVERITIES,
        severity_of={finding.rule: finding.severity for finding in report.findings},
        rules={name: rule.summary.say(lang) for name, rule in RULES.items()},
        vocabularies=sorted({f.vocabulary for f in report.findings if f.vocabulary}),
    )
