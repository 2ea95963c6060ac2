"""Responses that have proved useful, kept by requests-cache.

Its `CachedSession` would store a response before anyone has seen that it is a bot page. So its
backend is used directly, and a response goes in only after it has been understood.
"""

from __future__ import annotations

import hashlib
import sqlite3
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from typing import NamedTuple, TypeVar

import requests
from requests_cache.backends.sqlite import SQLiteCache
from requests_cache.models.response import CachedResponse

from crosswalk.errors import OutputError
from crosswalk.resolver.concept import Answer
from crosswalk.resolver.gate import Gate, Request
from crosswalk.settings import Settings
from crosswalk.wording import timestamp

T = TypeVar("T")

NOT_FOUND_LIFETIME = timedelta(hours=1)


class Reply(NamedTuple):
    status: int
    url: str  # After redirects.
    content: bytes
    content_type: str
    as_of: str


class Cache:
    def __init__(self, settings: Settings, gate: Gate, *, refresh: bool = False) -> None:
        self._gate = gate
        self._lifetime = timedelta(days=settings.cache_days)
        self._path = settings.folder("cache") / "responses.sqlite"
        self._lock = threading.Lock()
        with self._guarded():
            self._backend = SQLiteCache(self._path, wal=True, busy_timeout=60_000)
            self._backend.delete(expired=True, vacuum=False)
            self._keys = set() if refresh else set(self._backend.responses)

    def close(self) -> None:
        with self._lock:
            self._backend.close()  # type: ignore[no-untyped-call]

    def __contains__(self, request: Request) -> bool:
        return _key(request) in self._keys

    def recall(self, request: Request) -> Reply | None:
        if request not in self:
            return None
        with self._guarded():
            response = self._backend.get_response(_key(request))
        return None if response is None or response.is_expired else reply_of(response)

    def fetch(self, request: Request, understand: Callable[[Reply], T]) -> T:
        """Ask the publisher. If `understand` raises, the response is not kept."""
        response = self._gate.fetch(request)
        result = understand(reply_of(response))
        is_missing = isinstance(result, Answer) and result.status == "missing"
        lifetime = min(self._lifetime, NOT_FOUND_LIFETIME) if is_missing else self._lifetime
        with self._guarded():
            self._backend.save_response(response, _key(request), datetime.now(UTC) + lifetime)
        self._keys.add(_key(request))
        return result

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            with self._lock:
                yield
        except (sqlite3.Error, OSError) as error:
            raise OutputError(
                f"cannot use the cache {self._path}: {error}; delete it, or set CROSSWALK_HOME"
            ) from None


def _key(request: Request) -> str:
    """By the publisher's URL, so that it holds with and without a mirror."""
    return hashlib.sha256(repr(tuple(request)).encode()).hexdigest()[:32]


def reply_of(response: requests.Response | CachedResponse) -> Reply:
    return Reply(
        response.status_code,
        response.url,
        response.content,
        response.headers.get("Content-Type", ""),
        timestamp(getattr(response, "created_at", None)),
    )
