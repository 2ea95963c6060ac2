"""Whether a repair is certain, and if not, why. Nothing else decides that."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from crosswalk.checks import comparison
from crosswalk.checks.cited_concepts import meanings, resembles, votes_against
from crosswalk.checks.comparison import TextFit
from crosswalk.checks.diagnosis import Diagnosis, FoundBy, PossibleTarget
from crosswalk.model import PLACE, Subfields
from crosswalk.records.edit import TEXT
from crosswalk.text.normalising import fold, numbers_in, unify, without_qualifier
from crosswalk.vocabularies.registry import Registry


class UncertaintyReason(Enum):
    """Why an editor must decide. `fix_advice` words each reason."""

    # The facts cannot be relied on.
    SUSPECT_DUMP = auto()
    OUTDATED = auto()
    UNVERIFIED = auto()
    # It is open which concept is meant.
    OTHER_CONCEPT = auto()
    SUCCESSOR = auto()
    NO_TARGET_LEFT = auto()
    NOT_IN_LOCAL_COPY = auto()
    DOUBTED = auto()  # The field is sound, but the evidence speaks against it.
    # The text may be right, and the target wrong.
    ONLY_IDENTIFIERS = auto()
    OWN_NAME = auto()
    LOSES_QUALIFIER = auto()
    OTHER_NUMBER = auto()
    NARROWER_TERM = auto()
    NOT_SEARCHED = auto()
    # The change itself needs a choice.
    SEVERAL_WAYS = auto()
    LOSES_SUBFIELD = auto()
    WHICH_STAYS = auto()


@dataclass(frozen=True)
class Certain:
    """The repair may be pasted as it is."""


@dataclass(frozen=True)
class Uncertain:
    """The repair is only a candidate."""

    reason: UncertaintyReason


class FieldReplacement(NamedTuple):
    """A field, and what a rule proposes in its place."""

    before: Subfields
    after: Subfields
    registry: Registry
    is_one_way_of_several: bool = False
    rests_on_evidence: bool = False  # From the record's names and other links.


class LinkDeletion(NamedTuple):
    """The removal of a link that repeats another one."""

    kept: Diagnosis


def certainty(
    diagnosis: Diagnosis | None, change: FieldReplacement | LinkDeletion | None = None
) -> Certain | Uncertain:
    """Decide whether a change to a field is certain.

    `diagnosis` is that of the field's link, and None for a heading or a name. With no `change`,
    the result says whether any repair of the link can be certain.
    """
    if isinstance(change, LinkDeletion):
        reason = (
            None
            if diagnosis and _adds_nothing(diagnosis, change.kept)
            else UncertaintyReason.WHICH_STAYS
        )
    else:
        reason = _doubt_about_link(diagnosis) if diagnosis else None
        reason = reason or (_doubt_about_replacement(change) if change else None)
    return Uncertain(reason) if reason else Certain()


def _doubt_about_link(diagnosis: Diagnosis) -> UncertaintyReason | None:
    doubt = doubt_about_target(diagnosis)
    if diagnosis.answer.origin in diagnosis.known.suspect and diagnosis.possible:
        best = diagnosis.possible[0]
        # A new text would come from the snapshot, and so may what puts the target in doubt.
        if doubt or (best.concept and best.fit is not TextFit.AGREES):
            return UncertaintyReason.SUSPECT_DUMP
    return doubt or (UncertaintyReason.OUTDATED if _rests_on_outdated_answer(diagnosis) else None)


def doubt_about_target(diagnosis: Diagnosis) -> UncertaintyReason | None:
    """Why it is open which concept a link means, even if all answers about it are right."""
    linked, possible = diagnosis.linked, diagnosis.possible
    best = possible[0] if possible else None
    if best and best.fit is TextFit.AGREES and best.found_by is FoundBy.IDENTIFIER:
        would_repeat = best is not linked and _another_link_has(best, diagnosis)
        return UncertaintyReason.OTHER_CONCEPT if len(possible) > 1 or would_repeat else None
    if not linked:
        return _doubt_without_target(diagnosis)
    if not linked.concept:
        doubt = None if _is_undisputed(linked, diagnosis) else UncertaintyReason.UNVERIFIED
    elif diagnosis.better:  # A fix would make the text agree with a target that may be wrong.
        doubt = UncertaintyReason.OTHER_CONCEPT
    else:
        doubt = _doubt_about_new_text(linked, diagnosis)
    return UncertaintyReason.OTHER_CONCEPT if doubt and diagnosis.alternatives else doubt


def _doubt_without_target(diagnosis: Diagnosis) -> UncertaintyReason | None:
    if diagnosis.possible:
        return (
            UncertaintyReason.OTHER_CONCEPT
            if diagnosis.may_mean_another
            else UncertaintyReason.SUCCESSOR
        )
    field, answer = diagnosis.link.field, diagnosis.answer
    if not diagnosis.cited and (not field or field.uri or field.identifier):
        return None  # The vocabulary is unknown, so that no repair concerns the target.
    is_local = answer.status == "missing" and not answer.is_from_publisher
    return UncertaintyReason.NOT_IN_LOCAL_COPY if is_local else UncertaintyReason.NO_TARGET_LEFT


def _is_undisputed(linked: PossibleTarget, diagnosis: Diagnosis) -> bool:
    """Whether nothing in the field disputes the ID of its recorded target."""
    registry, field, id = diagnosis.registry, diagnosis.link.field, str(linked.target.id)
    vocabulary = registry[str(linked.target.vocabulary)]
    if not all(x.target.id == id and x.votes < linked.votes for x in diagnosis.alternatives):
        return False
    return not field or (
        resembles(field.identifier or id, id, vocabulary)
        and linked.votes > votes_against(field, vocabulary, registry)
    )


def _doubt_about_new_text(linked: PossibleTarget, diagnosis: Diagnosis) -> UncertaintyReason | None:
    """Why the label of the recorded target may not replace a text that differs from it."""
    assert linked.concept
    record, text, labels = diagnosis.record, diagnosis.link.label, linked.comparison.labels
    has_name = comparison.shares_name(record, linked.concept)
    has_name &= not _another_link_has(linked, diagnosis)
    if any(_rivals(x, linked, diagnosis, has_name=has_name) for x in diagnosis.alternatives):
        return UncertaintyReason.OTHER_CONCEPT
    if linked.fit > TextFit.LANGUAGE and comparison.equals_narrower_term(text, linked.concept):
        return UncertaintyReason.NARROWER_TERM
    if linked.fit <= TextFit.VARIANT:
        return None
    if any(fold(text) == fold(x) and numbers_in(text) != numbers_in(x) for x in labels):
        return UncertaintyReason.OTHER_NUMBER
    heading, is_searched = record.heading or "", _is_searched(linked, diagnosis)
    language = linked.comparison.language
    if record.type != PLACE and any(comparison.is_other_plural(text, x, language) for x in labels):
        # Painting is not Paintings. And a heading has a qualifier because its word is ambiguous.
        is_risky = text.endswith(("ing", "ings")) or heading != without_qualifier(heading)
        if is_searched or not is_risky:
            return None
    is_near = linked.fit is TextFit.NEAR
    if not (has_name or (is_near and any(comparison.may_be_typo(text, x) for x in labels))):
        return UncertaintyReason.ONLY_IDENTIFIERS
    names = [heading, *record.variants]
    if text and fold(text) in map(fold, [*names, *map(without_qualifier, names)]):
        return UncertaintyReason.OWN_NAME
    if not all(comparison.keeps_qualifiers(text, label) for label in labels):
        return UncertaintyReason.LOSES_QUALIFIER
    return UncertaintyReason.NOT_SEARCHED if is_near and not is_searched else None


def _rivals(
    other: PossibleTarget, linked: PossibleTarget, diagnosis: Diagnosis, *, has_name: bool
) -> bool:
    """Whether another concept fits the link as well as its recorded target, or may do so."""
    if not other.concept and other.votes >= linked.votes:
        return True
    has_name_alone = has_name and not other.is_called_like(diagnosis.record)
    wins_tie = linked.fit is TextFit.VARIANT or has_name_alone
    return other.distance < linked.distance or (other.distance == linked.distance and not wins_tie)


def _is_searched(linked: PossibleTarget, diagnosis: Diagnosis) -> bool:
    """Whether a sound snapshot was searched for other concepts that have the link's text."""
    known = diagnosis.known
    similar = known.similar.get(str(linked.target.vocabulary), {}).get(diagnosis.link.label, ())
    # A snapshot that lacks the target may lack the concept that has the text, too.
    return any(each.uri == linked.target.uri and not known.is_suspect(each) for each in similar)


def _another_link_has(option: PossibleTarget, diagnosis: Diagnosis) -> bool:
    link, others = diagnosis.link, diagnosis.siblings.get(option.target, ())
    return any(each is not link and each.language == link.language for each in others)


def _rests_on_outdated_answer(diagnosis: Diagnosis) -> bool:
    known, cited, possible = diagnosis.known, diagnosis.cited, diagnosis.possible
    if not (known.outdated or (known.answers and known.answers.by_uri)):
        return False  # All rests on current snapshots, as it does in the first pass.
    if not possible or not (best := possible[0]).concept:
        return False
    if best.fit is not TextFit.AGREES:
        return known.is_outdated(best.target)
    if not any(known.is_outdated(each.target) for each in cited):
        return False
    # What would be certain with no answer at all does not rest on one.
    is_only_one = len(cited) == 1 and cited[0].is_sound and best is diagnosis.linked
    return not (is_only_one and _is_undisputed(best, diagnosis))


def _doubt_about_replacement(change: FieldReplacement) -> UncertaintyReason | None:
    if change.rests_on_evidence:
        return UncertaintyReason.DOUBTED
    if change.is_one_way_of_several:
        return UncertaintyReason.SEVERAL_WAYS
    # A wrong value may be replaced. Of two values that differ, neither is dropped.
    before, after = (
        Counter(code for code, _ in meanings(subfields, change.registry))
        for subfields in (change.before, change.after)
    )
    loses_one = any(count > max(1, after[code]) for code, count in before.items())
    return UncertaintyReason.LOSES_SUBFIELD if loses_one else None


def _adds_nothing(spare: Diagnosis, kept: Diagnosis) -> bool:
    """Whether a field says no more than another one of its record, and is no better."""
    one, other = spare.link.field, kept.link.field
    if spare.record is not kept.record or not one or not other:
        return False
    added = meanings(one.subfields, spare.registry) - meanings(other.subfields, spare.registry)
    return (
        unify(one.text) == unify(other.text)
        and all(code == TEXT and len(one.values(TEXT)) == 1 for code, _ in added)
        and len(kept.cited) <= len(spare.cited)
        and (kept.outcome == "agrees" or spare.outcome != "agrees")
    )


def has_confirmed_digits(diagnosis: Diagnosis) -> bool:
    """Whether the text or a second identifier shows that only an ID's check character is wrong."""
    field = diagnosis.link.field
    has_both = bool(field and field.uri and field.identifier and diagnosis.linked)
    return has_both or diagnosis.fit is TextFit.AGREES
