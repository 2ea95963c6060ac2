"""What `--thesaurus` adds to a concept: its variants, and its place among the others."""

from __future__ import annotations

from collections.abc import Iterator

from crosswalk.model import GND, NeededParts, Record
from crosswalk.rdf.namespaces import SKOS

NEED = NeededParts(
    fields=True, variants=True, broader=True, thesaurus=True, unlinked=True, unlinked_terms=True
)

BROADER, NARROWER, RELATED = SKOS + "broader", SKOS + "narrower", SKOS + "related"
_INVERSES = {BROADER: NARROWER, RELATED: RELATED}

# Whether the input has the concept itself, its variants with their language tags, and each
# predicate with a concept. A plain tuple, which is all that marshal takes.
Terms = tuple[bool, list[tuple[str, str]], list[tuple[str, str]]]


def own_terms(record: Record) -> Terms:
    languages = dict(record.variant_languages)
    variants = [(text, languages.get(text, "de")) for text in record.variants]
    return True, variants, [(predicate, other) for predicate, other, _ in _relations(record)]


def inverse_terms(record: Record, concept: str) -> Iterator[tuple[str, str, Terms]]:
    """For each concept that the record names: its IRI, its heading, and the way back."""
    for predicate, other, heading in _relations(record):
        yield other, heading, (False, [], [(_INVERSES[predicate], concept)])


def unnumbered_terms(record: Record) -> int:
    return sum(not term.gnd for term in (*record.broader, *record.related))


def _relations(record: Record) -> Iterator[tuple[str, str, str]]:
    for predicate, terms in ((BROADER, record.broader), (RELATED, record.related)):
        for term in terms:
            if term.gnd:
                yield predicate, GND + term.gnd, term.heading


def merged_terms(parts: list[Terms]) -> Terms:
    """The terms of one concept from all records. One that others merely name gets none."""
    if not any(is_member for is_member, _, _ in parts):
        return False, [], []
    variants = dict.fromkeys(variant for _, some, _ in parts for variant in some)
    relations = {relation for _, _, some in parts for relation in some}
    return True, list(variants), sorted(relations)
