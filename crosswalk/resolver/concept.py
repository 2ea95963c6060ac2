"""What a publisher says about a target, and where and when it said so."""

from __future__ import annotations

from collections.abc import Callable
from html import escape
from sys import intern
from typing import Any, Literal, NamedTuple

from crosswalk.model import Target
from crosswalk.text.wording import Text


class Label(NamedTuple):
    """A text with its language tag."""

    text: str
    language: str | None

    def __str__(self) -> str:
        return f"{self.text} @{self.language}" if self.language else self.text


class Concept(NamedTuple):
    """A concept of a target vocabulary."""

    uri: str
    vocabulary: str
    id: str
    preferred: tuple[Label, ...] = ()
    variants: tuple[Label, ...] = ()
    stated_ids: tuple[str, ...] = ()
    deprecated: bool = False
    moved: bool = False
    successors: tuple[str, ...] = ()
    gnd_matches: tuple[str, ...] = ()  # The GND numbers that the publisher calls exact matches.
    source: str = ""  # `source` and `as_of` are worded from an `Origin`.
    as_of: str = ""
    # A snapshot gives `notes` and `broader` only through `SnapshotSearch.with_notes`.
    notes: tuple[Label, ...] = ()  # Scope notes and definitions.
    broader: tuple[Label, ...] = ()  # The preferred labels of the broader concepts.
    narrower_terms: tuple[Label, ...] = ()  # Terms that the concept covers, but no synonyms.

    @property
    def is_living(self) -> bool:
        """Whether the concept is neither deprecated nor moved."""
        return not (self.deprecated or self.moved)

    def labels(self, language: str | None) -> list[str]:
        """Return the preferred labels in a `language` such as "en". An untagged label fits any."""
        return [label.text for label in self.preferred if fits(label, language)]

    def as_json(self) -> dict[str, Any]:
        """Return the concept as `crosswalk resolve --to json` prints it."""
        keys = ("preferred", "variants", "notes", "broader", "narrower_terms")
        return self._asdict() | {key: [x._asdict() for x in getattr(self, key)] for key in keys}

    def facts(self) -> list[tuple[str, str]]:
        """The concept as rows of a name and a value, to show to a person."""
        status = "deprecated" if self.deprecated else "moved" if self.moved else "current"
        rows = [
            ("vocabulary", self.vocabulary),
            ("status", status),
            ("preferred", "; ".join(map(str, self.preferred))),
            ("variants", "; ".join(map(str, self.variants))),
            ("narrower", "; ".join(map(str, self.narrower_terms))),
            ("broader", "; ".join(map(str, self.broader))),
            ("notes", "; ".join(map(str, self.notes))),
            ("stated ID", "; ".join(self.stated_ids)),
            ("successors", "; ".join(self.successors)),
            ("exact in GND", "; ".join(self.gnd_matches)),
            ("source", f"{self.source}, as of {self.as_of}"),
        ]
        return [(name, value) for name, value in rows if value]

    def _repr_html_(self) -> str:
        cell = '<{0} style="text-align:left">{1}</{0}>'.format
        rows = [("concept", self.uri), *self.facts()]
        cells = (cell("th", name) + cell("td", escape(value)) for name, value in rows)
        return f"<table><tr>{'</tr><tr>'.join(cells)}</tr></table>"


Expectation = Callable[[Concept], bool]  # Whether a concept is what the links say it is.


def anything(concept: Concept) -> bool:
    return True


def fits(label: Label, language: str | None) -> bool:
    return not label.language or not language or label.language.partition("-")[0] == language


class Origin(NamedTuple):
    """Where facts about a vocabulary came from, and when they were true."""

    kind: Literal["snapshot", "dump", "SPARQL", "request"]
    vocabulary: str
    name: str = ""  # The files, or the URL.
    time: str = ""

    @property
    def source(self) -> str:
        """The origin as the public API and the JSON word it. Many verdicts share one string."""
        return self.name if self.kind == "request" else intern(f"{self.kind} {self.name}")

    def gave(self, concept: Concept) -> bool:
        return concept.vocabulary == self.vocabulary and concept.source == self.source


class Successor(NamedTuple):
    """A concept that replaces a deprecated or moved one."""

    target: Target
    concept: Concept | None  # None if the target could not be verified.


class Answer(NamedTuple):
    """What a lookup gave for one target. A `host` is one that failed, for the `reason` given."""

    status: Literal["found", "missing", "unverified"]
    concept: Concept | None = None
    origin: Origin | None = None  # None if the target is unverified.
    reason: Text | None = None
    host: str | None = None
    is_unconfirmed: bool = False  # The publisher was to be asked, but an older answer has to do.

    @property
    def is_from_publisher(self) -> bool:
        return self.origin is not None and self.origin.kind in ("SPARQL", "request")

    @property
    def source(self) -> str | None:
        return self.origin.source if self.origin else None

    @property
    def as_of(self) -> str | None:
        return self.origin.time if self.origin else None

    def meets(self, is_expected: Expectation) -> bool:
        return bool(self.concept and is_expected(self.concept))


class DatedAnswer(NamedTuple):
    """An answer from a snapshot or the cache."""

    answer: Answer
    time: float  # As `time.time` counts it; 0 if the answer is dated in the future.
    is_expired: bool = False


def unverified(reason: Text, host: str | None = None) -> Answer:
    return Answer("unverified", reason=reason, host=host)
