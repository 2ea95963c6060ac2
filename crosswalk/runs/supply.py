"""Follows a plan up to the check: makes the snapshots, and takes the next way where one fails."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from contextlib import closing

from crosswalk.errors import InputError
from crosswalk.report.contents import Setback
from crosswalk.resolver import snapshot_folder
from crosswalk.resolver.live import Publishers, Remainder
from crosswalk.runs.planning import SINGLY, SNAPSHOT, SPARQL, Course, by_requests
from crosswalk.settings import Settings
from crosswalk.text.wording import Text

# Beyond its planned time. After a dump has failed, single requests could else take days.
SPARE_SECONDS = 3600

_NO_SNAPSHOT = Text(
    "No snapshot of {name} could be made: {cause}",
    "Von {name} ließ sich kein Snapshot anlegen: {cause}",
)
_NOT_RENEWED = Text(
    "The snapshot of {name} could not be renewed, and may be out of date: {cause}",
    "Der Snapshot von {name} ließ sich nicht erneuern und ist womöglich veraltet: {cause}",
)
_SERVICE_FAILED = Text(
    "Asking {name} failed, so its dump was tried: {cause}",
    "Die Abfrage von {name} schlug fehl, daher wurde der Dump versucht: {cause}",
)
_KNOWS_TOO_FEW = Text(
    "its endpoint left too many targets open", "der Endpunkt ließ zu viele Ziele offen"
)

log = logging.getLogger("crosswalk")


def supply(courses: list[Course], settings: Settings, jobs: int) -> list[Setback]:
    """A check then goes from snapshot to SPARQL to single requests by itself."""
    setbacks = []
    for setback in _attempts(courses, settings, jobs):
        log.warning("%s", setback.note.en)
        setbacks.append(setback)
    return setbacks


def limits(courses: list[Course], settings: Settings, confirm_seconds: float) -> dict[str, float]:
    """For how long the check may ask each publisher."""
    seconds = {vocabulary.code: float(SPARE_SECONDS) for vocabulary in settings.registry}
    for course in courses:
        code, first = course.vocabulary.code, course.ways[0]
        if first.is_at_hand or snapshot_folder.snapshot_path(settings, code).exists():
            seconds[code] = confirm_seconds
        else:
            seconds[code] += (course.way(SPARQL) or first).seconds
    return seconds


def _attempts(courses: list[Course], settings: Settings, jobs: int) -> Iterator[Setback]:
    with_a_reserve = []
    for course in courses:
        if course.ways[0].name != SNAPSHOT:
            with_a_reserve += [course] if course.way(SNAPSHOT) else []
        elif not course.ways[0].is_at_hand:
            yield from _snapshot(course, settings, jobs)
    for course, cause in _failed_services(with_a_reserve, settings) if with_a_reserve else ():
        yield Setback(_SERVICE_FAILED.format(name=course.vocabulary.name, cause=cause))
        yield from _snapshot(course, settings, jobs)


def _snapshot(course: Course, settings: Settings, jobs: int) -> Iterator[Setback]:
    code, name = course.vocabulary.code, course.vocabulary.name
    exists = snapshot_folder.snapshot_path(settings, code).exists()
    try:
        (snapshot_folder.update if exists else snapshot_folder.add)(settings, code, jobs=jobs)
    except InputError as error:
        note = _NOT_RENEWED if exists else _NO_SNAPSHOT
        yield Setback(note.format(name=name, cause=error), leaves_old_snapshot=exists)


def _failed_services(courses: list[Course], settings: Settings) -> list[tuple[Course, Text]]:
    """Asks ahead of the check, while a dump can still step in. The answers go into the cache."""
    by_code = {course.vocabulary.code: course for course in courses}
    causes, singly = {}, {}
    spare = limits(courses, settings, 0)
    with closing(Publishers(settings, offline=False, refresh=False, limits=spare)) as publishers:
        remainders = publishers.try_endpoints({code: each.ids for code, each in by_code.items()})
        for code, rest in remainders.items():
            if _is_cheaper_singly(by_code[code], rest):
                singly[code] = rest.ids
            elif rest.ids:
                causes[code] = (
                    _at(rest.error.host, rest.error.cause) if rest.error else _KNOWS_TOO_FEW
                )
        for code, answers in publishers.ask(singly).items():
            for answer in answers.values():
                if answer.host and answer.reason:
                    causes[code] = _at(answer.host, answer.reason)
        if publishers.interrupted:
            raise KeyboardInterrupt
    return [(course, causes[code]) for code, course in by_code.items() if code in causes]


def _is_cheaper_singly(course: Course, rest: Remainder) -> bool:
    snapshot = course.way(SNAPSHOT)
    seconds = by_requests(SINGLY, course.vocabulary, len(rest.ids)).seconds
    return bool(course.way(SINGLY) and snapshot and seconds <= snapshot.seconds)


def _at(host: str, cause: Text) -> Text:
    return Text("{host}: {cause}", "{host}: {cause}").format(host=host, cause=cause)
