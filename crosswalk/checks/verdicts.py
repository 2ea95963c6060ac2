"""How each link comes out. That is about its target as recorded, whatever was meant."""

from __future__ import annotations

import pickle
import zlib
from collections.abc import Iterable, Iterator

from crosswalk.checks.comparison import Fit
from crosswalk.checks.diagnosis import Diagnosis
from crosswalk.checks.finding import Outcome, Verdict
from crosswalk.checks.questions import states_other_id
from crosswalk.text.wording import Text

_VERDICTS_IN_A_BLOCK = 4096
_NO_TEXT = Text("no text to compare", "kein Text zum Vergleichen")


def verdict(diagnosis: Diagnosis) -> Verdict:
    record, link, answer = diagnosis.record, diagnosis.link, diagnosis.answer
    result = outcome(diagnosis)
    return Verdict(
        gnd=record.gnd,
        ppn=record.ppn,
        heading=record.heading,
        vocabulary=link.vocabulary,
        target=link.target.uri if link.target else None,
        outcome=result,
        source=answer.source,
        as_of=answer.as_of,
        reason=answer.reason or _NO_TEXT if result == "unverified" else None,
    )


def outcome(diagnosis: Diagnosis) -> Outcome:
    if diagnosis.answer.status == "unverified":
        return "unverified"
    own = diagnosis.own
    if not own or not own.concept or states_other_id(own.concept, diagnosis.registry):
        return "disagrees"
    # A garbled $0 is a fault of the field, but names no other concept.
    if any(named.target.id != own.target.id for named in diagnosis.named):
        return "disagrees"
    if not diagnosis.link.label and not diagnosis.link.statement:
        return "unverified"
    return "agrees" if own.fit is Fit.AGREES else "disagrees"


class PackedVerdicts:
    """Compressed, a verdict takes some twenty bytes in place of several hundred."""

    def __init__(self) -> None:
        self._blocks: list[bytes] = []
        self._rest: list[Verdict] = []

    def extend(self, verdicts: Iterable[Verdict]) -> None:
        self._rest += verdicts
        if len(self._rest) >= _VERDICTS_IN_A_BLOCK:
            self._blocks.append(zlib.compress(pickle.dumps(list(map(tuple, self._rest))), 1))
            self._rest = []

    def __iter__(self) -> Iterator[Verdict]:
        for block in self._blocks:
            yield from map(Verdict._make, pickle.loads(zlib.decompress(block)))
        yield from self._rest
