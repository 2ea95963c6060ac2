"""Applies the rules that need nothing but one record. This can run in a worker."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from crosswalk.checks.catalogue import FAMILIES
from crosswalk.checks.rule import Entry, Fault, Role
from crosswalk.model import CONCEPT_HEADINGS, PLACE, SUBJECT, Field, Record, Tag
from crosswalk.records.need import Need
from crosswalk.vocabularies.registry import Registry

NEED = Need(fields=True, variants=True, broader=True, unlinked=True)

_ON_RECORDS = [rule for family in FAMILIES for rule in family.on_records]
_ON_FIELDS = {role: [r for family in FAMILIES for r in family.on_fields[role]] for role in Role}


class Inspected(NamedTuple):
    record: Record
    faults: list[Fault]


class Inspection(NamedTuple):
    records: list[Inspected]  # Only those that have links or faults.
    seen: list[str]  # The name and PPN of each record that was looked at.


def inspect(registry: Registry, records: list[Record]) -> Inspection:
    kept = []
    seen: list[str] = []
    for record in records:
        faults = _record_faults(record) + field_faults(record, registry)
        if faults or record.links:
            kept.append(Inspected(record, faults))
        if faults or record.links or record.type in (SUBJECT, PLACE):
            seen += filter(None, (record.name, record.ppn))
    return Inspection(kept, seen)


def _record_faults(record: Record) -> list[Fault]:
    def link_of(field: Field | None) -> int | None:
        return next(
            (i for i, link in enumerate(record.links) if field and link.field is field), None
        )

    return [
        fault._replace(rule=name, link=link_of(fault.field))
        for name, rule in _ON_RECORDS
        for fault in rule(record)
    ]


def field_faults(record: Record, registry: Registry) -> list[Fault]:
    return [
        fault._replace(rule=name, field=entry.field, link=index)
        for role, entry, index in _entries(record, registry)
        for name, rule in _ON_FIELDS[role]
        if (fault := rule(entry))
    ]


def _entries(record: Record, registry: Registry) -> Iterator[tuple[Role, Entry, int | None]]:
    for field in record.headings:
        if field.tag in CONCEPT_HEADINGS:
            yield Role.HEADING, Entry(field, record, registry), None
    for index, link in enumerate(record.links):
        if link.field:
            role = Role.SISTER if link.field.is_sister else Role.LINK
            vocabulary = registry.get(link.target.vocabulary) if link.target else None
            yield role, Entry(link.field, record, registry, link, vocabulary), index
    for field in record.names:
        if field.tag is Tag.PLACE_LINK:
            yield Role.NAME, Entry(field, record, registry), None
    for field in record.local_fields:
        yield Role.LOCAL, Entry(field, record, registry), None
