"""Where records come from: a file, a folder, standard input, a URL, or a GND number."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, TYPE_CHECKING

from crosswalk.errors import InputError
from crosswalk.files.archives import is_clutter, open_file
from crosswalk.settings import Settings, StrPath
from crosswalk.text.redaction import conceal
from crosswalk.vocabularies.identifiers import gnd_number
from crosswalk.vocabularies.iri import is_url

if TYPE_CHECKING:
    from crosswalk.records.pages import Pages


class Source:
    """One input as the user named it. It can be opened again and again."""

    def __init__(self, name: StrPath, settings: Settings, *, is_update: bool = False) -> None:
        self.is_update = is_update
        self.name = conceal(name) if isinstance(name, str) else os.fspath(name)
        self._settings = settings
        self._is_used_up = False
        self._pages: Pages | None = None
        self._url = _url(name, settings) if isinstance(name, str) else None
        if not self._url and self.name != "-" and not os.path.exists(self.name):  # noqa: PTH110
            raise InputError(f"{self.name}: no such file or folder")

    def require_local(self) -> None:
        if self._url and not self._pages:
            raise InputError(f"{self.name}: cannot be fetched offline")

    @property
    def is_folder(self) -> bool:
        return not self._url and self.name != "-" and Path(self.name).is_dir()

    @property
    def is_url(self) -> bool:
        return bool(self._url)

    @property
    def failure(self) -> str | None:
        """Why a URL's last page was not reached."""
        return self._pages.failure if self._pages else None

    def files(self) -> list[str]:
        """For a URL, the names of its pages."""
        if self._url:
            from crosswalk.records.pages import Pages

            self._pages = self._pages or Pages(self._url, self.name, self._settings)
            return list(self._pages.paths)
        if not self.is_folder:
            return [self.name]
        try:
            return sorted(map(str, _files_below(Path(self.name), set())))
        except OSError as error:
            raise InputError(f"{error.filename}: {error.strerror}") from None

    def includes(self, path: Path) -> bool:
        """Whether an existing file is read as part of this source, under whatever name."""
        if self._url or self.name == "-":
            return False
        return any(Path(file).exists() and path.samefile(file) for file in self.files())

    @contextmanager
    def open(self, file: str) -> Iterator[IO[bytes]]:
        if self._pages:
            with self._pages.paths[file].open("rb") as page:
                yield page
        elif file == "-":
            if self._is_used_up:
                raise InputError("standard input can be read only once")
            self._is_used_up = True
            yield sys.stdin.buffer
        else:
            with open_file(file) as stream:
                yield stream


def _files_below(folder: Path, seen: set[Path]) -> Iterator[Path]:
    """Links to folders are followed, but no folder is entered twice."""
    if folder.resolve() in seen:
        return
    seen.add(folder.resolve())
    for path in sorted(folder.iterdir()):
        if not is_clutter(path.name):
            yield from _files_below(path, seen) if path.is_dir() else [path]


def _url(name: str, settings: Settings) -> str | None:
    named = re.fullmatch(r"gnd:(.*)|https?://d-nb\.info/gnd/([\dXx-]+)/?", name)
    if not named:
        return name if is_url(name) else None
    if not (number := gnd_number(named[1] or named[2])):
        raise InputError(f"{name}: a GND number looks like gnd:4053309-8")
    url = settings.gnd_record.replace("{id}", number)
    conceal(url)
    return url
