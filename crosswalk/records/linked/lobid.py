"""lobid-gnd's JSON: a record, the result of a search, or a record a line."""

from __future__ import annotations

from collections.abc import Iterable

from crosswalk.rdf.namespaces import SKOS, SKOS_MATCHES
from crosswalk.records.linked.claims import (
    GND_PROPERTIES,
    TYPES,
    About,
    Claims,
    End,
    Items,
    Mapped,
    Told,
)
from crosswalk.records.linked.gathering import syntax
from crosswalk.records.linked.json_objects import Object, claims_of, listed
from crosswalk.records.raw import DamagedRecordError, Notify


def read(blocks: Iterable[bytes], notify: Notify) -> Items:
    return claims_of(blocks, _claims, notify)


def _claims(record: Object) -> Claims:
    uri = record.get("id")
    if not isinstance(uri, str) or "d-nb.info/gnd/" not in uri:
        raise DamagedRecordError("the record has no GND URI as its id")
    types = (TYPES[name] for name in listed(record.get("type"), str) if name in TYPES)
    claims: Claims = [Told(uri, About.TYPE, next(types, ""))]
    for key, about in (("preferredName", About.LABEL), ("variantName", About.VARIANT)):
        claims += [Told(uri, about, name) for name in listed(record.get(key), str)]
    for key, about in GND_PROPERTIES.items():
        if about is About.FORMER_NUMBER:
            claims += [Told(uri, about, number) for number in listed(record.get(key), str)]
            continue
        for other, labels in map(_end, listed(record.get(key), dict)):
            claims.append(Told(uri, about, other or ""))
            claims += [Told(other or "", About.LABEL, label) for label in labels.values()]
    for predicate in SKOS_MATCHES:
        targets = listed(record.get(predicate.removeprefix(SKOS)), dict)
        claims += [Mapped(End(uri), predicate, _end(target)) for target in targets]
    return claims


def _end(node: Object) -> End:
    """Where lobid knows no label, it repeats the URI."""
    uri = next(iter(listed(node.get("id"), str)), None)
    label = next(iter(listed(node.get("label"), str)), uri)
    return End(uri, {"": label} if label and label != uri else {})


SYNTAX = syntax("lobid's JSON", read)
