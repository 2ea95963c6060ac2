"""Applies the rules, and merges the faults that have one cause."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from operator import itemgetter
from typing import TypeVar

from crosswalk.checks.diagnosis import Diagnosis
from crosswalk.checks.rules.catalogue import FAMILIES, RULES
from crosswalk.checks.rules.rule import (
    SEVERITIES,
    ConceptPair,
    Fault,
    FieldContext,
    FieldRole,
    LinkKey,
)
from crosswalk.model import CONCEPT_HEADINGS, CONCORDANCE, EXACT, Field, Record, Tag
from crosswalk.vocabularies.registry import Registry

T = TypeVar("T")

_ON_RECORDS = [rule for family in FAMILIES for rule in family.on_records]
_ON_FIELDS = {role: [r for each in FAMILIES for r in each.on_fields[role]] for role in FieldRole}
_ON_LINKS = [rule for family in FAMILIES for rule in family.on_links]
_ON_CONCEPTS = [rule for family in FAMILIES for rule in family.on_concepts]
_ON_TARGETS = [rule for family in FAMILIES for rule in family.on_targets]
_DISPUTING = [rule.name for rule in RULES.values() if rule.disputes_target]
_STANDING_FOR_OTHERS = [rule for rule in RULES.values() if rule.stands_for]


def record_faults(records: list[Record], registry: Registry) -> dict[int, list[Fault]]:
    """The faults that need nothing but the record, by the record's position."""
    faults = defaultdict(list)
    for name, rule in _ON_RECORDS:
        for number, record in enumerate(records):
            for fault in rule(record):
                faults[number].append(fault._replace(rule=name, link=_link_of(fault.field, record)))
    for number, fault in field_faults(records, registry):
        faults[number].append(fault)
    return faults


def _link_of(field: Field | None, record: Record) -> int | None:
    return next((i for i, link in enumerate(record.links) if field and link.field is field), None)


def field_faults(records: list[Record], registry: Registry) -> list[tuple[int, Fault]]:
    """The faults of single fields in their order, each with its record's position."""
    by_role: dict[FieldRole, dict[tuple[int, int], FieldContext]] = defaultdict(dict)
    for number, record in enumerate(records):
        for position, (role, context) in enumerate(_fields(record, registry)):
            by_role[role][number, position] = context
    found = [
        (key, fault._replace(field=context.field, link=_link_of(context.field, context.record)))
        for role, contexts in by_role.items()
        for key, context, fault in _apply(_ON_FIELDS[role], contexts)
    ]
    return [(number, fault) for (number, _), fault in sorted(found, key=itemgetter(0))]


def _fields(record: Record, registry: Registry) -> Iterator[tuple[FieldRole, FieldContext]]:
    for field in record.headings:
        if field.tag in CONCEPT_HEADINGS:
            yield FieldRole.HEADING, FieldContext(field, record, registry)
    for link in record.links:
        if link.field:
            role = FieldRole.SISTER if link.field.is_sister else FieldRole.LINK
            vocabulary = registry.get(link.target.vocabulary) if link.target else None
            yield role, FieldContext(link.field, record, registry, link, link.target, vocabulary)
    for field in record.names:
        if field.tag is Tag.PLACE_LINK:
            yield FieldRole.NAME, FieldContext(field, record, registry)
    for field in record.local_fields:
        yield FieldRole.LOCAL, FieldContext(field, record, registry)


def link_faults(diagnoses: dict[tuple[int, int], Diagnosis]) -> dict[int, list[Fault]]:
    """The faults that rest on what is known about the targets, by the record's position."""
    faults = defaultdict(list)
    for key, diagnosis, fault in sorted(_apply(_ON_LINKS, diagnoses), key=itemgetter(0)):
        faults[key[0]].append(fault._replace(field=diagnosis.link.field, link=key[1]))
    return faults


def _apply(
    rules: list[tuple[str, Callable[[T], Fault | None]]], subjects: dict[tuple[int, int], T]
) -> Iterator[tuple[tuple[int, int], T, Fault]]:
    """Apply one rule at a time to all subjects, a third faster than the other way round."""
    for name, rule in rules:
        if any(faults := list(map(rule, subjects.values()))):
            for (key, subject), fault in zip(subjects.items(), faults, strict=True):
                if fault:
                    yield key, subject, fault._replace(rule=name)


def pairs_by_concept(records: Iterable[Record]) -> dict[str, list[ConceptPair]]:
    """The pairs of each GND concept. A further copy of a record adds only what is not yet said."""
    pairs: dict[str, list[ConceptPair]] = {}
    seen: set[Hashable] = set()
    said: set[Hashable] = set()
    for number, record in enumerate(records):
        if record.compound or not record.links:
            continue
        identity, is_concordance = record.identity, record.type == CONCORDANCE
        key = (CONCORDANCE, record.ppn or record.location) if is_concordance else identity
        own = [
            ConceptPair(LinkKey(number, index), record, link, link.target.uri)
            for index, link in enumerate(record.links)
            if link.target and link.relation
        ]
        if key in seen:
            own = [x for x in own if (identity, x.target, x.link.relation) not in said]
        seen.add(key)
        said.update([(identity, pair.target, pair.link.relation) for pair in own])
        pairs.setdefault(identity, []).extend(own)
    return pairs


def faults_between(concepts: Iterable[list[ConceptPair]]) -> Iterator[Fault]:
    """The faults among the pairs of each GND concept, and among the exact pairs of each target."""
    by_target = defaultdict(list)
    for pairs in concepts:
        for name, rule in _ON_CONCEPTS:
            for fault in rule(pairs):
                yield fault._replace(rule=name)
        for pair in pairs:
            if pair.link.relation == EXACT:
                by_target[pair.target].append(pair)
    for pairs in by_target.values():
        for name, rule in _ON_TARGETS if len(pairs) > 1 else ():
            yield from (fault._replace(rule=name) for fault in rule(pairs))


def merged(faults: list[Fault], diagnosis: Diagnosis | None) -> list[Fault]:
    """Merge the faults of one field. A fault that stands for others has them as its parts."""
    if len(faults) < 2:
        return faults
    by_rule = {fault.rule: fault for fault in faults}
    if spare := next((fault for fault in faults if fault.deletes), None):
        return _absorb(faults, spare, faults)
    if diagnosis and diagnosis.may_mean_another:
        # What is said about the recorded target matters less if another may be meant.
        about_target = [fault for fault in faults if _is_about_target(fault)]
        disputes = (by_rule[rule] for rule in _DISPUTING if rule in by_rule)
        main = next(disputes, None) or gravest(
            f for f in about_target if RULES[f.rule].family == "target"
        )
        faults = _absorb(faults, main, about_target) if main else faults
    for rule in _STANDING_FOR_OTHERS:
        if main := next((fault for fault in faults if fault.rule == rule.name), None):
            faults = _absorb(faults, main, [x for x in faults if x.rule in rule.stands_for])
    return faults


def gravest(faults: Iterable[Fault]) -> Fault | None:
    return min(faults, key=lambda each: SEVERITIES.index(RULES[each.rule].severity), default=None)


def _is_about_target(fault: Fault) -> bool:
    rule = RULES[fault.rule]
    return rule.follows_target or rule.uses_target


def _absorb(faults: list[Fault], main: Fault, parts: list[Fault]) -> list[Fault]:
    parts = [part for part in parts if part is not main]
    whole = main._replace(parts=(*main.parts, *parts))
    return [whole if fault is main else fault for fault in faults if fault not in parts]
