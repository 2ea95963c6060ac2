"""What a record says about its concept."""

from __future__ import annotations

import marshal
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple
from urllib.parse import quote

from crosswalk.mapping.thesaurus import (
    NEED,
    Terms,
    inverse_terms,
    merged_terms,
    own_terms,
    unnumbered_terms,
)
from crosswalk.model import (
    CONCORDANCE,
    GND,
    PLACE,
    SUBJECT,
    Field,
    Link,
    Mapping,
    NeededParts,
    Record,
    Subfields,
)
from crosswalk.text.languages import name_tag
from crosswalk.vocabularies.iri import is_web_uri
from crosswalk.vocabularies.uri_forms import host_in

# The order in which the parts of a description are merged.
_OWN_RECORD, _CONCORDANCE_RECORD, _MENTION = range(3)


class MappedLink(NamedTuple):
    """A link that gives a mapping. A concordance record often has two, in two languages."""

    predicate: str
    target: str
    relation: str
    vocabulary: str | None
    label: str
    language: str | None
    tag: str | None  # With provenance: the tag and subfields that the link was read from.
    subfields: Subfields | None
    is_stated: bool  # Whether the link comes from a file of mappings.


# The fields of a `MappedLink` as a plain tuple, which is all that marshal takes.
PackedLink = tuple[str, str, str, str | None, str, str | None, str | None, Subfields | None, bool]


class DescribedBatch(NamedTuple):
    """What a batch of records says, packed to be sent between processes and kept on disk."""

    # For each record: its concept, its place in the order of merging, and what `merge` unpacks.
    rows: list[tuple[str, int, bytes]]
    vocabularies: set[str | None]
    left_out: Counter[str]


class Description(NamedTuple):
    """All that the input says about one concept."""

    concept: str
    gnd: str | None
    heading: str | None
    stable_heading: str | None  # The heading as the ID of an SSSOM set has it.
    names: list[tuple[str, str]]  # Text and language tag.
    pairs: list[tuple[str, str]]  # Predicate and target of each mapping, sorted.
    repeated: int  # How many links gave a pair that another had given.
    packed_links: list[PackedLink]  # Empty if the describer was asked for pairs only.
    terms: Terms | None  # Variants and relations, if a thesaurus is exported.

    @property
    def links(self) -> list[MappedLink]:
        return list(map(MappedLink._make, self.packed_links))

    @property
    def mappings(self) -> list[Mapping]:
        first = {(link.predicate, link.target): link for link in reversed(self.links)}
        return [self.mapping(first[pair]) for pair in self.pairs]

    def mapping(self, link: MappedLink) -> Mapping:
        return Mapping(
            concept=self.concept,
            gnd=self.gnd,
            heading=self.heading,
            relation=link.relation,
            predicate=link.predicate,
            target=link.target,
            vocabulary=link.vocabulary,
            label=link.label,
            language=link.language,
        )


@dataclass(frozen=True)
class Describer:
    """Turns records into parts of descriptions.

    With `pairs_only`, descriptions have no links or mappings. Plain RDF needs neither.
    """

    predicates: dict[str, str]
    base: str
    keep_uris: bool = False
    provenance: bool = False
    pairs_only: bool = False
    thesaurus: bool = False

    @property
    def need(self) -> NeededParts:
        if self.thesaurus:
            return NEED
        return NeededParts(fields=self.keep_uris or self.provenance)

    def describe(self, records: list[Record]) -> DescribedBatch:
        parts = rows, vocabularies, left_out = DescribedBatch([], set(), Counter())
        for record in records:
            if record.compound:
                left_out["compound"] += bool(record.links)
                left_out.update(
                    "invalid_uri" if _why_unmapped(link) == "invalid_uri" else "compound_links"
                    for link in record.links
                )
                continue
            if record.has_two_headings or not (record.gnd or record.heading):
                reason = "two_headings" if record.has_two_headings else "no_concept"
                left_out[reason] += len(record.links) + len(record.names)
                continue
            pairs, is_coded, links, names = [], [], [], []
            for link in record.links:
                statement, relation = link.statement, link.relation or ""
                predicate = statement.predicate if statement else self.predicates.get(relation)
                if not link.target or not predicate:
                    left_out[_why_unmapped(link)] += 1
                    continue
                target = _recorded_uri(link) if self.keep_uris else None
                pair = predicate, target or link.target.uri
                pairs.append(pair)
                is_coded.append(link.is_coded)
                vocabularies.add(link.vocabulary)
                if not self.pairs_only:
                    links.append(self._packed_link(link, *pair, relation))
            if record.names:
                names = _names(record.names)
                left_out["empty_names"] += len(record.names) - len(names)
            is_member = self.thesaurus and record.type in (SUBJECT, PLACE)
            if pairs or names or is_member:
                headings = record.heading, record.stable_heading
                concept = concept_iri(record.gnd, record.type, record.stable_heading, self.base)
                terms = own_terms(record) if is_member else None
                part = record.gnd, headings, names, pairs, is_coded, links, terms
                rank = _CONCORDANCE_RECORD if record.type == CONCORDANCE else _OWN_RECORD
                rows.append((concept, rank, marshal.dumps(part)))
            if is_member:
                left_out["unnumbered_terms"] += unnumbered_terms(record)
                for other, heading, terms in inverse_terms(record, concept):
                    mention = marshal.dumps((None, (heading, heading), [], [], [], [], terms))
                    rows.append((other, _MENTION, mention))
        return parts

    def _packed_link(self, link: Link, predicate: str, target: str, relation: str) -> PackedLink:
        tag = subfields = None
        if link.field and self.provenance:
            tag, subfields = link.field.tag.value, link.field.subfields
        recorded = link.vocabulary, link.label, link.language, tag, subfields
        return predicate, target, relation, *recorded, bool(link.statement)


def concept_iri(gnd: str | None, type: str, heading: str | None, base: str) -> str:
    """The GND's IRI, or else one that is minted from the record's `stable_heading`."""
    return GND + gnd if gnd else f"{base}T{quote(type, safe='')}-{quote(heading or '', safe='')}"


def _recorded_uri(link: Link) -> str | None:
    """The URI as the link records it. If there are several, the one that names the target."""
    if link.statement:
        return link.statement.uri
    uris = list(filter(is_web_uri, link.field.uris)) if link.field else []
    id = (link.target and link.target.id) or ""
    host = host_in(link.target.uri) if link.target else ""
    return max(uris, key=lambda uri: (id in uri, host_in(uri) == host), default=None)


def _why_unmapped(link: Link) -> str:
    """Why a link gives no mapping."""
    if link.target:
        return "unmapped_relation" if link.relation else "unknown_relation"
    return "invalid_uri" if link.field and link.field.uri else "no_target"


def _names(fields: list[Field]) -> list[tuple[str, str]]:
    """Each name with its language tag. The original script is first, and so is preferred."""
    ordered = sorted(fields, key=lambda name: "Original" not in name.values("v"))
    return [(name.text, name_tag(name.language, name.script)) for name in ordered if name.text]


def merge(concept: str, parts: list[bytes]) -> Description:
    """One description from what several records say about a concept. The first heading counts."""
    gnd, headings, names, pairs, is_coded, links, terms = marshal.loads(parts[0])
    all_terms = [terms] if terms else []
    for packed in parts[1:]:
        _, others, more_names, more_pairs, more_coded, more_links, terms = marshal.loads(packed)
        all_terms += [terms] if terms else []
        headings = headings if headings[0] else others
        names += more_names
        pairs += more_pairs
        is_coded += more_coded
        links += more_links
    if any(is_coded) and not all(is_coded):
        pairs, links = _with_stated_relations(pairs, is_coded, links)
    distinct = sorted(set(pairs))
    repeated, terms = len(pairs) - len(distinct), merged_terms(all_terms) if all_terms else None
    heading, stable = headings
    return Description(concept, gnd, heading, stable, names, distinct, repeated, links, terms)


def _with_stated_relations(
    pairs: list[tuple[str, str]], is_coded: list[bool], links: list[PackedLink]
) -> tuple[list[tuple[str, str]], list[PackedLink]]:
    """Give an old link with no code the relation of a coded link to the same target."""
    stated = {target: i for i, (_, target) in reversed(list(enumerate(pairs))) if is_coded[i]}
    models = [i if is_coded[i] else stated.get(target, i) for i, (_, target) in enumerate(pairs)]
    named = list(map(MappedLink._make, links))
    return [pairs[model] for model in models], [
        link._replace(predicate=named[model].predicate, relation=named[model].relation)
        for link, model in zip(named, models, strict=False)
    ]
