"""An earlier JSON report, against which a run tells what is new."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from crosswalk.arguments import StrPath
from crosswalk.checks.finding_identity import FaultKey, joined, stable
from crosswalk.files.archives import members, open_file
from crosswalk.report.earlier_reports import EarlierReleaseReport, file_date
from crosswalk.report.history import HistoryEntry
from crosswalk.report.stored_report import parsed_report
from crosswalk.vocabularies.registry import Registry

_VERDICT_LINE = re.compile(rb'\n  \{"gnd": [^\n]*+')


def _without_verdicts(path: StrPath) -> Iterator[bytes]:
    """A report's text. If it has a history, its verdicts are not needed, and would fill memory."""
    unfinished, has_history = b"", False
    with open_file(path) as file:
        for block in (each for member in members(str(path), file) for each in member.blocks()):
            lines, line_feed, rest = (unfinished + block).rpartition(b"\n")
            unfinished, has_history = line_feed + rest, has_history or b'\n"history": [' in lines
            yield _VERDICT_LINE.sub(b"\n", lines) if has_history else lines
    yield unfinished


class Baseline:
    """The findings of an earlier JSON report. With no path, there are none."""

    def __init__(self, path: StrPath | None, registry: Registry) -> None:
        self.exists = bool(path)
        self.entries: list[HistoryEntry] = []
        self.outdated_decisions: set[str] = set()  # Fingerprints in format 1.
        self.gnd_as_of: str | None = None
        self.later_dates: dict[FaultKey, str] = {}
        self._earlier: EarlierReleaseReport | None = None
        if path:
            with parsed_report(b"".join(_without_verdicts(path)), path) as report:
                self._read(report, path, registry)

    def _read(self, report: dict[str, Any], path: StrPath, registry: Registry) -> None:
        self.gnd_as_of = str(report.get("summary", {}).get("gnd_as_of") or "") or None
        if "history" in report:
            self.entries = list(map(HistoryEntry.from_json, report["history"]))
            self.outdated_decisions = set(map(str, report["outdated_decisions"]))
        else:
            self._earlier = EarlierReleaseReport(report, registry)
            self.entries = list(self._earlier.entries(file_date(path)))
        self.entries = [
            entry._replace(identity=joined([(stable(key, registry) for key in entry.identity)]))
            for entry in self.entries
        ]

    @property
    def records(self) -> frozenset[str]:
        """The records that the findings are about or rest on, by name or PPN."""
        return frozenset(name for x in self.entries for name in (*x.records, *(x.rests_on or ())))

    def take_dates_from(self, last: Baseline) -> None:
        """Date what is new against a pinned baseline by the last run, if that has seen it."""
        self.later_dates = {key: x.first_seen for x in last.entries for key in x.identity}

    def had_no_rule_for(self, key: FaultKey) -> bool:
        return bool(self._earlier and self._earlier.had_no_rule_for(key))
