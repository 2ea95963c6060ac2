"""What `--provenance` adds: a node for each link and OR group, and VoID for each linkset."""

from __future__ import annotations

import hashlib
import json
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple
from urllib.parse import quote

from crosswalk.mapping.describe import Description, MappedLink
from crosswalk.mapping.statements import TYPE, Literal, Node, Properties
from crosswalk.model import GND, OR
from crosswalk.rdf.namespaces import DCTERMS, GND_SCHEME, RDF, VOID, XSD
from crosswalk.text.languages import language_tag
from crosswalk.vocabularies.registry import Registry

# How many mappings there are for each vocabulary and predicate.
Linksets = Counter[tuple[str, str]]

# The terms of vocab/ontology.ttl for the subfields of a link.
_RECORDED = {
    "L": "languageCode",
    "U": "scriptCode",
    "u": "recordedUri",
    "0": "recordedId",
    "S": "agency",
    "2": "sourceCode",
    "4": "relationCode",
    "9": "concordanceRecord",
    "5": "institution",
    "C": "applicationContext",
    "v": "remark",
}


class Provenance(NamedTuple):
    """Makes the nodes of provenance, with terms in `namespace` and IRIs under `base`."""

    namespace: str
    base: str

    def links(self, description: Description) -> Iterator[Node]:
        xw = self.namespace
        links: dict[str, Properties] = {}
        or_groups: dict[str, Properties] = {}
        for link in description.links:
            mapping, properties = description.mapping(link), self._link(description.concept, link)
            if mapping.relation == OR:
                group = self._mint("or-group", (mapping.concept, mapping.vocabulary))
                about: Properties = [(TYPE, xw + "OrGroup"), (xw + "concept", mapping.concept)]
                or_groups.setdefault(group, about).append((xw + "member", mapping.target))
                properties.append((xw + "orGroup", group))
            links[self._mint("link", properties)] = properties
        for subject, properties in (links | or_groups).items():
            yield subject, list(dict.fromkeys(properties))

    def _link(self, concept: str, link: MappedLink) -> Properties:
        xw = self.namespace
        properties: Properties = [
            (TYPE, xw + "Link"),
            (RDF + "subject", concept),
            (RDF + "predicate", link.predicate),
            (RDF + "object", link.target),
        ]
        if link.tag:
            properties.append((xw + "field", Literal(link.tag)))
        if link.label:
            text = Literal(link.label, language_tag(link.language))
            properties.append((xw + "recordedText", text))
        return properties + [
            (xw + term, Literal(value))
            for wanted, term in _RECORDED.items()
            for code, value in link.subfields or ()
            if code == wanted and value != "..."
        ]

    def void(self, linksets: Linksets, registry: Registry) -> Iterator[Node]:
        datasets = {GND_SCHEME: _dataset("Gemeinsame Normdatei", GND)}
        for (code, predicate), count in sorted(linksets.items()):
            known = registry.get(code)
            target = (known and known.scheme) or f"{self.base}dataset/{quote(code, safe='')}"
            datasets[target] = _dataset(known.name, known.namespace) if known else _dataset(code)
            yield (
                self._mint("linkset", (code, predicate)),
                [
                    (TYPE, VOID + "Linkset"),
                    (VOID + "subjectsTarget", GND_SCHEME),
                    (VOID + "objectsTarget", target),
                    (VOID + "linkPredicate", predicate),
                    (VOID + "triples", Literal(str(count), datatype=XSD + "integer")),
                ],
            )
        yield from datasets.items()

    def _mint(self, kind: str, content: object) -> str:
        """An IRI that depends on content alone. Blank nodes would differ from load to load."""
        return f"{self.base}{kind}/{hashlib.sha256(json.dumps(content).encode()).hexdigest()[:20]}"


def _dataset(title: str, uri_space: str | None = None) -> Properties:
    properties: Properties = [(TYPE, VOID + "Dataset"), (DCTERMS + "title", Literal(title))]
    return [*properties, (VOID + "uriSpace", Literal(uri_space))] if uri_space else properties
