"""A check, in two passes.

Most links agree with their snapshot, and the worker that reads them settles them. A record is
looked at again only if it needs more: a publisher's word, a search for namesakes or rivals, or
another record with the same GND concept or target.
"""

from __future__ import annotations

import logging
from collections.abc import Iterable
from typing import NamedTuple

from crosswalk.checks.conclusion import Conclusion, conclude
from crosswalk.checks.diagnosis import Knowledge
from crosswalk.checks.finding import Finding, Verdict
from crosswalk.checks.inspection import NEED
from crosswalk.checks.questions import Questions
from crosswalk.checks.reporting import Policy
from crosswalk.checks.rules.target import DUMP_SUSPECT
from crosswalk.checks.suspect_dumps import DumpAgreement
from crosswalk.display.progress import progress_bars
from crosswalk.files.scratch import scratch_database
from crosswalk.matching.doubts import doubts
from crosswalk.model import Target
from crosswalk.records.reader import Reader
from crosswalk.records.tally import Tally
from crosswalk.report.baseline import Baseline, Coverage
from crosswalk.report.contents import Run, Setback
from crosswalk.report.decisions import Decisions
from crosswalk.report.report import Report
from crosswalk.resolver.age import OldSnapshot
from crosswalk.resolver.lookup import Resolver
from crosswalk.runs.examiner import Examiner
from crosswalk.runs.ledger import Ledger

log = logging.getLogger("crosswalk")


class _FirstPass(NamedTuple):
    tally: Tally
    open_targets: set[Target]
    suspected: set[str]
    seen: set[str]
    agreement: DumpAgreement


def check(
    reader: Reader,
    resolver: Resolver | None,
    policy: Policy,
    baseline: Baseline | None,
    decisions: Decisions,
    *,
    is_audit: bool = False,
    setbacks: Iterable[Setback] = (),
) -> Report:
    registry = reader.interpreter.registry
    old_snapshots = resolver.old_snapshots() if resolver else []
    outdated = frozenset(old.source for old in old_snapshots if not old.is_current)
    examiner = Examiner(
        known=Knowledge(registry, outdated=outdated),
        policy=policy,
        shelf=resolver.shelf() if resolver else None,
        out_of_reach=resolver.out_of_reach() if resolver else frozenset(v.code for v in registry),
        watched=baseline.records if baseline else frozenset(),
    )
    undecided, first = _conclude(reader, resolver, examiner)
    result, delta = undecided.without(decisions.dismisses), None
    if baseline:
        wanted = reader.interpreter
        coverage = Coverage(first.seen, policy.ignored, wanted.vocabularies, wanted.all_types)
        delta = baseline.compare(result, coverage)
    findings = [each.finding for each in result.reported]
    if delta:
        findings = delta.marked(findings if is_audit else delta.new)
    return Report(
        findings=findings,
        verdicts=result.verdicts,
        tally=first.tally,
        interrupted=bool(resolver and resolver.interrupted),
        _run=Run(
            inputs=[source.name for source in reader.sources],
            vocabulary_names={vocabulary.code: vocabulary.name for vocabulary in registry},
            ignored=result.ignored,
            services_failed=result.services_failed,
            delta=delta,
            decisions=decisions,
            dismissed=len(undecided.reported) - len(result.reported),
            old_snapshots=_in_use(old_snapshots, result.verdicts),
            unconfirmed=resolver.unconfirmed if resolver else {},
            setbacks=list(setbacks),
            is_audit=is_audit,
        ),
    )


def _in_use(all_old: list[OldSnapshot], verdicts: Iterable[Verdict]) -> list[OldSnapshot]:
    """Those that a verdict rests on."""
    sources = {verdict.source for verdict in verdicts} if all_old else set()
    used = [old for old in all_old if old.source in sources]
    for old in used:
        if not old.is_current:
            log.warning("%s", old.note.en)
    return used


def _conclude(
    reader: Reader, resolver: Resolver | None, examiner: Examiner
) -> tuple[Conclusion, _FirstPass]:
    with scratch_database() as database:
        ledger = Ledger(database)
        first = _first_pass(reader, examiner, ledger)
        groups = ledger.open_groups()
        about_dumps: list[Finding] = []
        if resolver:
            known, about_dumps = _look_up(ledger, groups, first, resolver, examiner)
            examiner = examiner._replace(known=known)
        for pile in ledger.piles(groups):  # Workers would each come to hold all that is known.
            ledger.settle(examiner.look_again(pile))
        return conclude(ledger.results(), about_dumps, examiner.policy), first


def _first_pass(reader: Reader, examiner: Examiner, ledger: Ledger) -> _FirstPass:
    first, total = _FirstPass(Tally(), set(), set(), set(), DumpAgreement()), Tally()
    reader.fetch()  # That may show bars of its own.
    with progress_bars() as show:
        for look, tally in reader.map(examiner.look_first, NEED):
            ledger.add(look.entries)
            first.open_targets.update(look.open_targets)
            first.suspected.update(look.suspected)
            first.seen.update(look.seen)
            first.agreement.add(look.agreement)
            total += tally
            show("checking records", total.records, None)
    return first._replace(tally=total)


def _look_up(
    ledger: Ledger,
    groups: list[list[int]],
    first: _FirstPass,
    resolver: Resolver,
    examiner: Examiner,
) -> tuple[Knowledge, list[Finding]]:
    shelf, known = resolver.shelf(), examiner.known
    questions, rivals = Questions(first.open_targets, known), {}
    for pile in ledger.piles(groups):
        records = [each.record for each in pile.inspected]
        questions.add(link for record in records for link in record.links)
        for doubt in doubts(records, first.suspected, shelf, taken=ledger):
            rivals[doubt.record, doubt.target] = doubt.rivals
    known = known._replace(answers=resolver.look_up(questions.targets, questions.is_expected))

    def is_confirmed(target: Target) -> bool:
        answer = known.answer(target)
        is_live = answer.source not in (None, resolver.origin(str(target.vocabulary)).source)
        return is_live and not (answer.concept and questions.is_expected(answer.concept))

    severity = examiner.policy.severities[DUMP_SUSPECT.name]
    about_dumps = list(first.agreement.findings(is_confirmed, known.registry, severity))
    return known._replace(
        namesakes=resolver.namesakes(questions.misfits(known)),
        doubts=rivals,
        suspect=frozenset(str(finding.source) for finding in about_dumps),
    ), about_dumps
