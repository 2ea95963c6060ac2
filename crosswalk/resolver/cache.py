"""Responses that have proved useful, kept by requests-cache.

Its `CachedSession` would store a response before anyone has seen that it is a bot page. So its
backend is used directly, and its callers keep a response only after they have understood it.
"""

from __future__ import annotations

import hashlib
import sqlite3
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

from requests.structures import CaseInsensitiveDict
from requests_cache.backends.sqlite import SQLiteCache
from requests_cache.models.response import CachedResponse

from crosswalk.errors import OutputError
from crosswalk.resolver.gate import Reply, Request
from crosswalk.settings import Settings
from crosswalk.wording import timestamp

NOT_FOUND_LIFETIME = timedelta(hours=1)


class Cache:
    def __init__(self, settings: Settings, *, refresh: bool = False) -> None:
        self._lifetime = timedelta(days=settings.cache_days)
        self._path = settings.cache_file
        self._lock = threading.Lock()
        with self._guarded():
            self._backend = SQLiteCache(self._path, wal=True, busy_timeout=60_000)
            self._backend.delete(expired=True, vacuum=False)
            self._keys = set() if refresh else set(self._backend.responses)

    def close(self) -> None:
        with self._lock:
            self._backend.close()  # type: ignore[no-untyped-call]

    def recall(self, request: Request) -> Reply | None:
        if (key := _key(request)) not in self._keys:
            return None
        with self._guarded():
            kept = self._backend.get_response(key)
        if kept is None or kept.is_expired:
            return None
        content_type, as_of = kept.headers["Content-Type"], timestamp(kept.created_at)
        return Reply(kept.status_code, kept.url, kept.content, content_type, as_of)

    def keep(self, replies: Mapping[Request, Reply], *, briefly: bool = False) -> None:
        lifetime = min(self._lifetime, NOT_FOUND_LIFETIME) if briefly else self._lifetime
        with self._guarded():
            for request, reply in replies.items():
                self._backend.responses[_key(request)] = CachedResponse(
                    content=reply.content,
                    status_code=reply.status,
                    url=reply.url,
                    headers=CaseInsensitiveDict({"Content-Type": reply.content_type}),
                    expires=datetime.now(UTC) + lifetime,
                )
                self._keys.add(_key(request))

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
