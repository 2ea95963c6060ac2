"""Which records an audit fetches again by SRU.

Most links are corrected in a concordance record. That may not move the datestamp of the subject or
place, so that no harvest shows the correction.
"""

from __future__ import annotations

from collections.abc import Iterable

from crosswalk.checks.rules.catalogue import RuleSettings
from crosswalk.checks.rules.rule import ERROR, WARNING
from crosswalk.records.gnd.current import CurrentGnd
from crosswalk.report.baseline import Baseline
from crosswalk.report.decisions import Decisions, dismisses, kinds
from crosswalk.report.report import Report
from crosswalk.vocabularies.identifiers import gnd_number

MAX_RECORDS = 5000  # In one run.


class RecordRefetcher:
    """Fetches the records that have open errors or warnings into the local copy of the GND.

    With no such copy, this does nothing.
    """

    def __init__(
        self, gnd: CurrentGnd | None, last: Baseline, decisions: Decisions, rules: RuleSettings
    ) -> None:
        self._gnd, self._last, self._decisions, self._rules = gnd, last, decisions, rules
        self._chosen: set[str] = set()

    def fetch_known(self) -> None:
        """Fetch what was open in the last run: first what is done, then what has waited longest."""
        if not self._gnd:
            return
        ranked, asked = [], self._gnd.changes.asked()
        for entry in self._last.entries:
            decided = self._decisions.on(entry.description["fingerprint"])
            if self._is_grave(entry.description["rule"]) and not dismisses(decided):
                # A fault of a whole source names only the first of its records.
                is_of_source = any(not key.record for key in entry.identity)
                for name in entry.records.union(entry.rests_on or () if is_of_source else ()):
                    waits_since = max(entry.first_seen, asked.get(name, ""))
                    ranked.append(("done" not in kinds(decided), waits_since, name))
        self._fetch(name for *_, name in sorted(ranked))

    def fetch_new(self, report: Report) -> bool:
        """Fetch the dumps' records that have new findings, and tell whether any have come.

        This is done only if the copy was begun since the last run. It has then lost what SRU gave,
        and may show faults that were corrected long ago.
        """
        if not self._gnd or self._gnd.changes.created < (self._last.gnd_as_of or ""):
            return False
        fetched = self._gnd.changes.names("gnd")
        new = (each for each in report.findings if each.is_new and self._is_grave(each.rule))
        names = (name for each in new for name in each.records or [each.gnd or ""])
        return self._fetch(name for name in names if name.encode() not in fetched)

    def _is_grave(self, rule: str) -> bool:
        is_ignored = rule in self._rules.ignored
        return self._rules.severities.get(rule) in (ERROR, WARNING) and not is_ignored

    def _fetch(self, names: Iterable[str]) -> bool:
        numbers = [x for x in dict.fromkeys(names) if gnd_number(x) == x and x not in self._chosen]
        numbers = numbers[: MAX_RECORDS - len(self._chosen)]
        self._chosen.update(numbers)
        return bool(self._gnd and self._gnd.refetch(numbers))
