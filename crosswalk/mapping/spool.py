"""Gathers descriptions on disk, so that memory stays flat however large the input is."""

from __future__ import annotations

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from itertools import chain, groupby, islice
from operator import itemgetter
from typing import TypeVar

from crosswalk.errors import OutputError
from crosswalk.mapping.describe import Describer, Description, merge
from crosswalk.records.reader import Reader
from crosswalk.tally import Tally
from crosswalk.workers import ordered_map

T = TypeVar("T")

# A concept's IRI and its packed parts.
Packed = tuple[str, list[bytes]]

CONCEPTS_AT_A_TIME = 500


class Spool:
    """Each concept once, in the order of their IRIs. It can be gone through again and again."""

    def __init__(self, database: sqlite3.Connection, reader: Reader, describer: Describer) -> None:
        self.tally = Tally()
        self.vocabularies: set[str | None] = set()
        self._database, self._jobs = database, reader.jobs
        database.execute("CREATE TABLE part (concept TEXT, rank INTEGER, packed BLOB)")
        for parts, vocabularies in reader.map(describer, self.tally, describer.need):
            database.executemany("INSERT INTO part VALUES (?, ?, ?)", parts)
            self.vocabularies |= vocabularies

    def __iter__(self) -> Iterator[Description]:
        return chain.from_iterable(self._map(list, jobs=1))

    def map(self, function: Callable[[list[Description]], T]) -> Iterator[T]:
        """What a function makes of each batch, in order. It may run in another process."""
        return self._map(function, self._jobs)

    def _map(self, function: Callable[[list[Description]], T], jobs: int) -> Iterator[T]:
        rows = self._database.execute("SELECT concept, packed FROM part ORDER BY 1, rank, rowid")
        concepts = ((iri, [row[1] for row in own]) for iri, own in groupby(rows, itemgetter(0)))
        batches = iter(lambda: list(islice(concepts, CONCEPTS_AT_A_TIME)), [])
        self.tally.mappings = self.tally.left_out["repeated"] = 0
        for result, mappings, repeated in ordered_map(partial(_unpack, function), batches, jobs):
            self.tally.mappings += mappings
            self.tally.left_out["repeated"] += repeated
            yield result


def _unpack(function: Callable[[list[Description]], T], batch: list[Packed]) -> tuple[T, int, int]:
    descriptions = [merge(concept, parts) for concept, parts in batch]
    mappings = sum(len(description.pairs()) for description in descriptions)
    return function(descriptions), mappings, sum(len(d.rows) for d in descriptions) - mappings


@contextmanager
def spooled(reader: Reader, describer: Describer) -> Iterator[Spool]:
    try:
        with closing(sqlite3.connect("")) as database:  # No name: a file that deletes itself.
            yield Spool(database, reader, describer)
    except sqlite3.OperationalError as error:
        raise OutputError(f"cannot use the temporary folder (see TMPDIR): {error}") from None
