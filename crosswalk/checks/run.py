"""One whole check: inspect each batch, then verify and compare all links."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from crosswalk.checks.assembly import assemble
from crosswalk.checks.finding import Finding, Verdict
from crosswalk.checks.inspection import Inspected, inspect_each, inspect_together
from crosswalk.checks.verification import Verification
from crosswalk.records.need import Need
from crosswalk.records.tally import Tally
from crosswalk.resolver.lookup import Resolver
from crosswalk.vocabularies.registry import Registry

NEED = Need(fields=True, unlinked=True)
inspect = inspect_each


class Result(NamedTuple):
    findings: list[Finding]
    verdicts: list[Verdict]
    ignored: int
    services_failed: bool


def gather(batches: Iterable[tuple[Inspected, Tally]]) -> tuple[Inspected, Tally]:
    whole, total = Inspected([], [], []), Tally()
    for batch, tally in batches:
        whole.records.extend(batch.records)
        whole.cases.extend(batch.cases)
        whole.seen.extend(batch.seen)
        total += tally
    return whole, total


def conclude(
    inspected: Inspected,
    registry: Registry,
    resolver: Resolver | None,
    severities: dict[str, str],
    ignored: set[str],
) -> Result:
    records, cases = inspected.records, list(inspected.cases)
    verification = Verification(records, cases, registry, resolver)
    cases += inspect_together(registry, records)
    name = "target-unreachable"
    failures = [Finding(name, severities[name], p.message) for p in verification.failures()]
    findings = failures + list(assemble(records, cases, verification, severities))
    heeded = [finding for finding in findings if finding.rule not in ignored]
    return Result(heeded, verification.verdicts, len(findings) - len(heeded), bool(failures))
