"""An earlier JSON report, against which a run tells what is new."""

from __future__ import annotations

from typing import Any

from crosswalk.arguments import StrPath
from crosswalk.checks.finding_identity import FaultKey, joined, stable
from crosswalk.files.archives import read_whole
from crosswalk.report.earlier_reports import EarlierReleaseReport, file_date
from crosswalk.report.history import HistoryEntry
from crosswalk.report.stored_report import parsed_report
from crosswalk.vocabularies.registry import Registry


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
            with parsed_report(read_whole(path), path) as report:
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
        """What is new against a pinned baseline may have been seen by a run since."""
        self.later_dates = {key: x.first_seen for x in last.entries for key in x.identity}

    def had_no_rule_for(self, key: FaultKey) -> bool:
        return bool(self._earlier and self._earlier.had_no_rule_for(key))
