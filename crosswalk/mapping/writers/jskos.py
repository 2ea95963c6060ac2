"""JSKOS, one mapping a line, as Cocoda and jskos-server import it."""

from __future__ import annotations

from typing import IO

from crosswalk.languages import language_tag
from crosswalk.mapping.export import Export
from crosswalk.mapping.namespaces import GND_SCHEME, SKOS
from crosswalk.model import Mapping
from crosswalk.output import dump_json
from crosswalk.registry import Registry

_SKOS_TYPES = [f"{SKOS}{kind}Match" for kind in ("exact", "close", "related", "broad", "narrow")]
_ANY_TYPE = SKOS + "mappingRelation"


def write(export: Export, out: IO[str]) -> None:
    for description in export.descriptions:
        for mapping in description.mappings:
            out.write(dump_json(_jskos(mapping, export.registry)) + "\n")


def _jskos(mapping: Mapping, registry: Registry) -> dict[str, object]:
    parsed = registry.parse_uri(mapping.target)
    language = language_tag(mapping.language) or (parsed and parsed.vocabulary.default_language)
    # The first type has to be one of SKOS. Others may follow it.
    types = [] if mapping.predicate in (*_SKOS_TYPES, _ANY_TYPE) else [_ANY_TYPE]
    jskos: dict[str, object] = {
        "type": [*types, mapping.predicate],
        "fromScheme": {"uri": GND_SCHEME},
        "from": _bundle(mapping.concept, mapping.gnd, mapping.heading, "de"),
        "to": _bundle(mapping.target, parsed and parsed.id, mapping.label, language or "und"),
    }
    if parsed:
        jskos["toScheme"] = {"uri": parsed.vocabulary.scheme or parsed.vocabulary.namespace}
    return jskos


def _bundle(uri: str, notation: str | None, label: str | None, language: str) -> object:
    concept: dict[str, object] = {"uri": uri}
    if notation:
        concept["notation"] = [notation]
    if label:
        concept["prefLabel"] = {language: label}
    return {"memberSet": [concept]}
