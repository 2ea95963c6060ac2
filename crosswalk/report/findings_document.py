"""The findings of a check, as the writers take them."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any
from urllib.parse import urlsplit

from crosswalk.checks.diagnosis import OUTCOMES
from crosswalk.checks.editing_rights import EditingRights
from crosswalk.checks.findings import Finding
from crosswalk.checks.rules.catalogue import RULES, rule_title
from crosswalk.checks.rules.rule import ERROR, INFO, SEVERITIES, WARNING
from crosswalk.records.tally import LEFT_OUT
from crosswalk.report.document import Document, HtmlRow, SummaryTable, TextEntry
from crosswalk.report.model import ReportDetails, ReportModel, VerdictKind
from crosswalk.report.stored_report import as_json
from crosswalk.text.wording import inflected, number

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


class FindingsDocument(Document):
    """A report that is being written. `limit` and `infos` say what a terminal lists."""

    name = "findings"
    totals = ("records", "links", *OUTCOMES)
    run: ReportDetails

    def __init__(
        self,
        report: ReportModel,
        summary: dict[str, Any],
        lang: str,
        limit: int | None,
        infos: bool,
    ) -> None:
        super().__init__(summary, report._details, lang, limit)
        self.findings, self._report, self._infos = report.findings, report, infos
        self._marks_new = self.run.policy.lists_known and bool(self.run.baseline)
        self._local_origins = {(x.vocabulary, x.source): x for x in self.run.local_origins}

    def __len__(self) -> int:
        return len(self.findings)

    def notes(self) -> list[str]:
        say, lang, summary, run = self.say, self.lang, self.summary, self.run
        lines = [say["note_interrupted"]] if summary["interrupted"] else []
        if summary["baseline"]:
            counts = {key: number(count, lang) for key, count in summary["baseline"].items()}
            lines.append(say["note_baseline"].format(**counts))
        if run.overlooked_rules and not run.policy.lists_known:
            rules = ", ".join(sorted(rule_title(rule, lang) for rule in run.overlooked_rules))
            lines += self._counted("note_overlooked", run.overlooked, rules=rules)
        lines += self._decision_notes(finding.fingerprint for finding in self.findings)
        lines += self._source_notes()
        reasons: Counter[str] = Counter()
        for kind, count in self._report._verdict_counts.items():
            if kind.reason:
                reasons[kind.reason.say(lang)] += count
        lines += [old.note.say(lang) for old in run.old_snapshots]
        for code, count in run.unconfirmed.items():
            lines += self._counted("note_unconfirmed", count, name=run.vocabulary_names.get(code))
        lines += [failure.note.say(lang) for failure in run.fetch_failures]
        for why, count in reasons.most_common():
            lines += self._counted("note_unverified", count, reason=why)
        for key, count in summary["left_out"].items():
            what = inflected(LEFT_OUT[key].say(lang), count if lang == "de" else 2)
            lines += self._counted("note_left_out", count, what=what)
        lines += self._counted("note_ignored", run.ignored)
        return lines + self._input_notes(self._report.tally)

    def _source_notes(self) -> Iterator[str]:
        """A line for each service, and for each vocabulary's snapshot or dump."""
        counts = self._report._verdict_counts
        by_source: dict[tuple[str, str], list[VerdictKind]] = defaultdict(list)
        for kind in counts:
            if kind.source and kind.as_of:
                host = urlsplit(kind.source).netloc if kind.source.startswith("http") else ""
                local = self._local_origins.get((str(kind.vocabulary), kind.source))
                by_source[host or kind.source, local.vocabulary if local else ""].append(kind)
        for (source, code), kinds in sorted(by_source.items()):
            yield from self._counted(
                "note_snapshot" if code else "note_source",
                sum(counts[kind] for kind in kinds),
                source=source,
                name=self.run.vocabulary_names.get(code, code),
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

    def json_keys(self) -> Mapping[str, Iterable[object]]:
        return as_json(self._report, self.lang)

    def columns(self) -> dict[str, int]:
        return {
            **_COLUMNS,
            **({"is_new": 10} if self._marks_new else {}),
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
        run = self.run
        ranked = sorted(self.findings, key=lambda x: x.first_seen or "", reverse=True)
        ranked.sort(key=lambda x: (SEVERITIES.index(x.severity), not x.is_new))
        rights = {each.rights for each in run.findings.values() if each.rights}
        caveats = run.fetch_failures or run.unconfirmed or run.old_snapshots
        return map(self._page_row, ranked), {
            "marks_new": self._marks_new,
            "dates": sorted({str(finding.first_seen) for finding in self.findings}, reverse=True),
            "editors": sorted({(_editors_key(each), each.who.say(self.lang)) for each in rights}),
            "has_caveats": bool(caveats),
            "outcomes": OUTCOMES,
            "severities": SEVERITIES,
            "severity_of": {finding.rule: finding.severity for finding in self.findings},
            "rules": dict.fromkeys(self.summary["by_rule"], "")  # A stored report may have others.
            | {name: rule.summary.say(self.lang) for name, rule in RULES.items()},
            "titles": {x: rule_title(x, self.lang) for x in (*RULES, *self.summary["by_rule"])},
            "vocabularies": sorted({f.vocabulary for f in self.findings if f.vocabulary}),
        }

    def _page_row(self, finding: Finding) -> HtmlRow:
        details, values = self.run.of_finding(finding), self._values(finding)
        is_alternative = finding.rule in RULES and RULES[finding.rule].finds_alternative
        repair = (
            "fix" if finding.fix or finding.delete else "candidates" if finding.fixes else "none"
        )
        cells = {key: values[key] for key in (*_COLUMNS, "first_seen", "is_new", "rule_title")} | {
            "found": None if is_alternative or finding.successors else finding.found,
            "alternative": finding.found if is_alternative else None,
            "successors": finding.successors,
            "editors": details.rights and _editors_key(details.rights),
            "fix_by": details.rights and details.rights.who_and_why.say(self.lang),
            "repair": repair,
            "fingerprint": finding.fingerprint,
        }
        return HtmlRow(cells, finding.categories, details.concepts)

    def _values(self, finding: Finding) -> dict[str, Any]:
        """A finding's JSON, with `source` and `location` in the report's language too."""
        lang, location = self.lang, self.run.of_finding(finding).location
        local = self._local_origins.get((str(finding.vocabulary), str(finding.source)))
        return finding.as_json(lang) | {
            "rule_title": rule_title(finding.rule, lang),
            "source": f"lokale Kopie {local.name}" if local and lang == "de" else finding.source,
            "location": location.text.say(lang) if location else finding.location,
            "is_new": "new" if finding.is_new else "known",
        }

    def text(self) -> tuple[list[TextEntry], list[str]]:
        if not self.findings:
            return [], [self.say["no_new_findings" if self.summary["baseline"] else "no_findings"]]
        listed = [finding for finding in self.findings if self._infos or finding.severity != INFO]
        shown = _selection(listed, self.limit)
        cut = "cut_for_page" if self.run.policy.has_page else "cut"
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
    """The value of the page's filter for rights: the last level that may edit, or "dnb"."""
    return str(rights.last_level or "dnb")


def _selection(findings: list[Finding], limit: int | None) -> list[Finding]:
    """The findings for a terminal. Rules take turns, so that a common one hides no rare one."""
    turns: Counter[str] = Counter()
    ranked = []
    for index, finding in enumerate(findings):
        turns[finding.rule] += 1
        ranked.append((SEVERITIES.index(finding.severity), turns[finding.rule], index))
    chosen = sorted(ranked)[:limit]
    chosen.sort(key=lambda rank: (rank[0], findings[rank[2]].rule, rank[2]))
    return [findings[index] for *_, index in chosen]
