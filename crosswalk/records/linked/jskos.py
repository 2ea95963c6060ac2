"""JSKOS mappings, as Cocoda and jskos-server give them: in an array, or one a line."""

from __future__ import annotations

from collections.abc import Iterable

from crosswalk.rdf.namespaces import SKOS
from crosswalk.records.linked.claims import Claims, Items, MappingClaim, MappingSide
from crosswalk.records.linked.grouping import is_or_match, syntax
from crosswalk.records.linked.json_objects import Object, claims_of, listed
from crosswalk.records.raw import DamagedRecordError, Notify


def read(blocks: Iterable[bytes], _: Notify) -> Items:
    return claims_of(blocks, _claims)


def _claims(mapping: Object) -> Claims:
    if not isinstance(mapping.get("from"), dict) or not isinstance(mapping.get("to"), dict):
        raise DamagedRecordError('a mapping needs "from" and "to"')
    types = listed(mapping.get("type"), str) or [SKOS + "mappingRelation"]
    predicate = next(filter(is_or_match, types), types[0])
    return [MappingClaim(_side(mapping["from"]), predicate, _side(mapping["to"]))]


def _side(bundle: Object) -> MappingSide:
    kinds = ("memberSet", "memberList", "memberChoice")
    members = [member for kind in kinds for member in listed(bundle.get(kind), dict)]
    if len(members) > 1 or bundle.get("memberRoles"):
        return MappingSide(None)
    [member] = members or [{}]  # No member says that there is no such concept.
    [labels, *_] = listed(member.get("prefLabel"), dict) or [{}]
    uri = next(iter(listed(member.get("uri"), str)), "")
    # A tag that ends in "-" only says that there are further labels.
    return MappingSide(
        uri, {tag: x for tag in labels if tag[-1:] != "-" for x in listed(labels[tag], str)}
    )


SYNTAX = syntax("JSKOS", read)
