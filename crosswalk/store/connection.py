"""HTTP to a store: the login, replies of limited size, and errors that give no secret away."""

from __future__ import annotations

import base64
import html
import os
import re
import time
from collections.abc import Mapping
from typing import IO, NamedTuple
from urllib.parse import quote

import requests
from requests.auth import AuthBase, HTTPBasicAuth, HTTPDigestAuth

from crosswalk.errors import OutputError
from crosswalk.net.client import NETWORK_ERRORS, Session, blocks_of, cause_of
from crosswalk.text.escaping import printable
from crosswalk.text.redaction import keep_secret, redact

USER, PASSWORD = "CROSSWALK_STORE_USER", "CROSSWALK_STORE_PASSWORD"

SHORT_TIMEOUT = 10  # For a question that takes the store no work.
LONG_TIMEOUT = 1800  # For the store to take in, move or count a graph.
# A wrong URL may answer with all that the store holds.
MAX_REPLY = 1 << 16

_TAG = re.compile(r"<[^<>]*>")
_BACKSLASH_ESCAPE = re.compile(r"""\\(?:u([0-9a-fA-F]{4})|x([0-9a-fA-F]{2})|(["'/\\]))""")
_DIGEST_RESPONSE = re.compile(r'response="(\w+)"')


class StoreReply(NamedTuple):
    """A store's response, of which only the start may have been read."""

    url: str
    status: int
    headers: Mapping[str, str]
    content: bytes
    is_whole: bool

    @property
    def is_success(self) -> bool:
        return 200 <= self.status < 300

    @property
    def is_refusal(self) -> bool:
        """The store itself has said no. After a gateway's error, it may still be at work."""
        return 300 <= self.status <= 501 and self.status != 408

    def require_access(self) -> None:
        if self.status in (401, 403):
            raise OutputError(
                f"{self.url} refused access (HTTP {self.status}); see {USER} and {PASSWORD}"
            )

    def require_success(self) -> None:
        self.require_access()
        if not self.is_success:
            said = _excerpt(self.content) if self.is_whole else ""  # A cut may halve a secret.
            raise OutputError(f"{self.url} answered HTTP {self.status}: {said}".rstrip(": "))


class Connection:
    """A session with a store. It follows no redirect: a write must reach the URL that was tried."""

    def __init__(self) -> None:
        self._session = Session()
        user, password = os.environ.get(USER, ""), os.environ.get(PASSWORD, "")
        if password:
            basic = base64.b64encode(f"{user}:{password}".encode()).decode()
            # Many servers take a header's bytes for Latin-1, and repeat them so.
            keep_secret(password, password.encode().decode("latin-1"), basic.rstrip("="))
            keep_secret(quote(password), quote(basic))  # URL-encoded, but for the slashes.

    def close(self) -> None:
        self._session.close()

    def send(
        self,
        method: str,
        url: str,
        *,
        timeout: float,
        params: Mapping[str, str] | str | None = None,
        headers: Mapping[str, str] | None = None,
        data: IO[bytes] | Mapping[str, str] | bytes | None = None,
    ) -> StoreReply:
        while True:
            if not isinstance(data, Mapping | bytes | None):
                data.seek(0)
            try:
                with self._session.request(
                    method,
                    url,
                    params=params,
                    headers=headers,
                    data=data,
                    timeout=timeout,  # Also for connecting, as a body is sent under that one.
                    stream=True,
                ) as response:
                    _keep_authorization_secret(response)
                    content, is_whole = _beginning(response, timeout)
            except NETWORK_ERRORS as error:
                raise OutputError(f"{url}: {cause_of(error).en}") from None
            except OSError as error:  # Such as a CA bundle that is not there.
                raise OutputError(f"{url}: {error}") from None
            if response.status_code != 401 or self._session.auth or not os.environ.get(USER):
                return StoreReply(url, response.status_code, response.headers, content, is_whole)
            self._session.auth = _login(response.headers.get("WWW-Authenticate", ""))


def _beginning(response: requests.Response, timeout: float) -> tuple[bytes, bool]:
    """The content as far as it is worth reading, and whether that is all of it."""
    content, deadline = bytearray(), time.monotonic() + timeout
    for block in blocks_of(response):
        content += block
        if len(content) > MAX_REPLY or time.monotonic() > deadline:
            return bytes(content), False
    return bytes(content), True


def _login(challenge: str) -> AuthBase:
    user, password = os.environ[USER], os.environ.get(PASSWORD, "")
    if "digest" in challenge.lower():
        return HTTPDigestAuth(user, password)
    return HTTPBasicAuth(user.encode(), password.encode())


def _keep_authorization_secret(response: requests.Response) -> None:
    """A digest differs with each request, and a login may also come from `.netrc`."""
    credentials = str(response.request.headers.get("Authorization", "")).partition(" ")[2]
    keep_secret(credentials, *_DIGEST_RESPONSE.findall(credentials))


def _excerpt(content: bytes) -> str:
    """What a store said, as one short line."""
    try:
        text = content.decode()
    except UnicodeDecodeError:
        text = content.decode("latin-1")
    # Each step may uncover a secret, or change one so that it is no longer known.
    for step in (_without_backslashes, _without_references, _without_backslashes):
        text = step(redact(text))
    words = _TAG.sub(" ", redact(text)).split()
    return printable(redact(" ".join(words))[:200])


def _without_backslashes(text: str) -> str:
    """Undoes the escapes of JSON, and of most programming languages."""
    text = _BACKSLASH_ESCAPE.sub(lambda m: m[3] or chr(int(m[1] or m[2], 16)), text)
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")  # Joins pairs.


def _without_references(text: str) -> str:
    try:
        return html.unescape(text)
    except ValueError:  # A character reference of thousands of digits.
        return ""
