"""All that a check knows about the target vocabularies."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from crosswalk.matching.scoring import ScoredCandidate
from crosswalk.matching.wider_targets import RecordsLinkingExactly
from crosswalk.model import Target
from crosswalk.resolver.answers import Answers
from crosswalk.resolver.concept import Answer, Concept, Origin, unverified
from crosswalk.resolver.snapshots.age import MAX_DAYS
from crosswalk.text.wording import Text, days_since
from crosswalk.vocabularies.registry import Registry

_NOT_ASKED = unverified(Text("--no-resolve was given", "mit --no-resolve geprüft"))
_NO_TARGET = unverified(
    Text("no usable identifier", "weder URI noch Identifikationsnummer brauchbar")
)
_UNKNOWN = unverified(Text("vocabulary not in the registry", "Vokabular unbekannt"))


class TargetData(NamedTuple):
    """The answers about the targets, and how far they can be relied on."""

    registry: Registry
    answers: Answers | None = None  # None with --no-resolve.
    # For each vocabulary that has a snapshot, and each text that differs from its target's label:
    # the concepts with a label like that text.
    similar: Mapping[str, Mapping[str, list[Concept]]] = {}
    # By a record's identity and the URI of a doubtful target: the alternatives.
    doubts: Mapping[tuple[str, str], list[ScoredCandidate]] = {}
    # By the URI of a target that several records link exactly.
    shared: Mapping[str, RecordsLinkingExactly] = {}
    # The snapshots that are too old to rely on, and those at odds with most links.
    outdated: frozenset[Origin] = frozenset()
    suspect: frozenset[Origin] = frozenset()

    def answer(self, target: Target | None) -> Answer:
        if not target or not target.vocabulary:
            return _UNKNOWN if target else _NO_TARGET
        return self.answers[target.uri] if self.answers else _NOT_ASKED

    def as_it_is_now(self, concept: Concept) -> Concept | None:
        """A concept that a search of the snapshots gave, unless a newer answer says it is gone."""
        answer = self.answers.by_uri.get(concept.uri) if self.answers else None
        if not answer or not answer.is_from_publisher:
            return concept
        return answer.concept if answer.concept and answer.concept.is_living else None

    def is_outdated(self, target: Target) -> bool:
        """Whether the answer about a target is too old to give a fix."""
        answer = self.answer(target)
        if answer.is_from_publisher:
            return days_since(str(answer.as_of)) > MAX_DAYS
        return answer.origin in self.outdated

    def is_suspect(self, concept: Concept) -> bool:
        """Whether a concept comes from a snapshot that is at odds with most links."""
        return any(origin.gave(concept) for origin in self.suspect)
