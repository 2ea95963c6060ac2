"""The whole job in one go: plan, fetch, check, export, suggest."""

from __future__ import annotations

import logging
import math
from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from crosswalk.arguments import StrPath
from crosswalk.checks.rules.catalogue import RuleSettings
from crosswalk.display.progress import progress_bars
from crosswalk.errors import SettingsError
from crosswalk.mapping import writers
from crosswalk.mapping.export import Export, exporting
from crosswalk.mapping.options import ExportOptions
from crosswalk.mapping.profile import load_profile
from crosswalk.matching import DEFAULT_CONFIDENCE
from crosswalk.model import NeededParts
from crosswalk.records.gnd import CURRENT
from crosswalk.records.reader import Reader
from crosswalk.records.sources import InputSource
from crosswalk.report.baseline import Baseline
from crosswalk.report.decision_file import read_decisions
from crosswalk.report.decisions import Decisions
from crosswalk.report.model import AUDIT_POLICY
from crosswalk.report.phrases import require_language
from crosswalk.report.report import Report
from crosswalk.report.suggestions import Suggestions
from crosswalk.resolver.lookup import Dumps, Resolver, dumps_by_code, imported_dumps
from crosswalk.resolver.policy import LookupPolicy
from crosswalk.runs.audit.fetching import fetch_snapshots, time_limits
from crosswalk.runs.audit.folder import MAPPINGS, REPORT_FORMATS, Writer, audit_folder
from crosswalk.runs.audit.plan import HarvestPlan, Plan
from crosswalk.runs.audit.planner import Planner, TargetCount, VocabularyPlan
from crosswalk.runs.audit.refetching import RecordRefetcher
from crosswalk.runs.check import check
from crosswalk.runs.suggest import suggest
from crosswalk.settings import Settings
from crosswalk.text.wording import Text

_NOT_INTO = Text(
    "no suggestions into {codes}, for want of a snapshot",
    "Für {codes} gibt es keine Vorschläge, weil die lokale Kopie fehlt",
)
_NO_SUGGESTIONS = Text(
    "there is no snapshot to suggest from, so no suggestions are written",
    "Ohne lokale Kopie eines Vokabulars gibt es keine Vorschläge",
)

log = logging.getLogger("crosswalk")


@dataclass(frozen=True)
class Audit:
    """The options of an audit, which can be planned or run."""

    reader: Reader
    settings: Settings
    dumps: Dumps
    offline: bool
    suggests: bool
    confirm_minutes: float

    def __post_init__(self) -> None:
        if not 0 <= self.confirm_minutes < math.inf:
            raise SettingsError(
                f"the minutes to confirm must be 0 or more, not {self.confirm_minutes}"
            )

    def plan(self) -> Plan:
        reader = self._fetched(harvests=False)
        with progress_bars() as show:
            count = TargetCount(show)
            for batch in reader.map(count.task.consume, NeededParts()):
                count.task.collect(*batch)
        return self._plan(reader, count, awaits_harvest=not self.offline)[0]

    def run(
        self,
        path: Path,
        pinned_baseline: StrPath | None,
        rule_settings: RuleSettings,
        lang: str,
        profile: StrPath,
        show: Callable[[Plan], object],
    ) -> Report:
        settings, jobs = self.settings, self.reader.jobs
        require_language(lang)
        load_profile(profile, settings.namespace)
        with audit_folder(path, self.reader) as folder, ExitStack() as stack:
            baseline = Baseline(pinned_baseline or folder.baseline, settings.registry)
            last = baseline
            if pinned_baseline and folder.baseline:
                last = Baseline(folder.baseline, settings.registry)
                baseline.take_dates_from(last)
            decisions = read_decisions(folder.decisions)
            # The dumps that the user named are read, or refused, before anything is fetched.
            dumps = stack.enter_context(imported_dumps(self.dumps, settings, self.offline, jobs))

            reader = self._fetched(harvests=True).spooled(is_parsed=True)
            gnd = None if self.offline else reader.current_gnd
            refetcher = RecordRefetcher(gnd, last, decisions, rule_settings)
            refetcher.fetch_known()
            export, count = self._export(reader, profile, stack)
            reader = replace(reader, is_quiet=True)

            plan, plans = self._plan(reader, count, awaits_harvest=False)
            plan.lang = lang
            show(plan)
            failures = fetch_snapshots(plans, settings, jobs)
            limits = time_limits(plans, settings, 60 * self.confirm_minutes)
            policy = LookupPolicy(self.offline, trusts_whole_dumps=True, time_limits=limits)
            resolver = stack.enter_context(closing(Resolver(settings, policy, dumps)))

            inputs = reader, resolver, rule_settings, baseline, decisions
            report = check(*inputs, policy=AUDIT_POLICY, fetch_failures=failures)
            if not report.interrupted and refetcher.fetch_new(report):
                export, _ = self._export(reader, profile, stack)
                report = check(*inputs, policy=AUDIT_POLICY, fetch_failures=failures)
            if report.interrupted:
                raise KeyboardInterrupt

            results = _in_all_formats("report", report, lang)
            if self.suggests:
                results |= self._suggestions(reader, resolver, decisions, lang)
            folder.publish({MAPPINGS: partial(writers.write, "turtle", export), **results})
        return replace(report, pages=tuple(name for name in results if name.endswith(".html")))

    def _fetched(self, *, harvests: bool) -> Reader:
        """The reader with its inputs downloaded. Each audit brings `gnd:current` up to date."""
        sources = [
            InputSource(CURRENT, self.settings, self.reader.jobs, is_update=source.is_update)
            if source.is_current and not self.offline
            else source
            for source in self.reader.sources
        ]
        for source in sources:
            source.fetch(self.settings, offline=self.offline, harvests=harvests)
        return replace(self.reader, sources=sources)

    def _export(
        self, reader: Reader, profile: StrPath, stack: ExitStack
    ) -> tuple[Export, TargetCount]:
        """Read the mappings, and count the targets in the same pass."""
        with progress_bars() as show:
            count = TargetCount(show)
            reader = replace(reader, side_task=count.task)
            export = exporting(reader, self.settings, ExportOptions(profile), is_rdf=True)
            return stack.enter_context(export), count

    def _plan(
        self, reader: Reader, count: TargetCount, *, awaits_harvest: bool
    ) -> tuple[Plan, list[VocabularyPlan]]:
        settings, gnd = self.settings, reader.current_gnd
        named = dumps_by_code(self.dumps, settings)
        planner = Planner(settings, named, self.offline, self.suggests)
        plans = planner.plans(count, reader.interpreter.vocabularies)
        by_oai, by_sru = (awaits_harvest and bool(x) for x in (settings.gnd_oai, settings.gnd_sru))
        requests = gnd.fewest_requests() if gnd and by_oai else 0
        harvest = HarvestPlan(gnd.as_of, requests, by_sru) if gnd else None
        seconds = 0 if self.offline else 60 * self.confirm_minutes
        return Plan(plans, count.tally, seconds, harvest), plans

    def _suggestions(
        self, reader: Reader, resolver: Resolver, decisions: Decisions, lang: str
    ) -> dict[str, Writer]:
        at_hand = {vocabulary.code for vocabulary in resolver.snapshot_search().vocabularies}
        wanted = reader.interpreter.vocabularies or at_hand
        if lacking := sorted(wanted - at_hand):
            log.warning(_NOT_INTO.format(codes=", ".join(lacking)))
        if not (possible := frozenset(wanted & at_hand)):
            log.warning(_NO_SUGGESTIONS)
            return {}
        reader = replace(reader, interpreter=replace(reader.interpreter, vocabularies=possible))
        found = suggest(reader, resolver, self.settings, DEFAULT_CONFIDENCE, decisions)
        return _in_all_formats("suggestions", found, lang)


def _in_all_formats(name: str, result: Report | Suggestions, lang: str) -> dict[str, Writer]:
    return {f"{name}.{to}": partial(result.write, to=to, lang=lang) for to in REPORT_FORMATS}
