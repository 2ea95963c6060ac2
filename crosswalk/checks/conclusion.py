"""From the results of all records to the findings and verdicts of a run."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from crosswalk.checks.examination import Result
from crosswalk.checks.finding import Finding
from crosswalk.checks.reporting import Policy, Reported, once_for_each_source
from crosswalk.checks.rules.target import TARGET_UNREACHABLE, target_unreachable
from crosswalk.checks.verdicts import PackedVerdicts
from crosswalk.text.wording import Text


class Conclusion(NamedTuple):
    reported: list[Reported]  # In the order of the input.
    moot: list[Finding]  # Still true, but not worth saying while another fault stands.
    verdicts: PackedVerdicts
    ignored: int
    services_failed: bool

    def without(self, is_dismissed: Callable[[str | None], bool]) -> Conclusion:
        """What an editor has dismissed is not reported, but is not mended either."""
        kept = [each for each in self.reported if not is_dismissed(each.finding.fingerprint)]
        gone = (each for each in self.reported if is_dismissed(each.finding.fingerprint))
        moot = [*self.moot, *(part for each in gone for part in (each.finding, *each.parts))]
        return self._replace(reported=kept, moot=moot)


def conclude(results: Iterable[Result], about_dumps: list[Finding], policy: Policy) -> Conclusion:
    verdicts = PackedVerdicts()
    reported = [Reported(each, is_ignored=each.rule in policy.ignored) for each in about_dumps]
    moot: list[Finding] = []
    failures: Counter[tuple[str, Text]] = Counter()
    for result in results:
        verdicts.extend(result.verdicts)
        reported += result.reported
        moot += result.moot
        for failure in result.failures:
            failures[failure] += 1
    reported = once_for_each_source([*_failed_services(failures, policy), *reported])
    heeded = [each for each in reported if not each.is_ignored]
    moot += [
        part
        for each in reported
        if each.is_ignored
        for part in each.parts
        if part.rule != each.finding.rule
    ]
    return Conclusion(heeded, moot, verdicts, len(reported) - len(heeded), bool(failures))


def _failed_services(failures: Counter[tuple[str, Text]], policy: Policy) -> Iterator[Reported]:
    rule = TARGET_UNREACHABLE.name
    for (host, cause), links in failures.items():
        finding = Finding(rule, policy.severities[rule], target_unreachable(host, cause, links))
        yield Reported(finding, is_ignored=rule in policy.ignored)
