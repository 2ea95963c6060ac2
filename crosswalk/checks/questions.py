"""What has to be looked up before links can be diagnosed."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Iterable

from crosswalk.checks.comparison import Fit, compare
from crosswalk.checks.diagnosis import Diagnosis, Knowledge
from crosswalk.checks.witnesses import named_concepts
from crosswalk.model import Link, Target
from crosswalk.resolver.concept import Concept
from crosswalk.vocabularies.registry import Registry


def is_settled(diagnosis: Diagnosis, out_of_reach: Container[str | None]) -> bool:
    """Whether nothing that could still be looked up bears on a diagnosis from the snapshots."""
    link, named, own = diagnosis.link, diagnosis.named, diagnosis.own
    if own and own.concept and len(named) == 1:
        agrees = own.fit is Fit.AGREES and not states_other_id(own.concept, diagnosis.registry)
        return agrees and diagnosis.is_certain
    codes = [each.target.vocabulary for each in named]
    if not link.target and diagnosis.registry.get(link.vocabulary):
        codes.append(link.vocabulary)
    return all(code in out_of_reach for code in codes)


class Questions:
    """About the targets that are open. All links that name one must be added."""

    def __init__(self, open_targets: Container[Target], known: Knowledge) -> None:
        self._open_targets, self._registry = open_targets, known.registry
        self._outdated = known.outdated
        self._links: dict[Target, list[Link]] = defaultdict(list)
        self._without_target: list[Link] = []

    def add(self, links: Iterable[Link]) -> None:
        for link in links:
            # Of all fields, only a sister has more to compare than the link's own text.
            claim = link if link.field and link.field.is_sister else link._replace(field=None)
            for named in named_concepts(link, self._registry):
                if named.target in self._open_targets:
                    self._links[named.target].append(claim)
            if not link.target and self._registry.get(link.vocabulary):
                self._without_target.append(claim)

    @property
    def targets(self) -> list[Target]:
        return list(self._links)

    def is_expected(self, concept: Concept) -> bool:
        """Whether a concept bears out all that the links say, and so needs no confirming."""
        vocabulary = self._registry[concept.vocabulary]
        links = self._links.get(Target(concept.uri, concept.vocabulary, concept.id), [])
        return (
            concept.is_living
            and concept.source not in self._outdated
            and not states_other_id(concept, self._registry)
            and all(compare(link, concept, vocabulary).fit is Fit.AGREES for link in links)
        )

    def misfits(self, known: Knowledge) -> dict[str, dict[str, bool]]:
        """By vocabulary, the texts to find namesakes for, and whether near ones matter too."""
        texts: dict[str, dict[str, bool]] = defaultdict(dict)
        for link in self._without_target:
            texts[str(link.vocabulary)][link.label] = False
        for target, links in self._links.items():
            answer, code = known.answer(target), str(target.vocabulary)
            if answer.status == "unverified":
                continue
            concept = answer.concept if answer.concept and answer.concept.is_living else None
            for link in links:
                fit = compare(link, concept, self._registry[code]).fit if concept else None
                if fit is not Fit.AGREES:
                    is_loose = fit is not None and fit > Fit.VARIANT
                    texts[code][link.label] = texts[code].get(link.label, False) or is_loose
        return dict(texts)


def states_other_id(concept: Concept, registry: Registry) -> bool:
    ids = registry[concept.vocabulary].ids
    return bool(concept.stated_ids) and concept.id not in map(ids.bare, concept.stated_ids)
