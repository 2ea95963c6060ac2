"""Links for whose target nothing speaks, while something speaks for another concept."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Container, Iterator
from typing import NamedTuple

from crosswalk.matching.evidence import Candidate, Source
from crosswalk.matching.gathering import Gatherer, gatherers
from crosswalk.matching.likeness import Likeness, is_akin, language_of, qualifier
from crosswalk.matching.pooling import essentials, linked_targets, pooled
from crosswalk.matching.weighing import (
    LONG_WORD,
    Kind,
    Standing,
    Weighed,
    maps_elsewhere,
    may_mislead,
    ranked,
)
from crosswalk.model import EQUIVALENCES, Record, Target
from crosswalk.resolver.concept import Concept
from crosswalk.resolver.shelf import Shelf

MAX_RIVALS = 3
_SHORTEST_HOMONYM = 6
# What is only called like the concept: Rathaus (Zurich, Switzerland), Kultur (The German word).
_NAMESAKE = re.compile(r"^The |^Fictitious |^Imaginary |[,:]")


class Doubt(NamedTuple):
    record: str  # Its identity.
    target: str
    rivals: list[Weighed]  # Best first.


def suspects(records: list[Record], shelf: Shelf) -> set[str]:
    """The identities of the few that may have a doubtful link, judged by one record alone."""
    linking = (each for each in records if any(link.vocabulary in shelf for link in each.links))
    every = gatherers(essentials(linking), shelf)
    return {each.record.identity for each in every if any(_rivalled(each, shelf, taken=()))}


def doubts(
    records: list[Record], suspected: set[str], shelf: Shelf, taken: Container[str]
) -> list[Doubt]:
    """Of the suspects, and of the concepts whose links are spread over several records."""
    counts = Counter(record.identity for record in records)
    chosen = (r for r in records if r.identity in suspected or counts[r.identity] > 1)
    return [doubt for each in pooled(essentials(chosen)) for doubt in doubts_in(shelf, taken, each)]


def doubts_in(shelf: Shelf, taken: Container[str], record: Record) -> list[Doubt]:
    """`taken` are the targets of all records."""
    found = list(_each_link(record, shelf, taken))
    refuted = [doubt for doubt in found if not _is_hearsay(doubt)]
    if len(refuted) in (0, len(found)):
        return found
    # A link that the record's own names put in doubt is no witness against the others.
    return [*refuted, *_each_link(without(refuted, record), shelf, taken)]


def without(doubted: list[Doubt], record: Record) -> Record:
    """The record with those links leading nowhere."""
    uris = {doubt.target for doubt in doubted}
    links = [
        link._replace(target=None) if link.target and link.target.uri in uris else link
        for link in record.links
    ]
    return record._replace(links=links)


def _is_hearsay(doubt: Doubt) -> bool:
    return all(each.source is Source.SIBLING for each in doubt.rivals[0].evidence)


def _unsupported(gatherer: Gatherer, shelf: Shelf) -> Iterator[tuple[Target, list[Candidate]]]:
    """The targets for which there is no evidence, if there is some for other concepts."""
    links = (link for link in gatherer.record.links if link.relation in EQUIVALENCES)
    for target in dict.fromkeys(link.target for link in links):
        if not target or target.vocabulary not in shelf:
            continue
        vocabulary = shelf.registry[str(target.vocabulary)]
        if not gatherer.names(vocabulary, str(target.id)):
            candidates = gatherer.candidates(vocabulary)
            if candidates and all(each.concept.id != target.id for each in candidates):
                yield target, candidates


def _rivalled(
    gatherer: Gatherer, shelf: Shelf, taken: Container[str]
) -> Iterator[tuple[Target, list[Weighed]]]:
    record = gatherer.record
    for target, candidates in _unsupported(gatherer, shelf):
        own = linked_targets([record])
        others = (each for each in ranked(candidates) if each.concept.uri not in own)
        if rivals := [each for each in others if _is_rival(each, record, taken)]:
            yield target, rivals


def _each_link(record: Record, shelf: Shelf, taken: Container[str]) -> Iterator[Doubt]:
    gatherer = Gatherer(record, shelf)
    for (uri, code, id), rivals in _rivalled(gatherer, shelf, taken):
        target = shelf.concept(str(code), str(id))
        if target and not _is_plausible(target, rivals[0].concept, gatherer, shelf):
            yield Doubt(record.identity, uri, rivals[:MAX_RIVALS])


def _is_rival(weighed: Weighed, record: Record, taken: Container[str]) -> bool:
    concept, evidence = weighed.concept, weighed.evidence[0]
    if weighed.kind is Kind.BACKLINK:
        return True
    if maps_elsewhere(concept, record):
        return False
    if weighed.standing is Standing.CONFIRMED or weighed.kind is Kind.HEADING:
        return True
    if concept.uri in taken:  # Most likely by the record that it really is.
        return False
    if weighed.kind <= Kind.SIBLING:
        return True
    names = evidence.names
    if not names or evidence.witness or may_mislead(names, concept):
        return False
    shortest = _SHORTEST_HOMONYM if names.likeness is Likeness.SAME else LONG_WORD
    return len(names.ours) >= shortest and not _NAMESAKE.search(qualifier(names.theirs))


def _is_plausible(target: Concept, rival: Concept, gatherer: Gatherer, shelf: Shelf) -> bool:
    """A false alarm costs an editor's time, so here even a shared word counts as support."""
    is_related = target in shelf.broader(rival) or rival in shelf.broader(target)
    if is_related or any(gatherer.shared_broader_terms(target)):
        return True
    record, vocabulary = gatherer.record, shelf.registry[target.vocabulary]
    names = [record.heading or "", *record.variants, *(term.heading for term in record.broader)]
    others = [witness.concept for witness in gatherer.witnesses(vocabulary)]
    borrowed = [
        (language_of(label, shelf.registry[other.vocabulary]), label.text)
        for other in (rival, *others)
        for label in (*other.preferred, *other.variants)
    ]
    for label in (*target.preferred, *target.variants):
        language = language_of(label, vocabulary)
        if vocabulary.languages and language not in vocabulary.languages:
            continue
        in_its_language = (text for theirs, text in borrowed if theirs == language)
        if any(is_akin(name, label.text) for name in (*names, *in_its_language)):
            return True
    return False
