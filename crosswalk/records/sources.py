"""Where records come from: a file, a folder, standard input, a URL, or a name at the DNB."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, TYPE_CHECKING

from crosswalk.arguments import StrPath
from crosswalk.errors import InputError
from crosswalk.files.archives import files_below, open_file
from crosswalk.settings import GND_DUMPS, Settings
from crosswalk.text.redaction import conceal
from crosswalk.text.wording import Text
from crosswalk.vocabularies.identifiers import gnd_number
from crosswalk.vocabularies.iri import is_url

if TYPE_CHECKING:
    from crosswalk.records.gnd_dump import GndDump
    from crosswalk.records.pages import ResultPages

DUMP_NAMES = tuple(f"gnd:{name}" for name in GND_DUMPS)


class InputSource:
    """One input as the user named it. It can be opened again and again, but is fetched once."""

    def __init__(self, name: StrPath, settings: Settings, *, is_update: bool = False) -> None:
        self.is_update = is_update
        self.is_dump = name in DUMP_NAMES
        self.name = conceal(name) if isinstance(name, str) else os.fspath(name)
        self._settings = settings
        self._is_used_up = False
        self._fetched: ResultPages | GndDump | None = None
        self._url = _url(name, settings) if isinstance(name, str) and not self.is_dump else None
        if self._is_on_disk and not os.path.exists(self.name):  # noqa: PTH110
            raise InputError(f"{self.name}: no such file or folder")

    def require_local(self) -> None:
        """Raise if the input would need the network. A dump's kept copy does not."""
        self.fetch(offline=True)

    @property
    def is_folder(self) -> bool:
        return self._is_on_disk and Path(self.name).is_dir()

    @property
    def is_url(self) -> bool:
        return bool(self._url) or self.is_dump

    @property
    def is_stream(self) -> bool:
        """Whether the input can be read only once."""
        return self.name == "-" or (self._is_on_disk and Path(self.name).is_fifo())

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
        return getattr(self._fetched, "total", None)

    def files(self) -> list[str]:
        """The input's files or, for a URL, the names of its pages."""
        self.fetch()
        if self._fetched:
            return list(self._fetched.paths)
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

    def fetch(self, settings: Settings | None = None, *, offline: bool = False) -> None:
        """Download the input, if it is named by a URL and has not been fetched yet."""
        if self._fetched or not self.is_url:
            return
        from crosswalk.records.gnd_dump import GndDump
        from crosswalk.records.pages import ResultPages

        if not self._url:
            self._fetched = GndDump(self.name, settings or self._settings, offline=offline)
        elif offline:
            raise InputError(f"{self.name}: cannot be fetched offline")
        else:
            self._fetched = ResultPages(self._url, self.name, settings or self._settings)


def _url(name: str, settings: Settings) -> str | None:
    named = re.fullmatch(r"gnd:(.*)|https?://d-nb\.info/gnd/([\dXx-]+)/?", name)
    if not named:
        return name if is_url(name) else None
    if not (number := gnd_number(named[1] or named[2])):
        dumps = " and ".join(DUMP_NAMES)
        raise InputError(f"{name}: a GND number looks like gnd:4053309-8; the dumps are {dumps}")
    url = settings.gnd_record.replace("{id}", number)
    conceal(url)
    return url
