"""Every subject and place, linked or not, and the share of them that is linked."""

from __future__ import annotations

import logging
from collections import Counter, defaultdict
from dataclasses import replace
from typing import NamedTuple

from crosswalk.display.table import Table
from crosswalk.errors import SettingsError
from crosswalk.mapping.describe import concept_iri
from crosswalk.model import CONCORDANCE, PLACE, SUBJECT, Mapping, NeededParts, Record
from crosswalk.records.categories import main_group_names, main_group_numbers
from crosswalk.records.reader import Reader

# A concordance record does not say what its GND side is.
_TYPES = {SUBJECT: "subject", PLACE: "place", CONCORDANCE: None}

log = logging.getLogger("crosswalk")


class RecordRow(NamedTuple):
    """A subject or place, and the vocabularies into which it has a mapping."""

    gnd: str | None
    heading: str | None
    type: str | None
    categories: tuple[str, ...]
    vocabularies: tuple[str, ...]


class CoverageRow(NamedTuple):
    """How many records of a group are linked into a vocabulary, or with None, into any."""

    group: str | None
    name: str
    vocabulary: str | None
    records: int
    linked: int
    share: float


def record_table(reader: Reader, mappings: list[Mapping]) -> Table[RecordRow]:
    """One row for each concept, however many records speak of it."""
    vocabularies = defaultdict(set)
    for mapping in mappings:
        vocabularies[mapping.concept].add(mapping.vocabulary or "other")
    rows: dict[str, RecordRow] = {}
    need = NeededParts(categories=True, unlinked=True)
    for batch, _ in replace(reader, is_quiet=True).map(_about_concepts, need):
        for gnd, heading, type, categories in batch:
            concept = concept_iri(gnd, type, heading, reader.interpreter.base)
            earlier = rows.get(concept)
            if not (earlier and earlier.type):
                linked = tuple(sorted(vocabularies.get(concept, ())))
                rows[concept] = RecordRow(gnd, heading, _TYPES[type], categories, linked)
            elif categories:
                merged = tuple(dict.fromkeys(earlier.categories + categories))
                rows[concept] = earlier._replace(categories=merged)
    return Table(rows.values(), RecordRow._fields)


def _about_concepts(
    records: list[Record],
) -> list[tuple[str | None, str | None, str, tuple[str, ...]]]:
    return [
        (each.gnd, each.heading, each.type, each.categories)
        for each in records
        if each.type in _TYPES and (each.gnd or each.heading)
    ]


def coverage(
    records: list[RecordRow], by: str, *, into_any: bool, into_each: bool
) -> Table[CoverageRow]:
    """A record counts in each main group that it belongs to."""
    names = _group_names(by)
    totals: Counter[str | None] = Counter()
    linked: Counter[tuple[str | None, str | None]] = Counter()
    for record in records:
        for group in _groups(record, by):
            totals[group] += 1
            if record.vocabularies:
                linked.update((group, code) for code in (*record.vocabularies, None))
    if by == "category" and set(totals) == {None}:
        log.warning("No record of the input has a subject category (field 065).")
    counts = Counter(code for record in records for code in record.vocabularies)
    codes: list[str | None] = [None] if into_any or not counts else []
    codes += [code for code, _ in counts.most_common() if into_each]
    rows = (
        CoverageRow(group, name, code, total, linked[group, code], linked[group, code] / total)
        for group, name in names.items()
        if (total := totals[group])
        for code in codes
    )
    return Table(rows, CoverageRow._fields)


def _group_names(by: str) -> dict[str | None, str]:
    if by == "type":
        return {"subject": "Subjects", "place": "Places", None: "Type not known"}
    if by == "category":
        return {**{code: name.en for code, name in main_group_names().items()}, None: "No category"}
    raise SettingsError(f'by must be "category" or "type", not {by!r}')


def _groups(record: RecordRow, by: str) -> list[str | None]:
    return [record.type] if by == "type" else [*main_group_numbers(record.categories)] or [None]
