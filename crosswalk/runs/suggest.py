"""A search for the links that records lack."""

from __future__ import annotations

from dataclasses import replace

from crosswalk.matching.pooling import NEED, essentials, pooled
from crosswalk.matching.proposals import propose
from crosswalk.matching.suggestion import suggestion
from crosswalk.model import Record
from crosswalk.records.reader import Reader
from crosswalk.records.tally import Tally
from crosswalk.report.decisions import Decisions
from crosswalk.report.suggestions import Search, Suggestions
from crosswalk.resolver.lookup import Resolver
from crosswalk.settings import Settings


def suggest(
    reader: Reader,
    resolver: Resolver,
    settings: Settings,
    min_confidence: float,
    decisions: Decisions,
) -> Suggestions:
    shelf = resolver.shelf()
    vocabularies = shelf.require(reader.interpreter.vocabularies)
    records, tally = read_essentials(reader)
    proposals = propose(pooled(records), shelf, vocabularies, reader.jobs)
    likely = [each for each in proposals if each.best.confidence >= min_confidence]
    found = [suggestion(each, settings.registry) for each in likely]
    kept = [each for each in found if not decisions.dismisses(each.fingerprint)]
    search = Search(
        inputs=[source.name for source in reader.sources],
        settings=settings,
        origins={each.code: resolver.origin(each.code) for each in vocabularies},
        min_confidence=min_confidence,
        unlikely=len(proposals) - len(likely),
        decisions=decisions,
        dismissed=len(found) - len(kept),
    )
    return Suggestions(sorted(kept, key=lambda each: -each.confidence), tally, search)


def read_essentials(reader: Reader) -> tuple[list[Record], Tally]:
    """With all their links: those into other vocabularies than the wanted are evidence."""
    interpreter = replace(reader.interpreter, vocabularies=frozenset())
    records, total = [], Tally()
    for batch, tally in replace(reader, interpreter=interpreter).map(essentials, NEED):
        records += batch
        total += tally
    return records, total
