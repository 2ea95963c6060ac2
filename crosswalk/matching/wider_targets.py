"""Signs that the target of an exact link is wider than its record."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from crosswalk.matching.likeness import key, qualifier
from crosswalk.model import Record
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


def signs_of_wider_target(
    record: Record, labels: Sequence[str], variants: Sequence[str], linking: RecordsLinkingExactly
) -> tuple[Text, ...]:
    """`labels` are the target's preferred ones. A heading that is any of its labels is no sign."""
    heading = record.heading
    if not heading or not (signs := tuple(_signs(record, heading, labels, linking))):
        return ()
    return () if key(heading) in map(key, (*labels, *variants)) else signs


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
    """
    >>> [_is_compound_of(each, "Markt") for each in ("Goldmarkt", "Freier Markt", "Marktwert")]
    [True, True, False]
    """
    whole, end = fold(without_qualifier(heading)), fold(without_qualifier(label))
    return len(whole) > len(end) + 1 and whole.endswith(end) and whole[-len(end) - 1].isalpha()


def _name_key(name: str) -> tuple[str, str]:
    return key(name), key(qualifier(name))
