"""The records that matching works on: all that the input says about each GND concept."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from crosswalk.model import CONCORDANCE, NOWHERE, PLACE, SUBJECT, NeededParts, Record

NEED = NeededParts(
    fields=True,
    variants=True,
    broader=True,
    categories=True,
    notes=True,
    unlinked=True,
    unlinked_terms=True,
)


def for_matching(records: Iterable[Record]) -> list[Record]:
    """Return the records about a subject or place, with just the links that can be evidence."""
    return [
        _with_evidence_links(record)
        for record in records
        if record.type in (SUBJECT, PLACE, CONCORDANCE) and not record.compound
    ]


def _with_evidence_links(record: Record) -> Record:
    every = (*record.links, *record.other_links)
    links = [link for link in every if not (link.field and link.field.is_sister)]
    return record if links == record.links else replace(record, links=links)


def compact(records: list[Record]) -> list[Record]:
    """Strip records down to what matching reads, so that all of a run fit into memory."""
    return [
        Record(
            record.type,
            record.gnd,
            record.heading,
            links=[replace(link, field=None) for link in record.links],
            names=[],
            compound=[],
            slashed_heading=record.slashed_heading,
            location=NOWHERE if record.gnd or record.heading else record.location,
            is_reference=record.is_reference,
            entity_codes=record.entity_codes,
            former_numbers=record.former_numbers,
            variants=record.variants,
            broader=record.broader,
            categories=record.categories,
            notes=record.notes,
        )
        for record in for_matching(records)
    ]


def merged_by_concept(records: Iterable[Record]) -> list[Record]:
    """Return one record for each GND concept, merged from its copies and concordance records."""
    by_identity: dict[str, list[Record]] = defaultdict(list)
    for record in records:
        by_identity[record.identity].append(record)
    return [same[0] if len(same) == 1 else _merged(same) for same in by_identity.values()]


def _merged(records: list[Record]) -> Record:
    ranked = sorted(records, key=lambda record: record.type == CONCORDANCE)
    return replace(
        ranked[0],
        heading=next(filter(None, (each.heading for each in ranked)), None),
        links=[link for each in records for link in each.links],
        variants=tuple(dict.fromkeys(x for each in ranked for x in each.variants)),
        broader=tuple(dict.fromkeys(x for each in ranked for x in each.broader)),
        categories=tuple(dict.fromkeys(x for each in ranked for x in each.categories)),
        notes=tuple(dict.fromkeys(x for each in ranked for x in each.notes)),
        former_numbers=tuple(dict.fromkeys(x for each in ranked for x in each.former_numbers)),
    )


def linked_targets(records: Iterable[Record]) -> set[str]:
    return {link.target.uri for record in records for link in record.links if link.target}
