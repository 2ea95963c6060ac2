"""Large files through the gate, with progress, going on where an earlier attempt broke off."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import IO, NamedTuple

import requests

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
    has_length,
    host_of,
    length_of,
)

FRUITLESS_ATTEMPTS = 3
MAX_DOWNLOAD = 32 << 30
AS_IT_IS = {"Accept-Encoding": "identity"}


class Version(NamedTuple):
    """What a server tells one state of a file from another by. Either may be empty."""

    etag: str = ""
    modified: str = ""

    @staticmethod
    def of(response: requests.Response) -> Version:
        return Version(*(response.headers.get(name, "") for name in ("ETag", "Last-Modified")))

    @property
    def conditions(self) -> dict[str, str]:
        headers = {"If-None-Match": self.etag, "If-Modified-Since": self.modified}
        return {name: value for name, value in headers.items() if value}

    def is_confirmed_by(self, response: requests.Response) -> bool:
        """Some servers ignore the conditions, but name the same version again."""
        status = response.status_code
        return any(self) and (
            status == 304 or (status in (200, 206) and Version.of(response) == self)
        )


class Received(NamedTuple):
    version: Version
    has_length: bool  # If not, a connection that broke looked like the end.


def download(url: str, path: Path, name: str, gate: Gate) -> None:
    """`name` is what an error calls it."""
    with path.open("wb") as file:
        Download(url, file, name).run(gate, unless=Version())


class Download:
    """`begun` is the ETag or date of what the file holds so far; `keep` is told a new one."""

    def __init__(
        self,
        url: str,
        file: IO[bytes],
        name: str,
        begun: str = "",
        keep: Callable[[str], object] = str,
    ) -> None:
        self._url, self._file, self._name = url, file, name
        self._begun, self._keep = begun, keep

    def run(self, gate: Gate, unless: Version) -> Received | None:
        """None if the server still has that version."""
        if not host_of(self._url):
            raise InputError("a URL needs a host, and must not have a user name or password in it")
        with progress_bars(in_bytes=True) as show:
            fruitless = furthest = 0
            while fruitless < FRUITLESS_ATTEMPTS:
                try:
                    return self._attempt(gate, unless, show)
                except ServiceError as error:
                    raise InputError(f"{self._name}: cannot be fetched: {error}") from None
                except NETWORK_ERRORS as error:
                    cause = cause_of(error)
                fruitless += self._file.tell() <= furthest
                furthest = max(furthest, self._file.tell())
        raise InputError(f"{self._name}: cannot be fetched whole: {cause.en}")

    def _attempt(self, gate: Gate, unless: Version, show: ShowProgress) -> Received | None:
        size, host = self._file.tell(), host_of(self._url)
        headers = AS_IT_IS | unless.conditions
        if size and self._begun:
            headers |= {"Range": f"bytes={size}-", "If-Range": self._begun}
        with gate.open(Request(self._url), headers) as response:
            if unless.is_confirmed_by(response):
                return None
            status, version = response.status_code, Version.of(response)
            part = response.headers.get("Content-Range", "")
            is_same = not any(version) or self._begun in version  # If-Range may be ignored.
            if not (status == 206 and part.startswith(f"bytes {size}-") and is_same):
                if status in (206, 416) and "Range" in headers:
                    self._begun = ""
                    return self._attempt(gate, unless, show)
                if status != 200:
                    raise ServiceError(host, failure.STATUS.format(status=status))
                size = self._file.truncate(self._file.seek(0))
                self._begun = version.etag or version.modified
                self._keep(self._begun)
            length = length_of(response)
            total = None if length is None else size + length
            for block in blocks_of(response):
                size += self._file.write(block)
                if size > MAX_DOWNLOAD:
                    raise ServiceError(host, failure.TOO_LARGE.format(limit=MAX_DOWNLOAD >> 20))
                show(f"downloading from {host}", size, total)
            return Received(version, has_length(response))
