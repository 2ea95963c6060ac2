"""Which findings of a run are new, known or dismissed, and what has become of the baseline's."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, field

from crosswalk.checks.finding_identity import (
    FaultKey,
    fingerprint_of,
    former_identities,
    joined,
)
from crosswalk.checks.findings import Finding, FindingDetails, ReportedFinding
from crosswalk.checks.results import CheckResult
from crosswalk.checks.rules.catalogue import RULES
from crosswalk.checks.rules.rule import FieldAspect
from crosswalk.report.baseline import Baseline
from crosswalk.report.check_coverage import CheckCoverage
from crosswalk.report.decisions import Decision, Decisions, dismisses, kinds
from crosswalk.report.earlier_reports import made_exact
from crosswalk.report.history import DESCRIPTION, HistoryEntry
from crosswalk.text.wording import timestamp
from crosswalk.vocabularies.registry import Registry

_USING_SNAPSHOTS = {rule.name for rule in RULES.values() if rule.uses_snapshots}


@dataclass
class BaselineComparison:
    """The findings of a run, dated and decided, and what the run hands on to the next."""

    outdated_decisions: set[str]
    findings: list[Finding] = field(default_factory=list)  # Without those that are dismissed.
    overlooked: list[Finding] = field(default_factory=list)  # The baseline had no rule for them.
    # Both by the finding's fingerprint.
    details: dict[str, FindingDetails] = field(default_factory=dict)
    decided: dict[str, list[Decision]] = field(default_factory=dict)
    history: list[HistoryEntry] = field(default_factory=list)
    mended: list[HistoryEntry] = field(default_factory=list)
    dismissed: int = 0
    known: int = 0
    not_rechecked: int = 0


class BaselineComparisonBuilder:
    """Compares a result with its baseline and decisions, by the keys of each finding's identity."""

    def __init__(
        self,
        result: CheckResult,
        baseline: Baseline,
        decisions: Decisions,
        coverage: CheckCoverage,
        registry: Registry,
    ) -> None:
        self._findings, self._baseline = result.reported, baseline
        self._decisions, self._coverage, self._registry = decisions, coverage, registry
        self._comparison = BaselineComparison(set(baseline.outdated_decisions))
        self._today = timestamp()[:10]
        identities = [each.identity for each in result.reported]
        self._reported = {key for identity in identities for key in identity}
        self._suppressed = {key for identity in result.suppressed for key in identity}
        self._entries = made_exact(baseline.entries, [*identities, *result.suppressed])
        self._positions: dict[FaultKey, list[int]] = defaultdict(list)  # In those entries.
        for position, entry in enumerate(self._entries):
            for key in entry.identity:
                self._positions[key].append(position)
        self._standing: dict[Hashable, list[FaultKey]] = defaultdict(list)  # By place.
        for key in joined(
            [*identities, *result.suppressed, *result.ignored] if self._entries else ()
        ):
            self._standing[key.place].append(key)

    def build(self) -> BaselineComparison:
        for each in self._findings:
            self._add_finding(each)
        for entry in self._entries:
            if self._reported.isdisjoint(entry.identity):
                self._add_unreported(entry)
        return self._comparison

    def _add_finding(self, reported: ReportedFinding) -> None:
        comparison, identity = self._comparison, reported.identity
        gained = [key for key in identity if key not in self._positions]
        positions = {position for key in identity for position in self._positions.get(key, ())}
        earlier = [self._entries[position] for position in sorted(positions)]
        is_overlooked = bool(gained) and all(map(self._baseline.had_no_rule_for, gained))
        is_new = not identity or (bool(gained) and not is_overlooked)
        dates = [self._baseline.later_dates.get(key, self._today) for key in gained]
        finding = reported.finding._replace(
            fingerprint=fingerprint_of(identity) or None,
            is_new=is_new if self._baseline.exists else None,
            first_seen=max(dates or [entry.first_seen for entry in earlier], default=self._today),
        )
        comparison.known += not is_new
        comparison.overlooked += [finding] if is_overlooked else []
        if identity:
            hidden = [entry for entry in map(self._unreported_rest, earlier) if entry.identity]
            comparison.history.append(self._entry(finding, reported, hidden))
        # A decision in format 1 does not say which parts and links the editor saw.
        if is_new and (earlier or reported.has_graver_part):
            comparison.outdated_decisions.update(reported.format_1_fingerprints)
        in_format_1 = set(reported.format_1_fingerprints) - comparison.outdated_decisions
        fingerprint = finding.fingerprint or ""
        decisions = self._decisions.on(fingerprint, in_format_1)
        former = [] if decisions else self._former_decisions(reported)
        is_dismissed = dismisses(decisions or former)
        # A dismissal stays under a wider fingerprint, in case the finding regains a part.
        moved = former or [x for x in decisions if not is_dismissed or x.fingerprint in in_format_1]
        if moved:
            comparison.decided[fingerprint] = moved
        if is_dismissed:
            comparison.dismissed += 1
        else:
            comparison.findings.append(finding._replace(decisions=kinds(decisions or former)))
            comparison.details[fingerprint] = reported.details

    def _former_decisions(self, reported: ReportedFinding) -> list[Decision]:
        if not self._decisions.all:
            return []
        identities = former_identities(reported.identity, reported.recorded_uri, self._registry)
        return next(filter(None, map(self._decisions.on, map(fingerprint_of, identities))), [])

    def _entry(
        self, finding: Finding, reported: ReportedFinding, hidden: list[HistoryEntry]
    ) -> HistoryEntry:
        """What the next run is told of a finding. The keys that are hidden now stay with it."""
        coverage = self._coverage
        identity = joined([reported.identity, *(entry.identity for entry in hidden)])
        dumps = set(coverage.dumps).union(*(entry.dumps for entry in hidden))
        snapshots = set(coverage.snapshots).union(*(entry.snapshots for entry in hidden))
        is_from_dumps = not coverage.has_other_inputs and all(entry.dumps for entry in hidden)
        return HistoryEntry(
            {key: getattr(finding, key) for key in DESCRIPTION},
            str(finding.first_seen),
            identity,
            sorted(dumps) if is_from_dumps else (),
            sorted(snapshots) if any(key.rule in _USING_SNAPSHOTS for key in identity) else (),
            sorted(set(reported.rests_on).union(*(entry.rests_on or () for entry in hidden))),
            RULES[finding.rule].uses_target and not finding.source,
            coverage.gnd_as_of,
        )

    def _add_unreported(self, entry: HistoryEntry) -> None:
        if not (rest := self._unreported_rest(entry)).identity:
            if not any(map(self._is_superseded, entry.identity)):
                self._comparison.mended.append(entry)
            return
        self._comparison.history.append(rest)
        if self._suppressed.isdisjoint(rest.identity):
            self._comparison.not_rechecked += 1
        else:
            self._comparison.known += 1

    def _unreported_rest(self, entry: HistoryEntry) -> HistoryEntry:
        """The entry with the keys that this run does not report, and does not show to be ended."""
        gone = [key for key in entry.identity if key not in self._reported]
        unchecked = {
            key
            for key in gone
            if not self._coverage.has_checked(key, entry, is_hidden=self._is_hidden(key))
            and not self._has_changed(key)
        }
        # A fault between links vanishes from all of them if one was not read.
        rules = {key.rule for key in unchecked}
        rules -= {key.rule for key in entry.identity if key in self._reported}
        kept = (k for k in gone if k in unchecked or k in self._suppressed or k.rule in rules)
        return entry._replace(identity=tuple(kept))

    def _has_changed(self, old: FaultKey) -> bool:
        """Whether the same fault is reported with other facts, as when a label changes again."""
        keys = (key for key in self._standing[old.place] if key in self._reported)
        return any(key._replace(facts=old.facts) == old for key in keys)

    def _is_superseded(self, old: FaultKey) -> bool:
        """Whether a new finding says that the same thing is now wrong in another way."""
        return self._has_changed(old) or any(
            key in self._reported and key not in self._positions and _are_alike(key, old)
            for key in self._standing[old.place]
        )

    def _is_hidden(self, old: FaultKey) -> bool:
        """Whether another fault of the field keeps this one from being seen."""
        return any(
            RULES[key.rule].hides & _concerns(old)
            # An ignored finding cannot supersede it, since nobody would be told.
            or (
                key.rule in self._coverage.ignored
                and key.recorded == old.recorded
                and _are_alike(key, old)
            )
            for key in self._standing[old.place]
            if key.rule != old.rule
        )


def _concerns(key: FaultKey) -> FieldAspect:
    return RULES[key.rule].concerns if key.rule in RULES else FieldAspect.NONE


def _are_alike(one: FaultKey, other: FaultKey) -> bool:
    return one.rule == other.rule or bool(_concerns(one) & _concerns(other))
