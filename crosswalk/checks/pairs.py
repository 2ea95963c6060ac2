"""Rules about how links stand to each other."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from itertools import combinations
from typing import NamedTuple

from crosswalk.checks.rule import ERROR, INFO, WARNING, Problem, field_docs, rule
from crosswalk.checks.view import Field, Record
from crosswalk.model import EXACT, OR, UNSPECIFIED
from crosswalk.resolver.concept import Concept
from crosswalk.text.wording import Text

Found = Iterator[tuple[Record, Field | None, Problem]]

# More of the same would tell an editor nothing.
_ENOUGH = 20
_TRANSITIVE = Text(
    "SKOS Reference, S44 and S45: exactMatch is symmetric and transitive",
    "SKOS Reference, S44 und S45: exactMatch ist symmetrisch und transitiv",
)


class Pair(NamedTuple):
    """A link that gives a mapping."""

    target: str
    record: Record
    link: Field


def by_concept(records: Iterable[Record]) -> dict[str, list[Pair]]:
    """As in an export, a further copy of a record adds only what the others did not say."""
    pairs: dict[str, list[Pair]] = defaultdict(list)
    seen: set[Hashable] = set()
    for record in records:
        if record.compound:
            continue
        own = pairs[record.identity]
        key = ("c", record.ppn or record.location) if record.type == "c" else record.identity
        said = {(pair.target, pair.link.relation) for pair in own} if key in seen else set()
        seen.add(key)
        own += [
            Pair(link.target.uri, record, link)
            for link in record.links
            if link.target and link.relation and (link.target.uri, link.relation) not in said
        ]
    return pairs


def _groups(pairs: Iterable[Pair], key: Callable[[Pair], Hashable]) -> Iterable[list[Pair]]:
    groups = defaultdict(list)
    for pair in pairs:
        groups[key(pair)].append(pair)
    return groups.values()


def _targets_by_vocabulary(pairs: list[Pair], relation: str) -> Iterator[list[Pair]]:
    distinct = {pair.target: pair for pair in reversed(pairs) if pair.link.relation == relation}
    for group in _groups(reversed(distinct.values()), lambda pair: pair.link.vocabulary):
        if group[0].link.vocabulary:
            yield group


def _same_target(pairs: list[Pair]) -> list[list[Pair]]:
    if len({pair.target for pair in pairs}) == len(pairs):
        return []
    return [group for group in _groups(pairs, lambda pair: pair.target) if len(group) > 1]


@rule(
    WARNING,
    on="concept",
    summary=Text("The same link is recorded twice.", "Dieselbe Verlinkung ist doppelt erfasst."),
    basis=field_docs("750, 751", "Inhalt"),
)
def link_duplicate(pairs: list[Pair]) -> Found:
    for group in _same_target(pairs):
        for first, second in combinations(group[:_ENOUGH], 2):
            one, other = first.link, second.link
            # A link stands both in its concordance record and in the GND record, and may stand
            # once for each language.
            if (
                (first.record.type == "c") == (second.record.type == "c")
                and one.relation == other.relation
                and (one.language == other.language or _only_lacks_language(first, second))
            ):
                message = Text(
                    "The same link is already in record {place}.",
                    "Dieselbe Verlinkung steht schon im Datensatz {place}.",
                )
                place = first.record.ppn or first.record.identity
                yield second.record, other, Problem(message.format(place=place), other.text)
                break


def _only_lacks_language(first: Pair, second: Pair) -> bool:
    """An old link has no $L, and may stand beside the new one that replaces it."""
    is_old = any(not (pair.link.language or pair.link.code) for pair in (first, second))
    return is_old and first.record.type != "c"


@rule(
    ERROR,
    on="concept",
    summary=Text(
        "One pair of concepts has two different relation codes.",
        "Ein Begriffspaar hat zwei verschiedene Beziehungscodes.",
    ),
    basis=Text(
        "SKOS Reference, S46: exactMatch is disjoint with relatedMatch",
        "SKOS Reference, S46: exactMatch und relatedMatch schließen sich aus",
    ),
)
def relation_clash(pairs: list[Pair]) -> Found:
    for group in _same_target(pairs):
        codes = ", ".join(sorted({str(pair.link.relation) for pair in group}))
        if other := next((p for p in group if p.link.relation != group[0].link.relation), None):
            message = Text(
                "The same target is linked with different codes: {codes}.",
                "Dasselbe Ziel ist mit verschiedenen Codes verlinkt: {codes}.",
            )
            yield other.record, other.link, Problem(message.format(codes=codes), codes)


@rule(
    WARNING,
    on="concepts",
    summary=Text(
        "One target is exactly equivalent to two GND concepts.",
        "Ein Ziel ist zu zwei GND-Begriffen exakt äquivalent.",
    ),
    basis=_TRANSITIVE,
)
def exact_shared(concepts: Iterable[list[Pair]]) -> Found:
    exact = (pair for pairs in concepts for pair in pairs if pair.link.relation == EXACT)
    for group in _groups(exact, lambda pair: pair.target):
        if len(group) > 1 and len(sharers := {p.record.identity: p for p in group}) > 1:
            # By number, so that a baseline finds it at the same record whatever the input's order.
            last, *others = (sharers[identity] for identity in sorted(sharers, reverse=True))
            names = ", ".join(_name(pair.record) for pair in others[:_ENOUGH])
            message = Text(
                "The target is also exactly equivalent to {names}.",
                "Das Ziel ist auch exakt äquivalent zu {names}.",
            )
            yield last.record, last.link, Problem(message.format(names=names), last.link.text)


def _name(record: Record) -> str:
    return " ".join(filter(None, (record.gnd, record.heading)))


@rule(
    WARNING,
    on="concept",
    summary=Text(
        "A concept is exactly equivalent to two targets in one vocabulary.",
        "Ein Begriff ist zu zwei Zielen in einem Vokabular exakt äquivalent.",
    ),
    basis=_TRANSITIVE,
)
def exact_multiple(pairs: list[Pair]) -> Found:
    for *others, last in _targets_by_vocabulary(pairs, EXACT) if len(pairs) > 1 else ():
        if others:
            message = Text(
                "In the same vocabulary, the concept is also exactly equivalent to {others}.",
                "Im selben Vokabular ist der Begriff auch exakt äquivalent zu {others}.",
            ).format(others=", ".join(pair.link.text or pair.target for pair in others))
            yield last.record, last.link, Problem(message, last.link.text)


@rule(
    WARNING,
    on="concept",
    summary=Text(
        "An OR equivalence has only one target in its vocabulary.",
        "Eine ODER-Äquivalenz hat in ihrem Vokabular nur ein Ziel.",
    ),
    basis=field_docs("750, 751", "$4: GND-Code für Beziehungen"),
)
def or_single(pairs: list[Pair]) -> Found:
    for only, *others in _targets_by_vocabulary(pairs, OR):
        # A partner whose URI is broken is a fault of its own.
        partners = (link for link in only.record.links if link.code == OR and not link.target)
        if not others and not any(partners):
            message = Text(
                "ftao means one of several targets, but the input has no other in this vocabulary.",
                "ftao meint eines von mehreren Zielen; die Eingabe hat dort kein weiteres.",
            )
            yield only.record, only.link, Problem(message, only.link.text)


@rule(
    INFO,
    on="fields",
    summary=Text(
        "A concordance record combines several GND concepts, so no pairwise mapping is true.",
        "Ein Konkordanzsatz verbindet mehrere GND-Begriffe; kein paarweises Mapping trifft zu.",
    ),
    basis=Text("Concordance records with several 039A", "Konkordanzsätze mit mehreren 039A"),
)
def compound_skipped(record: Record) -> Iterator[tuple[Field, Problem]]:
    if record.compound and record.links:
        message = Text(
            "The target equals the combination {numbers}, so no mapping is exported.",
            "Das Ziel entspricht der Kombination {numbers}; es wird kein Mapping exportiert.",
        ).format(numbers=" + ".join(record.compound))
        yield record.links[0], Problem(message, record.links[0].text)


@rule(
    WARNING,
    on="backlink",
    summary=Text(
        "For ftae or ftaa, the target maps exactly to another GND concept and not to this one.",
        "Bei ftae oder ftaa verweist das Ziel exakt auf einen anderen GND-Begriff, nicht diesen.",
    ),
    basis=_TRANSITIVE,
)
def backlink_conflict(record: Record, link: Field, concept: Concept) -> Problem | None:
    # With ftai and ftao, the link itself says that the two are not the same.
    if link.relation not in (EXACT, UNSPECIFIED) or not record.gnd or not concept.gnd_matches:
        return None
    if record.gnd in concept.gnd_matches:
        return None
    others = ", ".join(concept.gnd_matches)
    message = Text(
        "The publisher maps the target exactly to GND {others}, and not to this concept.",
        "Der Herausgeber ordnet das Ziel exakt GND {others} zu, nicht diesem Begriff.",
    )
    return Problem(message.format(others=others), record.gnd, others)
