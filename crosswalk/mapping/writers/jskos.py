"""JSKOS, one mapping a line, as Cocoda and jskos-server import it."""

from __future__ import annotations

import logging
from typing import IO

from crosswalk.mapping.export import Export
from crosswalk.model import Mapping
from crosswalk.rdf.namespaces import GND_SCHEME, SKOS, SKOS_MATCHES
from crosswalk.text.escaping import dump_json
from crosswalk.text.fingerprint import fingerprint
from crosswalk.text.languages import UNDETERMINED, label_tag
from crosswalk.text.wording import counted
from crosswalk.vocabularies.registry import Registry

_ANY_TYPE = SKOS + "mappingRelation"
# Fragments that tell a concept from its page, and are the same for all concepts.
_SELF_FRAGMENTS = ("concept", "this", "id", "it")

log = logging.getLogger("crosswalk")


def write(export: Export, out: IO[str]) -> None:
    without_scheme, example = 0, ""
    for description in export.descriptions:
        for mapping in description.mappings:
            jskos = _jskos(mapping, export.registry)
            if "toScheme" not in jskos:
                without_scheme, example = without_scheme + 1, example or mapping.target
            elif any(export.metadata):
                jskos["partOf"] = [_concordance(export, jskos["toScheme"])]
            out.write(dump_json(jskos) + "\n")
    if without_scheme:
        log.warning(
            "no toScheme for %s, which jskos-server may refuse: a target such as %s "
            "shows no namespace",
            counted(without_scheme, "mapping(s)"),
            example,
        )


def _jskos(mapping: Mapping, registry: Registry) -> dict[str, object]:
    parsed = registry.parse_uri(mapping.target)
    language = label_tag(mapping.language, parsed.vocabulary.default_language if parsed else None)
    # The first type has to be one of SKOS. Others may follow it.
    types = [] if mapping.predicate in SKOS_MATCHES else [_ANY_TYPE]
    jskos: dict[str, object] = {
        "type": [*types, mapping.predicate],
        "fromScheme": {"uri": GND_SCHEME},
        "from": _bundle(mapping.concept, mapping.gnd, mapping.heading, "de"),
        "to": _bundle(
            mapping.target, parsed and parsed.id, mapping.label, language or UNDETERMINED
        ),
    }
    if parsed:
        jskos["toScheme"] = {"uri": parsed.vocabulary.scheme or parsed.vocabulary.namespace}
    elif scheme := _namespace(mapping.target):
        jskos["toScheme"] = {"uri": scheme}
    return jskos


def _concordance(export: Export, scheme: object) -> object:
    """The JSKOS concordance of the mappings into one scheme, as each joins just two."""
    title, version, date = export.metadata
    concordance = {
        # With no version and date: under a new URI, jskos-server takes every mapping for new.
        "uri": f"{export.base}concordance/{fingerprint(title, None, None, str(scheme))}",
        "prefLabel": title and {UNDETERMINED: title},
        "version": version,
        "issued": date,
    }
    return {key: value for key, value in concordance.items() if value}


def _namespace(uri: str) -> str | None:
    """The part of a URI before the concept's own name. None if the URI is only a host."""
    document, _, fragment = uri.partition("#")
    if fragment and fragment not in _SELF_FRAGMENTS:
        return f"{document}#"
    address, _, query = document.partition("?")
    scheme, _, path = address.partition("://")
    if query:
        return address
    parent, slash, _ = path.rstrip("/").rpartition("/")
    return f"{scheme}://{parent}/" if slash else None


def _bundle(uri: str, notation: str | None, label: str | None, language: str) -> object:
    concept: dict[str, object] = {"uri": uri}
    if notation:
        concept["notation"] = [notation]
    if label:
        concept["prefLabel"] = {language: label}
    return {"memberSet": [concept]}
