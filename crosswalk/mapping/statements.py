"""RDF statements grouped by subject, and those that describe a concept."""

from __future__ import annotations

from typing import NamedTuple

from crosswalk.mapping.describe import Description
from crosswalk.rdf.namespaces import RDF, SKOS

TYPE = RDF + "type"
_CONCEPT, _PREFERRED, _ALTERNATIVE = SKOS + "Concept", SKOS + "prefLabel", SKOS + "altLabel"


class Literal(NamedTuple):
    text: str
    language: str | None = None
    datatype: str | None = None


Properties = list[tuple[str, str | Literal]]
Node = tuple[str, Properties]


def concept_node(description: Description) -> Node:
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
    properties += description.pairs
    return description.concept, properties
