"""A `ReportModel` as JSON, and the JSON of any release as a model again."""

from __future__ import annotations

import json
from collections.abc import Container, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple, TypeVar

from crosswalk.arguments import StrPath
from crosswalk.checks.findings import Finding, FindingDetails
from crosswalk.checks.results import Verdict
from crosswalk.checks.rules.rule import SEVERITIES
from crosswalk.errors import InputError
from crosswalk.files.archives import read_whole
from crosswalk.files.typed_json import StoredValueError, as_plain, as_typed
from crosswalk.matching.summaries import ConceptSummary
from crosswalk.records.tally import LEFT_OUT, Tally
from crosswalk.report.decisions import ON_FINDINGS
from crosswalk.report.document import SCHEMA
from crosswalk.report.earlier_reports import Json, early_details, early_tally
from crosswalk.report.history import HistoryEntry
from crosswalk.report.model import ReportDetails, ReportModel
from crosswalk.text.wording import Text
from crosswalk.vocabularies.registry import Registry

Model = TypeVar("Model", bound=ReportModel)

DETAILS_VERSION = 1  # Of the keys `details`, `finding_details` and `target_details`.


class _StoredDetails(NamedTuple):
    """The key `details`. The long lists of a `ReportDetails` have keys of their own."""

    version: int
    run: ReportDetails
    tally: Tally
    reasons: Sequence[Text]  # Those of the verdicts, in both languages.


class _StoredFinding(NamedTuple):
    """An entry of `finding_details`: a finding's texts in both languages, and its details."""

    fingerprint: str | None
    wording: Text
    grounds: tuple[Text, ...]
    details: FindingDetails


def as_json(report: ReportModel, lang: str) -> dict[str, Iterable[object]]:
    """The keys after `inputs`. Long lists are generators, so that they never stand in memory."""
    details = report._details
    listed = {finding.fingerprint for finding in report.findings} - {None}
    unlisted = (x for x in details.history if x.description["fingerprint"] not in listed)
    setbacks = [*details.gnd_notices, *report.tally.kept_copies]
    setbacks += [failure.note for failure in details.fetch_failures]
    short = replace(details, findings={}, targets={}, history=(), mended=(), outdated_decisions=())
    reasons = list(dict.fromkeys(kind.reason for kind in report._verdict_counts if kind.reason))
    return {
        "damage": report.tally.damage,
        "setbacks": [each.say(lang) for each in setbacks],
        "findings": (finding.as_json(lang) for finding in report.findings),
        "known_findings": (entry.described() for entry in unlisted),
        "mended_findings": details.mended,
        "history": (entry.as_json() for entry in details.history),
        "outdated_decisions": details.outdated_decisions,
        "verdicts": (verdict.as_json(lang) for verdict in report._packed_verdicts),
        "details": as_plain(_StoredDetails(DETAILS_VERSION, short, report.tally, reasons)),
        "finding_details": (as_plain(_stored(finding, details)) for finding in report.findings),
        "target_details": map(as_plain, details.targets.values()),
    }


def _stored(finding: Finding, details: ReportDetails) -> _StoredFinding:
    own = details.of_finding(finding)
    return _StoredFinding(finding.fingerprint, finding.wording, finding.grounds, own)


@contextmanager
def parsed_report(content: bytes, path: StrPath) -> Iterator[Json]:
    """Parse a report. If the block meets a missing key or a wrong value, raise `InputError`."""
    try:
        report = json.loads(content)
        if report["schema"] > SCHEMA:
            raise InputError(f"{path}: schema {report['schema']} needs a newer gnd-crosswalk")
        yield report
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(f"{path}: not a report from `check --to json`{_cause(error)}") from None


def _cause(error: Exception) -> str:
    if isinstance(error, json.JSONDecodeError):
        return f" (line {error.lineno})"
    if isinstance(error, KeyError):
        return f" (it lacks the key {error})"
    return f" ({error})" if isinstance(error, StoredValueError) else ""


def read_json(path: StrPath, registry: Registry, kind: type[Model]) -> Model:
    """Read the report of any release. Raises `InputError`, naming the first wrong value."""
    content = read_whole(path)
    with parsed_report(content, path) as report:
        if "details" in report:
            (_, details, tally, reasons), findings = _details(report, path)
        else:
            details = replace(early_details(report, path, registry), original_json=content)
            tally, reasons, findings = early_tally(report), (), []
        _require_among(LEFT_OUT, tally.left_out, "left_out")
        return kind(
            findings=list(_findings(report["findings"], findings)),
            verdicts=list(_verdicts(report["verdicts"], reasons)),
            tally=tally,
            interrupted=as_typed(report["summary"]["interrupted"], bool, "summary.interrupted"),
            _details=details,
        )


def _details(report: Json, path: StrPath) -> tuple[_StoredDetails, list[_StoredFinding]]:
    if (version := report["details"]["version"]) > DETAILS_VERSION:
        raise InputError(f"{path}: version {version} of `details` needs a newer gnd-crosswalk")
    stored = as_typed(report["details"], _StoredDetails, "details")
    findings = as_typed(report["finding_details"], list[_StoredFinding], "finding_details")
    targets = as_typed(report["target_details"], list[ConceptSummary], "target_details")
    whole = replace(
        stored.run,
        findings={x.fingerprint: x.details for x in findings if x.fingerprint},
        targets={str(target.uri): target for target in targets},
        history=list(map(HistoryEntry.from_json, report["history"])),
        mended=as_typed(report["mended_findings"], list[Json], "mended_findings"),
        outdated_decisions=as_typed(report["outdated_decisions"], list[str], "outdated_decisions"),
    )
    return stored._replace(run=whole), findings


def _findings(entries: list[Json], stored: list[_StoredFinding]) -> Iterator[Finding]:
    """The findings, with their texts in both languages where the report has those."""
    by_message = {(each.fingerprint, text): each for each in stored for text in each.wording}
    for index, entry in enumerate(entries):
        place = f"findings[{index}]"
        texts = {
            "wording": _verbatim(entry["message"]),
            "grounds": list(map(_verbatim, entry.get("evidence", ()))),
            "fix_by": _verbatim(entry["fix_by"]),
        }
        finding = as_typed(entry | texts, Finding, place)
        _require_among(SEVERITIES, [finding.severity], f"{place}.severity")
        _require_among(ON_FINDINGS, finding.decisions, f"{place}.decisions")
        if both := by_message.get((finding.fingerprint, finding.message)):
            rights = both.details.rights
            fix_by = rights.who_and_why if rights and finding.fix_by else None
            finding = finding._replace(wording=both.wording, grounds=both.grounds, fix_by=fix_by)
        yield finding


def _verdicts(entries: list[Json], reasons: Sequence[Text]) -> Iterator[Verdict]:
    in_both = {text: reason._asdict() for reason in reasons for text in reason}
    for index, entry in enumerate(entries):
        reason = in_both.get(entry["reason"]) or _verbatim(entry["reason"])
        yield as_typed(entry | {"reason": reason}, Verdict, f"verdicts[{index}]")


def _verbatim(text: object) -> Json | None:
    """A stored text in the form of a `Text` that is the same in both languages."""
    return None if text is None else dict.fromkeys(Text._fields, text)


def _require_among(known: Container[str], values: Iterable[str], place: str) -> None:
    for value in values:
        if value not in known:
            raise StoredValueError(f"{place}: unknown value {value!r}")
