"""Which version of a record counts, when updates are laid over the inputs."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import takewhile
from typing import NamedTuple

from crosswalk.model import CONCORDANCE, GND
from crosswalk.records.linked.claims import Property
from crosswalk.records.pica import PicaRecord
from crosswalk.records.raw import LinkedConcept
from crosswalk.vocabularies.identifiers import gnd_number

# Where a record stands: its source, the file within that, and its number within the file.
Position = tuple[int, int, int]

_DNB = "DE-101"
_DAY_IN_PICA = re.compile(r"[^:]*:(\d\d)-(\d\d)-(\d\d)\b(.*)")
_TIME = re.compile(r"[12]\d{3}[01]\d[0-3]\d(?:\d\d){0,3}")


class RecordIds(NamedTuple):
    """The GND number and the PPN of a record."""

    number: str | None
    ppn: str | None

    @property
    def own(self) -> str | None:
        """The record's main name. A PPN is the last resort, as each catalogue has its own."""
        return f"GND {self.number}" if self.number else self.ppn and f"PPN {self.ppn}"

    @property
    def names(self) -> tuple[str, ...]:
        """All that an update may call the record. A newer GND number is also the DNB's PPN."""
        return f"GND {self.number}", f"PPN {self.ppn}", f"PPN {self.number}"


class RecordVersion(NamedTuple):
    """One copy of a record, in an input or an update."""

    ids: RecordIds
    position: Position
    ending: str | None  # If it is deleted or redirected.
    is_whole: bool  # False for a mere label, mapping or field, which says nothing of other links.
    changed: str = ""  # The digits of the last change, from the year on, as far as they are known.
    catalogue: str = ""  # The ISIL. PICA names none.

    def replaces(self, earlier: RecordVersion) -> bool:
        """Whether this later copy wins. Times count only within one catalogue."""
        marks = (self.catalogue, earlier.catalogue), (self.ids.ppn, earlier.ids.ppn)
        is_foreign = any(ours and theirs and ours != theirs for ours, theirs in marks)
        known = min(len(self.changed), len(earlier.changed))
        return is_foreign or self.changed[:known] >= earlier.changed[:known]


@dataclass
class UpdateEffects:
    """What the updates have done to one batch of records."""

    matched: set[str] = field(default_factory=set)  # Names that have superseded a live record.
    endings: dict[str, str] = field(default_factory=dict)  # The batch's own deletions, by name.
    outdated: list[Position] = field(default_factory=list)  # Copies that its records outdate.


class UpdateIndex:
    """The versions in the updates, and which of them are older than what they would replace."""

    def __init__(self, versions: Iterable[RecordVersion] = ()) -> None:
        self._by_name: dict[str, list[RecordVersion]] = {}
        self.partial: Counter[int] = Counter()  # For each source, how many can only add links.
        for version in versions:
            if not (version.is_whole or version.ending):
                self.partial[version.position[0]] += 1
            elif name := version.ids.own:
                self._by_name.setdefault(name, []).append(version)
        self.outdated: set[Position] = set()  # Grows while the inputs are read.
        for own in self._by_name.values():
            kept = next((each for each in own[:-1] if not self._superseding(each)), None)
            self.outdated.update(self._copies_after(kept) if kept else ())

    def __bool__(self) -> bool:
        return bool(self._by_name)

    @property
    def concern_unlinked(self) -> bool:
        """Whether a record with no links matters: it may be the deleted one, or the newer one."""
        return any(each.ending or each.changed for own in self._by_name.values() for each in own)

    def apply(
        self, parsed: PicaRecord | LinkedConcept, position: Position, effects: UpdateEffects
    ) -> str | None:
        """The reason to leave this record out, if there is one."""
        if self._by_name.keys().isdisjoint(ids_of(parsed).names):
            return None
        if position in self.outdated:
            return "outdated"
        version = version_of(parsed, position)
        if names := self._superseding(version):
            effects.matched.update(() if version.ending else names)
            return "superseded"
        effects.outdated += self._copies_after(version)
        if version.ending and version in self._by_name.get(name := version.ids.own or "", ()):
            effects.endings[name] = version.ending
        return None

    def _superseding(self, version: RecordVersion) -> list[str]:
        """The names under which the updates replace a version."""
        names = version.ids.names
        return [x for x in names if any(new.replaces(version) for new in self._later(x, version))]

    def _copies_after(self, version: RecordVersion) -> list[Position]:
        return [each.position for each in self._later(version.ids.own or "", version)]

    def _later(self, name: str, version: RecordVersion) -> Iterable[RecordVersion]:
        last_first = reversed(self._by_name.get(name, ()))
        return takewhile(lambda each: each.position > version.position, last_first)


def version_of(parsed: PicaRecord | LinkedConcept, position: Position) -> RecordVersion:
    """The version of a record that was read with `NeededParts.revision`."""
    if isinstance(parsed, LinkedConcept):
        stamps = (value for kind, value, *_ in parsed.facts if kind == Property.LAST_CHANGE)
        stamp, is_whole, catalogue = max(stamps, default=""), parsed.is_whole, _DNB
    else:
        fields, is_whole = dict(parsed.raw_fields), bool(parsed.headings or parsed.gnd_sides)
        stamp, catalogue = fields.get("005", ""), fields.get("003", "").strip() or _DNB
        if in_pica := _DAY_IN_PICA.match(fields.get("001B", "")):
            day, month, year, clock = in_pica.groups()
            stamp, catalogue = ("19" if year >= "70" else "20") + year + month + day + clock, ""
    time = _TIME.match(re.sub(r"\D", "", stamp))
    changed = time[0] if time and (is_whole or parsed.ending) else ""
    return RecordVersion(ids_of(parsed), position, parsed.ending, is_whole, changed, catalogue)


def ids_of(parsed: PicaRecord | LinkedConcept | None) -> RecordIds:
    if isinstance(parsed, LinkedConcept):
        return RecordIds(gnd_number(parsed.concept.removeprefix(GND)), parsed.ppn)
    if not parsed:
        return RecordIds(None, None)
    numbers = () if parsed.type == CONCORDANCE else map(gnd_number, parsed.numbers)
    return RecordIds(next(filter(None, numbers), None), parsed.ppn)
