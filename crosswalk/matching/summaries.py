"""What an editor needs to see of a record or a target, to tell whether they are the same."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, islice
from typing import NamedTuple

from crosswalk.files.workers import slices
from crosswalk.model import GND, Record
from crosswalk.resolver.concept import Answer, Concept, Label, fits
from crosswalk.resolver.snapshots.search import SnapshotSearch

MAX_LISTED = 50  # Some places have hundreds of variants or links.
_TARGETS_AT_A_TIME = 1000


class ConceptSummary(NamedTuple):
    """A GND record or a target, in texts."""

    uri: str | None
    vocabulary: str | None  # None for a record.
    labels: Sequence[str]
    variants: Sequence[str] = ()
    broader: Sequence[str] = ()
    notes: Sequence[str] = ()
    links: Sequence[tuple[str | None, str, str | None]] = ()  # Vocabulary, text and target.


class ComparedConcepts(NamedTuple):
    """What stands side by side for one finding or suggestion."""

    records: Sequence[ConceptSummary] = ()  # The entry's own record first.
    targets: Sequence[str] = ()  # URIs: the entry's target, successors and alternatives.


def record_summary(record: Record) -> ConceptSummary:
    links = islice(chain(record.links, record.other_links), MAX_LISTED)
    return ConceptSummary(
        uri=record.gnd and GND + record.gnd,
        vocabulary=None,
        labels=[record.heading] if record.heading else [],
        variants=_first_of(record.variants),
        broader=[term.heading or str(term.gnd) for term in record.broader],
        notes=record.notes,
        links=[(x.vocabulary, x.label, x.target.uri if x.target else None) for x in links],
    )


def target_summaries(
    uris: Iterable[str], snapshots: SnapshotSearch, looked_up: Mapping[str, Answer]
) -> dict[str, ConceptSummary]:
    """Map each known target's URI to its summary. `looked_up` goes before the snapshots."""
    summaries = {}
    targets = list(filter(None, map(snapshots.registry.from_uri, sorted(set(uris)))))
    for some in slices(targets, _TARGETS_AT_A_TIME):
        stored = snapshots.answers(some)
        for uri, code, _ in some:
            if (answer := looked_up.get(uri) or stored.get(uri)) and answer.concept:
                languages = snapshots.registry[str(code)].languages
                summaries[uri] = _summary(snapshots.with_notes(answer.concept), languages)
    return summaries


def _summary(concept: Concept, languages: Sequence[str]) -> ConceptSummary:
    """Summarise a concept in German and in its vocabulary's main `languages`."""
    wanted = dict.fromkeys(("de", *languages))

    def texts(labels: Sequence[Label], *, in_one_language: bool = False) -> list[str]:
        by_language = [[x.text for x in labels if fits(x, language)] for language in wanted]
        found = [each for each in by_language if each][: 1 if in_one_language else None]
        return list(dict.fromkeys(text for each in found for text in each))

    return ConceptSummary(
        uri=concept.uri,
        vocabulary=concept.vocabulary,
        labels=texts(concept.preferred) or [label.text for label in concept.preferred[:1]],
        variants=_first_of(texts(concept.variants)),
        broader=texts(concept.broader, in_one_language=True),
        notes=texts(concept.notes, in_one_language=True),
    )


def _first_of(variants: Sequence[str]) -> Sequence[str]:
    rest = len(variants) - MAX_LISTED
    return [*variants[:MAX_LISTED], f"… (+{rest})"] if rest > 0 else variants
