"""Large files through the gate, with progress, going on where an earlier attempt broke off."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from email.utils import parsedate_to_datetime
from pathlib import Path
from typing import IO

from filelock import FileLock

from crosswalk.display.progress import ShowProgress, progress_bars
from crosswalk.errors import InputError
from crosswalk.net import failure
from crosswalk.net.failure import ServiceError
from crosswalk.net.gate import (
    NETWORK_ERRORS,
    Gate,
    Request,
    blocks_of,
    cause_of,
    host_of,
    length_of,
)
from crosswalk.settings import Settings
from crosswalk.text.redaction import conceal

FRUITLESS_ATTEMPTS = 3
MAX_DOWNLOAD = 32 << 30


def download(url: str, path: Path, name: str, gate: Gate) -> None:
    """`name` is what an error calls it."""
    with path.open("wb") as file:
        _Download(url, file, name).run(gate)


@contextmanager
def downloaded(url: str, settings: Settings) -> Iterator[Path]:
    """The file, dated as the server dates it. Only an unfinished one is kept for next time."""
    folder = settings.folder("cache") / "downloads"
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / hashlib.sha256(url.encode()).hexdigest()[:16]
    note = path.with_suffix(".version")
    with FileLock(path.with_suffix(".lock")):
        with path.open("ab") as file, closing(Gate(settings, [url])) as gate:
            version = note.read_text() if note.exists() else ""
            attempts = _Download(url, file, conceal(url), version, note.write_text)
            attempts.run(gate)
        with suppress(ValueError):
            os.utime(path, (parsedate_to_datetime(attempts.modified).timestamp(),) * 2)
        try:
            yield path
        finally:
            path.unlink()
            note.unlink()


class _Download:
    """`version` is the ETag or date of what the file holds so far; `keep` is told a new one."""

    def __init__(
        self,
        url: str,
        file: IO[bytes],
        name: str,
        version: str = "",
        keep: Callable[[str], object] = str,
    ) -> None:
        self._url, self._file, self._name = url, file, name
        self._version, self._keep = version, keep
        self.modified = ""

    def run(self, gate: Gate) -> None:
        if not host_of(self._url):
            raise InputError("a URL needs a host, and must not have a user name or password in it")
        with progress_bars(in_bytes=True) as show:
            fruitless = furthest = 0
            while fruitless < FRUITLESS_ATTEMPTS:
                try:
                    return self._attempt(gate, show)
                except ServiceError as error:
                    raise InputError(f"{self._name}: cannot be fetched: {error}") from None
                except NETWORK_ERRORS as error:
                    cause = cause_of(error)
                fruitless += self._file.tell() <= furthest
                furthest = max(furthest, self._file.tell())
        raise InputError(f"{self._name}: cannot be fetched whole: {cause.en}")

    def _attempt(self, gate: Gate, show: ShowProgress) -> None:
        size, host = self._file.tell(), host_of(self._url)
        headers = {"Accept-Encoding": "identity"}
        if size and self._version:
            headers |= {"Range": f"bytes={size}-", "If-Range": self._version}
        with gate.open(Request(self._url), headers) as response:
            status, said = response.status_code, response.headers
            if not (status == 206 and said.get("Content-Range", "").startswith(f"bytes {size}-")):
                if status in (206, 416) and "Range" in headers:
                    self._version = ""
                    return self._attempt(gate, show)
                if status != 200:
                    raise ServiceError(host, failure.STATUS.format(status=status))
                size = self._file.truncate(self._file.seek(0))
                self._version = said.get("ETag") or said.get("Last-Modified", "")
                self._keep(self._version)
            self.modified = said.get("Last-Modified", "")
            length = length_of(response)
            total = None if length is None else size + length
            for block in blocks_of(response):
                size += self._file.write(block)
                if size > MAX_DOWNLOAD:
                    raise ServiceError(host, failure.TOO_LARGE.format(limit=MAX_DOWNLOAD >> 20))
                show(f"downloading from {host}", size, total)
        return None
