"""What a rule is, what it can look at, and what it says."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import Flag, IntFlag, auto
from typing import NamedTuple, NotRequired, TypedDict, TypeVar, Unpack

from crosswalk.checks.diagnosis import Diagnosis
from crosswalk.model import Field, Link, Record, Target
from crosswalk.records.edit import Edits
from crosswalk.text.wording import Text
from crosswalk.vocabularies.registry import Registry, Vocabulary

ERROR, WARNING, INFO = SEVERITIES = ("error", "warning", "info")


class FieldAspect(Flag):
    """What a rule can find wrong with a field. A baseline uses it to tell what was mended."""

    NONE = 0
    TEXT = auto()
    LABEL = auto()  # Whether the text is the target's label.
    LANGUAGE = auto()
    SCRIPT = auto()
    URI = auto()
    ID = auto()
    AGENCY = auto()
    SOURCE = auto()
    TARGET = auto()  # Whether the link has a target that is a living concept.
    MEANING = auto()  # Whether the target means what the record does.
    RELATION = auto()
    PAIRING = auto()  # How the link stands to other links.


class RuleInfo(TypedDict):
    """The keyword arguments of a rule's decorator, which `Rule` explains."""

    german_title: str
    summary: Text
    basis: Text
    uses_target: NotRequired[bool]
    follows_target: NotRequired[bool]
    uses_snapshots: NotRequired[bool]
    disputes_target: NotRequired[bool]
    finds_alternative: NotRequired[bool]
    compares_records: NotRequired[bool]
    only_if_exact: NotRequired[bool]
    concerns: NotRequired[FieldAspect]
    hides: NotRequired[FieldAspect]
    stands_for: NotRequired[tuple[str, ...]]
    explains: NotRequired[tuple[str, ...]]


class Rule(NamedTuple):
    """A rule's name, its description, and how it relates to other rules."""

    name: str
    severity: str
    family: str
    german_title: str
    summary: Text
    basis: Text
    uses_target: bool = False  # The rule can rest on what a publisher says.
    follows_target: bool = False  # The rule assumes that the recorded target is meant.
    uses_snapshots: bool = False  # The rule finds less without snapshots, even online.
    disputes_target: bool = False  # The rule finds identifiers at odds. The first one leads.
    finds_alternative: bool = False  # A fault's `found` is another concept, and no label.
    compares_records: bool = False  # Other records of the concept or target may be its evidence.
    only_if_exact: bool = False  # Any weaker relation code mends its fault.
    concerns: FieldAspect = (
        FieldAspect.NONE
    )  # A later fault with one of these takes the place of its own.
    hides: FieldAspect = (
        FieldAspect.NONE
    )  # What cannot be checked in a field while its fault stands.
    stands_for: tuple[str, ...] = ()  # Rules whose faults in the same field become its parts.
    explains: tuple[str, ...] = ()  # Rules between links, whose fault ends if its own is mended.

    def title(self, lang: str) -> str:
        """What a report calls the rule."""
        return self.german_title if lang == "de" else self.name


class LinkKey(NamedTuple):
    """Which link of which record of a run."""

    record: int
    link: int


class InvolvedLink(NamedTuple):
    """One of the links in a fault between links."""

    key: LinkKey
    record: Record
    link: Link
    recorded: str | None  # What the link adds to the fault, besides its target.


class Fault(NamedTuple):
    """What a rule has found. `certainty` decides whether its edits become a fix."""

    message: Text
    recorded: str | None = None
    found: str | None = None
    edits: Edits = ()  # The edits that mend the fault.
    candidate_edits: tuple[Edits, ...] = ()  # With no `edits`: what may mend it, best first.
    deletes: bool = False  # Deleting the field mends the fault.
    successors: tuple[str, ...] = ()
    evidence: tuple[Text, ...] = ()
    source: str | None = None  # Set if the fault is true of a whole source, and so is said once.
    facts: str | None = None  # What else the fault rests on. A change voids a decision.
    involved: tuple[InvolvedLink, ...] = ()  # A fault between links stands at the first of these.
    field: Field | None = None  # Filled in, if the rule is given just this field or link.
    link: int | None = None  # Which of the record's links.
    rule: str = ""  # Filled in.
    parts: tuple[Fault, ...] = ()  # Filled in: other faults that it stands for.

    @property
    def is_mendable(self) -> bool:
        return any(each.edits or each.candidate_edits for each in self.with_parts())

    def with_parts(self) -> list[Fault]:
        """The faults that this one stands for, and last this one."""
        return [*(each for part in self.parts for each in part.with_parts()), self]

    def mended_by_one_of(self, options: list[Edits]) -> Fault:
        if len(options) == 1:
            return self._replace(edits=options[0], candidate_edits=())
        return self._replace(edits=(), candidate_edits=tuple(options))


class FieldRole(IntFlag):
    """What a field is in its record."""

    HEADING = auto()  # 150 or 151
    LINK = auto()  # 750 or 751
    NAME = auto()
    LOCAL = auto()
    SISTER = auto()  # A link in 700 to 730


@dataclass(slots=True)
class FieldContext:
    """A field with its record, and with what the registry knows about its target."""

    field: Field
    record: Record
    registry: Registry
    link: Link | None = None
    target: Target | None = None
    vocabulary: Vocabulary | None = None  # The vocabulary of the target.


@dataclass(slots=True)
class ConceptPair:
    """A GND concept and a target, joined by a link that gives a mapping."""

    key: LinkKey
    record: Record
    link: Link
    target: str


RecordCheck = Callable[[Record], Iterable[Fault]]
FieldCheck = Callable[[FieldContext], Fault | None]
LinkCheck = Callable[[Diagnosis], Fault | None]
PairsCheck = Callable[[list[ConceptPair]], Iterable[Fault]]

Check = TypeVar("Check", RecordCheck, FieldCheck, LinkCheck, PairsCheck)
Decorator = Callable[[Check], Check]


class RuleFamily:
    """Rules on one subject. Its decorators define a rule that is named like the function."""

    def __init__(self, name: str, *, follows_target: bool = False) -> None:
        self.name = name
        self._follows_target = follows_target
        self.rules: list[Rule] = []
        self.on_records: list[tuple[str, RecordCheck]] = []
        self.on_fields: dict[FieldRole, list[tuple[str, FieldCheck]]] = {
            role: [] for role in FieldRole
        }
        self.on_links: list[tuple[str, LinkCheck]] = []
        self.on_concepts: list[tuple[str, PairsCheck]] = []
        self.on_targets: list[tuple[str, PairsCheck]] = []

    def declare(self, name: str, severity: str, **about: Unpack[RuleInfo]) -> Rule:
        """Add a rule. One that has no function of its own is raised by its name."""
        about.setdefault("follows_target", self._follows_target)
        self.rules.append(Rule(name, severity, self.name, **about))
        return self.rules[-1]

    def record_rule(self, severity: str, **about: Unpack[RuleInfo]) -> Decorator[RecordCheck]:
        return self._definer([self.on_records], severity, about)

    def field_rule(
        self, severity: str, *, on: FieldRole, **about: Unpack[RuleInfo]
    ) -> Decorator[FieldCheck]:
        return self._definer([self.on_fields[role] for role in on], severity, about)

    def link_rule(self, severity: str, **about: Unpack[RuleInfo]) -> Decorator[LinkCheck]:
        """Define a rule on a link's diagnosis, which has what the publishers said."""
        return self._definer([self.on_links], severity, {"uses_target": True, **about})

    def concept_rule(self, severity: str, **about: Unpack[RuleInfo]) -> Decorator[PairsCheck]:
        """Define a rule on all pairs of one GND concept."""
        return self._definer([self.on_concepts], severity, about)

    def target_rule(self, severity: str, **about: Unpack[RuleInfo]) -> Decorator[PairsCheck]:
        """Define a rule on all exact pairs of one target, if it has several."""
        return self._definer([self.on_targets], severity, about)

    def _definer(
        self, lists: list[list[tuple[str, Check]]], severity: str, about: RuleInfo
    ) -> Decorator[Check]:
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
