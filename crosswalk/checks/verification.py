"""Holds each link against its target, and gives it a verdict."""

from __future__ import annotations

from collections import Counter, defaultdict
from typing import TYPE_CHECKING

from crosswalk.checks.catalogue import rules_on
from crosswalk.checks.comparison import Comparison, compare
from crosswalk.checks.finding import Outcome, Verdict
from crosswalk.checks.pairs import backlink_conflict
from crosswalk.checks.rule import Case, Problem
from crosswalk.checks.target import Evidence, stated_id_mismatch, target_unreachable
from crosswalk.checks.view import Field, Record
from crosswalk.resolver.concept import Answer, Concept, unverified
from crosswalk.text.normalising import spellings
from crosswalk.text.wording import Text
from crosswalk.vocabularies.registry import Registry

if TYPE_CHECKING:
    from crosswalk.resolver.lookup import Resolver

_NOT_ASKED = unverified(Text("--no-resolve was given", "mit --no-resolve geprüft"))
_NO_TARGET = unverified(Text("no usable identifier", "kein brauchbarer Identifier"))
_UNKNOWN = unverified(Text("vocabulary not in the registry", "Vokabular nicht in der Registry"))
_NO_TEXT = Text("no text to compare", "kein Text zum Vergleichen")


class Verification:
    """Made in one go. `cases` are those found so far, and more are added."""

    def __init__(
        self,
        records: list[Record],
        cases: list[Case],
        registry: Registry,
        resolver: Resolver | None,
    ) -> None:
        self.verdicts: list[Verdict] = []
        self._registry, self._resolver, self._cases = registry, resolver, cases
        self._with_wrong_id = {id(case.field) for case in cases if case.rule == "id-mismatch"}
        self._failures: Counter[tuple[str, Text]] = Counter()
        self._doubts: list[tuple[Record, Evidence]] = []
        if resolver:
            self._look_up(resolver, [link for record in records for link in record.links])
        for record in records:
            self.verdicts += [self._judge(record, link) for link in record.links]
        self._explain_doubts()

    def failures(self) -> list[Problem]:
        return [target_unreachable(*key, count) for key, count in self._failures.items()]

    def answer(self, link: Field) -> Answer:
        if not link.target or not link.target.vocabulary:
            return _UNKNOWN if link.target else _NO_TARGET
        return self._resolver.answers[link.target.uri] if self._resolver else _NOT_ASKED

    def comparison(self, link: Field, concept: Concept | None) -> Comparison | None:
        if not concept or concept.deprecated or concept.moved:
            return None
        return compare(link, concept, self._registry[concept.vocabulary])

    def _look_up(self, resolver: Resolver, links: list[Field]) -> None:
        by_target = defaultdict(list)
        for link in links:
            if link.target:
                by_target[link.target.uri].append(link)

        def is_expected(concept: Concept) -> bool:
            for link in by_target[concept.uri]:
                comparison = self.comparison(link, concept)
                if not comparison or (link.text and comparison.fit != "agrees"):
                    return False
            return not stated_id_mismatch(concept, self._registry[concept.vocabulary])

        resolver.look_up((link.target for link in links if link.target), is_expected)

    def _judge(self, record: Record, link: Field) -> Verdict:
        answer = self.answer(link)
        concept, reason = answer.concept, answer.reason
        comparison = self.comparison(link, concept)
        disagrees = False
        if answer.host and answer.reason:
            self._failures[answer.host, answer.reason] += 1
        if concept and comparison:
            vocabulary = self._registry[concept.vocabulary]
            if id(link) in self._with_wrong_id:
                # A garbled $0 is a fault of the field, but names no other concept.
                disagrees = vocabulary.parse_id(link.identifier or concept.id) is not None
            elif problem := stated_id_mismatch(concept, vocabulary):
                self._cases.append(Case("id-mismatch", record, link, problem))
                disagrees = True
            if problem := backlink_conflict(record, link, concept):
                self._cases.append(Case("backlink-conflict", record, link, problem))
            if not link.text:
                reason = _NO_TEXT
        if not reason and not (comparison and comparison.fit == "agrees"):
            disagrees = True
            vocabulary = self._registry[str(link.vocabulary)]
            evidence = Evidence(link, vocabulary, answer, comparison, [], [], self._registry)
            self._doubts.append((record, evidence))
        outcome: Outcome = "disagrees" if disagrees else "unverified" if reason else "agrees"
        return Verdict(
            record.gnd,
            record.ppn,
            record.heading,
            link.vocabulary,
            link.target.uri if link.target else None,
            outcome,
            answer.source,
            answer.as_of,
            None if disagrees else reason,
        )

    def _explain_doubts(self) -> None:
        if not self._resolver:
            return
        texts: dict[str, set[str]] = defaultdict(set)
        for _, evidence in self._doubts:
            if evidence.comparison and evidence.comparison.fit == "mismatch":
                texts[evidence.vocabulary.code] |= spellings(evidence.link.text)
        namesakes = {code: self._resolver.namesakes(code, some) for code, some in texts.items()}
        rules = rules_on("target")
        for record, evidence in self._doubts:
            if concept := evidence.answer.concept:
                known = namesakes.get(concept.vocabulary, {})
                ids = {id for text in spellings(evidence.link.text) for id in known.get(text, ())}
                evidence.namesakes.extend(sorted(ids - {concept.id}))
                evidence.successors.extend(self._resolver.living_successors(concept))
            for rule in rules:
                if problem := rule.check(evidence):
                    self._cases.append(Case(rule.name, record, evidence.link, problem))
