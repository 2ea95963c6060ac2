"""The links of a run, grouped by their GND concept and by their target."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator

from crosswalk.checks.catalogue import FAMILIES
from crosswalk.checks.rule import Fault, LinkKey, Pair
from crosswalk.model import CONCORDANCE, Record


def pairs_by_concept(records: Iterable[Record]) -> dict[str, list[Pair]]:
    """As in an export, a further copy of a record adds only what the others did not say."""
    pairs: dict[str, list[Pair]] = defaultdict(list)
    seen: set[Hashable] = set()
    for number, record in enumerate(records):
        if record.compound:
            continue
        own = pairs[record.identity]
        is_concordance = record.type == CONCORDANCE
        key = (CONCORDANCE, record.ppn or record.location) if is_concordance else record.identity
        said = {(pair.target, pair.link.relation) for pair in own} if key in seen else set()
        seen.add(key)
        own += [
            Pair(LinkKey(number, index), record, link, link.target.uri)
            for index, link in enumerate(record.links)
            if link.target and link.relation and (link.target.uri, link.relation) not in said
        ]
    return dict(pairs)


def faults_between(concepts: Iterable[list[Pair]]) -> Iterator[Fault]:
    on_concepts = [rule for family in FAMILIES for rule in family.on_concepts]
    on_targets = [rule for family in FAMILIES for rule in family.on_targets]
    by_target = defaultdict(list)
    for pairs in concepts:
        yield from (f._replace(rule=name) for name, rule in on_concepts for f in rule(pairs))
        for pair in pairs:
            by_target[pair.target].append(pair)
    for pairs in by_target.values():
        if len(pairs) > 1:
            yield from (f._replace(rule=name) for name, rule in on_targets for f in rule(pairs))
