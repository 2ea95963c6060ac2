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
from crosswalk.model import EXACT, Location, NeededParts, Record, Target
from crosswalk.records.reader import Reader

NEED = NeededParts(
    fields=True, variants=True, broader=True, categories=True, notes=True, unlinked=True, ended=True
)
RECORDS_AT_A_TIME = 500

# What a record is found by: its GND concept, the target of an exact link or of another one, or a
# further concept that a link cites. Records that share one of the first two are checked together.
_IDENTITY, _EXACT_TARGET, _OTHER_TARGET, _CITED = range(4)


class PackedBatch(NamedTuple):
    """The rows for a batch of records, which are numbered from 0. A worker makes them."""

    records: list[tuple[int, bytes]]  # As they were parsed, for the second pass to read again.
    keys: list[tuple[int, int, str]]  # The record, the kind of key, and an identity or URI.
    results: bytes  # One for each record, or None if it is unfinished.
    unfinished: list[int]


def pack_batch(
    diagnosed: Mapping[int, DiagnosedRecord], results: Mapping[int, RecordResult]
) -> PackedBatch:
    rows = [tuple(results[at]) if at in results else None for at in diagnosed]
    packed = PackedBatch([], [], pickle.dumps(rows), [n for n, row in enumerate(rows) if not row])
    for number, (record, _, diagnoses, _) in enumerate(diagnosed.values()):
        packed.records.append((number, pickle.dumps((record.raw, *record.location))))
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
        self._unfinished: list[int] = []
        connection.executescript("""
            CREATE TABLE record (number INTEGER PRIMARY KEY, packed BLOB);
            CREATE TABLE first_results (start INTEGER PRIMARY KEY, packed BLOB);
            CREATE TABLE second_result (number INTEGER PRIMARY KEY, packed BLOB);
            CREATE TABLE key (record INTEGER, kind INTEGER, value TEXT);
        """)

    def add(self, batch: PackedBatch) -> None:
        start, insert = self._count, self._connection.executemany
        insert(f"INSERT INTO record VALUES ({start} + ?, ?)", batch.records)
        insert(f"INSERT INTO key VALUES ({start} + ?, ?, ?)", batch.keys)
        if batch.records:
            insert("INSERT INTO first_results VALUES (?, ?)", [(start, batch.results)])
        self._unfinished += [start + number for number in batch.unfinished]
        self._count += len(batch.records)

    def set_results(self, results: Iterable[tuple[int, RecordResult]]) -> None:
        """Store results of the second pass, which replace those of the first."""
        rows = ((number, pickle.dumps(tuple(result))) for number, result in results)
        self._connection.executemany("INSERT INTO second_result VALUES (?, ?)", rows)

    def targets(self) -> Iterator[str]:
        """The URIs that the links cite, some of them more than once."""
        rows = self._connection.execute(f"SELECT value FROM key WHERE kind != {_IDENTITY}")
        yield from (uri for (uri,) in rows)

    def open_groups(self, open_targets: Iterable[Target]) -> list[list[int]]:
        """The records for the second pass, grouped where they have to be checked together."""
        select = self._connection.execute
        select("CREATE INDEX key_by_value ON key (value, record, kind)")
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
        return _connected(
            chain(([number] for number in self._unfinished), map(list, citing), together)
        )

    def records(self, groups: list[list[int]]) -> Iterator[tuple[list[int], list[Record]]]:
        """Numbers and records, some whole groups at a time."""
        query = "SELECT packed FROM record WHERE number IN (SELECT value FROM json_each(?))"
        numbers: list[int] = []
        for group in groups:
            numbers += group
            if len(numbers) >= RECORDS_AT_A_TIME or group is groups[-1]:
                rows = self._connection.execute(f"{query} ORDER BY number", [json.dumps(numbers)])
                stored = (pickle.loads(packed) for (packed,) in rows)
                records = [self._reader.reread(raw, Location(*at), NEED) for raw, *at in stored]
                yield sorted(numbers), records
                numbers = []

    def results(self) -> Iterator[RecordResult]:
        """The result of each record, in the order of the input."""
        select = self._connection.execute
        for start, packed in select("SELECT * FROM first_results ORDER BY start"):
            rows = pickle.loads(packed)
            query = "SELECT * FROM second_result WHERE number >= ? AND number < ?"
            for number, second in select(query, [start, start + len(rows)]):
                rows[number - start] = pickle.loads(second)
            yield from map(RecordResult._make, rows)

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
