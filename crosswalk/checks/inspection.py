"""Applies the rules that need nothing but the records."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from crosswalk import model
from crosswalk.checks.catalogue import SCOPES, rules_on
from crosswalk.checks.pairs import by_concept
from crosswalk.checks.rule import Case, Entry
from crosswalk.checks.view import Record, view
from crosswalk.vocabularies.registry import Registry

_ON = {scope: [(rule.name, rule.check) for rule in rules_on(scope)] for scope in SCOPES}


class Inspected(NamedTuple):
    records: list[Record]  # Only those that have fields or faults.
    cases: list[Case]
    seen: list[str | None]  # What a report calls each record that was looked at.


def inspect_each(registry: Registry, records: list[model.Record]) -> Inspected:
    result = Inspected([], [], [])
    for record in map(view, records):
        cases = _cases(record, registry)
        result.cases.extend(cases)
        if cases or record.links or record.local_fields:
            result.records.append(record)
        if cases or record.links or record.type in ("s", "g"):
            result.seen.append(record.gnd or record.ppn or record.heading)
    return result


def _cases(record: Record, registry: Registry) -> list[Case]:
    cases = []
    entries = [("heading", field) for field in record.headings if field.tag in ("150", "151")]
    rules = _ON["record"]
    if record.links or record.names:
        rules = rules + _ON["fields"]
        entries += [("link" if link.tag >= "750" else "sister", link) for link in record.links]
        entries += [("name", name) for name in record.names if name.tag == "751"]
    for name, check in rules:
        for field, problem in check(record):
            cases.append(Case(name, record, field, problem))
    for scope, field in entries:
        vocabulary = registry.get(field.target.vocabulary) if field.target else None
        uri = registry.parse_uri(field.uri) if vocabulary and field.uri else None
        entry = Entry(field, record, vocabulary, uri, registry)
        for name, check in _ON[scope]:
            if problem := check(entry):
                cases.append(Case(name, record, field, problem))
    return cases


def inspect_together(registry: Registry, records: list[Record]) -> Iterator[Case]:
    concepts = by_concept(records).values()
    for name, check in _ON["concept"]:
        yield from (Case(name, *found) for pairs in concepts for found in check(pairs))
    for name, check in _ON["concepts"]:
        yield from (Case(name, *found) for found in check(concepts))
    for name, check in _ON["input"]:
        yield from (Case(name, *found) for found in check(records, registry))
