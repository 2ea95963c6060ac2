"""Which concepts a link's identifiers cite. In a sound field, they all cite one."""

from __future__ import annotations

from typing import NamedTuple

from rapidfuzz.distance import OSA

from crosswalk.model import EXPANSION_CODES, Field, Link, Subfields, Target
from crosswalk.vocabularies.iri import is_web_uri
from crosswalk.vocabularies.registry import Registry, Vocabulary
from crosswalk.vocabularies.spelling import is_sound_uri
from crosswalk.vocabularies.uri_forms import host_in

_ALL_VOTES = 4


class CitedConcept(NamedTuple):
    """A concept that a URI or the ID of a field leads to."""

    target: Target
    votes: int  # How many of $u, $0, $S and $2 fit it.
    is_sound: bool  # False if it is cited only with a wrong check character.


def cited_concepts(link: Link, registry: Registry) -> list[CitedConcept]:
    """The concepts of known vocabularies that a link cites. Its own target comes first."""
    field = link.field
    if not field:
        return (
            [CitedConcept(link.target, 1, True)] if link.target and link.target.vocabulary else []
        )
    if link.target and _all_agree(field, link.target, registry):
        return [CitedConcept(link.target, _ALL_VOTES, True)]
    by_uri: dict[Target, bool] = {}
    for uri in field.uris:
        if target := target_of(uri, registry):
            is_sound = is_sound_uri(uri, str(target.id), registry[str(target.vocabulary)])
            by_uri[target] = by_uri.get(target, False) or is_sound
    by_id: dict[Target, bool] = {}
    if recorded := field.identifier:
        vocabularies = [registry[str(target.vocabulary)] for target in by_uri]
        if not vocabularies or votes_against(field, vocabularies[0], registry):
            vocabularies += [each for each in registry if _votes_for(field, each)]
        for vocabulary in vocabularies:
            if id := vocabulary.parse_id(recorded):
                by_id[vocabulary.target(id)] = vocabulary.ids.is_sound(recorded)
    return [
        CitedConcept(
            target,
            votes=(target in by_uri)
            + (target in by_id)
            + _votes_for(field, registry[str(target.vocabulary)]),
            is_sound=by_uri.get(target, False) or by_id.get(target, False),
        )
        for target in sorted(by_uri | by_id, key=lambda target: target != link.target)
    ]


def _all_agree(field: Field, target: Target, registry: Registry) -> bool:
    """Whether all identifiers are there, once, and in their usual form."""
    vocabulary = registry.get(target.vocabulary)
    return bool(
        vocabulary
        and len(uris := field.uris) == 1
        and uris[0].replace("https:", "http:", 1) == target.uri.replace("https:", "http:", 1)
        and (field.source, field.agency) == (vocabulary.code, vocabulary.agency)
        and field.identifier == vocabulary.ids.recorded(str(target.id))
        and vocabulary.ids.is_sound(str(target.id))
    )


def target_of(uri: str, registry: Registry) -> Target | None:
    """Even a URI that has lost its "http://", or has got a blank, names its concept."""
    if (target := registry.from_uri(uri)) or is_web_uri(uri):
        return target
    return registry.from_uri("http://" + uri.replace(" ", "").rpartition("//")[2])


def is_meant_for(uri: str, target: Target, registry: Registry) -> bool:
    """Whether a URI is an attempt at the link's target, and no further one such as Wikidata's."""
    return bool(
        target_of(uri, registry)
        or uri.isalpha()  # A placeholder, such as FEHLER.
        or host_in(uri) == host_in(target.uri)
        or uri.rpartition("/")[2] == target.uri.rpartition("/")[2]
    )


def _votes_for(field: Field, vocabulary: Vocabulary) -> int:
    """How many of $S and $2 name the vocabulary."""
    by_agency = bool(field.agency and vocabulary.has_agency(field.agency))
    return by_agency + bool(field.source and vocabulary.has_source(field.source))


def votes_against(field: Field, vocabulary: Vocabulary, registry: Registry) -> int:
    """How many of $S and $2 name another known vocabulary. A mere typo names none."""
    agency, source, count = field.agency, field.source, 0
    if agency and not vocabulary.has_agency(agency):
        count += any(other.has_agency(agency) for other in registry)
    if source and not vocabulary.has_source(source):
        count += any(other.has_source(source) for other in registry)
    return count


def resembles(recorded: str, id: str, vocabulary: Vocabulary) -> bool:
    """Whether `$0` is this ID, give or take two characters."""
    if recorded == id:
        return True
    spellings = (id, vocabulary.ids.recorded(id), vocabulary.ids.recorded(id)[:-1])
    bare = (recorded, vocabulary.ids.bare(recorded))
    return any(OSA.distance(one, other) <= 2 for one in bare for other in spellings)


def meanings(subfields: Subfields, registry: Registry) -> set[tuple[str, object]]:
    """What the subfields say, however URIs and IDs are spelt. The text's parts are left out."""
    said: set[tuple[str, object]] = set()
    for code, value in subfields:
        if code == "u":
            said.add((code, target_of(value, registry) or value))
        elif code not in "gxyz" + EXPANSION_CODES:
            said.add((code, value.replace(" ", "") if code == "0" else value))
    return said
