"""The second pass of a check: looks up what is open, and finishes the records that need that.

It runs in one process, since workers would each come to hold all that was looked up.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Iterable, Mapping
from dataclasses import replace

from crosswalk.checks.cited_concepts import cited_concepts
from crosswalk.checks.comparison import TextFit, compare, states_other_id
from crosswalk.checks.findings import Finding
from crosswalk.checks.results import diagnose_records, record_results
from crosswalk.checks.rules.catalogue import RuleSettings
from crosswalk.checks.target_data import TargetData
from crosswalk.matching.doubts import doubts
from crosswalk.model import Link, Target
from crosswalk.resolver.concept import Answer, Concept, Origin
from crosswalk.resolver.lookup import Resolver
from crosswalk.runs.check.database import CheckDatabase
from crosswalk.runs.check.first_pass import FirstPassResult


def second_pass(
    first: FirstPassResult,
    resolver: Resolver | None,
    known: TargetData,
    settings: RuleSettings,
    database: CheckDatabase,
) -> tuple[list[Finding], Mapping[str, Answer]]:
    """Finish the open records. Return the findings on whole dumps, and what was looked up."""
    # The first pass has seen the snapshots alone.
    open_targets = first.open_targets | (resolver.cached(database.targets()) if resolver else set())
    groups = database.open_groups(open_targets)
    snapshots = resolver.snapshot_search() if resolver else None
    about_dumps: dict[Origin, Finding] = {}
    if resolver and snapshots:
        open_links, alternatives = _OpenLinks(open_targets, known), {}
        for _, records in database.records(groups):
            open_links.add(link for record in records for link in record.links)
            for doubt in doubts(records, first.unsupported, snapshots, linked=database):
                alternatives[doubt.record, doubt.target] = doubt.alternatives
        answers = resolver.look_up(open_links.targets, open_links.agree_with)
        known = known._replace(answers=answers, doubts=alternatives)
        about_dumps = first.agreement.findings(known, open_links.agree_with, settings)
        known = known._replace(
            similar=resolver.similar_concepts(open_links.differing_texts(known)),
            suspect=frozenset(about_dumps),
        )
    for numbers, records in database.records(groups):
        if snapshots and known.answers:
            links = (link for record in records for link in record.links)
            cited = (x.target for link in links for x in cited_concepts(link, known.registry))
            rest = snapshots.answers(x for x in cited if x.uri not in known.answers.by_uri)
            known = known._replace(answers=known.answers.with_snapshot_answers(rest))
        results = record_results(diagnose_records(records, known), known, settings)
        database.set_results((numbers[index], result) for index, result in results)
    return list(about_dumps.values()), known.answers.by_uri if known.answers else {}


class _OpenLinks:
    """The links that cite a target which needs looking up, and those that have no target."""

    def __init__(self, open_targets: Container[Target], known: TargetData) -> None:
        self._open_targets, self._registry = open_targets, known.registry
        self._outdated = known.outdated
        self._by_target: dict[Target, list[Link]] = defaultdict(list)
        self._without_target: list[Link] = []

    def add(self, links: Iterable[Link]) -> None:
        for link in links:
            # To save memory. Only in 700 to 730 is more of the field compared than its text.
            kept = link if link.field and link.field.is_sister else replace(link, field=None)
            for cited in cited_concepts(link, self._registry):
                if cited.target in self._open_targets:
                    self._by_target[cited.target].append(kept)
            if not link.target and self._registry.get(link.vocabulary):
                self._without_target.append(kept)

    @property
    def targets(self) -> list[Target]:
        return list(self._by_target)

    def agree_with(self, concept: Concept) -> bool:
        """Whether a concept is what all links to it say, and so needs no confirming."""
        vocabulary = self._registry[concept.vocabulary]
        links = self._by_target.get(Target(concept.uri, concept.vocabulary, concept.id), [])
        return (
            concept.is_living
            and not any(origin.gave(concept) for origin in self._outdated)
            and not states_other_id(concept, self._registry)
            and all(compare(link, concept, vocabulary).fit is TextFit.AGREES for link in links)
        )

    def differing_texts(self, known: TargetData) -> dict[str, dict[str, bool]]:
        """By vocabulary, the texts to find other concepts for, and whether near ones matter too."""
        texts: dict[str, dict[str, bool]] = defaultdict(dict)
        for link in self._without_target:
            texts[str(link.vocabulary)][link.label] = False
        for target, links in self._by_target.items():
            answer, code = known.answer(target), str(target.vocabulary)
            if answer.status == "unverified":
                continue
            concept = answer.concept if answer.concept and answer.concept.is_living else None
            for link in links:
                fit = compare(link, concept, self._registry[code]).fit if concept else None
                if fit is not TextFit.AGREES:
                    is_no_label = fit is not None and fit > TextFit.VARIANT
                    texts[code][link.label] = texts[code].get(link.label, False) or is_no_label
        return dict(texts)
