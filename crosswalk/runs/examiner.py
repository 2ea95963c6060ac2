"""The two looks of a check at a record. The first runs in the workers."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from crosswalk.checks.diagnosis import Diagnosis, Knowledge
from crosswalk.checks.examination import Examined, examine
from crosswalk.checks.inspection import Inspected, inspect
from crosswalk.checks.questions import is_settled
from crosswalk.checks.reporting import Policy
from crosswalk.checks.suspect_dumps import DumpAgreement
from crosswalk.checks.witnesses import named_concepts
from crosswalk.matching.doubts import suspects
from crosswalk.model import Record, Target
from crosswalk.resolver.answers import Answers
from crosswalk.resolver.shelf import Shelf
from crosswalk.runs import ledger
from crosswalk.runs.ledger import Entries, Pile, pack_record, pack_result


class FirstLook(NamedTuple):
    """At a batch of records."""

    entries: Entries
    open_targets: set[Target]  # Of the links that the snapshots do not settle.
    suspected: set[str]  # The identities of records that may have a doubtful link.
    seen: set[str]  # Of the names that are watched for.
    agreement: DumpAgreement


class Examiner(NamedTuple):
    known: Knowledge
    policy: Policy
    shelf: Shelf | None  # None with --no-resolve.
    out_of_reach: frozenset[str]  # The vocabularies about which nobody can be asked.
    watched: frozenset[str]  # Names and PPNs of records.

    def look_first(self, records: list[Record]) -> FirstLook:
        """Settles each record that the snapshots bear out, as if none were tied to another."""
        inspected, seen = inspect(self.known.registry, records)
        records = [each.record for each in inspected]
        targets = [link.target for record in records for link in record.links if link.target]
        examined = self._examine(inspected, targets)
        suspected = suspects(records, self.shelf) if self.shelf else set()
        look = FirstLook(
            Entries([], []), set(), suspected, set(self.watched.intersection(seen)), DumpAgreement()
        )
        for number, (diagnoses, result) in enumerate(examined):
            identity = records[number].identity
            look.agreement.count(diagnoses)
            unsettled = [each for each in diagnoses if not is_settled(each, self.out_of_reach)]
            look.open_targets.update(named.target for each in unsettled for named in each.named)
            packed = None if unsettled or identity in suspected else pack_result(result)
            look.entries.records.append((number, pack_record(inspected[number]), packed))
            look.entries.ties.append((number, ledger.IDENTITY, identity))
            look.entries.ties.extend(_ties(number, diagnoses))
        return look

    def look_again(self, pile: Pile) -> list[tuple[int, bytes]]:
        """The results, once all that was open has been looked up."""
        inspected, registry = pile.inspected, self.known.registry
        links = (link for each in inspected for link in each.record.links)
        targets = [named.target for link in links for named in named_concepts(link, registry)]
        results = (pack_result(each.result) for each in self._examine(inspected, targets))
        return list(zip(pile.numbers, results, strict=True))

    def _examine(self, inspected: list[Inspected], targets: list[Target]) -> list[Examined]:
        known = self.known
        if self.shelf:
            asked = known.answers or Answers({}, known.registry)
            others = (target for target in targets if target.uri not in asked.by_uri)
            known = known._replace(answers=asked.over(self.shelf.answers(others)))
        return examine(inspected, known, self.policy)


def _ties(number: int, diagnoses: list[Diagnosis]) -> Iterator[tuple[int, int, str]]:
    for diagnosis in diagnoses:
        own = diagnosis.link.target
        if own:
            yield number, ledger.TARGET, own.uri
        for named in diagnosis.named:
            if named.target != own:
                yield number, ledger.NAMED, named.target.uri
