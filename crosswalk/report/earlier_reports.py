"""What can be told from the JSON reports of earlier releases, which lack `details` or `history`."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from crosswalk.arguments import StrPath
from crosswalk.checks.finding_identity import FaultKey, FindingIdentity, joined
from crosswalk.files.archives import last_modified
from crosswalk.files.typed_json import as_typed
from crosswalk.records.gnd import DUMP_NAMES
from crosswalk.records.tally import Tally
from crosswalk.report.history import DESCRIPTION, HistoryEntry, record_of
from crosswalk.report.model import (
    AUDIT_POLICY,
    CHECK_POLICY,
    BaselineCounts,
    FetchFailure,
    ReportDetails,
)
from crosswalk.resolver.concept import Origin
from crosswalk.resolver.snapshots.age import OldSnapshot, age_note
from crosswalk.text.wording import Text, timestamp
from crosswalk.vocabularies.registry import Registry

Json = dict[str, Any]

_BETWEEN_LINKS = ("link-duplicate", "relation-clash", "exact-multiple", "exact-shared", "or-single")
# These may be said once for a whole source.
_OF_A_SOURCE = ("agency-missing", "source-unknown", "target-underivable")
# By a rule of the first release, what else the same link may be reported as now.
_RENAMED = {
    "relation-clash": ("link-duplicate", "relation-missing"),
    "source-mismatch": ("uri-legacy",),
}
# Rules that the second release lacked, and those that the first did.
_ADDED_SINCE_SECOND = ("relation-doubtful",)
_ADDED_SINCE_FIRST = ("link-doubtful", "record-id-check-digit", *_ADDED_SINCE_SECOND)


class _EarlySummary(NamedTuple):
    """The counts that the lists do not give. The first release lacks those with a default."""

    records: int
    skipped_records: int
    links: int
    complete: bool
    left_out: Mapping[str, int]
    ignored: int
    baseline: BaselineCounts | None
    audit: bool = False
    dismissed: int = 0
    overlooked: int = 0
    unconfirmed: Mapping[str, int] = {}
    out_of_time: int = 0
    old_snapshots: Mapping[str, int] = {}


def file_date(path: StrPath) -> str:
    """The date of a report that states none."""
    return min(last_modified(path), timestamp())[:10]


def early_tally(report: Json) -> Tally:
    summary = as_typed(report["summary"], _EarlySummary, "summary")
    damage = as_typed(report["damage"], list[str], "damage")
    return Tally(
        records=summary.records,
        links=summary.links,
        skipped_records=summary.skipped_records,
        damaged_files=max(0, len(damage) - summary.skipped_records),
        damage_texts=list(map(Text.verbatim, damage)),
        left_out=Counter(summary.left_out),
    )


def early_details(report: Json, path: StrPath, registry: Registry) -> ReportDetails:
    summary = as_typed(report["summary"], _EarlySummary, "summary")
    setbacks = as_typed(report.get("setbacks", []), list[str], "setbacks")
    names = {x: x for x in (*summary.unconfirmed, *summary.old_snapshots)}
    names |= {vocabulary.code: vocabulary.name for vocabulary in registry}
    origins = []
    for code, source in dict.fromkeys((x["vocabulary"], x["source"]) for x in report["verdicts"]):
        kind, _, name = (source or "").partition(" ")
        if kind in ("snapshot", "dump"):
            origins.append(Origin("dump" if kind == "dump" else "snapshot", code, name))
    lists_known = any(finding.get("is_new") is False for finding in report["findings"])
    return ReportDetails(
        date=file_date(path),
        inputs=as_typed(report["inputs"], list[str], "inputs"),
        vocabulary_names=names,
        policy=AUDIT_POLICY if summary.audit or lists_known else CHECK_POLICY,
        local_origins=origins,
        ignored=summary.ignored,
        dismissed=summary.dismissed,
        overlooked=summary.overlooked,
        baseline=summary.baseline,
        services_failed=not summary.complete,
        fetch_failures=[FetchFailure(Text.verbatim(note)) for note in setbacks],
        old_snapshots=[
            OldSnapshot(Origin("snapshot", code), days, age_note(names[code], days), False)
            for code, days in summary.old_snapshots.items()
        ],
        unconfirmed=summary.unconfirmed,
        out_of_time=summary.out_of_time,
    )


class EarlierReleaseReport:
    """A report with no `history`. It names one link of a finding, and its verdicts the others."""

    def __init__(self, report: Json, registry: Registry) -> None:
        self._report, self._registry = report, registry
        is_second_release = "dismissed" in report.get("summary", {})
        self._added_rules = _ADDED_SINCE_SECOND if is_second_release else _ADDED_SINCE_FIRST
        self._by_record: dict[str | None, list[Json]] = defaultdict(list)
        self._by_target: dict[str | None, list[Json]] = defaultdict(list)
        for verdict in map(self._canonical, report.get("verdicts", [])):
            self._by_record[record_of(verdict)].append(verdict)
            self._by_target[verdict["target"]].append(verdict)

    def entries(self, first_seen: str) -> Iterator[HistoryEntry]:
        inputs = self._report.get("inputs", [])
        dumps = inputs if set(inputs) <= set(DUMP_NAMES) else ()
        for findings, found_in in (
            (self._report["findings"], dumps),
            (self._report.get("known_findings", []), ()),  # Older runs may have read other inputs.
        ):
            for old in map(self._canonical, findings):
                description = {key: old.get(key) for key in DESCRIPTION}
                texts = (description[key] for key in {*DESCRIPTION} - {"occurrences", "merged"})
                if not old["rule"] or not all(isinstance(each, str | None) for each in texts):
                    raise ValueError
                if old["rule"] != "target-unreachable":
                    snapshots = [old["vocabulary"]] if old["rule"] == "link-doubtful" else []
                    identity = joined([self._keys(old)])
                    yield HistoryEntry(description, first_seen, identity, found_in, snapshots)

    def had_no_rule_for(self, key: FaultKey) -> bool:
        """Whether a fault was there already, but its rule was not."""
        if key.rule not in self._added_rules:
            return False
        return any(key.target in (None, each["target"]) for each in self._by_record[key.record])

    def _canonical(self, entry: Json) -> Json:
        """A stored entry with its target's canonical URI, since this release knows more forms."""
        target = self._registry.from_uri(entry.get("target") or "")
        return entry | {"target": target.uri if target else entry.get("target")}

    def _keys(self, old: Json) -> Iterator[FaultKey]:
        main, is_unmerged = old["rule"], old.get("merged") is None
        record, vocabulary = record_of(old) or old.get("location"), old.get("vocabulary")
        place = FaultKey(main, record, old.get("field"), vocabulary, old["target"])
        place = place._replace(is_approximate=True)
        if is_unmerged and main == "label-spelling":
            yield place._replace(
                rule="label-mismatch", recorded=old.get("recorded"), facts=old.get("found")
            )
        for rule in (main, *(_RENAMED.get(main, ()) if is_unmerged else map(str, old["merged"]))):
            key = place._replace(rule=rule)
            if rule in _OF_A_SOURCE:
                yield FaultKey(rule, None, vocabulary=vocabulary)
            if rule in _BETWEEN_LINKS:
                yield from self._parties(old, key)
            else:
                yield key._replace(recorded=old.get("recorded") if rule == main else None)

    def _parties(self, old: Json, key: FaultKey) -> Iterator[FaultKey]:
        yield key
        if key.rule == "exact-shared":
            names = old.get("partners") or map(record_of, self._by_target[key.target])
            yield from (key._replace(record=name) for name in names)
            return
        links = [x for x in self._by_record[key.record] if x["vocabulary"] == key.vocabulary]
        if key.rule == "exact-multiple":
            yield from (key._replace(target=each["target"]) for each in links)
        # Each concordance record has a PPN of its own, and all must be read again.
        ppns = old.get("partners") or {each["ppn"] for each in links}
        yield from (key._replace(ppn=ppn) for ppn in ppns if len(ppns) > 1)


def made_exact(entries: list[HistoryEntry], found: Iterable[FindingIdentity]) -> list[HistoryEntry]:
    """Puts today's keys in place of the approximate ones that they fit."""
    if not any(key.is_approximate for entry in entries for key in entry.identity):
        return entries
    by_place: dict[Hashable, dict[int, list[FaultKey]]] = defaultdict(lambda: defaultdict(list))
    for number, identity in enumerate(found):
        for key in identity:
            by_place[key.rule, key.record, key.target][number].append(key)

    def exact(old: FaultKey) -> list[FaultKey]:
        findings = by_place[old.rule, old.record, old.target].values() if old.is_approximate else ()
        fitting = (keys for keys in findings if any(_fits(old, key) for key in keys))
        return [key for keys in fitting for key in keys] or [old]

    return [entry._replace(identity=joined(map(exact, entry.identity))) for entry in entries]


def _fits(old: FaultKey, key: FaultKey) -> bool:
    return old.recorded in (None, key.recorded) and old.facts in (None, key.facts)
