"""A whole vocabulary in one SQLite file: the facts of its dump, indexed by concept."""

from __future__ import annotations

import json
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from crosswalk.errors import InputError, OutputError
from crosswalk.resolver import snapshot_index
from crosswalk.resolver.concept import Answer, found, missing, unverified
from crosswalk.resolver.dump import ANY_CONCEPT, Piece
from crosswalk.resolver.facts import Fact, Kind, Origin, group_by_concept, to_concept
from crosswalk.text.redaction import conceal
from crosswalk.text.wording import Text
from crosswalk.vocabularies.registry import Registry, Vocabulary

FORMAT_VERSION = 3

# Many rows to a statement are much faster than `executemany`.
_ROWS_AT_A_TIME = 500
_LABELS_AT_A_TIME = 25_000
_NO_LABEL = Text("the dump has no label for it", "der Dump enthält keine Benennung dafür")
_IN_DOUBT = Text(
    "malformed lines in the dump may be about it", "der Dump ist hier womöglich fehlerhaft"
)


class DumpFile(NamedTuple):
    source: str
    date: str
    sha256: str
    path: str = ""  # Of a local file, to find it again from any folder.


class About(NamedTuple):
    vocabulary: str
    files: list[DumpFile]
    added: str
    concepts: int
    deprecated: int
    malformed: int

    @property
    def date(self) -> str:
        """When the oldest of its files was written."""
        return min(file.date for file in self.files)

    def as_json(self) -> dict[str, Any]:
        return self._asdict() | {"files": [file._asdict() for file in self.files]}


def build(path: Path, pieces: Iterable[Piece], about: About, registry: Registry) -> About:
    """Write a new snapshot. Of `about`, the counts are filled in here."""
    try:
        with closing(sqlite3.connect(path)) as database:
            malformed = _fill(database, pieces, registry)
            snapshot_index.write(database)
            counts = database.execute(
                "SELECT (SELECT count(DISTINCT concept) FROM fact WHERE kind <= :deprecated),"
                " (SELECT count(DISTINCT concept) FROM fact NOT INDEXED WHERE kind = :deprecated)",
                {"deprecated": Kind.DEPRECATED},
            ).fetchone()
            about = about._replace(concepts=counts[0], deprecated=counts[1], malformed=malformed)
            database.execute("INSERT INTO about VALUES (?)", [json.dumps(about.as_json())])
            database.commit()
    except sqlite3.OperationalError as error:
        raise OutputError(f"cannot write a snapshot in {path.parent}: {error}") from None
    return about


def _fill(database: sqlite3.Connection, pieces: Iterable[Piece], registry: Registry) -> int:
    database.executescript(f"""
        PRAGMA user_version = {FORMAT_VERSION};
        PRAGMA journal_mode = OFF;  -- The file is thrown away unless it is finished.
        PRAGMA cache_size = -32000;
        CREATE TABLE about (json TEXT);
        CREATE TABLE fact (concept TEXT, kind INTEGER, value TEXT, language TEXT);
        CREATE TABLE {snapshot_index.RELATION_TABLE};
        CREATE TEMP TABLE pointer (concept TEXT, kind INTEGER, node TEXT);
        CREATE TEMP TABLE form (node TEXT, value TEXT, language TEXT);
    """)
    malformed = 0
    for piece in pieces:
        _insert(database, "fact", piece.extract.facts)
        _insert(database, "pointer", piece.extract.pointers)
        _insert(database, "form", piece.extract.forms)
        relations = snapshot_index.relation_rows(piece.extract.relations, registry)
        _insert(database, "relation", list(relations))
        malformed += piece.malformed
    # A label's text may come long before or after the statement that points at it.
    database.executescript("""
        CREATE INDEX temp.form_by_node ON form (node);
        INSERT INTO fact SELECT concept, kind, value, language FROM pointer JOIN form USING (node);
        CREATE INDEX fact_by_concept ON fact (concept, kind);
    """)
    if malformed:  # Then a pointer that leads nowhere may have lost its text.
        lost = "SELECT concept, ?, '', NULL FROM pointer WHERE node NOT IN (SELECT node FROM form)"
        database.execute(f"INSERT INTO fact {lost}", [Kind.UNREADABLE])
    return malformed


def _insert(database: sqlite3.Connection, table: str, rows: Sequence[tuple[Any, ...]]) -> None:
    for some in _chunks(rows):
        statement = f"INSERT INTO {table} VALUES "
        if len(some) == _ROWS_AT_A_TIME:
            statement += ",".join([_marks(some[0])] * len(some))
            database.execute(statement, list(chain.from_iterable(some)))
        else:
            database.executemany(statement + _marks(some[0]), some)


def _chunks(items: Sequence[Any]) -> Iterator[Sequence[Any]]:
    return (items[i : i + _ROWS_AT_A_TIME] for i in range(0, len(items), _ROWS_AT_A_TIME))


def _marks(values: Sequence[Any]) -> str:
    return f"({','.join('?' * len(values))})"


class Snapshot:
    """An open snapshot. It stays whole even if another process replaces the file."""

    def __init__(self, path: Path, kind: str = "snapshot") -> None:
        self.path, self.kind = path, kind
        try:  # It is only ever replaced whole, so SQLite need not lock it for each query.
            self._database = sqlite3.connect(
                f"{path.resolve().as_uri()}?immutable=1&mode=ro", uri=True
            )
        except sqlite3.Error as error:
            raise self._unusable(error) from None
        [(version,)] = self._select("PRAGMA user_version")
        if version > FORMAT_VERSION:
            raise InputError(f"{path}: format {version} needs a newer release of gnd-crosswalk")
        about = json.loads(self._select("SELECT json FROM about")[0][0])
        # A snapshot from an earlier release may have a token in its source.
        files = [DumpFile(**file | {"source": conceal(file["source"])}) for file in about["files"]]
        self.about = About(**about | {"files": files})
        sources = ", ".join(file.source for file in self.about.files)
        self.origin = Origin(f"{kind} {sources}", self.about.date)
        snapshot_index.prepare(self._database)
        self.index = snapshot_index.Index(self._select, is_stored=version > 1)

    def close(self) -> None:
        self._database.close()

    def answers(
        self, ids: Sequence[str], vocabulary: Vocabulary, registry: Registry
    ) -> Iterator[tuple[str, Answer]]:
        for some in _chunks(ids):
            facts_by_id = self._facts(some)
            for id in some:
                facts = facts_by_id.get(id, [])
                is_spoiled = any(kind == Kind.UNREADABLE for _, kind, _, _ in facts)
                if is_spoiled or (not facts and self._facts([ANY_CONCEPT])):
                    yield id, unverified(_IN_DOUBT)
                elif concept := to_concept(id, facts, vocabulary, registry, self.origin):
                    yield id, found(concept)
                elif facts:
                    yield id, unverified(_NO_LABEL)
                else:
                    yield id, missing(self.origin.source, self.origin.as_of)

    def labels(self) -> Iterator[list[tuple[str, str]]]:
        """Every preferred and variant label with the ID of its concept, many at a time."""
        kinds = [Kind.PREFERRED, Kind.LABEL, Kind.VARIANT]
        try:
            rows = self._database.execute(
                "SELECT value, concept FROM fact WHERE kind IN (?, ?, ?)", kinds
            )
            yield from iter(lambda: rows.fetchmany(_LABELS_AT_A_TIME), [])
        except sqlite3.DatabaseError as error:
            raise self._unusable(error) from None

    def _facts(self, ids: Sequence[str]) -> dict[str, list[Fact]]:
        query = f"SELECT * FROM fact WHERE concept IN {_marks(ids)}"
        return group_by_concept(self._select(query, ids))

    def _select(self, query: str, parameters: Sequence[Any] = ()) -> list[Any]:
        try:
            return self._database.execute(query, parameters).fetchall()
        except sqlite3.DatabaseError as error:
            raise self._unusable(error) from None

    def _unusable(self, error: Exception) -> InputError:
        return InputError(f"{self.path}: not a usable snapshot ({error}); add it again")
