"""GND records and their links, the same whatever file they came from."""

from __future__ import annotations

from typing import NamedTuple

GND = "https://d-nb.info/gnd/"

EXACT, INEXACT, UNSPECIFIED, OR = RELATIONS = ("ftae", "ftai", "ftaa", "ftao")

Subfields = list[tuple[str, str]]


class Target(NamedTuple):
    """What a link points at. Outside the registry, all we know is the URI."""

    uri: str
    vocabulary: str | None = None
    id: str | None = None


class Heading(NamedTuple):
    """Field 150, 151 or a sister. Subfields have their PICA+ codes."""

    tag: str
    subfields: Subfields
    text: str


class Field(NamedTuple):
    """Field 750, 751 or a sister: a link, a name or a local field.

    The attributes after `text` are the first of each subfield, as recorded.
    """

    tag: str
    subfields: Subfields
    text: str
    language: str | None  # $L
    script: str | None  # $U
    concordance_record: str | None  # $9, in PICA3 between exclamation marks
    uri: str | None  # $u
    agency: str | None  # $S
    identifier: str | None  # $0
    source: str | None  # $2
    code: str | None  # $4
    institution: str | None  # $5
    relation: str | None  # one of RELATIONS, or None where $4 is unknown or contradicts itself
    target: Target | None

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
    headings: list[Heading]
    links: list[Field]
    names: list[Field]
    local_fields: list[Field]
    compound: list[str]  # GND numbers, where a concordance record combines several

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
