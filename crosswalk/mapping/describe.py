"""What a record says about its concept."""

from __future__ import annotations

import marshal
from dataclasses import dataclass
from typing import NamedTuple
from urllib.parse import quote

from crosswalk.iri import is_web_uri
from crosswalk.languages import name_tag
from crosswalk.model import GND, Field, Mapping, Record, Subfields
from crosswalk.records.outline import Outline
from crosswalk.records.reader import Need
from crosswalk.tally import Tally

# The fields of a `Mapping` that come from its link.
Row = tuple[str, str, str, str | None, str, str | None]


class Recorded(NamedTuple):
    """One field behind a mapping. A concordance record often has two, in two languages."""

    mapping: Mapping
    tag: str
    subfields: Subfields


class Description(NamedTuple):
    """All that the input says about one concept."""

    concept: str
    gnd: str | None
    heading: str | None
    names: list[tuple[str, str]]  # text and language tag
    rows: list[Row]
    fields: list[tuple[str, Subfields]]  # With provenance, the tag and subfields behind each row.

    def pairs(self) -> set[tuple[str, str]]:
        """Predicates and targets. There are fewer than rows where links repeat each other."""
        return {row[1:3] for row in self.rows}

    @property
    def mappings(self) -> list[Mapping]:
        first = {row[1:3]: row for row in reversed(self.rows)}
        return [
            Mapping(self.concept, self.gnd, self.heading, *first[pair]) for pair in sorted(first)
        ]

    @property
    def provenance(self) -> list[Recorded]:
        rows = zip(self.rows, self.fields, strict=True)
        return [
            Recorded(Mapping(self.concept, self.gnd, self.heading, *row), *field)
            for row, field in rows
        ]


# One record's share of a description: the concept, a rank, and the rest packed to cross processes
# and to lie on disk. A concept's own record ranks before a concordance record.
Part = tuple[str, int, bytes]


@dataclass(frozen=True)
class Describer:
    predicates: dict[str, str]
    base: str
    keep_uris: bool = False
    provenance: bool = False

    @property
    def need(self) -> Need:
        return "fields" if self.keep_uris or self.provenance else "mappings"

    def __call__(
        self, records: list[Record | Outline], tally: Tally
    ) -> tuple[list[Part], set[str | None]]:
        """The parts, and the vocabularies that they lead into."""
        parts: list[Part] = []
        vocabularies = set()
        for record in records:
            if isinstance(record, Outline):
                rows = [
                    (relation, self.predicates[relation], target.uri, target.vocabulary, text, tag)
                    for relation, target, text, tag in record.links
                ]
                vocabularies.update([row[3] for row in rows])
                if rows:
                    packed = marshal.dumps((record.gnd, record.heading, [], rows, []))
                    parts.append((GND + record.gnd, 0, packed))
            elif record.compound:
                tally.left_out["compound"] += bool(record.links)
                for link in record.links:
                    is_invalid = link.uri and not link.target
                    tally.left_out["invalid_uri" if is_invalid else "compound_links"] += 1
            elif not (record.gnd or record.heading):
                tally.left_out["no_concept"] += len(record.links) + len(record.names)
            elif record.links or record.names:
                links = [link for link in record.links if _gives_mapping(link, tally)]
                names = _names(record.names, tally)
                vocabularies.update([link.vocabulary for link in links])
                if links or names:
                    rows = [self._row(link) for link in links]
                    fields = [(link.tag, link.subfields) for link in links if self.provenance]
                    packed = marshal.dumps((record.gnd, record.heading, names, rows, fields))
                    parts.append((self._concept(record), int(record.type == "c"), packed))
        return parts, vocabularies

    def _concept(self, record: Record) -> str:
        if record.gnd:
            return GND + record.gnd
        return f"{self.base}T{quote(record.type, safe='')}-{quote(record.heading or '', safe='')}"

    def _row(self, link: Field) -> Row:
        assert link.target and link.relation
        target = link.target.uri
        if self.keep_uris:
            target = next(filter(is_web_uri, link.values("u")), target)
        predicate = self.predicates[link.relation]
        return link.relation, predicate, target, link.vocabulary, link.text, link.language


def _gives_mapping(link: Field, tally: Tally) -> bool:
    if not link.target:
        tally.left_out["invalid_uri" if link.uri else "no_target"] += 1
    elif not link.relation:
        tally.left_out["unknown_relation"] += 1
    return bool(link.target and link.relation)


def _names(fields: list[Field], tally: Tally) -> list[tuple[str, str]]:
    """The name in the original script comes first, and so becomes the preferred label."""
    ordered = sorted(fields, key=lambda name: "Original" not in name.values("v"))
    names = [(name.text, name_tag(name.language, name.script)) for name in ordered if name.text]
    tally.left_out["empty_names"] += len(fields) - len(names)
    return names


def merge(concept: str, parts: list[bytes]) -> Description:
    gnd, heading, names, rows, fields = marshal.loads(parts[0])
    for packed in parts[1:]:
        _, other_heading, more_names, more_rows, more_fields = marshal.loads(packed)
        heading = heading or other_heading
        names, rows, fields = names + more_names, rows + more_rows, fields + more_fields
    return Description(concept, gnd, heading, names, rows, fields)
