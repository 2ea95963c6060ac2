"""Which description counts where RDF has a concept under the URIs of several versions."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable


def versioned_id(id: str, uri: str, version_pattern: re.Pattern[str]) -> str:
    """A concept's ID and, after a blank, the version that its URI names, if it names one."""
    match = version_pattern.match(uri)
    return f"{id} {match[match.lastindex or 0]}" if match else id


def bare_id(versioned: str) -> str:
    return versioned.partition(" ")[0]


def superseded(versioned_ids: Iterable[str]) -> set[str]:
    """The versioned IDs that give way: to the ID with no version, or else to the newest version.

    >>> sorted(superseded(["A 2025", "A", "B 9.2", "B 9.16", "C 2019"]))
    ['A 2025', 'B 9.2']
    """
    oldest_first = sorted(set(versioned_ids), key=_version)
    newest = {bare_id(each): each for each in oldest_first}
    return set(oldest_first).difference(newest.values())


def _version(versioned: str) -> list[float]:
    return [int(part) for part in re.findall(r"\d+", versioned.partition(" ")[2])] or [math.inf]
