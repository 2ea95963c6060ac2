"""What became of the links between two releases."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from heapq import merge
from itertools import groupby
from typing import NamedTuple

from crosswalk.mapping.describe import Description
from crosswalk.model import Mapping
from crosswalk.text.normalising import unify

KINDS = ("added", "removed", "retyped", "relabelled")


class Change(NamedTuple):
    """`old` and `new` are relation codes where a link was retyped, and else its texts."""

    kind: str
    gnd: str | None
    heading: str | None
    vocabulary: str | None
    target: str
    old: str | None
    new: str | None


def changes(old: Iterable[Description], new: Iterable[Description]) -> Iterator[Change]:
    """Both come in the order of their concepts, so neither needs to be held in memory."""
    sides = merge(((0, each) for each in old), ((1, each) for each in new), key=_concept)
    for _, group in groupby(sides, key=_concept):
        links: dict[str, tuple[list[Mapping], list[Mapping]]] = {}
        for side, description in group:
            for match in description.matches:
                links.setdefault(match.target, ([], []))[side].append(description.mapping(match))
        for target in sorted(links):
            yield from _compare(*links[target])


def _concept(sided: tuple[int, Description]) -> str:
    _, description = sided
    return description.concept


def _compare(old: list[Mapping], new: list[Mapping]) -> Iterator[Change]:
    latest = (new or old)[0]
    about = latest.gnd, latest.heading, latest.vocabulary, latest.target
    texts = [_joined(unify(mapping.label) for mapping in side) for side in (old, new)]
    codes = [_joined(mapping.relation for mapping in side) for side in (old, new)]
    if not old or not new:
        yield Change("added" if new else "removed", *about, *texts)
        return
    if codes[0] != codes[1]:
        yield Change("retyped", *about, *codes)
    if texts[0] != texts[1]:
        yield Change("relabelled", *about, *texts)


def _joined(values: Iterable[str]) -> str | None:
    return " | ".join(sorted(set(values))) or None
