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
    # The last two kinds are contested unless something confirms them.
    WEAK = auto()
    CHANCE = auto()


class Support(StrEnum):
    """How a candidate's evidence compares with that of others."""

    CONFIRMED = "confirmed"  # Further, independent evidence backs the first.
    ALONE = "alone"
    AHEAD = "ahead"  # Rival concepts have weaker evidence, or rival records have no link.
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
        """The candidate's row in the table of precision."""
        if self.support is Support.CONTESTED:
            return self.support.value
        return f"{self.kind.name.lower()} {self.support}"

    @property
    def basis_if_unlinked(self) -> str:
        """The row that caps the confidence for a record with no link, which is often a name."""
        return f"{self.kind.name.lower()} unlinked"

    @property
    def confidence(self) -> float:
        """How often such evidence was right. A row with few cases gives way to a weaker row."""
        kinds = [kind.name.lower() for kind in EvidenceKind if kind >= self.kind]
        supports = list(Support)[list(Support).index(self.support) : -1]
        rows = [f"{kind} {support}" for kind in kinds for support in supports]
        measured = _precision()
        share = next(measured[row] for row in (*rows, Support.CONTESTED) if row in measured)
        return min(share, measured.get(self.basis_if_unlinked, 1)) if self.is_unlinked else share


@cache
def _precision() -> dict[str, float]:
    """Read each row's precision. One failure is added, so that luck claims no certainty."""
    counts = tomllib.loads(PRECISION_FILE.read_text(encoding="utf-8"))
    return {
        basis: round(count["right"] / (count["of"] + 1), 2)
        for basis, count in counts.items()
        if count["of"] >= FEWEST_CASES
    }


def ranked(candidates: list[Candidate], record: Record) -> list[ScoredCandidate]:
    """Score one record's candidates in one vocabulary, and return them best first."""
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
    """Return the evidence that adds to the first. A name without its qualifier adds nothing."""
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
    """Return where evidence starts. Two pieces with one origin are not independent."""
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
    is_foreign_plural = names.is_foreign and names.likeness is Likeness.PLURAL
    return names.is_short and (is_foreign_plural or names.likeness is Likeness.COGNATE)


def _is_common_noun(record: Record) -> bool:
    """Whether a record is no place or name. Such a one is often like a foreign word by chance."""
    return record.type != PLACE and _NAMES.isdisjoint(record.entity_codes)


def maps_elsewhere(concept: Concept, record: Record) -> bool:
    """Whether a concept's publisher maps it exactly to other GND records, and not to this one."""
    numbers = {record.gnd, *record.former_numbers}
    return bool(record.gnd and concept.gnd_matches and numbers.isdisjoint(concept.gnd_matches))
