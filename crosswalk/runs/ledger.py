"""The records of a check and their results, on disk, so that memory does not grow with them."""

from __future__ import annotations

import json
import pickle
import sqlite3
from collections.abc import Iterable, Iterator
from itertools import chain, groupby
from operator import itemgetter
from typing import NamedTuple

from crosswalk.checks.examination import Result
from crosswalk.checks.finding import Verdict
from crosswalk.checks.inspection import Inspected

RECORDS_AT_A_TIME = 500

# What ties records together: the GND concept, a link's target, or a further concept it names.
IDENTITY, TARGET, NAMED = range(3)


class Entries(NamedTuple):
    """For a batch of records, which are numbered from 0. Made in a worker."""

    records: list[tuple[int, bytes, bytes | None]]  # With no result if that is still open.
    ties: list[tuple[int, int, str]]  # The record, the kind of tie, and an identity or URI.


class Pile(NamedTuple):
    """Some records in the order of the input, with all that are tied to them."""

    numbers: list[int]
    inspected: list[Inspected]


def pack_record(inspected: Inspected) -> bytes:
    return pickle.dumps(inspected)


def pack_result(result: Result) -> bytes:
    """Plain tuples pickle several times as fast as named ones, and verdicts are many."""
    verdicts, *rest = result
    return pickle.dumps((list(map(tuple, verdicts)), *rest))


class Ledger:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        self._count = 0
        database.executescript("""
            CREATE TABLE record (number INTEGER PRIMARY KEY, packed BLOB);
            CREATE TABLE result (number INTEGER PRIMARY KEY, packed BLOB);
            CREATE TABLE tie (record INTEGER, kind INTEGER, key TEXT);
        """)

    def add(self, entries: Entries) -> None:
        first, insert = self._count, self._database.executemany
        insert("INSERT INTO record VALUES (?, ?)", [(first + n, r) for n, r, _ in entries.records])
        self.settle((first + n, result) for n, _, result in entries.records if result)
        insert(f"INSERT INTO tie VALUES ({first} + ?, ?, ?)", entries.ties)
        self._count += len(entries.records)

    def settle(self, results: Iterable[tuple[int, bytes]]) -> None:
        self._database.executemany("INSERT OR REPLACE INTO result VALUES (?, ?)", results)

    def open_groups(self) -> list[list[int]]:
        """The records that have no result, or are tied to another. Ask when all are added."""
        self._database.execute("CREATE INDEX tie_by_key ON tie (key, record, kind)")
        unsettled = "SELECT number FROM record EXCEPT SELECT number FROM result"
        shared = """
            SELECT key, record FROM tie WHERE key IN
            (SELECT key FROM tie GROUP BY key HAVING min(record) < max(record)) ORDER BY key
        """
        by_key = groupby(self._database.execute(shared), itemgetter(0))
        tied = ([record for _, record in rows] for _, rows in by_key)
        return _connected(chain(map(list, self._database.execute(unsettled)), tied))

    def piles(self, groups: list[list[int]]) -> Iterator[Pile]:
        numbers: list[int] = []
        for group in groups:
            numbers += group
            if len(numbers) >= RECORDS_AT_A_TIME or group is groups[-1]:
                yield self._pile(sorted(numbers))
                numbers = []

    def _pile(self, numbers: list[int]) -> Pile:
        rows = self._database.execute(
            "SELECT packed FROM record WHERE number IN (SELECT value FROM json_each(?))"
            " ORDER BY number",
            [json.dumps(numbers)],
        )
        return Pile(numbers, [pickle.loads(packed) for (packed,) in rows])

    def results(self) -> Iterator[Result]:
        """In the order of the input."""
        for (packed,) in self._database.execute("SELECT packed FROM result ORDER BY number"):
            verdicts, *rest = pickle.loads(packed)
            yield Result(list(map(Verdict._make, verdicts)), *rest)

    def __contains__(self, uri: object) -> bool:
        """Whether any link has this target."""
        query = "SELECT 1 FROM tie WHERE key = ? AND kind = ?"
        return bool(self._database.execute(query, (uri, TARGET)).fetchone())


def _connected(groups: Iterable[list[int]]) -> list[list[int]]:
    """Joins the groups that have a member in common.

    >>> _connected([[1, 2], [3], [4, 5], [5, 2]])
    [[1, 2, 4, 5], [3]]
    """
    leaders: dict[int, int] = {}

    def leader(member: int) -> int:
        while (above := leaders.setdefault(member, member)) != member:
            leaders[member] = member = leaders[above]
        return member

    for first, *others in groups:
        top = leader(first)
        for other in others:
            leaders[leader(other)] = top
    joined: dict[int, list[int]] = {}
    for member in sorted(leaders):
        joined.setdefault(leader(member), []).append(member)
    return list(joined.values())
