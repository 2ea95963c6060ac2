"""The useful responses about each concept, kept by requests-cache.

Its `CachedSession` would store a response before anyone has seen that it is a bot page. So its
backend is used directly, and its callers keep a response only after they have understood it.
"""

from __future__ import annotations

import hashlib
import os
import shutil
import sqlite3
import tempfile
import threading
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from requests.structures import CaseInsensitiveDict
from requests_cache.backends.sqlite import SQLiteCache
from requests_cache.models.response import CachedResponse

from crosswalk.errors import OutputError
from crosswalk.files.dates import is_in_future
from crosswalk.net.client import Reply, Request
from crosswalk.settings import Settings
from crosswalk.text.redaction import conceal
from crosswalk.text.wording import timestamp

NOT_FOUND_LIFETIME = timedelta(hours=1)


class CachedReply(NamedTuple):
    """A response, and when it came."""

    request: Request
    reply: Reply
    time: float
    is_expired: bool  # An expired reply is asked for again, but counts until that has succeeded.


class Cache:
    """Responses by request, and for each concept an entry that says that it has some."""

    def __init__(
        self, settings: Settings, *, refresh: bool = False, only_reads: bool = False
    ) -> None:
        self._lifetime = timedelta(days=settings.cache_days)
        self._path, self._registry = settings.cache_file, settings.registry
        self._lock = threading.Lock()
        self._stack = ExitStack()
        with self._guarded():
            is_writable = all(os.access(x, os.W_OK) for x in (self._path, self._path.parent))
            path = self._temporary_copy() if only_reads and not is_writable else self._path
            self._backend = SQLiteCache(path, wal=True, busy_timeout=60_000)
            self._keys = set() if refresh else set(self._backend.responses)

    def close(self) -> None:
        with self._lock, self._stack:
            self._backend.close()  # type: ignore[no-untyped-call]

    def has(self, uri: str) -> bool:
        return bool(self._keys) and self._concept_key(uri) in self._keys

    def get(self, requests: Iterable[Request]) -> Iterator[CachedReply]:
        for request in requests:
            # A response with status 404 is false, so it is compared with None.
            if (kept := self._get(_key(request))) is None:
                continue
            lifetime = self._lifetime if kept.content else min(self._lifetime, NOT_FOUND_LIFETIME)
            content_type, came = kept.headers["Content-Type"], kept.created_at
            reply = Reply(kept.status_code, kept.url, kept.content, content_type, timestamp(came))
            if is_in_future(came):  # Any answer with a sound date is to count as newer.
                yield CachedReply(request, reply, 0, is_expired=True)
            else:
                is_expired = max(datetime.now(UTC) - came, timedelta(0)) >= lifetime
                yield CachedReply(request, reply, came.timestamp(), is_expired)

    def put(self, uri: str, request: Request, reply: Reply) -> None:
        """Store a reply about a concept. An empty one means "not found", and expires soon."""
        key, concept_key = _key(request), self._concept_key(uri)
        with self._guarded():
            self._backend.responses[key] = CachedResponse(
                content=reply.content,
                status_code=reply.status,
                url=conceal(reply.url),
                headers=CaseInsensitiveDict({"Content-Type": reply.content_type}),
            )
            self._backend.responses[concept_key] = CachedResponse(
                content=key.encode(), status_code=200
            )
            self._keys.update((key, concept_key))

    def _temporary_copy(self) -> Path:
        """A copy of the cache. In WAL mode, SQLite writes beside a database even to read it."""
        folder = self._stack.enter_context(tempfile.TemporaryDirectory(prefix="crosswalk-"))
        for file in filter(Path.exists, (self._path, Path(f"{self._path}-wal"))):
            shutil.copyfile(file, Path(folder, file.name))
        return Path(folder, self._path.name)

    def _concept_key(self, uri: str) -> str:
        """The key that marks a concept as cached, whatever `uri` the settings give it."""
        stable = self._registry.stable_uri(uri) if self._registry.configured else uri
        return _key(Request(stable, "newest"))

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
    """A request's key. It has the publisher's URL, so it holds with and without a mirror."""
    return hashlib.sha256(repr(tuple(request)).encode()).hexdigest()[:32]
