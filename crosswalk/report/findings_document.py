"""The findings of a check, as the writers take them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from operator import attrgetter
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from crosswalk.checks.diagnosis import OUTCOMES
from crosswalk.checks.findings import Finding
from crosswalk.checks.results import Verdict
from crosswalk.checks.rules.catalogue import RULES
from crosswalk.checks.rules.rule import ERROR, INFO, SEVERITIES, WARNING
from crosswalk.records.tally import LEFT_OUT, Tally
from crosswalk.report.baseline_comparison import BaselineComparison
from crosswalk.report.decisions import Decisions
from crosswalk.report.document import Document, PageRow, SummaryTable, TextEntry
from crosswalk.resolver.snapshots.age import OldSnapshot
from crosswalk.text.wording import Text, number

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
            rules = ", ".join(sorted({finding.rule for finding in overlooked}))
            lines += self._counted("note_overlooked", len(overlooked), rules=rules)
        lines += self._decision_notes(finding.fingerprint for finding in self.findings)
        sources: Counter[str] = Counter()
        oldest: dict[str, str] = {}
        reasons: Counter[str] = Counter()
        for (_, _, source, as_of, reason), count in self.counts.items():
            if reason:
                reasons[reason.say(lang)] += count
            if source and as_of:
                name = urlsplit(source).netloc if source.startswith("http") else source
                sources[name] += count
                oldest[name] = min(as_of, oldest.get(name, as_of))
        for name, count in sorted(sources.items()):
            lines += self._counted("note_source", count, source=name, date=oldest[name][:10])
        lines += [old.note.say(lang) for old in context.old_snapshots]
        for code, count in context.unconfirmed.items():
            lines += self._counted("note_unconfirmed", count, name=context.vocabulary_names[code])
        lines += [failure.note.say(lang) for failure in context.fetch_failures]
        for why, count in reasons.most_common():
            lines += self._counted("note_unverified", count, reason=why)
        for key, count in summary["left_out"].items():
            what = LEFT_OUT[key].say(lang).replace("(s)", "s")
            lines += self._counted("note_left_out", count, what=what)
        lines += self._counted("note_ignored", summary["ignored"])
        return lines + self._damage_notes(self.tally)

    def tables(self, *, for_terminal: bool) -> list[SummaryTable]:
        say, summary = self.say, self.summary
        outcomes = [[code, *counts.values()] for code, counts in summary["by_vocabulary"].items()]
        severity = {finding.rule: say[finding.severity] for finding in self.findings}
        rules = [[say["rule"], say["severity"], say["count"]]]
        rules += [[rule, severity[rule], count] for rule, count in summary["by_rule"].items()]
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
                *self.tally.kept_copies,
                *(x.note.say(self.lang) for x in context.fetch_failures),
            ],
            "findings": (finding.as_json(self.lang) for finding in self.findings),
            "known_findings": (entry.described() for entry in unlisted),
            "mended_findings": (entry.described() for entry in comparison.mended),
            "history": (entry._asdict() for entry in comparison.history),
            "outdated_decisions": sorted(comparison.outdated_decisions),
            "verdicts": (verdict.as_json(self.lang) for verdict in self.verdicts),
        }

    def columns(self) -> dict[str, int]:
        return _COLUMNS | ({"is_new": 10} if self.context.marks_new else {}) | {"first_seen": 12}

    def cells(self) -> Iterator[Mapping[str, Any]]:
        for finding in self.findings:
            values = finding.as_json(self.lang)
            yield values | {
                "severity": self.say[finding.severity],
                "fix_candidates": f"  {self.say['or'].upper()}  ".join(finding.fix_candidates),
                "evidence": " ".join(values["evidence"]),
                "successors": " ".join(finding.successors),
                "is_new": self.say[_new_or_known(finding)],
            }

    def sheet_filter(self) -> list[str]:
        counts = self.summary["by_severity"]
        hides_infos = counts[INFO] and (counts[ERROR] or counts[WARNING])
        return [self.say[ERROR], self.say[WARNING]] if hides_infos else []

    def page(self) -> tuple[Iterable[PageRow], dict[str, object]]:
        context, keys = self.context, [*self.columns(), "fingerprint"]
        ranked = sorted(self.findings, key=lambda x: x.first_seen or "", reverse=True)
        ranked.sort(key=lambda x: (SEVERITIES.index(x.severity), not x.is_new))
        values = (each.as_json(self.lang) | {"is_new": _new_or_known(each)} for each in ranked)
        caveats = context.fetch_failures or context.unconfirmed or context.old_snapshots
        return ({key: each[key] for key in keys} for each in values), {
            "names": context.vocabulary_names,
            "marks_new": context.marks_new,
            "dates": sorted({str(finding.first_seen) for finding in self.findings}, reverse=True),
            "has_caveats": bool(caveats),
            "outcomes": OUTCOMES,
            "severities": SEVERITIES,
            "severity_of": {finding.rule: finding.severity for finding in self.findings},
            "rules": {name: rule.summary.say(self.lang) for name, rule in RULES.items()},
            "vocabularies": sorted({f.vocabulary for f in self.findings if f.vocabulary}),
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
        lang, field = self.lang, finding.field and f"({finding.field})"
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
        title = " ".join(filter(None, (finding.gnd or finding.ppn, finding.heading, field)))
        return TextEntry(finding.rule, title, finding.wording.say(lang), details, finding.severity)


def _new_or_known(finding: Finding) -> str:
    return "new" if finding.is_new else "known"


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
