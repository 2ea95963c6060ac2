"""The plan of an audit, as it is shown."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

from crosswalk.display.table import Table
from crosswalk.records.tally import Tally
from crosswalk.runs.planning import SNAPSHOT, Course
from crosswalk.text.wording import columns, counted, duration, file_size

_TITLES = ["vocabulary", "links", "targets", "way", "size", "time", "if that fails"]


class Step(NamedTuple):
    """A row of a plan."""

    vocabulary: str
    links: int
    targets: int
    way: str
    bytes: int | None
    requests: int
    seconds: int
    fallbacks: tuple[str, ...]
    remark: str


class Plan(Table[Step]):
    """Made by `Concordance.plan`. As a string, it is laid out for a terminal."""

    def __init__(self, courses: Iterable[Course], tally: Tally, confirm_seconds: float) -> None:
        super().__init__(map(_step, courses), Step._fields)
        self.tally = tally
        self._confirm_seconds = confirm_seconds

    def __str__(self) -> str:
        return "\n".join([*columns([_TITLES, *map(_cells, self)], range(1, 3)), "", *self._notes()])

    def _repr_html_(self) -> str:
        rows = [tuple(_cells(step)) for step in self]
        return Table(rows, _TITLES, " ".join(self._notes()))._repr_html_()

    def _notes(self) -> list[str]:
        notes = [f"{step.vocabulary}: {step.remark}." for step in self if step.remark]
        if lost := self.tally.links - sum(step.links for step in self):
            notes.append(f"Links with no target in a known vocabulary stay unverified: {lost:,}.")
        # Snapshots are made in turn, and then all services are asked at the same time.
        seconds = sum(step.seconds for step in self if step.way == SNAPSHOT)
        seconds += max((step.seconds for step in self if step.way != SNAPSHOT), default=0)
        notes += (
            [f"Fetching takes about {duration(seconds)}."]
            if seconds
            else ["Nothing is to be fetched."]
        )
        if self._confirm_seconds and any(step.way == SNAPSHOT for step in self):
            limit = duration(self._confirm_seconds)
            notes.append(
                f"What a snapshot calls missing or different is confirmed for up to {limit}."
            )
        return notes


def _step(course: Course) -> Step:
    way, *others = course.ways
    return Step(
        vocabulary=course.vocabulary.code,
        links=course.links,
        targets=len(course.ids),
        way=way.name,
        bytes=way.bytes,
        requests=way.requests,
        seconds=math.ceil(way.seconds),
        fallbacks=tuple(other.name for other in others),
        remark=way.remark,
    )


def _cells(step: Step) -> list[str]:
    if step.way == SNAPSHOT:
        size = (
            "unknown" if step.bytes is None else file_size(step.bytes) if step.bytes else "at hand"
        )
    else:
        size = counted(step.requests, "request(s)") if step.requests else ""
    time = duration(step.seconds) if step.seconds else ""
    counts = f"{step.links:,}", f"{step.targets:,}"
    return [step.vocabulary, *counts, step.way, size, time, ", ".join(step.fallbacks)]
