"""The part of the local copy that is newer than the dumps: the records that the services gave."""

from __future__ import annotations

import logging
import sqlite3
import weakref
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from datetime import datetime
from pathlib import Path

from filelock import FileLock

from crosswalk.errors import InputError, OutputError
from crosswalk.files.dates import is_in_future
from crosswalk.model import PLACE, SUBJECT
from crosswalk.records.gnd.packed_dump import FORMAT_VERSION
from crosswalk.records.gnd.services import FetchedPage
from crosswalk.records.interpreter import record_type
from crosswalk.records.raw import NumberedFrame
from crosswalk.records.updates import ids_of
from crosswalk.text.wording import Text, timestamp
from crosswalk.vocabularies.identifiers import gnd_number

_TABLES = f"""
    BEGIN;
    -- A record that is deleted or redirected has no frame.
    CREATE TABLE record (ppn TEXT, gnd TEXT, dump TEXT, fetched TEXT, frame BLOB, crc INTEGER);
    CREATE INDEX record_by_ppn ON record (ppn);
    CREATE INDEX record_by_gnd ON record (gnd);
    CREATE TABLE damage (ppn TEXT PRIMARY KEY, cause TEXT, fetched TEXT);
    CREATE TABLE harvest (dump TEXT PRIMARY KEY, since TEXT, until TEXT);
    CREATE TABLE asked (gnd TEXT PRIMARY KEY, time TEXT);
    CREATE TABLE created (time TEXT);
    INSERT INTO created VALUES ('{{now}}');
    PRAGMA user_version = {FORMAT_VERSION};
    COMMIT;
"""
_DUMP_OF_TYPE = {SUBJECT: "subjects", PLACE: "places"}

# The errors that say nothing about the file's content.
_NO_DAMAGE = tuple(f"SQLITE_{x}" for x in ("BUSY", "CANTOPEN", "FULL", "IOERR", "READONLY"))
_DAMAGED = Text(
    "{path} is damaged, so the changes since the dumps must be fetched again",
    "{path} ist beschädigt; die Änderungen seit den Gesamtabzügen müssen neu abgerufen werden",
)

log = logging.getLogger("crosswalk")


@contextmanager
def updating(path: Path, states: Mapping[str, str]) -> Iterator[ChangeStore]:
    """The store in a file, for one process at a time. A damaged one is begun again."""
    try:
        with FileLock(path.with_suffix(".lock")):
            if not (changes := _unless_damaged(lambda: sqlite3.connect(path), path, states)):
                path.unlink()
                changes = ChangeStore(sqlite3.connect(path), path, states)
            with closing(changes):
                yield changes
    except (OSError, sqlite3.OperationalError) as error:
        raise OutputError(f"cannot write {path}: {error}") from None


def private_copy(path: Path, states: Mapping[str, str]) -> ChangeStore:
    """The store as it is now, in a temporary file that no other run changes."""

    def copy() -> sqlite3.Connection:
        private = sqlite3.connect("", check_same_thread=False)
        if path.exists():
            with closing(sqlite3.connect(path)) as stored:
                stored.backup(private)
        return private

    try:
        changes = _unless_damaged(copy, path, states)
    except sqlite3.OperationalError as error:
        raise InputError(f"cannot read {path}: {error}") from None
    return changes or ChangeStore(sqlite3.connect("", check_same_thread=False), path, states)


def _unless_damaged(
    connect: Callable[[], sqlite3.Connection], path: Path, states: Mapping[str, str]
) -> ChangeStore | None:
    try:
        return ChangeStore(connect(), path, states)
    except (sqlite3.DatabaseError, ValueError, TypeError) as error:
        if getattr(error, "sqlite_errorname", "").startswith(_NO_DAMAGE):
            raise
    log.warning(_DAMAGED.format(path=path))
    return None


class ChangeStore:
    """Fetched records, and how far each dump's changes have been harvested."""

    def __init__(self, database: sqlite3.Connection, path: Path, states: Mapping[str, str]) -> None:
        """Check a database, and drop what was fetched before the `states` of the dumps."""
        self._database, self._states, self._run = database, states, database.execute
        self.close = weakref.finalize(self, database.close)
        if self._run("PRAGMA integrity_check").fetchone() != ("ok",):
            raise sqlite3.DatabaseError
        [(version,)] = self._run("PRAGMA user_version")
        if version > FORMAT_VERSION:
            raise InputError(f"{path}: format {version} needs a newer gnd-crosswalk")
        if not version:
            database.executescript(_TABLES.format(now=timestamp()))
        self.created: str = self._run("SELECT time FROM created").fetchone()[0]
        self._require_sound_rows()
        with database:
            self._drop_what_dumps_outdate()

    def _require_sound_rows(self) -> None:
        """Raise `ValueError` or `TypeError` for a changed value, which SQLite does not notice."""
        for since, until in self._run("SELECT since, until FROM harvest"):
            if datetime.fromisoformat(since) > datetime.fromisoformat(until):
                raise ValueError
        for *row, crc in self._run("SELECT ppn, gnd, dump, frame, crc FROM record"):
            if crc != _crc(*row):
                raise ValueError

    def _drop_what_dumps_outdate(self) -> None:
        now, oldest = timestamp(), min(self._states.values())
        # A time that a wrong clock has written must not outlast all later dumps.
        self._run("UPDATE record SET fetched = ?1 WHERE fetched > ?1", [now])
        self._run("UPDATE asked SET time = ?1 WHERE time > ?1", [now])
        for table in ("record", "damage"):
            self._run(f"DELETE FROM {table} WHERE fetched < ?", [oldest])
        for dump, state in self._states.items():
            self._run("DELETE FROM record WHERE dump = ? AND fetched < ?", [dump, state])
            row = self._run("SELECT since, until FROM harvest WHERE dump = ?", [dump]).fetchone()
            joins_dump = row and row[0] <= state <= row[1] and not is_in_future(row[1])
            until = row[1] if joins_dump else state
            self._run("REPLACE INTO harvest VALUES (?, ?, ?)", [dump, state, until])

    def harvested(self, dump: str) -> str:
        """The time up to which the copy has all changes to a dump's records."""
        return str(self._run("SELECT until FROM harvest WHERE dump = ?", [dump]).fetchone()[0])

    def set_harvested(self, dump: str, until: str) -> None:
        with self._database:
            self._run("UPDATE harvest SET until = max(until, ?) WHERE dump = ?", [until, dump])

    def add(self, page: FetchedPage, dump: str | None = None) -> None:
        """Store a page's records in place of their earlier versions."""
        with self._database:
            for frame, parsed in page.records:
                if not parsed:
                    continue
                number, ppn = ids_of(parsed)
                own_dump = dump or _DUMP_OF_TYPE.get(record_type(parsed))
                # A record that is redirected to this one may never be delivered itself.
                for former in {*map(gnd_number, parsed.former_numbers)} - {number, None}:
                    self._replace(None, former, own_dump, None, page.time)
                content = None if parsed.ending else zlib.compress(frame, 1)
                self._replace(ppn, number, own_dump, content, page.time)
                self._run("DELETE FROM damage WHERE ppn = ?", [ppn])
            for ppn, cause in page.damage:
                self._run("REPLACE INTO damage VALUES (?, ?, ?)", [ppn, cause, page.time])

    def _replace(
        self, ppn: str | None, gnd: str | None, dump: str | None, frame: bytes | None, time: str
    ) -> None:
        self._run("DELETE FROM record WHERE ppn = ? OR gnd = ?", [ppn, gnd])
        row = ppn, gnd, dump, time, frame, _crc(ppn, gnd, dump, frame)
        self._run("INSERT INTO record VALUES (?, ?, ?, ?, ?, ?)", row)

    def asked(self) -> dict[str, str]:
        """For each GND number that SRU was asked about, when that last was."""
        return dict(self._run("SELECT gnd, time FROM asked"))

    def set_asked(self, numbers: Iterable[str]) -> None:
        with self._database:
            rows = ((number, timestamp()) for number in numbers)
            self._database.executemany("REPLACE INTO asked VALUES (?, ?)", rows)

    def damage(self) -> dict[str, str]:
        """By PPN, why the version of a record that came last could not be read."""
        return dict(self._run("SELECT ppn, cause FROM damage ORDER BY ppn"))

    def names(self, column: str) -> set[bytes]:
        """Each "ppn", or each "gnd" number, whose record in a dump is outdated."""
        rows = self._run(f"SELECT CAST({column} AS BLOB) FROM record WHERE {column} != ''")
        return {name for (name,) in rows}

    def frames(self) -> Iterator[NumberedFrame]:
        """The living records, in an order that does not depend on when they were fetched."""
        rows = self._run("SELECT frame FROM record WHERE frame IS NOT NULL ORDER BY ppn")
        for number, (frame,) in enumerate(rows, 1):
            yield number, None, zlib.decompress(frame)


def _crc(ppn: str | None, gnd: str | None, dump: str | None, frame: bytes | None) -> int:
    return zlib.crc32(f"{ppn} {gnd} {dump} ".encode() + (frame or b""))
