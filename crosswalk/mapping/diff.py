"""What became of the links between two releases."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from heapq import merge
from itertools import groupby
from typing import NamedTuple

from crosswalk.mapping.describe import Description, MappedLink
from crosswalk.mapping.profile import load_profile
from crosswalk.text.normalising import unify

KINDS = ("added", "removed", "retyped", "relabelled")


class Change(NamedTuple):
    """One changed link. `old` and `new` are relation codes if it was retyped, and else texts."""

    kind: str
    gnd: str | None
    heading: str | None
    vocabulary: str | None
    target: str
    old: str | None
    new: str | None


def changes(
    old: Iterable[Description], new: Iterable[Description], namespace: str
) -> Iterator[Change]:
    """The changed links. Both releases come sorted by concept, so neither is held in memory."""
    dnb = load_profile("dnb", namespace)
    sides = merge(((0, each) for each in old), ((1, each) for each in new), key=_concept)
    for _, group in groupby(sides, key=_concept):
        links: dict[str, tuple[list[MappedLink], list[MappedLink]]] = {}
        descriptions = dict(group)
        for side, description in descriptions.items():
            for link in description.links:
                links.setdefault(link.target, ([], []))[side].append(link)
        for target in sorted(links):
            before, after = links[target]
            latest = descriptions[1 if after else 0]
            heading = latest.heading or descriptions.get(0, latest).heading
            yield from _compare(latest.gnd, heading, before, after, dnb)


def _concept(sided: tuple[int, Description]) -> str:
    _, description = sided
    return description.concept


def _compare(
    gnd: str | None,
    heading: str | None,
    old: list[MappedLink],
    new: list[MappedLink],
    dnb: dict[str, str],
) -> Iterator[Change]:
    latest = (new or old)[0]
    about = gnd, heading, latest.vocabulary, latest.target
    texts = [_joined(unify(mapping.label) for mapping in side) for side in (old, new)]
    codes = [_joined(mapping.relation for mapping in side) for side in (old, new)]
    if not old or not new:
        yield Change("added" if new else "removed", *about, *texts)
        return
    if codes[0] != codes[1] and not (
        _are_same_relations(old, new, dnb) or _are_same_relations(new, old, dnb)
    ):
        yield Change("retyped", *about, *codes)
    # A file of mappings need not have labels.
    is_unlabelled = any(all(m.is_stated and not m.label for m in side) for side in (old, new))
    if texts[0] != texts[1] and not is_unlabelled:
        yield Change("relabelled", *about, *texts)


def _are_same_relations(
    coded: list[MappedLink], stated: list[MappedLink], dnb: dict[str, str]
) -> bool:
    """Whether the predicates are what our default profile, or the DNB, makes of the codes."""
    if any(link.is_stated for link in coded) or not all(link.is_stated for link in stated):
        return False
    by_default = {link.predicate for link in coded}
    by_dnb = {dnb[link.relation] for link in coded}
    return {link.predicate for link in stated} in (by_default, by_dnb)


def _joined(values: Iterable[str]) -> str | None:
    return " | ".join(sorted(set(values))) or None
