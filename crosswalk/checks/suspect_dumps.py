"""A dump that disagrees with most of the links into it is the likelier fault."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

from crosswalk.checks.diagnosis import Diagnosis
from crosswalk.checks.finding import Finding
from crosswalk.checks.rules.target import DUMP_SUSPECT, dump_suspect
from crosswalk.checks.verdicts import outcome
from crosswalk.model import Target
from crosswalk.vocabularies.registry import Registry

# Fewer may well be real faults, as in a file of records that were picked for mending.
FEWEST_DISAGREEING = 25


@dataclass
class DumpAgreement:
    """How the links compare with the snapshots and dumps, before any publisher is asked."""

    # By vocabulary, source and date.
    links: Counter[tuple[str, str, str]] = field(default_factory=Counter)
    disagreeing: Counter[Target] = field(default_factory=Counter)

    def count(self, diagnoses: Iterable[Diagnosis]) -> None:
        for each in diagnoses:
            # Where the identifiers are at odds, the field is at fault whatever the dump says.
            if len(each.named) == 1 and (result := outcome(each)) != "unverified":
                target, answer = each.named[0].target, each.answer
                self.links[str(target.vocabulary), str(answer.source), str(answer.as_of)] += 1
                if result == "disagrees":
                    self.disagreeing[target] += 1

    def add(self, other: DumpAgreement) -> None:
        self.links.update(other.links)
        self.disagreeing.update(other.disagreeing)

    def findings(
        self, is_confirmed: Callable[[Target], bool], registry: Registry, severity: str
    ) -> Iterator[Finding]:
        """A link that the publisher disagrees with too does not count against the dump."""
        against: Counter[str | None] = Counter()
        for target, links in self.disagreeing.items():
            against[target.vocabulary] += 0 if is_confirmed(target) else links
        for (code, source, as_of), links in sorted(self.links.items()):
            if against[code] >= FEWEST_DISAGREEING and against[code] > links / 2:
                message = dump_suspect(registry[code].name, against[code], links)
                yield Finding(
                    DUMP_SUSPECT.name,
                    severity,
                    message,
                    vocabulary=code,
                    source=source,
                    as_of=as_of,
                )
