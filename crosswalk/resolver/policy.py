"""How a run looks its targets up."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from crosswalk.errors import SettingsError


@dataclass(frozen=True)
class LookupPolicy:
    """Whether the publishers are asked, for how long, and what counts if they do not answer."""

    offline: bool = False
    refresh: bool = False  # The cache is ignored.
    # Where confirming fails, a snapshot of the publisher's whole dump still counts.
    trusts_whole_dumps: bool = False
    time_limits: Mapping[str, float] = field(default_factory=dict)  # Seconds, by vocabulary.

    def __post_init__(self) -> None:
        if self.offline and self.refresh:
            raise SettingsError("--refresh asks the publishers, which --offline forbids")
