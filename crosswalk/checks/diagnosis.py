"""What is known about one link: its recorded target, and the concepts that it may mean."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Literal

from crosswalk.checks import comparison
from crosswalk.checks.cited_concepts import CitedConcept
from crosswalk.checks.comparison import LabelComparison, TextFit, states_other_id
from crosswalk.checks.target_data import TargetData
from crosswalk.matching.scoring import ScoredCandidate
from crosswalk.model import Link, Record, Target
from crosswalk.resolver.concept import Answer, Concept
from crosswalk.vocabularies.registry import Registry

# The links of one GND concept, from all its records, by target.
Siblings = Mapping[Target | None, Sequence[Link]]

Outcome = Literal["agrees", "disagrees", "unverified"]
OUTCOMES: tuple[Outcome, ...] = ("agrees", "disagrees", "unverified")


class FoundBy(Enum):
    """What leads from a link to a concept."""

    IDENTIFIER = auto()
    TEXT = auto()
    SUCCESSOR = auto()
    EVIDENCE = auto()  # From the record and its other links.


@dataclass(slots=True)
class PossibleTarget:
    """A concept that the link may mean."""

    target: Target
    found_by: FoundBy
    votes: int = 0
    concept: Concept | None = None  # None if it could not be verified.
    comparison: LabelComparison = comparison.NOT_COMPARED

    @property
    def fit(self) -> TextFit:
        return self.comparison.fit

    @property
    def label(self) -> str | None:
        """The concept's preferred label in the link's language."""
        return next(iter(self.comparison.labels), None)

    @property
    def distance(self) -> tuple[TextFit, int]:
        """How far the concept's labels are from the link's text. Lower is closer."""
        return self.comparison.fit, self.comparison.letters

    def is_called_like(self, record: Record) -> bool:
        """Whether the concept has a name of the record, perhaps with a qualifier."""
        return bool(self.concept and comparison.shares_bare_name(record, self.concept))


@dataclass(slots=True)
class Diagnosis:
    """What one link may mean."""

    record: Record
    link: Link
    siblings: Siblings
    known: TargetData
    cited: list[CitedConcept]
    answer: Answer  # The answer about the recorded target.
    linked: PossibleTarget | None  # The recorded target, unless known to be no living concept.
    fit: TextFit | None  # How the text fits the recorded target, if there are both.
    possible: list[PossibleTarget]  # Best first.
    # If the recorded target may be meant, but be wrong: the concepts with better evidence.
    better: Sequence[tuple[PossibleTarget, ScoredCandidate]]

    @property
    def registry(self) -> Registry:
        return self.known.registry

    @property
    def alternatives(self) -> list[PossibleTarget]:
        return [each for each in self.possible if each is not self.linked]

    @property
    def may_mean_another(self) -> bool:
        """Whether the link may well mean something else than its recorded target."""
        return any(each.found_by is not FoundBy.SUCCESSOR for each in self.alternatives)

    @property
    def outcome(self) -> Outcome:
        """The verdict on the recorded target, even if the link means another concept."""
        if self.answer.status == "unverified":
            return "unverified"
        linked = self.linked
        if not linked or not linked.concept or states_other_id(linked.concept, self.registry):
            return "disagrees"
        for cited in self.cited:  # A garbled $0 is a fault of the field, but cites no concept.
            if cited.target.id != linked.target.id:
                return "disagrees"
        if not self.link.label and not self.link.statement:
            return "unverified"
        return "agrees" if linked.fit is TextFit.AGREES else "disagrees"
