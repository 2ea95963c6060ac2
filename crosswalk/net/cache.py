"""The newest useful response about each concept, kept by requests-cache.

Its `CachedSession` would store a response before anyone has seen that it is a bot page. So its
backend is used directly, and its callers keep a response only after they have understood it.
"""

from __future__ import annotations

import hashlib
import sqlite3
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

from requests.structures import CaseInsensitiveDict
from requests_cache.backends.sqlite import SQLiteCache
from requests_cache.models.response import CachedResponse

from crosswalk.errors import OutputError
from crosswalk.net.client import Reply, Request
from crosswalk.settings import Settings
from crosswalk.text.redaction import conceal
from crosswalk.text.wording import timestamp

NOT_FOUND_LIFETIME = timedelta(hours=1)
# An entry stays on disk at least this long, since a later run may have a higher `cache_days`.
RETENTION = timedelta(days=30)


class Cache:
    """Responses by request, and for each concept a pointer to its newest one.

    Pointers never expire, or an older response would count again once the newest is gone.
    """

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

    def get(self, uri: str, requests: Iterable[Request]) -> tuple[Request, Reply] | None:
        """The newest response about a concept, if it is to one of these requests and still good."""
        by_key = {_key(request): request for request in requests}
        if pointer := self._get(_pointer_key(uri)):
            by_key = {key: by_key[key] for key in by_key if key.encode() == pointer.content}
        # Not by its truth: a response with status 404 is false.
        entries = [(by_key[key], kept) for key in by_key if (kept := self._get(key)) is not None]
        if not entries:
            return None
        request, kept = max(entries, key=lambda entry: entry[1].created_at)
        lifetime = self._lifetime if kept.content else min(self._lifetime, NOT_FOUND_LIFETIME)
        if datetime.now(UTC) - kept.created_at >= lifetime:
            return None
        content_type, as_of = kept.headers["Content-Type"], timestamp(kept.created_at)
        return request, Reply(kept.status_code, kept.url, kept.content, content_type, as_of)

    def put(self, uri: str, request: Request, reply: Reply) -> None:
        """A reply without content stands for "not found", and is believed only briefly."""
        key, pointer_key = _key(request), _pointer_key(uri)
        with self._guarded():
            self._backend.responses[key] = CachedResponse(
                content=reply.content,
                status_code=reply.status,
                url=conceal(reply.url),
                headers=CaseInsensitiveDict({"Content-Type": reply.content_type}),
                expires=datetime.now(UTC) + max(self._lifetime, RETENTION),
            )
            self._backend.responses[pointer_key] = CachedResponse(
                content=key.encode(), status_code=200
            )
            self._keys.update((key, pointer_key))

    def _get(self, key: str) -> CachedResponse | None:
        if key not in self._keys:
            return None
        with self._guarded():
            return self._backend.get_response(key)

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


def _pointer_key(uri: str) -> str:
    return _key(Request(uri, "newest"))
