"""GND records and their links, the same whatever file they came from."""

from __future__ import annotations

from typing import NamedTuple

GND = "https://d-nb.info/gnd/"

EXACT, INEXACT, UNSPECIFIED, OR = RELATIONS = ("ftae", "ftai", "ftaa", "ftao")

# Subfields that the catalogue adds when it shows a linked record. Nobody enters them.
EXPANSION_CODES = "7VAEG"

Subfields = list[tuple[str, str]]


class Target(NamedTuple):
    """What a link points at. Outside the registry, all we know is the URI."""

    uri: str
    vocabulary: str | None = None
    id: str | None = None


class Field(NamedTuple):
    """A heading, or a field 750, 751 or one of their sisters: a link, a name or a local field.

    Subfields have their PICA+ codes. Those that have an attribute are the first, as recorded.
    """

    tag: str
    subfields: Subfields
    text: str
    language: str | None = None  # $L
    script: str | None = None  # $U
    concordance_record: str | None = None  # $9, in PICA3 between exclamation marks
    uri: str | None = None  # $u
    agency: str | None = None  # $S
    identifier: str | None = None  # $0
    source: str | None = None  # $2
    code: str | None = None  # $4
    institution: str | None = None  # $5
    relation: str | None = None  # one of RELATIONS; None if $4 is unknown or contradicts itself
    target: Target | None = None

    @property
    def vocabulary(self) -> str | None:
        """The source code of the vocabulary it leads into or, if that is unknown, claims to."""
        return (self.target and self.target.vocabulary) or (self.source and self.source.lower())

    def values(self, code: str) -> list[str]:
        return [value for key, value in self.subfields if key == code]


class Record(NamedTuple):
    """One authority record. For a concordance record, `gnd` and `heading` are its GND side."""

    location: str
    dialect: str  # "pica", "marc" or "aleph"
    type: str  # "s" subject, "g" place, "c" concordance, "p" person, and so on
    level: str | None
    is_reference: bool  # a "Hinweissatz"
    is_character: bool  # entity code "slz": a letter or other character
    gnd: str | None
    ppn: str | None
    heading: str | None
    headings: list[Field]
    links: list[Field]
    names: list[Field]
    local_fields: list[Field]
    compound: list[str]  # GND numbers, where a concordance record combines several
    malformed_number: str | None  # What stands where a GND number should

    @property
    def identity(self) -> str:
        """Tells GND concepts apart, even those that have no number yet."""
        return self.gnd or f"T{self.type} {self.heading or self.location}"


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
