"""GND records and their links, the same whatever file they came from."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum
from typing import Any, NamedTuple

from crosswalk.text.wording import Text

GND = "https://d-nb.info/gnd/"

EXACT, INEXACT, UNSPECIFIED, OR = RELATIONS = ("ftae", "ftai", "ftaa", "ftao")
# Concordance records have five more. The last two, AND and NOT, make no pair.
RELATED, BROADER, NARROWER, AND, NOT = FURTHER_RELATIONS = ("ftvb", "ftob", "ftub", "ftau", "ftnu")
_ALL_RELATIONS = RELATIONS + FURTHER_RELATIONS
# Further relations of a file of mappings, named as in SKOS. Its exactMatch is EXACT.
CLOSE, BROAD, NARROW = "closeMatch", "broadMatch", "narrowMatch"
FURTHER_MATCHES = {RELATED: "relatedMatch", BROADER: BROAD, NARROWER: NARROW}
# The relations by which a target is about the same as the record.
EQUIVALENCES = (EXACT, INEXACT, UNSPECIFIED, CLOSE)

# A record's type is the letter after the T in PICA. Persons, bodies and works have further ones.
SUBJECT, PLACE, CONCORDANCE = "s", "g", "c"
# The type of what is left of a record that is deleted, redirected, or superseded by an update.
ENDED = "ended"

# The dialect of a record that was made from linked data or a file of mappings.
LINKED = "linked"

# Subfields that the catalogue adds when it shows a linked record. Nobody enters them.
EXPANSION_CODES = "7VAEG"
# Marks a field that MARC delivered in 880. PICA+ has no $6.
IN_880 = ("6", "880")

Subfields = list[tuple[str, str]]


class Tag(StrEnum):
    """The fields that hold a heading or a link, numbered as in PICA3 and MARC 21."""

    PERSON_HEADING = "100"
    BODY_HEADING = "110"
    EVENT_HEADING = "111"
    WORK_HEADING = "130"
    SUBJECT_HEADING = "150"
    PLACE_HEADING = "151"
    PERSON_LINK = "700"
    BODY_LINK = "710"
    EVENT_LINK = "711"
    WORK_LINK = "730"
    SUBJECT_LINK = "750"
    PLACE_LINK = "751"


CONCEPT_HEADINGS = frozenset({Tag.SUBJECT_HEADING, Tag.PLACE_HEADING})
CONCEPT_LINKS = frozenset({Tag.SUBJECT_LINK, Tag.PLACE_LINK})
SISTER_LINKS = frozenset({Tag.PERSON_LINK, Tag.BODY_LINK, Tag.EVENT_LINK, Tag.WORK_LINK})


class Location(NamedTuple):
    """A place in the input. Linked data has no records to count, and binary files have no lines."""

    file: str = ""
    record: int | None = None
    line: int | None = None

    def __str__(self) -> str:
        return self._in_words("record", "line")

    @property
    def text(self) -> Text:
        return Text(str(self), self._in_words("Datensatz", "Zeile"))

    def _in_words(self, record: str, line: str) -> str:
        parts = [f"{noun} {at}" for noun, at in ((record, self.record), (line, self.line)) if at]
        return f"{self.file}: {', '.join(parts)}" if parts else self.file


NOWHERE = Location()


class Target(NamedTuple):
    """What a link points at. Outside the registry, all we know is the URI."""

    uri: str
    vocabulary: str | None = None
    id: str | None = None


# Fields, links and records have slots, which are quicker to make and read than a named tuple.
@dataclass(slots=True)
class Field:
    """A field as it was recorded: a heading, a link, a name or a local field.

    Subfields have their PICA+ codes. Where one has an attribute, that is its first occurrence.
    """

    tag: Tag
    subfields: Subfields
    text: str  # In a heading, as in `Record.stable_heading`.
    language: str | None = None  # $L
    script: str | None = None  # $U
    concordance_record: str | None = None  # $9, in PICA3 between exclamation marks
    uri: str | None = None  # $u
    agency: str | None = None  # $S
    identifier: str | None = None  # $0
    source: str | None = None  # $2
    code: str | None = None  # $4
    institution: str | None = None  # $5
    uris: tuple[str, ...] = ()  # Every $u

    @property
    def is_sister(self) -> bool:
        """Whether the field links a person, body, event or work."""
        return self.tag in SISTER_LINKS

    @property
    def lacks_language(self) -> bool:
        """Whether `$L` is missing. An 880 does not count, as K10plus leaves `$L` out there."""
        return not self.language and IN_880 not in self.subfields

    def values(self, code: str) -> list[str]:
        return [value for key, value in self.subfields if key == code]


class StatedMapping(NamedTuple):
    """A link as a file of mappings has it."""

    predicate: str
    uri: str | None  # Of the target, as it was written.
    line: int | None = None


@dataclass(slots=True)
class Link:
    """A statement that a GND concept equals a concept of another vocabulary."""

    target: Target | None  # None if no identifier is usable.
    relation: str | None  # None if it is unknown or contradicts itself.
    label: str
    language: str | None = None  # In ISO 639-2/B, if it is recorded rightly.
    vocabulary: str | None = None  # The target's source code, or else the one that is claimed.
    field: Field | None = None  # What a record's link was read from. A faulty one always has it.
    is_coded: bool = True  # False if the relation is only assumed, for want of a code.
    statement: StatedMapping | None = None  # What any other link was read from.


def relation_codes(type: str, dialect: str, concordance_record: str | None) -> tuple[str, ...]:
    """The codes that a link may have. MARC merges concordance records into the GND's own."""
    is_of_concordance = type == CONCORDANCE or dialect == "marc" or concordance_record
    return _ALL_RELATIONS if is_of_concordance else RELATIONS


class Term(NamedTuple):
    """A broader or related term of a subject or place."""

    gnd: str | None
    heading: str


@dataclass(slots=True)
class Record:
    """One authority record. For a concordance record, `gnd` and `heading` are its GND side."""

    type: str
    gnd: str | None
    heading: str | None
    links: list[Link]
    names: list[Field]
    compound: list[str]  # GND numbers, where a concordance record combines several
    has_two_headings: bool = False  # Then it may be two records that have run together.
    slashed_heading: str | None = None  # "Europa / Nord", if `$z` makes that "Europa (Nord)".
    # A reader fills in the rest only if it is told that they are needed.
    location: Location = NOWHERE
    dialect: str = ""  # "pica", "marc" or LINKED
    ppn: str | None = None
    level: str | None = None
    is_reference: bool = False  # a "Hinweissatz"
    entity_codes: tuple[str, ...] = ()  # Such as "saz" for a general term, or "sip" for a brand.
    malformed_number: str | None = None  # what stands where a GND number should
    former_numbers: tuple[str, ...] = ()
    headings: tuple[Field, ...] = ()
    local_fields: tuple[Field, ...] = ()
    variants: tuple[str, ...] = ()
    variant_languages: tuple[tuple[str, str], ...] = ()  # Text and tag, if it has one.
    broader: tuple[Term, ...] = ()
    related: tuple[Term, ...] = ()
    categories: tuple[str, ...] = ()  # The codes of field 065, such as "12.1b".
    notes: tuple[str, ...] = ()  # Definitions, and notes on use.
    other_links: tuple[Link, ...] = ()  # Into vocabularies that were not asked for.
    raw: Any = None  # The unparsed fields, for `Reader.reread`. They are quicker to pickle.

    @property
    def stable_heading(self) -> str | None:
        """The heading for minted IRIs and fingerprints, which is the same in every release."""
        return self.slashed_heading or self.heading

    @property
    def name(self) -> str | None:
        """What a report calls the record. Linked data goes by its number, however faulty."""
        faulty = self.malformed_number if self.dialect == LINKED else None
        return self.gnd or faulty or self.ppn or self.stable_heading

    @property
    def identity(self) -> str:
        """A key that tells GND concepts apart, even those that have no number yet."""
        return self.gnd or f"T{self.type} {self.stable_heading or self.location}"


class Mapping(NamedTuple):
    """One GND concept mapped to one target."""

    concept: str
    gnd: str | None
    heading: str | None
    relation: str
    predicate: str
    target: str
    vocabulary: str | None
    label: str
    language: str | None


class NeededParts(NamedTuple):
    """What a reader must decode besides links, names, number and heading, which always come."""

    # The fields behind links and headings, a record's place, PPN, level and former numbers,
    # and its links into other vocabularies than those asked for.
    fields: bool = False
    variants: bool = False  # With the fields: the other names of a subject or place.
    broader: bool = False  # With the fields: the broader terms of a subject or place.
    categories: bool = False
    notes: bool = False
    thesaurus: bool = False  # With `variants` and `broader`: related terms and languages.
    unlinked: bool = False  # Also the subjects and places that have no link or name.
    unlinked_terms: bool = False  # Also the variants and related terms of unlinked records.
    ended: bool = False  # With the fields: also number and PPN of the records that are `ENDED`.
    revision: bool = False  # With the fields: when and where a record was last changed.
