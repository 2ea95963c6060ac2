"""What a record says about its concept."""

from __future__ import annotations

import marshal
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple
from urllib.parse import quote

from crosswalk.iri import is_web_uri
from crosswalk.languages import name_tag
from crosswalk.model import GND, Field, Mapping, Record, Subfields
from crosswalk.tally import Tally


class Recorded(NamedTuple):
    """One field behind a mapping. A concordance record often has two, in two languages."""

    mapping: Mapping
    tag: str
    subfields: Subfields


class Description(NamedTuple):
    """All that the input says about one concept."""

    concept: str
    heading: str | None
    names: list[tuple[str, str]]  # text and language tag
    mappings: list[Mapping]
    provenance: list[Recorded]


class Part(NamedTuple):
    """One record's share of a description, packed to cross processes and to lie on disk."""

    concept: str
    rank: int  # A concept's own record knows its heading better than a concordance record.
    packed: bytes


@dataclass(frozen=True)
class Describer:
    predicates: dict[str, str]
    base: str
    keep_uris: bool = False
    provenance: bool = False

    def __call__(self, records: list[Record], tally: Tally) -> tuple[list[Part], set[str | None]]:
        """The parts, and the vocabularies that they lead into."""
        parts, vocabularies = [], set()
        for record in records:
            if record.compound:
                tally.left_out["compound"] += bool(record.links)
                tally.left_out["invalid_uri"] += sum(not f.target for f in record.links if f.uri)
            elif not (record.gnd or record.heading):
                tally.left_out["no_concept"] += len(record.links) + len(record.names)
            elif record.links or record.names:
                links = [row for link in record.links if (row := self._link(link, tally))]
                names = _names(record.names, tally) if record.names else []
                vocabularies.update([link.vocabulary for link in record.links])
                if links or names:
                    packed = marshal.dumps((record.gnd, record.heading, names, links))
                    parts.append(Part(self._concept(record), record.type == "c", packed))
        return parts, vocabularies

    def _concept(self, record: Record) -> str:
        if record.gnd:
            return GND + record.gnd
        return f"{self.base}T{quote(record.type, safe='')}-{quote(record.heading or '', safe='')}"

    def _link(self, link: Field, tally: Tally) -> tuple[object, ...] | None:
        if not link.target:
            tally.left_out["invalid_uri" if link.uri else "no_target"] += 1
            return None
        if not link.relation:
            tally.left_out["unknown_relation"] += 1
            return None
        target = link.target.uri
        if self.keep_uris:
            target = next(filter(is_web_uri, link.values("u")), target)
        predicate = self.predicates[link.relation]
        mapping = (link.relation, predicate, target, link.vocabulary, link.text, link.language)
        return mapping, (link.tag, link.subfields) if self.provenance else None


def _names(fields: list[Field], tally: Tally) -> list[tuple[str, str]]:
    """The name in the original script comes first, and so becomes the preferred label."""
    ordered = sorted(fields, key=lambda name: "Original" not in name.values("v"))
    names = [(name.text, name_tag(name.language, name.script)) for name in ordered if name.text]
    tally.left_out["empty_names"] += len(fields) - len(names)
    return names


def merge(concept: str, parts: Iterable[bytes]) -> tuple[Description, int]:
    """The description, and how many links only repeated a mapping."""
    heading, count = None, 0
    names: list[tuple[str, str]] = []
    mappings: dict[tuple[str, str], Mapping] = {}
    provenance = []
    for packed in parts:
        gnd, own_heading, own_names, links = marshal.loads(packed)
        heading = heading or own_heading
        names += own_names
        count += len(links)
        for row, recorded in links:
            mapping = Mapping(concept, gnd, heading, *row)
            mappings.setdefault((mapping.predicate, mapping.target), mapping)
            if recorded:
                provenance.append(Recorded(mapping, *recorded))
    description = Description(concept, heading, names, list(mappings.values()), provenance)
    return description, count - len(mappings)
