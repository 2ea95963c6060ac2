"""When a snapshot is old enough for a check to say so."""

from __future__ import annotations

from typing import NamedTuple

from crosswalk.resolver.concept import Origin
from crosswalk.resolver.snapshots.dump_files import last_confirmed
from crosswalk.resolver.snapshots.file import Snapshot
from crosswalk.settings import Settings
from crosswalk.text.wording import Text, days_since

MAX_DAYS = 90

_OLD = Text(
    "The snapshot of {name} is {days} days old, which is more than {limit}.",
    "Die lokale Kopie von {name} ist {days} Tage alt, also älter als {limit} Tage.",
)
_RENEW = Text(
    "It gives only candidates. `crosswalk snapshot update` renews it if there is a newer file.",
    "Sie liefert keine sicheren Korrekturen. `crosswalk snapshot update` erneuert sie.",
)
_NOTHING_NEWER = Text(
    "On {date}, its server had nothing newer.", "Am {date} gab es beim Herausgeber nichts Neueres."
)


class OldSnapshot(NamedTuple):
    """A snapshot that is older than `MAX_DAYS`."""

    origin: Origin
    days: int
    note: Text
    is_current: bool  # Whether its server has lately had nothing newer.


def age_note(name: str, days: int) -> Text:
    return _OLD.format(name=name, days=days, limit=MAX_DAYS)


def old_snapshot(snapshot: Snapshot, settings: Settings) -> OldSnapshot | None:
    info = snapshot.info
    days = days_since(min(info.date, info.added))
    if days <= MAX_DAYS:
        return None
    confirmed = last_confirmed(info, settings) or ""
    is_current = bool(confirmed) and days_since(confirmed) <= MAX_DAYS
    note = age_note(settings.registry[info.vocabulary].name, days)
    note = note.then(_NOTHING_NEWER.format(date=confirmed[:10]) if is_current else _RENEW)
    return OldSnapshot(snapshot.origin, days, note, is_current)
