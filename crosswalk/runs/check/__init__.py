"""A check, in two passes.

Most links agree with their snapshot, so the `first_pass` finishes most records in the worker that
reads them. The `second_pass` takes those that need more: a publisher's answer, a search for other
concepts, or another record with the same GND concept or exact target.
"""

from __future__ import annotations

import logging
from collections.abc import Iterable

from crosswalk.checks.results import Verdict, check_result
from crosswalk.checks.rules.catalogue import RuleSettings
from crosswalk.checks.target_data import TargetData
from crosswalk.files.scratch import scratch_database
from crosswalk.matching.summaries import target_summaries
from crosswalk.records.gnd import dumps_in
from crosswalk.records.reader import Reader
from crosswalk.report.baseline import Baseline
from crosswalk.report.baseline_comparison import BaselineComparisonBuilder
from crosswalk.report.check_coverage import CheckCoverage
from crosswalk.report.decisions import Decisions
from crosswalk.report.model import (
    CHECK_POLICY,
    BaselineCounts,
    FetchFailure,
    ReportDetails,
    ReportPolicy,
)
from crosswalk.report.report import Report
from crosswalk.resolver.lookup import Resolver
from crosswalk.resolver.snapshots.age import OldSnapshot
from crosswalk.runs.check.database import CheckDatabase
from crosswalk.runs.check.first_pass import FirstPassResult, first_pass
from crosswalk.runs.check.second_pass import second_pass
from crosswalk.text.wording import timestamp

log = logging.getLogger("crosswalk")


def check(
    reader: Reader,
    resolver: Resolver | None,
    settings: RuleSettings,
    baseline: Baseline,
    decisions: Decisions,
    *,
    policy: ReportPolicy = CHECK_POLICY,
    fetch_failures: Iterable[FetchFailure] = (),
) -> Report:
    """Check the records of a reader. With no resolver, their targets are not looked up."""
    registry = reader.interpreter.registry
    settings = settings._replace(dismissed=decisions.dismissed_keys)
    old_snapshots = resolver.old_snapshots() if resolver else []
    outdated = frozenset(old.origin for old in old_snapshots if not old.is_current)
    known = TargetData(registry, outdated=outdated)
    with scratch_database() as connection:
        database = CheckDatabase(connection, reader)
        first = first_pass(reader, resolver, known, settings, baseline.records, database)
        about_dumps, looked_up = second_pass(first, resolver, known, settings, database)
        result = check_result(database.results(), about_dumps, settings)
    coverage = _coverage(reader, resolver, settings, first, result.verdicts)
    comparison = BaselineComparisonBuilder(result, baseline, decisions, coverage, registry).build()
    findings = [x for x in comparison.findings if policy.lists_known or x.is_new is not False]
    listed = {x.fingerprint: comparison.details[x.fingerprint] for x in findings if x.fingerprint}
    uris = (uri for each in listed.values() for uri in each.concepts.targets)
    counts = BaselineCounts(comparison.known, len(comparison.mended), comparison.not_rechecked)
    details = ReportDetails(
        date=timestamp()[:10],
        inputs=[source.name for source in reader.sources],
        vocabulary_names={vocabulary.code: vocabulary.name for vocabulary in registry},
        gnd_as_of=reader.gnd_as_of,
        gnd_notices=reader.gnd_notices,
        decisions=decisions.moved_to(comparison.decided),
        targets=target_summaries(uris, resolver.snapshot_search(), looked_up) if resolver else {},
        policy=policy,
        local_origins=list(map(resolver.origin, coverage.snapshots)) if resolver else [],
        findings=listed,
        ignored=len(result.ignored),
        dismissed=comparison.dismissed,
        overlooked=len(comparison.overlooked),
        overlooked_rules=sorted({finding.rule for finding in comparison.overlooked}),
        baseline=counts if baseline.exists else None,
        services_failed=result.services_failed,
        fetch_failures=list(fetch_failures),
        old_snapshots=_warn_of_those_used(old_snapshots, result.verdicts),
        unconfirmed=resolver.unconfirmed if resolver else {},
        out_of_time=resolver.out_of_time if resolver else 0,
        history=comparison.history,
        mended=[entry.described() for entry in comparison.mended],
        outdated_decisions=sorted(comparison.outdated_decisions),
    )
    return Report(
        findings=findings,
        verdicts=result.verdicts,
        tally=first.tally,
        interrupted=bool(resolver and resolver.interrupted),
        _details=details,
    )


def _coverage(
    reader: Reader,
    resolver: Resolver | None,
    settings: RuleSettings,
    first: FirstPassResult,
    verdicts: Iterable[Verdict],
) -> CheckCoverage:
    stable = reader.interpreter.registry.stable_uri
    unverified = (x for x in verdicts if x.outcome == "unverified") if first.seen else ()
    return CheckCoverage(
        records=first.seen,
        unverified={
            (x.gnd or x.ppn or x.heading, x.target and stable(x.target)) for x in unverified
        },
        unsupported={
            (name, stable(x.uri)) for name, some in first.unsupported.items() for x, _ in some
        },
        ignored=settings.ignored,
        vocabularies=reader.interpreter.vocabularies,
        all_types=reader.interpreter.all_types,
        snapshots=[v.code for v in resolver.snapshot_search().vocabularies] if resolver else [],
        dumps=[
            dump for source in reader.sources if source.is_gnd for dump in dumps_in(source.name)
        ],
        has_other_inputs=not all(source.is_gnd for source in reader.sources),
        is_complete=first.tally.is_complete,
        gnd_as_of=reader.gnd_as_of,
    )


def _warn_of_those_used(old: list[OldSnapshot], verdicts: Iterable[Verdict]) -> list[OldSnapshot]:
    sources = {(x.vocabulary, x.source) for x in verdicts} if old else set()
    used = [each for each in old if (each.origin.vocabulary, each.origin.source) in sources]
    for each in used:
        if not each.is_current:
            log.warning(each.note)
    return used
