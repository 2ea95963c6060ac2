"""The records of a check and their results, on disk, so that memory does not grow with them."""

from __future__ import annotations

import json
import pickle
import sqlite3
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, groupby
from operator import itemgetter
from typing import NamedTuple

from crosswalk.checks.results import DiagnosedRecord, RecordResult
from crosswalk.model import EXACT, NeededParts, Record, Target
from crosswalk.records.reader import Reader

NEED = NeededParts(fields=True, variants=True, broader=True, unlinked=True)
RECORDS_AT_A_TIME = 500

# What a record is found by: its GND concept, the target of an exact link or of another one, or a
# further concept that a link cites. Records that share one of the first two are checked together.
_IDENTITY, _EXACT_TARGET, _OTHER_TARGET, _CITED = range(4)


class PackedBatch(NamedTuple):
    """The rows for a batch of records, which are numbered from 0. A worker makes them."""

    records: list[tuple[int, bytes, bytes | None]]  # With no result if that is still open.
    keys: list[tuple[int, int, str]]  # The record, the kind of key, and an identity or URI.


def pack_batch(
    diagnosed: Mapping[int, DiagnosedRecord], results: Mapping[int, RecordResult]
) -> PackedBatch:
    packed = PackedBatch([], [])
    for number, (position, (record, _, diagnoses, _)) in enumerate(diagnosed.items()):
        result = pickle.dumps(tuple(results[position])) if position in results else None
        packed.records.append((number, pickle.dumps((record.raw, record.location)), result))
        packed.keys.append((number, _IDENTITY, record.identity))
        for diagnosis in diagnoses:
            if target := diagnosis.link.target:
                kind = _EXACT_TARGET if diagnosis.link.relation == EXACT else _OTHER_TARGET
                packed.keys.append((number, kind, target.uri))
            for cited in diagnosis.cited:
                if cited.target != target:
                    packed.keys.append((number, _CITED, cited.target.uri))
    return packed


class CheckDatabase:
    """The records that have links or faults, numbered in the order of the input."""

    def __init__(self, connection: sqlite3.Connection, reader: Reader) -> None:
        self._connection, self._reader = connection, reader
        self._count = 0
        connection.executescript("""
            CREATE TABLE record (number INTEGER PRIMARY KEY, packed BLOB);
            CREATE TABLE result (number INTEGER PRIMARY KEY, packed BLOB);
            CREATE TABLE key (record INTEGER, kind INTEGER, value TEXT);
        """)

    def add(self, batch: PackedBatch) -> None:
        first, insert = self._count, self._connection.executemany
        insert("INSERT INTO record VALUES (?, ?)", [(first + n, x) for n, x, _ in batch.records])
        insert("INSERT INTO result VALUES (?, ?)", [(first + n, x) for n, _, x in batch.records])
        insert(f"INSERT INTO key VALUES ({first} + ?, ?, ?)", batch.keys)
        self._count += len(batch.records)

    def set_results(self, results: Iterable[tuple[int, RecordResult]]) -> None:
        rows = ((pickle.dumps(tuple(result)), number) for number, result in results)
        self._connection.executemany("UPDATE result SET packed = ? WHERE number = ?", rows)

    def open_groups(self, open_targets: Iterable[Target]) -> list[list[int]]:
        """The records for the second pass, grouped where they have to be checked together."""
        select = self._connection.execute
        select("CREATE INDEX key_by_value ON key (value, record, kind)")
        unfinished = select("SELECT number FROM result WHERE packed IS NULL")
        citing = select(
            "SELECT record FROM key WHERE value IN (SELECT value FROM json_each(?))",
            [json.dumps([target.uri for target in open_targets])],
        )
        sharing = select(f"""
            SELECT value, record FROM key WHERE kind <= {_EXACT_TARGET} AND value IN (
                SELECT value FROM key WHERE kind <= {_EXACT_TARGET}
                GROUP BY value HAVING min(record) < max(record)
            ) ORDER BY value
        """)
        together = ([record for _, record in rows] for _, rows in groupby(sharing, itemgetter(0)))
        return _connected(chain(map(list, unfinished), map(list, citing), together))

    def records(self, groups: list[list[int]]) -> Iterator[tuple[list[int], list[Record]]]:
        """Numbers and records, some whole groups at a time."""
        query = "SELECT packed FROM record WHERE number IN (SELECT value FROM json_each(?))"
        numbers: list[int] = []
        for group in groups:
            numbers += group
            if len(numbers) >= RECORDS_AT_A_TIME or group is groups[-1]:
                rows = self._connection.execute(f"{query} ORDER BY number", [json.dumps(numbers)])
                stored = (pickle.loads(packed) for (packed,) in rows)
                yield sorted(numbers), [self._reader.reread(raw, at, NEED) for raw, at in stored]
                numbers = []

    def results(self) -> Iterator[RecordResult]:
        """In the order of the input."""
        for (packed,) in self._connection.execute("SELECT packed FROM result ORDER BY number"):
            yield RecordResult._make(pickle.loads(packed))

    def __contains__(self, uri: object) -> bool:
        """Whether any link has this target."""
        query = f"SELECT 1 FROM key WHERE value = ? AND kind IN ({_EXACT_TARGET}, {_OTHER_TARGET})"
        return bool(self._connection.execute(query, [uri]).fetchone())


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
