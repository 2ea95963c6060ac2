"""What all these syntaxes deliver: mappings, and what they tell about a concept."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from enum import StrEnum
from typing import NamedTuple

from crosswalk.model import PLACE, SUBJECT
from crosswalk.records.raw import DamagedRecordError

# The classes of the GND's ontology, as types of record.
TYPES = {
    "SubjectHeading": SUBJECT,
    "PlaceOrGeographicName": PLACE,
    "Person": "p",
    "Family": "p",
    "CorporateBody": "b",
    "ConferenceOrEvent": "f",
    "Work": "u",
}


class About(StrEnum):
    LABEL = "label"
    VARIANT = "variant"
    TYPE = "type"
    BROADER = "broader"
    RELATED = "related"
    FORMER_NUMBER = "former number"
    COMPONENTS = "components"  # It is a combination of concepts.


# The properties that the DNB's RDF and lobid's JSON name alike.
GND_PROPERTIES = {
    "oldAuthorityNumber": About.FORMER_NUMBER,
    "broaderTerm": About.BROADER,
    "broaderTermGeneral": About.BROADER,
    "broaderTermGeneric": About.BROADER,
    "broaderTermInstantial": About.BROADER,
    "broaderTermPartitive": About.BROADER,
    "relatedTerm": About.RELATED,
    "relatedSubjectHeading": About.RELATED,
    "relatedPlaceOrGeographicName": About.RELATED,
}


class End(NamedTuple):
    """One side of a mapping, with the labels that stand beside it."""

    uri: str | None  # None for a combination of concepts.
    labels: Mapping[str, str] = {}  # By language tag, which may be empty.


class Mapped(NamedTuple):
    subject: End
    predicate: str
    object: End


class Told(NamedTuple):
    subject: str
    about: About
    value: str
    language: str = ""


Claims = list[Mapped | Told]
# The claims of each statement, row or object, or why there are none, with its line if known.
Items = Iterator[tuple[int | None, Claims | DamagedRecordError]]
