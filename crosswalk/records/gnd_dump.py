"""One of the DNB's dumps, by a name such as `gnd:subjects`."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from crosswalk.errors import InputError
from crosswalk.files.archives import Member
from crosswalk.net.download_folder import DownloadCache
from crosswalk.records.detection import open_records
from crosswalk.records.raw import NotRecordsError, UnusableFileError
from crosswalk.settings import Settings
from crosswalk.text.redaction import conceal, redact
from crosswalk.text.wording import LANGUAGES, Text, said

_READ_INSTEAD = Text(
    "{name}: {cause}. The copy of {url} from {date} was read instead.",
    "{name}: {cause}. Stattdessen wurde der Download von {url} vom {date} gelesen.",
)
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
                errors.append(Text(*(redact(said(error, lang)) for lang in LANGUAGES)))
        # An earlier release may have kept a copy from the DNB's other folder.
        urls = [*urls, *(url.replace("/GND/", "/opendata/") for url in urls)]
        copies = {url: kept for url in urls if (kept := DownloadCache(url, settings).kept())}
        cause = Text.joined(errors, Text("; ", "; ")) if errors else "cannot be fetched offline"
        advice = _ADVICE.format(key=key, name=name)
        if not copies:
            raise InputError(f"{name}: {cause}, and no copy is kept. {advice}")
        url = max(copies, key=lambda each: copies[each].confirmed)
        self.paths = {name: copies[url].path}
        if errors:
            copy = {"url": conceal(url), "date": copies[url].confirmed[:10]}
            self.failure = _READ_INSTEAD.format(name=name, cause=cause, **copy).then(advice)


def _require_records(url: str, files: Iterator[Member]) -> None:
    records = 0
    for file in files:
        try:
            with suppress(NotRecordsError):
                syntax, blocks = open_records(file, None, None, _ignore)
                records += sum(isinstance(x, bytes) for _, x in syntax.frames(blocks, _ignore))
        except UnusableFileError as error:
            raise InputError(f"{file.name}: {error}") from None
    if not records:
        raise InputError(f"{url}: no GND records in it")


def _ignore(notice: Text) -> None:
    """It will be given when the records are read."""
