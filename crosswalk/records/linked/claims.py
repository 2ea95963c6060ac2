"""What all these syntaxes deliver: mappings, and what they tell about a concept."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from enum import StrEnum
from typing import NamedTuple

from crosswalk.model import PLACE, SUBJECT
from crosswalk.records.raw import DamagedRecordError, ResultPage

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


class Property(StrEnum):
    """What a file may say about a concept besides its mappings."""

    LABEL = "label"
    VARIANT = "variant"
    TYPE = "type"
    GND_ENTITY = "GND entity"  # A `gndIdentifier`, or a class of the GND's ontology.
    LAST_CHANGE = "last change"
    BROADER = "broader"
    RELATED = "related"
    FORMER_NUMBER = "former number"
    CATEGORY = "category"
    NOTE = "note"
    COMPONENTS = "components"  # The parts of a combination of concepts.
    CANONICAL_URI = "canonical URI"  # Another URI than its own redirects a concept.
    DELETED = "deleted"


# The properties that the DNB's RDF and lobid's JSON name alike.
GND_PROPERTIES = {
    "oldAuthorityNumber": Property.FORMER_NUMBER,
    "gndSubjectCategory": Property.CATEGORY,
    "definition": Property.NOTE,
    "usingInstructions": Property.NOTE,
    "broaderTerm": Property.BROADER,
    "broaderTermGeneral": Property.BROADER,
    "broaderTermGeneric": Property.BROADER,
    "broaderTermInstantial": Property.BROADER,
    "broaderTermPartitive": Property.BROADER,
    "relatedTerm": Property.RELATED,
    "relatedSubjectHeading": Property.RELATED,
    "relatedPlaceOrGeographicName": Property.RELATED,
}


class MappingSide(NamedTuple):
    """One side of a mapping, with the labels that stand beside it."""

    uri: str | None  # None for a combination of concepts.
    labels: Mapping[str, str] = {}  # By language tag, which may be empty.


class MappingClaim(NamedTuple):
    """A mapping as a file has it, in either direction."""

    subject: MappingSide
    predicate: str
    object: MappingSide


class PropertyClaim(NamedTuple):
    """One value of a property of a concept."""

    subject: str
    property: Property
    value: str
    language: str = ""


class RecordEnd(NamedTuple):
    """The end of a record in a reply. Later claims on its concepts are a new version."""

    ppn: str | None = None
    is_deleted: bool = False  # By the header that OAI-PMH gives the record.


Claims = list[MappingClaim | PropertyClaim]
# The claims of each statement, row or object, or why there are none, with its line if known.
# Bytes are a finished frame.
Items = Iterator[tuple[int | None, Claims | DamagedRecordError | RecordEnd | ResultPage | bytes]]
