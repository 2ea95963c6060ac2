"""The report for a terminal: the summary first, then the findings, the worst at the top."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable, Iterator
from typing import IO

import click

from crosswalk.checks.finding import OUTCOMES, Finding
from crosswalk.checks.rule import INFO, SEVERITIES
from crosswalk.files.output import as_text
from crosswalk.report.contents import Contents
from crosswalk.report.notes import notes
from crosswalk.report.phrases import phrases
from crosswalk.text.escaping import printable
from crosswalk.text.wording import columns, number

_COLOURS = {"error": "red", "warning": "yellow", "info": "blue"}


def write(report: Contents, lang: str, stream: IO[bytes], limit: int | None, infos: bool) -> None:
    has_colour = stream.isatty() and not os.environ.get("NO_COLOR")
    style = click.style if has_colour else lambda text, **_: text
    say = phrases(lang)
    listed = [finding for finding in report.findings if infos or finding.severity != INFO]
    shown = _selection(listed, limit)
    with as_text(stream) as out:
        out.writelines(f"{line}\n" for line in _summary(report, lang, style))
        for finding in shown:
            out.writelines(f"{line}\n" for line in _finding(finding, lang, say, style))
        if hidden := len(listed) - len(shown):
            cut = say["cut_in_audit" if report.run.is_audit else "cut"]
            out.write(f"\n{cut.format(count=number(hidden, lang))}\n")
        if hidden := len(report.findings) - len(listed):
            out.write(f"\n{say['infos_hidden'].format(count=number(hidden, lang))}\n")


def _selection(findings: list[Finding], limit: int | None) -> list[Finding]:
    """Within a severity the rules take turns, so that a common one hides no rare one."""
    turns: Counter[str] = Counter()
    ranked = []
    for index, finding in enumerate(findings):
        turns[finding.rule] += 1
        ranked.append((SEVERITIES.index(finding.severity), turns[finding.rule], index))
    chosen = sorted(ranked)[:limit]
    chosen.sort(key=lambda rank: (rank[0], findings[rank[2]].rule, rank[2]))
    return [findings[index] for *_, index in chosen]


def _summary(report: Contents, lang: str, style: Callable[..., str]) -> Iterator[str]:
    say, summary = phrases(lang), report.summary
    totals = (
        f"{say[key]}: {number(summary[key], lang)}" for key in ("records", "links", *OUTCOMES)
    )
    yield style(" · ".join(totals), bold=True)
    outcomes = [
        [printable(code), *(number(count, lang) for count in counts.values())]
        for code, counts in summary["by_vocabulary"].items()
    ]
    yield from _table([say["vocabulary"], *(say[key] for key in OUTCOMES)], outcomes, 1, style)
    severity = {finding.rule: finding.severity for finding in report.findings}
    rules = [[rule, say[severity[rule]], number(n, lang)] for rule, n in summary["by_rule"].items()]
    yield from _table([say["rule"], say["severity"], say["count"]], rules, 2, style)
    if lines := notes(report, lang):
        yield from ["", *map(printable, lines)]
    if not report.findings:
        yield from ["", say["no_new_findings" if summary["baseline"] else "no_findings"]]


def _table(
    titles: list[str], rows: list[list[str]], first_number: int, style: Callable[..., str]
) -> list[str]:
    head, *body = columns([titles, *rows], range(first_number, len(titles)))
    return ["", style(head, bold=True), *body] if body else []


def _finding(
    finding: Finding, lang: str, say: dict[str, str], style: Callable[..., str]
) -> Iterator[str]:
    label = style(say[finding.severity], fg=_COLOURS[finding.severity], bold=True)
    about = (finding.gnd or finding.ppn, finding.heading, finding.field and f"({finding.field})")
    yield f"\n{label} {style(finding.rule, bold=True)}  {printable(' '.join(filter(None, about)))}"
    yield f"  {printable(finding.wording.say(lang))}"
    details = [
        ("target", finding.target),
        *(("evidence", ground.say(lang)) for ground in finding.grounds),
        ("fix", finding.fix),
        ("delete", finding.delete),
        *(("or" if i else "candidate", fix) for i, fix in enumerate(finding.fix_candidates)),
        ("fix_by", finding.fix_by and finding.fix_by.say(lang)),
        ("source", finding.source and f"{finding.source}, {str(finding.as_of)[:10]}"),
        ("location", finding.location),
    ]
    for key, value in details:
        if value:
            yield f"  {style(say[key].ljust(10), dim=True)} {printable(value)}"
