"""An earlier JSON report, against which only what is new is reported."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple

from crosswalk.checks.catalogue import RULES
from crosswalk.checks.conclusion import Conclusion
from crosswalk.checks.finding import Finding, Verdict
from crosswalk.checks.reporting import Reported
from crosswalk.errors import InputError
from crosswalk.files.archives import read_whole
from crosswalk.model import CONCEPT_LINKS, SISTER_LINKS
from crosswalk.settings import StrPath
from crosswalk.vocabularies.registry import Registry

SCHEMA = 1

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


class Earlier(NamedTuple):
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


class Coverage(NamedTuple):
    """What this run looked at. A finding outside it is not mended just because it is gone."""

    records: set[str]  # Those of the baseline, by name or PPN.
    ignored: set[str]
    vocabularies: frozenset[str]
    all_types: bool


class Delta(NamedTuple):
    new: list[Finding]
    known: list[Earlier]
    mended: list[Earlier]
    not_rechecked: list[Earlier]
    overlooked: list[Finding]  # True then too, but the baseline's release had no rule for it.
    covered: list[Earlier]  # Those of the known that are now part of another, or moot.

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
    def __init__(self, path: StrPath, registry: Registry) -> None:
        content = read_whole(path)
        try:
            report = json.loads(content)
            if report["schema"] > SCHEMA:
                raise InputError(f"{path}: schema {report['schema']} needs a newer gnd-crosswalk")
            verdicts = report.get("verdicts", [])
            partners = _Partners(verdicts)
            is_first_release = "dismissed" not in report.get("summary", {})
            self._unexamined = _links(verdicts, registry) if is_first_release else set()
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

    def compare(self, conclusion: Conclusion, coverage: Coverage) -> Delta:
        open_ones: dict[Hashable, list[Earlier]] = defaultdict(list)
        for old in self._findings:
            open_ones[_fingerprint(old)].append(old)
        known, unmatched = self._match(conclusion.reported, open_ones)
        also_known, unmatched = _match_parts(unmatched, open_ones)
        known += also_known
        # What is now part of another finding, or moot, is still there.
        parts = [part for each in conclusion.reported for part in each.parts] + conclusion.moot
        covered = {key for key in map(_fingerprint, parts) if open_ones.get(key)}
        hidden = [old for key in sorted(covered, key=repr) for old in open_ones.pop(key)]
        gone = [old for same in open_ones.values() for old in same]
        renamed = _Renamed(gone)
        known_now = [
            (each, renamed.take(each.finding) or _sums_up_known(each, covered))
            for each in unmatched
        ]
        delta = Delta([], known + hidden, [], [], [], hidden)
        for finding in (each.finding for each, is_known in known_now if not is_known):
            was_there = (_record(finding), finding.target) in self._unexamined
            (delta.overlooked if finding.rule in _ADDED and was_there else delta.new).append(
                finding
            )
        unverified = {
            (_record(verdict), verdict.target)
            for verdict in conclusion.verdicts
            if verdict.outcome == "unverified"
        }
        for index, old in enumerate(gone):
            if index in renamed.taken:
                delta.known.append(old)
            elif _was_rechecked(old, coverage, unverified):
                delta.mended.append(old)
            else:
                delta.not_rechecked.append(old)
        return delta

    def _match(
        self, reported: list[Reported], open_ones: dict[Hashable, list[Earlier]]
    ) -> tuple[list[Earlier], list[Reported]]:
        """Takes the same finding out of `open_ones`. One that has gained a part replaces it."""
        rules_before: dict[Hashable, set[str]] = defaultdict(set)
        for old in self._findings:
            rules_before[_place(old)] |= _rules(old)
        known, unmatched = [], []
        for each in reported:
            finding, same = each.finding, open_ones.get(_fingerprint(each.finding))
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
    reported: list[Reported], open_ones: dict[Hashable, list[Earlier]]
) -> tuple[list[Earlier], list[Reported]]:
    """A merged finding is still known if it has lost a part, or is now named after another."""
    wholes = defaultdict(list)
    for old in (old for same in open_ones.values() for old in same if old.merged):
        wholes[_place(old)].append(old)
    known, unmatched = [], []
    for each in reported:
        there = wholes[_place(each.finding)]
        whole = next((old for old in there if _rules(each.finding) <= _rules(old)), None)
        if not whole:
            unmatched.append(each)
        elif whole in (same := open_ones[_fingerprint(whole)]):
            known.append(same.pop(same.index(whole)))
    return known, unmatched


class _Partners:
    """Tells from a report's verdicts which other records a finding may rest on."""

    def __init__(self, verdicts: Iterable[dict[str, Any]]) -> None:
        self._by_target: dict[str, set[str]] = defaultdict(set)
        self._by_concept: dict[tuple[str, str], set[str]] = defaultdict(set)
        for each in verdicts:
            if name := each["gnd"] or each["ppn"] or each["heading"]:
                self._by_target[each["target"]].add(name)
            if each["gnd"] and each["ppn"]:  # Each concordance record has a PPN of its own.
                self._by_concept[each["gnd"], each["vocabulary"]].add(each["ppn"])

    def of(self, old: Earlier) -> list[str]:
        if old.rule == "exact-shared":
            return sorted(self._by_target[str(old.target)] - {_record(old)})
        ppns = self._by_concept[str(old.gnd), str(old.vocabulary)]
        return sorted(ppns) if old.rule in _BETWEEN_RECORDS and len(ppns) > 1 else []


class _Renamed:
    """The findings that are gone, of a report from before findings were merged."""

    def __init__(self, gone: list[Earlier]) -> None:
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


def _read(finding: dict[str, Any], partners: _Partners, registry: Registry) -> Earlier:
    texts: dict[str, Any] = {key: finding.get(key) for key in (*_IDENTIFYING, "found")}
    if not finding["rule"] or not all(isinstance(v, str | None) for v in texts.values()):
        raise ValueError
    if target := registry.from_uri(finding.get("target") or ""):  # We may know more forms now.
        texts["target"] = target.uri
    merged = finding.get("merged")
    merged = None if merged is None else list(map(str, merged))
    old = Earlier(**texts, occurrences=finding.get("occurrences"), merged=merged, partners=[])
    return old._replace(partners=list(map(str, finding.get("partners") or partners.of(old))))


def _links(verdicts: list[dict[str, Any]], registry: Registry) -> set[tuple[str, str | None]]:
    """Each record with each of its targets, and with None for the record itself."""
    links: set[tuple[str, str | None]] = set()
    for each in verdicts:
        record, target = each["gnd"] or each["ppn"] or each["heading"], each["target"]
        canonical = registry.from_uri(target or "")
        links |= {(record, canonical.uri if canonical else target), (record, None)}
    return links


def carried(delta: Delta, *, lists_known: bool) -> list[dict[str, Any]]:
    """What a report hands on beside its findings, so that it can be the next baseline."""
    if lists_known:
        return [old._asdict() for old in (*delta.covered, *delta.not_rechecked)]
    older = [old._asdict() for old in (*delta.known, *delta.not_rechecked)]
    keys = [key for key in Earlier._fields if key != "partners"]
    return older + [{key: getattr(each, key) for key in keys} for each in delta.overlooked]


def _record(finding: Earlier | Finding | Verdict) -> str | None:
    return finding.gnd or finding.ppn or finding.heading


def _place(finding: Earlier | Finding) -> Hashable:
    return _record(finding), finding.field, finding.target


def _rules(finding: Earlier | Finding) -> set[str]:
    return {finding.rule, *(finding.merged or ())}


def _fingerprint(finding: Earlier | Finding) -> Hashable:
    if finding.occurrences or finding.rule == "source-unknown":  # It stands at the first record.
        return finding.rule, finding.vocabulary
    return _record(finding), finding.rule, finding.field, finding.target, finding.recorded


def _sums_up_known(reported: Reported, covered: set[Hashable]) -> bool:
    return reported.is_summary and any(_fingerprint(part) in covered for part in reported.parts)


def _was_rechecked(
    old: Earlier, coverage: Coverage, unverified: set[tuple[str | None, str | None]]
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
