"""Which answer about a target counts, and which targets to ask the publisher about."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from crosswalk.net.failure import OUT_OF_TIME
from crosswalk.resolver.concept import Answer, DatedAnswer, Expectation, unverified
from crosswalk.resolver.policy import LookupPolicy
from crosswalk.text.wording import Text, days_since

OFFLINE = unverified(Text("offline, with no snapshot or dump", "offline und ohne lokale Kopie"))

# What an older dump lacks may well have been added since.
MAX_DAYS_FOR_MISSING = 730

_MAY_BE_PARTIAL = Text(
    "not confirmed in time, and the snapshot is not known to have come whole from the publisher",
    "nicht rechtzeitig bestätigt, und die lokale Kopie ist womöglich unvollständig",
)
_TOO_OLD = Text(
    "not confirmed online, and the dump that lacks it is over two years old",
    "online nicht bestätigt, und die lokale Kopie ist über zwei Jahre alt",
)


class StoredAnswers(NamedTuple):
    """What the snapshot and the cache say about one target."""

    snapshot: DatedAnswer | None
    cached: DatedAnswer | None
    is_whole_dump: bool = False  # Whether the snapshot has all of the publisher's dump.

    @property
    def newest(self) -> DatedAnswer | None:
        answers = filter(None, (self.cached, self.snapshot))
        return max(answers, key=lambda x: (x.answer.status != "unverified", x.time), default=None)

    def needs_asking(self, is_expected: Expectation) -> bool:
        """Whether to ask the publisher: with no fresh answer, unless all that is stored agrees."""
        if self.cached and self.cached is self.newest and not self.cached.is_expired:
            return False
        answers = filter(None, (self.snapshot, self.cached))
        return not self.snapshot or not all(x.answer.meets(is_expected) for x in answers)

    def that_counts(
        self, live: Answer | None, is_expected: Expectation, policy: LookupPolicy
    ) -> Answer:
        """The answer that counts, usually the newest. `live` is None if nobody was asked."""
        if live and live.status != "unverified":
            return self._with_mappings(live)
        answer = self.newest.answer if self.newest else OFFLINE
        objection = self._objection_to_snapshot(live, policy)
        if objection and self.newest is self.snapshot and not answer.meets(is_expected):
            was_confirmed = self.cached and not self.cached.answer.meets(is_expected)
            answer = self.cached.answer if self.cached and was_confirmed else unverified(objection)
        answer = self._with_mappings(answer)
        if not live:
            return answer
        needs_no_confirming = policy.trusts_whole_dumps and self.snapshot
        if not (needs_no_confirming and (not objection or live.reason == OUT_OF_TIME)):
            answer = answer._replace(reason=live.reason, host=live.host)
        return answer._replace(is_unconfirmed=answer.status != "unverified")

    def _with_mappings(self, answer: Answer) -> Answer:
        """An answer with the snapshot's GND mappings, which a publisher's replies may lack."""
        local = self.snapshot and self.snapshot.answer.concept
        if not (local and local.gnd_matches and answer.concept) or answer.concept.gnd_matches:
            return answer
        return answer._replace(concept=answer.concept._replace(gnd_matches=local.gnd_matches))

    def _objection_to_snapshot(self, live: Answer | None, policy: LookupPolicy) -> Text | None:
        """Why the snapshot alone cannot call the target missing or different, if it cannot."""
        if not self.snapshot or (answer := self.snapshot.answer).reason:
            return self.snapshot and self.snapshot.answer.reason
        if not policy.trusts_whole_dumps:
            return live and live.reason
        if answer.status == "missing" and days_since(str(answer.as_of)) > MAX_DAYS_FOR_MISSING:
            return _TOO_OLD
        return _MAY_BE_PARTIAL if live and not self.is_whole_dump else None


def in_order_of_asking(by_id: Mapping[str, StoredAnswers]) -> list[list[str]]:
    """Groups of IDs: never confirmed and missing, never confirmed, and the longest ago first."""
    missing, never, earlier = [], [], []
    for id, (snapshot, cached, _) in sorted(by_id.items()):
        if cached:
            earlier.append((cached.time, id))
        elif snapshot and snapshot.answer.status == "missing":
            missing.append(id)
        else:
            never.append(id)
    return [missing, never, [id for _, id in sorted(earlier)]]
