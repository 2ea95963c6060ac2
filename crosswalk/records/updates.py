"""Which records are superseded by those of later updates."""

from __future__ import annotations

from typing import NamedTuple

from crosswalk.model import CONCORDANCE, GND
from crosswalk.records.pica import PicaRecord
from crosswalk.records.raw import LinkedConcept
from crosswalk.vocabularies.identifiers import gnd_number

# Where a record stands: its source, the file within that, and its number within the file.
Position = tuple[int, int, int]
# For each name that the updates use, the position of the last record with it.
LatestPositions = dict[str, Position]


class RecordIds(NamedTuple):
    """What a record goes by."""

    number: str | None
    ppn: str | None

    @property
    def own(self) -> str | None:
        """The PPN only for want of a number: two catalogues may give one PPN to two records."""
        return f"gnd {self.number}" if self.number else self.ppn and f"ppn {self.ppn}"

    def is_superseded(self, position: Position, latest: LatestPositions) -> bool:
        # A newer GND number is also the DNB's PPN, which is all that OAI-PMH says of a deletion.
        names = (self.own, f"ppn {self.ppn}", f"ppn {self.number}")
        return any(latest.get(name or "", position) > position for name in names)


def ids_of(parsed: PicaRecord | LinkedConcept | None) -> RecordIds:
    if isinstance(parsed, LinkedConcept):
        return RecordIds(gnd_number(parsed.concept.removeprefix(GND)), None)
    if not parsed:
        return RecordIds(None, None)
    numbers = () if parsed.type == CONCORDANCE else map(gnd_number, parsed.numbers)
    return RecordIds(next(filter(None, numbers), None), parsed.ppn)
