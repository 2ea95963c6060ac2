"""The whole job in one go: plan, fetch, check, export, suggest."""

from __future__ import annotations

import logging
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import IO

from crosswalk.checks.reporting import Policy
from crosswalk.errors import InputError, SettingsError
from crosswalk.mapping import writers
from crosswalk.mapping.export import exporting
from crosswalk.mapping.options import Options
from crosswalk.mapping.profile import load_profile
from crosswalk.matching import DEFAULT_CONFIDENCE
from crosswalk.records.reader import Reader
from crosswalk.report.baseline import Baseline
from crosswalk.report.decisions import Decisions, read_decisions
from crosswalk.report.phrases import require_language
from crosswalk.report.report import Report
from crosswalk.report.suggestions import Suggestions
from crosswalk.resolver.lookup import Dumps, Resolver
from crosswalk.runs.audit_folder import MAPPINGS, REPORT_FORMATS, Writer, audit_folder
from crosswalk.runs.check import check
from crosswalk.runs.plan import Plan
from crosswalk.runs.planning import Course, Planner
from crosswalk.runs.suggest import suggest
from crosswalk.runs.supply import limits, supply
from crosswalk.settings import Settings, StrPath

log = logging.getLogger("crosswalk")


@dataclass(frozen=True)
class Audit:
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

    def plan(self) -> tuple[Plan, list[Course]]:
        named = {self.settings.registry[code].code for code in self.dumps}
        planner = Planner(self.settings, named, self.offline, self.suggests)
        courses, tally = planner.courses(self.reader)
        return Plan(courses, tally, 0 if self.offline else 60 * self.confirm_minutes), courses

    def run(
        self,
        path: Path,
        policy: Policy,
        lang: str,
        profile: StrPath,
        show: Callable[[Plan], object],
    ) -> Report:
        settings, jobs = self.settings, self.reader.jobs
        require_language(lang)
        load_profile(profile, settings.namespace)
        if any(source.is_stream for source in self.reader.sources):
            raise InputError("an audit reads its input more than once, so it cannot be a pipe")
        with audit_folder(path, self.reader, settings) as folder:
            baseline = Baseline(folder.baseline, settings.registry) if folder.baseline else None
            decisions = read_decisions(folder.decisions)
            plan, courses = self.plan()
            show(plan)
            setbacks = supply(courses, settings, jobs)
            reader = replace(self.reader, is_quiet=True)
            seconds = limits(courses, settings, 60 * self.confirm_minutes)
            with Resolver(
                settings, self.dumps, offline=self.offline, jobs=jobs, limits=seconds
            ) as resolver:
                report = check(
                    reader, resolver, policy, baseline, decisions, is_audit=True, setbacks=setbacks
                )
                if report.interrupted:
                    raise KeyboardInterrupt
                results = _in_all_formats("report", report, lang)
                if self.suggests:
                    results |= self._suggestions(reader, resolver, decisions, lang)
            folder.publish({MAPPINGS: partial(self._export, reader, profile), **results})
        return report

    def _suggestions(
        self, reader: Reader, resolver: Resolver, decisions: Decisions, lang: str
    ) -> dict[str, Writer]:
        at_hand = {vocabulary.code for vocabulary in resolver.shelf().vocabularies}
        wanted = reader.interpreter.vocabularies or at_hand
        if lacking := sorted(wanted - at_hand):
            log.warning("no suggestions into %s, for want of a snapshot", ", ".join(lacking))
        if not (possible := frozenset(wanted & at_hand)):
            log.warning("there is no snapshot to suggest from, so no suggestions are written")
            return {}
        reader = replace(reader, interpreter=replace(reader.interpreter, vocabularies=possible))
        found = suggest(reader, resolver, self.settings, DEFAULT_CONFIDENCE, decisions)
        return _in_all_formats("suggestions", found, lang)

    def _export(self, reader: Reader, profile: StrPath, stream: IO[bytes]) -> None:
        with exporting(reader, self.settings, Options(profile), is_rdf=True) as export:
            writers.write("turtle", export, stream)


def _in_all_formats(name: str, result: Report | Suggestions, lang: str) -> dict[str, Writer]:
    return {f"{name}.{to}": partial(result.write, to=to, lang=lang) for to in REPORT_FORMATS}
