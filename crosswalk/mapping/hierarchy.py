"""The broader terms of a whole thesaurus: its top concepts, its cycles, and what SKOS forbids."""

from __future__ import annotations

import logging
from collections.abc import Iterable
from sys import intern

from crosswalk.mapping.describe import Description
from crosswalk.mapping.thesaurus import BROADER, RELATED
from crosswalk.model import GND

MAX_NAMED = 20

log = logging.getLogger("crosswalk")


class ThesaurusHierarchy:
    """The broader terms of all concepts. `forbidden` has the pairs that must not be related."""

    def __init__(self, descriptions: Iterable[Description]) -> None:
        self._broader: dict[str, tuple[str, ...]] = {}  # For each concept of the scheme.
        related = []
        for each in descriptions:
            is_member, _, relations = each.terms or (False, [], [])
            if is_member:
                concept = intern(each.concept)
                self._broader[concept] = tuple(intern(x) for p, x in relations if p == BROADER)
                related += [(concept, intern(x)) for p, x in relations if p == RELATED]
        # SKOS Reference, S27: related is disjoint with broaderTransitive.
        pairs = {(one, other) for one, other in related if other in {one, *self._ancestors(one)}}
        self.forbidden = frozenset(pairs | {(other, one) for one, other in pairs})
        self.left_out = len({frozenset(pair) for pair in pairs})

    def top_concepts(self) -> list[str]:
        """The concepts from which all are reached, with one of each cycle that has none above."""
        tops, in_cycles = [], set()
        for concept, broader in self._broader.items():
            if not any(other in self._broader for other in broader):
                tops.append(concept)
            elif concept not in in_cycles and concept in (above := self._ancestors(concept)):
                cycle = {other for other in above if concept in self._ancestors(other)}
                in_cycles |= cycle
                numbers = [other.removeprefix(GND) for other in sorted(cycle)[:MAX_NAMED]]
                log.warning("these are broader than themselves, in a cycle: %s", ", ".join(numbers))
                if not any(other in self._broader for other in above - cycle):
                    tops.append(concept)
        return tops

    def _ancestors(self, concept: str) -> set[str]:
        found, waiting = set(), [concept]
        while waiting:
            for other in self._broader.get(waiting.pop(), ()):
                if other not in found:
                    found.add(other)
                    waiting.append(other)
        return found
