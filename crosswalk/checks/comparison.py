"""How a link's text compares with a concept's labels."""

from __future__ import annotations

import re
from enum import IntEnum
from functools import partial
from typing import NamedTuple

from rapidfuzz.distance import OSA

from crosswalk.matching.likeness import is_plural
from crosswalk.model import Field, Link, Record
from crosswalk.resolver.concept import Concept, fits
from crosswalk.text.label_keys import words
from crosswalk.text.languages import label_tag
from crosswalk.text.normalising import fold, near_distance, numbers_in, unify, without_qualifier
from crosswalk.vocabularies.registry import Registry, Vocabulary

# One character in these makes another concept: Vitamin B, World War II, Boeing 737, C++.
_DISTINGUISHING = re.compile(r"\b(?:[A-Z]|[IVX]{2,5})\b|\d+|[+#*♯♭]")
_SHORTEST_WITH_TYPO = 4
_QUALIFIER = re.compile(r"\(([^()]*)\)")
_YEAR = re.compile(r"\b\d{3,4}\b")
_LIFE_DATES = re.compile(r", ?\d{3,4}\??-(?:\d{3,4})?\.?$")


class TextFit(IntEnum):
    """How well a text fits a concept's labels, from best to worst."""

    AGREES = 0
    SPELLING = 1
    LANGUAGE = 2
    VARIANT = 3
    NEAR = 4  # A letter or two from a preferred label.
    NEAR_VARIANT = 5
    NONE = 6


class LabelComparison(NamedTuple):
    """A link's text held against one concept."""

    fit: TextFit
    labels: list[str]  # The concept's preferred labels in the link's language.
    language: str | None = None  # The link's language, as a tag.
    letters: int = 0  # With a near fit: how many differ.
    other_languages: tuple[str, ...] = ()  # With LANGUAGE: those in which the text is preferred.


NOT_COMPARED = LabelComparison(TextFit.NONE, [])


def compare(link: Link, concept: Concept, vocabulary: Vocabulary) -> LabelComparison:
    """The best way in which a link's text fits a concept's labels."""
    language = label_tag(link.language, vocabulary.default_language)
    labels = concept.labels(language)
    if link.label in labels or (link.statement and not link.label):  # No label is claimed.
        return LabelComparison(TextFit.AGREES, labels, language)
    result = partial(LabelComparison, labels=labels, language=language)
    text, folded = unify(link.label), fold(link.label)
    if text in map(unify, labels):
        return result(TextFit.AGREES)
    if link.field and link.field.is_sister and any(_is_same_name(link.field, x) for x in labels):
        return result(TextFit.AGREES)
    if any(is_other_spelling(link.label, x) for x in labels) and not _has_other_dates(
        link.field, labels
    ):
        return result(TextFit.SPELLING)
    if tags := [label.language or "" for label in concept.preferred if unify(label.text) == text]:
        return result(TextFit.LANGUAGE, other_languages=tuple(x.partition("-")[0] for x in tags))
    if any(unify(label.text) == text for label in concept.variants):
        return result(TextFit.VARIANT)
    variants = [label.text for label in concept.variants if fits(label, language)]
    for fit, others in ((TextFit.NEAR, labels), (TextFit.NEAR_VARIANT, variants)):
        distances = [OSA.distance(folded, fold(other)) for other in others]
        if folded and distances and min(distances) <= near_distance(folded):
            return result(fit, letters=min(distances))
    return result(TextFit.NONE)


def is_other_spelling(text: str, label: str) -> bool:
    """Whether only case, accents, spacing and punctuation set the two apart, outside numbers.

    >>> is_other_spelling("web 2.0", "Web 2.0"), is_other_spelling("Web 2.0", "Web 20")
    (True, False)
    """
    return fold(text) == fold(label) and numbers_in(text) == numbers_in(label)


def states_other_id(concept: Concept, registry: Registry) -> bool:
    if not concept.stated_ids:
        return False
    return concept.id not in map(registry[concept.vocabulary].ids.bare, concept.stated_ids)


def equals_narrower_term(text: str, concept: Concept) -> bool:
    return any(fold(text) == fold(term.text) for term in concept.narrower_terms)


def shares_name(record: Record, concept: Concept) -> bool:
    """Whether the record goes by a name of the concept. Two variants alone prove nothing."""
    if not record.heading:
        return False
    preferred = {fold(label.text) for label in concept.preferred}
    labels = preferred | {fold(label.text) for label in concept.variants}
    return fold(record.heading) in labels or not preferred.isdisjoint(map(fold, record.variants))


def shares_bare_name(record: Record, concept: Concept) -> bool:
    """Whether the two share a name but for the concept's qualifier, which proves nothing."""
    bare = (fold(without_qualifier(label.text)) for label in concept.preferred)
    return bool(record.heading and fold(record.heading) in bare) or shares_name(record, concept)


def is_other_plural(text: str, label: str, language: str | None) -> bool:
    """Whether plural endings are all that sets the two apart.

    >>> is_other_plural("Art--Map", "Arts--Maps", "en"), is_other_plural("Ira", "Iran", "en")
    (True, False)
    """
    ours, theirs, language = words(text), words(label), language or ""
    if numbers_in(text) != numbers_in(label):
        return False
    return len(ours) == len(theirs) and all(
        one == other or is_plural(one, other, language) or is_plural(other, one, language)
        for one, other in zip(ours, theirs, strict=True)
    )


def may_be_typo(text: str, label: str) -> bool:
    """Whether a slip of the keys can have made the text of the label.

    >>> may_be_typo("Vitamni K", "Vitamin K"), may_be_typo("Vitamin A", "Vitamin K")
    (True, False)
    """
    one, other = fold(text), fold(label)
    return (
        len(other) >= _SHORTEST_WITH_TYPO
        and OSA.distance(one, other) <= near_distance(other)
        and _DISTINGUISHING.findall(text) == _DISTINGUISHING.findall(label)
        and numbers_in(text) == numbers_in(label)
    )


def keeps_qualifiers(text: str, label: str) -> bool:
    """Whether the label has each of the text's qualifiers, and no fewer subdivisions.

    >>> keeps_qualifiers("Paris (France)", "Paris (Tex.)"), keeps_qualifiers("Art--Maps", "Art")
    (False, False)
    """
    ours, theirs = (set(map(fold, _QUALIFIER.findall(each))) for each in (text, label))
    return ours <= theirs and text.count("--") <= label.count("--")


def _is_same_name(field: Field, label: str) -> bool:
    """The sister fields keep dates and titles apart from the name, often in a remark."""
    names = (field.text, ", ".join([field.text, *field.values("v")]))
    is_same = fold(_LIFE_DATES.sub("", label)) in (fold(_LIFE_DATES.sub("", n)) for n in names)
    return is_same and not _has_other_dates(field, [label])


def _has_other_dates(field: Field | None, labels: list[str]) -> bool:
    """Whether a sister field and the labels differ in a year. A year that one lacks is none."""
    if not field or not field.is_sister:
        return False
    remarks = (remark for remark in field.values("v") if _LIFE_DATES.search(f", {remark}"))
    ours = set(_YEAR.findall(" ".join([field.text, *field.values("E"), *remarks])))
    theirs = set(_YEAR.findall(" ".join(labels)))
    return not (ours <= theirs or theirs <= ours)
