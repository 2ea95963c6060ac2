"""The concordance family: rules about how links stand to each other."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from itertools import combinations

from crosswalk.checks.diagnosis import Diagnosis
from crosswalk.checks.rules.rule import (
    ERROR,
    INFO,
    WARNING,
    ConceptPair,
    Fault,
    FieldAspect,
    InvolvedLink,
    LinkKey,
    RuleFamily,
    field_docs,
)
from crosswalk.matching.scoring import maps_elsewhere
from crosswalk.matching.wider_targets import RecordsLinkingExactly, signs_of_wider_target
from crosswalk.model import (
    BROADER,
    CONCORDANCE,
    EXACT,
    FURTHER_MATCHES,
    INEXACT,
    OR,
    UNSPECIFIED,
    Link,
    Record,
)
from crosswalk.records.edit import Edit
from crosswalk.text.wording import Text

family = RuleFamily("concordance")

# More of the same would tell an editor nothing.
_MAX_LISTED = 20
_TRANSITIVE = Text(
    "SKOS Reference, S44 and S45: exactMatch is symmetric and transitive",
    "SKOS Reference, S44 und S45: exactMatch ist symmetrisch und transitiv",
)
_VARIANTS_UNKNOWN = Text(
    "The target was not looked up, and may have the heading as a variant.",
    "Das Ziel wurde nicht abgerufen; womöglich führt es die Benennung als abweichende.",
)


def _groups(
    pairs: Iterable[ConceptPair], key: Callable[[ConceptPair], Hashable]
) -> Iterable[list[ConceptPair]]:
    groups = defaultdict(list)
    for pair in pairs:
        groups[key(pair)].append(pair)
    return groups.values()


def _targets_by_vocabulary(pairs: list[ConceptPair], relation: str) -> Iterable[list[ConceptPair]]:
    """The first pair for each target that has this relation."""
    first: dict[str, ConceptPair] = {}
    for pair in pairs:
        if pair.link.relation == relation and pair.link.vocabulary:
            first.setdefault(pair.target, pair)
    return _groups(first.values(), lambda pair: pair.link.vocabulary) if first else ()


def _same_target(pairs: list[ConceptPair]) -> list[list[ConceptPair]]:
    if len({pair.target for pair in pairs}) == len(pairs):
        return []
    return [group for group in _groups(pairs, lambda pair: pair.target) if len(group) > 1]


def _between(
    message: Text,
    recorded: str,
    *pairs: ConceptPair,
    each_records: Callable[[Link], str | None] = lambda link: None,
) -> Fault:
    """A fault between the links of some pairs, reported at the first of them."""
    involved = tuple(InvolvedLink(x.key, x.record, x.link, each_records(x.link)) for x in pairs)
    first = involved[0]
    return Fault(message, recorded, involved=involved, field=first.link.field, link=first.key.link)


def _target_name(pair: ConceptPair) -> Text:
    id = (pair.link.target and pair.link.target.id) or pair.target
    if not pair.link.label:
        return Text.verbatim(id)
    return Text("“{label}” ({id})", "„{label}“ ({id})").format(label=pair.link.label, id=id)


def _record_name(record: Record) -> str:
    return " ".join(filter(None, (record.gnd, record.heading)))


@family.concept_rule(
    WARNING,
    german_title="Verlinkung doppelt",
    summary=Text("The same link is recorded twice.", "Dieselbe Verlinkung ist doppelt erfasst."),
    basis=field_docs("750, 751", "Inhalt"),
    concerns=FieldAspect.PAIRING,
)
def link_duplicate(pairs: list[ConceptPair]) -> Iterator[Fault]:
    for group in _same_target(pairs):
        blamed: set[LinkKey] = set()
        for first, second in combinations(group[:_MAX_LISTED], 2):
            # An old link has no code, and may stand beside the new one that replaces it.
            is_first_older = second.link.is_coded and not first.link.is_coded
            spare, kept = (first, second) if is_first_older else (second, first)
            if _repeats(spare, kept) and blamed.isdisjoint((spare.key, kept.key)):
                blamed.add(spare.key)
                yield _duplicate(spare, kept)


def _repeats(spare: ConceptPair, kept: ConceptPair) -> bool:
    """A link stands both in its concordance record and in the GND's, and once for each language."""
    one, other, is_concordance = spare.link, kept.link, spare.record.type == CONCORDANCE
    if is_concordance != (kept.record.type == CONCORDANCE):
        return False
    if one.is_coded and one.relation != other.relation:
        return False
    is_old = any(not (link.language or link.is_coded) for link in (one, other))
    return one.language == other.language or (is_old and not is_concordance)


def _duplicate(spare: ConceptPair, kept: ConceptPair) -> Fault:
    message = Text(
        "The link to {spare} repeats the one to {kept} in record {place}.",
        "Die Verlinkung zu {spare} wiederholt die zu {kept} im Datensatz {place}.",
    ).format(
        spare=_target_name(spare),
        kept=_target_name(kept),
        place=kept.record.ppn or kept.record.identity,
    )
    fault = _between(message, spare.link.label, spare, kept, each_records=lambda link: link.label)
    return fault._replace(deletes=True)


@family.concept_rule(
    ERROR,
    german_title="Beziehungscodes unvereinbar",
    summary=Text(
        "One pair of concepts has two different relation codes.",
        "Ein Begriffspaar hat zwei verschiedene Beziehungscodes.",
    ),
    basis=Text(
        "SKOS Reference, S27 and S46: exact, broad and related matches are disjoint",
        "SKOS Reference, S27 und S46: exactMatch, broadMatch und relatedMatch schließen sich aus",
    ),
    concerns=FieldAspect.RELATION,
)
def relation_clash(pairs: list[ConceptPair]) -> Iterator[Fault]:
    for group in _same_target([pair for pair in pairs if pair.link.is_coded]):
        codes = ", ".join(sorted({_code(pair.link) for pair in group}))
        distinct = {(pair.link.relation, not pair.link.statement): pair for pair in reversed(group)}
        ordered = sorted(distinct.values(), key=lambda pair: pair.key)
        if clash := next(
            (x for x in combinations(ordered, 2) if _clashes(x[0].link, x[1].link)), None
        ):
            first, other = clash
            message = Text(
                "{target} is linked with different codes: {codes}. Decide which holds.",
                "{target} ist mit verschiedenen Codes verlinkt: {codes}. Nur einer kann gelten.",
            )
            message = message.format(target=_target_name(other), codes=codes)
            further = (pair for pair in ordered if pair is not other and pair is not first)
            yield _between(message, codes, other, first, *further, each_records=_code)


def _code(link: Link) -> str:
    return link.statement.predicate.rpartition("#")[2] if link.statement else str(link.relation)


def _clashes(one: Link, other: Link) -> bool:
    """A field has one code. In SKOS, a pair may have several predicates if they can all be true."""
    if not (one.statement or other.statement):
        return one.relation != other.relation
    matches = {FURTHER_MATCHES.get(str(link.relation), link.relation) for link in (one, other)}
    return len(matches & {EXACT, *FURTHER_MATCHES.values()}) > 1


@family.target_rule(
    WARNING,
    german_title="Ziel mehrfach exakt verlinkt",
    summary=Text(
        "One target is exactly equivalent to two GND concepts.",
        "Ein Ziel ist zu zwei GND-Begriffen exakt äquivalent.",
    ),
    basis=_TRANSITIVE,
    concerns=FieldAspect.RELATION | FieldAspect.PAIRING,
)
def exact_shared(pairs: list[ConceptPair]) -> Iterator[Fault]:
    sharers = {pair.record.identity: pair for pair in pairs}
    if len(sharers) > 1:
        # By number, so that it stands at the same record whatever the input's order.
        last, *others = (sharers[identity] for identity in sorted(sharers, reverse=True))
        names = [_record_name(pair.record) for pair in (last, *others)[:_MAX_LISTED]]
        names += ["…"] if len(sharers) > _MAX_LISTED else []
        message = Text(
            "{target} is exactly equivalent to {count} records: {names}. At most one can be.",
            "{target} ist zu {count} Datensätzen exakt äquivalent: {names}. Höchstens einer "
            "trifft zu.",
        ).format(target=_target_name(last), count=len(sharers), names=", ".join(names))
        yield _between(message, last.link.label, last, *others)


@family.link_rule(
    WARNING,
    german_title="Ziel zu weit gefasst",
    summary=Text(
        "The link says exact, but the target looks wider than the record.",
        "Die Verlinkung ist als exakt codiert, aber das Ziel scheint weiter gefasst.",
    ),
    basis=field_docs("750, 751", "$4: GND-Code für Beziehungen"),
    concerns=FieldAspect.RELATION | FieldAspect.MEANING,
    explains=("exact-shared",),
    compares_records=True,
    only_if_exact=True,
)
def relation_doubtful(diagnosis: Diagnosis) -> Fault | None:
    record, link, linked = diagnosis.record, diagnosis.link, diagnosis.linked
    if link.relation != EXACT or not linked or record.heading == link.label:
        return None
    concept, is_sister = linked.concept, link.field and link.field.is_sister
    if is_sister or diagnosis.may_mean_another:
        return None
    if not concept and diagnosis.answer.host:  # The service that failed may know a variant.
        return None
    labels = (concept and concept.labels("de")) or [linked.label or link.label]
    linking = diagnosis.known.shared.get(linked.target.uri) or RecordsLinkingExactly({}, {})
    signs = signs_of_wider_target(record, list(filter(None, labels)), concept, linking)
    if not signs:
        return None
    message = Text(
        "The link says exact, but “{label}” looks wider than “{heading}”. Decide on the relation.",
        "Die Verlinkung ist als exakt codiert, aber „{label}“ scheint weiter gefasst als "
        "„{heading}“. Welche Beziehung gilt?",
    ).format(label=labels[0] or linked.target.id or linked.target.uri, heading=record.heading)
    codes = (BROADER, INEXACT) if record.type == CONCORDANCE else (INEXACT, UNSPECIFIED)
    weaker = tuple((Edit("4", code),) for code in codes)
    message = message.then(None if concept else _VARIANTS_UNKNOWN)
    return Fault(message, _code(link), candidate_edits=weaker, evidence=signs)


@family.concept_rule(
    WARNING,
    german_title="Mehrere exakte Ziele",
    summary=Text(
        "A concept is exactly equivalent to two targets in one vocabulary.",
        "Ein Begriff ist zu zwei Zielen in einem Vokabular exakt äquivalent.",
    ),
    basis=_TRANSITIVE,
    concerns=FieldAspect.RELATION | FieldAspect.PAIRING,
)
def exact_multiple(pairs: list[ConceptPair]) -> Iterator[Fault]:
    for *others, last in _targets_by_vocabulary(pairs, EXACT):
        if others:
            message = Text(
                "The concept is exactly equivalent both to {own} and to {others}, in one "
                "vocabulary. At most one can be.",
                "Der Begriff ist in einem Vokabular exakt äquivalent zu {own} und zu {others}. "
                "Höchstens eines trifft zu.",
            ).format(own=_target_name(last), others=Text.joined(map(_target_name, others)))
            yield _between(message, last.link.label, last, *others)


@family.concept_rule(
    WARNING,
    german_title="ODER mit nur einem Ziel",
    summary=Text(
        "An OR equivalence has only one target in its vocabulary.",
        "Eine ODER-Äquivalenz hat in ihrem Vokabular nur ein Ziel.",
    ),
    basis=field_docs("750, 751", "$4: GND-Code für Beziehungen"),
    concerns=FieldAspect.RELATION | FieldAspect.PAIRING,
)
def or_single(pairs: list[ConceptPair]) -> Iterator[Fault]:
    for only, *others in _targets_by_vocabulary(pairs, OR):
        if others:
            continue
        links = (*only.record.links, *(pair.link for pair in pairs))
        if not any(_is_partner(link, only.link) for link in links):
            message = Text(
                "ftao means one of several targets, but the input has no other in this vocabulary.",
                "ftao meint eines von mehreren Zielen; die Eingabe hat dort kein weiteres.",
            )
            yield _between(message, only.link.label, only)


def _is_partner(link: Link, of: Link) -> bool:
    """Whether an OR link into another vocabulary belongs with this one all the same.

    `$2lcsh` covers LC's names too. A URI that is broken, or leads elsewhere, is a fault of its own.
    """
    if link.relation != OR or not link.field:
        return False
    if not link.target:
        return True
    sources = {of.vocabulary, of.field and of.field.source} - {None}
    return link.vocabulary != of.vocabulary and not sources.isdisjoint(
        (link.field.source, link.vocabulary)
    )


@family.record_rule(
    INFO,
    german_title="Kombination ohne Mapping",
    summary=Text(
        "A concordance record combines several GND concepts, so no pairwise mapping is true.",
        "Ein Crosskonkordanz-Datensatz kombiniert mehrere GND-Begriffe; es entsteht kein Mapping.",
    ),
    basis=Text(
        "Concordance records with several 039A", "Crosskonkordanz-Datensätze mit mehreren 039A"
    ),
)
def compound_skipped(record: Record) -> Iterator[Fault]:
    if record.compound and record.links:
        message = Text(
            "The target equals the combination {numbers}, so no mapping is exported.",
            "Das Ziel entspricht der Kombination {numbers}; es wird kein Mapping exportiert.",
        ).format(numbers=" + ".join(record.compound))
        yield Fault(message, record.links[0].label, field=record.links[0].field)


@family.link_rule(
    WARNING,
    german_title="Herausgeber ordnet anders zu",
    summary=Text(
        "For ftae or ftaa, the target maps exactly to another GND concept and not to this one.",
        "Bei ftae oder ftaa verweist das Ziel exakt auf einen anderen GND-Begriff, nicht diesen.",
    ),
    basis=_TRANSITIVE,
    uses_snapshots=True,
    concerns=FieldAspect.MEANING,
    finds_alternative=True,
)
def backlink_conflict(diagnosis: Diagnosis) -> Fault | None:
    record, concept = diagnosis.record, diagnosis.linked and diagnosis.linked.concept
    # With ftai and ftao, the link itself says that the two are not the same.
    claims_the_same = diagnosis.link.relation in (EXACT, UNSPECIFIED)
    if not (concept and claims_the_same and maps_elsewhere(concept, record)):
        return None
    others = ", ".join(concept.gnd_matches)
    message = Text(
        "The publisher maps the target exactly to GND {others}, and not to {own}.",
        "Der Herausgeber ordnet das Ziel exakt GND {others} zu, nicht {own}.",
    )
    return Fault(message.format(others=others, own=record.gnd), record.gnd, others, facts=others)
