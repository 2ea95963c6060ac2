"""When a snapshot is old enough for a check to say so."""

from __future__ import annotations

from typing import NamedTuple

from crosswalk.resolver.concept import Origin
from crosswalk.resolver.snapshots.dump_files import last_confirmed
from crosswalk.resolver.snapshots.dump_urls import is_fixed
from crosswalk.resolver.snapshots.file import Snapshot
from crosswalk.settings import Settings
from crosswalk.text.wording import Text, days_since

MAX_DAYS = 90
# A dump at the registry's URL that stays unchanged for longer has most likely been abandoned.
MAX_DAYS_UNCHANGED = 730

_OLD = Text(
    "The snapshot of {name} is {days} days old, which is more than {limit}.",
    "Die lokale Kopie von {name} ist {days} Tage alt, also älter als {limit} Tage.",
)
_FROM_FUTURE = Text(
    "The snapshot of {name} is dated in the future, so its age is unknown.",
    "Die lokale Kopie von {name} ist in die Zukunft datiert; ihr Alter ist unbekannt.",
)
_RENEW = Text(
    "It gives only candidates. `crosswalk snapshot update` renews it if there is a newer file.",
    "Sie liefert keine sicheren Korrekturen. `crosswalk snapshot update` erneuert sie.",
)
_LOOK_ELSEWHERE = Text(
    "It gives only candidates. Its URL seems to get no new versions; look for a newer dump.",
    "Sie liefert keine sicheren Korrekturen. Unter ihrer Adresse erscheint wohl keine neue "
    "Version; bitte nach einem neueren Gesamtabzug suchen.",
)
_NOTHING_NEWER = Text(
    "On {date}, its server had nothing newer.", "Am {date} gab es beim Herausgeber nichts Neueres."
)


class OldSnapshot(NamedTuple):
    """A snapshot that is older than `MAX_DAYS`, or dated in the future."""

    origin: Origin
    days: int
    note: Text
    is_current: bool  # Whether a URL that gets new versions has lately had nothing newer.


def age_note(name: str, days: int) -> Text:
    return (_FROM_FUTURE if days < 0 else _OLD).format(name=name, days=days, limit=MAX_DAYS)


def old_snapshot(snapshot: Snapshot, settings: Settings) -> OldSnapshot | None:
    info = snapshot.info
    days = days_since(min(info.date, info.added))
    if days <= MAX_DAYS and not info.is_from_future:
        return None
    vocabulary, confirmed = settings.registry[info.vocabulary], last_confirmed(info, settings)
    is_abandoned = info.from_registry and days > MAX_DAYS_UNCHANGED
    if info.is_from_future or not confirmed or days_since(confirmed) > MAX_DAYS:
        advice, is_current = _RENEW, False
    elif is_abandoned or any(is_fixed(file.source, vocabulary) for file in info.label_files):
        advice, is_current = _LOOK_ELSEWHERE, False
    else:
        advice, is_current = _NOTHING_NEWER.format(date=confirmed[:10]), True
    return OldSnapshot(
        snapshot.origin, days, age_note(vocabulary.name, days).then(advice), is_current
    )
