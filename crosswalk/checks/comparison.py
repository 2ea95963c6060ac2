"""How a link's text compares with its target's labels."""

from __future__ import annotations

import re
from typing import Literal, NamedTuple

from crosswalk.checks.view import Field
from crosswalk.resolver.concept import Concept
from crosswalk.text.languages import language_tag
from crosswalk.text.normalising import fold, unify
from crosswalk.vocabularies.registry import Vocabulary

Fit = Literal["agrees", "spelling", "language", "variant", "mismatch"]


class Comparison(NamedTuple):
    fit: Fit
    labels: list[str]  # The target's preferred labels in the link's language.
    languages: tuple[str, ...] = ()  # With "language": those in which the text is preferred.


def language_of(link: Field, vocabulary: Vocabulary) -> str | None:
    return language_tag(link.language) or vocabulary.default_language


def compare(link: Field, concept: Concept, vocabulary: Vocabulary) -> Comparison:
    """The first fit decides."""
    labels = concept.labels(language_of(link, vocabulary))
    if link.text in labels:
        return Comparison("agrees", labels)
    text = unify(link.text)
    if text in map(unify, labels) or (link.tag < "750" and _is_same_name(link, labels)):
        return Comparison("agrees", labels)
    if fold(text) in map(fold, labels):
        return Comparison("spelling", labels)
    if tags := [label.language or "" for label in concept.preferred if unify(label.text) == text]:
        return Comparison("language", labels, tuple(tag.partition("-")[0] for tag in tags))
    if any(unify(label.text) == text for label in concept.variants):
        return Comparison("variant", labels)
    return Comparison("mismatch", labels)


def _is_same_name(link: Field, labels: list[str]) -> bool:
    """The sister fields keep dates and titles apart from the name, often in a remark."""

    def letters(text: str) -> str:
        return fold(re.sub(r",\s*\d{3,4}\??-(?:\d{3,4})?\.?$", "", text))

    names = {letters(link.text), letters(", ".join([link.text, *link.values("v")]))}
    return not names.isdisjoint(map(letters, labels))
