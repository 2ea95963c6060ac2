"""`gnd:current`: the two dumps, with all that has changed since laid over them."""

from __future__ import annotations

import logging
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing

from crosswalk.display.progress import progress_bars
from crosswalk.errors import InputError
from crosswalk.files.workers import slices
from crosswalk.net.client import HttpClient
from crosswalk.net.failure import ServiceError
from crosswalk.records.gnd import CURRENT, DUMP_NAMES
from crosswalk.records.gnd.changes import private_copy, updating
from crosswalk.records.gnd.dump import UNKNOWN_DATE, GndDump
from crosswalk.records.gnd.harvest import fewest_requests, harvest
from crosswalk.records.gnd.services import records_by_number
from crosswalk.records.packed import PackedFile, Skip
from crosswalk.records.tally import RECORDS
from crosswalk.settings import Settings
from crosswalk.text.wording import Text, minute

NUMBERS_IN_A_REQUEST = 25
MAX_FAILED_REQUESTS = 3  # Not 1, or a request that always fails would hold up all others.

_AS_OF = Text(
    "The local copy of the GND is used as of {time}.",
    "Es gilt die lokale Kopie der GND vom {time}.",
)
_NO_DUMP = Text("A dump could not be renewed: {cause}.", "Ein Abzug wurde nicht erneuert: {cause}.")
_UNDATED = Text(
    "{name} states no date from which its changes could be harvested.",
    "{name} nennt kein Datum, ab dem sich Änderungen abrufen ließen.",
)
_NO_HARVEST = Text(
    "The harvest of later changes failed: {cause}.",
    "Spätere Änderungen ließen sich nicht abrufen: {cause}.",
)
_NOT_REFETCHED = Text(
    "{count} with open findings could not be fetched again, so corrections may not show: {cause}.",
    "Nicht neu abgerufen, sodass Korrekturen fehlen können: {count} mit Befunden ({cause}).",
)
_UNREADABLE = Text(
    "The DNB sent {count} that could not be read, so any older version stays. PPN {ppn}: {cause}.",
    "Die DNB hat {count} unlesbar geliefert; ältere Fassungen bleiben stehen. PPN {ppn}: {cause}.",
)

log = logging.getLogger("crosswalk")


class CurrentGnd:
    """The subjects and places in the local copy. Its dumps are renewed when this is made.

    A service that fails raises nothing. It adds to the `notices`, which even --quiet shows.
    """

    def __init__(self, settings: Settings, jobs: int, *, offline: bool, harvests: bool) -> None:
        self.notices: list[Text] = []
        self._settings, self._path = settings, settings.folder("gnd") / "changes.sqlite"
        self.dumps = [
            GndDump(name, settings, jobs, offline=offline, needs_download=False)
            for name in DUMP_NAMES
        ]
        if linked := [dump.name for dump in self.dumps if dump.note.is_linked_data]:
            raise InputError(f"{CURRENT} needs dumps of records, but {linked[0]} is linked data")
        # A dump that states no date is at most as new as its download.
        self._states = {dump.key: dump.as_of or dump.note.written for dump in self.dumps}
        gaps = [_NO_DUMP.format(cause=error) for dump in self.dumps for error in dump.errors][:1]
        if harvests and settings.gnd_oai and not offline:
            gaps += self._harvest()
        self.changes = private_copy(self._path, self._states)
        self._notify(gaps + self._unreadable())

    @property
    def as_of(self) -> str | None:
        """The time up to which the copy has every change that a harvest shows."""
        times = [dump.as_of and self.changes.harvested(dump.key) for dump in self.dumps]
        return min(filter(None, times)) if all(times) else None

    def fewest_requests(self) -> int:
        """How many requests the next harvest takes at least."""
        return sum(fewest_requests(self.changes.harvested(x.key)) for x in self.dumps if x.as_of)

    def packed_files(self, skips: Mapping[str, Skip]) -> Iterator[PackedFile]:
        outdated = self.changes.names("ppn"), self.changes.names("gnd")
        for dump in self.dumps:
            frames = dump.file.frames(skips.get(dump.name), *outdated)
            yield PackedFile(dump.name, frames, dump.note.notices)
        yield PackedFile(CURRENT, self.changes.frames(), ())

    def refetch(self, numbers: Sequence[str]) -> bool:
        """Fetch the records with these GND numbers by SRU, and tell whether any have come."""
        if not (numbers and self._settings.gnd_sru):
            return False
        done, errors, unreadable = 0, [], self._unreadable()
        with (
            updating(self._path, self._states) as changes,
            closing(HttpClient(self._settings)) as http,
            progress_bars() as show,
        ):
            for some in slices(numbers, NUMBERS_IN_A_REQUEST):
                show(Text("fetching records again", "Datensätze abrufen"), done, len(numbers))
                try:
                    for page in records_by_number(http, self._settings.gnd_sru, some):
                        changes.add(page)
                except ServiceError as error:
                    errors.append(error)
                    if error.host_is_down or len(errors) == MAX_FAILED_REQUESTS:
                        break
                else:
                    changes.set_asked(some)
                    done += len(some)
        left = RECORDS.counted(len(numbers) - done)
        gaps = [_NOT_REFETCHED.format(count=left, cause=error) for error in errors[:1]]
        self.changes = private_copy(self._path, self._states)
        self._notify(gaps + [each for each in self._unreadable() if each not in unreadable])
        return bool(done)

    def _harvest(self) -> list[Text]:
        """Harvest both sets, and return why that fell short."""
        gaps = [_UNDATED.format(name=dump.name) for dump in self.dumps if not dump.as_of]
        with (
            updating(self._path, self._states) as changes,
            closing(HttpClient(self._settings)) as http,
        ):
            for key in (dump.key for dump in self.dumps if dump.as_of):
                try:
                    harvest(http, self._settings.gnd_oai, key, changes.harvested(key), changes)
                except ServiceError as error:
                    gaps.append(_NO_HARVEST.format(cause=error))
                    if error.host_is_down:
                        break
        return list(dict.fromkeys(gaps))

    def _unreadable(self) -> list[Text]:
        damage = list(self.changes.damage().items())
        count = RECORDS.counted(len(damage))
        return [_UNREADABLE.format(count=count, ppn=ppn, cause=cause) for ppn, cause in damage[:1]]

    def _notify(self, gaps: list[Text]) -> None:
        if gaps:
            as_of = _AS_OF.format(time=minute(self.as_of) if self.as_of else UNKNOWN_DATE)
            self.notices.append(Text.joined([as_of, *gaps], Text.verbatim(" ")))
            log.error(self.notices[-1])
