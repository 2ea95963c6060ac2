"""A dump that disagrees with most of the links into it is the likelier fault."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from crosswalk.checks.diagnosis import Diagnosis
from crosswalk.checks.findings import Finding
from crosswalk.checks.rules.catalogue import RuleSettings
from crosswalk.checks.rules.target import DUMP_SUSPECT, dump_suspect
from crosswalk.checks.target_data import TargetData
from crosswalk.model import Target
from crosswalk.resolver.concept import Expectation, Origin

# Fewer may well be real faults, as in a file of records that were picked for mending.
FEWEST_DISAGREEING = 25


@dataclass
class DumpAgreement:
    """How the links compare with the snapshots and dumps, before any publisher is asked."""

    links: Counter[Origin] = field(default_factory=Counter)
    disagreeing: Counter[Target] = field(default_factory=Counter)

    def count(self, diagnoses: Iterable[Diagnosis]) -> None:
        for each in diagnoses:
            # Where the identifiers are at odds, the field is at fault whatever the dump says.
            if len(each.cited) == 1 and (outcome := each.outcome) != "unverified":
                origin = each.answer.origin
                assert origin
                self.links[origin] += 1
                if outcome == "disagrees":
                    self.disagreeing[each.cited[0].target] += 1

    def add(self, other: DumpAgreement) -> None:
        self.links.update(other.links)
        self.disagreeing.update(other.disagreeing)

    def findings(
        self, known: TargetData, links_agree: Expectation, settings: RuleSettings
    ) -> dict[Origin, Finding]:
        """A finding for each suspect dump. Links that the publisher also disputes do not count."""
        against: Counter[str | None] = Counter()
        for target, links in self.disagreeing.items():
            answer = known.answer(target)
            if not answer.is_from_publisher or answer.meets(links_agree):
                against[target.vocabulary] += links
        return {
            origin: Finding(
                DUMP_SUSPECT.name,
                settings.severities[DUMP_SUSPECT.name],
                dump_suspect(known.registry[origin.vocabulary].name, count, links),
                vocabulary=origin.vocabulary,
                source=origin.source,
                as_of=origin.time,
            )
            for origin, links in sorted(self.links.items(), key=lambda each: each[0].vocabulary)
            if (count := against[origin.vocabulary]) >= FEWEST_DISAGREEING and count > links / 2
        }
