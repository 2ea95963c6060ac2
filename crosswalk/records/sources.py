"""Where records come from: a file, a folder, standard input, a URL, or a name at the DNB."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import IO, TYPE_CHECKING

from crosswalk.arguments import StrPath
from crosswalk.errors import InputError
from crosswalk.files.archives import files_below, open_file
from crosswalk.records.gnd import CURRENT, DUMP_NAMES
from crosswalk.settings import Settings
from crosswalk.text.redaction import conceal
from crosswalk.text.wording import Text
from crosswalk.vocabularies.identifiers import gnd_number
from crosswalk.vocabularies.iri import is_url

if TYPE_CHECKING:
    from crosswalk.records.gnd.current import CurrentGnd
    from crosswalk.records.gnd.dump import GndDump
    from crosswalk.records.packed import PackedFile, Skip
    from crosswalk.records.pages import ResultPages


class InputSource:
    """One input as the user named it. It can be opened again and again, but is fetched once."""

    def __init__(
        self, name: StrPath, settings: Settings, jobs: int = 1, *, is_update: bool = False
    ) -> None:
        self.is_update = is_update
        self.is_dump, self.is_current = name in DUMP_NAMES, name == CURRENT
        self.is_gnd = self.is_dump or self.is_current  # It is kept, and can be read offline.
        self.name = conceal(name) if isinstance(name, str) else os.fspath(name)
        self.current: CurrentGnd | None = None  # Once it has been fetched.
        self._settings, self._jobs = settings, jobs
        self._is_used_up = False
        self._dump: GndDump | None = None
        self._pages: ResultPages | None = None
        self._url = _url(name, settings) if isinstance(name, str) and not self.is_gnd else None
        if self._is_on_disk and not os.path.exists(self.name):  # noqa: PTH110
            raise InputError(f"{self.name}: no such file or folder")

    def require_local(self) -> None:
        """Raise if the input would need the network. The local copy of the GND does not."""
        self.fetch(offline=True)

    @property
    def is_folder(self) -> bool:
        return self._is_on_disk and Path(self.name).is_dir()

    @property
    def is_url(self) -> bool:
        return bool(self._url) or self.is_gnd

    @property
    def _fetched(self) -> ResultPages | GndDump | None:
        return self._pages or self._dump

    @property
    def _is_on_disk(self) -> bool:
        return not self.is_url and self.name != "-"

    @property
    def failure(self) -> Text | None:
        """Why a URL's last page was not reached, or a dump may be out of date."""
        return self._fetched.failure if self._fetched else None

    @property
    def total(self) -> int | None:
        """How many records the HTTP headers of a URL have announced."""
        return self._pages.total if self._pages else None

    @property
    def gnd_as_of(self) -> str | None:
        """When a dump or the local copy that has been fetched was current, if that is known."""
        gnd = self.current or self._dump
        return gnd.as_of if gnd else None

    @property
    def dumps(self) -> list[GndDump]:
        """The DNB's dumps that have been fetched for this input."""
        return self.current.dumps if self.current else [self._dump] if self._dump else []

    def is_packed(self, *, by_detection: bool) -> bool:
        """Whether `packed_files` has the records. A dump is packed in its detected syntax."""
        if self.is_gnd:
            self.fetch()
        return bool(
            self.current or (self._dump and by_detection and not self._dump.note.is_linked_data)
        )

    def packed_files(self, skips: Mapping[str, Skip]) -> Iterator[PackedFile]:
        gnd = self.current or self._dump
        return gnd.packed_files(skips) if gnd else iter(())

    def files(self) -> list[str]:
        """The input's files or, for a URL, the names of its pages."""
        self.fetch()
        if self.is_url:
            return list(self._fetched.paths) if self._fetched else []
        return files_below(Path(self.name)) if self.is_folder else [self.name]

    def includes(self, path: Path) -> bool:
        """Whether an existing file is read as part of this source, under whatever name."""
        if not self._is_on_disk:
            return False
        return any(Path(file).exists() and path.samefile(file) for file in self.files())

    @contextmanager
    def open(self, file: str) -> Iterator[IO[bytes]]:
        if self._fetched:
            with open_file(self._fetched.paths[file]) as page:
                yield page
        elif file == "-":
            if self._is_used_up:
                raise InputError("standard input can be read only once")
            self._is_used_up = True
            yield sys.stdin.buffer
        else:
            with open_file(file) as stream:
                yield stream

    def fetch(
        self, settings: Settings | None = None, *, offline: bool = False, harvests: bool = True
    ) -> None:
        """Download the input, if it is not on disk and has not been fetched yet."""
        if self._fetched or self.current or not self.is_url:
            return
        from crosswalk.records.gnd.current import CurrentGnd
        from crosswalk.records.gnd.dump import GndDump
        from crosswalk.records.pages import ResultPages

        settings, jobs = settings or self._settings, self._jobs
        if self.is_current:
            self.current = CurrentGnd(settings, jobs, offline=offline, harvests=harvests)
        elif not self._url:
            self._dump = GndDump(self.name, settings, jobs, offline=offline, needs_download=True)
        elif offline:
            raise InputError(f"{self.name}: cannot be fetched offline")
        else:
            self._pages = ResultPages(self._url, self.name, settings)


def _url(name: str, settings: Settings) -> str | None:
    named = re.fullmatch(r"gnd:(.*)|https?://d-nb\.info/gnd/([\dXx-]+)/?", name)
    if not named:
        return name if is_url(name) else None
    if not (number := gnd_number(named[1] or named[2])):
        others = f"the dumps are {' and '.join(DUMP_NAMES)}, and today's GND is {CURRENT}"
        raise InputError(f"{name}: a GND number looks like gnd:4053309-8; {others}")
    url = settings.gnd_record.replace("{id}", number)
    conceal(url)
    return url
