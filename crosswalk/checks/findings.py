"""A record's faults as findings: merged, each with the repair of its field."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from typing import Any, NamedTuple

from crosswalk.checks.certainty import Certain, certainty
from crosswalk.checks.diagnosis import Diagnosis
from crosswalk.checks.editing_rights import EditingRights, editing_rights
from crosswalk.checks.faults import gravest, merged
from crosswalk.checks.finding_identity import (
    FindingIdentity,
    format_1_fingerprints,
    identity_of,
    joined,
    key_at,
)
from crosswalk.checks.fix_advice import ADVICE, SEE_OTHER, advice, not_confirmed
from crosswalk.checks.fixes import Repair, RepairBuilder
from crosswalk.checks.rules.catalogue import RULES, RuleSettings
from crosswalk.checks.rules.field import LINK_LEGACY, with_legacy_as_one
from crosswalk.checks.rules.rule import ConceptPair, Fault, FieldAspect
from crosswalk.matching.summaries import ComparedConcepts, ConceptSummary, record_summary
from crosswalk.model import CONCORDANCE, Location, Record
from crosswalk.text.wording import Text
from crosswalk.vocabularies.registry import Registry

_MAX_COMPARED = 5
_OF_ONE_LANGUAGE = FieldAspect.LABEL | FieldAspect.LANGUAGE | FieldAspect.SCRIPT
_COUNT = Text("Fields: {count}.", "Felder: {count}.")


class Finding(NamedTuple):
    """One fault. `fix` or `delete` is set if the repair is certain; else see `fix_candidates`."""

    rule: str
    severity: str
    wording: Text
    gnd: str | None = None
    ppn: str | None = None
    heading: str | None = None
    field: str | None = None
    vocabulary: str | None = None
    target: str | None = None
    recorded: str | None = None
    found: str | None = None
    successors: tuple[str, ...] = ()
    fix: str | None = None
    fix_candidates: tuple[str, ...] = ()
    fix_by: Text | None = None
    location: str | None = None
    source: str | None = None
    as_of: str | None = None
    delete: str | None = None
    merged: tuple[str, ...] = ()
    occurrences: int | None = None
    grounds: tuple[Text, ...] = ()
    fingerprint: str | None = None  # What a decision on it is stored under.
    is_new: bool | None = None  # Against the baseline, if there is one.
    first_seen: str | None = None  # The date of the run in which it was last new.
    is_unconfirmed: bool = False  # The publisher was to be asked, but an older answer had to do.
    records: tuple[str, ...] = ()  # All that take part, if it is between several.
    categories: tuple[str, ...] = ()  # Of its record.
    decisions: tuple[str, ...] = ()  # Several if editors disagree.

    @property
    def message(self) -> str:
        """What is wrong, in English."""
        return self.wording.en

    @property
    def evidence(self) -> tuple[str, ...]:
        """What speaks for an alternative target, in English."""
        return tuple(ground.en for ground in self.grounds)

    @property
    def fixes(self) -> tuple[str, ...]:
        """The certain fix, or else the candidates."""
        return (self.fix,) if self.fix else self.fix_candidates

    def as_json(self, lang: str = "en") -> dict[str, Any]:
        """Return the finding as the JSON report has it, with its texts in `lang`, "en" or "de"."""
        return {key: _plain(value, lang) for key, value in zip(FINDING_KEYS, self, strict=True)}


_IN_ONE_LANGUAGE = {"wording": "message", "grounds": "evidence"}
FINDING_KEYS = tuple(_IN_ONE_LANGUAGE.get(key, key) for key in Finding._fields)


def _plain(value: object, lang: str) -> object:
    if isinstance(value, Text):
        return value.say(lang)
    return [_plain(item, lang) for item in value] if isinstance(value, tuple) else value


class FindingDetails(NamedTuple):
    """What writers show of a finding beyond its public attributes."""

    concepts: ComparedConcepts = ComparedConcepts()
    rights: EditingRights | None = None  # For its field, also if it has no repair.
    location: Location | None = None


class ReportedFinding(NamedTuple):
    """A finding, and what baselines and decisions need to know besides."""

    finding: Finding
    identity: FindingIdentity = ()  # Empty if it is about the run, and so is always new.
    is_ignored: bool = False
    source: str | None = None  # If it is true of a whole source.
    format_1_fingerprints: Sequence[str] = ()
    has_graver_part: bool = False  # Than the fault that those name.
    recorded_uri: str | None = None  # If the record spells the target's URI in another way.
    rests_on: Sequence[str] = ()  # Further records without which it may go unnoticed.
    details: FindingDetails = FindingDetails()


class FindingBuilder(NamedTuple):
    """Makes the findings of one record. `diagnoses` are those of its links."""

    record: Record
    diagnoses: list[Diagnosis]
    pairs: list[ConceptPair]  # Of its GND concept, from all records.
    registry: Registry
    settings: RuleSettings
    summary: ConceptSummary  # Of the record. All its findings share it.

    def findings(self, faults: list[Fault]) -> list[ReportedFinding]:
        by_field: dict[Hashable, list[Fault]] = defaultdict(list)
        for fault in faults:
            place = fault.field and (fault.field.tag, *fault.field.subfields)
            by_field[place if fault.link is None else fault.link].append(fault)
        reported = [each for own in by_field.values() for each in self._of_field(own)]
        return _numbered(_without_twins(reported) if self.record.type == CONCORDANCE else reported)

    def _of_field(self, all_faults: list[Fault]) -> Iterator[ReportedFinding]:
        field, link = all_faults[0].field, all_faults[0].link
        diagnosis = None if link is None else self.diagnoses[link]
        faults, ignored = [], self.settings.ignored
        for fault in with_legacy_as_one(all_faults, diagnosis, self.settings.severities):
            rules = {part.rule for part in fault.parts}
            if fault.rule in ignored or (rules and rules <= ignored):
                yield self._reported(fault, Repair())._replace(is_ignored=True)
            else:
                faults.append(fault)
        faults = merged(faults, diagnosis)
        repairs = field and RepairBuilder(self.record, field, faults, diagnosis, self.registry)
        main = gravest(fault for fault in faults if RULES[fault.rule].follows_target)
        for fault in faults:
            repair, message, shown = Repair(), fault.message, self._gravest_first(fault)
            if shown is not fault:
                message = shown.message.then(message)
            if repairs and not shown.source:
                repair = repairs.repair(fault)
                message = message.then(_what_to_decide(fault, main, diagnosis, repair))
            yield self._reported(shown._replace(message=message), repair)._replace(
                format_1_fingerprints=format_1_fingerprints(fault, self.record, diagnosis),
                has_graver_part=shown is not fault,
            )

    def _gravest_first(self, fault: Fault) -> Fault:
        """A merged finding takes rule and severity from its gravest part."""
        parts = () if fault.rule == LINK_LEGACY.name else fault.parts
        first = min((fault, *parts), key=lambda each: self.settings.rank(each.rule))
        if first is fault:
            return fault
        others = (fault._replace(parts=()), *(part for part in parts if part is not first))
        return first._replace(parts=(*first.parts, *others))

    def _reported(self, fault: Fault, repair: Repair) -> ReportedFinding:
        record, field, faults = self.record, fault.field, fault.with_parts()
        diagnosis = None if fault.link is None else self.diagnoses[fault.link]
        place = key_at(fault.rule, record, field, diagnosis.link if diagnosis else None)
        answer = diagnosis.answer if diagnosis and RULES[fault.rule].uses_target else None
        caveat = None
        if diagnosis and diagnosis.answer.is_unconfirmed:
            uses_target = any(RULES[each.rule].uses_target for each in faults)
            caveat = not_confirmed(diagnosis.answer) if uses_target else None
        names = sorted(
            {str(involved_link.record.name) for each in faults for involved_link in each.involved}
        )
        cited = field or (diagnosis and diagnosis.link.statement)
        uri = cited.uri if cited else None
        rights = editing_rights(record, field) if field else None
        finding = Finding(
            rule=fault.rule,
            severity=self.settings.severities[fault.rule],
            wording=fault.message.then(caveat),
            gnd=record.gnd,
            ppn=record.ppn,
            heading=record.heading,
            field=place.field,
            vocabulary=place.vocabulary,
            target=place.target,
            recorded=fault.recorded,
            found=fault.found,
            successors=fault.successors,
            fix=repair.fix,
            fix_candidates=repair.candidates,
            fix_by=rights.who_and_why if rights and any(repair) else None,
            location=str(location := _location(record, diagnosis)),
            source=answer.source if answer else None,
            as_of=answer.as_of if answer else None,
            delete=repair.delete,
            merged=tuple(dict.fromkeys(part.rule for part in faults[:-1])),
            grounds=tuple(said for each in faults for said in each.evidence),
            is_unconfirmed=bool(caveat),
            records=tuple(names) if len(names) > 1 else (),
            categories=record.categories,
        )
        return ReportedFinding(
            finding,
            identity_of(fault, record, self.registry),
            source=fault.source,
            recorded_uri=uri if uri != place.target else None,
            rests_on=self._rests_on(fault, diagnosis),
            details=FindingDetails(
                _compared_concepts(record, self.summary, diagnosis, faults), rights, location
            ),
        )

    def _rests_on(self, fault: Fault, diagnosis: Diagnosis | None) -> list[str]:
        """The records that a run must read again to tell whether a fault is still there."""
        records = [self.record] if fault.source else []
        if diagnosis and any(RULES[each.rule].compares_records for each in fault.with_parts()):
            records += [pair.record for pair in self.pairs]
            target = diagnosis.link.target
            if linking := target and diagnosis.known.shared.get(target.uri):
                records += [*linking.by_number.values(), *linking.by_heading.values()]
        return [str(x.ppn if x.type == CONCORDANCE and x.ppn else x.name) for x in records]


def _what_to_decide(
    fault: Fault, main: Fault | None, diagnosis: Diagnosis | None, repair: Repair
) -> Text | None:
    """The advice for one fault. That about the link's target is given once, with the `main` one."""
    is_link_certain = isinstance(certainty(diagnosis), Certain)
    about_repair = ADVICE[repair.reason] if repair.reason and is_link_certain else None
    if diagnosis and fault is main and not (fault.deletes or fault.evidence):
        about_link = advice(diagnosis)
        return about_link.then(about_repair) if about_link else about_repair
    return SEE_OTHER if main and fault.is_mendable and not is_link_certain else about_repair


def _compared_concepts(
    record: Record, summary: ConceptSummary, diagnosis: Diagnosis | None, faults: list[Fault]
) -> ComparedConcepts:
    involved = [involved_link for fault in faults for involved_link in fault.involved]
    records = {each.identity: each for each in (record, *(x.record for x in involved))}
    targets = [involved_link.link.target for involved_link in involved]
    if diagnosis:
        options = (*diagnosis.possible, *(option for option, _ in diagnosis.better))
        targets = [diagnosis.link.target, *targets, *(option.target for option in options)]
    return ComparedConcepts(
        [summary, *map(record_summary, list(records.values())[1:_MAX_COMPARED])],
        list(dict.fromkeys(target.uri for target in targets if target))[:_MAX_COMPARED],
    )


def _location(record: Record, diagnosis: Diagnosis | None) -> Location:
    """Where a finding is. In linked data, that is its link's own line, not its concept's first."""
    if diagnosis and (statement := diagnosis.link.statement) and statement.line:
        return record.location._replace(line=statement.line)
    return record.location


def _without_twins(reported: list[ReportedFinding]) -> list[ReportedFinding]:
    """A concordance record has its one link twice, in two languages."""
    groups: dict[Hashable, list[ReportedFinding]] = defaultdict(list)
    for index, each in enumerate(reported):
        finding = each.finding
        is_about_text = bool(RULES[finding.rule].concerns & _OF_ONE_LANGUAGE)
        key = finding.rule, finding.target, finding.fix, is_about_text and finding.recorded
        groups[index if each.source else key].append(each)
    return list(map(_as_one, groups.values()))


def _as_one(group: list[ReportedFinding]) -> ReportedFinding:
    return group[0]._replace(
        identity=joined(each.identity for each in group),
        rests_on=[name for each in group for name in each.rests_on],
        format_1_fingerprints=list({x for each in group for x in each.format_1_fingerprints}),
    )


def _numbered(reported: list[ReportedFinding]) -> list[ReportedFinding]:
    """A further field with the very same faults is a further finding."""
    seen: Counter[Hashable] = Counter()
    for index, each in enumerate(reported):
        if not each.source:
            if repeat := seen[keys := frozenset(each.identity)]:
                identity = tuple(key._replace(repeat=repeat) for key in each.identity)
                reported[index] = each._replace(identity=identity)
            seen[keys] += 1
    return reported


def each_once(reported: list[ReportedFinding]) -> list[ReportedFinding]:
    """Copies of a record give one finding. So does what is true of a whole source, with a count."""
    groups: dict[Hashable, list[ReportedFinding]] = defaultdict(list)
    for each in reported:
        key = (each.finding.rule, each.source) if each.source else frozenset(each.identity)
        groups[key].append(each)
    return [_counted(group) if group[0].source else group[0] for group in groups.values()]


def _counted(group: list[ReportedFinding]) -> ReportedFinding:
    first, count = group[0].finding, len(group)
    fields = _COUNT.format(count=Text.of_number(count))
    finding = first._replace(wording=first.wording.then(fields), occurrences=count)
    return _as_one(group)._replace(finding=finding)
