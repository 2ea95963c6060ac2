"""The first pass of a check, in the workers: each record by itself, against the snapshots."""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

from crosswalk.checks.certainty import Certain, certainty
from crosswalk.checks.comparison import TextFit, states_other_id
from crosswalk.checks.diagnosis import Diagnosis
from crosswalk.checks.results import diagnose_records, record_results
from crosswalk.checks.rules.catalogue import RuleSettings
from crosswalk.checks.target_data import TargetData
from crosswalk.display.progress import progress_bars
from crosswalk.matching.doubts import Unsupported, unsupported_links
from crosswalk.model import ENDED, PLACE, SUBJECT, Record, Target
from crosswalk.records.gnd.faultless import FaultlessRecords
from crosswalk.records.reader import Reader
from crosswalk.records.tally import Tally
from crosswalk.report.check_coverage import CurrentLink
from crosswalk.resolver.answers import Answers
from crosswalk.resolver.lookup import Resolver
from crosswalk.resolver.snapshots.search import SnapshotSearch
from crosswalk.runs.check.database import NEED, CheckDatabase, PackedBatch, pack_batch
from crosswalk.runs.check.suspect_dumps import DumpAgreement
from crosswalk.text.wording import Text


@dataclass
class FirstPassResult:
    """What the first pass hands on in memory, of one batch or of all."""

    tally: Tally = field(default_factory=Tally)
    open_targets: set[Target] = field(default_factory=set)  # These need looking up.
    unsupported: dict[str, Unsupported] = field(default_factory=dict)  # By a record's identity.
    agreement: DumpAgreement = field(default_factory=DumpAgreement)
    # The baseline's records that were read or have ended, by name or PPN.
    seen: dict[str, list[CurrentLink]] = field(default_factory=dict)

    def add(self, other: FirstPassResult, tally: Tally) -> None:
        self.tally += tally
        self.open_targets |= other.open_targets
        self.unsupported |= other.unsupported
        self.agreement.add(other.agreement)
        for name, links in other.seen.items():
            self.seen.setdefault(name, []).extend(links)


def first_pass(
    reader: Reader,
    resolver: Resolver | None,
    known: TargetData,
    settings: RuleSettings,
    in_baseline: frozenset[str],
    database: CheckDatabase,
) -> FirstPassResult:
    snapshots = resolver.snapshot_search() if resolver else None
    everything = frozenset(vocabulary.code for vocabulary in known.registry)
    without_source = resolver.without_source() if resolver else everything
    checker = _BatchChecker(known, settings, snapshots, without_source, in_baseline)
    total = FirstPassResult()
    reader.fetch()  # That may show bars of its own.
    dumps = (x for source in reader.sources if reader.reads_packed(source) for x in source.dumps)
    faultless = {dump.name: dump.file.faultless(dump.note) for dump in dumps}
    names = {name.encode(errors="replace") for name in in_baseline} if faultless else set()
    reader = replace(reader, skips={x: partial(_may_skip, faultless[x], names) for x in faultless})
    with progress_bars() as show:
        for (packed, result, without_fault), tally in reader.map(checker.check, NEED):
            database.add(packed)
            total.add(result, tally)
            for file in faultless.keys() & without_fault.keys():
                faultless[file].add(without_fault[file])
            show(Text("checking records", "Datensätze prüfen"), total.tally.records, None)
    for each in faultless.values():
        each.save()
    return total


def _may_skip(
    faultless: FaultlessRecords, in_baseline: set[bytes], place: int, ppn: bytes, number: bytes
) -> bool:
    """Whether an unlinked record is faultless, and need not show that an old finding is mended."""
    return place in faultless and number not in in_baseline and ppn not in in_baseline


class _BatchChecker(NamedTuple):
    """What a worker needs for the first pass."""

    known: TargetData
    settings: RuleSettings
    snapshots: SnapshotSearch | None  # None with --no-resolve.
    without_source: frozenset[str]  # The vocabularies about which nothing can be looked up.
    in_baseline: frozenset[str]  # Names and PPNs of records.

    def check(
        self, records: list[Record]
    ) -> tuple[PackedBatch, FirstPassResult, dict[str, list[int]]]:
        """A batch's results, and by file the places of records with no link or fault."""
        known, first = self.known, FirstPassResult()
        ended = [record for record in records if record.type == ENDED]
        records = [record for record in records if record.type != ENDED]
        if self.snapshots:
            linked = [record for record in records if record.links]
            targets = [link.target for record in linked for link in record.links if link.target]
            answers = Answers({}, known.registry).with_snapshot_answers(
                self.snapshots.answers(targets)
            )
            known = known._replace(answers=answers)
            first.unsupported = unsupported_links(linked, self.snapshots)
        diagnosed = diagnose_records(records, known)
        copies = Counter(each.record.identity for each in diagnosed.values())
        finished = {}
        for number, each in diagnosed.items():
            first.agreement.count(each.diagnoses)
            open_links = [x for x in each.diagnoses if self._needs_lookup(x)]
            for diagnosis in open_links:
                first.open_targets.update(cited.target for cited in diagnosis.cited)
            identity = each.record.identity
            if not (open_links or identity in first.unsupported or copies[identity] > 1):
                finished[number] = each
        for number, record in enumerate([*records, *ended]) if self.in_baseline else ():
            if number in diagnosed or record.type in (SUBJECT, PLACE, ENDED):
                names = record.name, record.ppn, *record.former_numbers
                for name in self.in_baseline.intersection(names):
                    links = (CurrentLink.of(link, known.registry) for link in record.links)
                    first.seen.setdefault(str(name), []).extend(links)
        without_fault = defaultdict(list)
        for number, record in enumerate(records):
            # A former number may be all that shows what has become of a record in a baseline.
            if number not in diagnosed and not record.former_numbers:
                without_fault[record.location.file].append(record.location.record or 0)
        results = dict(record_results(finished, known, self.settings))
        return pack_batch(diagnosed, results), first, without_fault

    def _needs_lookup(self, diagnosis: Diagnosis) -> bool:
        """Whether anything that could still be looked up bears on a link."""
        link, cited, linked = diagnosis.link, diagnosis.cited, diagnosis.linked
        if linked and linked.concept and len(cited) == 1:
            agrees = linked.fit is TextFit.AGREES and isinstance(certainty(diagnosis), Certain)
            return not agrees or states_other_id(linked.concept, diagnosis.registry)
        codes = [each.target.vocabulary for each in cited]
        if not link.target and diagnosis.registry.get(link.vocabulary):
            codes.append(link.vocabulary)
        return not self.without_source.issuperset(codes)
