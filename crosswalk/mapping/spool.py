"""Gathers descriptions on disk, so that memory stays flat however large the input is."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import groupby
from operator import itemgetter

from crosswalk.errors import OutputError
from crosswalk.mapping.describe import Describer, Description, merge
from crosswalk.records.reader import Reader
from crosswalk.tally import Tally


class Spool:
    """Each concept once, in the order of their IRIs. It can be gone through again and again."""

    def __init__(self, database: sqlite3.Connection, reader: Reader, describer: Describer) -> None:
        self.tally = Tally()
        self.vocabularies: set[str | None] = set()
        self._database = database
        database.execute("CREATE TABLE part (concept TEXT, rank INTEGER, packed BLOB)")
        for parts, vocabularies in reader.map(describer, self.tally, with_headings=False):
            database.executemany("INSERT INTO part VALUES (?, ?, ?)", parts)
            self.vocabularies |= vocabularies

    def __iter__(self) -> Iterator[Description]:
        mappings = repeated = 0
        rows = self._database.execute("SELECT concept, packed FROM part ORDER BY 1, rank, rowid")
        for concept, parts in groupby(rows, itemgetter(0)):
            description, repeats = merge(concept, map(itemgetter(1), parts))
            mappings += len(description.mappings)
            repeated += repeats
            yield description
        self.tally.mappings, self.tally.left_out["repeated"] = mappings, repeated


@contextmanager
def spooled(reader: Reader, describer: Describer) -> Iterator[Spool]:
    try:
        with closing(sqlite3.connect("")) as database:  # No name: a file that deletes itself.
            yield Spool(database, reader, describer)
    except sqlite3.OperationalError as error:
        raise OutputError(f"cannot use the temporary folder (see TMPDIR): {error}") from None
