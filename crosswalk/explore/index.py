"""Mappings in memory, to look up and to translate through."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from crosswalk.display.table import Table
from crosswalk.errors import InputError
from crosswalk.mapping.describe import Description
from crosswalk.mapping.export import Export
from crosswalk.mapping.statements import concept_node
from crosswalk.mapping.writers.ntriples import lines
from crosswalk.model import CLOSE, EXACT, GND, INEXACT, Mapping
from crosswalk.rdf.namespaces import SKOS
from crosswalk.records.tally import Tally
from crosswalk.text.normalising import fold
from crosswalk.vocabularies.registry import Registry

# From strong to weak. One of several (ftao), or a broader concept, counts as only related.
_PREDICATES = (SKOS + "exactMatch", SKOS + "closeMatch", SKOS + "relatedMatch")
_WEAKNESS = {EXACT: 0, INEXACT: 1, CLOSE: 1}


class Translation(NamedTuple):
    """A concept in another vocabulary, reached by way of a GND concept."""

    target: str
    label: str
    predicate: str
    via: str
    heading: str | None


class MappingIndex:
    """Mappings by GND concept and by target."""

    def __init__(self, mappings: list[Mapping], registry: Registry) -> None:
        self._mappings, self._registry = mappings, registry
        self._by_concept: dict[str, list[Mapping]] = defaultdict(list)
        self._by_target: dict[str, list[Mapping]] = defaultdict(list)
        for mapping in mappings:
            self._by_concept[mapping.concept].append(mapping)
            self._by_target[mapping.target].append(mapping)

    def find(self, query: str) -> list[Mapping]:
        """By GND number or URI, by target, by whole label or, failing that, by part of one."""
        if found := self._of_concept(query) or self._of_target(query):
            return found
        wanted = fold(query.strip())
        labelled = [(m, (fold(m.heading or ""), fold(m.label))) for m in self._mappings]
        return [m for m, labels in labelled if wanted and wanted in labels] or [
            m for m, labels in labelled if wanted and any(wanted in label for label in labels)
        ]

    def concept(self, query: str) -> list[Mapping]:
        """All mappings of the one concept that is meant. A heading counts before other labels."""
        found = self.find(query)
        found = [mapping for mapping in found if mapping.heading == query] or found
        names = {mapping.concept: f"{mapping.gnd} {mapping.heading}" for mapping in found}
        if len(names) != 1:
            choice = f"several concepts: {'; '.join(list(names.values())[:10])}"
            raise InputError(f"{query!r} names {choice if names else 'no concept with mappings'}")
        return self._by_concept[found[0].concept]

    def translate(self, uri: str, to: str) -> list[Translation]:
        if to != "gnd" and not any(mapping.vocabulary == to for mapping in self._mappings):
            to = self._registry[to].code
        best: dict[str, Translation] = {}
        for _, translation in sorted(self._paths(uri, to), key=lambda path: path[0]):
            best.setdefault(translation.target, translation)
        return list(best.values())

    def _paths(self, uri: str, to: str) -> Iterator[tuple[int, Translation]]:
        steps = [(m, _weakness(m)) for m in self._of_target(uri)]
        steps += [(m._replace(target=""), 0) for m in self._of_concept(uri)[:1]]
        for first, weakness in steps:
            via = first.concept, first.heading
            if to == "gnd" and first.target:
                yield weakness, Translation(via[0], via[1] or "", _PREDICATES[weakness], *via)
            for second in self._by_concept[first.concept]:
                if second.vocabulary == to and second.target != first.target:
                    both = max(weakness, _weakness(second))
                    yield both, Translation(second.target, second.label, _PREDICATES[both], *via)

    def _of_concept(self, query: str) -> list[Mapping]:
        number = re.sub(r"^(?:https?://d-nb\.info/gnd/|gnd[:/]|\(DE-588\))", "", query.strip())
        return self._by_concept.get(GND + number) or self._by_concept.get(query, [])

    def _of_target(self, query: str) -> list[Mapping]:
        target = self._registry.lookup(query)
        return self._by_target.get(target.uri if target else query, [])


def _weakness(mapping: Mapping) -> int:
    return _WEAKNESS.get(mapping.relation, 2)


class LoadedMappings(NamedTuple):
    """The result of the one pass over the input that all exploring rests on."""

    mappings: Table[Mapping]
    ntriples: str
    tally: Tally


def load_mappings(export: Export) -> LoadedMappings:
    mappings, texts = [], []
    for some, text in export.descriptions.map(_mappings_and_triples):
        mappings += some
        texts.append(text)
    ntriples = "".join(texts)
    tally = export.tally() + Tally(triples=ntriples.count("\n"))
    return LoadedMappings(Table(mappings, Mapping._fields), ntriples, tally)


def _mappings_and_triples(descriptions: list[Description]) -> tuple[list[Mapping], str]:
    mappings = [mapping for each in descriptions for mapping in each.mappings]
    return mappings, lines([concept_node(each, scheme="") for each in descriptions])
