"""Which records are superseded by those of later updates."""

from __future__ import annotations

from typing import NamedTuple

from crosswalk.model import CONCORDANCE, GND
from crosswalk.records.pica import PicaRecord
from crosswalk.records.raw import LinkedConcept
from crosswalk.vocabularies.identifiers import gnd_number

# Where a record stands: its source, the file within that, and its number within the file.
Position = tuple[int, int, int]


class LatestRecordVersion(NamedTuple):
    """The last record in the updates that has some name."""

    position: Position
    ending: str | None  # If it is deleted or redirected.


LatestVersions = dict[str, LatestRecordVersion]


class RecordIds(NamedTuple):
    """What a record goes by."""

    number: str | None
    ppn: str | None

    @property
    def own(self) -> str | None:
        """The PPN only for want of a number: two catalogues may give one PPN to two records."""
        return f"GND {self.number}" if self.number else self.ppn and f"PPN {self.ppn}"

    def superseded_by(self, position: Position, latest: LatestVersions) -> list[str]:
        """The names under which the updates have a later version of this record."""
        # A newer GND number is also the DNB's PPN, which is all that OAI-PMH says of a deletion.
        names = (self.own, f"PPN {self.ppn}", f"PPN {self.number}")
        return [name for name in names if name in latest and latest[name].position > position]


def ids_of(parsed: PicaRecord | LinkedConcept | None) -> RecordIds:
    if isinstance(parsed, LinkedConcept):
        return RecordIds(gnd_number(parsed.concept.removeprefix(GND)), parsed.ppn)
    if not parsed:
        return RecordIds(None, None)
    numbers = () if parsed.type == CONCORDANCE else map(gnd_number, parsed.numbers)
    return RecordIds(next(filter(None, numbers), None), parsed.ppn)
