"""One whole check: read, inspect, verify, report."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from functools import partial
from typing import TYPE_CHECKING

from crosswalk.checks import catalogue
from crosswalk.checks.assembly import assemble
from crosswalk.checks.finding import Finding
from crosswalk.checks.inspection import inspect_each, inspect_together
from crosswalk.checks.rule import Case
from crosswalk.checks.verification import Verification
from crosswalk.model import Record
from crosswalk.records.reader import Reader
from crosswalk.report.baseline import Baseline, Coverage
from crosswalk.report.report import Report
from crosswalk.settings import Settings, StrPath
from crosswalk.tally import Tally

if TYPE_CHECKING:
    from crosswalk.resolver.lookup import Resolver


def check(
    reader: Reader,
    settings: Settings,
    open_resolver: Callable[[], AbstractContextManager[Resolver | None]],
    ignore: Iterable[str],
    baseline: StrPath | None,
) -> Report:
    registry, tally = settings.registry, Tally()
    ignored, severities = catalogue.rule_names(ignore), catalogue.severities(settings.severities)
    earlier = Baseline(baseline) if baseline else None
    records: list[Record] = []
    cases: list[Case] = []
    seen: set[str | None] = set()
    with open_resolver() as resolver:
        for batch in reader.map(partial(inspect_each, registry), tally, "headings"):
            records += batch.records
            cases += batch.cases
            seen.update(batch.seen if earlier else ())
        verification = Verification(records, cases, registry, resolver)
        interrupted = bool(resolver and resolver.interrupted)
    cases += inspect_together(registry, records)
    name = "target-unreachable"
    failures = [Finding(name, severities[name], p.message) for p in verification.failures()]
    findings = failures + list(assemble(records, cases, verification, severities))
    heeded = [finding for finding in findings if finding.rule not in ignored]
    changes = None
    if earlier:
        interpreter = reader.interpreter
        coverage = Coverage(seen, ignored, interpreter.vocabularies, interpreter.all_types)
        changes = earlier.compare(heeded, verification.verdicts, coverage)
    return Report(
        findings=changes.new if changes else heeded,
        verdicts=verification.verdicts,
        tally=tally,
        interrupted=interrupted,
        _inputs=[source.name for source in reader.sources],
        _names={vocabulary.code: vocabulary.name for vocabulary in registry},
        _ignored=len(findings) - len(heeded),
        _services_failed=bool(failures),
        _changes=changes,
    )
