"""The few things that the checks need from a publisher's RDF, and the concept they add up to."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable
from sys import intern
from typing import Any, NamedTuple
from unicodedata import normalize

from pyoxigraph import BlankNode, Literal, NamedNode

from crosswalk.resolver.concept import Concept, Label
from crosswalk.vocabularies.registry import Registry, Vocabulary

_RDFS = "http://www.w3.org/2000/01/rdf-schema#"
_SKOS = "http://www.w3.org/2004/02/skos/core#"
_XL = "http://www.w3.org/2008/05/skos-xl#"
_MADS = "http://www.loc.gov/mads/rdf/v1#"


class Kind:
    """Snapshots store these numbers, so they never change. An enum would slow every import."""

    PREFERRED = 1
    LABEL = 2  # Counts only where there is no preferred label.
    DEPRECATED = 3
    VARIANT = 4
    STATED_ID = 5
    SUCCESSOR = 6
    SEE_ALSO = 7
    NOTE = 8
    GND_MATCH = 9
    MENTIONED = 10  # It is typed as a concept, so it is not missing even if it has no label.
    UNREADABLE = 11  # A statement about it was malformed.
    # The kinds of relation.
    MATCH = 12  # Exact or close.
    BROADER = 13


_TEXTS = {
    _SKOS + "prefLabel": Kind.PREFERRED,
    _MADS + "authoritativeLabel": Kind.PREFERRED,
    _RDFS + "label": Kind.LABEL,
    _SKOS + "altLabel": Kind.VARIANT,
    _SKOS + "hiddenLabel": Kind.VARIANT,
}
# Predicates that lead to a node, which has its text in one of FORMS.
POINTERS = {
    _XL + "prefLabel": Kind.PREFERRED,
    _XL + "altLabel": Kind.VARIANT,
    _XL + "hiddenLabel": Kind.VARIANT,
    _MADS + "hasVariant": Kind.VARIANT,
    _MADS + "hasEarlierEstablishedForm": Kind.VARIANT,
}
FORMS = (_XL + "literalForm", _MADS + "variantLabel")

_TYPE = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type"
_TRUE, _FALSE = ("true", "1"), ("false", "0")
# Predicates that matter only with certain objects. A deleted LC heading is typed as a mere label.
_FLAGS = {
    _TYPE: {
        _MADS + "DeprecatedAuthority": Kind.DEPRECATED,
        _XL + "Label": Kind.DEPRECATED,
        _SKOS + "Concept": Kind.MENTIONED,
    },
    "http://www.w3.org/2002/07/owl#deprecated": dict.fromkeys(_TRUE, Kind.DEPRECATED),
    "http://id.nlm.nih.gov/mesh/vocab#active": dict.fromkeys(_FALSE, Kind.DEPRECATED),
}
# Predicates whose object is kept as it is, if it has a certain text in it.
_VALUES = {
    "http://purl.org/dc/terms/isReplacedBy": (Kind.SUCCESSOR, ""),
    _MADS + "useInstead": (Kind.SUCCESSOR, ""),
    _RDFS + "seeAlso": (Kind.SEE_ALSO, ""),
    _SKOS + "changeNote": (Kind.NOTE, "(DLC)"),
    _MADS + "deletionNote": (Kind.NOTE, "(DLC)"),
    _SKOS + "exactMatch": (Kind.GND_MATCH, "//d-nb.info/gnd/"),
}
# Only snapshots keep these, as evidence. No service is asked for them.
_RELATIONS = {
    _SKOS + "exactMatch": Kind.MATCH,
    _SKOS + "closeMatch": Kind.MATCH,
    _MADS + "hasExactExternalAuthority": Kind.MATCH,
    _MADS + "hasCloseExternalAuthority": Kind.MATCH,
    _SKOS + "broader": Kind.BROADER,
    _MADS + "hasBroaderAuthority": Kind.BROADER,
    "http://id.nlm.nih.gov/mesh/vocab#broaderDescriptor": Kind.BROADER,
}
_NOTED_SUCCESSOR = re.compile(r"\(DLC\)\s*([a-z]{1,2}\s*\d{8,10})")
_OBSOLETE = "[OBSOLETE]"

# Concept ID, kind, value and language. A plain tuple, as millions cross from process to process.
Fact = tuple[str, int, str, str | None]
Relation = tuple[str, int, str]  # Concept ID, kind, and the other concept's URI.


class Extract(NamedTuple):
    facts: list[Fact]
    pointers: list[tuple[str, int, str]]  # concept ID, kind, node
    forms: list[tuple[str, str, str | None]]  # node, text, language
    relations: list[Relation]

    @staticmethod
    def of(facts: Iterable[Fact] = (), relations: Iterable[Relation] = ()) -> Extract:
        return Extract(list(facts), [], [], list(relations))

    def by_concept(self) -> dict[str, list[Fact]]:
        """Follows the pointers in memory. A snapshot does the same on disk."""
        forms, facts = defaultdict(list), group_by_concept(self.facts)
        for node, text, language in self.forms:
            forms[node].append((text, language))
        for id, kind, node in self.pointers:
            facts.setdefault(id, []).extend((id, kind, *form) for form in forms[node])
        return facts


def group_by_concept(facts: Iterable[Fact]) -> dict[str, list[Fact]]:
    grouped: dict[str, list[Fact]] = {}
    for id, kind, value, language in facts:
        grouped.setdefault(id, []).append((id, kind, value, language))
    return grouped


def predicates(vocabulary: Vocabulary) -> list[str]:
    """All that bear on a verdict."""
    own = [vocabulary.id_property] if vocabulary.id_property else []
    return [*_TEXTS, *POINTERS, *FORMS, *_FLAGS, *_VALUES, *own]


def extract(triples: Iterable[Any], vocabulary: Vocabulary, scope: str = "") -> Extract:
    """Takes Oxigraph's triples or quads. `scope` keeps the blank nodes of two files apart."""
    result = facts, pointers, forms, relations = Extract.of()
    wanted = frozenset([*predicates(vocabulary), *_RELATIONS])
    values = {**_VALUES, vocabulary.id_property: (Kind.STATED_ID, "")}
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
        is_literal = isinstance(term, Literal)
        if id is not None and predicate in _RELATIONS and isinstance(term, NamedNode):
            relations.append((id, _RELATIONS[predicate], term.value))
        if id is None:
            if is_literal and predicate in FORMS:
                forms.append((node(subject), term.value, term.language))
        elif is_literal and predicate in _TEXTS:
            facts.append((id, _TEXTS[predicate], term.value, term.language))
        elif is_literal and predicate in FORMS:
            facts.append((id, Kind.LABEL, term.value, term.language))
        elif predicate in POINTERS:
            pointers.append((id, POINTERS[predicate], node(term)))
        elif predicate in _FLAGS:
            if flag := _FLAGS[predicate].get(getattr(term, "value", "")):
                facts.append((id, flag, "", None))
        elif predicate in values:
            kind, needle = values[predicate]
            if needle in (value := getattr(term, "value", "")):
                facts.append((id, kind, value, None))
    return result


class Origin(NamedTuple):
    """Where facts came from, and when they were true."""

    source: str
    as_of: str


def to_concept(
    id: str, facts: Iterable[Fact], vocabulary: Vocabulary, registry: Registry, origin: Origin
) -> Concept | None:
    """None if the facts say too little: no label, and no word that it is deprecated."""
    by_kind: dict[int, list[Label]] = {}
    # An untagged label sorts first. A dump may repeat a fact.
    distinct = {(kind, language or "", value) for _, kind, value, language in facts}
    for kind, language, value in sorted(distinct):
        if value or kind == Kind.DEPRECATED:
            label = Label(normalize("NFC", value), intern(language.lower()) or None)
            by_kind.setdefault(kind, []).append(label)
    preferred = by_kind.pop(Kind.PREFERRED, None) or by_kind.pop(Kind.LABEL, [])
    variants, deprecated = by_kind.pop(Kind.VARIANT, []), Kind.DEPRECATED in by_kind
    if preferred and preferred[0].text.startswith(_OBSOLETE):
        preferred = [Label(text.removeprefix(_OBSOLETE).strip(), tag) for text, tag in preferred]
        deprecated = True
    if not preferred and not deprecated:
        return None
    values = {kind: [label.text for label in labels] for kind, labels in by_kind.items()}
    uri = vocabulary.target(id).uri
    matches = values.get(Kind.GND_MATCH, ())
    return Concept(
        uri=uri,
        vocabulary=vocabulary.code,
        id=id,
        preferred=tuple(preferred),
        variants=tuple(variants),
        stated_ids=tuple(values.get(Kind.STATED_ID, ())),
        deprecated=deprecated,
        successors=_successors(uri, values, vocabulary, registry) if deprecated else (),
        gnd_matches=tuple(dict.fromkeys(match.rpartition("/")[2] for match in matches)),
        source=origin.source,
        as_of=origin.as_of,
    )


def _successors(
    uri: str, values: dict[int, list[str]], vocabulary: Vocabulary, registry: Registry
) -> tuple[str, ...]:
    uris = values.get(Kind.SUCCESSOR, []) + values.get(Kind.SEE_ALSO, [])
    noted = _NOTED_SUCCESSOR.findall(" ".join(values.get(Kind.NOTE, ())))
    targets = [
        *map(registry.from_uri, uris),
        *(registry.from_id(n, None, vocabulary.agency) for n in noted),
    ]
    return tuple({target.uri: None for target in targets if target and target.uri != uri})
