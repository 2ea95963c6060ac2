"""From inspected records and what was looked up to each record's findings and verdicts."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from crosswalk.checks.catalogue import FAMILIES, RULES
from crosswalk.checks.concepts import faults_between, pairs_by_concept
from crosswalk.checks.diagnosis import Diagnosis, Knowledge, diagnose
from crosswalk.checks.finding import Finding, Verdict
from crosswalk.checks.inspection import Inspected
from crosswalk.checks.repair import decide_deletion
from crosswalk.checks.reporting import Policy, Reported, Reporter
from crosswalk.checks.rule import Fault, LinkKey
from crosswalk.checks.verdicts import verdict
from crosswalk.text.wording import Text

_ON_LINKS = [rule for family in FAMILIES for rule in family.on_links]


class Result(NamedTuple):
    """What one record comes to."""

    verdicts: list[Verdict]
    reported: list[Reported]
    moot: list[Finding]  # Still true, but not worth saying while another fault stands.
    failures: list[tuple[str, Text]]  # Host and cause, for each link that a service let down.


class Examined(NamedTuple):
    diagnoses: list[Diagnosis]
    result: Result


class _Case(NamedTuple):
    """One record after its links were diagnosed."""

    faults: list[Fault]
    reporter: Reporter


def examine(inspected: list[Inspected], known: Knowledge, policy: Policy) -> list[Examined]:
    """A record's result holds if all that share a GND concept or a target with it are there."""
    concepts = pairs_by_concept(each.record for each in inspected)
    cases = []
    for record, faults in inspected:
        links = [pair.link for pair in concepts.get(record.identity, [])]
        diagnoses = [diagnose(record, link, links, known) for link in record.links]
        reporter = Reporter(record, diagnoses, known.registry, policy)
        cases.append(_Case([*faults, *_link_faults(diagnoses)], reporter))

    blamed: dict[int, list[Fault]] = defaultdict(list)
    moot: dict[int, list[Finding]] = defaultdict(list)
    for fault in faults_between(concepts.values()):
        number, link = fault.involves[0]
        placed = fault._replace(field=inspected[number].record.links[link].field, link=link)
        if fault.deletes:
            spare, kept = (cases[key.record].reporter.diagnoses[key.link] for key in fault.involves)
            placed = decide_deletion(placed, spare, kept)
        if _rests_on_a_doubt(fault, cases, policy):
            moot[number].append(cases[number].reporter.finding(placed))
        else:
            blamed[number].append(placed)
    return [
        _examined(reporter, [*faults, *blamed[number]], moot[number])
        for number, (faults, reporter) in enumerate(cases)
    ]


def _examined(reporter: Reporter, faults: list[Fault], moot: list[Finding]) -> Examined:
    diagnoses = reporter.diagnoses
    answers = [diagnosis.answer for diagnosis in diagnoses]
    failures = [(each.host, each.reason) for each in answers if each.host and each.reason]
    reported = reporter.report(faults) if faults else []
    return Examined(diagnoses, Result(list(map(verdict, diagnoses)), reported, moot, failures))


def _link_faults(diagnoses: list[Diagnosis]) -> Iterator[Fault]:
    for index, diagnosis in enumerate(diagnoses):
        for name, rule in _ON_LINKS:
            if fault := rule(diagnosis):
                yield fault._replace(rule=name, field=diagnosis.link.field, link=index)


def _rests_on_a_doubt(fault: Fault, cases: list[_Case], policy: Policy) -> bool:
    """Whether a fault between links would go with those that are reported as misdirected.

    An error is never left out for the sake of a warning.
    """

    def is_in_doubt(key: LinkKey) -> bool:
        faults, reporter = cases[key.record]
        rules = (f.rule for f in faults if f.link == key.link and RULES[f.rule].follows_target)
        ranks = [policy.rank(rule) for rule in rules if rule not in policy.ignored]
        is_as_grave = any(rank <= policy.rank(fault.rule) for rank in ranks)
        return reporter.diagnoses[key.link].is_displaced and is_as_grave

    doubts = sum(map(is_in_doubt, fault.involves))
    return doubts > 0 and len(fault.involves) - doubts < 2
