"""What a rule is, what it looks at, and what it says."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from crosswalk.checks.view import Field, Record
from crosswalk.text.wording import Text
from crosswalk.vocabularies.registry import ParsedUri, Registry, Vocabulary

ERROR, WARNING, INFO = SEVERITIES = ("error", "warning", "info")

# New values by subfield code. None removes a subfield; "text" stands for $a and its subdivisions.
Edit = dict[str, str | None]
F = TypeVar("F", bound=Callable[..., Any])


class Problem(NamedTuple):
    """What a rule has to say. Several `edits` are alternatives, of which one is right."""

    message: Text
    recorded: str | None = None
    found: str | None = None
    edits: tuple[Edit, ...] = ()
    successors: tuple[str, ...] = ()


class Entry(NamedTuple):
    """A heading, link or name, with what the registry knows about it."""

    field: Field
    record: Record
    vocabulary: Vocabulary | None  # That of its target.
    uri: ParsedUri | None
    registry: Registry


class Case(NamedTuple):
    """A problem, and where it is."""

    rule: str
    record: Record
    field: Field | None
    problem: Problem


class Rule(NamedTuple):
    name: str
    severity: str
    family: str
    summary: Text
    basis: Text
    scopes: tuple[str, ...]
    check: Callable[..., Any]

    @property
    def uses_target(self) -> bool:
        """Whether its findings can rest on what a publisher says."""
        return self.family == "target" or self.name in ("backlink-conflict", "id-mismatch")


DEFINED: dict[str, Rule] = {}


def rule(severity: str, *, on: str, summary: Text, basis: Text) -> Callable[[F], F]:
    """Defines the rule that is named like the function. `on` lists what it is called with:

    heading      an `Entry` of 150 or 151             and returns a `Problem` or None
    link, name   an `Entry` of 750 or 751             likewise
    sister       an `Entry` of a link in 700 to 730   likewise
    target       the `Evidence` on a link             likewise
    record       a `Record`                           and yields (field, `Problem`)
    fields       one that has links or names          likewise
    concept      the `Pair`s of one GND concept       and yields (record, field, `Problem`)
    concepts     those of every concept               likewise
    input        all records, and the registry        likewise

    A rule on anything else is called by name.
    """

    def define(check: F) -> F:
        name = check.__name__.replace("_", "-")
        family = check.__module__.rpartition(".")[2].replace("pairs", "concordance")
        DEFINED[name] = Rule(name, severity, family, summary, basis, tuple(on.split()), check)
        return check

    return define


def field_docs(fields: str, section: str) -> Text:
    """Cites a section of the GND's cataloguing guide, whose headings are German."""
    return Text(
        f"GND cataloguing guide, field {fields}, “{section}”",
        f"GND-Erfassungsleitfaden, Feld {fields}, „{section}“",
    )
