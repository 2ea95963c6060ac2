"""Finds concepts by label, at a cost that does not grow with the number that share a name."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from weakref import WeakKeyDictionary

from crosswalk.matching.likeness import all_labels, key, qualifier
from crosswalk.resolver.concept import Concept
from crosswalk.resolver.snapshots.search import SnapshotSearch
from crosswalk.text.normalising import without_qualifier

MAX_ALTERNATIVES = 3
_MOST_COMPARED = 20

ByHint = dict[str | None, list[Concept]]  # The concepts under None are compared with every record.
_GROUPED: WeakKeyDictionary[SnapshotSearch, dict[tuple[str, str], ByHint]] = WeakKeyDictionary()


def namesakes(
    snapshots: SnapshotSearch, code: str, label_key: str, hints: Iterable[str]
) -> Iterator[Concept]:
    """Yield the concepts with a label of that key. Among many, yield only the likely ones.

    `hints` are the keys of the qualifiers and broader terms that would single one out.
    """
    grouped = _GROUPED.setdefault(snapshots, {})
    if (code, label_key) not in grouped:
        concepts = snapshots.labelled(code, [label_key])
        if len(concepts) <= _MOST_COMPARED:
            yield from concepts
            return
        grouped[code, label_key] = _by_hint(concepts, label_key, snapshots)
    for hint in (None, *hints):
        yield from grouped[code, label_key].get(hint, ())


def _by_hint(concepts: list[Concept], label_key: str, snapshots: SnapshotSearch) -> ByHint:
    """Group concepts by hint. Of those that would tie, keep the best and its alternatives."""
    groups: ByHint = defaultdict(list)
    tied: Counter[object] = Counter()
    for concept in concepts:
        above = {key(label.text) for up in snapshots.broader(concept) for label in all_labels(up)}
        for label in all_labels(concept):
            if key(label.text) != label_key:
                continue
            own = key(qualifier(label.text))
            form = without_qualifier(label.text), label.language, label in concept.preferred
            for hint in {None, own, *above}:
                tied[hint, form, bool(own)] += 1
                if tied[hint, form, bool(own)] <= 1 + MAX_ALTERNATIVES:
                    groups[hint].append(concept)
    return groups
