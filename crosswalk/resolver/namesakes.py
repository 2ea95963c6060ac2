"""Finds the concepts of a snapshot that have a label like some text."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import partial

from rapidfuzz import process
from rapidfuzz.distance import OSA

from crosswalk.files.workers import ordered_map
from crosswalk.resolver.snapshot import Snapshot
from crosswalk.text.normalising import fold, near_distance

MAX_FOR_A_TEXT = 50


def ids_like(snapshot: Snapshot, texts: Mapping[str, bool], jobs: int = 1) -> dict[str, list[str]]:
    """For each text, the closest first. Where its flag is set, a label may be a little off.

    No stored index finds a typo, so this is one pass over all labels, for all texts at once.
    """
    folded = {text: fold(text) for text in texts if text}
    hits: dict[str, set[tuple[int, str]]] = {key: set() for key in folded.values()}
    search = partial(_hits, set(hits), NearKeys(folded[text] for text in folded if texts[text]))
    for found in ordered_map(search, snapshot.labels() if hits else (), jobs):
        for key, distance, id in found:
            hits[key].add((distance, id))
    return {
        text: list(dict.fromkeys(id for _, id in sorted(hits[key])))[:MAX_FOR_A_TEXT]
        for text, key in folded.items()
    }


def _hits(
    keys: set[str], loose: NearKeys, labels: list[tuple[str, str]]
) -> list[tuple[str, int, str]]:
    ids = defaultdict(list)
    for label, id in labels:
        ids[fold(label)].append(id)
    alike = [*((key, key, 0) for key in ids if key in keys), *loose.near(ids)]
    return [(key, distance, id) for key, label, distance in alike for id in ids[label]]


class NearKeys:
    """Finds the keys that are within `near_distance` of a label, without trying each.

    One edit leaves the start or the end of a key as it was. Two may spoil both, but then leave the
    middle, one place away at most. A letter between the pieces takes a swap at their border.
    """

    def __init__(self, keys: Iterable[str]) -> None:
        by_length: dict[int, set[str]] = defaultdict(set)
        for key in keys:
            by_length[len(key)].add(key)
        # The keys' length and distance, where a label has their piece, and the keys by that.
        self._indexes: list[tuple[int, int, list[slice], dict[str, list[str]]]] = []
        for length, same in by_length.items():
            most = near_distance(next(iter(same)))
            for places in _pieces(length, most):
                by_piece = defaultdict(list)
                for key in same:
                    by_piece[key[places[0]]].append(key)
                self._indexes.append((length, most, places, by_piece))

    def near(self, labels: Iterable[str]) -> Iterator[tuple[str, str, int]]:
        """Key, label and distance. A pair may come more than once."""
        by_length = defaultdict(list)
        for label in labels:
            by_length[len(label)].append(label)
        for length, most, places, by_piece in self._indexes:
            nearby = [x for n in range(length - most, length + most + 1) for x in by_length[n]]
            holders = defaultdict(list)
            for place in places:
                for label in [x for x in nearby if x[place] in by_piece]:
                    holders[label[place]].append(label)
            for piece, some in holders.items():
                for key in by_piece[piece]:
                    found = process.extract(
                        key, some, scorer=OSA.distance, score_cutoff=most, limit=None
                    )
                    yield from ((key, label, int(distance)) for label, distance, _ in found)


def _pieces(length: int, most: int) -> list[list[slice]]:
    """For each piece of a key, its place there, and then where else a label may have it."""
    assert most in (1, 2)
    size = (length - most) // (most + 1)
    if not size:
        return [[slice(0)]]
    middle = [slice(size + shift, 2 * size + shift) for shift in (1, 0, 2)]
    return [[slice(size)], [slice(-size, None)], *([middle] if most == 2 else [])]
