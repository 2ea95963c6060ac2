"""One of the DNB's dumps, by a name such as `gnd:subjects`."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from crosswalk.errors import InputError
from crosswalk.files.archives import members
from crosswalk.net.download_folder import DownloadCache
from crosswalk.rdf.parsing import syntax_of
from crosswalk.settings import Settings
from crosswalk.text.redaction import conceal


class GndDump:
    """A downloaded dump: the current one if it can be had, and else the copy that was kept."""

    def __init__(self, name: str, settings: Settings, *, offline: bool) -> None:
        urls = settings.gnd_dumps[name.removeprefix("gnd:")]
        caches = {conceal(url): DownloadCache(url, settings) for url in urls}
        self.failure: str | None = None  # Why the copy may be out of date.
        errors = []
        for url, cache in {} if offline else caches.items():
            try:
                self.paths = {name: cache.fetch(partial(_require_whole, url)).path}
                return
            except InputError as error:
                errors.append(str(error))
        copies = filter(None, (cache.kept() for cache in caches.values()))
        kept = max(copies, key=lambda each: each.confirmed, default=None)
        cause = "; ".join(errors) or "cannot be fetched offline, and no copy is kept"
        if not kept:
            raise InputError(f"{name}: {cause}")
        self.paths = {name: kept.path}
        if errors:
            self.failure = f"{name}: {cause}; the copy from {kept.confirmed[:10]} was read instead"


def _require_whole(url: str, path: Path) -> None:
    with path.open("rb") as file:
        if not (head := file.peek()) or syntax_of(head) == "html":
            raise InputError(f"{url}: {'a web page' if head else 'an empty file'}, not a dump")
        for member in members(url, file):
            for _ in member.blocks():
                pass
