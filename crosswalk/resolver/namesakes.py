"""Finds the concepts of a snapshot that have a label like some text."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping

from rapidfuzz import process
from rapidfuzz.distance import OSA

from crosswalk.resolver.snapshot import Snapshot
from crosswalk.text.normalising import fold, near_distance

MAX_FOR_A_TEXT = 50


def ids_like(snapshot: Snapshot, texts: Mapping[str, bool]) -> dict[str, list[str]]:
    """For each text, the closest first. Where its flag is set, a label may be a little off.

    No index finds a typo, so this is one pass over all labels, for all texts at once.
    """
    folded = {text: fold(text) for text in texts if text}
    loose = {folded[text] for text in folded if texts[text]}
    hits: dict[str, set[tuple[int, str]]] = {key: set() for key in folded.values()}
    for labels in snapshot.labels() if hits else ():
        ids = defaultdict(list)
        for label, id in labels:
            ids[fold(label)].append(id)
        for key in hits.keys() & ids.keys():
            hits[key].update((0, id) for id in ids[key])
        for key, label, distance in _near(loose, list(ids)):
            hits[key].update((distance, id) for id in ids[label])
    return {
        text: list(dict.fromkeys(id for _, id in sorted(hits[key])))[:MAX_FOR_A_TEXT]
        for text, key in folded.items()
    }


def _near(keys: set[str], labels: list[str]) -> Iterator[tuple[str, str, int]]:
    by_length = defaultdict(list)
    for label in labels:
        by_length[len(label)].append(label)
    for key in keys:
        most = near_distance(key)
        for length in range(len(key) - most, len(key) + most + 1):
            found = process.extract(
                key, by_length[length], scorer=OSA.distance, score_cutoff=most, limit=None
            )
            yield from ((key, label, int(distance)) for label, distance, _ in found)
