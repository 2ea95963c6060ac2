"""Finds the concepts of a snapshot that have a label like some text."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import compress
from operator import itemgetter

from rapidfuzz import process
from rapidfuzz.distance import OSA

from crosswalk.resolver.snapshots.index import SnapshotIndex
from crosswalk.text.normalising import fold, near_distance

MAX_FOR_A_TEXT = 50


def similar_ids(index: SnapshotIndex, texts: Mapping[str, bool]) -> dict[str, list[str]]:
    """For each text, the IDs of the concepts with a label like it, the closest first.

    `texts` says for each whether a label may be a letter or two off.
    No index finds a typo, so this is one pass over the labels of about the texts' lengths.
    """
    folded = {text: fold(text) for text in texts if text}
    hits: dict[str, set[tuple[int, str]]] = {key: set() for key in folded.values()}
    near = NearTextIndex(folded[text] for text in folded if texts[text])
    for labels, ids in index.folded_labels({*map(len, hits), *near.lengths}):
        alike = defaultdict(set)
        for key, label, distance in (*((x, x, 0) for x in hits.keys() & labels), *near.to(labels)):
            alike[label].add((key, distance))
        for label, id in zip(labels, ids, strict=True) if alike else ():
            for key, distance in alike.get(label, ()):
                hits[key].add((distance, id))
    return {
        text: list(dict.fromkeys(id for _, id in sorted(hits[key])))[:MAX_FOR_A_TEXT]
        for text, key in folded.items()
    }


class NearTextIndex:
    """Finds the keys that are within `near_distance` of a label, without trying each.

    One edit leaves the start or the end of a key as it was. Two may spoil both, but then leave the
    middle, one place away at most. A letter between the pieces takes a swap at their border.
    """

    def __init__(self, keys: Iterable[str]) -> None:
        # Keys whose pieces have one size share an index, so that a label is cut less often.
        groups: dict[tuple[int, int], set[str]] = defaultdict(set)
        for key in keys:
            most = near_distance(key)
            groups[most, (len(key) - most) // (most + 1)].add(key)
        # By a label's length: the most edits, where it has a piece of a key, and the keys by that.
        self._indexes: dict[int, list[tuple[int, list[slice], dict[str, list[str]]]]] = {}
        for (most, size), group in groups.items():
            for places in _places(size, most):
                by_piece = defaultdict(list)
                for key in group:
                    by_piece[key[places[0]]].append(key)
                for length in {len(key) + n for key in group for n in range(-most, most + 1)}:
                    self._indexes.setdefault(length, []).append((most, places, by_piece))

    @property
    def lengths(self) -> Iterable[int]:
        """The lengths that a label near any of the keys can have."""
        return self._indexes

    def to(self, labels: list[str]) -> Iterator[tuple[str, str, int]]:
        """Yield key, label and distance for each near pair, maybe twice. Labels have one length."""
        for most, places, by_piece in self._indexes.get(len(labels[0]), ()):
            with_piece = defaultdict(list)
            for place in places:
                pieces = map(itemgetter(place), labels)
                for label in compress(labels, map(by_piece.__contains__, pieces)):
                    with_piece[label[place]].append(label)
            for piece, some in with_piece.items():
                for key in by_piece[piece]:
                    found = process.extract(
                        key, some, scorer=OSA.distance, score_cutoff=most, limit=None
                    )
                    yield from ((key, label, int(distance)) for label, distance, _ in found)


def _places(size: int, most: int) -> list[list[slice]]:
    """For each piece of a key, its slice of the key and then the other slices a label may use."""
    assert most in (1, 2)
    if not size:
        return [[slice(0)]]
    middle = [slice(size + shift, 2 * size + shift) for shift in (1, 0, 2)]
    return [[slice(size)], [slice(-size, None)], *([middle] if most == 2 else [])]
