"""RDF statements grouped by subject, and those that describe a concept."""

from __future__ import annotations

from collections.abc import Container, Iterator
from typing import NamedTuple

from crosswalk.files.workers import slices
from crosswalk.mapping.describe import Description
from crosswalk.mapping.options import SetMetadata
from crosswalk.mapping.thesaurus import RELATED
from crosswalk.rdf.namespaces import DCTERMS, GND_SCHEME, PREFIXES, RDF, SKOS, XSD

TYPE = RDF + "type"
_CONCEPT, _PREFERRED, _ALTERNATIVE = SKOS + "Concept", SKOS + "prefLabel", SKOS + "altLabel"


class Literal(NamedTuple):
    """An RDF literal."""

    text: str
    language: str | None = None
    datatype: str | None = None


Properties = list[tuple[str, str | Literal]]
Node = tuple[str, Properties]


def concept_node(
    description: Description, scheme: str, forbidden: Container[tuple[str, str]] = ()
) -> Node:
    """The statements about one concept. No pair in `forbidden` is stated as related."""
    concept = description.concept
    is_member, variants, relations = description.terms or (False, [], [])
    # A term that others name, and that the input lacks, only gets a label to be shown by.
    is_mention = description.terms and not (is_member or description.pairs or description.names)
    properties: Properties = [] if is_mention else [(TYPE, _CONCEPT)]
    if description.heading:
        properties.append((_PREFERRED, Literal(description.heading, "de")))
    if description.names or variants:
        properties += _further_labels(description, variants)
    if is_member:
        properties.append((SKOS + "inScheme", scheme))
        properties += [
            (predicate, other)
            for predicate, other in relations
            if other != concept and not (predicate == RELATED and (concept, other) in forbidden)
        ]
    properties += description.pairs
    return concept, properties


def _further_labels(description: Description, variants: list[tuple[str, str]]) -> Properties:
    """The labels besides the heading. SKOS allows one preferred label a language, and no repeat."""
    properties: Properties = []
    preferred = {"de": description.heading} if description.heading else {}
    for text, tag in dict.fromkeys([*description.names, *variants]):
        if tag not in preferred and (text, tag) in description.names:
            preferred[tag] = text
            properties.append((_PREFERRED, Literal(text, tag)))
        elif text != preferred.get(tag):
            properties.append((_ALTERNATIVE, Literal(text, tag)))
    return properties


def scheme_nodes(scheme: str, metadata: SetMetadata, tops: list[str]) -> Iterator[Node]:
    title = Literal(metadata.title or "Gemeinsame Normdatei", "de")
    properties: Properties = [(TYPE, SKOS + "ConceptScheme"), (_PREFERRED, title)]
    properties += [(DCTERMS + "title", title), (DCTERMS + "source", GND_SCHEME)]
    if metadata.version:
        properties.append((PREFIXES["owl"] + "versionInfo", Literal(metadata.version)))
    if metadata.date:
        properties.append((DCTERMS + "issued", Literal(metadata.date, datatype=XSD + "date")))
    yield scheme, properties
    for some in slices(tops, 1000):
        yield scheme, [(SKOS + "hasTopConcept", concept) for concept in some]
        for concept in some:
            yield concept, [(SKOS + "topConceptOf", scheme)]
