"""The findings and verdicts of each record, and of a whole check."""

from __future__ import annotations

import pickle
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from crosswalk.checks.diagnosis import Diagnosis, Outcome
from crosswalk.checks.faults import faults_between, link_faults, pairs_by_concept, record_faults
from crosswalk.checks.finding_identity import (
    FindingIdentity,
    fingerprint_of,
    format_1_fingerprints,
    identity_of,
)
from crosswalk.checks.findings import Finding, FindingBuilder, ReportedFinding, each_once
from crosswalk.checks.fixes import with_deletion_decided
from crosswalk.checks.possible_targets import diagnose
from crosswalk.checks.rules.catalogue import RULES, RuleSettings
from crosswalk.checks.rules.rule import ConceptPair, Fault, LinkKey
from crosswalk.checks.rules.target import TARGET_UNREACHABLE, target_unreachable
from crosswalk.checks.target_data import TargetData
from crosswalk.matching.summaries import record_summary
from crosswalk.matching.wider_targets import RecordsLinkingExactly
from crosswalk.model import EXACT, Link, Record, Target
from crosswalk.text.wording import Text

_VERDICTS_IN_A_BLOCK = 4096
_NO_TEXT = Text("no text to compare", "kein Text zum Vergleichen")

# The fields of a `Verdict`. Plain tuples pickle several times as fast, and verdicts are many.
VerdictRow = tuple[Any, ...]


class Verdict(NamedTuple):
    """How one link came out, by which source, and how old that source is."""

    gnd: str | None
    ppn: str | None
    heading: str | None
    vocabulary: str | None
    target: str | None
    outcome: Outcome
    source: str | None = None
    as_of: str | None = None
    reason: Text | None = None  # Why it is unverified.

    def as_json(self, lang: str = "en") -> dict[str, Any]:
        """Return the verdict as the JSON report has it, with its reason in `lang`, "en" or "de"."""
        values = self._asdict()
        if self.reason:
            values["reason"] = self.reason.say(lang)
        return values


class PackedVerdicts:
    """Verdicts in order. Compressed, each takes some twenty bytes in place of several hundred."""

    def __init__(self) -> None:
        self._blocks: list[bytes] = []
        self._rest: list[VerdictRow] = []

    def extend(self, rows: Iterable[VerdictRow]) -> None:
        self._rest += rows
        if len(self._rest) >= _VERDICTS_IN_A_BLOCK:
            self._blocks.append(zlib.compress(pickle.dumps(self._rest), 1))
            self._rest = []

    def __iter__(self) -> Iterator[Verdict]:
        for block in self._blocks:
            yield from map(Verdict._make, pickle.loads(zlib.decompress(block)))
        yield from map(Verdict._make, self._rest)


class DiagnosedRecord(NamedTuple):
    """A record with a diagnosis for each of its links."""

    record: Record
    faults: list[Fault]  # Those that the record shows by itself.
    diagnoses: list[Diagnosis]
    pairs: list[ConceptPair]  # Of its GND concept, from all records.


class ServiceFailure(NamedTuple):
    """Why a publisher gave no answer about a link."""

    host: str
    cause: Text
    has_older_answer: bool


class RecordResult(NamedTuple):
    """The verdicts and findings of one record."""

    verdicts: list[VerdictRow]
    reported: list[ReportedFinding]
    suppressed: list[FindingIdentity]  # Still true, but not said while another fault stands.
    failures: list[ServiceFailure]  # One for each link whose service failed.


class CheckResult(NamedTuple):
    """The verdicts and findings of all records, in the order of the input."""

    reported: list[ReportedFinding]
    suppressed: list[FindingIdentity]
    verdicts: PackedVerdicts
    ignored: list[FindingIdentity]  # One for each finding that --ignore leaves out.
    services_failed: bool


def diagnose_records(records: list[Record], known: TargetData) -> dict[int, DiagnosedRecord]:
    """Diagnose the records that have a link or a fault. The keys are their positions."""
    concepts, diagnosed = pairs_by_concept(records), {}
    faults = record_faults(records, known.registry)
    by_target: dict[str, dict[Target | None, list[Link]]] = defaultdict(dict)
    exact: dict[str, list[Record]] = defaultdict(list)
    for identity, pairs in concepts.items():
        for pair in pairs:
            by_target[identity].setdefault(pair.link.target, []).append(pair.link)
            if pair.link.relation == EXACT:
                exact[pair.target].append(pair.record)
    shared = {uri: RecordsLinkingExactly.of(some) for uri, some in exact.items() if len(some) > 1}
    known = known._replace(shared=shared)
    for number, record in enumerate(records):
        if record.links or number in faults:
            pairs, siblings = concepts.get(record.identity, []), by_target[record.identity]
            diagnoses = [diagnose(record, link, siblings, known) for link in record.links]
            diagnosed[number] = DiagnosedRecord(record, faults.get(number, []), diagnoses, pairs)
    return diagnosed


def _explains(own: Fault, between_links: Fault, diagnosis: Diagnosis) -> bool:
    """Whether mending a link's own fault may end one between links, as another target would."""
    rule = RULES[own.rule]
    may_change_target = rule.follows_target and diagnosis.may_mean_another
    return may_change_target or between_links.rule in rule.explains


def _is_dismissed(fault: Fault, diagnosis: Diagnosis, settings: RuleSettings) -> bool:
    """Nobody will mend a dismissed fault, so it must not hide another."""
    if not settings.dismissed:
        return False
    own = fingerprint_of(identity_of(fault, diagnosis.record, diagnosis.registry))
    in_format_1 = format_1_fingerprints(fault, diagnosis.record, diagnosis)
    return not settings.dismissed.isdisjoint([own, *in_format_1])


def record_results(
    records: Mapping[int, DiagnosedRecord], known: TargetData, settings: RuleSettings
) -> Iterator[tuple[int, RecordResult]]:
    """Each record's result. All that share its GND concept or an exact target must be given."""
    by_link = {(n, i): x for n, each in records.items() for i, x in enumerate(each.diagnoses)}
    of_links = link_faults(by_link)
    own = {n: each.faults + of_links.get(n, []) for n, each in records.items()}

    def is_explained(key: LinkKey, fault: Fault) -> bool:
        """Whether an open finding, at least as grave, may well take this link out of the fault."""
        return any(
            _explains(other, fault, by_link[key])
            and other.rule not in settings.ignored
            and settings.rank(other.rule) <= settings.rank(fault.rule)
            and not _is_dismissed(other, by_link[key], settings)
            for other in own[key.record]
            if other.link == key.link
        )

    between: dict[int, list[Fault]] = defaultdict(list)
    suppressed: dict[int, list[Fault]] = defaultdict(list)
    for fault in faults_between({x.record.identity: x.pairs for x in records.values()}.values()):
        links = [involved_link.key for involved_link in fault.involved]
        if fault.deletes:
            fault = with_deletion_decided(fault, *(by_link[key] for key in links))
        doubted = sum(is_explained(key, fault) for key in links)
        may_go_away = doubted > 0 and len(links) - doubted < 2
        (suppressed if may_go_away else between)[links[0].record].append(fault)

    for number, (record, _, diagnoses, pairs) in records.items():
        result = RecordResult([], [], [], [])
        if own[number] or number in between or number in suppressed:
            summary = record_summary(record)
            builder = FindingBuilder(record, diagnoses, pairs, known.registry, settings, summary)
            result.reported.extend(builder.findings(own[number] + between[number]))
            result.suppressed.extend(
                identity_of(x, record, known.registry) for x in suppressed[number]
            )
        for diagnosis in diagnoses:
            result.verdicts.append(_verdict_row(diagnosis))
            if (answer := diagnosis.answer).host and answer.reason:
                result.failures.append(
                    ServiceFailure(answer.host, answer.reason, answer.is_unconfirmed)
                )
        yield number, result


def _verdict_row(diagnosis: Diagnosis) -> VerdictRow:
    record, link, answer = diagnosis.record, diagnosis.link, diagnosis.answer
    outcome, target = diagnosis.outcome, link.target.uri if link.target else None
    reason = answer.reason or _NO_TEXT if outcome == "unverified" else None
    about = record.gnd, record.ppn, record.heading, link.vocabulary, target
    return *about, outcome, answer.source, answer.as_of, reason


def check_result(
    results: Iterable[RecordResult], about_dumps: list[Finding], settings: RuleSettings
) -> CheckResult:
    verdicts = PackedVerdicts()
    reported: list[ReportedFinding] = []
    suppressed: list[FindingIdentity] = []
    failures: Counter[ServiceFailure] = Counter()
    for result in results:
        verdicts.extend(result.verdicts)
        reported += result.reported
        suppressed += result.suppressed
        for failure in result.failures:
            failures[failure] += 1
    rule = TARGET_UNREACHABLE.name
    about_services = [
        Finding(rule, settings.severities[rule], target_unreachable(*failure, links))
        for failure, links in failures.items()
    ]
    reported = [
        *(ReportedFinding(x, (), x.rule in settings.ignored) for x in about_services + about_dumps),
        *each_once(reported),
    ]
    ignored = [each.identity for each in reported if each.is_ignored]
    suppressed += [tuple(key for key in x if key.rule not in settings.ignored) for x in ignored]
    reported = [each for each in reported if not each.is_ignored]
    return CheckResult(reported, suppressed, verdicts, ignored, bool(failures))
