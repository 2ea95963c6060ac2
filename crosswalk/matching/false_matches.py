"""Signs that a candidate is not the record, though their names are alike."""

from __future__ import annotations

from crosswalk.matching.evidence import Candidate, Evidence, Intermediary
from crosswalk.matching.likeness import GERMAN, Likeness, NameMatch, key, label_texts, may_mean_same
from crosswalk.matching.namesakes import namesakes
from crosswalk.model import PLACE, Record
from crosswalk.resolver.snapshots.search import SnapshotSearch


def is_contradicted(
    candidate: Candidate, intermediaries: list[Intermediary], snapshots: SnapshotSearch
) -> bool:
    """Whether a candidate only looks like the record, whose intermediaries have other words.

    STW's Kino is a "Movie theatre" in English, so the English "Kino" is something else.
    """
    if not intermediaries or not all(map(_is_lookalike, candidate.evidence)):
        return False
    shared = [
        may_mean_same(text, other)
        for language, text in label_texts(candidate.concept, snapshots.registry)
        for via in intermediaries
        for other_language, other in label_texts(via.concept, snapshots.registry)
        if language == other_language != GERMAN
    ]
    return bool(shared) and not any(shared)


def _is_lookalike(evidence: Evidence) -> bool:
    """Whether a name of the record is like a foreign label, or like the plural of another word."""
    names = evidence.names
    return bool(names and (names.is_foreign or (not evidence.via and _is_plural(names))))


def is_plural_of_place(candidate: Candidate, record: Record, snapshots: SnapshotSearch) -> bool:
    """Whether only plurals lead to or from a place. A place has none: turkeys are birds."""
    plurals = [each.names for each in candidate.evidence if each.names and _is_plural(each.names)]
    if len(plurals) < len(candidate.evidence):
        return False
    is_place = record.type == PLACE or snapshots.is_place(candidate.concept)
    return is_place or all(_singular_may_be_place(names, snapshots) for names in plurals)


def _is_plural(names: NameMatch) -> bool:
    return names.likeness is Likeness.PLURAL


def _singular_may_be_place(names: NameMatch, snapshots: SnapshotSearch) -> bool:
    """Whether a foreign singular may name a place, in any vocabulary that has `top_places`.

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
