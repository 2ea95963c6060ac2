"""Descriptions as RDF, grouped by subject. Every RDF syntax writes exactly these."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple
from urllib.parse import quote

from crosswalk.languages import language_tag
from crosswalk.mapping.describe import Description, Recorded
from crosswalk.mapping.namespaces import DCTERMS, GND_SCHEME, PREFIXES, RDF, SKOS, VOID, XSD
from crosswalk.mapping.spool import Spool
from crosswalk.model import GND, OR
from crosswalk.registry import Registry

TYPE = RDF + "type"
_CONCEPT, _PREFERRED, _ALTERNATIVE = SKOS + "Concept", SKOS + "prefLabel", SKOS + "altLabel"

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


class Literal(NamedTuple):
    text: str
    language: str | None = None
    datatype: str | None = None


Properties = list[tuple[str, str | Literal]]
Node = tuple[str, Properties]


@dataclass(frozen=True)
class Export:
    """What a writer is given."""

    descriptions: Spool
    registry: Registry
    namespace: str
    base: str
    predicates: dict[str, str]
    provenance: bool

    def prefixes(self) -> dict[str, str]:
        """Those that this export is likely to use."""
        names = ["dcterms", "rdf", "void", "xsd"] if self.provenance else []
        names += [
            name
            for name, namespace in PREFIXES.items()
            if any(predicate.startswith(namespace) for predicate in self.predicates.values())
        ]
        targets = {
            vocabulary.code: vocabulary.namespace
            for vocabulary in self.registry
            if vocabulary.code in self.descriptions.vocabularies
        }
        own = {name: PREFIXES[name] for name in (*names, "gnd", "skos")} | {"xw": self.namespace}
        return dict(sorted((targets | own).items()))

    def nodes(self) -> Iterator[Node]:
        triples = 0
        for node in (
            self._with_provenance() if self.provenance else map(_concept, self.descriptions)
        ):
            triples += len(node[1])
            yield node
        self.descriptions.tally.triples = triples

    def _with_provenance(self) -> Iterator[Node]:
        linksets: Counter[tuple[str, str]] = Counter()
        for description in self.descriptions:
            yield _concept(description)
            yield from self._links(description)
            linksets.update((m.vocabulary or "other", m.predicate) for m in description.mappings)
        yield from self._void(linksets)

    def _links(self, description: Description) -> Iterator[Node]:
        xw = self.namespace
        links: dict[str, Properties] = {}
        or_groups: dict[str, Properties] = {}
        for recorded in description.provenance:
            mapping, properties = recorded.mapping, self._link(recorded)
            if mapping.relation == OR:
                group = self.mint("or-group", (mapping.concept, mapping.vocabulary))
                about: Properties = [(TYPE, xw + "OrGroup"), (xw + "concept", mapping.concept)]
                or_groups.setdefault(group, about).append((xw + "member", mapping.target))
                properties.append((xw + "orGroup", group))
            links[self.mint("link", properties)] = properties
        for subject, properties in (links | or_groups).items():
            yield subject, list(dict.fromkeys(properties))

    def _link(self, recorded: Recorded) -> Properties:
        mapping, xw = recorded.mapping, self.namespace
        properties: Properties = [
            (TYPE, xw + "Link"),
            (RDF + "subject", mapping.concept),
            (RDF + "predicate", mapping.predicate),
            (RDF + "object", mapping.target),
            (xw + "field", Literal(recorded.tag)),
        ]
        if mapping.label:
            text = Literal(mapping.label, language_tag(mapping.language))
            properties.append((xw + "recordedText", text))
        return properties + [
            (xw + term, Literal(value))
            for wanted, term in _RECORDED.items()
            for code, value in recorded.subfields
            if code == wanted and value != "..."
        ]

    def _void(self, linksets: Counter[tuple[str, str]]) -> Iterator[Node]:
        datasets = {GND_SCHEME: _dataset("Gemeinsame Normdatei", GND)}
        for (code, predicate), count in sorted(linksets.items()):
            known = self.registry.get(code)
            target = (known and known.scheme) or f"{self.base}dataset/{quote(code, safe='')}"
            datasets[target] = _dataset(known.name, known.namespace) if known else _dataset(code)
            yield (
                self.mint("linkset", (code, predicate)),
                [
                    (TYPE, VOID + "Linkset"),
                    (VOID + "subjectsTarget", GND_SCHEME),
                    (VOID + "objectsTarget", target),
                    (VOID + "linkPredicate", predicate),
                    (VOID + "triples", Literal(str(count), datatype=XSD + "integer")),
                ],
            )
        yield from datasets.items()

    def mint(self, kind: str, content: object) -> str:
        """An IRI that depends on content alone. Blank nodes would differ from load to load."""
        import hashlib
        import json

        return f"{self.base}{kind}/{hashlib.sha256(json.dumps(content).encode()).hexdigest()[:20]}"


def _concept(description: Description) -> Node:
    properties: Properties = [(TYPE, _CONCEPT)]
    if description.heading:
        properties.append((_PREFERRED, Literal(description.heading, "de")))
    if description.names:
        # SKOS allows one preferred label for each language tag.
        preferred = {"de": description.heading} if description.heading else {}
        for text, tag in dict.fromkeys(description.names):
            if tag not in preferred:
                preferred[tag] = text
                properties.append((_PREFERRED, Literal(text, tag)))
            elif text != preferred[tag]:
                properties.append((_ALTERNATIVE, Literal(text, tag)))
    mappings = sorted([(mapping.predicate, mapping.target) for mapping in description.mappings])
    return description.concept, [*properties, *mappings]


def _dataset(title: str, uri_space: str | None = None) -> Properties:
    properties: Properties = [(TYPE, VOID + "Dataset"), (DCTERMS + "title", Literal(title))]
    return [*properties, (VOID + "uriSpace", Literal(uri_space))] if uri_space else properties
