"""Large files, with progress, going on where an earlier attempt broke off."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import IO, NamedTuple

import requests
from urllib3.exceptions import ProtocolError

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
from crosswalk.rdf.parsing import syntax_of
from crosswalk.text.wording import Text, file_size

ATTEMPTS_WITHOUT_PROGRESS = 3
UNCOMPRESSED = {"Accept-Encoding": "identity"}
_NOT_FETCHED = Text("{name}: cannot be fetched: {cause}", "{name} ist nicht abrufbar: {cause}")
_NOT_WHOLE = Text(
    "{name}: cannot be fetched whole: {cause}", "{name} kam nicht vollständig an: {cause}"
)
_KEPT_ENCODINGS = ("", "identity", "gzip", "x-gzip")


class FileVersion(NamedTuple):
    """The ETag and date by which a server tells versions of a file apart. Either may be empty."""

    etag: str = ""
    modified: str = ""

    @staticmethod
    def of(response: requests.Response) -> FileVersion:
        return FileVersion(*(response.headers.get(name, "") for name in ("ETag", "Last-Modified")))

    @property
    def for_resuming(self) -> str:
        """The value for If-Range. It is never a weak ETag, which does not promise equal bytes."""
        return self.modified if self.etag.startswith("W/") else self.etag or self.modified

    @property
    def conditions(self) -> dict[str, str]:
        headers = {"If-None-Match": self.etag, "If-Modified-Since": self.modified}
        return {name: value for name, value in headers.items() if value}

    def is_confirmed_by(self, response: requests.Response) -> bool:
        """Whether a response says that this version is current, by 304 or by naming it again."""
        status = response.status_code
        return any(self) and (
            status == 304 or (status in (200, 206) and FileVersion.of(response) == self)
        )


class DownloadResult(NamedTuple):
    """What the server said about a file that it sent."""

    version: FileVersion
    has_length: bool  # If not, a connection that broke looked like the end.
    next_url: str = ""  # From its Link header, if the file is a page of a longer result.
    total_count: str = ""  # How many records that result has.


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
        self._partial_version = FileVersion(partial_version).for_resuming
        self._on_version = on_version

    def run(self, http: HttpClient, unless: FileVersion) -> DownloadResult | None:
        """Download the file. Return None if the server still has the version `unless`."""
        if not host_of(self._url):
            raise InputError("a URL needs a host, and must not have a user name or password in it")
        with progress_bars(in_bytes=True) as show:
            stalled = furthest = 0
            while stalled < ATTEMPTS_WITHOUT_PROGRESS:
                try:
                    return self._attempt(http, unless, show)
                except ServiceError as error:
                    raise InputError(_NOT_FETCHED.format(name=self._name, cause=error)) from None
                except NETWORK_ERRORS as error:
                    cause = cause_of(error)
                stalled += self._file.tell() <= furthest
                furthest = max(furthest, self._file.tell())
        raise InputError(_NOT_WHOLE.format(name=self._name, cause=cause))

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
            # If-Range may be ignored.
            is_same = not any(version) or self._partial_version in version
            # Offsets count the bytes as sent. Our readers unpack gzip, so that is kept as it comes.
            is_decoded = response.headers.get("Content-Encoding", "").lower() not in _KEPT_ENCODINGS
            if not (status == 206 and part.startswith(f"bytes {size}-") and is_same):
                if status in (206, 416) and "Range" in headers:
                    self._partial_version = ""
                    return self._attempt(http, unless, show)
                if status != 200:
                    raise failure.for_status(host, status)
                size = self._file.truncate(self._file.seek(0))
                self._partial_version = "" if is_decoded else version.for_resuming
                self._on_version(self._partial_version)
            total = None if is_decoded else whole_size(response)
            self._require_within(http.max_download, total or 0)
            for block in blocks_of(response, decode=is_decoded):
                size += self._file.write(block)
                self._require_within(http.max_download, size)
                show(Text(f"downloading from {host}", f"von {host} laden"), size, total)
            if size < (total or 0):  # A server may send less than the range that was asked for.
                raise ProtocolError
            return DownloadResult(
                version,
                bool(total) or (status == 200 and has_length(response)),
                response.links.get("next", {}).get("url", ""),
                response.headers.get("X-Total-Count", ""),
            )

    def _require_within(self, limit: int, size: int) -> None:
        if size > limit:
            cause = failure.DOWNLOAD_TOO_LARGE.format(limit=file_size(limit))
            raise ServiceError(host_of(self._url), cause)


def size_to_fetch(http: HttpClient, url: str, unless: FileVersion) -> int | None:
    """A file's size, 0 if its version is `unless`, or None if unstated. Raises if it is no file."""
    # Not every server answers HEAD, and a signed redirect may be for GET alone.
    for method, part in (("HEAD", {}), ("GET", {"Range": "bytes=0-1023"})):
        with http.open(Request(url), UNCOMPRESSED | unless.conditions | part, method) as response:
            if unless.is_confirmed_by(response):
                return 0
            if response.status_code not in (200, 206):
                cause = failure.STATUS.format(status=response.status_code)
            elif _is_web_page(response, method):
                cause = failure.HTML
            else:
                return whole_size(response)
    raise ServiceError(host_of(url), cause)


def _is_web_page(response: requests.Response, method: str) -> bool:
    """Whether a response says that it is HTML and, if it has a body, starts like HTML."""
    if "html" not in response.headers.get("Content-Type", ""):
        return False
    try:
        return method == "HEAD" or syntax_of(next(blocks_of(response), b"")) == "html"
    except NETWORK_ERRORS:
        return True


def whole_size(response: requests.Response) -> int | None:
    """The size of the whole file, even if the response has only a part of it."""
    if response.status_code == 200:
        return length_of(response) or None
    size = re.search(r"/([0-9]{1,18})$", response.headers.get("Content-Range", ""))
    return int(size[1]) if size else None
