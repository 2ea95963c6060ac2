"""How a link's text compares with a concept's labels."""

from __future__ import annotations

import re
from enum import IntEnum
from typing import NamedTuple

from rapidfuzz.distance import OSA

from crosswalk.matching.likeness import is_plural
from crosswalk.model import Field, Link
from crosswalk.resolver.concept import Concept, fits
from crosswalk.text.label_keys import words
from crosswalk.text.languages import label_tag
from crosswalk.text.normalising import fold, near_distance, unify
from crosswalk.vocabularies.registry import Vocabulary

# One character in these makes another concept: Vitamin B, World War II, Boeing 737, C++.
_TELLING = re.compile(r"\b(?:[A-Z]|[IVX]{2,5})\b|\d+|[+#*♯♭]")
_SHORTEST_RESPELLING = 4
_QUALIFIER = re.compile(r"\(([^()]*)\)")
_YEAR = re.compile(r"\b\d{3,4}\b")
_LIFE_DATES = re.compile(r", ?\d{3,4}\??-(?:\d{3,4})?\.?$")


class Fit(IntEnum):
    """From best to worst."""

    AGREES = 0
    SPELLING = 1
    LANGUAGE = 2
    VARIANT = 3
    NEAR = 4  # A letter or two from a preferred label.
    NEAR_VARIANT = 5
    NONE = 6


class Comparison(NamedTuple):
    fit: Fit
    labels: list[str]  # The concept's preferred labels in the link's language.
    distance: int = 0  # With a near fit: in letters.
    languages: tuple[str, ...] = ()  # With LANGUAGE: those in which the text is preferred.


def language_of(link: Link, vocabulary: Vocabulary) -> str | None:
    return label_tag(link.language, vocabulary.default_language)


def compare(link: Link, concept: Concept, vocabulary: Vocabulary) -> Comparison:
    """The first fit decides."""
    language = language_of(link, vocabulary)
    labels = concept.labels(language)
    if link.label in labels or (link.statement and not link.label):  # That claims no label.
        return Comparison(Fit.AGREES, labels)
    text, folded = unify(link.label), fold(link.label)
    if text in map(unify, labels):
        return Comparison(Fit.AGREES, labels)
    if link.field and link.field.is_sister and any(_is_same_name(link.field, x) for x in labels):
        return Comparison(Fit.AGREES, labels)
    if folded in map(fold, labels) and not _has_other_dates(link.field, labels):
        return Comparison(Fit.SPELLING, labels)
    if tags := [label.language or "" for label in concept.preferred if unify(label.text) == text]:
        return Comparison(Fit.LANGUAGE, labels, 0, tuple(tag.partition("-")[0] for tag in tags))
    if any(unify(label.text) == text for label in concept.variants):
        return Comparison(Fit.VARIANT, labels)
    variants = [label.text for label in concept.variants if fits(label, language)]
    for fit, others in ((Fit.NEAR, labels), (Fit.NEAR_VARIANT, variants)):
        distances = [OSA.distance(folded, fold(other)) for other in others]
        if folded and distances and min(distances) <= near_distance(folded):
            return Comparison(fit, labels, min(distances))
    return Comparison(Fit.NONE, labels)


def differs_in_number(text: str, label: str, language: str) -> bool:
    """Whether plural endings are all that sets the two apart.

    >>> differs_in_number("Art--Map", "Arts--Maps", "en"), differs_in_number("Iran", "Iraq", "en")
    (True, False)
    """
    ours, theirs = words(text), words(label)
    return len(ours) == len(theirs) and all(
        one == other or is_plural(one, other, language) or is_plural(other, one, language)
        for one, other in zip(ours, theirs, strict=True)
    )


def may_be_typo(text: str, label: str) -> bool:
    """
    >>> may_be_typo("Vitamni K", "Vitamin K"), may_be_typo("Vitamin A", "Vitamin K")
    (True, False)
    """
    one, other = fold(text), fold(label)
    return (
        len(other) >= _SHORTEST_RESPELLING
        and OSA.distance(one, other) <= near_distance(other)
        and _TELLING.findall(text) == _TELLING.findall(label)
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
    """One side may lack the year of death, or both years, but no year may differ."""
    if not field or not field.is_sister:
        return False
    remarks = (remark for remark in field.values("v") if _LIFE_DATES.search(f", {remark}"))
    ours = set(_YEAR.findall(" ".join([field.text, *field.values("E"), *remarks])))
    theirs = set(_YEAR.findall(" ".join(labels)))
    return not (ours <= theirs or theirs <= ours)
