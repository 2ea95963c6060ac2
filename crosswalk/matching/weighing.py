"""What kind of evidence a candidate has, and how often that kind was right."""

from __future__ import annotations

import tomllib
from enum import IntEnum, StrEnum, auto
from functools import cache
from pathlib import Path
from typing import NamedTuple

from crosswalk.matching.evidence import Candidate, Evidence, Source
from crosswalk.matching.likeness import GERMAN, Likeness, Names, qualifier
from crosswalk.model import Record
from crosswalk.resolver.concept import Concept

PRECISION_FILE = Path(__file__).with_name("precision.toml")
# A share of fewer cases than these says too little.
FEWEST_CASES = 5
# Shorter words are often alike by chance: Hut and Huts, Welle and Wells.
LONG_WORD = 8


class Kind(IntEnum):
    """From strongest to weakest. `docs/matching.md` says what each is."""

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


class Standing(StrEnum):
    CONFIRMED = "confirmed"  # By further evidence that does not depend on the first.
    ALONE = "alone"
    AHEAD = "ahead"  # Of other concepts with weaker evidence, or of namesakes with no link.
    CONTESTED = "contested"  # Another concept or record has as good a claim, or may have.


class Weighed(NamedTuple):
    concept: Concept
    evidence: list[Evidence]  # The strongest first.
    kind: Kind
    standing: Standing

    @property
    def rank(self) -> tuple[Kind, bool]:
        """Lower is better."""
        return self.kind, not _is_confirmed(self.evidence)

    @property
    def basis(self) -> str:
        """Its row in the table of precision."""
        if self.standing is Standing.CONTESTED:
            return self.standing.value
        return f"{self.kind.name.lower()} {self.standing}"

    @property
    def confidence(self) -> float:
        """Where its own row has too few cases, the nearest that claims no more."""
        kinds = [kind.name.lower() for kind in Kind if kind >= self.kind]
        standings = list(Standing)[list(Standing).index(self.standing) : -1]
        rows = [f"{kind} {standing}" for kind in kinds for standing in standings]
        measured = _precision()
        return next(measured[row] for row in (*rows, Standing.CONTESTED) if row in measured)


@cache
def _precision() -> dict[str, float]:
    """One failure is added to each row, so that a few lucky cases claim no certainty."""
    counts = tomllib.loads(PRECISION_FILE.read_text(encoding="utf-8"))
    return {
        basis: round(count["right"] / (count["of"] + 1), 2)
        for basis, count in counts.items()
        if count["of"] >= FEWEST_CASES
    }


def ranked(candidates: list[Candidate]) -> list[Weighed]:
    """One record's candidates in one vocabulary, best first."""
    weighed = sorted(map(_weighed, candidates), key=lambda each: (each.rank, each.concept.id))
    if len(weighed) < 2:
        return weighed
    best, second, *_ = weighed
    if best.rank == second.rank:
        best = best._replace(standing=Standing.CONTESTED)
    elif best.standing is Standing.ALONE:
        best = best._replace(standing=Standing.AHEAD)
    return [best, *(each._replace(standing=Standing.CONTESTED) for each in weighed[1:])]


def _weighed(candidate: Candidate) -> Weighed:
    concept = candidate.concept
    evidence = sorted(dict.fromkeys(candidate.evidence), key=lambda each: kind_of(each, concept))
    kind = kind_of(evidence[0], concept)
    if _is_confirmed(evidence):
        return Weighed(concept, evidence, kind, Standing.CONFIRMED)
    is_suspect = kind is Kind.WEAK and all(
        each.names and may_mislead(each.names, concept) for each in evidence
    )
    return Weighed(concept, evidence, kind, Standing.CONTESTED if is_suspect else Standing.ALONE)


def may_mislead(names: Names, concept: Concept) -> bool:
    """A qualifier on our side says that the bare name means something else as well.

    One on theirs is passable only if the names are otherwise alike for more than their sound.
    """
    is_far_fetched = qualifier(names.ours) or names.likeness is Likeness.COGNATE
    return _may_be_false_friend(names, concept) or (names.is_homonym and bool(is_far_fetched))


def _may_be_false_friend(names: Names, concept: Concept) -> bool:
    """As the German "Gift" is for the English, whose concept is "Schenkung" in German."""
    return names.is_foreign and any(label.language == GERMAN for label in concept.preferred)


def _is_confirmed(evidence: list[Evidence]) -> bool:
    return len(set(map(_origin, evidence))) > 1


def _origin(evidence: Evidence) -> object:
    """Pieces of evidence with one origin stand and fall together."""
    if witness := evidence.witness:
        return _origin(witness.because) if witness.because else witness.concept.vocabulary
    if evidence.source is Source.BACKLINK:
        return evidence.publisher
    return Source.BROADER if evidence.source is Source.BROADER else Source.HEADING


def kind_of(evidence: Evidence, concept: Concept) -> Kind:
    names, witness = evidence.names, evidence.witness
    if not names:
        return Kind.MAPPING if witness else Kind.BACKLINK
    if _may_be_false_friend(names, concept):
        return Kind.WEAK
    is_bare_match = names.is_preferred and not names.is_homonym
    if (
        is_bare_match
        and names.is_foreign
        and names.likeness is not Likeness.SAME
        and len(names.ours) < LONG_WORD
    ):
        return Kind.SHORT_WORD
    if evidence.source is Source.HEADING:
        return _kind_of_heading(names)
    if evidence.source is Source.BROADER or names.is_homonym or not names.is_preferred:
        return Kind.WEAK
    if witness:
        return Kind.EXACT_SIBLING if witness.is_exact else Kind.SIBLING
    return Kind.VARIANT


def _kind_of_heading(names: Names) -> Kind:
    if names.is_homonym:
        is_bare = (
            names.is_preferred and names.likeness is Likeness.SAME and not qualifier(names.ours)
        )
        return Kind.QUALIFIED_LABEL if is_bare else Kind.WEAK
    if not names.is_preferred:
        return Kind.SYNONYM if names.likeness is Likeness.SAME else Kind.WEAK
    if names.likeness is Likeness.SAME:
        return Kind.FOREIGN_HEADING if names.is_foreign else Kind.HEADING
    return Kind.PLURAL if names.likeness is Likeness.PLURAL else Kind.COGNATE


def maps_elsewhere(concept: Concept, record: Record) -> bool:
    """Whether its publisher calls it exactly another GND concept, and not this one."""
    numbers = {record.gnd, *record.former_numbers}
    return bool(record.gnd and concept.gnd_matches and numbers.isdisjoint(concept.gnd_matches))
