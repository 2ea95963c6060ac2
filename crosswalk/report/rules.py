"""The rules as text, JSON, or the tables of docs/rules.md."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby

from crosswalk.checks.rules.rule import Rule
from crosswalk.report.phrases import phrases
from crosswalk.text.escaping import json_lines


def describe_rules(rules: list[Rule], format: str, lang: str) -> Iterator[str]:
    say = phrases(lang)
    if format == "json":
        yield from json_lines(
            [
                {
                    "rule": rule.name,
                    "severity": rule.severity,
                    "family": rule.family,
                    "summary": rule.summary.say(lang),
                    "basis": rule.basis.say(lang),
                }
                for rule in rules
            ]
        )
        return
    for family, members in groupby(rules, key=lambda rule: rule.family):
        if format == "markdown":
            titles = " | ".join(say[key] for key in ("rule", "severity", "message", "basis"))
            yield from (f"### {family}", "", f"| {titles} |", "|---|---|---|---|")
        for rule in members:
            severity, summary, basis = (
                say[rule.severity],
                rule.summary.say(lang),
                rule.basis.say(lang),
            )
            if format == "markdown":
                cells = f"`{rule.name}` | {severity} | {summary} | {basis}"
                yield "| " + cells.replace("$", "\\$") + " |"  # Or it would be set as a formula.
            else:
                title = f": {rule.german_title}" if lang == "de" else ""
                yield f"{rule.name} ({severity}, {family}){title}"
                yield from (f"  {summary}", f"  {say['basis']}: {basis}")
        yield ""
