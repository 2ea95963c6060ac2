"""Findings as the rows of a spreadsheet."""

from __future__ import annotations

from collections.abc import Iterator

from crosswalk.checks.finding import Finding
from crosswalk.report.contents import Contents
from crosswalk.report.phrases import phrases

# The keys of the JSON report, and how wide each is in characters.
COLUMNS = {
    "severity": 10,
    "rule": 20,
    "gnd": 13,
    "ppn": 13,
    "heading": 30,
    "field": 7,
    "vocabulary": 12,
    "message": 60,
    "recorded": 32,
    "found": 32,
    "fix": 70,
    "fix_by": 30,
    "target": 45,
    "successors": 40,
    "source": 30,
    "as_of": 21,
    "location": 35,
    "fix_candidates": 70,
    "delete": 70,
    "evidence": 70,
}


def columns(report: Contents) -> dict[str, int]:
    return COLUMNS | {"is_new": 10} if report.run.marks_new else COLUMNS


def novelty(finding: Finding) -> str:
    return "new" if finding.is_new else "known"


def rows(report: Contents, lang: str) -> Iterator[list[str]]:
    """The titles, then the findings. In English, the titles are the keys themselves."""
    say, keys = phrases(lang), columns(report)
    yield [key if lang == "en" else say[key] for key in keys]
    for finding in report.findings:
        cells = finding.as_json(lang) | {
            "severity": say[finding.severity],
            "fix_candidates": f"  {say['or'].upper()}  ".join(finding.fix_candidates),
            "evidence": " ".join(ground.say(lang) for ground in finding.grounds),
            "successors": " ".join(finding.successors),
            "is_new": say[novelty(finding)],
        }
        yield [cells[key] or "" for key in keys]
