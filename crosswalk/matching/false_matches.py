"""Signs that a candidate is not the record, though their names are alike."""

from __future__ import annotations

from crosswalk.matching.evidence import (
    Candidate,
    Evidence,
    EvidenceSource,
    Intermediary,
    are_plurals,
)
from crosswalk.matching.likeness import (
    GERMAN,
    Likeness,
    NameMatch,
    all_labels,
    has_word_of,
    key,
    language_of,
)
from crosswalk.matching.namesakes import namesakes
from crosswalk.model import PLACE, Record
from crosswalk.resolver.concept import Concept
from crosswalk.resolver.snapshots.search import SnapshotSearch


def is_contradicted(
    candidate: Candidate, intermediaries: list[Intermediary], snapshots: SnapshotSearch
) -> bool:
    """Whether a candidate only looks like the record, whose intermediaries have other words.

    STW's Kino is a "Movie theatre" in English, so the English "Kino" is something else.
    """
    if not intermediaries or not all(map(_is_lookalike, candidate.evidence)):
        return False
    theirs = _translations(candidate.concept, snapshots)
    shared = [
        has_word_of(text, other)
        for via in intermediaries
        for language, text in _translations(via.concept, snapshots)
        for other_language, other in theirs
        if language == other_language
    ]
    return bool(shared) and not any(shared)


def _is_lookalike(evidence: Evidence) -> bool:
    """Whether a name of the record is like a label without being the same German word."""
    names = evidence.names
    is_own = evidence.source in (EvidenceSource.HEADING, EvidenceSource.VARIANT)
    return bool(is_own and names and (names.is_foreign or names.likeness is Likeness.PLURAL))


def _translations(concept: Concept, snapshots: SnapshotSearch) -> list[tuple[str, str]]:
    """Return the language and text of each label that is not German."""
    vocabulary = snapshots.registry[concept.vocabulary]
    labels = ((language_of(label, vocabulary), label.text) for label in all_labels(concept))
    return [(language, text) for language, text in labels if language != GERMAN]


def is_plural_of_place(candidate: Candidate, record: Record, snapshots: SnapshotSearch) -> bool:
    """Whether only plurals lead to or from a place. A place has none: turkeys are birds."""
    if not are_plurals(candidate.evidence):
        return False
    if record.type == PLACE or snapshots.is_place(candidate.concept):
        return True
    return all(
        _is_translated_place(each.names, snapshots) for each in candidate.evidence if each.names
    )


def _is_translated_place(names: NameMatch, snapshots: SnapshotSearch) -> bool:
    """Whether the foreign singular of a plural may be a place, in a vocabulary with `top_places`.

    Many of STW's countries have no broader concept, so any concept without one counts.
    """
    is_singular = names.language != GERMAN and len(names.theirs) < len(names.ours)
    return is_singular and any(
        snapshots.is_place(concept) or not snapshots.broader(concept)
        for vocabulary in snapshots.vocabularies
        if vocabulary.top_places
        for concept in namesakes(snapshots, vocabulary.code, key(names.theirs), ())
        if names.theirs in concept.labels(names.language)
    )
