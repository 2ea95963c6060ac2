"""How alike two names are."""

from __future__ import annotations

import re
from enum import IntEnum
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from rapidfuzz import fuzz

from crosswalk.matching.cognates import cognates, has_cognates
from crosswalk.resolver.concept import Concept, Label
from crosswalk.text.label_keys import (
    common_spelling,
    in_natural_order,
    label_key,
    without_doubled_letters,
    words,
)
from crosswalk.text.normalising import fold, without_qualifier
from crosswalk.vocabularies.registry import Registry, Vocabulary

GERMAN = "de"

_PLURAL_ENDINGS = {"de": ("e", "n", "en", "s"), "en": ("s", "es")}
_OTHER_PLURAL_ENDINGS = ("s", "es", "x")
_SHORTEST_SINGULAR = 3

# What a word may end in without becoming another word. English has no Latin endings: to drop them
# would join Polygon and Polygonum.
_INFLECTIONS = {
    GERMAN: re.compile(r"(?<=...)(?:en|es|um|us|[aes])$"),
    "en": re.compile(r"(?<=...)(?:(?<=ic)al|(?<=[io]s)is|es|[es])$"),
}
_OTHER_INFLECTION = re.compile(r"(?<=...)(?:[aeo]s?|s)$")
# -ie, -ia and -y say the same. The "i" that stays tells Biologie from Biologe.
_ABSTRACT = re.compile(r"(?<=...)(?:ien?|ias?|ies)$")
_MOST_WORDS = 6
_SHORTEST_COGNATE = 5

_SHARED_LETTERS = 5
_SHARED_START = 4
_FUNCTION_WORDS = {"and", "the", "for", "und", "der", "des", "les", "del", "los", "las"}
_SIMILAR_PERCENT = 70
_SAME_WORD_PERCENT = 75
# Words of any meaning share these endings: Provision, Commission.
_COMMON_SUFFIX = re.compile(r"(?<=\w{4})(?:[st]ion|ment)s?\b")


class Likeness(IntEnum):
    """How alike two names are, from best to worst."""

    SAME = 0  # But for case, accents, spacing, punctuation, or an inverted form.
    PLURAL = 1
    COGNATE = 2  # The same word in another spelling or language: Zytometrie, Cytometry.


# Shorter words are often alike by chance: Hose and Hose, Reife and Reifen, Chile and Chyle.
_SHORTEST = {Likeness.SAME: 5, Likeness.PLURAL: 7, Likeness.COGNATE: 8}


class NameMatch(NamedTuple):
    """A name on the record's side, and a concept's label that is like it."""

    ours: str
    theirs: str
    language: str  # The language of the label, or empty if unknown.
    likeness: Likeness
    is_preferred: bool
    is_foreign: bool  # The name is German, and the label is not.
    is_homonym: bool  # Name and label are alike only without some qualifier.

    @property
    def is_short(self) -> bool:
        """Whether the name is too short for the likeness to mean much."""
        if self.likeness is Likeness.SAME:
            if not self.is_foreign or self.is_homonym or _is_acronym(self.ours):
                return False
        elif self.likeness is Likeness.PLURAL and not self.is_foreign and self.language != GERMAN:
            return False  # One vocabulary's "Book" is as a rule another's "Books".
        return len(self.ours) < _SHORTEST[self.likeness]


def keys_of(german: str, languages: tuple[str, ...]) -> list[str]:
    """Return the label keys under which a vocabulary in these languages may have a German name."""
    if not has_cognates(german):
        return [key(german)]
    spellings = {each for language in languages for each in cognates(german, language)}
    return sorted({key(german), *map(key, spellings)})


def all_labels(concept: Concept) -> tuple[Label, ...]:
    return concept.preferred + concept.variants


def language_of(label: Label, vocabulary: Vocabulary) -> str:
    return (label.language or next(iter(vocabulary.languages), "")).partition("-")[0]


def label_texts(concept: Concept, registry: Registry) -> list[tuple[str, str]]:
    """Return the language and text of each label of a concept."""
    return [(language_of(x, registry[concept.vocabulary]), x.text) for x in all_labels(concept)]


def closest(
    name: str, language: str | None, concept: Concept, vocabulary: Vocabulary
) -> NameMatch | None:
    """Find the concept's label that is most like a name. A name with no `language` is the GND's.

    The GND's names are German, but many are Latin, borrowed, or proper names. So they are held
    against the vocabulary's other languages too. A narrower term is no label here.
    """
    keys = [key(name)] if language else keys_of(name, tuple(vocabulary.languages))
    languages = (language,) if language else (GERMAN, "", *vocabulary.languages)
    options = []
    for label in all_labels(concept):
        theirs = language_of(label, vocabulary)
        if theirs not in languages or key(label.text) not in keys:
            continue
        if label in concept.narrower_terms and label not in concept.preferred:
            continue
        is_foreign = theirs != (language or GERMAN)
        if (how := likeness(name, label.text, theirs, is_foreign=is_foreign)) is not None:
            is_preferred = label in concept.preferred
            is_homonym = key(qualifier(name)) != key(qualifier(label.text))
            options.append(
                NameMatch(name, label.text, theirs, how, is_preferred, is_foreign, is_homonym)
            )
    return min(
        options,
        key=lambda each: (each.is_homonym, each.is_foreign, not each.is_preferred, each.likeness),
        default=None,
    )


def qualifier(name: str) -> str:
    return name[len(without_qualifier(name)) :].strip(" ()")


def likeness(ours: str, theirs: str, language: str, *, is_foreign: bool) -> Likeness | None:
    """Compare two names, qualifiers aside. Both are in `language`, or ours is foreign to it."""
    ours, theirs = (
        in_natural_order(without_qualifier(ours)),
        in_natural_order(without_qualifier(theirs)),
    )
    one, other = fold(ours), fold(theirs)
    if one == other:
        return Likeness.SAME if _is_acronym(ours) == _is_acronym(theirs) else None
    if _is_acronym(ours) or _is_acronym(theirs):
        return None
    if is_plural(other, one, language) or (not is_foreign and is_plural(one, other, language)):
        return Likeness.PLURAL
    if min(len(one), len(other)) < _SHORTEST_COGNATE:
        return None
    if not is_foreign:
        return Likeness.COGNATE if common_spelling(one) == common_spelling(other) else None
    roots = {root for each in (ours, *cognates(ours, language)) for root in _roots(each, GERMAN)}
    return None if roots.isdisjoint(_roots(theirs, language)) else Likeness.COGNATE


def _is_acronym(name: str) -> bool:
    return name.isalpha() and name.isupper() and len(name) > 1


def is_plural(plural: str, singular: str, language: str) -> bool:
    endings = _PLURAL_ENDINGS.get(language, _OTHER_PLURAL_ENDINGS)
    # No plural doubles a final s: Nuss is not that of Nus.
    forms = [singular + ending for ending in endings if not singular.endswith("s") or ending != "s"]
    forms += [singular[:-1] + "ies"] if singular.endswith("y") else []
    return len(singular) >= _SHORTEST_SINGULAR and plural in forms


def _roots(name: str, language: str) -> set[str]:
    """Return a name in one spelling, with each word's ending and without it."""
    inflection = _INFLECTIONS.get(language, _OTHER_INFLECTION)
    spelled = [_ABSTRACT.sub("i", common_spelling(word)) for word in words(name)]
    forms = [{word, inflection.sub("", word)} for word in spelled[-_MOST_WORDS:]]
    start = spelled[:-_MOST_WORDS]
    return {without_doubled_letters("".join((*start, *rest))) for rest in product(*forms)}


@lru_cache(maxsize=1 << 13)
def key(name: str) -> str:
    return label_key(name)


def may_mean_same(label: str, other: str) -> bool:
    """Whether two labels in one language share words. A short label must be a word of the other.

    >>> may_mean_same("Fetus", "Human foetus"), may_mean_same("Labor", "Laboratory")
    (True, False)
    """
    if len(label) >= _SHORTEST[Likeness.COGNATE]:
        return shares_words(_COMMON_SUFFIX.sub("", label), _COMMON_SUFFIX.sub("", other))
    pairs = product(words(label), words(other))
    return any(key(a) == key(b) or fuzz.ratio(a, b) >= _SAME_WORD_PERCENT for a, b in pairs)


def shares_words(one: str, other: str) -> bool:
    """Whether two names share enough that they may be about one thing. It proves nothing.

    >>> shares_words("Algorithmus", "Computer algorithms"), shares_words("Toskana", "Tursiops")
    (True, False)
    """
    ours, theirs = _significant_words(one), _significant_words(other)
    whole, other_whole = "".join(ours), "".join(theirs)
    runs = (whole[at : at + _SHARED_LETTERS] for at in range(len(whole) - _SHARED_LETTERS + 1))
    return (
        fuzz.ratio(whole, other_whole) >= _SIMILAR_PERCENT
        or any(run in other_whole for run in runs)
        or any(
            a.startswith(b[:_SHARED_START]) or b.startswith(a[:_SHARED_START])
            for a in ours
            for b in theirs
        )
    )


def _significant_words(name: str) -> list[str]:
    return [key(word) for word in words(name) if len(word) > 2 and word not in _FUNCTION_WORDS]
