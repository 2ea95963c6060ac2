"""Large files, with progress, going on where an earlier attempt broke off."""

from __future__ import annotations

from collections.abc import Callable
from typing import IO, NamedTuple

import requests

from crosswalk.display.progress import ShowProgress, progress_bars
from crosswalk.errors import InputError
from crosswalk.net import failure
from crosswalk.net.client import (
    NETWORK_ERRORS,
    HttpClient,
    Request,
    blocks_of,
    cause_of,
    has_length,
    host_of,
    length_of,
)
from crosswalk.net.failure import ServiceError

ATTEMPTS_WITHOUT_PROGRESS = 3
MAX_DOWNLOAD = 32 << 30
UNCOMPRESSED = {"Accept-Encoding": "identity"}


class FileVersion(NamedTuple):
    """The ETag and date by which a server tells versions of a file apart. Either may be empty."""

    etag: str = ""
    modified: str = ""

    @staticmethod
    def of(response: requests.Response) -> FileVersion:
        return FileVersion(*(response.headers.get(name, "") for name in ("ETag", "Last-Modified")))

    @property
    def conditions(self) -> dict[str, str]:
        headers = {"If-None-Match": self.etag, "If-Modified-Since": self.modified}
        return {name: value for name, value in headers.items() if value}

    def is_confirmed_by(self, response: requests.Response) -> bool:
        """Some servers ignore the conditions, but name the same version again."""
        status = response.status_code
        return any(self) and (
            status == 304 or (status in (200, 206) and FileVersion.of(response) == self)
        )


class DownloadResult(NamedTuple):
    """What the server said about a file that it sent."""

    version: FileVersion
    has_length: bool  # If not, a connection that broke looked like the end.


class Download:
    """One URL into one file.

    `partial_version` is the ETag or date of what the file holds; `on_version` gets a new one.
    """

    def __init__(
        self,
        url: str,
        file: IO[bytes],
        name: str,
        partial_version: str = "",
        on_version: Callable[[str], object] = str,
    ) -> None:
        self._url, self._file, self._name = url, file, name
        self._partial_version, self._on_version = partial_version, on_version

    def run(self, http: HttpClient, unless: FileVersion) -> DownloadResult | None:
        """None if the server still has that version."""
        if not host_of(self._url):
            raise InputError("a URL needs a host, and must not have a user name or password in it")
        with progress_bars(in_bytes=True) as show:
            stalled = furthest = 0
            while stalled < ATTEMPTS_WITHOUT_PROGRESS:
                try:
                    return self._attempt(http, unless, show)
                except ServiceError as error:
                    raise InputError(f"{self._name}: cannot be fetched: {error}") from None
                except NETWORK_ERRORS as error:
                    cause = cause_of(error)
                stalled += self._file.tell() <= furthest
                furthest = max(furthest, self._file.tell())
        raise InputError(f"{self._name}: cannot be fetched whole: {cause.en}")

    def _attempt(
        self, http: HttpClient, unless: FileVersion, show: ShowProgress
    ) -> DownloadResult | None:
        size, host = self._file.tell(), host_of(self._url)
        headers = UNCOMPRESSED | unless.conditions
        if size and self._partial_version:
            headers |= {"Range": f"bytes={size}-", "If-Range": self._partial_version}
        with http.open(Request(self._url), headers) as response:
            if unless.is_confirmed_by(response):
                return None
            status, version = response.status_code, FileVersion.of(response)
            part = response.headers.get("Content-Range", "")
            is_same = (
                not any(version) or self._partial_version in version
            )  # If-Range may be ignored.
            if not (status == 206 and part.startswith(f"bytes {size}-") and is_same):
                if status in (206, 416) and "Range" in headers:
                    self._partial_version = ""
                    return self._attempt(http, unless, show)
                if status != 200:
                    raise ServiceError(host, failure.STATUS.format(status=status))
                size = self._file.truncate(self._file.seek(0))
                self._partial_version = version.etag or version.modified
                self._on_version(self._partial_version)
            length = length_of(response)
            total = None if length is None else size + length
            for block in blocks_of(response):
                size += self._file.write(block)
                if size > MAX_DOWNLOAD:
                    raise ServiceError(host, failure.TOO_LARGE.format(limit=MAX_DOWNLOAD >> 20))
                show(f"downloading from {host}", size, total)
            return DownloadResult(version, has_length(response))
