"""Applies the rules that need nothing but the records."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from crosswalk.checks.catalogue import rules_on
from crosswalk.checks.concordance import by_concept
from crosswalk.checks.rule import Case, Entry
from crosswalk.model import Record
from crosswalk.registry import Registry
from crosswalk.tally import Tally

_ON = {
    scope: [(rule.name, rule.check) for rule in rules_on(scope)]
    for scope in ("record", "heading", "link", "name", "sister", "concept", "concepts", "input")
}


class Inspected(NamedTuple):
    records: list[Record]  # Only those that have fields or faults.
    cases: list[Case]
    seen: list[str | None]  # What a report calls each record that was looked at.


def inspect_each(registry: Registry, records: list[Record], tally: Tally) -> Inspected:
    result = Inspected([], [], [])
    for record in records:
        cases = list(_cases(record, registry))
        result.cases.extend(cases)
        if cases or record.links or record.local_fields:
            result.records.append(record)
        if cases or record.links or record.type in ("s", "g"):
            result.seen.append(record.gnd or record.ppn or record.heading)
    return result


def _cases(record: Record, registry: Registry) -> Iterator[Case]:
    for name, check in _ON["record"]:
        for field, problem in check(record):
            yield Case(name, record, field, problem)
    for heading in record.headings:
        for name, check in _ON["heading"] if heading.tag == "150" else ():
            if problem := check(heading):
                yield Case(name, record, heading, problem)
    scoped = [("link" if link.tag >= "750" else "sister", link) for link in record.links]
    for scope, field in scoped + [("name", name) for name in record.names if name.tag == "751"]:
        vocabulary = registry.get(field.target.vocabulary) if field.target else None
        uri = registry.parse_uri(field.uri) if vocabulary and field.uri else None
        entry = Entry(field, record, vocabulary, uri, registry)
        for name, check in _ON[scope]:
            if problem := check(entry):
                yield Case(name, record, field, problem)


def inspect_together(registry: Registry, records: list[Record]) -> Iterator[Case]:
    concepts = by_concept(records).values()
    for name, check in _ON["concept"]:
        yield from (Case(name, *found) for pairs in concepts for found in check(pairs))
    for name, check in _ON["concepts"]:
        yield from (Case(name, *found) for found in check(concepts))
    for name, check in _ON["input"]:
        yield from (Case(name, *found) for found in check(records, registry))
