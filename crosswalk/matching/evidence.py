"""One reason to think that a record and a concept are the same."""

from __future__ import annotations

from enum import Enum, auto
from typing import NamedTuple

from crosswalk.matching.likeness import NameMatch
from crosswalk.resolver.concept import Concept


class EvidenceSource(Enum):
    """Where a piece of evidence starts."""

    HEADING = auto()
    VARIANT = auto()
    SIBLING = auto()  # The target of another link of the record.
    BRIDGE = auto()  # A concept that the record is very likely the same as, but does not link to.
    BACKLINK = auto()
    BROADER = auto()


class Intermediary(NamedTuple):
    """A concept of another vocabulary through which a candidate is reached."""

    concept: Concept
    is_exact: bool  # By the link's code, or by its publisher's own mapping to the record.
    because: Evidence | None = None  # For a bridge: why it is taken for the record.

    @property
    def source(self) -> EvidenceSource:
        return EvidenceSource.BRIDGE if self.because else EvidenceSource.SIBLING


class Evidence(NamedTuple):
    """A likeness of two names, or a publisher's mapping."""

    source: EvidenceSource
    names: NameMatch | None = None  # None for a mapping.
    via: Intermediary | None = None
    publisher: str | None = None  # For a mapping: the source code of who made it.
    number: str | None = None  # For a mapping to the GND.


class Candidate(NamedTuple):
    """A concept that a record may be, with all evidence for that."""

    concept: Concept
    evidence: list[Evidence]
    is_contradicted: bool = False  # Other vocabularies translate the record with other words.
