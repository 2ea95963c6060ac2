"""Searches all snapshots and dumps by label and by mapping. It asks no publisher."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple

from crosswalk.errors import InputError
from crosswalk.model import Target
from crosswalk.resolver.concept import Answer, Concept
from crosswalk.resolver.facts import FactKind
from crosswalk.resolver.snapshots.file import Snapshot
from crosswalk.resolver.snapshots.index import GND_CODE
from crosswalk.vocabularies.registry import Registry, Vocabulary

_CONCEPTS_KEPT = 1 << 12


class PublisherMapping(NamedTuple):
    """A publisher's own exact or close mapping."""

    publisher: str  # The source code of the publisher's vocabulary.
    concept: Concept  # At the end that was asked for.


class SnapshotSearch:
    """The open snapshots. Searches give only living concepts. A worker opens the files anew."""

    def __init__(self, files: dict[str, tuple[Path, bool]], registry: Registry) -> None:
        """`files` has, by vocabulary, the arguments that open its `Snapshot`."""
        self.registry = registry
        self.vocabularies = [registry[code] for code in files]
        self._files = files
        self._last_read: dict[tuple[str, str], Concept | None] = {}
        self._neighbours: dict[str, frozenset[str]] = {}

    def __reduce__(self) -> tuple[type[SnapshotSearch], tuple[object, ...]]:
        return SnapshotSearch, (self._files, self.registry)

    def __contains__(self, code: object) -> bool:
        return code in self._files

    def require(self, codes: Iterable[str]) -> list[Vocabulary]:
        """The named vocabularies or, with none named, all. Raises if one has no snapshot."""
        wanted = [self.registry[code] for code in sorted(codes)] or self.vocabularies
        lacking = [each for each in wanted if each.code not in self]
        if wanted and not lacking:
            return wanted
        first = next(iter(lacking), self.registry["stw"])
        what = f"no snapshot of {first.name}" if lacking else "no snapshot to suggest from"
        add = f"crosswalk snapshot add {first.code}{'' if first.dump else ' FILE'}"
        raise InputError(f"there is {what}; run `{add}`, or add --dump {first.code}=FILE")

    def close(self) -> None:
        for snapshot in vars(self).pop("_snapshots", {}).values():
            snapshot.close()

    def answers(self, targets: Iterable[Target]) -> dict[str, Answer]:
        """The snapshots' answers by URI. Their concepts stay in memory until the next call."""
        uris: dict[str, dict[str, str]] = defaultdict(dict)
        for uri, code, id in targets:
            if code in self._files and id:
                uris[code][id] = uri
        answers, self._last_read = {}, {}
        for code, by_id in uris.items():
            snapshot, vocabulary = self._snapshots[code], self.registry[code]
            for id, answer in snapshot.answers(list(by_id), vocabulary, self.registry):
                answers[by_id[id]], self._last_read[code, id] = answer, _if_living(answer)
        return answers

    def concept(self, code: str, id: str) -> Concept | None:
        return self._last_read.get((code, id)) or self._read_cached(code, id)

    def labelled(self, code: str, keys: list[str]) -> list[Concept]:
        """The concepts with a preferred or variant label that has one of these `label_key`s."""
        ids = [id for key in keys if key for id in self._snapshots[code].index.labelled(key)]
        return self._living(code, dict.fromkeys(ids)) if ids else []

    def known_keys(self, keys: list[str]) -> set[str]:
        """The `label_key`s among these under which any vocabulary has a label."""
        return {key for each in self._snapshots.values() for key in each.index.known(keys)}

    def mapping_to_gnd(self, number: str) -> Iterator[Concept]:
        """The concepts of all vocabularies that their publishers map to a GND number."""
        for code in self._that_map_to_gnd:
            yield from self._living(code, self._snapshots[code].index.mapping_to(GND_CODE, number))

    def matches(self, other: Concept, code: str) -> Iterator[PublisherMapping]:
        """The concepts of a vocabulary that another's concept maps to, or that map to it."""
        if other.vocabulary in self:
            ids = self._snapshots[other.vocabulary].index.related(other.id, FactKind.MATCH, code)
            yield from (
                PublisherMapping(other.vocabulary, concept) for concept in self._living(code, ids)
            )
        ids = self._snapshots[code].index.mapping_to(other.vocabulary, other.id)
        yield from (PublisherMapping(code, concept) for concept in self._living(code, ids))

    def neighbours(self, code: str) -> frozenset[str]:
        """The other vocabularies that have a language, or any mapping, in common with this one."""
        if code not in self._neighbours:
            languages = set(self.registry[code].languages)
            indexes = {c: s.index for c, s in self._snapshots.items()}
            self._neighbours[code] = frozenset(
                other.code
                for other in self.registry
                if not languages.isdisjoint(other.languages)
                or indexes[code].maps_to(other.code)
                or (other.code in indexes and indexes[other.code].maps_to(code))
            ) - {code}
        return self._neighbours[code]

    def broader(self, concept: Concept) -> list[Concept]:
        return self._living(concept.vocabulary, self._broader_ids(concept.vocabulary, concept.id))

    def with_notes(self, concept: Concept) -> Concept:
        """A copy of a concept, with the notes and broader terms that only its snapshot has."""
        if concept.vocabulary not in self:
            return concept
        notes = concept.notes or self._snapshots[concept.vocabulary].notes(concept.id)
        broader = concept.broader or tuple(x for up in self.broader(concept) for x in up.preferred)
        return concept._replace(notes=notes, broader=broader)

    def is_place(self, concept: Concept) -> bool:
        """Whether a concept lies under its vocabulary's `top_places`. Not every place does."""
        tops, ids = self.registry[concept.vocabulary].top_places, [concept.id]
        for id in ids if tops else []:
            ids += [up for up in self._broader_ids(concept.vocabulary, id) if up not in ids]
        return any(id in tops for id in ids)

    def _broader_ids(self, code: str, id: str) -> list[str]:
        return self._snapshots[code].index.related(id, FactKind.BROADER, code)

    def _living(self, code: str, ids: Iterable[str]) -> list[Concept]:
        return [concept for id in ids if (concept := self.concept(code, id))]

    def _read(self, code: str, id: str) -> Concept | None:
        [(_, answer)] = self._snapshots[code].answers([id], self.registry[code], self.registry)
        return _if_living(answer)

    @cached_property
    def _read_cached(self) -> Callable[[str, str], Concept | None]:
        return lru_cache(_CONCEPTS_KEPT)(self._read)

    @cached_property
    def _snapshots(self) -> dict[str, Snapshot]:
        return {code: Snapshot(*file) for code, file in self._files.items()}

    @cached_property
    def _that_map_to_gnd(self) -> list[str]:
        return [code for code, each in self._snapshots.items() if each.index.maps_to(GND_CODE)]


def _if_living(answer: Answer) -> Concept | None:
    return answer.concept if answer.concept and answer.concept.is_living else None
