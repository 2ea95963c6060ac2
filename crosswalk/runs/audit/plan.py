"""The plan of an audit, as it is shown."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

from crosswalk.display.table import Table
from crosswalk.records.tally import Tally
from crosswalk.runs.audit.planner import SNAPSHOT, VocabularyPlan
from crosswalk.text.wording import columns, counted, duration, file_size

_TITLES = ["vocabulary", "links", "targets", "way", "size", "time", "if that fails"]


class PlanRow(NamedTuple):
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


class Plan(Table[PlanRow]):
    """How an audit will reach each vocabulary. As a string, it is laid out for a terminal."""

    def __init__(
        self, plans: Iterable[VocabularyPlan], tally: Tally, confirm_seconds: float
    ) -> None:
        super().__init__(map(_row, plans), PlanRow._fields)
        self.tally = tally
        self._confirm_seconds = confirm_seconds

    def __str__(self) -> str:
        return "\n".join([*columns([_TITLES, *map(_cells, self)], range(1, 3)), "", *self._notes()])

    def _repr_html_(self) -> str:
        rows = [tuple(_cells(row)) for row in self]
        return Table(rows, _TITLES, " ".join(self._notes()))._repr_html_()

    def _notes(self) -> list[str]:
        notes = [f"{row.vocabulary}: {row.remark}." for row in self if row.remark]
        if lost := self.tally.links - sum(row.links for row in self):
            notes.append(f"Links with no target in a known vocabulary stay unverified: {lost:,}.")
        # Snapshots are made in turn, and then all services are asked at the same time.
        seconds = sum(row.seconds for row in self if row.way == SNAPSHOT)
        seconds += max((row.seconds for row in self if row.way != SNAPSHOT), default=0)
        notes += (
            [f"Fetching takes about {duration(seconds)}."]
            if seconds
            else ["Nothing is to be fetched."]
        )
        if self._confirm_seconds and any(row.way == SNAPSHOT for row in self):
            limit = duration(self._confirm_seconds)
            notes.append(
                f"What a snapshot calls missing or different is confirmed for up to {limit}."
            )
        return notes


def _row(plan: VocabularyPlan) -> PlanRow:
    first, *others = plan.methods
    return PlanRow(
        vocabulary=plan.vocabulary.code,
        links=plan.links,
        targets=len(plan.ids),
        way=first.name,
        bytes=first.bytes,
        requests=first.requests,
        seconds=math.ceil(first.seconds),
        fallbacks=tuple(other.name for other in others),
        remark=first.remark,
    )


def _cells(row: PlanRow) -> list[str]:
    if row.way == SNAPSHOT:
        size = "unknown" if row.bytes is None else file_size(row.bytes) if row.bytes else "at hand"
    else:
        size = counted(row.requests, "request(s)") if row.requests else ""
    time = duration(row.seconds) if row.seconds else ""
    counts = f"{row.links:,}", f"{row.targets:,}"
    return [row.vocabulary, *counts, row.way, size, time, ", ".join(row.fallbacks)]
