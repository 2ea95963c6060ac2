"""The findings of a check, as the writers take them."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from operator import attrgetter
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from crosswalk.checks.diagnosis import OUTCOMES
from crosswalk.checks.editing_rights import EditingRights
from crosswalk.checks.findings import Finding, ReportedFinding
from crosswalk.checks.results import Verdict
from crosswalk.checks.rules.catalogue import RULES, rule_title
from crosswalk.checks.rules.rule import ERROR, INFO, SEVERITIES, WARNING
from crosswalk.matching.summaries import ConceptSummary
from crosswalk.records.tally import LEFT_OUT, Tally
from crosswalk.report.baseline_comparison import BaselineComparison
from crosswalk.report.decisions import Decisions
from crosswalk.report.document import Document, HtmlRow, SummaryTable, TextEntry
from crosswalk.resolver.snapshots.age import OldSnapshot
from crosswalk.text.wording import Text, inflected, number

_COLUMNS = {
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
_LOCAL_SOURCE = re.compile("^(?:snapshot|dump) ")


class FetchFailure(NamedTuple):
    """An attempt of an audit to reach a vocabulary, which failed."""

    note: Text
    leaves_old_snapshot: bool = False


class CheckContext(NamedTuple):
    """The circumstances of a check."""

    inputs: list[str]
    vocabulary_names: dict[str, str]  # By source code.
    ignored: int  # Findings left out by --ignore.
    services_failed: bool
    comparison: BaselineComparison
    decisions: Decisions
    old_snapshots: list[OldSnapshot]
    unconfirmed: dict[str, int]  # Targets that rest on an older answer, by source code.
    out_of_time: int  # Targets that were not asked about for want of time.
    fetch_failures: list[FetchFailure]
    targets: dict[str, ConceptSummary]  # Those that the findings name, by URI.
    is_audit: bool  # Then the findings that the baseline knows are listed too.

    @property
    def marks_new(self) -> bool:
        return self.is_audit and self.comparison.has_baseline


class VerdictKind(NamedTuple):
    """A verdict without its link."""

    vocabulary: str | None
    outcome: str
    source: str | None
    as_of: str | None
    reason: Text | None


def count_verdicts(verdicts: Iterable[Verdict]) -> dict[VerdictKind, int]:
    counts = Counter(map(attrgetter(*VerdictKind._fields), verdicts))
    return {VerdictKind(*kind): count for kind, count in counts.items()}


@dataclass
class FindingsDocument(Document):
    """A `Report` that is being written. `limit` and `infos` say what a terminal lists."""

    name = "findings"
    totals = ("records", "links", *OUTCOMES)

    findings: list[Finding]
    verdicts: Iterable[Verdict]
    counts: dict[VerdictKind, int]
    tally: Tally
    context: CheckContext
    infos: bool

    def __len__(self) -> int:
        return len(self.findings)

    def notes(self) -> list[str]:
        say, lang, summary, context = self.say, self.lang, self.summary, self.context
        lines = [say["note_interrupted"]] if summary["interrupted"] else []
        if summary["baseline"]:
            counts = {key: number(count, lang) for key, count in summary["baseline"].items()}
            lines.append(say["note_baseline"].format(**counts))
            overlooked = [] if context.is_audit else context.comparison.overlooked
            rules = ", ".join(sorted({rule_title(finding.rule, lang) for finding in overlooked}))
            lines += self._counted("note_overlooked", len(overlooked), rules=rules)
        lines += self._decision_notes(finding.fingerprint for finding in self.findings)
        lines += self._source_notes()
        reasons: Counter[str] = Counter()
        for kind, count in self.counts.items():
            if kind.reason:
                reasons[kind.reason.say(lang)] += count
        lines += [old.note.say(lang) for old in context.old_snapshots]
        for code, count in context.unconfirmed.items():
            lines += self._counted("note_unconfirmed", count, name=context.vocabulary_names[code])
        lines += [failure.note.say(lang) for failure in context.fetch_failures]
        for why, count in reasons.most_common():
            lines += self._counted("note_unverified", count, reason=why)
        for key, count in summary["left_out"].items():
            what = inflected(LEFT_OUT[key].say(lang), count if lang == "de" else 2)
            lines += self._counted("note_left_out", count, what=what)
        lines += self._counted("note_ignored", summary["ignored"])
        return lines + self._damage_notes(self.tally)

    def _source_notes(self) -> Iterator[str]:
        by_source: dict[tuple[str, str | None], list[VerdictKind]] = defaultdict(list)
        for kind in self.counts:
            if kind.source and kind.as_of:
                host = urlsplit(kind.source).netloc if kind.source.startswith("http") else ""
                of = kind.vocabulary if _LOCAL_SOURCE.match(kind.source) else None
                by_source[host or kind.source, of].append(kind)
        for (source, _), kinds in sorted(by_source.items()):
            yield from self._counted(
                "note_snapshot" if _LOCAL_SOURCE.match(source) else "note_source",
                sum(self.counts[kind] for kind in kinds),
                source=source,
                name=self.context.vocabulary_names.get(str(kinds[0].vocabulary)),
                date=min(str(kind.as_of) for kind in kinds)[:10],
            )

    def tables(self, *, for_terminal: bool) -> list[SummaryTable]:
        say, summary = self.say, self.summary
        outcomes = [[code, *counts.values()] for code, counts in summary["by_vocabulary"].items()]
        severity = {finding.rule: say[finding.severity] for finding in self.findings}
        rules = [[say["rule"], say["severity"], say["count"]]]
        for rule, count in summary["by_rule"].items():
            name = rule if self.lang == "en" else f"{rule_title(rule, self.lang)} ({rule})"
            rules.append([name, severity[rule], count])
        return [
            [[say[key] for key in ("vocabulary", *OUTCOMES)], *outcomes],
            rules if for_terminal else [[rule, count] for rule, _, count in rules],
        ]

    def json_lists(self) -> dict[str, Iterable[object]]:
        context, comparison = self.context, self.context.comparison
        listed = {finding.fingerprint for finding in self.findings} - {None}
        unlisted = (x for x in comparison.history if x.description["fingerprint"] not in listed)
        return {
            "damage": self.tally.damage,
            "setbacks": [
                *(each.say(self.lang) for each in self.tally.kept_copies),
                *(x.note.say(self.lang) for x in context.fetch_failures),
            ],
            "findings": (finding.as_json(self.lang) for finding in self.findings),
            "known_findings": (entry.described() for entry in unlisted),
            "mended_findings": (entry.described() for entry in comparison.mended),
            "history": (entry.as_json() for entry in comparison.history),
            "outdated_decisions": sorted(comparison.outdated_decisions),
            "verdicts": (verdict.as_json(self.lang) for verdict in self.verdicts),
        }

    def columns(self) -> dict[str, int]:
        return {
            **_COLUMNS,
            **({"is_new": 10} if self.context.marks_new else {}),
            "first_seen": 12,
            "categories": 16,
            **({"rule_title": 30} if self.lang == "de" else {}),
        }

    def cells(self) -> Iterator[Mapping[str, Any]]:
        for finding in self.findings:
            values = self._values(finding)
            yield values | {
                "categories": "; ".join(finding.categories),
                "severity": self.say[finding.severity],
                "fix_candidates": f"  {self.say['or'].upper()}  ".join(finding.fix_candidates),
                "evidence": " ".join(values["evidence"]),
                "successors": " ".join(finding.successors),
                "is_new": self.say[values["is_new"]],
            }

    def sheet_filter(self) -> list[str]:
        counts = self.summary["by_severity"]
        hides_infos = counts[INFO] and (counts[ERROR] or counts[WARNING])
        return [self.say[ERROR], self.say[WARNING]] if hides_infos else []

    def page(self) -> tuple[Iterable[HtmlRow], dict[str, object]]:
        context = self.context
        ranked = sorted(self.findings, key=lambda x: x.first_seen or "", reverse=True)
        ranked.sort(key=lambda x: (SEVERITIES.index(x.severity), not x.is_new))
        rights = {each.rights for each in context.comparison.reported.values() if each.rights}
        caveats = context.fetch_failures or context.unconfirmed or context.old_snapshots
        return map(self._page_row, ranked), {
            "names": context.vocabulary_names,
            "marks_new": context.marks_new,
            "dates": sorted({str(finding.first_seen) for finding in self.findings}, reverse=True),
            "editors": sorted({(_editors_key(each), each.who.say(self.lang)) for each in rights}),
            "has_caveats": bool(caveats),
            "outcomes": OUTCOMES,
            "severities": SEVERITIES,
            "severity_of": {finding.rule: finding.severity for finding in self.findings},
            "rules": {name: rule.summary.say(self.lang) for name, rule in RULES.items()},
            "titles": {name: rule_title(name, self.lang) for name in RULES},
            "vocabularies": sorted({f.vocabulary for f in self.findings if f.vocabulary}),
        }

    def _page_row(self, finding: Finding) -> HtmlRow:
        reported = self.context.comparison.reported.get(finding.fingerprint or "")
        reported = reported or ReportedFinding(finding)
        values = self._values(finding)
        is_alternative = finding.rule in RULES and RULES[finding.rule].finds_alternative
        repair = (
            "fix" if finding.fix or finding.delete else "candidates" if finding.fixes else "none"
        )
        cells = {key: values[key] for key in (*_COLUMNS, "first_seen", "is_new", "rule_title")} | {
            "found": None if is_alternative or finding.successors else finding.found,
            "alternative": finding.found if is_alternative else None,
            "successors": finding.successors,
            "editors": reported.rights and _editors_key(reported.rights),
            "fix_by": reported.rights and reported.rights.who_and_why.say(self.lang),
            "repair": repair,
            "fingerprint": finding.fingerprint,
        }
        return HtmlRow(cells, finding.categories, reported.concepts)

    def _values(self, finding: Finding) -> dict[str, Any]:
        """Those of its JSON, with what that keeps in English for programs in the report's words."""
        lang, source = self.lang, finding.source
        reported = self.context.comparison.reported.get(finding.fingerprint or "")
        location = reported and reported.location
        return finding.as_json(lang) | {
            "rule_title": rule_title(finding.rule, lang),
            "source": _LOCAL_SOURCE.sub("lokale Kopie ", source)
            if source and lang == "de"
            else source,
            "location": location.text.say(lang) if location else finding.location,
            "is_new": "new" if finding.is_new else "known",
        }

    def text(self) -> tuple[list[TextEntry], list[str]]:
        if not self.findings:
            return [], [self.say["no_new_findings" if self.summary["baseline"] else "no_findings"]]
        listed = [finding for finding in self.findings if self.infos or finding.severity != INFO]
        shown = _selection(listed, self.limit)
        cut = "cut_in_audit" if self.context.is_audit else "cut"
        closing = self._counted(cut, len(listed) - len(shown))
        closing += self._counted("infos_hidden", len(self.findings) - len(listed))
        return list(map(self._entry, shown)), closing

    def _entry(self, finding: Finding) -> TextEntry:
        values, field = self._values(finding), finding.field and f"({finding.field})"
        kinds = " / ".join(self.say[kind] for kind in finding.decisions)
        details = [
            ("target", finding.target),
            *(("evidence", said) for said in values["evidence"]),
            ("fix", finding.fix),
            ("delete", finding.delete),
            *(("or" if i else "candidate", fix) for i, fix in enumerate(finding.fix_candidates)),
            ("fix_by", values["fix_by"]),
            ("decision", kinds),
            ("source", finding.source and f"{values['source']}, {str(finding.as_of)[:10]}"),
            ("location", values["location"]),
        ]
        title = " ".join(filter(None, (finding.gnd or finding.ppn, finding.heading, field)))
        return TextEntry(values["rule_title"], title, values["message"], details, finding.severity)


def _editors_key(rights: EditingRights) -> str:
    """For the page's address: the last cataloguing level that may edit, or "dnb"."""
    return str(rights.last_level or "dnb")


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
