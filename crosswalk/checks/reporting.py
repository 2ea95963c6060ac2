"""A record's faults as findings: merged, each with the repair of its field."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator
from typing import NamedTuple

from crosswalk.checks.advice import SEE_OTHER, advice
from crosswalk.checks.catalogue import RULES
from crosswalk.checks.diagnosis import Diagnosis
from crosswalk.checks.finding import Finding
from crosswalk.checks.merging import gravest, merged
from crosswalk.checks.repair import Repair, Workbench, entitled
from crosswalk.checks.rule import SEVERITIES, Fault
from crosswalk.checks.rules.field import LINK_LEGACY, with_legacy_as_one
from crosswalk.model import CONCEPT_HEADINGS, CONCORDANCE, Record
from crosswalk.text.fingerprint import fingerprint
from crosswalk.text.wording import Text
from crosswalk.vocabularies.registry import Registry

_COUNT = Text("Fields: {count}.", "Felder: {count}.")


class Policy(NamedTuple):
    severities: dict[str, str]
    ignored: set[str]

    def rank(self, rule: str) -> int:
        """The gravest is lowest."""
        return SEVERITIES.index(self.severities[rule])


class Reported(NamedTuple):
    """A finding, and what a baseline needs to know besides."""

    finding: Finding
    parts: tuple[Finding, ...] = ()  # What would be reported if it were not merged into this.
    is_ignored: bool = False
    source: str | None = None  # If it is true of a whole source.

    @property
    def is_summary(self) -> bool:
        """Whether it says no more than its parts do."""
        return bool(self.source) or self.finding.rule == LINK_LEGACY.name


class Reporter(NamedTuple):
    """For one record. `diagnoses` are those of its links."""

    record: Record
    diagnoses: list[Diagnosis]
    registry: Registry
    policy: Policy

    def report(self, faults: list[Fault]) -> list[Reported]:
        by_field: dict[Hashable, list[Fault]] = defaultdict(list)
        for fault in faults:
            place = fault.field and (fault.field.tag, *fault.field.subfields)
            by_field[place if fault.link is None else fault.link].append(fault)
        reported = [each for own in by_field.values() for each in self._of_field(own)]
        return _without_twins(reported) if self.record.type == CONCORDANCE else reported

    def _of_field(self, faults: list[Fault]) -> Iterator[Reported]:
        field, link = faults[0].field, faults[0].link
        diagnosis = None if link is None else self.diagnoses[link]
        heeded = []
        for fault in with_legacy_as_one(faults, diagnosis, self.policy.severities):
            rules = {part.rule for part in fault.parts}
            if fault.rule in self.policy.ignored or (rules and rules <= self.policy.ignored):
                yield self._reported(fault)._replace(is_ignored=True)
            else:
                heeded.append(fault)
        heeded = merged(heeded, diagnosis)
        lead = gravest(fault for fault in heeded if RULES[fault.rule].follows_target)
        for fault in heeded:
            repair, message, shown = Repair(), fault.message, self._gravest_first(fault)
            if shown is not fault:
                message = shown.message.then(message)
            if field and not shown.source:
                repair = Workbench(self.record, field, heeded, diagnosis, self.registry).repair(
                    fault
                )
                if diagnosis and fault is lead and not (fault.deletes or fault.evidence):
                    message = message.then(advice(diagnosis))
                elif diagnosis and lead and not diagnosis.is_certain and fault.is_mendable:
                    message = message.then(SEE_OTHER)
            yield self._reported(shown._replace(message=message.then(repair.advice)), repair)

    def _gravest_first(self, fault: Fault) -> Fault:
        """A merged finding takes rule and severity from its gravest part."""
        parts = () if fault.rule == LINK_LEGACY.name else fault.parts
        first = min((fault, *parts), key=lambda each: self.policy.rank(each.rule))
        if first is fault:
            return fault
        others = (fault._replace(parts=()), *(part for part in parts if part is not first))
        return first._replace(parts=(*first.parts, *others))

    def _reported(self, fault: Fault, repair: Repair = Repair()) -> Reported:  # noqa: B008
        parts = tuple(map(self.finding, fault.with_parts()[:-1]))
        finding = self.finding(fault)._replace(
            fix=repair.fix,
            fix_candidates=repair.candidates,
            delete=repair.delete,
            fix_by=entitled(self.record, fault.field) if fault.field and any(repair) else None,
            merged=tuple(dict.fromkeys(part.rule for part in parts)),
            grounds=tuple(said for each in fault.with_parts() for said in each.evidence),
            fingerprint=self._fingerprint(fault),
        )
        return Reported(finding, parts, source=fault.source)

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
            own = self.diagnoses[fault.link].own
            facts += own.comparison.labels if own and own.comparison else fault.successors
        # These parts can come and go while the field stays the same.
        loose = (part for part in fault.parts if RULES[part.rule].uses_target or part.involves)
        return fingerprint(*facts, *sorted(map(self._fingerprint, loose)))

    def finding(self, fault: Fault) -> Finding:
        """With no repair."""
        record, field = self.record, fault.field
        link = None if fault.link is None else record.links[fault.link]
        answer = None
        if fault.link is not None and RULES[fault.rule].uses_target:
            answer = self.diagnoses[fault.link].answer
        claimed = field.source if field and field.tag not in CONCEPT_HEADINGS else None
        return Finding(
            rule=fault.rule,
            severity=self.policy.severities[fault.rule],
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


def _without_twins(reported: list[Reported]) -> list[Reported]:
    """A concordance record has its one link twice, in two languages."""
    first: dict[Hashable, Reported] = {}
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


def once_for_each_source(reported: list[Reported]) -> list[Reported]:
    """What is true of a whole source is said where it first occurs, with a count."""
    groups: dict[Hashable, list[Reported]] = defaultdict(list)
    for index, each in enumerate(reported):
        groups[(each.finding.rule, each.source) if each.source else index].append(each)
    return [_counted(group) if group[0].source else group[0] for group in groups.values()]


def _counted(group: list[Reported]) -> Reported:
    first, count = group[0].finding, len(group)
    fields = _COUNT.format(count=Text.of_number(count))
    parts = tuple(part for each in group for part in (each.finding, *each.parts))
    finding = first._replace(wording=first.wording.then(fields), occurrences=count)
    return group[0]._replace(finding=finding, parts=parts)
