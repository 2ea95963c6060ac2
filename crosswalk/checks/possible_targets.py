"""Finds the concepts that a link may mean, and ranks them.

The evidence is its URI, `$0` with `$S`, `$2`, its text, and the record's heading and variants.
URI and `$0` are often pasted together, so that they agree proves little.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from crosswalk.checks.certainty import doubt_about_target
from crosswalk.checks.cited_concepts import CitedConcept, cited_concepts
from crosswalk.checks.comparison import TextFit, compare
from crosswalk.checks.diagnosis import Diagnosis, FoundBy, PossibleTarget, Siblings
from crosswalk.checks.target_data import TargetData
from crosswalk.model import Link, Record, Target
from crosswalk.resolver.concept import Concept

MAX_SIMILAR = 3


def diagnose(record: Record, link: Link, siblings: Siblings, known: TargetData) -> Diagnosis:
    """Collect what is known about a link. If its recorded target is meant, no other is listed."""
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
        pass  # As with nearly every link, there is nothing to choose between.
    elif any(each.fit is TextFit.AGREES for each in possible):
        possible = _fitting_the_text(link, possible)
        better = better if possible[0] is linked else []
    elif linked and not linked.concept:
        possible.sort(key=lambda each: -each.votes)
    elif linked:
        possible = _ranked(record, [*possible, *_similar(link, possible, known)])
        if better:
            possible = _with_evidence_first(possible, [each for each, _ in better], linked, record)
    else:
        successors = _successors(link, known)
        possible = _ranked(record, [*possible, *_similar(link, possible, known, successors)])
        possible += successors

    fit = linked.fit if linked and linked.concept and link.label else None
    answer = known.answer(link.target)
    diagnosis = Diagnosis(
        record, link, siblings, known, cited, answer, linked, fit, possible, better
    )
    if linked and len(possible) > 1 and not doubt_about_target(diagnosis):
        diagnosis.possible = [linked]
    return diagnosis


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
    # Near texts are searched for only to tell a typo, which needs a cited concept.
    worst = TextFit.NEAR_VARIANT if any(each.concept for each in cited) else TextFit.VARIANT
    for code in dict.fromkeys([link.vocabulary, *(each.target.vocabulary for each in cited)]):
        similar = known.similar.get(str(code), {}).get(link.label, ())
        for concept in filter(None, map(known.as_it_is_now, similar)):
            option = _compared(link, concept, FoundBy.TEXT, known)
            if concept.uri not in listed and option.fit <= worst:
                yield option


def _ranked(record: Record, possible: list[PossibleTarget]) -> list[PossibleTarget]:
    """Rank the possible targets, best first. Keep only the closest of those found by text alone."""
    ranked = sorted(
        possible,
        key=lambda x: (not x.is_called_like(record), _is_lookalike(x), x.distance, -x.votes),
    )
    closest = min((each.distance for each in possible), default=None)
    by_text = [x for x in ranked if x.found_by is FoundBy.TEXT and x.distance == closest]
    return [x for x in ranked if x.found_by is not FoundBy.TEXT or x in by_text[:MAX_SIMILAR]]


def _is_lookalike(option: PossibleTarget) -> bool:
    """Whether a concept is listed only for being a letter or two from the text, as Slavs is."""
    return option.found_by is FoundBy.TEXT and option.fit >= TextFit.NEAR


def _with_evidence_first(
    ranked: list[PossibleTarget],
    better: list[PossibleTarget],
    linked: PossibleTarget,
    record: Record,
) -> list[PossibleTarget]:
    """Put a recorded target that has no evidence behind all concepts but mere lookalikes."""
    listed, supported = ({each.target for each in some} for some in (ranked, better))
    others = [each for each in ranked if each is not linked]
    others += [each for each in better if each.target not in listed]
    last = [
        each
        for each in others
        if _is_lookalike(each) and each.target not in supported and not each.is_called_like(record)
    ]
    return [*(each for each in others if each not in last), linked, *last]


def _fitting_the_text(link: Link, cited: list[PossibleTarget]) -> list[PossibleTarget]:
    """The cited concept with the link's text and the most votes, and then those that rival it."""
    best = max((each for each in cited if each.fit is TextFit.AGREES), key=lambda each: each.votes)

    def competes(other: PossibleTarget) -> bool:
        if other is best or other.votes < best.votes:
            return False
        if other.concept:
            return other.fit is TextFit.AGREES
        # The text might agree with an unverified concept too.
        return other.votes > best.votes or best.target != link.target

    return [best, *filter(competes, cited)]
