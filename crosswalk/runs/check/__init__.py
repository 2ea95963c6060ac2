"""A check, in two passes.

Most links agree with their snapshot, so the `first_pass` finishes most records in the worker that
reads them. The `second_pass` takes those that need more: a publisher's answer, a search for other
concepts, or another record with the same GND concept or exact target.
"""

from __future__ import annotations

import logging
from collections.abc import Iterable

from crosswalk.checks.diagnosis import TargetData
from crosswalk.checks.results import Verdict, check_result
from crosswalk.checks.rules.catalogue import RuleSettings
from crosswalk.files.scratch import scratch_database
from crosswalk.records.reader import Reader
from crosswalk.report.baseline import Baseline, CheckCoverage
from crosswalk.report.decisions import Decisions
from crosswalk.report.findings_document import CheckContext, FetchFailure
from crosswalk.report.report import Report
from crosswalk.resolver.lookup import Resolver
from crosswalk.resolver.snapshots.age import OldSnapshot
from crosswalk.runs.check.database import CheckDatabase
from crosswalk.runs.check.first_pass import first_pass
from crosswalk.runs.check.second_pass import second_pass

log = logging.getLogger("crosswalk")


def check(
    reader: Reader,
    resolver: Resolver | None,
    settings: RuleSettings,
    baseline: Baseline | None,
    decisions: Decisions,
    *,
    is_audit: bool = False,
    fetch_failures: Iterable[FetchFailure] = (),
) -> Report:
    """With no resolver, the records are checked alone."""
    registry, wanted = reader.interpreter.registry, reader.interpreter
    old_snapshots = resolver.old_snapshots() if resolver else []
    outdated = frozenset(old.source for old in old_snapshots if not old.is_current)
    known = TargetData(registry, outdated=outdated)
    with scratch_database() as connection:
        database = CheckDatabase(connection, reader)
        in_baseline = baseline.records if baseline else frozenset()
        first = first_pass(reader, resolver, known, settings, in_baseline, database)
        about_dumps = second_pass(first, resolver, known, settings, database)
        undecided = check_result(database.results(), about_dumps, settings)
    result, comparison = undecided.without(decisions.dismisses), None
    findings = [each.finding for each in result.reported]
    if baseline:
        coverage = CheckCoverage(
            first.seen, settings.ignored, wanted.vocabularies, wanted.all_types
        )
        comparison = baseline.compare(result, coverage)
        findings = comparison.marked(findings if is_audit else comparison.new)
    return Report(
        findings=findings,
        verdicts=result.verdicts,
        tally=first.tally,
        interrupted=bool(resolver and resolver.interrupted),
        _context=CheckContext(
            inputs=[source.name for source in reader.sources],
            vocabulary_names={vocabulary.code: vocabulary.name for vocabulary in registry},
            ignored=result.ignored,
            services_failed=result.services_failed,
            comparison=comparison,
            decisions=decisions,
            dismissed=len(undecided.reported) - len(result.reported),
            old_snapshots=_warn_of_those_used(old_snapshots, result.verdicts),
            unconfirmed=resolver.unconfirmed if resolver else {},
            fetch_failures=list(fetch_failures),
            is_audit=is_audit,
        ),
    )


def _warn_of_those_used(old: list[OldSnapshot], verdicts: Iterable[Verdict]) -> list[OldSnapshot]:
    sources = {verdict.source for verdict in verdicts} if old else set()
    used = [each for each in old if each.source in sources]
    for each in used:
        if not each.is_current:
            log.warning("%s", each.note.en)
    return used
