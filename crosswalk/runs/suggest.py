"""A search for the links that records lack."""

from __future__ import annotations

from dataclasses import replace

from crosswalk.matching.best_candidates import best_candidates
from crosswalk.matching.records import NEED, compact, merged_by_concept
from crosswalk.matching.suggestion import suggestion
from crosswalk.model import Record
from crosswalk.records.reader import Reader
from crosswalk.records.tally import Tally
from crosswalk.report.decisions import Decisions
from crosswalk.report.suggestions import Suggestions
from crosswalk.report.suggestions_document import SuggestionContext
from crosswalk.resolver.lookup import Resolver
from crosswalk.settings import Settings


def suggest(
    reader: Reader,
    resolver: Resolver,
    settings: Settings,
    min_confidence: float,
    decisions: Decisions,
) -> Suggestions:
    snapshots = resolver.snapshot_search()
    vocabularies = snapshots.require(reader.interpreter.vocabularies)
    records, tally = read_for_matching(reader)
    candidates = best_candidates(merged_by_concept(records), snapshots, vocabularies, reader.jobs)
    likely = [each for each in candidates if each.best.confidence >= min_confidence]
    found = [suggestion(each, settings.registry) for each in likely]
    kept = [each for each in found if not decisions.dismisses(each.fingerprint)]
    context = SuggestionContext(
        inputs=[source.name for source in reader.sources],
        settings=settings,
        origins={each.code: resolver.origin(each.code) for each in vocabularies},
        min_confidence=min_confidence,
        unlikely=len(candidates) - len(likely),
        decisions=decisions,
        dismissed=len(found) - len(kept),
    )
    return Suggestions(sorted(kept, key=lambda each: -each.confidence), tally, context)


def read_for_matching(reader: Reader) -> tuple[list[Record], Tally]:
    """With all their links: those into other vocabularies than the wanted are evidence."""
    interpreter = replace(reader.interpreter, vocabularies=frozenset())
    records, total = [], Tally()
    for batch, tally in replace(reader, interpreter=interpreter).map(compact, NEED):
        records += batch
        total += tally
    return records, total
