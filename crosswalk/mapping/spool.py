"""Keeps descriptions on disk, so that memory stays flat however large the input is."""

from __future__ import annotations

import sqlite3
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, starmap
from typing import TypeVar

from crosswalk.files.workers import ordered_map
from crosswalk.mapping.describe import Describer, Description, merge
from crosswalk.records.reader import Reader
from crosswalk.records.tally import Tally

T = TypeVar("T")

Rows = list[tuple[str, bytes]]  # Concepts, each with a packed part of its description.

ROWS_AT_A_TIME = 2000


class DescriptionSpool:
    """The descriptions of an input, in the order of their IRIs. They can be read repeatedly."""

    def __init__(self, database: sqlite3.Connection, reader: Reader, describer: Describer) -> None:
        self._database, self._jobs = database, reader.jobs
        self._read, self._merged = Tally(), Tally()
        self.vocabularies: frozenset[str | None] = frozenset()
        database.execute("CREATE TABLE part (concept TEXT, rank INTEGER, packed BLOB)")
        for parts, tally in reader.map(describer.describe, describer.need):
            database.executemany("INSERT INTO part VALUES (?, ?, ?)", parts.rows)
            self.vocabularies |= parts.vocabularies
            self._read += tally + Tally(left_out=parts.left_out)

    def tally(self) -> Tally:
        """What was read and, once the spool has been gone through, how many mappings it gave."""
        return self._read + self._merged

    def __iter__(self) -> Iterator[Description]:
        return chain.from_iterable(self._map(list, jobs=1))

    def map(self, function: Callable[[list[Description]], T]) -> Iterator[T]:
        """The function's result for each batch, in order. It may run in another process."""
        return self._map(function, self._jobs)

    def _map(self, function: Callable[[list[Description]], T], jobs: int) -> Iterator[T]:
        query = "SELECT concept, packed FROM part ORDER BY concept, rank, rowid"
        batches = _whole_concepts(self._database.execute(query))
        self._merged = Tally(mappings=0)
        for result, tally in ordered_map(partial(_unpack_batch, function), batches, jobs):
            self._merged += tally
            yield result


def _whole_concepts(rows: sqlite3.Cursor) -> Iterator[Rows]:
    """The rows in batches, each of which has all the rows of its concepts."""
    batch: Rows = rows.fetchmany(ROWS_AT_A_TIME)
    while batch:
        last, _ = batch[-1]
        rest = []
        for concept, packed in rows:
            if concept != last:
                rest = [(concept, packed), *rows.fetchmany(ROWS_AT_A_TIME - 1)]
                break
            batch.append((concept, packed))
        yield batch
        batch = rest


def _unpack_batch(function: Callable[[list[Description]], T], rows: Rows) -> tuple[T, Tally]:
    parts = defaultdict(list)
    for concept, packed in rows:
        parts[concept].append(packed)
    descriptions = list(starmap(merge, parts.items()))
    mappings = sum(len(each.pairs) for each in descriptions)
    repeated = sum(each.repeated for each in descriptions)
    return function(descriptions), Tally(mappings=mappings, left_out=Counter(repeated=repeated))
