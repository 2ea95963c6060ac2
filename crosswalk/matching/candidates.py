"""Finds the concepts that a record may be, each with its evidence."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from crosswalk.matching.evidence import Candidate, Evidence, EvidenceSource, Intermediary
from crosswalk.matching.false_matches import is_contradicted, is_plural_of_place
from crosswalk.matching.likeness import (
    GERMAN,
    Likeness,
    NameMatch,
    all_labels,
    closest,
    key,
    keys_of,
    language_of,
    qualifier,
)
from crosswalk.matching.namesakes import namesakes
from crosswalk.matching.wider_targets import is_narrower_term
from crosswalk.model import EQUIVALENCES, EXACT, Link, Record
from crosswalk.resolver.concept import Concept, Label
from crosswalk.resolver.snapshots.search import SnapshotSearch
from crosswalk.text.languages import label_tag
from crosswalk.text.normalising import fold
from crosswalk.vocabularies.registry import Vocabulary

Found = list[tuple[Concept, Evidence]]


class SearchName(NamedTuple):
    """A text to look for: a name of the record, or a label of an intermediary."""

    source: EvidenceSource
    text: str
    language: str | None = None  # None for a name of the record.
    via: Intermediary | None = None


class CandidateFinder:
    """Finds the candidates for one record.

    The record's links into a vocabulary are never evidence within that vocabulary.
    """

    def __init__(
        self, record: Record, snapshots: SnapshotSearch, names: list[SearchName] | None = None
    ) -> None:
        """Look only for `names`, or by default for the record's heading and all its variants."""
        self.record, self.snapshots = record, snapshots
        self._names = _names(record) if names is None else names
        self._by_heading: dict[str, Found] = {}
        self._backlinks: dict[str, Found] = {}
        for concept, evidence in _backlinks(record, snapshots):
            self._backlinks.setdefault(concept.vocabulary, []).append((concept, evidence))

    @property
    def has_anything_to_match(self) -> bool:
        """Whether the record has any link, name or backlink that could lead to a concept."""
        return bool(self.record.links or self._names or self._backlinks)

    def may_find_in(self, code: str) -> bool:
        """Whether a search in the vocabulary with this code could find anything."""
        linked = [link.vocabulary for link in self.record.links]
        is_near = not self.snapshots.neighbours(code).isdisjoint(linked)
        return bool(is_near or self._names or self._backlinks)

    def intermediaries(self, vocabulary: Vocabulary) -> list[Intermediary]:
        """Return the siblings and bridges that share a language or mappings with a vocabulary."""
        codes = self.snapshots.neighbours(vocabulary.code)
        siblings = [via for via in self._siblings(codes) if not self._is_wider(via.concept)]
        bridges = self._bridges(codes, siblings) if self._names or self._backlinks else ()
        return [*siblings, *(via for via in bridges if not self._is_wider(via.concept))]

    def has_name_of(self, vocabulary: Vocabulary, id: str) -> bool:
        """Whether the record itself has a name of the concept with this ID."""
        concept = self.snapshots.concept(vocabulary.code, id) if self._names else None
        return bool(concept and any(self._closest(name, concept) for name in self._names))

    def candidates(self, vocabulary: Vocabulary) -> list[Candidate]:
        """Return the concepts of a vocabulary that the record may be, each with its evidence."""
        intermediaries = self.intermediaries(vocabulary)
        found = list(self._backlinks.get(vocabulary.code, ()))
        names = list(self._names)
        for via in intermediaries:
            for publisher, concept in self.snapshots.matches(via.concept, vocabulary.code):
                found.append((concept, Evidence(via.source, via=via, publisher=publisher)))
            names += self._names_of(via, vocabulary)
        found += self._named(names, vocabulary, [concept for concept, _ in found])
        candidates: dict[str, Candidate] = {}
        for concept, evidence in found:
            candidates.setdefault(concept.id, Candidate(concept, [])).evidence.append(evidence)
        for candidate in candidates.values():
            candidate.evidence.extend(self.shared_broader_terms(candidate.concept))
        return [
            each._replace(is_contradicted=is_contradicted(each, intermediaries, self.snapshots))
            for each in candidates.values()
            if not self._is_wider(each.concept)
            and not is_plural_of_place(each, self.record, self.snapshots)
        ]

    def shared_broader_terms(self, concept: Concept) -> Iterator[Evidence]:
        """Yield the record's broader terms that are above a concept too, to tell homonyms apart."""
        terms = _broader_terms(self.record)
        vocabulary = self.snapshots.registry[concept.vocabulary]
        for broader in self.snapshots.broader(concept) if terms else ():
            for term in terms:
                if names := closest(term, None, broader, vocabulary):
                    yield Evidence(EvidenceSource.BROADER, names)

    def _is_wider(self, concept: Concept) -> bool:
        return is_narrower_term(self.record.heading, concept)

    def _named(
        self, names: list[SearchName], vocabulary: Vocabulary, mapped: list[Concept]
    ) -> Found:
        """Find the concepts with a label like one of the names, also among those `mapped`."""
        languages = tuple(vocabulary.languages)
        concepts = {concept.id: concept for concept in mapped}
        by_key: dict[str, list[int]] = {}
        for at, name in enumerate(names):
            for each in [key(name.text)] if name.via else keys_of(name.text, languages):
                by_key.setdefault(each, []).append(at)
                hints = self._hints(name, languages)
                for concept in namesakes(self.snapshots, vocabulary.code, each, hints):
                    concepts[concept.id] = concept
        # Among many namesakes, a name may have passed over a concept that something else found.
        return [
            (concept, Evidence(names[at].source, alike, names[at].via))
            for concept in concepts.values()
            for at in sorted(
                {at for x in all_labels(concept) for at in by_key.get(key(x.text), ())}
            )
            if (alike := self._closest(names[at], concept))
        ]

    def _hints(self, name: SearchName, languages: tuple[str, ...]) -> Iterator[str]:
        yield key(qualifier(name.text))
        for term in _broader_terms(self.record):
            yield from keys_of(term, languages)

    def _names_of(self, via: Intermediary, vocabulary: Vocabulary) -> Iterator[SearchName]:
        for label in via.concept.preferred:
            language = language_of(label, self.snapshots.registry[via.concept.vocabulary])
            # The heading a second time is no further evidence.
            is_heading = language == GERMAN and key(label.text) == key(self.record.heading or "")
            if language in vocabulary.languages and not is_heading:
                yield SearchName(via.source, label.text, language, via)

    def _closest(self, name: SearchName, concept: Concept) -> NameMatch | None:
        """Match a name to a concept. The heading's qualifier also holds for a name like it."""
        vocabulary = self.snapshots.registry[concept.vocabulary]
        alike = closest(name.text, name.language, concept, vocabulary)
        heading = self.record.heading or ""
        if not alike or not qualifier(heading) or qualifier(name.text):
            return alike
        is_other_name = alike.likeness is Likeness.SAME and key(name.text) != key(heading)
        return alike if is_other_name else alike._replace(is_homonym=True)

    def _siblings(self, codes: frozenset[str]) -> Iterable[Intermediary]:
        """Return the targets of equivalences. An OR group's member is only part of the meaning."""
        intermediaries = (
            Intermediary(concept, link.relation == EXACT)
            for link in self.record.links
            if link.vocabulary in codes
            and link.relation in EQUIVALENCES
            and (concept := self._sound_target(link))
        )
        return {via.concept.uri: via for via in intermediaries}.values()

    def _sound_target(self, link: Link) -> Concept | None:
        """Return a link's target, unless the link's text is no label of it: the ID may be wrong."""
        uri, code, id = link.target or (None, None, None)
        if not (uri and code and id):
            return None
        if code not in self.snapshots:  # Then the link's own copy of the label has to do.
            language = label_tag(link.language, self.snapshots.registry[code].default_language)
            return Concept(uri, code, id, (Label(link.label or id, language),))
        concept = self.snapshots.concept(code, id)
        texts = [label.text for label in all_labels(concept)] if concept else []
        is_sound = not link.label or link.label in texts or fold(link.label) in map(fold, texts)
        return concept if is_sound else None

    def _bridges(
        self, codes: frozenset[str], siblings: list[Intermediary]
    ) -> Iterator[Intermediary]:
        linked = {link.vocabulary for link in self.record.links}
        for vocabulary in self.snapshots.vocabularies:
            if vocabulary.code in linked or vocabulary.code not in codes:
                continue
            found = self._backlinks.get(vocabulary.code, [])
            if not found and GERMAN in vocabulary.languages:
                found = self._with_same_heading(vocabulary)
            if len({concept.id for concept, _ in found}) == 1:
                concept, evidence = found[0]
                if not is_contradicted(Candidate(concept, [evidence]), siblings, self.snapshots):
                    yield Intermediary(
                        concept, evidence.source is EvidenceSource.BACKLINK, evidence
                    )

    def _with_same_heading(self, vocabulary: Vocabulary) -> Found:
        if vocabulary.code not in self._by_heading:
            heading = [name for name in self._names if name.source is EvidenceSource.HEADING]
            found = self._named(heading, vocabulary, [])
            self._by_heading[vocabulary.code] = [x for x in found if _is_same_heading(x[1].names)]
        return self._by_heading[vocabulary.code]


def candidate_finders(
    records: list[Record], snapshots: SnapshotSearch
) -> Iterator[CandidateFinder]:
    """Yield a finder for each record. One query for all tells which names are a label at all."""
    languages = tuple({each: None for v in snapshots.vocabularies for each in v.languages})
    names = list(map(_names, records))
    keys = {name.text: keys_of(name.text, languages) for some in names for name in some}
    known = snapshots.known_keys(sorted({each for some in keys.values() for each in some}))
    labels = {text for text, own in keys.items() if not known.isdisjoint(own)}
    for record, own in zip(records, names, strict=True):
        yield CandidateFinder(record, snapshots, [name for name in own if name.text in labels])


def _names(record: Record) -> list[SearchName]:
    heading = [SearchName(EvidenceSource.HEADING, record.heading)] if record.heading else []
    return heading + [SearchName(EvidenceSource.VARIANT, variant) for variant in record.variants]


def _broader_terms(record: Record) -> list[str]:
    """Return a record's broader terms, and its qualifier, which is often one too."""
    terms = [*(term.heading for term in record.broader), qualifier(record.heading or "")]
    return list(dict.fromkeys(filter(None, terms)))


def _backlinks(record: Record, snapshots: SnapshotSearch) -> Found:
    return [
        (concept, Evidence(EvidenceSource.BACKLINK, publisher=concept.vocabulary, number=number))
        for number in filter(None, (record.gnd, *record.former_numbers))
        for concept in snapshots.mapping_to_gnd(number)
    ]


def _is_same_heading(names: NameMatch | None) -> bool:
    if not names or not names.is_preferred:
        return False
    return not (names.is_foreign or names.is_homonym or names.is_short)
