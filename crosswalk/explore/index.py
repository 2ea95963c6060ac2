"""Mappings in memory, to look up and to translate through."""

from __future__ import annotations

import logging
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

from crosswalk.display.table import Table
from crosswalk.errors import InputError
from crosswalk.explore.identifiers import as_text, meanings, warn_of_unclear
from crosswalk.mapping.describe import Description
from crosswalk.mapping.export import Export
from crosswalk.mapping.statements import concept_node
from crosswalk.mapping.writers.ntriples import lines
from crosswalk.model import CLOSE, EXACT, INEXACT, Mapping
from crosswalk.rdf.namespaces import SKOS
from crosswalk.records.reader import Reader
from crosswalk.records.tally import Tally
from crosswalk.text.normalising import fold
from crosswalk.vocabularies.registry import Registry

# From strong to weak. One of several (ftao), or a broader concept, counts as only related.
_PREDICATES = (SKOS + "exactMatch", SKOS + "closeMatch", SKOS + "relatedMatch")
_WEAKNESS = {EXACT: 0, INEXACT: 1, CLOSE: 1}

log = logging.getLogger("crosswalk")


class Translation(NamedTuple):
    """A concept in another vocabulary, reached by way of a GND concept."""

    target: str
    label: str
    predicate: str
    via: str
    heading: str | None


class TranslatedValue(NamedTuple):
    """A value as it was given, and then the fields of a `Translation` if it has one."""

    source: object
    target: str | None = None
    label: str | None = None
    predicate: str | None = None
    via: str | None = None
    heading: str | None = None


class MappingIndex:
    """Mappings by GND concept, by target and by label. `source` is the vocabulary of bare IDs."""

    def __init__(self, mappings: list[Mapping], registry: Registry) -> None:
        self._mappings, self._registry = mappings, registry
        self._by_concept: dict[str, list[Mapping]] = defaultdict(list)
        self._by_target: dict[str, list[Mapping]] = defaultdict(list)
        for mapping in mappings:
            self._by_concept[mapping.concept].append(mapping)
            self._by_target[mapping.target].append(mapping)
        self._uris = self._by_concept.keys() | self._by_target.keys()
        self._codes = {"gnd", *(mapping.vocabulary for mapping in mappings)}

    def find(self, query: object, source: str | None = None) -> list[Mapping]:
        """The mappings with a GND number, URI, target or whole label, or else part of a label."""
        text = as_text(query)
        meant = self._meanings(text, source and self._code(source))
        uri = _only(meant)
        found = self._by_concept.get(uri) or self._by_target.get(uri) or self._labelled(fold(text))
        if text and not (found or meant):
            log.warning(f"{text!r} is no URI, ID or GND number, and no part of a label.")
        elif not found:
            warn_of_unclear({text: meant})
        return found

    def concept(self, query: str) -> list[Mapping]:
        """All mappings of the one concept that is meant. A heading counts before other labels."""
        found = self.find(query)
        found = [mapping for mapping in found if mapping.heading == query] or found
        names = {mapping.concept: f"{mapping.gnd} {mapping.heading}" for mapping in found}
        if len(names) != 1:
            choice = f"several concepts: {'; '.join(list(names.values())[:10])}"
            raise InputError(f"{query!r} names {choice if names else 'no concept with mappings'}")
        return self._by_concept[found[0].concept]

    def translate(self, value: object, to: str, source: str | None) -> list[Translation]:
        rows = self.translate_all([value], to, source)
        return [Translation._make(row[1:]) for row in rows if row.target]

    def translate_all(
        self, values: Iterable[object], to: str, source: str | None
    ) -> list[TranslatedValue]:
        """A value that is given twice counts once, or a join would multiply the user's rows."""
        to, source = self._code(to), source and self._code(source)
        distinct = {repr(value): value for value in values}.values()  # No NaN equals another.
        meant = {text: self._meanings(text, source) for text in map(as_text, distinct)}
        warn_of_unclear(meant)
        if to not in self._codes:
            log.warning(f"The input has no mapping into {self._registry[to].name}.")
        rows = []
        for value in distinct:
            found = self._translations(_only(meant[as_text(value)]), to)
            rows += [TranslatedValue(value, *each) for each in found] or [TranslatedValue(value)]
        return rows

    def _code(self, code: str) -> str:
        return code.lower() if code.lower() in self._codes else self._registry[code].code

    def _meanings(self, text: str, source: str | None) -> dict[str, str]:
        return meanings(text, self._registry, self._uris, source)

    def _translations(self, uri: str, to: str) -> list[Translation]:
        best: dict[str, Translation] = {}
        for _, translation in sorted(self._paths(uri, to), key=lambda path: path[0]):
            best.setdefault(translation.target, translation)
        return list(best.values())

    def _paths(self, uri: str, to: str) -> Iterator[tuple[int, Translation]]:
        steps = [(m, _weakness(m)) for m in self._by_target.get(uri, ())]
        steps += [(m._replace(target=""), 0) for m in self._by_concept.get(uri, ())[:1]]
        for first, weakness in steps:
            via = first.concept, first.heading
            if to == "gnd" and first.target:
                yield weakness, Translation(via[0], via[1] or "", _PREDICATES[weakness], *via)
            for second in self._by_concept[first.concept]:
                if second.vocabulary == to and second.target != first.target:
                    both = max(weakness, _weakness(second))
                    yield both, Translation(second.target, second.label, _PREDICATES[both], *via)

    def _labelled(self, folded: str) -> list[Mapping]:
        if not folded or folded not in self._all_labels:
            return []
        return [m for m, labels in self._labels if folded in labels] or [
            m for m, labels in self._labels if any(folded in label for label in labels)
        ]

    @cached_property
    def _labels(self) -> list[tuple[Mapping, tuple[str, str]]]:
        return [(m, (fold(m.heading or ""), fold(m.label))) for m in self._mappings]

    @cached_property
    def _all_labels(self) -> str:
        """All folded labels as one text, in which a miss is quick to see."""
        return "\n".join({label for _, labels in self._labels for label in labels})


def _only(meant: dict[str, str]) -> str:
    """The URI, unless there is none or a choice."""
    return next(iter(meant)) if len(meant) == 1 else ""


def _weakness(mapping: Mapping) -> int:
    return _WEAKNESS.get(mapping.relation, 2)


class LoadedMappings(NamedTuple):
    """The result of the one pass over the input that all exploring rests on."""

    mappings: Table[Mapping]
    ntriples: str
    tally: Tally
    reader: Reader  # Its spool has the records, which only `record_table` needs.


def load_mappings(export: Export, reader: Reader) -> LoadedMappings:
    mappings, texts = [], []
    for some, text in export.descriptions.map(_mappings_and_triples):
        mappings += some
        texts.append(text)
    ntriples = "".join(texts)
    tally = export.tally() + Tally(triples=ntriples.count("\n"))
    return LoadedMappings(Table(mappings, Mapping._fields), ntriples, tally, reader)


def _mappings_and_triples(descriptions: list[Description]) -> tuple[list[Mapping], str]:
    mappings = [mapping for each in descriptions for mapping in each.mappings]
    return mappings, lines([concept_node(each, scheme="") for each in descriptions])
