"""What a rule is, what it can look at, and what it says."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from enum import Flag, auto
from typing import NamedTuple, NotRequired, TypedDict, TypeVar, Unpack

from crosswalk.checks.diagnosis import Diagnosis
from crosswalk.model import Field, Link, Record, Target
from crosswalk.records.edit import Edits
from crosswalk.text.wording import Text
from crosswalk.vocabularies.registry import Registry, Vocabulary

ERROR, WARNING, INFO = SEVERITIES = ("error", "warning", "info")


class Rule(NamedTuple):
    name: str
    severity: str
    family: str
    summary: Text
    basis: Text
    uses_target: bool = False  # Whether it can rest on what a publisher says.
    follows_target: bool = False  # Whether it takes the recorded target for the one meant.


class LinkKey(NamedTuple):
    """Which link of which record of a run."""

    record: int
    link: int


class Fault(NamedTuple):
    """What a rule has to say. Whether its edits become a fix is for the diagnosis to decide."""

    message: Text
    recorded: str | None = None
    found: str | None = None
    edits: Edits = ()  # What mends it.
    alternatives: tuple[Edits, ...] = ()  # Or else what may, best first.
    deletes: bool = False  # It is mended by deleting the field.
    successors: tuple[str, ...] = ()
    evidence: tuple[Text, ...] = ()
    source: str | None = None  # Set if it is true of a whole source, and so is said once.
    involves: tuple[LinkKey, ...] = ()  # For a fault between links: the one to blame, then others.
    field: Field | None = None  # A rule on a record names it. For the others it is filled in.
    link: int | None = None  # Filled in: which of the record's links.
    rule: str = ""  # Filled in.
    parts: tuple[Fault, ...] = ()  # Filled in: other faults that it stands for.

    @property
    def is_mendable(self) -> bool:
        return any(each.edits or each.alternatives for each in self.with_parts())

    def with_parts(self) -> list[Fault]:
        """All that it stands for, and last itself."""
        return [*(each for part in self.parts for each in part.with_parts()), self]

    def mended_by_one_of(self, options: list[Edits]) -> Fault:
        if len(options) == 1:
            return self._replace(edits=options[0], alternatives=())
        return self._replace(edits=(), alternatives=tuple(options))


class Role(Flag):
    """What a field is in its record."""

    HEADING = auto()  # 150 or 151
    LINK = auto()  # 750 or 751
    NAME = auto()
    LOCAL = auto()
    SISTER = auto()  # A link in 700 to 730


class Entry(NamedTuple):
    """A field, with what the registry knows about it."""

    field: Field
    record: Record
    registry: Registry
    link: Link | None = None
    vocabulary: Vocabulary | None = None  # That of its target.

    @property
    def target(self) -> Target | None:
        return self.link.target if self.link else None


class Pair(NamedTuple):
    """A link that gives a mapping."""

    key: LinkKey
    record: Record
    link: Link
    target: str


RecordCheck = Callable[[Record], Iterable[Fault]]
FieldCheck = Callable[[Entry], Fault | None]
LinkCheck = Callable[[Diagnosis], Fault | None]
PairsCheck = Callable[[list[Pair]], Iterable[Fault]]

Check = TypeVar("Check", RecordCheck, FieldCheck, LinkCheck, PairsCheck)
Definer = Callable[[Check], Check]


class About(TypedDict):
    summary: Text
    basis: Text
    uses_target: NotRequired[bool]
    follows_target: NotRequired[bool]


class Family:
    """Its decorators define a rule that is named like the function, by what that looks at."""

    def __init__(self, name: str, *, follows_target: bool = False) -> None:
        self.name = name
        self._follows_target = follows_target
        self.rules: list[Rule] = []
        self.on_records: list[tuple[str, RecordCheck]] = []
        self.on_fields: dict[Role, list[tuple[str, FieldCheck]]] = {role: [] for role in Role}
        self.on_links: list[tuple[str, LinkCheck]] = []
        self.on_concepts: list[tuple[str, PairsCheck]] = []
        self.on_targets: list[tuple[str, PairsCheck]] = []

    def declare(
        self,
        name: str,
        severity: str,
        *,
        summary: Text,
        basis: Text,
        uses_target: bool = False,
        follows_target: bool = False,
    ) -> Rule:
        """On its own, for a rule that is applied by name."""
        follows_target |= self._follows_target
        self.rules.append(
            Rule(name, severity, self.name, summary, basis, uses_target, follows_target)
        )
        return self.rules[-1]

    def record_rule(self, severity: str, **about: Unpack[About]) -> Definer[RecordCheck]:
        return self._definer([self.on_records], severity, about)

    def field_rule(self, severity: str, *, on: Role, **about: Unpack[About]) -> Definer[FieldCheck]:
        return self._definer([self.on_fields[role] for role in on], severity, about)

    def link_rule(self, severity: str, **about: Unpack[About]) -> Definer[LinkCheck]:
        """On a link's diagnosis, which has what the publishers said."""
        return self._definer([self.on_links], severity, {"uses_target": True, **about})

    def concept_rule(self, severity: str, **about: Unpack[About]) -> Definer[PairsCheck]:
        """On all pairs of one GND concept."""
        return self._definer([self.on_concepts], severity, about)

    def target_rule(self, severity: str, **about: Unpack[About]) -> Definer[PairsCheck]:
        """On all pairs of one target, if it has several."""
        return self._definer([self.on_targets], severity, about)

    def _definer(
        self, lists: list[list[tuple[str, Check]]], severity: str, about: About
    ) -> Definer[Check]:
        def define(check: Check) -> Check:
            rule = self.declare(check.__name__.replace("_", "-"), severity, **about)
            for checks in lists:
                checks.append((rule.name, check))
            return check

        return define


def field_docs(fields: str, section: str) -> Text:
    """Cites a section of the GND's cataloguing guide, whose headings are German."""
    return Text(
        f"GND cataloguing guide, field {fields}, “{section}”",
        f"GND-Erfassungsleitfaden, Feld {fields}, „{section}“",
    )
