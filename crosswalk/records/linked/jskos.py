"""JSKOS mappings, as Cocoda and jskos-server give them: in an array, or one a line."""

from __future__ import annotations

from collections.abc import Iterable

from crosswalk.rdf.namespaces import SKOS
from crosswalk.records.linked.claims import Claims, End, Items, Mapped
from crosswalk.records.linked.gathering import is_or_match, syntax
from crosswalk.records.linked.json_objects import Object, claims_of, listed
from crosswalk.records.raw import DamagedRecordError, Notify


def read(blocks: Iterable[bytes], notify: Notify) -> Items:
    return claims_of(blocks, _claims, notify)


def _claims(mapping: Object) -> Claims:
    if not isinstance(mapping.get("from"), dict) or not isinstance(mapping.get("to"), dict):
        raise DamagedRecordError('a mapping needs "from" and "to"')
    types = listed(mapping.get("type"), str) or [SKOS + "mappingRelation"]
    predicate = next(filter(is_or_match, types), types[0])
    return [Mapped(_end(mapping["from"]), predicate, _end(mapping["to"]))]


def _end(bundle: Object) -> End:
    kinds = ("memberSet", "memberList", "memberChoice")
    members = [member for kind in kinds for member in listed(bundle.get(kind), dict)]
    if len(members) > 1 or bundle.get("memberRoles"):
        return End(None)
    [member] = members or [{}]  # No member says that there is no such concept.
    [labels, *_] = listed(member.get("prefLabel"), dict) or [{}]
    uri = next(iter(listed(member.get("uri"), str)), "")
    # A tag that ends in "-" only says that there are further labels.
    return End(uri, {tag: x for tag in labels if tag[-1:] != "-" for x in listed(labels[tag], str)})


SYNTAX = syntax("JSKOS", read)
