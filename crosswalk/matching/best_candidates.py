"""The best concept for each record, in each vocabulary into which it has no link."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from crosswalk.display.progress import progress_bars
from crosswalk.files.workers import ordered_map, slices
from crosswalk.matching.candidates import CandidateFinder, candidate_finders
from crosswalk.matching.doubts import doubts_in, without_targets
from crosswalk.matching.evidence import EvidenceSource
from crosswalk.matching.namesakes import MAX_ALTERNATIVES
from crosswalk.matching.records import linked_targets
from crosswalk.matching.scoring import (
    EvidenceKind,
    ScoredCandidate,
    Support,
    maps_elsewhere,
    ranked,
)
from crosswalk.model import PLACE, SUBJECT, Record
from crosswalk.resolver.snapshots.search import SnapshotSearch
from crosswalk.text.wording import Text
from crosswalk.vocabularies.registry import Vocabulary

BATCH_RECORDS = 1000


class BestCandidate(NamedTuple):
    """A record, and the best concept for it in one vocabulary."""

    record: Record
    best: ScoredCandidate
    runners_up: Sequence[str] = ()  # URIs


def best_candidates(
    records: list[Record], snapshots: SnapshotSearch, vocabularies: list[Vocabulary], jobs: int = 1
) -> list[BestCandidate]:
    """Find each record's best concepts. Records compete for a concept, so merge copies first."""
    linked = linked_targets(records)
    batches = slices(records, BATCH_RECORDS)
    found = ordered_map(partial(_of_batch, snapshots, vocabularies, linked), batches, jobs)
    candidates = []
    with progress_bars() as show:
        for number, batch in enumerate(found, 1):
            candidates += batch
            done = min(number * BATCH_RECORDS, len(records))
            show(Text("looking for links", "Vorschläge suchen"), done, len(records))
    strongest = _strongest_by_concept(candidates)
    return [
        BestCandidate(
            record, best._replace(support=_support(record, best, linked, strongest)), rest
        )
        for record, best, rest in candidates
    ]


def _of_batch(
    snapshots: SnapshotSearch, wanted: list[Vocabulary], linked: set[str], records: list[Record]
) -> list[BestCandidate]:
    concepts = [r for r in records if r.type in (SUBJECT, PLACE) and not r.is_reference]
    found = []
    for finder in candidate_finders(concepts, snapshots):
        own = list(_best(finder, wanted)) if finder.has_anything_to_match else []
        sources = {evidence.source for each in own for evidence in each.best.evidence}
        # A wrong link would lead to wrong suggestions.
        if EvidenceSource.SIBLING in sources and (doubted := doubts_in(finder, linked)):
            sound = without_targets(doubted, finder.record)
            own = list(_best(CandidateFinder(sound, snapshots), wanted))
        found += own
    return found


def _best(finder: CandidateFinder, vocabularies: list[Vocabulary]) -> Iterator[BestCandidate]:
    record = finder.record
    linked = {link.vocabulary for link in record.links}
    for vocabulary in vocabularies:
        if vocabulary.code in linked or (record.type == SUBJECT and not vocabulary.has_subjects):
            continue
        if candidates := finder.candidates(vocabulary):
            best, *others = ranked(candidates, record)[: 1 + MAX_ALTERNATIVES]
            # The subject Sudan is a dye, and no country.
            if record.type == SUBJECT and finder.snapshots.is_place(best.concept):
                best = best._replace(support=Support.CONTESTED)
            yield BestCandidate(record, best, [each.concept.uri for each in others])


def _strongest_by_concept(candidates: list[BestCandidate]) -> dict[str, list[BestCandidate]]:
    """Map each concept's URI to the records with the best evidence, linked records first."""
    strongest: dict[str, list[BestCandidate]] = defaultdict(list)
    for candidate in sorted(candidates, key=lambda each: (each.best.rank, not each.record.links)):
        so_far = strongest[candidate.best.concept.uri]
        if not so_far or so_far[0].best.rank == candidate.best.rank:
            so_far.append(candidate)
    return strongest


def _support(
    record: Record,
    best: ScoredCandidate,
    linked: set[str],
    strongest: dict[str, list[BestCandidate]],
) -> Support:
    if best.kind is EvidenceKind.BACKLINK:  # A publisher may map one concept to several records.
        return best.support
    first, *equals = strongest[best.concept.uri][:2]
    is_taken = best.concept.uri in linked or maps_elsewhere(best.concept, record)
    if is_taken or first.record.identity != record.identity:
        return Support.CONTESTED
    if not equals or best.support is Support.CONTESTED:
        return best.support
    # Of two records with one name, the one that has links is the concept, not a brand or motif.
    return Support.AHEAD if record.links and not equals[0].record.links else Support.CONTESTED
