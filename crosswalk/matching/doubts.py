"""Links for whose target nothing speaks, while something speaks for another concept."""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from crosswalk.matching.candidates import CandidateFinder, candidate_finders
from crosswalk.matching.evidence import EvidenceSource
from crosswalk.matching.likeness import all_labels, label_texts, language_of, shares_words
from crosswalk.matching.namesakes import MAX_ALTERNATIVES
from crosswalk.matching.records import for_matching, merged_by_concept
from crosswalk.matching.scoring import (
    EvidenceKind,
    ScoredCandidate,
    Support,
    maps_elsewhere,
    ranked,
)
from crosswalk.model import EQUIVALENCES, Record, Target
from crosswalk.resolver.concept import Concept
from crosswalk.resolver.snapshots.search import SnapshotSearch

# The targets of one record that have no evidence, each with the concepts that have some.
Unsupported = list[tuple[Target, list[ScoredCandidate]]]


class Doubt(NamedTuple):
    """A link whose target is probably not the concept that the record is about."""

    record: str  # The record's identity.
    target: str
    alternatives: list[ScoredCandidate]  # Best first.


def unsupported_links(records: list[Record], snapshots: SnapshotSearch) -> dict[str, Unsupported]:
    """Map a record's identity to its targets without evidence. Most records are left out."""
    linking = (each for each in records if any(link.vocabulary in snapshots for link in each.links))
    finders = candidate_finders(for_matching(linking), snapshots)
    return {each.record.identity: found for each in finders if (found := _unsupported(each))}


def doubts(
    records: list[Record],
    unsupported: Mapping[str, Unsupported],
    snapshots: SnapshotSearch,
    linked: Container[str],
) -> Iterator[Doubt]:
    """Yield the doubts among unsupported links. `linked` has the URIs of the run's targets."""
    counts = Counter(record.identity for record in records)
    chosen = (r for r in records if r.identity in unsupported or counts[r.identity] > 1)
    for record in merged_by_concept(for_matching(chosen)):
        # A concept that is spread over several records has not been searched for as a whole.
        found = unsupported[record.identity] if counts[record.identity] == 1 else None
        yield from doubts_in(CandidateFinder(record, snapshots), linked, found)


def doubts_in(
    finder: CandidateFinder, linked: Container[str], unsupported: Unsupported | None = None
) -> list[Doubt]:
    """Return the doubts about one record. Give `unsupported` if it is known, to save a search."""
    found = list(_each_doubt(finder, linked, unsupported or _unsupported(finder)))
    by_names = [doubt for doubt in found if not _rests_on_other_links(doubt)]
    if len(by_names) in (0, len(found)):
        return found
    # A link that the record's own names put in doubt is no evidence against the others.
    finder = CandidateFinder(without_targets(by_names, finder.record), finder.snapshots)
    return [*by_names, *_each_doubt(finder, linked, _unsupported(finder))]


def without_targets(doubted: list[Doubt], record: Record) -> Record:
    """Return a copy of a record in which the doubted links have no target."""
    uris = {doubt.target for doubt in doubted}
    links = [
        replace(link, target=None) if link.target and link.target.uri in uris else link
        for link in record.links
    ]
    return replace(record, links=links)


def _rests_on_other_links(doubt: Doubt) -> bool:
    return all(each.source is EvidenceSource.SIBLING for each in doubt.alternatives[0].evidence)


def _unsupported(finder: CandidateFinder) -> Unsupported:
    record, snapshots, found = finder.record, finder.snapshots, []
    targets = [link.target for link in record.links if link.relation in EQUIVALENCES]
    codes = Counter(each.vocabulary for each in {link.target for link in record.links} if each)
    for target in filter(None, dict.fromkeys(targets)):
        code = str(target.vocabulary)
        # Of several targets in one vocabulary, each may stand for only a part of the record.
        if codes[code] > 1 or code not in snapshots or not finder.may_find_in(code):
            continue
        vocabulary = snapshots.registry[code]
        if finder.has_name_of(vocabulary, str(target.id)):
            continue
        candidates = finder.candidates(vocabulary)
        if candidates and all(each.concept.id != target.id for each in candidates):
            others = ranked(candidates, record)
            if alternatives := [each for each in others if _is_alternative(each, record, ())]:
                found.append((target, alternatives))
    return found


def _each_doubt(
    finder: CandidateFinder, linked: Container[str], unsupported: Unsupported
) -> Iterator[Doubt]:
    for (uri, code, id), others in unsupported:
        alternatives = [each for each in others if _is_alternative(each, finder.record, linked)]
        target = finder.snapshots.concept(str(code), str(id))
        if target and alternatives and not _is_plausible(target, alternatives[0].concept, finder):
            yield Doubt(finder.record.identity, uri, alternatives[:MAX_ALTERNATIVES])


def _is_alternative(scored: ScoredCandidate, record: Record, linked: Container[str]) -> bool:
    concept, names = scored.concept, scored.evidence[0].names
    if scored.kind is EvidenceKind.BACKLINK:
        return True
    if maps_elsewhere(concept, record) or (names and names.is_homonym):
        return False
    if scored.support is Support.CONFIRMED or scored.kind is EvidenceKind.HEADING:
        return True
    # A concept that another record links most likely belongs to that record.
    return scored.kind is not EvidenceKind.CHANCE and concept.uri not in linked


def _is_plausible(target: Concept, other: Concept, finder: CandidateFinder) -> bool:
    """Whether anything speaks for a target. A false alarm costs time, so one word is enough."""
    record, snapshots = finder.record, finder.snapshots
    is_related = target in snapshots.broader(other) or other in snapshots.broader(target)
    if is_related or any(finder.shared_broader_terms(target)):
        return True
    vocabulary = snapshots.registry[target.vocabulary]
    names = [record.heading or "", *record.variants, *(term.heading for term in record.broader)]
    others = [via.concept for via in finder.intermediaries(vocabulary)]
    other_labels = [x for each in (other, *others) for x in label_texts(each, snapshots.registry)]
    for label in (*all_labels(target), *target.narrower_terms):
        language = language_of(label, vocabulary)
        if vocabulary.languages and language not in vocabulary.languages:
            continue
        in_its_language = (text for tag, text in other_labels if tag == language)
        if any(shares_words(name, label.text) for name in (*names, *in_its_language)):
            return True
    return False
