"""What kind of evidence a candidate has, and how often that kind was right."""

from __future__ import annotations

import re
import tomllib
from enum import IntEnum, StrEnum, auto
from functools import cache
from pathlib import Path
from typing import NamedTuple

from crosswalk.matching.evidence import Candidate, Evidence, EvidenceSource
from crosswalk.matching.likeness import GERMAN, Likeness, NameMatch, key, qualifier
from crosswalk.model import PLACE, Record
from crosswalk.resolver.concept import Concept

PRECISION_FILE = Path(__file__).with_name("precision.toml")
# A share of fewer cases than these says too little.
FEWEST_CASES = 5
# The entity codes of brands, software, groups, fictional and other individual things, and words.
_NAMES = frozenset(("sip", "siw", "siu", "sif", "siz", "slz"))
_GENERAL_TERM = "saz"
# Such a plural often has a meaning of its own: LCSH's "Informations" are criminal charges.
_ABSTRACT_PLURAL = re.compile(r"\w+[st]ions")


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
    QUALIFIED_LABEL = auto()
    # Unless something confirms them, these two are contested.
    WEAK = auto()
    CHANCE = auto()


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
    is_unlinked: bool  # The record has no link at all.

    @property
    def rank(self) -> tuple[EvidenceKind, bool]:
        """The key that sorts candidates, best first."""
        return self.kind, not _from_other_origins(self.evidence)

    @property
    def basis(self) -> str:
        """Its row in the table of precision."""
        if self.support is Support.CONTESTED:
            return self.support.value
        return f"{self.kind.name.lower()} {self.support}"

    @property
    def basis_if_unlinked(self) -> str:
        """Records that nobody has linked are more often names, and so have rows of their own."""
        return f"{self.kind.name.lower()} unlinked"

    @property
    def confidence(self) -> float:
        """Where its own row has too few cases, that of the next weaker kind or support."""
        kinds = [kind.name.lower() for kind in EvidenceKind if kind >= self.kind]
        supports = list(Support)[list(Support).index(self.support) : -1]
        rows = [f"{kind} {support}" for kind in kinds for support in supports]
        measured = _precision()
        share = next(measured[row] for row in (*rows, Support.CONTESTED) if row in measured)
        return min(share, measured.get(self.basis_if_unlinked, 1)) if self.is_unlinked else share


@cache
def _precision() -> dict[str, float]:
    """One failure is added to each row, so that a few lucky cases claim no certainty."""
    counts = tomllib.loads(PRECISION_FILE.read_text(encoding="utf-8"))
    return {
        basis: round(count["right"] / (count["of"] + 1), 2)
        for basis, count in counts.items()
        if count["of"] >= FEWEST_CASES
    }


def ranked(candidates: list[Candidate], record: Record) -> list[ScoredCandidate]:
    """One record's candidates in one vocabulary, best first."""
    scored = sorted(
        (_scored(x, record) for x in candidates), key=lambda each: (each.rank, each.concept.id)
    )
    if len(scored) < 2:
        return scored
    best, second, *_ = scored
    if best.rank == second.rank:
        best = best._replace(support=Support.CONTESTED)
    elif best.support is Support.ALONE:
        best = best._replace(support=Support.AHEAD)
    return [best, *(each._replace(support=Support.CONTESTED) for each in scored[1:])]


def _scored(candidate: Candidate, record: Record) -> ScoredCandidate:
    concept = candidate.concept
    kinds = {each: _kind_of(each, concept, record) for each in candidate.evidence}
    evidence = sorted(kinds, key=kinds.__getitem__)
    kind = kinds[evidence[0]]
    support = Support.ALONE
    if _is_confirmed(evidence):
        support = Support.CONFIRMED
    elif (
        kind >= EvidenceKind.WEAK
        or candidate.is_contradicted
        or _is_ambiguous(kind, evidence, record)
    ):
        support = Support.CONTESTED
    return ScoredCandidate(concept, evidence, kind, support, not record.links)


def _is_ambiguous(kind: EvidenceKind, evidence: list[Evidence], record: Record) -> bool:
    """Whether the heading may well mean something else than the label that it is like."""
    if kind is EvidenceKind.QUALIFIED_LABEL:
        # Each of these shows that the bare name has a further meaning.
        is_bare_elsewhere = any(x.via and x.names and not qualifier(x.names.ours) for x in evidence)
        is_general = _GENERAL_TERM in record.entity_codes
        return bool(qualifier(record.heading or "")) or is_general or is_bare_elsewhere
    first = evidence[0].names
    if kind is EvidenceKind.PLURAL and first and _ABSTRACT_PLURAL.fullmatch(first.theirs):
        return True
    return all(each.names and each.names.is_short for each in evidence)


def _from_other_origins(evidence: list[Evidence]) -> list[Evidence]:
    """Return the evidence that adds to the first. Without its qualifier, a name fits any homonym."""
    first, *others = evidence
    exact = (each for each in others if not (each.names and each.names.is_homonym))
    return [each for each in exact if _origin(each) != _origin(first)]


def _is_confirmed(evidence: list[Evidence]) -> bool:
    """Whether further evidence backs the first. A second likeness to the same word does not."""
    words = [_word(each) for each in _from_other_origins(evidence)]
    return any(word is None or word != _word(evidence[0]) for word in words)


def _word(evidence: Evidence) -> tuple[str, str] | None:
    return (key(evidence.names.theirs), evidence.names.language) if evidence.names else None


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


def _kind_of(evidence: Evidence, concept: Concept, record: Record) -> EvidenceKind:
    names, via = evidence.names, evidence.via
    if not names:
        return EvidenceKind.MAPPING if via else EvidenceKind.BACKLINK
    is_heading, is_same = evidence.source is EvidenceSource.HEADING, names.likeness is Likeness.SAME
    if evidence.source is EvidenceSource.BROADER or _may_be_chance(names, concept):
        return EvidenceKind.CHANCE
    if names.is_foreign and names.language and not (is_heading and _is_common_noun(record)):
        return EvidenceKind.WEAK
    if names.is_homonym or not names.is_preferred:
        if not (is_heading and is_same) or (names.is_homonym and not names.is_preferred):
            return EvidenceKind.WEAK
        return EvidenceKind.QUALIFIED_LABEL if names.is_homonym else EvidenceKind.SYNONYM
    if via:
        return EvidenceKind.EXACT_SIBLING if via.is_exact else EvidenceKind.SIBLING
    if not is_heading:
        return EvidenceKind.VARIANT
    if is_same:
        return EvidenceKind.FOREIGN_HEADING if names.is_foreign else EvidenceKind.HEADING
    return EvidenceKind.PLURAL if names.likeness is Likeness.PLURAL else EvidenceKind.COGNATE


def _may_be_chance(names: NameMatch, concept: Concept) -> bool:
    """Whether a likeness is short, or to a false friend: "Gift" is STW's Schenkung in English."""
    if names.is_foreign and any(label.language == GERMAN for label in concept.preferred):
        return True
    return names.is_short and (names.is_foreign or names.likeness is not Likeness.PLURAL)


def _is_common_noun(record: Record) -> bool:
    """A place or a name is often called like some foreign word that has nothing to do with it."""
    return record.type != PLACE and _NAMES.isdisjoint(record.entity_codes)


def maps_elsewhere(concept: Concept, record: Record) -> bool:
    """Whether its publisher calls it exactly another GND concept, and not this one."""
    numbers = {record.gnd, *record.former_numbers}
    return bool(record.gnd and concept.gnd_matches and numbers.isdisjoint(concept.gnd_matches))
