"""Which concept a link means, and whether that is certain.

The evidence is its URI, `$0` with `$S`, `$2`, its text, and the record's heading and variants.
URI and `$0` are often pasted together, so that they agree proves little.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Literal, NamedTuple

from crosswalk.checks import comparison
from crosswalk.checks.cited_concepts import CitedConcept, cited_concepts, resembles, votes_against
from crosswalk.checks.comparison import LabelComparison, TextFit, compare, states_other_id
from crosswalk.matching.scoring import ScoredCandidate
from crosswalk.matching.wider_targets import RecordsLinkingExactly
from crosswalk.model import Link, Record, Target
from crosswalk.resolver.answers import Answers
from crosswalk.resolver.concept import Answer, Concept, Origin, unverified
from crosswalk.resolver.snapshots.age import MAX_DAYS
from crosswalk.text.wording import Text, days_since
from crosswalk.vocabularies.registry import Registry

MAX_SIMILAR = 3

# The links of one GND concept, from all its records, by target.
Siblings = Mapping[Target | None, Sequence[Link]]

Outcome = Literal["agrees", "disagrees", "unverified"]
OUTCOMES: tuple[Outcome, ...] = ("agrees", "disagrees", "unverified")

_NOT_ASKED = unverified(Text("--no-resolve was given", "mit --no-resolve geprüft"))
_NO_TARGET = unverified(
    Text("no usable identifier", "weder URI noch Identifikationsnummer brauchbar")
)
_UNKNOWN = unverified(Text("vocabulary not in the registry", "Vokabular unbekannt"))


class TargetData(NamedTuple):
    """All that a check knows about the target vocabularies."""

    registry: Registry
    answers: Answers | None = None  # None with --no-resolve.
    # For each vocabulary that has a snapshot, and each text that differs from its target's label:
    # the concepts with a label like that text.
    similar: Mapping[str, Mapping[str, list[Concept]]] = {}
    # By a record's identity and the URI of a doubtful target: the alternatives.
    doubts: Mapping[tuple[str, str], list[ScoredCandidate]] = {}
    # By the URI of a target that several records link exactly.
    shared: Mapping[str, RecordsLinkingExactly] = {}
    # The snapshots that are too old to rely on, and those at odds with most links.
    outdated: frozenset[Origin] = frozenset()
    suspect: frozenset[Origin] = frozenset()

    def answer(self, target: Target | None) -> Answer:
        if not target or not target.vocabulary:
            return _UNKNOWN if target else _NO_TARGET
        return self.answers[target.uri] if self.answers else _NOT_ASKED

    def as_it_is_now(self, concept: Concept) -> Concept | None:
        """A concept that a search of the snapshots gave, unless a newer answer says it is gone."""
        answer = self.answers.by_uri.get(concept.uri) if self.answers else None
        if not answer or not answer.is_from_publisher:
            return concept
        return answer.concept if answer.concept and answer.concept.is_living else None

    def is_outdated(self, target: Target) -> bool:
        """Whether the answer about it is too old to give a fix."""
        answer = self.answer(target)
        if answer.is_from_publisher:
            return days_since(str(answer.as_of)) > MAX_DAYS
        return answer.origin in self.outdated

    def is_suspect(self, concept: Concept) -> bool:
        """Whether a concept comes from a snapshot that is at odds with most links."""
        return any(origin.gave(concept) for origin in self.suspect)


class FoundBy(Enum):
    """What leads from a link to a concept."""

    IDENTIFIER = auto()
    TEXT = auto()
    SUCCESSOR = auto()
    EVIDENCE = auto()  # From the record and its other links.


@dataclass(slots=True)
class PossibleTarget:
    """A concept that the link may mean."""

    target: Target
    found_by: FoundBy
    votes: int = 0
    concept: Concept | None = None  # None if it could not be verified.
    comparison: LabelComparison = comparison.NOT_COMPARED

    @property
    def fit(self) -> TextFit:
        return self.comparison.fit

    @property
    def label(self) -> str | None:
        """In the link's language."""
        return next(iter(self.comparison.labels), None)

    @property
    def distance(self) -> tuple[TextFit, int]:
        """From the link's text. Lower is closer."""
        return self.comparison.fit, self.comparison.letters


@dataclass(slots=True)
class Diagnosis:
    """What one link may mean."""

    record: Record
    link: Link
    siblings: Siblings
    registry: Registry
    cited: list[CitedConcept]
    answer: Answer  # About the target as recorded.
    linked: PossibleTarget | None  # That target, unless it is known not to be a living concept.
    fit: TextFit | None  # Of the text to that target, if there are both.
    possible: list[PossibleTarget]  # Best first.
    is_certain: bool  # That the first of them is meant or, with none, that none is in question.
    needs_confirming: bool  # It would be certain, if its snapshot could be relied on.
    # If the recorded target may be meant, but be wrong: the concepts with better evidence.
    better: Sequence[tuple[PossibleTarget, ScoredCandidate]]
    exactly_linking: (
        RecordsLinkingExactly | None
    )  # The records that link its target so, if several do.

    @property
    def alternatives(self) -> list[PossibleTarget]:
        return [each for each in self.possible if each is not self.linked]

    @property
    def may_mean_another(self) -> bool:
        """Whether the link may well mean something else than its recorded target."""
        return any(each.found_by is not FoundBy.SUCCESSOR for each in self.alternatives)

    @property
    def outcome(self) -> Outcome:
        """It is about the target as recorded, whatever was meant."""
        if self.answer.status == "unverified":
            return "unverified"
        linked = self.linked
        if not linked or not linked.concept or states_other_id(linked.concept, self.registry):
            return "disagrees"
        for cited in self.cited:  # A garbled $0 is a fault of the field, but cites no concept.
            if cited.target.id != linked.target.id:
                return "disagrees"
        if not self.link.label and not self.link.statement:
            return "unverified"
        return "agrees" if linked.fit is TextFit.AGREES else "disagrees"


def diagnose(record: Record, link: Link, siblings: Siblings, known: TargetData) -> Diagnosis:
    cited = cited_concepts(link, known.registry)
    possible, linked = [], None
    for each in cited:
        if option := _if_possible(link, each, known):
            possible.append(option)
            linked = option if option.target == link.target else linked
    better = []
    if linked and linked.concept:
        doubts = known.doubts.get((record.identity, linked.target.uri), ())
        living = ((concept, x) for x in doubts if (concept := known.as_it_is_now(x.concept)))
        better = [(_compared(link, c, FoundBy.EVIDENCE, known), x) for c, x in living]

    if len(cited) == 1 and linked and linked.fit is TextFit.AGREES:
        is_certain = True  # As with nearly every link, there is nothing to choose between.
    elif any(each.fit is TextFit.AGREES for each in possible):
        possible, is_certain = _by_text(link, siblings, possible)
        better = better if possible[0] is linked else []
    elif linked and not linked.concept:
        possible, is_certain = _by_identifiers(link, linked, possible, known.registry)
    elif linked:
        possible = _ranked(record, [*possible, *_similar(link, possible, known)])
        # A fix would make the text agree with a target that may be wrong.
        is_certain = not better and _text_is_wrong(record, link, siblings, linked, possible, known)
        if better:
            listed = {each.target for each in possible}
            further = [each for each, _ in better if each.target not in listed]
            possible = [*(each for each in possible if each is not linked), *further, linked]
        elif is_certain:
            possible = [linked]
    else:
        successors = _successors(link, known)
        possible = _ranked(record, [*possible, *_similar(link, possible, known, successors)])
        possible += successors
        is_identified = not link.field or link.field.uri or link.field.identifier
        is_certain = bool(is_identified) and not (cited or possible)

    needs_confirming = is_certain and _needs_confirming(link, cited, possible, known)
    return Diagnosis(
        record,
        link,
        siblings,
        known.registry,
        cited,
        known.answer(link.target),
        linked,
        linked.fit if linked and linked.concept and link.label else None,
        possible,
        is_certain and not needs_confirming,
        needs_confirming,
        better,
        known.shared.get(link.target.uri) if link.target else None,
    )


def _if_possible(link: Link, cited: CitedConcept, known: TargetData) -> PossibleTarget | None:
    target, votes, is_sound = cited
    answer = known.answer(target)
    if answer.status == "unverified" and is_sound:
        return PossibleTarget(target, FoundBy.IDENTIFIER, votes)
    if not (concept := answer.concept) or not concept.is_living:
        return None
    compared = compare(link, concept, known.registry[concept.vocabulary])
    return PossibleTarget(target, FoundBy.IDENTIFIER, votes, concept, compared)


def _compared(link: Link, concept: Concept, found_by: FoundBy, known: TargetData) -> PossibleTarget:
    compared = compare(link, concept, known.registry[concept.vocabulary])
    target = Target(concept.uri, concept.vocabulary, concept.id)
    return PossibleTarget(target, found_by, 0, concept, compared)


def _successors(link: Link, known: TargetData) -> list[PossibleTarget]:
    concept = known.answer(link.target).concept
    if not concept or not known.answers:
        return []
    return [
        _compared(link, successor, FoundBy.SUCCESSOR, known)
        if successor
        else PossibleTarget(target, FoundBy.SUCCESSOR)
        for target, successor in known.answers.living_successors(concept)
    ]


def _similar(
    link: Link,
    cited: list[PossibleTarget],
    known: TargetData,
    successors: Sequence[PossibleTarget] = (),
) -> Iterator[PossibleTarget]:
    """The further concepts with a label like the link's text."""
    listed = {each.target.uri for each in (*cited, *successors)}
    for code in dict.fromkeys([link.vocabulary, *(each.target.vocabulary for each in cited)]):
        similar = known.similar.get(str(code), {}).get(link.label, ())
        for concept in filter(None, map(known.as_it_is_now, similar)):
            option = _compared(link, concept, FoundBy.TEXT, known)
            if concept.uri not in listed and option.fit is not TextFit.NONE:
                yield option


def _ranked(record: Record, possible: list[PossibleTarget]) -> list[PossibleTarget]:
    """Best first. Of those found by the text alone, only a few of the closest are left."""
    ranked = sorted(possible, key=lambda x: (not _has_heading(x, record), x.distance, -x.votes))
    closest = min((each.distance for each in possible), default=None)
    by_text = [x for x in ranked if x.found_by is FoundBy.TEXT and x.distance == closest]
    return [x for x in ranked if x.found_by is not FoundBy.TEXT or x in by_text[:MAX_SIMILAR]]


def _has_heading(option: PossibleTarget, record: Record) -> bool:
    return bool(option.concept and comparison.shares_bare_name(record, option.concept))


def _by_text(
    link: Link, siblings: Siblings, cited: list[PossibleTarget]
) -> tuple[list[PossibleTarget], bool]:
    """The text agrees with a concept that the field cites. If with several, most votes win."""
    best = max((each for each in cited if each.fit is TextFit.AGREES), key=lambda each: each.votes)
    is_recorded = best.target == link.target

    def competes(other: PossibleTarget) -> bool:
        if other is best or other.votes < best.votes:
            return False
        if other.concept:
            return other.fit is TextFit.AGREES
        return other.votes > best.votes or not is_recorded  # The text might agree with it too.

    others = list(filter(competes, cited))
    would_repeat = not is_recorded and _another_link_has(best.target, link, siblings)
    return [best, *others], not (others or would_repeat)


def _by_identifiers(
    link: Link, linked: PossibleTarget, cited: list[PossibleTarget], registry: Registry
) -> tuple[list[PossibleTarget], bool]:
    """If the target is unverified, it is certain only if nothing in the field disputes its ID."""
    vocabulary, id = registry[str(linked.target.vocabulary)], str(linked.target.id)
    is_certain = all(x is linked or (x.target.id == id and x.votes < linked.votes) for x in cited)
    if field := link.field:
        is_certain &= resembles(field.identifier or id, id, vocabulary)
        is_certain &= linked.votes > votes_against(field, vocabulary, registry)
    return [linked] if is_certain else sorted(cited, key=lambda each: -each.votes), is_certain


def _text_is_wrong(
    record: Record,
    link: Link,
    siblings: Siblings,
    linked: PossibleTarget,
    possible: list[PossibleTarget],
    known: TargetData,
) -> bool:
    """Whether more than its identifiers shows that a target which does not agree was meant."""
    assert linked.concept
    has_name = comparison.shares_name(record, linked.concept)
    has_name &= not _another_link_has(linked.target, link, siblings)
    # A snapshot that lacks the target may lack the concept that has the text, too.
    similar = known.similar.get(linked.concept.vocabulary, {}).get(link.label, ())
    is_searched = any(c.uri == linked.target.uri and not known.is_suspect(c) for c in similar)
    if not comparison.may_replace(
        link.label, linked.comparison, record, has_name=has_name, is_searched=is_searched
    ):
        return False
    for other in (each for each in possible if each is not linked):
        if not other.concept and other.votes >= linked.votes:
            return False
        wins_tie = linked.fit is TextFit.VARIANT or (has_name and not _has_heading(other, record))
        if other.distance < linked.distance or (other.distance == linked.distance and not wins_tie):
            return False
    return True


def _another_link_has(target: Target, link: Link, siblings: Siblings) -> bool:
    return any(x is not link and x.language == link.language for x in siblings.get(target, ()))


def _needs_confirming(
    link: Link, cited: list[CitedConcept], possible: list[PossibleTarget], known: TargetData
) -> bool:
    """No fix rests on an outdated answer, and no new text comes from a suspect snapshot."""
    if not (known.outdated or (known.answers and known.answers.by_uri)):
        return False  # All rests on current snapshots, as it does in the first pass.
    if not possible or not (best := possible[0]).concept:
        return False
    if best.fit is not TextFit.AGREES:
        return known.is_outdated(best.target) or known.is_suspect(best.concept)
    if not any(known.is_outdated(each.target) for each in cited):
        return False
    # What would be certain with no answer at all does not rest on one.
    is_only_one = len(cited) == 1 and cited[0].is_sound and best.target == link.target
    return not (is_only_one and _by_identifiers(link, best, [best], known.registry)[1])
