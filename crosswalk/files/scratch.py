"""A database in the temporary folder, for sorting more than fits into memory."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager

from crosswalk.errors import OutputError


@contextmanager
def scratch_database() -> Iterator[sqlite3.Connection]:
    try:
        with closing(sqlite3.connect("")) as database:  # No name: a file that deletes itself.
            database.execute("PRAGMA journal_mode = OFF")  # Nothing is ever rolled back.
            yield database
    except sqlite3.OperationalError as error:
        raise OutputError(f"cannot use the temporary folder (see TMPDIR): {error}") from None
