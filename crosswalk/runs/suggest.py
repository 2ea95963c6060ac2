"""A search for the links that records lack."""

from __future__ import annotations

from dataclasses import replace

from crosswalk.display.progress import progress_bars
from crosswalk.matching.best_candidates import best_candidates
from crosswalk.matching.records import NEED, compact, merged_by_concept
from crosswalk.matching.suggestion import suggestion
from crosswalk.matching.summaries import ComparedConcepts, record_summary, target_summaries
from crosswalk.model import Record
from crosswalk.records.reader import Reader
from crosswalk.records.tally import Tally
from crosswalk.report.decisions import Decisions, dismisses
from crosswalk.report.suggestions import Suggestions
from crosswalk.report.suggestions_document import SuggestionDetails
from crosswalk.resolver.lookup import Resolver
from crosswalk.settings import Settings
from crosswalk.text.wording import Text, timestamp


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
    kept = [each for each in found if not dismisses(decisions.on(each.fingerprint))]
    concepts = {
        each.fingerprint: ComparedConcepts([record_summary(record)], [each.target, *runners_up])
        for each, (record, _, runners_up) in zip(found, likely, strict=True)
    }
    uris = (uri for each in kept for uri in concepts[each.fingerprint].targets)
    details = SuggestionDetails(
        date=timestamp()[:10],
        vocabulary_names={each.code: each.name for each in settings.registry},
        inputs=[source.name for source in reader.sources],
        gnd_as_of=reader.gnd_as_of,
        gnd_notices=reader.gnd_notices,
        settings=settings,
        origins={each.code: resolver.origin(each.code) for each in vocabularies},
        min_confidence=min_confidence,
        unlikely=len(candidates) - len(likely),
        decisions=decisions,
        dismissed=len(found) - len(kept),
        concepts=concepts,
        targets=target_summaries(uris, snapshots, {}),
    )
    return Suggestions(sorted(kept, key=lambda each: -each.confidence), tally, details)


def read_for_matching(reader: Reader) -> tuple[list[Record], Tally]:
    """Read the records with all their links, since a link into any vocabulary is evidence."""
    interpreter = replace(reader.interpreter, vocabularies=frozenset())
    records, total = [], Tally()
    reader.fetch()  # A download shows progress bars of its own.
    with progress_bars() as show:
        for batch, tally in replace(reader, interpreter=interpreter).map(compact, NEED):
            records += batch
            total += tally
            show(Text("reading records", "Datensätze lesen"), total.records, None)
    return records, total
