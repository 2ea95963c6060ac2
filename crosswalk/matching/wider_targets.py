"""Signs that the target of an exact link is wider than its record."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from crosswalk.matching.likeness import key, qualifier
from crosswalk.model import Record
from crosswalk.resolver.concept import Concept
from crosswalk.text.normalising import fold, without_qualifier
from crosswalk.text.wording import Text

_COMPOUND = Text(
    "The heading “{heading}” ends in “{label}”.", "Die Benennung „{heading}“ endet auf „{label}“."
)
_OTHER_RECORD = Text(
    "Record {name} has the heading “{heading}”, and links this target exactly too.",
    "Der Datensatz {name} hat die Benennung „{heading}“ und verlinkt dieses Ziel ebenfalls exakt.",
)
_BROADER_LINKS = Text(
    "The broader term “{heading}” links this target exactly too.",
    "Der Oberbegriff „{heading}“ verlinkt dieses Ziel ebenfalls exakt.",
)
_BROADER_HEADING = Text(
    "The target is called like the broader term “{heading}”.",
    "Das Ziel heißt wie der Oberbegriff „{heading}“.",
)
_NARROWER_TERM = Text(
    "The publisher lists “{heading}” under this target as a narrower or related term.",
    "Der Herausgeber führt „{heading}“ bei diesem Ziel als engeren oder verwandten Begriff.",
)


class RecordsLinkingExactly(NamedTuple):
    """The records that link one target exactly."""

    by_number: dict[str | None, Record]
    by_heading: dict[tuple[str, str], Record]

    @classmethod
    def of(cls, records: Sequence[Record]) -> RecordsLinkingExactly:
        ordered = sorted(records, key=lambda record: record.identity, reverse=True)
        return cls(
            {record.gnd: record for record in ordered if record.gnd},
            {_name_key(record.heading): record for record in ordered if record.heading},
        )


def is_narrower_term(heading: str | None, concept: Concept) -> bool:
    """Whether a concept's publisher lists a heading as a narrower term, and not as a synonym."""
    if not heading or not any(_is_term(heading, term.text) for term in concept.narrower_terms):
        return False
    return not _has_synonym(concept, heading)


def _has_synonym(concept: Concept, heading: str) -> bool:
    variants = (each for each in concept.variants if each not in concept.narrower_terms)
    return key(heading) in (key(label.text) for label in (*concept.preferred, *variants))


def signs_of_wider_target(
    record: Record, labels: Sequence[str], concept: Concept | None, linking: RecordsLinkingExactly
) -> tuple[Text, ...]:
    """Return the signs that a target is wider. `labels` are its preferred labels or link text."""
    if not (heading := record.heading):
        return ()
    signs = tuple(_signs(record, heading, labels, linking))
    if concept and is_narrower_term(heading, concept):
        signs = (_NARROWER_TERM.format(heading=heading), *signs)
    is_synonym = signs and (
        key(heading) in map(key, labels) or (concept and _has_synonym(concept, heading))
    )
    return () if is_synonym else signs


def _is_term(heading: str, term: str) -> bool:
    """Whether two names are the same, but for a qualifier that only one of them has."""
    (name, ours), (other, theirs) = _name_key(heading), _name_key(term)
    return name == other and (ours == theirs or not (ours and theirs))


def _signs(
    record: Record, heading: str, labels: Sequence[str], linking: RecordsLinkingExactly
) -> Iterator[Text]:
    for label in labels:
        if _is_compound_of(heading, label):
            yield _COMPOUND.format(heading=heading, label=without_qualifier(label))
        other = linking.by_heading.get(_name_key(label)) if linking.by_heading else None
        if other and other.identity != record.identity:
            yield _OTHER_RECORD.format(name=other.name, heading=other.heading)
    for term in record.broader:
        if term.gnd != record.gnd and (other := linking.by_number.get(term.gnd)):
            yield _BROADER_LINKS.format(heading=other.heading or other.name)
        elif term.heading and _name_key(term.heading) in map(_name_key, labels):
            yield _BROADER_HEADING.format(heading=term.heading)


def _is_compound_of(heading: str, label: str) -> bool:
    """Whether a heading is a compound that ends in a label.

    >>> [_is_compound_of(each, "Markt") for each in ("Goldmarkt", "Freier Markt", "Marktwert")]
    [True, True, False]
    """
    whole, end = fold(without_qualifier(heading)), fold(without_qualifier(label))
    return len(whole) > len(end) + 1 and whole.endswith(end) and whole[-len(end) - 1].isalpha()


def _name_key(name: str) -> tuple[str, str]:
    return key(name), key(qualifier(name))
