"""What has to be looked up before links can be diagnosed."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from crosswalk.checks.comparison import Fit, compare
from crosswalk.checks.diagnosis import Knowledge
from crosswalk.checks.witnesses import named_concepts
from crosswalk.model import Link, Target
from crosswalk.resolver.concept import Concept
from crosswalk.vocabularies.registry import Registry


class Questions:
    def __init__(self, links: Iterable[Link], registry: Registry) -> None:
        self._registry = registry
        self._links: dict[Target, list[Link]] = defaultdict(list)
        self._without_target: list[Link] = []
        for link in links:
            for named in named_concepts(link, registry):
                self._links[named.target].append(link)
            if not link.target and registry.get(link.vocabulary):
                self._without_target.append(link)

    @property
    def targets(self) -> list[Target]:
        """Every concept that one of a link's identifiers names."""
        return list(self._links)

    def is_expected(self, concept: Concept) -> bool:
        """Whether a concept bears out all that the links say, and so needs no confirming."""
        vocabulary = self._registry[concept.vocabulary]
        links = self._links.get(Target(concept.uri, concept.vocabulary, concept.id), [])
        return (
            concept.is_living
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
