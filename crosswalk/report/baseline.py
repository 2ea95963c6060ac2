"""An earlier JSON report, against which only what is new is reported."""

from __future__ import annotations

import json
from collections import defaultdict
from typing import Any, NamedTuple

from crosswalk.checks.catalogue import RULES
from crosswalk.checks.finding import Finding, Verdict
from crosswalk.errors import InputError
from crosswalk.files.archives import members, open_file
from crosswalk.model import CONCEPT_LINKS, SISTER_LINKS
from crosswalk.settings import StrPath

SCHEMA = 1

Json = dict[str, Any]

# Not the message, which has a language, nor the location, which shifts from dump to dump.
_IDENTIFYING = ("rule", "gnd", "ppn", "heading", "field", "vocabulary", "target", "recorded")


class Coverage(NamedTuple):
    """What this run looked at. A finding outside it is not mended just because it is gone."""

    records: set[str | None]
    ignored: set[str]
    vocabularies: frozenset[str]
    all_types: bool


class Delta(NamedTuple):
    new: list[Finding]
    known: list[Json]
    mended: list[Json]
    not_rechecked: list[Json]

    def counts(self) -> dict[str, int]:
        return {name: len(findings) for name, findings in self._asdict().items()}


class Baseline:
    def __init__(self, path: StrPath) -> None:
        with open_file(path) as file:
            content = b"".join(b for member in members(str(path), file) for b in member.blocks())
        try:
            report = json.loads(content)
            if report["schema"] > SCHEMA:
                raise InputError(f"{path}: schema {report['schema']} needs a newer gnd-crosswalk")
            # A report that was itself made against a baseline carries the older findings along.
            findings = report["findings"] + report.get("known_findings", [])
            self._findings = [_essence(finding) for finding in findings]
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
            place = f" (line {error.lineno})" if isinstance(error, json.JSONDecodeError) else ""
            raise InputError(f"{path}: not a report from `check --to json`{place}") from None

    def compare(
        self, findings: list[Finding], verdicts: list[Verdict], coverage: Coverage
    ) -> Delta:
        earlier = defaultdict(list)
        for old in self._findings:
            if old["rule"] != "target-unreachable":  # That is about a run, not about the records.
                earlier[_fingerprint(old)].append(old)
        delta = Delta([], [], [], [])
        for finding in findings:
            if same := earlier.get(_fingerprint(finding._asdict())):
                delta.known.append(same.pop())
            else:
                delta.new.append(finding)
        unverified = {
            (v.gnd or v.ppn or v.heading, v.target) for v in verdicts if v.outcome == "unverified"
        }
        for old in (old for same in earlier.values() for old in same):
            is_mended = _was_rechecked(old, coverage, unverified)
            (delta.mended if is_mended else delta.not_rechecked).append(old)
        return delta


def _essence(finding: Json) -> Json:
    essence = {key: finding.get(key) for key in _IDENTIFYING}
    if not finding["rule"] or not all(isinstance(v, str | None) for v in essence.values()):
        raise ValueError
    return essence


def _record(finding: Json) -> str | None:
    name: str | None = finding["gnd"] or finding["ppn"] or finding["heading"]
    return name


def _fingerprint(finding: Json) -> tuple[str | None, ...]:
    if finding["rule"] == "source-unknown":  # It stands at whichever record comes first.
        return finding["rule"], finding["recorded"]
    keys = ("rule", "field", "target", "recorded")
    return _record(finding), *(finding[key] for key in keys)


def _was_rechecked(
    old: Json, coverage: Coverage, unverified: set[tuple[str | None, str | None]]
) -> bool:
    rule = RULES.get(old["rule"])
    if not rule or rule.name in coverage.ignored or _record(old) not in coverage.records:
        return False
    is_sister = old["field"] in SISTER_LINKS
    is_link = is_sister or old["field"] in CONCEPT_LINKS
    if is_link and coverage.vocabularies and old["vocabulary"] not in coverage.vocabularies:
        return False
    if is_sister and not coverage.all_types:
        return False
    return not (rule.uses_target and (_record(old), old["target"]) in unverified)
