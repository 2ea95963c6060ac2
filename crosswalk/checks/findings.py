"""A record's faults as findings: merged, each with the repair of its field."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple

from crosswalk.checks.diagnosis import Diagnosis
from crosswalk.checks.faults import gravest, merged
from crosswalk.checks.fix_advice import SEE_OTHER, advice
from crosswalk.checks.fixes import Repair, RepairBuilder, who_may_edit
from crosswalk.checks.rules.catalogue import RULES, RuleSettings
from crosswalk.checks.rules.field import LINK_LEGACY, with_legacy_as_one
from crosswalk.checks.rules.rule import Fault
from crosswalk.model import CONCEPT_HEADINGS, CONCORDANCE, Record
from crosswalk.text.fingerprint import fingerprint
from crosswalk.text.wording import Text
from crosswalk.vocabularies.registry import Registry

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

    @property
    def message(self) -> str:
        return self.wording.en

    @property
    def evidence(self) -> tuple[str, ...]:
        return tuple(ground.en for ground in self.grounds)

    @property
    def fixes(self) -> tuple[str, ...]:
        return (self.fix,) if self.fix else self.fix_candidates

    def as_json(self, lang: str = "en") -> dict[str, Any]:
        return {key: _plain(value, lang) for key, value in zip(FINDING_KEYS, self, strict=True)}


_IN_ONE_LANGUAGE = {"wording": "message", "grounds": "evidence"}
FINDING_KEYS = tuple(_IN_ONE_LANGUAGE.get(key, key) for key in Finding._fields)


def _plain(value: object, lang: str) -> object:
    if isinstance(value, Text):
        return value.say(lang)
    return [_plain(item, lang) for item in value] if isinstance(value, tuple) else value


class ReportedFinding(NamedTuple):
    """A finding, and what a baseline needs to know besides."""

    finding: Finding
    parts: tuple[Finding, ...] = ()  # What would be reported if it were not merged into this.
    is_ignored: bool = False
    source: str | None = None  # If it is true of a whole source.

    @property
    def is_summary(self) -> bool:
        """Whether it says no more than its parts do."""
        return bool(self.source) or self.finding.rule == LINK_LEGACY.name


class FindingBuilder(NamedTuple):
    """Makes the findings of one record. `diagnoses` are those of its links."""

    record: Record
    diagnoses: list[Diagnosis]
    registry: Registry
    settings: RuleSettings

    def findings(self, faults: list[Fault]) -> list[ReportedFinding]:
        by_field: dict[Hashable, list[Fault]] = defaultdict(list)
        for fault in faults:
            place = fault.field and (fault.field.tag, *fault.field.subfields)
            by_field[place if fault.link is None else fault.link].append(fault)
        reported = [each for own in by_field.values() for each in self._of_field(own)]
        return _without_twins(reported) if self.record.type == CONCORDANCE else reported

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
        # What to decide about the target is said once, with the gravest fault that it bears on.
        main = gravest(fault for fault in faults if RULES[fault.rule].follows_target)
        for fault in faults:
            repair, message, shown = Repair(), fault.message, self._gravest_first(fault)
            if shown is not fault:
                message = shown.message.then(message)
            if repairs and not shown.source:
                repair = repairs.repair(fault)
                if diagnosis and fault is main and not (fault.deletes or fault.evidence):
                    message = message.then(advice(diagnosis))
                elif diagnosis and main and not diagnosis.is_certain and fault.is_mendable:
                    message = message.then(SEE_OTHER)
            yield self._reported(shown._replace(message=message.then(repair.advice)), repair)

    def _gravest_first(self, fault: Fault) -> Fault:
        """A merged finding takes rule and severity from its gravest part."""
        parts = () if fault.rule == LINK_LEGACY.name else fault.parts
        first = min((fault, *parts), key=lambda each: self.settings.rank(each.rule))
        if first is fault:
            return fault
        others = (fault._replace(parts=()), *(part for part in parts if part is not first))
        return first._replace(parts=(*first.parts, *others))

    def _reported(self, fault: Fault, repair: Repair) -> ReportedFinding:
        parts = tuple(map(self.plain_finding, fault.with_parts()[:-1]))
        finding = self.plain_finding(fault)._replace(
            fix=repair.fix,
            fix_candidates=repair.candidates,
            delete=repair.delete,
            fix_by=who_may_edit(self.record, fault.field) if fault.field and any(repair) else None,
            merged=tuple(dict.fromkeys(part.rule for part in parts)),
            grounds=tuple(said for each in fault.with_parts() for said in each.evidence),
            fingerprint=self._fingerprint(fault),
        )
        return ReportedFinding(finding, parts, source=fault.source)

    def _fingerprint(self, fault: Fault) -> str:
        """It changes with the field, and with what the target says if the finding rests on that."""
        if fault.source:
            return fingerprint(fault.rule, fault.source)
        facts = [fault.rule, self.record.name, fault.recorded]
        if field := fault.field:
            facts += [field.tag, field.text, field.language, field.script, field.uri]
            facts += [field.agency, field.identifier, field.source, field.code]
        elif fault.link is not None:
            link = self.record.links[fault.link]
            facts += [link.target.uri if link.target else None, link.relation]
        if fault.link is not None and RULES[fault.rule].family == "target":
            linked = self.diagnoses[fault.link].linked
            facts += linked.comparison.labels if linked and linked.concept else fault.successors
        # These parts can come and go while the field stays the same.
        loose = (part for part in fault.parts if RULES[part.rule].uses_target or part.involves)
        return fingerprint(*facts, *sorted(map(self._fingerprint, loose)))

    def plain_finding(self, fault: Fault) -> Finding:
        """With no repair."""
        record, field = self.record, fault.field
        link = None if fault.link is None else record.links[fault.link]
        answer = None
        if fault.link is not None and RULES[fault.rule].uses_target:
            answer = self.diagnoses[fault.link].answer
        claimed = field.source if field and field.tag not in CONCEPT_HEADINGS else None
        return Finding(
            rule=fault.rule,
            severity=self.settings.severities[fault.rule],
            wording=fault.message,
            gnd=record.gnd,
            ppn=record.ppn,
            heading=record.heading,
            field=field.tag.value if field else None,
            vocabulary=link.vocabulary if link else claimed and claimed.lower(),
            target=link.target.uri if link and link.target else None,
            recorded=fault.recorded,
            found=fault.found,
            successors=fault.successors,
            location=record.location,
            source=answer.source if answer else None,
            as_of=answer.as_of if answer else None,
        )


def _without_twins(reported: list[ReportedFinding]) -> list[ReportedFinding]:
    """A concordance record has its one link twice, in two languages."""
    first: dict[Hashable, ReportedFinding] = {}
    for index, each in enumerate(reported):
        finding = each.finding
        is_about_text = finding.rule.startswith(("label-", "language-", "script-"))
        key = finding.rule, finding.target, finding.fix, is_about_text and finding.recorded
        if each.source:
            first[index] = each
        elif twin := first.get(key):
            first[key] = twin._replace(parts=(*twin.parts, finding, *each.parts))
        else:
            first[key] = each
    return list(first.values())


def once_for_each_source(reported: list[ReportedFinding]) -> list[ReportedFinding]:
    """What is true of a whole source is said where it first occurs, with a count."""
    groups: dict[Hashable, list[ReportedFinding]] = defaultdict(list)
    for index, each in enumerate(reported):
        groups[(each.finding.rule, each.source) if each.source else index].append(each)
    return [_counted(group) if group[0].source else group[0] for group in groups.values()]


def _counted(group: list[ReportedFinding]) -> ReportedFinding:
    first, count = group[0].finding, len(group)
    fields = _COUNT.format(count=Text.of_number(count))
    parts = tuple(part for each in group for part in (each.finding, *each.parts))
    finding = first._replace(wording=first.wording.then(fields), occurrences=count)
    return group[0]._replace(finding=finding, parts=parts)
