"""The best concept for each record, in each vocabulary into which it has no link."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from crosswalk.matching.doubts import doubts_in, without
from crosswalk.matching.evidence import Source
from crosswalk.matching.gathering import Gatherer, gatherers
from crosswalk.matching.pooling import in_batches, linked_targets
from crosswalk.matching.weighing import Kind, Standing, Weighed, maps_elsewhere, ranked
from crosswalk.model import PLACE, SUBJECT, Record
from crosswalk.resolver.shelf import Shelf
from crosswalk.vocabularies.registry import Vocabulary


class Proposal(NamedTuple):
    record: Record
    best: Weighed


def propose(
    records: list[Record], shelf: Shelf, vocabularies: list[Vocabulary], jobs: int = 1
) -> list[Proposal]:
    """The records must be pooled. They compete: a concept is seldom the same as two of them."""
    linked = linked_targets(records)
    proposals = list(in_batches(partial(_of_batch, shelf, vocabularies, linked), records, jobs))
    leaders = _leaders(proposals)
    return [
        Proposal(record, best._replace(standing=_standing(record, best, linked, leaders)))
        for record, best in proposals
    ]


def _of_batch(
    shelf: Shelf, vocabularies: list[Vocabulary], linked: set[str], records: list[Record]
) -> list[Proposal]:
    concepts = [r for r in records if r.type in (SUBJECT, PLACE) and not r.is_reference]
    promising = (each for each in gatherers(concepts, shelf) if each.has_a_lead)
    return [each for g in promising for each in _for_record(shelf, vocabularies, linked, g)]


def _for_record(
    shelf: Shelf, vocabularies: list[Vocabulary], linked: set[str], gatherer: Gatherer
) -> list[Proposal]:
    record, proposals = gatherer.record, list(_best(shelf, vocabularies, gatherer))
    sources = {each.source for proposal in proposals for each in proposal.best.evidence}
    # A wrong link must not breed.
    if Source.SIBLING in sources and (doubted := doubts_in(shelf, linked, record)):
        return list(_best(shelf, vocabularies, Gatherer(without(doubted, record), shelf)))
    return proposals


def _best(shelf: Shelf, vocabularies: list[Vocabulary], gatherer: Gatherer) -> Iterator[Proposal]:
    record = gatherer.record
    linked = {link.vocabulary for link in record.links}
    for vocabulary in vocabularies:
        if vocabulary.code in linked or (record.type == SUBJECT and not vocabulary.has_subjects):
            continue
        if candidates := gatherer.candidates(vocabulary):
            best = ranked(candidates)[0]
            if record.type == SUBJECT and shelf.is_place(best.concept):  # Sudan, the dye.
                best = best._replace(standing=Standing.CONTESTED)
            yield Proposal(record, best)


def _leaders(proposals: list[Proposal]) -> dict[str, list[Proposal]]:
    """For each concept, those with the best claim on it. Records that have links come first."""
    leaders: dict[str, list[Proposal]] = defaultdict(list)
    for proposal in sorted(proposals, key=lambda each: (each.best.rank, not each.record.links)):
        so_far = leaders[proposal.best.concept.uri]
        if not so_far or so_far[0].best.rank == proposal.best.rank:
            so_far.append(proposal)
    return leaders


def _standing(
    record: Record, best: Weighed, linked: set[str], leaders: dict[str, list[Proposal]]
) -> Standing:
    if best.kind is Kind.BACKLINK:  # A publisher may map one concept to several records.
        return best.standing
    first, *equals = leaders[best.concept.uri][:2]
    is_taken = best.concept.uri in linked or maps_elsewhere(best.concept, record)
    if is_taken or first.record.identity != record.identity:
        return Standing.CONTESTED
    if not equals or best.standing is Standing.CONTESTED:
        return best.standing
    # Of namesakes, the one that has been worth linking is the concept, not the brand or motif.
    return Standing.AHEAD if record.links and not equals[0].record.links else Standing.CONTESTED
