"""What format 2 adds to a snapshot: an index of labels, and the relations between concepts."""

from __future__ import annotations

import json
import sqlite3
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

from crosswalk.resolver.facts import Kind, Relation
from crosswalk.text.label_keys import label_key
from crosswalk.vocabularies.identifiers import gnd_number
from crosswalk.vocabularies.registry import Registry

GND_CODE = "gnd"

RELATION_TABLE = "relation (concept TEXT, kind INTEGER, vocabulary TEXT, other TEXT)"
_RELATION_INDEXES = """
    CREATE INDEX {schema}.relation_by_concept ON relation (concept);
    CREATE INDEX {schema}.relation_by_other ON relation (other);
"""
_NAMES = f"""
    CREATE TABLE {{schema}}.name (key TEXT, concept TEXT, PRIMARY KEY (key, concept)) WITHOUT ROWID;
    INSERT OR IGNORE INTO name SELECT label_key(value), concept FROM fact
        WHERE kind IN ({Kind.PREFERRED}, {Kind.LABEL}, {Kind.VARIANT}) ORDER BY 1;
"""
# Of all relations, format 1 has only the exact matches to the GND.
_RELATIONS_OF_FORMAT_1 = f"""
    CREATE TEMP TABLE {RELATION_TABLE};
    INSERT INTO relation SELECT concept, {Kind.MATCH}, '{GND_CODE}', gnd_number_in(value) FROM fact
        WHERE kind = {Kind.GND_MATCH};
"""

Select = Callable[[str, Sequence[Any]], list[Any]]


def relation_rows(
    relations: Iterable[Relation], registry: Registry
) -> Iterator[tuple[str, int, str, str]]:
    """Those that lead to the GND or a known vocabulary. No other could be followed."""
    for id, kind, uri in relations:
        if number := _gnd_number_in(uri):
            yield id, kind, GND_CODE, number
        elif target := registry.from_uri(uri):
            yield id, kind, str(target.vocabulary), str(target.id)


def _gnd_number_in(uri: str) -> str | None:
    return gnd_number(uri.partition("//d-nb.info/gnd/")[2])


def prepare(database: sqlite3.Connection) -> None:
    database.create_function("label_key", 1, label_key, deterministic=True)
    database.create_function("gnd_number_in", 1, _gnd_number_in, deterministic=True)


def write(database: sqlite3.Connection) -> None:
    prepare(database)
    database.executescript((_NAMES + _RELATION_INDEXES).format(schema="main"))


class Index:
    """For a snapshot in format 1, each table is made in temporary space when it is first used."""

    def __init__(self, select: Select, *, is_stored: bool) -> None:
        self.is_stored = is_stored
        self._select = select

    def labelled(self, key: str) -> list[str]:
        if not self._has_names:
            return []
        return self._column("SELECT concept FROM name WHERE key = ?", key)

    def known(self, keys: list[str]) -> list[str]:
        query = "SELECT value FROM json_each(?) WHERE EXISTS (SELECT 1 FROM name WHERE key = value)"
        return self._column(query, json.dumps(keys)) if self._has_names else []

    def maps_to(self, code: str) -> bool:
        return (Kind.MATCH, code) in self._relations

    def mapping_to(self, code: str, other: str) -> list[str]:
        if not self.maps_to(code):
            return []
        query = (
            "SELECT DISTINCT concept FROM relation WHERE other = ? AND kind = ? AND vocabulary = ?"
        )
        return self._column(query, other, Kind.MATCH, code)

    def related(self, id: str, kind: int, code: str) -> list[str]:
        if (kind, code) not in self._relations:
            return []
        query = (
            "SELECT DISTINCT other FROM relation WHERE concept = ? AND kind = ? AND vocabulary = ?"
        )
        return self._column(query, id, kind, code)

    @cached_property
    def _has_names(self) -> bool:
        self._provide(_NAMES)
        return bool(self._select("SELECT 1 FROM name LIMIT 1", ()))

    @cached_property
    def _relations(self) -> set[tuple[int, str]]:
        """Which kinds there are, and to where. Most questions need no query then."""
        self._provide(_RELATIONS_OF_FORMAT_1 + _RELATION_INDEXES)
        return set(self._select("SELECT DISTINCT kind, vocabulary FROM relation", ()))

    def _provide(self, script: str) -> None:
        if not self.is_stored:
            for statement in script.format(schema="temp").split(";"):
                self._select(statement, ())

    def _column(self, query: str, *parameters: object) -> list[str]:
        return [value for (value,) in self._select(query, parameters)]
