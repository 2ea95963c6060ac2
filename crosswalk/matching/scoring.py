"""What kind of evidence a candidate has, and how often that kind was right."""

from __future__ import annotations

import tomllib
from enum import IntEnum, StrEnum, auto
from functools import cache
from pathlib import Path
from typing import NamedTuple

from crosswalk.matching.evidence import Candidate, Evidence, EvidenceSource
from crosswalk.matching.likeness import GERMAN, Likeness, NameMatch, qualifier
from crosswalk.model import Record
from crosswalk.resolver.concept import Concept

PRECISION_FILE = Path(__file__).with_name("precision.toml")
# A share of fewer cases than these says too little.
FEWEST_CASES = 5
# Shorter words are often alike by chance: Hut and Huts, Welle and Wells.
LONG_WORD = 8


class EvidenceKind(IntEnum):
    """The kinds of evidence, from strongest to weakest. `docs/matching.md` says what each is."""

    BACKLINK = auto()
    HEADING = auto()
    MAPPING = auto()
    EXACT_SIBLING = auto()
    FOREIGN_HEADING = auto()
    PLURAL = auto()
    COGNATE = auto()
    VARIANT = auto()
    SYNONYM = auto()
    SIBLING = auto()
    SHORT_WORD = auto()
    QUALIFIED_LABEL = auto()
    WEAK = auto()


class Support(StrEnum):
    """How a candidate's evidence compares with that of others."""

    CONFIRMED = "confirmed"  # By further evidence that does not depend on the first.
    ALONE = "alone"
    AHEAD = "ahead"  # Of other concepts with weaker evidence, or of records with no link.
    CONTESTED = "contested"  # Another concept or record fits as well, or may do so.


class ScoredCandidate(NamedTuple):
    """A candidate with the kind of its strongest evidence, from which its confidence follows."""

    concept: Concept
    evidence: list[Evidence]  # The strongest first.
    kind: EvidenceKind
    support: Support

    @property
    def rank(self) -> tuple[EvidenceKind, bool]:
        """Lower is better."""
        return self.kind, not _is_confirmed(self.evidence)

    @property
    def basis(self) -> str:
        """Its row in the table of precision."""
        if self.support is Support.CONTESTED:
            return self.support.value
        return f"{self.kind.name.lower()} {self.support}"

    @property
    def confidence(self) -> float:
        """Where its own row has too few cases, that of the next weaker kind or support."""
        kinds = [kind.name.lower() for kind in EvidenceKind if kind >= self.kind]
        supports = list(Support)[list(Support).index(self.support) : -1]
        rows = [f"{kind} {support}" for kind in kinds for support in supports]
        measured = _precision()
        return next(measured[row] for row in (*rows, Support.CONTESTED) if row in measured)


@cache
def _precision() -> dict[str, float]:
    """One failure is added to each row, so that a few lucky cases claim no certainty."""
    counts = tomllib.loads(PRECISION_FILE.read_text(encoding="utf-8"))
    return {
        basis: round(count["right"] / (count["of"] + 1), 2)
        for basis, count in counts.items()
        if count["of"] >= FEWEST_CASES
    }


def ranked(candidates: list[Candidate]) -> list[ScoredCandidate]:
    """One record's candidates in one vocabulary, best first."""
    scored = sorted(map(_scored, candidates), key=lambda each: (each.rank, each.concept.id))
    if len(scored) < 2:
        return scored
    best, second, *_ = scored
    if best.rank == second.rank:
        best = best._replace(support=Support.CONTESTED)
    elif best.support is Support.ALONE:
        best = best._replace(support=Support.AHEAD)
    return [best, *(each._replace(support=Support.CONTESTED) for each in scored[1:])]


def _scored(candidate: Candidate) -> ScoredCandidate:
    concept = candidate.concept
    evidence = sorted(dict.fromkeys(candidate.evidence), key=lambda each: kind_of(each, concept))
    kind = kind_of(evidence[0], concept)
    if _is_confirmed(evidence):
        return ScoredCandidate(concept, evidence, kind, Support.CONFIRMED)
    is_suspect = kind is EvidenceKind.WEAK and all(
        each.names and may_mislead(each.names, concept) for each in evidence
    )
    return ScoredCandidate(
        concept, evidence, kind, Support.CONTESTED if is_suspect else Support.ALONE
    )


def may_mislead(names: NameMatch, concept: Concept) -> bool:
    """A qualifier on our side says that the bare name means something else as well.

    One on theirs is passable only if the names are otherwise alike for more than their sound.
    """
    is_far_fetched = qualifier(names.ours) or names.likeness is Likeness.COGNATE
    return _may_be_false_friend(names, concept) or (names.is_homonym and bool(is_far_fetched))


def _may_be_false_friend(names: NameMatch, concept: Concept) -> bool:
    """As the German "Gift" is for the English, whose concept is "Schenkung" in German."""
    return names.is_foreign and any(label.language == GERMAN for label in concept.preferred)


def _is_confirmed(evidence: list[Evidence]) -> bool:
    return len(set(map(_origin, evidence))) > 1


def _origin(evidence: Evidence) -> object:
    """Pieces of evidence with one origin are not independent."""
    if via := evidence.via:
        return _origin(via.because) if via.because else via.concept.vocabulary
    if evidence.source is EvidenceSource.BACKLINK:
        return evidence.publisher
    return (
        EvidenceSource.BROADER
        if evidence.source is EvidenceSource.BROADER
        else EvidenceSource.HEADING
    )


def kind_of(evidence: Evidence, concept: Concept) -> EvidenceKind:
    names, via = evidence.names, evidence.via
    if not names:
        return EvidenceKind.MAPPING if via else EvidenceKind.BACKLINK
    if _may_be_false_friend(names, concept):
        return EvidenceKind.WEAK
    is_bare_match = names.is_preferred and not names.is_homonym
    if (
        is_bare_match
        and names.is_foreign
        and names.likeness is not Likeness.SAME
        and len(names.ours) < LONG_WORD
    ):
        return EvidenceKind.SHORT_WORD
    if evidence.source is EvidenceSource.HEADING:
        return _kind_of_heading(names)
    if evidence.source is EvidenceSource.BROADER or names.is_homonym or not names.is_preferred:
        return EvidenceKind.WEAK
    if via:
        return EvidenceKind.EXACT_SIBLING if via.is_exact else EvidenceKind.SIBLING
    return EvidenceKind.VARIANT


def _kind_of_heading(names: NameMatch) -> EvidenceKind:
    if names.is_homonym:
        is_bare = (
            names.is_preferred and names.likeness is Likeness.SAME and not qualifier(names.ours)
        )
        return EvidenceKind.QUALIFIED_LABEL if is_bare else EvidenceKind.WEAK
    if not names.is_preferred:
        return EvidenceKind.SYNONYM if names.likeness is Likeness.SAME else EvidenceKind.WEAK
    if names.likeness is Likeness.SAME:
        return EvidenceKind.FOREIGN_HEADING if names.is_foreign else EvidenceKind.HEADING
    return EvidenceKind.PLURAL if names.likeness is Likeness.PLURAL else EvidenceKind.COGNATE


def maps_elsewhere(concept: Concept, record: Record) -> bool:
    """Whether its publisher calls it exactly another GND concept, and not this one."""
    numbers = {record.gnd, *record.former_numbers}
    return bool(record.gnd and concept.gnd_matches and numbers.isdisjoint(concept.gnd_matches))
