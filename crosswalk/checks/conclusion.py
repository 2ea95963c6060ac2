"""From inspected records and what was looked up to all findings and verdicts of a run."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

from crosswalk.checks.catalogue import FAMILIES, RULES
from crosswalk.checks.concepts import faults_between, pairs_by_concept
from crosswalk.checks.diagnosis import Diagnosis, Knowledge, diagnose
from crosswalk.checks.finding import Finding, Verdict
from crosswalk.checks.inspection import Inspected
from crosswalk.checks.reporting import Policy, Reported, Reporter, once_for_each_source
from crosswalk.checks.rule import Fault, LinkKey
from crosswalk.checks.rules.target import TARGET_UNREACHABLE, target_unreachable
from crosswalk.checks.verdicts import verdict
from crosswalk.text.wording import Text

_ON_LINKS = [rule for family in FAMILIES for rule in family.on_links]


class Conclusion(NamedTuple):
    reported: list[Reported]  # In the order of the input.
    moot: list[Finding]  # Still true, but not worth saying while another fault stands.
    verdicts: list[Verdict]
    ignored: int
    services_failed: bool

    def without(self, is_dismissed: Callable[[str | None], bool]) -> Conclusion:
        """What an editor has dismissed is not reported, but is not mended either."""
        kept = [each for each in self.reported if not is_dismissed(each.finding.fingerprint)]
        gone = (each for each in self.reported if is_dismissed(each.finding.fingerprint))
        moot = [*self.moot, *(part for each in gone for part in (each.finding, *each.parts))]
        return self._replace(reported=kept, moot=moot)


class _Examined(NamedTuple):
    """One record after its links were diagnosed."""

    faults: list[Fault]
    reporter: Reporter


def conclude(inspected: list[Inspected], known: Knowledge, policy: Policy) -> Conclusion:
    records = [each.record for each in inspected]
    concepts = pairs_by_concept(records)
    between = list(faults_between(concepts.values()))
    involved = {key.record for fault in between for key in fault.involves}
    verdicts: list[Verdict] = []
    failures: Counter[tuple[str, Text]] = Counter()
    examined = {}
    for number, (record, faults) in enumerate(inspected):
        links = [pair.link for pair in concepts.get(record.identity, [])]
        diagnoses = [diagnose(record, link, links, known) for link in record.links]
        verdicts += map(verdict, diagnoses)
        answers = (diagnosis.answer for diagnosis in diagnoses)
        failures.update((each.host, each.reason) for each in answers if each.host and each.reason)
        if (faults := [*faults, *_link_faults(diagnoses)]) or number in involved:
            examined[number] = _Examined(
                faults, Reporter(record, diagnoses, known.registry, policy)
            )

    blamed: dict[int, list[Fault]] = defaultdict(list)
    moot = []
    for fault in between:
        key = fault.involves[0]
        placed = fault._replace(field=records[key.record].links[key.link].field, link=key.link)
        if _rests_on_a_doubt(fault, examined, policy):
            moot.append(examined[key.record].reporter.finding(placed))
        else:
            blamed[key.record].append(placed)

    reported = list(_failed_services(failures, policy))
    for number, (faults, reporter) in examined.items():
        reported += reporter.report([*faults, *blamed[number]])
    reported = once_for_each_source(reported)
    heeded = [each for each in reported if not each.is_ignored]
    moot += [
        part
        for each in reported
        if each.is_ignored
        for part in each.parts
        if part.rule != each.finding.rule
    ]
    return Conclusion(heeded, moot, verdicts, len(reported) - len(heeded), bool(failures))


def _link_faults(diagnoses: list[Diagnosis]) -> Iterator[Fault]:
    for index, diagnosis in enumerate(diagnoses):
        for name, rule in _ON_LINKS:
            if fault := rule(diagnosis):
                yield fault._replace(rule=name, field=diagnosis.link.field, link=index)


def _rests_on_a_doubt(fault: Fault, examined: dict[int, _Examined], policy: Policy) -> bool:
    """Whether a fault between links would go with those that are reported as misdirected."""

    def is_in_doubt(key: LinkKey) -> bool:
        faults, reporter = examined[key.record]
        rules = (f.rule for f in faults if f.link == key.link and RULES[f.rule].follows_target)
        return reporter.diagnoses[key.link].is_displaced and not policy.ignored.issuperset(rules)

    doubts = sum(map(is_in_doubt, fault.involves))
    return doubts > 0 and len(fault.involves) - doubts < 2


def _failed_services(failures: Counter[tuple[str, Text]], policy: Policy) -> Iterator[Reported]:
    rule = TARGET_UNREACHABLE.name
    for (host, cause), links in failures.items():
        finding = Finding(rule, policy.severities[rule], target_unreachable(host, cause, links))
        yield Reported(finding, is_ignored=rule in policy.ignored)
