"""A whole vocabulary in one SQLite file: the facts of its dump, indexed by concept."""

from __future__ import annotations

import json
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from datetime import datetime
from itertools import chain
from pathlib import Path, PurePath
from typing import Any, NamedTuple

from crosswalk.errors import InputError, OutputError
from crosswalk.files.dates import is_in_future
from crosswalk.files.workers import slices
from crosswalk.resolver.concept import Answer, Label, Origin, unverified
from crosswalk.resolver.facts import Fact, FactKind, group_by_concept, to_concept
from crosswalk.resolver.snapshots import index
from crosswalk.resolver.snapshots.dump import ANY_CONCEPT, DumpChunk
from crosswalk.resolver.versions import bare_id, superseded
from crosswalk.text.redaction import conceal
from crosswalk.text.wording import Text
from crosswalk.vocabularies.registry import Registry, Vocabulary

FORMAT_VERSION = 5

# Many rows to a statement are much faster than `executemany`.
_ROWS_AT_A_TIME = 500
_NO_LABEL = Text("the dump has no label for it", "in der lokalen Kopie ohne Benennung")
_IN_DOUBT = Text(
    "malformed lines in the dump may be about it", "die lokale Kopie ist hier womöglich fehlerhaft"
)


class DumpFile(NamedTuple):
    """One of the files that a snapshot was made from."""

    source: str
    date: str
    sha256: str
    path: str = ""  # A local file's absolute path, to find it again from any folder.


class SnapshotInfo(NamedTuple):
    """What a snapshot stores about itself."""

    vocabulary: str
    files: list[DumpFile]
    added: str
    concepts: int
    deprecated: int
    malformed: int
    from_registry: bool = False  # If so, the first file is the dump and the rest are mappings.

    @property
    def label_files(self) -> list[DumpFile]:
        """The files that may have labels, as opposed to the registry's mapping files."""
        return self.files[:1] if self.from_registry else self.files

    @property
    def date(self) -> str:
        """When the oldest file with labels was written."""
        return min(file.date for file in self.label_files)

    @property
    def is_from_future(self) -> bool:
        """Whether a clock that was ahead has dated the snapshot, so that its age is unknown."""
        return is_in_future(min(self.date, self.added))

    @property
    def sources(self) -> str:
        """The snapshot's files in a few words, for every finding to name."""
        names = [file.source for file in self.files]
        return ", ".join(names) if len(names) <= 3 else f"{names[0]} … ({len(names):,} files)"

    def as_json(self) -> dict[str, Any]:
        return self._asdict() | {"files": [file._asdict() for file in self.files]}


def build(
    path: Path, chunks: Iterable[DumpChunk], info: SnapshotInfo, registry: Registry
) -> SnapshotInfo:
    """Write a new snapshot, and return `info` with its counts filled in."""
    try:
        with closing(sqlite3.connect(path)) as database:
            malformed = _fill(database, chunks, registry)
            if registry[info.vocabulary].version_pattern:
                _keep_one_version(database)
            index.write(database)
            counts = database.execute(
                "SELECT (SELECT count(DISTINCT concept) FROM fact WHERE kind <= :deprecated),"
                " (SELECT count(DISTINCT concept) FROM fact NOT INDEXED WHERE kind = :deprecated)",
                {"deprecated": FactKind.DEPRECATED},
            ).fetchone()
            info = info._replace(concepts=counts[0], deprecated=counts[1], malformed=malformed)
            database.execute("INSERT INTO about VALUES (?)", [json.dumps(info.as_json())])
            database.commit()
    except sqlite3.OperationalError as error:
        raise OutputError(f"cannot write a snapshot in {path.parent}: {error}") from None
    return info


def _fill(database: sqlite3.Connection, chunks: Iterable[DumpChunk], registry: Registry) -> int:
    database.executescript(f"""
        PRAGMA user_version = {FORMAT_VERSION};
        PRAGMA journal_mode = OFF;  -- The file is thrown away unless it is finished.
        PRAGMA cache_size = -32000;
        CREATE TABLE about (json TEXT);
        CREATE TABLE fact (concept TEXT, kind INTEGER, value TEXT, language TEXT);
        CREATE TABLE {index.RELATION_TABLE};
        CREATE TABLE note (concept TEXT, kind INTEGER, value TEXT, language TEXT);
        CREATE TEMP TABLE pointer (concept TEXT, kind INTEGER, node TEXT);
        CREATE TEMP TABLE form (node TEXT, value TEXT, language TEXT);
        CREATE TEMP TABLE term (node TEXT, term TEXT);
    """)
    malformed = 0
    for chunk in chunks:
        _insert(database, "fact", chunk.extract.facts)
        _insert(database, "note", chunk.extract.notes)
        _insert(database, "pointer", chunk.extract.pointers)
        _insert(database, "form", chunk.extract.forms)
        _insert(database, "term", chunk.extract.terms)
        relations = index.relation_rows(chunk.extract.relations, registry)
        _insert(database, "relation", list(relations))
        malformed += chunk.malformed
    # A label's text may come long before or after the statement that points at it.
    texts = "SELECT concept, kind, value, language FROM pointer JOIN form USING (node)"
    is_note = f"kind IN ({FactKind.SCOPE_NOTE}, {FactKind.DEFINITION})"
    database.executescript(f"""
        CREATE INDEX temp.form_by_node ON form (node);
        INSERT INTO form SELECT term.node, value, language FROM term JOIN form ON term = form.node;
        INSERT INTO note {texts} WHERE {is_note};
        CREATE INDEX note_by_concept ON note (concept);
        DELETE FROM pointer WHERE {is_note};
        INSERT INTO fact {texts};
        CREATE INDEX fact_by_concept ON fact (concept, kind);
    """)
    if malformed:  # A pointer that leads nowhere may have lost its text to a malformed line.
        database.execute(f"""
            INSERT INTO fact SELECT concept, {FactKind.UNREADABLE}, '', NULL FROM pointer
            WHERE node NOT IN (SELECT node FROM form)
                OR node IN (SELECT node FROM term WHERE term NOT IN (SELECT node FROM form))
        """)
    return malformed


def _keep_one_version(database: sqlite3.Connection) -> None:
    """Delete the superseded descriptions of each concept, and give the rest their bare IDs."""
    labelled = database.execute("SELECT concept FROM fact WHERE kind <= ?", [FactKind.DEPRECATED])
    old = superseded(id for (id,) in labelled)
    database.create_function("is_superseded", 1, old.__contains__)
    database.create_function("bare_id", 1, bare_id)
    for table in ("fact", "note", "relation"):
        database.execute(f"DELETE FROM {table} WHERE is_superseded(concept)")
        database.execute(f"UPDATE {table} SET concept = bare_id(concept) WHERE concept LIKE '% %'")


def _insert(database: sqlite3.Connection, table: str, rows: Sequence[tuple[Any, ...]]) -> None:
    for some in slices(rows, _ROWS_AT_A_TIME):
        statement = f"INSERT INTO {table} VALUES "
        if len(some) == _ROWS_AT_A_TIME:
            statement += ",".join([_marks(some[0])] * len(some))
            database.execute(statement, list(chain.from_iterable(some)))
        else:
            database.executemany(statement + _marks(some[0]), some)


def _marks(values: Sequence[Any]) -> str:
    return f"({','.join('?' * len(values))})"


def sqlite_uri(path: PurePath) -> str:
    """A path as a URI. SQLite takes no host, so a network drive's server goes into the path."""
    uri = path.as_uri()
    return uri if uri.startswith("file:///") else uri.replace("file://", "file:////", 1)


class Snapshot:
    """An open snapshot. It stays whole even if another process replaces the file."""

    def __init__(self, path: Path, is_temporary: bool = False) -> None:
        self.path, self.is_temporary = path, is_temporary
        try:  # A snapshot is only ever replaced whole, so SQLite need not lock it for each query.
            self._database = sqlite3.connect(
                f"{sqlite_uri(path.resolve())}?immutable=1&mode=ro", uri=True
            )
        except sqlite3.Error as error:
            raise self._unusable(error) from None
        [(version,)] = self._select("PRAGMA user_version")
        if version > FORMAT_VERSION:
            raise InputError(f"{path}: format {version} needs a newer release of gnd-crosswalk")
        info = json.loads(next(self._select("SELECT json FROM about"))[0])
        # A snapshot from an earlier release may have a token in its source.
        files = [DumpFile(**file | {"source": conceal(file["source"])}) for file in info["files"]]
        self.info = SnapshotInfo(**info | {"files": files})
        self.origin = Origin(
            "dump" if is_temporary else "snapshot",
            self.info.vocabulary,
            self.info.sources,
            self.info.date,
        )
        # A date has whole seconds, and a dump is no newer than the snapshot that is made from it.
        dated = min(datetime.fromisoformat(self.info.date).timestamp() + 1, path.stat().st_mtime)
        self.time = 0 if self.info.is_from_future else dated
        self.version: int = version
        index.prepare(self._database)
        self.index = index.SnapshotIndex(self._select, version)

    def close(self) -> None:
        self._database.close()

    def answers(
        self, ids: Sequence[str], vocabulary: Vocabulary, registry: Registry
    ) -> Iterator[tuple[str, Answer]]:
        for some in slices(ids, _ROWS_AT_A_TIME):
            facts_by_id = self._facts(some)
            for id in some:
                facts = facts_by_id.get(id, [])
                kinds = [kind for _, kind, _, _ in facts]
                if FactKind.UNREADABLE in kinds or (not facts and self._facts([ANY_CONCEPT])):
                    yield id, unverified(_IN_DOUBT)
                elif concept := to_concept(id, facts, vocabulary, registry, self.origin):
                    yield id, Answer("found", concept, self.origin)
                elif facts:
                    yield id, unverified(_NO_LABEL)
                else:
                    yield id, Answer("missing", origin=self.origin)

    def notes(self, id: str) -> tuple[Label, ...]:
        query = "SELECT DISTINCT value, language FROM note WHERE concept = ? ORDER BY kind DESC, 1"
        rows = self._select(query, [id]) if self.version >= 4 else ()
        return tuple(Label(text, language and language.lower()) for text, language in rows)

    def _facts(self, ids: Sequence[str]) -> dict[str, list[Fact]]:
        query = f"SELECT * FROM fact WHERE concept IN {_marks(ids)}"
        return group_by_concept(self._select(query, ids))

    def _select(self, query: str, parameters: Sequence[Any] = ()) -> Iterator[Any]:
        try:
            yield from self._database.execute(query, parameters)
        except sqlite3.DatabaseError as error:
            raise self._unusable(error) from None

    def _unusable(self, error: Exception) -> InputError:
        return InputError(f"{self.path}: not a usable snapshot ({error}); add it again")
