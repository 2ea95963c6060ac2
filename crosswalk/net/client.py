"""The one client for all HTTP to publishers: known hosts only, each at its pace."""

from __future__ import annotations

import copy
import logging
import math
import re
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Future, wait
from dataclasses import dataclass, field
from functools import partial
from itertools import chain
from typing import Any, NamedTuple, TypeVar
from urllib.parse import urljoin

import requests
import urllib3

from crosswalk.errors import SettingsError
from crosswalk.net import failure
from crosswalk.net.failure import ServiceError
from crosswalk.settings import Settings
from crosswalk.text.wording import Text, timestamp
from crosswalk.version import __version__

T = TypeVar("T")

USER_AGENT = f"gnd-crosswalk/{__version__} (checks GND concordance links)"

ATTEMPTS = 3
FIRST_BACKOFF = 0.25
MAX_RETRY_AFTER = 120
MAX_REDIRECTS = 8
MAX_RESPONSE = 32 << 20
# A response may take this many timeouts in all, however steadily it trickles.
TIMEOUTS_PER_RESPONSE = 4

NOT_FOUND = (404, 410)
NETWORK_ERRORS = (requests.RequestException, urllib3.exceptions.HTTPError)
_WORTH_RETRYING = (429, 500, 502, 503, 504)
_REDIRECTS = (301, 302, 303, 307, 308)

log = logging.getLogger("crosswalk")


class Request(NamedTuple):
    """A GET or a POST of a form, to the publisher's own URL."""

    url: str
    accept: str = "*/*"
    form: bytes | None = None  # A request with a form is a POST.

    @property
    def headers(self) -> dict[str, str]:
        form_type = {"Content-Type": "application/x-www-form-urlencoded"} if self.form else {}
        return {"Accept": self.accept, **form_type}


class Reply(NamedTuple):
    """A response that has been read whole."""

    status: int
    url: str  # After redirects.
    content: bytes
    content_type: str
    as_of: str
    has_length: bool = True  # If not, a connection that breaks looks like the end.


@dataclass
class _Host:
    """A host that may be contacted, and when it may be asked next."""

    pause: float = 0
    is_publisher: bool = False
    next_request_at: float = 0
    asked_for_long_wait: bool = False
    lock: threading.Lock = field(default_factory=threading.Lock)


class Session(requests.Session):
    """A session that says who we are, leaves redirects alone, and logs each request."""

    def __init__(self) -> None:
        super().__init__()
        self.headers["User-Agent"] = USER_AGENT

    def send(self, request: requests.PreparedRequest, **options: Any) -> requests.Response:
        started, outcome = time.monotonic(), "failed"
        try:
            response = super().send(request, **options)
            outcome = f"{response.status_code} {response.headers.get('Content-Type', '')}".strip()
            return response
        except NETWORK_ERRORS as error:
            outcome = cause_of(error).en
            raise
        finally:
            seconds = time.monotonic() - started
            log.debug("%s %s: %s, %.2f s", request.method, request.url, outcome, seconds)

    def get_redirect_target(self, resp: requests.Response) -> None:
        """Hide redirects from requests, which would read their bodies without limit."""


def host_of(url: str) -> str:
    """A URL's host and port as the HTTP client sees them; empty if it is no plain HTTP URL."""
    try:
        parts = urllib3.util.parse_url(url)
    except ValueError:
        return ""
    if parts.scheme not in ("http", "https") or not parts.host or parts.auth:
        return ""
    return parts.host if parts.port in (None, 80, 443) else f"{parts.host}:{parts.port}"


class OutOfTimeError(Exception):
    """Our own time limit has passed, which is no fault of a service."""


class HttpClient:
    """Sends requests, from any number of threads.

    `user_urls` were typed by the user, so their hosts may be contacted too.
    """

    def __init__(self, settings: Settings, user_urls: Iterable[str] = ()) -> None:
        self.stopped = threading.Event()
        self._settings = settings
        self.deadline = math.inf
        self.max_download = settings.max_download
        self._session = Session()
        self._hosts = {host: _Host() for host in map(host_of, user_urls) if host}
        gnd_urls = chain(
            [settings.gnd_record, settings.gnd_oai, settings.gnd_sru], *settings.gnd_dumps.values()
        )
        self._allow([*map(host_of, gnd_urls), *settings.gnd_hosts, *settings.hosts], 1)
        for v in settings.registry:
            urls = (*v.routes, v.sparql, v.dump, v.dump_of(2000), *v.mappings)
            self._allow([*map(host_of, urls), *v.hosts], v.pause)
        for v in settings.registry:  # Where a redirect to a concept's own URI would lead.
            hosts = map(host_of, v.spellings("0"))
            self._allow([host for host in hosts if host not in self._hosts], v.pause)

    def _allow(self, hosts: Iterable[str], pause: float) -> None:
        for name in filter(None, hosts):
            host = self._hosts.setdefault(name.lower(), _Host())
            host.is_publisher = not re.fullmatch(r"(localhost|127[.\d]+|\[::1\])(:\d+)?", name)
            if not (host.is_publisher and self._settings.mirror):
                host.pause = max(host.pause, pause)

    def close(self) -> None:
        self.stopped.set()
        self._session.close()

    def for_at_most(self, seconds: float) -> HttpClient:
        """A client that shares this one's hosts and pace, and raises `OutOfTimeError` when due."""
        http = copy.copy(self)
        http.deadline = time.monotonic() + seconds
        return http

    @property
    def time_left(self) -> float:
        return self.deadline - time.monotonic()

    def pause(self, url: str) -> float:
        return self._hosts.get(host_of(url), _Host()).pause

    def quick_answer(self, url: str) -> float:
        """The seconds within which a URL must answer for twice the work not to risk a timeout."""
        return self.pause(url) + self._settings.timeout / 4

    def open(
        self, request: Request, headers: Mapping[str, str] = {}, method: str = "GET"
    ) -> requests.Response:
        """The response at the end of all redirects, unread. Its `url` is the publisher's."""
        origin = host_of(request.url)
        for _ in range(MAX_REDIRECTS + 1):
            if host_of(request.url) not in self._hosts:
                where = host_of(request.url) or "an address that is no plain HTTP URL"
                raise ServiceError(origin, failure.UNKNOWN_HOST.format(host=where))
            response = self._send_with_retries(request, headers, method)
            response.url = request.url
            if response.status_code not in _REDIRECTS or "Location" not in response.headers:
                return response
            response.close()
            form = None if response.status_code == 303 else request.form
            request = Request(self._next_url(request.url, response), request.accept, form)
        raise ServiceError(origin, failure.REDIRECT_LOOP)

    def fetch(self, request: Request) -> Reply:
        """Read a whole response. Any but a success or "not found" is a `ServiceError`."""
        host = host_of(request.url)
        for attempts_left in reversed(range(ATTEMPTS)):
            try:
                return self._with_deadline(host, partial(_read_whole, self.open(request), host))
            except NETWORK_ERRORS as error:
                if cause_of(error) != failure.RESET or not attempts_left:
                    raise ServiceError(host, cause_of(error)) from None
        raise AssertionError("the last attempt returns or raises")

    def _with_deadline(self, host: str, step: Callable[[], T]) -> T:
        """Run a step in a thread, and limit its time. A socket's timeout restarts at each byte."""
        outcome: Future[T] = Future()

        def run() -> None:
            try:
                outcome.set_result(step())
            except BaseException as error:
                outcome.set_exception(error)

        threading.Thread(target=run, daemon=True).start()
        deadline = time.monotonic() + TIMEOUTS_PER_RESPONSE * self._settings.timeout
        while not wait([outcome], 0.1).done:
            if self.stopped.is_set():
                raise ServiceError(host, failure.INTERRUPTED)
            if self.time_left <= 0:
                raise OutOfTimeError
            if time.monotonic() > deadline:
                raise ServiceError(host, failure.TIMEOUT)
        return outcome.result()

    def _send_with_retries(
        self, request: Request, headers: Mapping[str, str], method: str
    ) -> requests.Response:
        name = host_of(request.url)
        host, is_busy = self._hosts[name], False
        for attempt in range(ATTEMPTS):
            with host.lock:
                if host.asked_for_long_wait:
                    raise ServiceError(name, failure.LONG_WAIT)
                pause = max(0, host.next_request_at - time.monotonic())
                if pause >= self.time_left:
                    raise OutOfTimeError
                if self.stopped.wait(pause):
                    raise ServiceError(name, failure.INTERRUPTED)
                is_last = attempt + 1 == ATTEMPTS
                rest = host.pause if is_last else max(host.pause, FIRST_BACKOFF) * 2**attempt
                try:
                    response = self._with_deadline(
                        name, partial(self._send, request, headers, method)
                    )
                    if response.status_code not in _WORTH_RETRYING:
                        rest = host.pause
                        return response
                    response.close()
                    cause = failure.STATUS.format(status=response.status_code)
                    is_busy = response.status_code == 429 or "Retry-After" in response.headers
                    host.asked_for_long_wait = _retry_after(response) > MAX_RETRY_AFTER
                    rest = max(rest, _retry_after(response))
                except NETWORK_ERRORS as error:
                    if (cause := cause_of(error)) != failure.RESET:
                        raise ServiceError(name, cause) from None
                finally:
                    host.next_request_at = time.monotonic() + rest
        raise ServiceError(name, cause, is_busy=is_busy)

    def _send(self, request: Request, headers: Mapping[str, str], method: str) -> requests.Response:
        url = request.url
        if self._settings.mirror and self._hosts[host_of(url)].is_publisher:
            url = f"{self._settings.mirror}/{url.partition('://')[2]}"
        try:
            return self._session.request(
                "POST" if request.form else method,
                url,
                data=request.form,
                headers={**request.headers, **headers},
                timeout=self._settings.timeout,
                stream=True,
            )
        except requests.RequestException:
            raise
        except OSError as error:  # Such as a CA bundle that is not there.
            raise SettingsError(str(error)) from None

    def _next_url(self, url: str, response: requests.Response) -> str:
        location, mirror = response.headers["Location"], self._settings.mirror
        try:
            # A mirror may pass on the publisher's address, or give its own for the same thing.
            at_mirror = urljoin(f"{mirror}/", location) if mirror else ""
            rest = at_mirror.removeprefix(f"{mirror}/")
            if rest != at_mirror and rest.partition("/")[0] in self._hosts:
                return f"https://{rest}"
            return urljoin(url, location)
        except ValueError:
            return ""


def _read_whole(response: requests.Response, host: str) -> Reply:
    with response:
        if response.status_code not in (200, *NOT_FOUND):
            raise failure.for_status(host, response.status_code)
        content = bytearray()
        for block in blocks_of(response):
            content += block
            if len(content) > MAX_RESPONSE:
                raise ServiceError(host, failure.TOO_LARGE.format(limit=MAX_RESPONSE >> 20))
    content_type = response.headers.get("Content-Type", "")
    status, url = response.status_code, response.url
    return Reply(status, url, bytes(content), content_type, timestamp(), has_length(response))


def has_length(response: requests.Response) -> bool:
    return "Content-Length" in response.headers or bool(response.raw.chunked)


def length_of(response: requests.Response) -> int | None:
    length = response.headers.get("Content-Length", "")
    return int(length) if re.fullmatch(r"[0-9]{1,18}", length) else None


def blocks_of(response: requests.Response, *, decode: bool = True) -> Iterator[bytes]:
    """A response's content as it arrives. `iter_content` would wait for each block to fill."""
    while block := response.raw.read1(1 << 16, decode_content=decode):
        yield block


def _retry_after(response: requests.Response) -> float:
    try:
        return urllib3.Retry().parse_retry_after(response.headers.get("Retry-After", "0"))
    except (urllib3.exceptions.InvalidHeader, ValueError, OverflowError):
        return 0


def cause_of(error: Exception) -> Text:
    inner = error.args[0] if error.args else None
    if isinstance(error, requests.exceptions.SSLError):
        return failure.BAD_CERTIFICATE
    if isinstance(error, requests.exceptions.ProxyError):
        return failure.NO_PROXY
    # A timeout while sending comes wrapped up as a broken connection.
    causes = (error, inner, *getattr(inner, "args", ()))
    timeouts = requests.Timeout | urllib3.exceptions.ReadTimeoutError | TimeoutError
    if any(isinstance(each, timeouts) for each in causes):
        return failure.TIMEOUT
    if isinstance(inner, urllib3.exceptions.MaxRetryError):
        return failure.NO_CONNECTION
    return failure.RESET
