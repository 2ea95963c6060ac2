"""One of the DNB's dumps, by a name such as `gnd:subjects`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial

from crosswalk.errors import InputError
from crosswalk.files.archives import Member
from crosswalk.net.download_folder import DownloadCache
from crosswalk.records.detection import open_records
from crosswalk.records.raw import DamagedRecordError, NotRecordsError, Syntax, UnusableFileError
from crosswalk.settings import Settings
from crosswalk.text.redaction import conceal
from crosswalk.text.wording import Text

_END_BYTES = len("<record>")  # An unfinished record has at least so many.

_READ_INSTEAD = Text(
    "{name}: {cause}. The copy of {url} from {date} was read instead.",
    "{name}: {cause}. Stattdessen wurde der Download von {url} vom {date} gelesen.",
)
_UNKNOWN_DATE = Text("an unknown date", "unbekannten Datum")
_ADVICE = Text(
    "If the dump has moved, set gnd.{key} in a file given with --config. "
    "Or download it from the DNB yourself, and name that file in place of {name}",
    "Eine neue Adresse lässt sich mit --config unter gnd.{key} eintragen. "
    "Oder den Gesamtabzug selbst bei der DNB herunterladen und statt {name} angeben",
)


class GndDump:
    """A downloaded dump: the current one if it can be had, and else the copy that was kept."""

    def __init__(self, name: str, settings: Settings, *, offline: bool) -> None:
        key = name.removeprefix("gnd:")
        urls = settings.gnd_dumps[key]
        self.failure: Text | None = None  # Why the copy may be out of date.
        errors = []
        for url in () if offline else urls:
            try:
                read = partial(_require_records, conceal(url))
                self.paths = {name: DownloadCache(url, settings).fetch(read).path}
                return
            except InputError as error:
                errors.append(error.text)
        # An earlier release may have kept a copy from the DNB's other folder.
        urls = [*urls, *(url.replace("/GND/", "/opendata/") for url in urls)]
        found = {url: kept for url in urls if (kept := DownloadCache(url, settings).kept())}
        copies = {url: kept for url, kept in found.items() if kept.is_intact()}
        cause = Text.joined(errors, Text("; ", "; ")) if errors else "cannot be fetched offline"
        advice = _ADVICE.format(key=key, name=name)
        if not copies:
            lack = "the kept copy is damaged" if found else "no copy is kept"
            raise InputError(f"{name}: {cause}, and {lack}. {advice}")
        url = max(copies, key=lambda each: copies[each].confirmed)
        self.paths = {name: copies[url].path}
        if errors:
            copy = {"url": conceal(url), "date": copies[url].confirmed[:10] or _UNKNOWN_DATE}
            self.failure = _READ_INSTEAD.format(name=name, cause=cause, **copy).then(advice)


def _require_records(url: str, files: Iterator[Member]) -> None:
    records = 0
    for file in files:
        try:
            with suppress(NotRecordsError):
                records += _count_to_the_end(*open_records(file, None, None, _ignore))
        except UnusableFileError as error:
            raise InputError(f"{file.name}: {error}") from None
    if not records:
        raise InputError(f"{url}: no GND records in it")


def _count_to_the_end(syntax: Syntax, blocks: Iterable[bytes]) -> int:
    """Count a file's records. Raises if its text is cut off, which sound packing can hide."""
    records, last, end = 0, None, b""

    def noting_the_end() -> Iterator[bytes]:
        nonlocal end
        for block in blocks:
            end = (end + block[-_END_BYTES:])[-_END_BYTES:]
            yield block

    for _, last in syntax.frames(noting_the_end(), _ignore):
        records += isinstance(last, bytes)
    try:
        if isinstance(last, DamagedRecordError):
            raise last
        if isinstance(last, bytes) and end in last:  # Nothing follows the last record.
            syntax.parse(last, frozenset())
    except DamagedRecordError as error:
        raise UnusableFileError(f"it does not come to a proper end: {error}") from None
    return records


def _ignore(notice: Text) -> None:
    """Drop a notice, which is given when the records are read."""
