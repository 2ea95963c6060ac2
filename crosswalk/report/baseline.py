"""An earlier JSON report, against which only what is new is reported."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple

from crosswalk.checks.findings import Finding, ReportedFinding
from crosswalk.checks.results import CheckResult, Verdict
from crosswalk.checks.rules.catalogue import RULES
from crosswalk.errors import InputError
from crosswalk.files.archives import read_whole
from crosswalk.model import CONCEPT_LINKS, SISTER_LINKS
from crosswalk.report.document import SCHEMA
from crosswalk.settings import StrPath
from crosswalk.vocabularies.registry import Registry

# Not the message, which has a language, nor the location, which shifts from dump to dump.
_IDENTIFYING = ("rule", "gnd", "ppn", "heading", "field", "vocabulary", "target", "recorded")
# These are no fault of the records, and are said whenever they hold.
_ABOUT_THE_RUN = ("target-unreachable", "dump-suspect")
_BETWEEN_RECORDS = ("link-duplicate", "relation-clash", "exact-multiple", "exact-shared")

# What an unchanged link may be reported as now, by the rule of a report from before merging.
_RENAMED = {
    "label-spelling": ("label-mismatch",),
    "link-duplicate": ("link-duplicate",),
    "relation-clash": ("link-duplicate", "relation-missing", "link-legacy"),
    "source-mismatch": ("uri-legacy", "link-legacy"),
}
# Rules that the first release lacked. What they find in an unchanged record is not new.
_ADDED = ("link-doubtful", "record-id-check-digit")


class BaselineFinding(NamedTuple):
    """A finding of the baseline: what identifies it, and what it rests on."""

    rule: str
    gnd: str | None
    ppn: str | None
    heading: str | None
    field: str | None
    vocabulary: str | None
    target: str | None
    recorded: str | None
    found: str | None
    occurrences: int | None
    merged: list[str] | None  # None in a report from before findings were merged.
    partners: list[str]  # The other records, for a finding between records.


class CheckCoverage(NamedTuple):
    """What this run looked at. A finding outside it is not mended just because it is gone."""

    records: set[str]  # Those of the baseline, by name or PPN.
    ignored: set[str]
    vocabularies: frozenset[str]
    all_types: bool


class BaselineComparison(NamedTuple):
    """The findings of a run, and those of its baseline, sorted by what became of them."""

    new: list[Finding]
    known: list[BaselineFinding]
    mended: list[BaselineFinding]
    not_rechecked: list[BaselineFinding]
    overlooked: list[Finding]  # True then too, but the baseline's release had no rule for it.
    covered: list[
        BaselineFinding
    ]  # Those of the known that are now part of another, or suppressed.

    def marked(self, findings: Iterable[Finding]) -> list[Finding]:
        new = set(map(id, self.new))  # Of two equal findings, one may be new.
        return [finding._replace(is_new=id(finding) in new) for finding in findings]

    def counts(self) -> dict[str, int]:
        return {
            "new": len(self.new),
            "known": len(self.known) + len(self.overlooked),
            "mended": len(self.mended),
            "not_rechecked": len(self.not_rechecked),
        }


class Baseline:
    """The findings of an earlier JSON report."""

    def __init__(self, path: StrPath, registry: Registry) -> None:
        content = read_whole(path)
        try:
            report = json.loads(content)
            if report["schema"] > SCHEMA:
                raise InputError(f"{path}: schema {report['schema']} needs a newer gnd-crosswalk")
            verdicts = report.get("verdicts", [])
            partners = _OtherRecords(verdicts)
            is_first_release = "dismissed" not in report.get("summary", {})
            self._first_release_links = _links(verdicts, registry) if is_first_release else set()
            # A report that was itself made against a baseline carries the older findings along.
            findings = report["findings"] + report.get("known_findings", [])
            earlier = [_read(finding, partners, registry) for finding in findings]
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
            place = f" (line {error.lineno})" if isinstance(error, json.JSONDecodeError) else ""
            raise InputError(f"{path}: not a report from `check --to json`{place}") from None
        self._findings = [old for old in earlier if old.rule not in _ABOUT_THE_RUN]

    @property
    def records(self) -> frozenset[str]:
        """Those that its findings rest on."""
        names = (name for old in self._findings for name in (_record(old), *old.partners))
        return frozenset(filter(None, names))

    def compare(self, result: CheckResult, coverage: CheckCoverage) -> BaselineComparison:
        unmatched_old: dict[Hashable, list[BaselineFinding]] = defaultdict(list)
        for old in self._findings:
            unmatched_old[_identity(old)].append(old)
        known, unmatched = self._match(result.reported, unmatched_old)
        also_known, unmatched = _match_parts(unmatched, unmatched_old)
        known += also_known
        # What is now part of another finding, or suppressed, is still there.
        parts = [part for each in result.reported for part in each.parts] + result.suppressed
        covered = {key for key in map(_identity, parts) if unmatched_old.get(key)}
        hidden = [old for key in sorted(covered, key=repr) for old in unmatched_old.pop(key)]
        gone = [old for same in unmatched_old.values() for old in same]
        renamed = _RenamedFindings(gone)
        known_now = [
            (each, renamed.take(each.finding) or _sums_up_known(each, covered))
            for each in unmatched
        ]
        comparison = BaselineComparison([], known + hidden, [], [], [], hidden)
        for finding in (each.finding for each, is_known in known_now if not is_known):
            was_there = (_record(finding), finding.target) in self._first_release_links
            (
                comparison.overlooked if finding.rule in _ADDED and was_there else comparison.new
            ).append(finding)
        unverified = {
            (_record(verdict), verdict.target)
            for verdict in result.verdicts
            if verdict.outcome == "unverified"
        }
        for index, old in enumerate(gone):
            if index in renamed.taken:
                comparison.known.append(old)
            elif _was_rechecked(old, coverage, unverified):
                comparison.mended.append(old)
            else:
                comparison.not_rechecked.append(old)
        return comparison

    def _match(
        self, reported: list[ReportedFinding], unmatched_old: dict[Hashable, list[BaselineFinding]]
    ) -> tuple[list[BaselineFinding], list[ReportedFinding]]:
        """Takes the same finding out of `unmatched_old`. One that has gained a part replaces it."""
        rules_before: dict[Hashable, set[str]] = defaultdict(set)
        for old in self._findings:
            rules_before[_place(old)] |= _rules(old)
        known, unmatched = [], []
        for each in reported:
            finding, same = each.finding, unmatched_old.get(_identity(each.finding))
            if not same:
                unmatched.append(each)
                continue
            old = same.pop()
            lists_parts = old.merged is not None and not old.occurrences
            if lists_parts and not rules_before[_place(old)].issuperset(finding.merged):
                unmatched.append(each)
            else:
                known.append(old)
        return known, unmatched


def _match_parts(
    reported: list[ReportedFinding], unmatched_old: dict[Hashable, list[BaselineFinding]]
) -> tuple[list[BaselineFinding], list[ReportedFinding]]:
    """A merged finding is still known if it has lost a part, or is now named after another."""
    wholes = defaultdict(list)
    for old in (old for same in unmatched_old.values() for old in same if old.merged):
        wholes[_place(old)].append(old)
    known, unmatched = [], []
    for each in reported:
        there = wholes[_place(each.finding)]
        whole = next((old for old in there if _rules(each.finding) <= _rules(old)), None)
        if not whole:
            unmatched.append(each)
        elif whole in (same := unmatched_old[_identity(whole)]):
            known.append(same.pop(same.index(whole)))
    return known, unmatched


class _OtherRecords:
    """The records that a finding between records may rest on, by a report's verdicts."""

    def __init__(self, verdicts: Iterable[dict[str, Any]]) -> None:
        self._by_target: dict[str, set[str]] = defaultdict(set)
        self._by_concept: dict[tuple[str, str], set[str]] = defaultdict(set)
        for each in verdicts:
            if name := each["gnd"] or each["ppn"] or each["heading"]:
                self._by_target[each["target"]].add(name)
            if each["gnd"] and each["ppn"]:  # Each concordance record has a PPN of its own.
                self._by_concept[each["gnd"], each["vocabulary"]].add(each["ppn"])

    def of(self, old: BaselineFinding) -> list[str]:
        if old.rule == "exact-shared":
            return sorted(self._by_target[str(old.target)] - {_record(old)})
        ppns = self._by_concept[str(old.gnd), str(old.vocabulary)]
        return sorted(ppns) if old.rule in _BETWEEN_RECORDS and len(ppns) > 1 else []


class _RenamedFindings:
    """The findings that are gone, of a report from before findings were merged."""

    def __init__(self, gone: list[BaselineFinding]) -> None:
        self.taken: set[int] = set()
        self._by_place = defaultdict(list)
        for index, old in enumerate(gone):
            if old.merged is None and old.rule in _RENAMED:
                self._by_place[_place(old)].append((index, old))

    def take(self, finding: Finding) -> bool:
        """Whether the finding is one of them under another name."""
        there = self._by_place[_place(finding)]
        same = {
            index
            for index, old in there
            if finding.rule in _RENAMED[old.rule]
            and (
                old.rule != "label-spelling"
                or (old.recorded, old.found) == (finding.recorded, finding.found)
            )
        }
        self.taken |= same
        return bool(same)


def _read(finding: dict[str, Any], partners: _OtherRecords, registry: Registry) -> BaselineFinding:
    texts: dict[str, Any] = {key: finding.get(key) for key in (*_IDENTIFYING, "found")}
    if not finding["rule"] or not all(isinstance(v, str | None) for v in texts.values()):
        raise ValueError
    if target := registry.from_uri(finding.get("target") or ""):  # We may know more forms now.
        texts["target"] = target.uri
    merged = finding.get("merged")
    merged = None if merged is None else list(map(str, merged))
    old = BaselineFinding(
        **texts, occurrences=finding.get("occurrences"), merged=merged, partners=[]
    )
    return old._replace(partners=list(map(str, finding.get("partners") or partners.of(old))))


def _links(verdicts: list[dict[str, Any]], registry: Registry) -> set[tuple[str, str | None]]:
    """Each record with each of its targets, and with None for the record itself."""
    links: set[tuple[str, str | None]] = set()
    for each in verdicts:
        record, target = each["gnd"] or each["ppn"] or each["heading"], each["target"]
        canonical = registry.from_uri(target or "")
        links |= {(record, canonical.uri if canonical else target), (record, None)}
    return links


def carried_over(comparison: BaselineComparison, *, lists_known: bool) -> list[dict[str, Any]]:
    """What a report hands on beside its findings, so that it can be the next baseline."""
    if lists_known:
        return [old._asdict() for old in (*comparison.covered, *comparison.not_rechecked)]
    older = [old._asdict() for old in (*comparison.known, *comparison.not_rechecked)]
    keys = [key for key in BaselineFinding._fields if key != "partners"]
    return older + [{key: getattr(each, key) for key in keys} for each in comparison.overlooked]


def _record(finding: BaselineFinding | Finding | Verdict) -> str | None:
    return finding.gnd or finding.ppn or finding.heading


def _place(finding: BaselineFinding | Finding) -> Hashable:
    return _record(finding), finding.field, finding.target


def _rules(finding: BaselineFinding | Finding) -> set[str]:
    return {finding.rule, *(finding.merged or ())}


def _identity(finding: BaselineFinding | Finding) -> Hashable:
    if finding.occurrences or finding.rule == "source-unknown":  # It stands at the first record.
        return finding.rule, finding.vocabulary
    return _record(finding), finding.rule, finding.field, finding.target, finding.recorded


def _sums_up_known(reported: ReportedFinding, covered: set[Hashable]) -> bool:
    return reported.is_summary and any(_identity(part) in covered for part in reported.parts)


def _was_rechecked(
    old: BaselineFinding, coverage: CheckCoverage, unverified: set[tuple[str | None, str | None]]
) -> bool:
    rule = RULES.get(old.rule)
    if not rule or rule.name in coverage.ignored:
        return False
    if not coverage.records.issuperset([_record(old), *old.partners]):
        return False
    is_sister = old.field in SISTER_LINKS
    is_link = is_sister or old.field in CONCEPT_LINKS or old.target
    if is_link and coverage.vocabularies and old.vocabulary not in coverage.vocabularies:
        return False
    if is_sister and not coverage.all_types:
        return False
    return not (rule.uses_target and (_record(old), old.target) in unverified)
