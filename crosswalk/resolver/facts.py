"""The few things that the checks need from a publisher's RDF, and the concept they add up to."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable
from sys import intern
from typing import Any, NamedTuple
from unicodedata import normalize

from pyoxigraph import BlankNode, Literal, NamedNode

from crosswalk.resolver.concept import Concept, Label, Origin
from crosswalk.resolver.versions import bare_id, superseded, versioned_id
from crosswalk.vocabularies.registry import Registry, Vocabulary

_RDFS = "http://www.w3.org/2000/01/rdf-schema#"
_SKOS = "http://www.w3.org/2004/02/skos/core#"
_XL = "http://www.w3.org/2008/05/skos-xl#"
_MADS = "http://www.loc.gov/mads/rdf/v1#"
_MESH = "http://id.nlm.nih.gov/mesh/vocab#"


class FactKind:
    """What a fact is about.

    Snapshots store these numbers, so they never change. An enum would slow every import of a dump.
    """

    PREFERRED = 1
    LABEL = 2  # Counts only where there is no preferred label.
    DEPRECATED = 3
    VARIANT = 4
    STATED_ID = 5
    SUCCESSOR = 6
    SEE_ALSO = 7
    NOTE = 8
    GND_MATCH = 9
    MENTIONED = 10  # The subject is typed as a concept, so it exists even with no label.
    UNREADABLE = 11  # A statement about the concept was malformed.
    # The kinds of relation.
    MATCH = 12  # Exact or close.
    BROADER = 13
    # The kinds of note.
    SCOPE_NOTE = 14
    DEFINITION = 15
    # Terms that a concept covers, though they are no synonyms.
    NARROWER_TERM = 16
    NARROWER_VARIANT = 17  # A narrower term that the publisher lists among the variants.


_TEXTS = {
    _SKOS + "prefLabel": FactKind.PREFERRED,
    _MADS + "authoritativeLabel": FactKind.PREFERRED,
    _RDFS + "label": FactKind.LABEL,
    _SKOS + "altLabel": FactKind.VARIANT,
    _SKOS + "hiddenLabel": FactKind.VARIANT,
    "http://zbw.eu/namespaces/zbw-extensions/altLabelNarrower": FactKind.NARROWER_TERM,
}
# Predicates that lead to a node, which has its text in one of FORMS.
POINTERS = {
    _XL + "prefLabel": FactKind.PREFERRED,
    _XL + "altLabel": FactKind.VARIANT,
    _XL + "hiddenLabel": FactKind.VARIANT,
    _MADS + "hasVariant": FactKind.VARIANT,
    _MADS + "hasEarlierEstablishedForm": FactKind.VARIANT,
}
# MeSH's entry terms are two steps away: a descriptor has concepts, and each of those has terms.
# Most concepts besides the preferred one are narrower than their descriptor.
TO_MESH_CONCEPTS = {
    _MESH + "preferredConcept": FactKind.VARIANT,
    _MESH + "concept": FactKind.NARROWER_VARIANT,
}
TO_MESH_TERMS = (_MESH + "preferredTerm", _MESH + "term")
MESH_FORMS = (_MESH + "prefLabel", _MESH + "altLabel")
FORMS = (_XL + "literalForm", _MADS + "variantLabel")

_TYPE = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type"
_TRUE, _FALSE = ("true", "1"), ("false", "0")
# Predicates that matter only with certain objects. A deleted LC heading is typed as a mere label.
_FLAGS = {
    _TYPE: {
        _MADS + "DeprecatedAuthority": FactKind.DEPRECATED,
        _XL + "Label": FactKind.DEPRECATED,
        _SKOS + "Concept": FactKind.MENTIONED,
    },
    "http://www.w3.org/2002/07/owl#deprecated": dict.fromkeys(_TRUE, FactKind.DEPRECATED),
    _MESH + "active": dict.fromkeys(_FALSE, FactKind.DEPRECATED),
}
# Predicates whose object is kept as it is, if it has a certain text in it.
_VALUES = {
    "http://purl.org/dc/terms/isReplacedBy": (FactKind.SUCCESSOR, ""),
    _MADS + "useInstead": (FactKind.SUCCESSOR, ""),
    _RDFS + "seeAlso": (FactKind.SEE_ALSO, ""),
    _SKOS + "changeNote": (FactKind.NOTE, "(DLC)"),
    _MADS + "deletionNote": (FactKind.NOTE, "(DLC)"),
    _SKOS + "exactMatch": (FactKind.GND_MATCH, "//d-nb.info/gnd/"),
}
# Relations, as evidence and as context for editors. No SPARQL endpoint is asked for them.
_RELATIONS = {
    _SKOS + "exactMatch": FactKind.MATCH,
    _SKOS + "closeMatch": FactKind.MATCH,
    _MADS + "hasExactExternalAuthority": FactKind.MATCH,
    _MADS + "hasCloseExternalAuthority": FactKind.MATCH,
    _SKOS + "broader": FactKind.BROADER,
    _MADS + "hasBroaderAuthority": FactKind.BROADER,
    _MESH + "broaderDescriptor": FactKind.BROADER,
}
# Notes, for editors to read. AGROVOC's are nodes, which have their text in `rdf:value`.
_NOTES = {
    _SKOS + "scopeNote": FactKind.SCOPE_NOTE,
    _SKOS + "note": FactKind.SCOPE_NOTE,
    _MADS + "note": FactKind.SCOPE_NOTE,
    _SKOS + "definition": FactKind.DEFINITION,
}
_RDF_VALUE = "http://www.w3.org/1999/02/22-rdf-syntax-ns#value"
_NOTED_SUCCESSOR = re.compile(r"\(DLC\)\s*([a-z]{1,2}\s*\d{8,10})")
_OBSOLETE = "[OBSOLETE]"

# Concept ID, kind, value and language. A plain tuple, as millions cross from process to process.
Fact = tuple[str, int, str, str | None]
Relation = tuple[str, int, str]  # Concept ID, kind, and the other concept's URI.


class ExtractedFacts(NamedTuple):
    """What some triples say about the concepts of one vocabulary. IDs may be `versioned_id`s."""

    facts: list[Fact]
    pointers: list[tuple[str, int, str]]  # concept ID, kind, node
    forms: list[tuple[str, str, str | None]]  # node, text, language
    relations: list[Relation]
    notes: list[Fact]
    terms: list[tuple[str, str]]  # A node, and a further one whose texts are its own too.

    @staticmethod
    def of(facts: Iterable[Fact] = ()) -> ExtractedFacts:
        return ExtractedFacts(list(facts), [], [], [], [], [])

    def with_pointers_followed(self) -> ExtractedFacts:
        """A copy with each pointer replaced by its node's texts. Snapshots do this in SQL."""
        forms, facts, notes = defaultdict(list), list(self.facts), list(self.notes)
        for node, text, language in self.forms:
            forms[node].append((text, language))
        for node, term in self.terms:
            forms[node] += forms[term]
        for id, kind, node in self.pointers:
            texts = notes if kind in _NOTES.values() else facts
            texts.extend((id, kind, *form) for form in forms[node])
        return ExtractedFacts(facts, [], [], self.relations, notes, [])

    def by_concept(self) -> dict[str, list[Fact]]:
        """The facts and notes by bare ID, from the one version of each concept that counts."""
        whole = self.with_pointers_followed()
        old = superseded(id for id, kind, _, _ in whole.facts if kind <= FactKind.DEPRECATED)
        facts = (fact for fact in (*whole.facts, *whole.notes) if fact[0] not in old)
        return group_by_concept((bare_id(id), kind, text, tag) for id, kind, text, tag in facts)


def group_by_concept(facts: Iterable[Fact]) -> dict[str, list[Fact]]:
    grouped: dict[str, list[Fact]] = {}
    for fact in facts:
        grouped.setdefault(fact[0], []).append(fact)
    return grouped


def predicates(vocabulary: Vocabulary) -> list[str]:
    """The predicates of a concept that bear on a finding."""
    own = [vocabulary.id_property] if vocabulary.id_property else []
    return [*_TEXTS, *pointers_of(vocabulary), *FORMS, *_FLAGS, *_VALUES, *own]


def pointers_of(vocabulary: Vocabulary) -> list[str]:
    """The predicates that lead from a concept to a node with labels."""
    return [*(TO_MESH_CONCEPTS if is_mesh(vocabulary) else POINTERS)]


def path_to_text(vocabulary: Vocabulary) -> list[tuple[str, ...]]:
    """The steps from a node to its text, each with the predicates that can take it."""
    return [TO_MESH_TERMS, MESH_FORMS] if is_mesh(vocabulary) else [FORMS]


def is_mesh(vocabulary: Vocabulary) -> bool:
    return vocabulary.id_property.startswith(_MESH)


def extract(triples: Iterable[Any], vocabulary: Vocabulary, scope: str = "") -> ExtractedFacts:
    """The facts in Oxigraph's triples. `scope` keeps the blank nodes of two files apart."""
    result = facts, pointers, forms, relations, notes, terms = ExtractedFacts.of()
    to_nodes, of_nodes = POINTERS | TO_MESH_CONCEPTS, {*FORMS, *MESH_FORMS, _RDF_VALUE}
    wanted = {*predicates(vocabulary), *_RELATIONS, *_NOTES, *to_nodes, *of_nodes, *TO_MESH_TERMS}
    values = {**_VALUES, vocabulary.id_property: (FactKind.STATED_ID, "")}
    last_subject = id = None

    def node(term: Any) -> str:
        return f"{scope}:{term.value}" if isinstance(term, BlankNode) else str(term)

    for triple in triples:
        if (predicate := triple.predicate.value) not in wanted:
            continue
        subject, term = triple.subject, triple.object
        if subject.value != last_subject:
            last_subject = subject.value
            id = vocabulary.id_of_subject(last_subject)
            if id and vocabulary.version_pattern:
                id = versioned_id(id, last_subject, vocabulary.version_pattern)
        is_literal = isinstance(term, Literal)
        if id is not None and predicate in _RELATIONS and isinstance(term, NamedNode):
            relations.append((id, _RELATIONS[predicate], term.value))
        if id is None:
            if is_literal and predicate in of_nodes:
                forms.append((node(subject), term.value, term.language))
            elif predicate in TO_MESH_TERMS:
                terms.append((node(subject), node(term)))
        elif is_literal and predicate in _TEXTS:
            facts.append((id, _TEXTS[predicate], term.value, term.language))
        elif is_literal and predicate in FORMS:
            facts.append((id, FactKind.LABEL, term.value, term.language))
        elif predicate in to_nodes:
            pointers.append((id, to_nodes[predicate], node(term)))
        elif is_literal and predicate in _NOTES:
            notes.append((id, _NOTES[predicate], term.value, term.language))
        elif predicate in _NOTES:
            pointers.append((id, _NOTES[predicate], node(term)))
        elif predicate in _FLAGS:
            if flag := _FLAGS[predicate].get(getattr(term, "value", "")):
                facts.append((id, flag, "", None))
        elif predicate in values:
            kind, needle = values[predicate]
            if needle in (value := getattr(term, "value", "")):
                facts.append((id, kind, value, None))
    return result


def to_concept(
    id: str, facts: Iterable[Fact], vocabulary: Vocabulary, registry: Registry, origin: Origin
) -> Concept | None:
    """The concept that the facts describe. None if they give no label and no deprecation."""
    by_kind: dict[int, list[Label]] = {}
    # An untagged label sorts first. A dump may repeat a fact.
    distinct = {(kind, language or "", value) for _, kind, value, language in facts}
    for kind, language, value in sorted(distinct):
        if value or kind == FactKind.DEPRECATED:
            label = Label(normalize("NFC", value), intern(language.lower()) or None)
            by_kind.setdefault(kind, []).append(label)
    preferred = by_kind.pop(FactKind.PREFERRED, None) or by_kind.pop(FactKind.LABEL, [])
    variants, deprecated = by_kind.pop(FactKind.VARIANT, []), FactKind.DEPRECATED in by_kind
    if preferred and preferred[0].text.startswith(_OBSOLETE):
        preferred = [Label(text.removeprefix(_OBSOLETE).strip(), tag) for text, tag in preferred]
        deprecated = True
    if not preferred and not deprecated:
        return None
    narrower = by_kind.pop(FactKind.NARROWER_TERM, [])
    if is_mesh(vocabulary):  # MeSH's terms repeat the preferred label.
        further = [x for x in by_kind.pop(FactKind.NARROWER_VARIANT, []) if x not in variants]
        variants, narrower = [x for x in variants + further if x not in preferred], further
    values = {kind: [label.text for label in labels] for kind, labels in by_kind.items()}
    uri = vocabulary.target(id).uri
    matches = [match.rpartition("/")[2] for match in values.get(FactKind.GND_MATCH, ())]
    return Concept(
        uri=uri,
        vocabulary=vocabulary.code,
        id=id,
        preferred=tuple(preferred),
        variants=tuple(variants),
        stated_ids=tuple(values.get(FactKind.STATED_ID, ())),
        deprecated=deprecated,
        successors=_successors(uri, values, vocabulary, registry) if deprecated else (),
        gnd_matches=tuple(dict.fromkeys(matches)),
        source=origin.source,
        as_of=origin.time,
        notes=(*by_kind.get(FactKind.DEFINITION, ()), *by_kind.get(FactKind.SCOPE_NOTE, ())),
        narrower_terms=tuple(narrower),
    )


def _successors(
    uri: str, values: dict[int, list[str]], vocabulary: Vocabulary, registry: Registry
) -> tuple[str, ...]:
    uris = values.get(FactKind.SUCCESSOR, []) + values.get(FactKind.SEE_ALSO, [])
    noted = _NOTED_SUCCESSOR.findall(" ".join(values.get(FactKind.NOTE, ())))
    targets = [
        *map(registry.from_uri, uris),
        *(registry.from_id(n, None, vocabulary.agency) for n in noted),
    ]
    return tuple({target.uri: None for target in targets if target and target.uri != uri})
