"""One reason to think that a record and a concept are the same."""

from __future__ import annotations

from enum import Enum, auto
from typing import NamedTuple

from crosswalk.matching.likeness import Names
from crosswalk.resolver.concept import Concept


class Source(Enum):
    """Where a piece of evidence starts."""

    HEADING = auto()
    VARIANT = auto()
    SIBLING = auto()  # The target of another link of the record.
    BRIDGE = auto()  # A concept that the record is very likely the same as, but does not link to.
    BACKLINK = auto()
    BROADER = auto()


class Witness(NamedTuple):
    """A sibling or a bridge: a concept of another vocabulary that stands in for the record."""

    concept: Concept
    is_exact: bool  # By the link's code, or by its publisher's own mapping to the record.
    because: Evidence | None = None  # What makes a bridge one.


class Evidence(NamedTuple):
    source: Source
    names: Names | None = None  # None for a mapping.
    witness: Witness | None = None
    publisher: str | None = None  # For a mapping: the source code of who made it.
    number: str | None = None  # For a mapping to the GND.


class Candidate(NamedTuple):
    concept: Concept
    evidence: list[Evidence]
