"""Who may edit a field, by the section "Befugnisse" of the cataloguing guide."""

from __future__ import annotations

from enum import Enum

from crosswalk.model import CONCORDANCE, Field, Record
from crosswalk.text.wording import Text

_DO_NOT_CHANGE = "bitte keine änderungen vornehmen"
_DNB = Text("DNB only", "nur die DNB")
_LEVELS = Text("cataloguing levels 1 to {level}", "Katalogisierungslevel 1 bis {level}")


class EditingRights(Enum):
    """The levels that may edit a field, or why only the DNB may. Reports store the values."""

    LEVEL_3 = 3
    LEVEL_4 = 4
    LEVEL_5 = 5
    CONCORDANCE_RECORD = "concordance record"
    REMARK = "remark"

    @property
    def last_level(self) -> int | None:
        """The last of the levels that may edit, counted from 1. None if only the DNB may."""
        return self.value if isinstance(self.value, int) else None

    @property
    def who(self) -> Text:
        return _LEVELS.format(level=self.last_level) if self.last_level else _DNB

    @property
    def who_and_why(self) -> Text:
        return Text.joined(filter(None, (self.who, _WHY.get(self))), Text.verbatim(": "))


_WHY = {
    EditingRights.CONCORDANCE_RECORD: Text(
        "the link is kept in a concordance record",
        "die Verlinkung wird in einem Crosskonkordanz-Datensatz gepflegt",
    ),
    EditingRights.REMARK: Text(
        "the field asks that it be left unchanged",
        "laut Bemerkung darf das Feld nicht geändert werden",
    ),
}


def editing_rights(record: Record, field: Field) -> EditingRights:
    """Levels 1 to 3 correct any record, and levels 4 and 5 those of their level or lower."""
    if field.concordance_record or record.type == CONCORDANCE:
        return EditingRights.CONCORDANCE_RECORD
    if any(_DO_NOT_CHANGE in remark.lower() for remark in field.values("v")):
        return EditingRights.REMARK
    return EditingRights({"4": 4, "5": 5, "6": 5, "7": 5}.get(record.level or "", 3))
