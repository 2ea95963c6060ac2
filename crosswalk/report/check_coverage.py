"""What a run has looked at. A fault outside that is not mended just because it is gone."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from crosswalk.checks.finding_identity import FaultKey
from crosswalk.checks.rules.catalogue import RULES
from crosswalk.checks.rules.rule import Rule
from crosswalk.files.dates import is_in_future
from crosswalk.model import CONCEPT_LINKS, EXACT, SISTER_LINKS, Link
from crosswalk.report.history import HistoryEntry
from crosswalk.vocabularies.registry import Registry


class CurrentLink(NamedTuple):
    """A link that a record of the baseline has today."""

    vocabulary: str | None
    target: str | None  # As keys spell it.
    relation: str | None
    is_spoilt: bool  # Its identifiers lead to no concept of the vocabulary that it names.

    @staticmethod
    def of(link: Link, registry: Registry) -> CurrentLink:
        target = link.target
        return CurrentLink(
            link.vocabulary,
            registry.stable_uri(target.uri) if target else None,
            link.relation if link.is_coded else None,
            not target or bool(not target.vocabulary and registry.get(link.vocabulary)),
        )


class CheckCoverage(NamedTuple):
    """The records, links, rules and snapshots of one run."""

    # The baseline's records that were read or deleted, by name or PPN.
    records: Mapping[str, Sequence[CurrentLink]]
    # Links, as record and target.
    unverified: set[tuple[str | None, str | None]]
    unsupported: set[tuple[str | None, str | None]]  # Nothing in the record speaks for the target.
    ignored: set[str]
    vocabularies: frozenset[str]
    all_types: bool
    snapshots: Sequence[str]
    dumps: Sequence[str]  # The DNB's.
    has_other_inputs: bool
    is_complete: bool  # Whether every record could be read.
    gnd_as_of: str | None

    def has_checked(self, key: FaultKey, entry: HistoryEntry, *, is_hidden: bool) -> bool:
        """Whether the run would have reported a fault, if it were still there.

        `is_hidden` is whether another fault of the same field keeps the rule from being applied.
        """
        if self._is_older_than(entry):
            return False
        links = self.records.get(key.ppn or key.record or entry.record or "")
        if links is None:
            return self._has_whole_input(entry)
        rule = RULES.get(key.rule)
        if not rule or rule.name in self.ignored or self._has_left_out(key):
            return False
        own = [link for link in links if link.target == key.target]
        if key.target and not own:
            # A link whose identifiers were spoilt is still there, and may still have the fault.
            return not any(x.is_spoilt and x.vocabulary == key.vocabulary for x in links)
        if rule.only_if_exact and own and all(x.relation not in (EXACT, None) for x in own):
            return True
        return not is_hidden and self._has_facts(rule, key, entry)

    def _is_older_than(self, entry: HistoryEntry) -> bool:
        """Whether the run's GND is from before a fault was seen, and so cannot show its end."""
        seen = entry.gnd_as_of
        return bool(self.gnd_as_of and seen and self.gnd_as_of < seen and not is_in_future(seen))

    def _has_whole_input(self, entry: HistoryEntry) -> bool:
        """Whether all dumps of an entry were read whole, so that a record they lack is gone."""
        return self.is_complete and bool(entry.dumps) and set(entry.dumps) <= set(self.dumps)

    def _has_left_out(self, key: FaultKey) -> bool:
        is_sister = key.field in SISTER_LINKS
        is_link = is_sister or key.field in CONCEPT_LINKS or key.target or not key.record
        if is_link and self.vocabularies and key.vocabulary not in self.vocabularies:
            return True
        return is_sister and not self.all_types

    def _has_facts(self, rule: Rule, key: FaultKey, entry: HistoryEntry) -> bool:
        """Whether the run has all that the rule had when it found the fault."""
        if rule.uses_snapshots and not set(entry.snapshots) <= set(self.snapshots):
            return False
        if rule.uses_target and (key.record, key.target) in self.unverified:
            return False
        if not rule.compares_records and key.record:
            return True
        if rule.finds_alternative and (key.record, key.target) in self.unsupported:
            return False  # Only the alternative has gone, perhaps to another record.
        if entry.has_no_answer and rule.compares_records:
            return False  # The answer has ended the doubt, and no editor.
        if entry.rests_on is None:
            return not rule.compares_records or self._has_whole_input(entry)
        return all(name in self.records for name in entry.rests_on) or self._has_whole_input(entry)
