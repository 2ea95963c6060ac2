"""lobid-gnd's JSON: a record, the result of a search, or a record a line."""

from __future__ import annotations

from collections.abc import Iterable

from crosswalk.rdf.namespaces import SKOS, SKOS_MATCHES
from crosswalk.records.linked.claims import (
    GND_PROPERTIES,
    TYPES,
    Claims,
    Items,
    MappingClaim,
    MappingSide,
    Property,
    PropertyClaim,
    RecordEnd,
)
from crosswalk.records.linked.grouping import syntax
from crosswalk.records.linked.json_objects import Object, claims_of, listed
from crosswalk.records.raw import DamagedRecordError, Notify

_TEXTS = {
    "preferredName": Property.LABEL,
    "variantName": Property.VARIANT,
    "gndIdentifier": Property.GND_ENTITY,
}


def read(blocks: Iterable[bytes], _: Notify) -> Items:
    for line, item in claims_of(blocks, _claims):
        yield line, item
        yield line, RecordEnd()


def _claims(record: Object) -> Claims:
    uri = record.get("id")
    if not isinstance(uri, str) or "d-nb.info/gnd/" not in uri:
        raise DamagedRecordError("the record has no GND URI as its id")
    types = (TYPES[name] for name in listed(record.get("type"), str) if name in TYPES)
    claims: Claims = [PropertyClaim(uri, Property.TYPE, next(types, ""))]
    for key, property in _TEXTS.items():
        claims += [PropertyClaim(uri, property, name) for name in listed(record.get(key), str)]
    for about in listed(record.get("describedBy"), dict):
        times = listed(about.get("dateModified"), str)
        claims += [PropertyClaim(uri, Property.LAST_CHANGE, time) for time in times]
    for key, property in GND_PROPERTIES.items():
        if property in (Property.FORMER_NUMBER, Property.NOTE):
            claims += [PropertyClaim(uri, property, text) for text in listed(record.get(key), str)]
            continue
        for other, labels in map(_side, listed(record.get(key), dict)):
            claims.append(PropertyClaim(uri, property, other or ""))
            claims += [
                PropertyClaim(other or "", Property.LABEL, label) for label in labels.values()
            ]
    for predicate in SKOS_MATCHES:
        targets = listed(record.get(predicate.removeprefix(SKOS)), dict)
        claims += [MappingClaim(MappingSide(uri), predicate, _side(target)) for target in targets]
    return claims


def _side(node: Object) -> MappingSide:
    """A node as one side of a mapping. Where lobid knows no label, it repeats the URI."""
    uri = next(iter(listed(node.get("id"), str)), None)
    label = next(iter(listed(node.get("label"), str)), uri)
    return MappingSide(uri, {"": label} if label and label != uri else {})


SYNTAX = syntax("lobid's JSON", read)
