"""The plan of an audit, as it is shown."""

from __future__ import annotations

import math
from typing import NamedTuple

from crosswalk.display.table import Table
from crosswalk.records.tally import Tally
from crosswalk.runs.audit.fetching import seconds_to_ask
from crosswalk.runs.audit.planner import NO_METHOD, SINGLY, SNAPSHOT, LookupMethod, VocabularyPlan
from crosswalk.runs.audit.refetching import MAX_RECORDS
from crosswalk.text.wording import Text, columns, duration, file_size, minute, number

_TITLES = {
    "en": ["vocabulary", "links", "targets", "way", "size", "time", "if that fails"],
    "de": ["Vokabular", "Verlinkungen", "Ziele", "Abruf", "Umfang", "Dauer", "ersatzweise"],
}
_METHODS_IN_GERMAN = {SNAPSHOT: "lokale Kopie", SINGLY: "Einzelabfragen", NO_METHOD: "keiner"}
_NO_TARGET = Text(
    "Links with no target in a known vocabulary stay unverified: {count}.",
    "Verlinkungen ohne Ziel in einem bekannten Vokabular bleiben ungeprüft: {count}.",
)
_TOO_SLOW = Text(
    "{remark}, and one audit has time for only about {count} targets",
    "{remark}; die Zeit eines Laufs reicht nur für etwa {count} Ziele",
)
_TAKES = Text("Fetching takes about {time}.", "Der Abruf dauert etwa {time}.")
_NOTHING = Text("Nothing is to be fetched.", "Es muss nichts abgerufen werden.")
_CONFIRMS = Text(
    "What a snapshot calls missing or different is confirmed for up to {time}.",
    "Was laut lokaler Kopie fehlt oder abweicht, wird bis zu {time} lang online nachgeprüft.",
)
_COPY = Text(
    "The local copy of the GND is as of {time}.", "Die lokale Kopie der GND hat den Stand {time}."
)
_HARVEST = Text(
    "The changes since then will be harvested by OAI-PMH, in {count} or more.",
    "Die Änderungen seitdem werden über OAI-PMH abgerufen, mit mindestens {count}.",
)
_REFETCH = Text(
    "Up to {count} records with open errors or warnings will be fetched again by SRU.",
    "Bis zu {count} Datensätze mit offenen Fehlern oder Warnungen werden über SRU neu abgerufen.",
)
_REQUESTS = Text("request(s)", "[Abfrage|Abfragen]")


class HarvestPlan(NamedTuple):
    """How current the local copy of the GND is, and what is yet to be fetched for it."""

    as_of: str | None
    oai_requests: int
    by_sru: bool

    def notes(self) -> list[Text]:
        notes = [_COPY.format(time=minute(self.as_of))] if self.as_of else []
        if self.oai_requests:
            notes.append(_HARVEST.format(count=_REQUESTS.counted(self.oai_requests)))
        return notes + ([_REFETCH.format(count=Text.of_number(MAX_RECORDS))] if self.by_sru else [])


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
        self,
        plans: list[VocabularyPlan],
        tally: Tally,
        confirm_seconds: float,
        harvest: HarvestPlan | None,
    ) -> None:
        super().__init__(map(_row, plans), PlanRow._fields)
        self.tally, self.lang = tally, "en"
        self._remarks = {plan.vocabulary.code: _first_method(plan).remark for plan in plans}
        self._confirm_seconds, self._harvest = confirm_seconds, harvest

    def __str__(self) -> str:
        lang = self.lang
        table = columns([_TITLES[lang], *(_cells(row, lang) for row in self)], range(1, 3))
        return "\n".join([*table, "", *self._notes(lang)])

    def _repr_html_(self) -> str:
        rows = [tuple(_cells(row, "en")) for row in self]
        return Table(rows, _TITLES["en"], " ".join(self._notes("en")))._repr_html_()

    def _notes(self, lang: str) -> list[str]:
        remarks = [f"{code}: {text.say(lang)}." for code, text in self._remarks.items() if text]
        lost = self.tally.links - sum(row.links for row in self)
        notes = [_NO_TARGET.format(count=Text.of_number(lost))] if lost else []
        # Snapshots are made in turn, and then all services are asked at the same time.
        seconds = sum(row.seconds for row in self if row.way == SNAPSHOT)
        seconds += max((row.seconds for row in self if row.way != SNAPSHOT), default=0)
        if seconds:
            notes.append(_TAKES.format(time=duration(seconds)))
        elif not (self._harvest and (self._harvest.oai_requests or self._harvest.by_sru)):
            notes.append(_NOTHING)
        if self._confirm_seconds and any(row.way == SNAPSHOT for row in self):
            notes.append(_CONFIRMS.format(time=duration(self._confirm_seconds)))
        notes += self._harvest.notes() if self._harvest else []
        return remarks + [note.say(lang) for note in notes]


def _first_method(plan: VocabularyPlan) -> LookupMethod:
    """The method that will be taken, with only the requests that its time limit allows."""
    first, limit = plan.working[0], seconds_to_ask(plan)
    if not first.requests or first.seconds <= limit:
        return first
    requests = int(first.requests * limit / first.seconds)
    remark = _TOO_SLOW.format(remark=first.remark, count=Text.of_number(requests))
    return first._replace(seconds=limit, requests=requests, remark=remark)


def _row(plan: VocabularyPlan) -> PlanRow:
    first, others = _first_method(plan), plan.working[1:]
    return PlanRow(
        vocabulary=plan.vocabulary.code,
        links=plan.links,
        targets=len(plan.ids),
        way=first.name,
        bytes=first.bytes,
        requests=first.requests,
        seconds=math.ceil(first.seconds),
        fallbacks=tuple(other.name for other in others),
        remark=first.remark.en if first.remark else "",
    )


def _cells(row: PlanRow, lang: str) -> list[str]:
    if row.way != SNAPSHOT:
        size = _REQUESTS.counted(row.requests) if row.requests else Text("", "")
    elif row.bytes is None:
        size = Text("unknown", "unbekannt")
    else:
        size = file_size(row.bytes) if row.bytes else Text("at hand", "liegt vor")
    time = duration(row.seconds).say(lang) if row.seconds else ""
    way, *fallbacks = (
        Text(x, _METHODS_IN_GERMAN.get(x, x)).say(lang) for x in (row.way, *row.fallbacks)
    )
    counts = number(row.links, lang), number(row.targets, lang)
    return [row.vocabulary, *counts, way, size.say(lang), time, ", ".join(fallbacks)]
