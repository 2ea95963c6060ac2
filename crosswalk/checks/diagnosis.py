"""Which concept a link means, and how surely.

The witnesses are its URI, `$0` with `$S`, `$2`, its text, and the record's heading and variants.
URI and `$0` are often pasted together, so that they agree proves little.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from enum import Enum, auto
from typing import NamedTuple

from crosswalk.checks.comparison import (
    Comparison,
    Fit,
    compare,
    differs_in_number,
    keeps_qualifiers,
    language_of,
    may_be_typo,
)
from crosswalk.checks.witnesses import Named, dissent, named_concepts, resembles
from crosswalk.matching.weighing import Weighed
from crosswalk.model import PLACE, Link, Record, Target
from crosswalk.resolver.answers import Answers
from crosswalk.resolver.concept import Answer, Concept, unverified
from crosswalk.text.normalising import fold, without_qualifier
from crosswalk.text.wording import Text
from crosswalk.vocabularies.registry import Registry

MAX_NAMESAKES = 3

_NOT_ASKED = unverified(Text("--no-resolve was given", "mit --no-resolve geprüft"))
_NO_TARGET = unverified(Text("no usable identifier", "kein brauchbarer Identifier"))
_UNKNOWN = unverified(Text("vocabulary not in the registry", "Vokabular nicht in der Registry"))


class Knowledge(NamedTuple):
    """All that was found out for a run."""

    registry: Registry
    answers: Answers | None = None  # None with --no-resolve.
    # For each vocabulary that has a snapshot: the concepts with a label like each misfit text.
    namesakes: Mapping[str, Mapping[str, list[Concept]]] = {}
    # By a record's identity and the URI of a target for which nothing speaks: the rivals.
    doubts: Mapping[tuple[str, str], list[Weighed]] = {}
    # Snapshots, as answers name their source: too old to rely on, and at odds with most links.
    outdated: frozenset[str] = frozenset()
    suspect: frozenset[str] = frozenset()

    def answer(self, target: Target | None) -> Answer:
        if not target or not target.vocabulary:
            return _UNKNOWN if target else _NO_TARGET
        return self.answers[target.uri] if self.answers else _NOT_ASKED


class Lead(Enum):
    """What leads to a concept."""

    IDENTIFIER = auto()
    TEXT = auto()
    SUCCESSION = auto()
    EVIDENCE = auto()  # From the record and its other links.


class Reading(NamedTuple):
    """A concept that the link may mean."""

    target: Target
    lead: Lead
    concept: Concept | None  # None if it could not be verified.
    comparison: Comparison | None
    votes: int = 0

    @property
    def fit(self) -> Fit:
        return self.comparison.fit if self.comparison else Fit.NONE

    @property
    def label(self) -> str | None:
        """In the link's language."""
        return self.comparison.labels[0] if self.comparison and self.comparison.labels else None

    @property
    def closeness(self) -> tuple[Fit, int]:
        return self.fit, self.comparison.distance if self.comparison else 0


class Challenger(NamedTuple):
    """A concept for which there is evidence, where the recorded target has none."""

    reading: Reading
    weighed: Weighed


class Diagnosis(NamedTuple):
    record: Record
    link: Link
    siblings: Sequence[Link]  # All links of its GND concept, itself too.
    registry: Registry
    named: list[Named]
    answer: Answer  # About the target as recorded.
    own: Reading | None  # That target, unless it is known not to be a living concept.
    readings: list[Reading]  # Best first.
    is_certain: bool  # That the first reading is meant or, with none, that none is in question.
    challengers: Sequence[Challenger] = ()  # If the recorded target may be meant, but be wrong.
    needs_confirming: bool = False  # It would be certain, if its snapshot could be relied on.

    @property
    def fit(self) -> Fit | None:
        """Of the text to the recorded target, if there are both."""
        return self.own.fit if self.own and self.own.comparison and self.link.label else None

    @property
    def rivals(self) -> list[Reading]:
        return [reading for reading in self.readings if reading is not self.own]

    @property
    def is_displaced(self) -> bool:
        """Whether the link may well mean something else than its recorded target."""
        return any(rival.lead is not Lead.SUCCESSION for rival in self.rivals)


def diagnose(record: Record, link: Link, siblings: Sequence[Link], known: Knowledge) -> Diagnosis:
    named = named_concepts(link, known.registry)
    possible = [reading for each in named if (reading := _if_possible(link, each, known))]
    own = next((reading for reading in possible if reading.target == link.target), None)
    challengers = _challengers(record, link, known) if own and own.concept else []
    if any(reading.fit is Fit.AGREES for reading in possible):
        readings, is_certain = _by_text(link, siblings, possible)
        challengers = challengers if readings[0] is own else []
    elif own and not own.concept:
        readings, is_certain = _by_identifiers(link, own, possible, known.registry)
    elif own:
        readings = _ranked(record, [*possible, *_namesakes(link, possible, known)])
        is_certain = _is_shown(record, link, siblings, own, readings, known)
        if challengers:  # A fix would make the text agree with a target that may be wrong.
            readings, is_certain = _behind_challengers(own, readings, challengers), False
        elif is_certain:
            readings = [own]
    else:
        readings = _ranked(record, [*possible, *_namesakes(link, possible, known)])
        readings += _successors(link, known)
        is_identified = not link.field or link.field.uri or link.field.identifier
        is_certain = bool(is_identified) and not (named or readings)
    needs_confirming = is_certain and _needs_confirming(link, named, readings, known)
    return Diagnosis(
        record=record,
        link=link,
        siblings=siblings,
        registry=known.registry,
        named=named,
        answer=known.answer(link.target),
        own=own,
        readings=readings,
        is_certain=is_certain and not needs_confirming,
        challengers=challengers,
        needs_confirming=needs_confirming,
    )


def _needs_confirming(
    link: Link, named: list[Named], readings: list[Reading], known: Knowledge
) -> bool:
    """No fix rests on an outdated snapshot, and no new text comes from a suspect one."""
    if not readings or not (best := readings[0]).concept:
        return False
    if best.fit is not Fit.AGREES:
        return best.concept.source in known.outdated | known.suspect
    if known.outdated.isdisjoint(known.answer(each.target).source for each in named):
        return False
    _, is_undisputed = _by_identifiers(link, best, [best], known.registry)
    return not (
        is_undisputed and len(named) == 1 and named[0].is_sound and best.target == link.target
    )


def _challengers(record: Record, link: Link, known: Knowledge) -> list[Challenger]:
    rivals = known.doubts.get((record.identity, link.target.uri), []) if link.target else []
    return [
        Challenger(_reading(link, each.concept, Lead.EVIDENCE, known.registry), each)
        for each in rivals
    ]


def _behind_challengers(
    own: Reading, readings: list[Reading], challengers: list[Challenger]
) -> list[Reading]:
    listed = {reading.target for reading in readings}
    further = [each.reading for each in challengers if each.reading.target not in listed]
    return [*(reading for reading in readings if reading is not own), *further, own]


def _if_possible(link: Link, named: Named, known: Knowledge) -> Reading | None:
    answer = known.answer(named.target)
    if answer.status == "unverified" and named.is_sound:
        return Reading(named.target, Lead.IDENTIFIER, None, None, named.votes)
    if not answer.concept or not answer.concept.is_living:
        return None
    return _reading(link, answer.concept, Lead.IDENTIFIER, known.registry, named.votes)


def _reading(
    link: Link, concept: Concept, lead: Lead, registry: Registry, votes: int = 0
) -> Reading:
    comparison = compare(link, concept, registry[concept.vocabulary])
    target = Target(concept.uri, concept.vocabulary, concept.id)
    return Reading(target, lead, concept, comparison, votes)


def _by_text(
    link: Link, siblings: Sequence[Link], named: list[Reading]
) -> tuple[list[Reading], bool]:
    """The text agrees with a concept that the field names. If with several, most votes win."""
    best = max((each for each in named if each.fit is Fit.AGREES), key=lambda each: each.votes)
    is_recorded = best.target == link.target

    def is_rival(other: Reading) -> bool:
        if other is best or other.votes < best.votes:
            return False
        if other.concept:
            return other.fit is Fit.AGREES
        return other.votes > best.votes or not is_recorded  # The text might agree with it too.

    rivals = list(filter(is_rival, named))
    would_repeat = not is_recorded and _is_linked(best.target, link, siblings)
    return [best, *rivals], not (rivals or would_repeat)


def _is_linked(target: Target, link: Link, siblings: Sequence[Link]) -> bool:
    return any(
        other is not link and other.target == target and other.language == link.language
        for other in siblings
    )


def _by_identifiers(
    link: Link, own: Reading, named: list[Reading], registry: Registry
) -> tuple[list[Reading], bool]:
    """With no word on the target, only what goes with an undisputed ID is certain."""
    vocabulary, id = registry[str(own.target.vocabulary)], str(own.target.id)
    is_certain = all(r is own or (r.target.id == id and r.votes < own.votes) for r in named)
    if field := link.field:
        is_certain &= resembles(field.identifier or id, id, vocabulary)
        is_certain &= own.votes > dissent(field, vocabulary, registry)
    return [own] if is_certain else sorted(named, key=lambda each: -each.votes), is_certain


def _namesakes(link: Link, named: list[Reading], known: Knowledge) -> Iterator[Reading]:
    taken = {reading.target.uri for reading in (*named, *_successors(link, known))}
    for code in dict.fromkeys([link.vocabulary, *(each.target.vocabulary for each in named)]):
        for concept in known.namesakes.get(str(code), {}).get(link.label, ()):
            reading = _reading(link, concept, Lead.TEXT, known.registry)
            if concept.uri not in taken and reading.fit is not Fit.NONE:
                yield reading


def _ranked(record: Record, readings: list[Reading]) -> list[Reading]:
    """Best first. Of the namesakes, only a few are left, and none that another concept beats."""
    ranked = sorted(readings, key=lambda r: (not _is_heading(record, r), r.closeness, -r.votes))
    closest = min((reading.closeness for reading in readings), default=None)
    namesakes = [r for r in ranked if r.lead is Lead.TEXT and r.closeness == closest]
    return [r for r in ranked if r.lead is not Lead.TEXT or r in namesakes[:MAX_NAMESAKES]]


def _is_shown(
    record: Record,
    link: Link,
    siblings: Sequence[Link],
    own: Reading,
    readings: list[Reading],
    known: Knowledge,
) -> bool:
    """Whether more than its identifiers shows that a target which does not agree was meant."""
    is_heading = _has_name_of(record, own) and not _is_linked(own.target, link, siblings)
    if own.fit > Fit.VARIANT and not _may_replace_text(record, link, own, is_heading, known):
        return False
    for other in readings:
        if other is own:
            continue
        if not other.concept and other.votes >= own.votes:
            return False
        wins_tie = own.fit is Fit.VARIANT or (is_heading and not _is_heading(record, other))
        if other.closeness < own.closeness or (other.closeness == own.closeness and not wins_tie):
            return False
    return True


def _may_replace_text(
    record: Record, link: Link, own: Reading, is_heading: bool, known: Knowledge
) -> bool:
    """For a text that is none of the target's labels, and so may be another concept's."""
    assert own.comparison
    text, labels = link.label, own.comparison.labels
    code = str(own.target.vocabulary)
    language = language_of(link, known.registry[code]) or ""
    # A snapshot that lacks the target may lack the other concept too.
    alike = known.namesakes.get(code, {}).get(text, ())
    is_searched = any(c.uri == own.target.uri and c.source not in known.suspect for c in alike)
    is_plural = any(differs_in_number(text, label, language) for label in labels)
    if is_plural and record.type != PLACE and (is_searched or not _number_may_matter(record, text)):
        return True
    names = [record.heading or "", *record.variants]
    if text and fold(text) in map(fold, [*names, *map(without_qualifier, names)]):
        return False
    if not all(keeps_qualifiers(text, label) for label in labels):
        return False
    if own.fit is not Fit.NEAR:
        return is_heading
    return is_searched and (is_heading or any(may_be_typo(text, label) for label in labels))


def _number_may_matter(record: Record, text: str) -> bool:
    """Painting is not Paintings. And a heading has a qualifier because its word is ambiguous."""
    heading = record.heading or ""
    return text.endswith(("ing", "ings")) or heading != without_qualifier(heading)


def _has_name_of(record: Record, reading: Reading) -> bool:
    """Whether the record goes by a name of the concept. Two variants alone prove nothing."""
    if not reading.concept or not record.heading:
        return False
    preferred = {fold(label.text) for label in reading.concept.preferred}
    labels = preferred | {fold(label.text) for label in reading.concept.variants}
    return fold(record.heading) in labels or not preferred.isdisjoint(map(fold, record.variants))


def _is_heading(record: Record, reading: Reading) -> bool:
    """Or would, but for its qualifier. That orders candidates, and makes none certain."""
    preferred = reading.concept.preferred if reading.concept and record.heading else ()
    bare = (fold(without_qualifier(label.text)) for label in preferred)
    return fold(record.heading or "") in bare or _has_name_of(record, reading)


def _successors(link: Link, known: Knowledge) -> list[Reading]:
    concept = known.answer(link.target).concept
    if not concept or not known.answers:
        return []
    return [
        _reading(link, successor, Lead.SUCCESSION, known.registry)
        if successor
        else Reading(target, Lead.SUCCESSION, None, None)
        for target, successor in known.answers.living_successors(concept)
    ]
