"""The tables of a snapshot that find a concept by its label or by its relations.

Format 2 added `name` and `relation`, and format 4 `folded`. What an older snapshot lacks is
worked out from its facts.
"""

from __future__ import annotations

import json
import sqlite3
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import islice
from typing import Any

from crosswalk.resolver.facts import FactKind, Relation
from crosswalk.text.label_keys import label_key
from crosswalk.text.normalising import SPECIAL_LETTERS, fold
from crosswalk.vocabularies.identifiers import gnd_number
from crosswalk.vocabularies.registry import Registry

GND_CODE = "gnd"

RELATION_TABLE = "relation (concept TEXT, kind INTEGER, vocabulary TEXT, other TEXT)"
_RELATION_INDEXES = """
    CREATE INDEX {schema}.relation_by_concept ON relation (concept);
    CREATE INDEX {schema}.relation_by_other ON relation (other);
"""
_LABEL_KINDS = (FactKind.PREFERRED, FactKind.LABEL, FactKind.VARIANT, FactKind.NARROWER_VARIANT)
_LABELS_AT_A_TIME = 10_000
_NAMES = f"""
    CREATE TABLE {{schema}}.name (key TEXT, concept TEXT, PRIMARY KEY (key, concept)) WITHOUT ROWID;
    INSERT OR IGNORE INTO name SELECT label_key(value), concept FROM fact
        WHERE kind IN {_LABEL_KINDS} ORDER BY 1;
"""
# The only relations in format 1 are the exact matches to the GND.
_RELATIONS_OF_FORMAT_1 = f"""
    CREATE TEMP TABLE {RELATION_TABLE};
    INSERT INTO relation SELECT concept, {FactKind.MATCH}, '{GND_CODE}', gnd_number_in(value)
        FROM fact WHERE kind = {FactKind.GND_MATCH};
"""

Select = Callable[[str, Sequence[Any]], Iterator[Any]]


def relation_rows(
    relations: Iterable[Relation], registry: Registry
) -> Iterator[tuple[str, int, str, str]]:
    """Rows for the relations to the GND or a known vocabulary. No other could be followed."""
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
    # Many to a row, since they are only ever read in bulk.
    database.execute("CREATE TABLE folded (length INTEGER, labels TEXT)")
    for labels, ids in _fold_labels(database.execute):
        group = json.dumps([labels, ids], separators=(",", ":"))
        database.execute("INSERT INTO folded VALUES (?, ?)", (len(labels[0]), group))
    database.execute("CREATE INDEX folded_by_length ON folded (length)")


def _fold_labels(select: Select, glob: str = "*") -> Iterator[tuple[list[str], list[str]]]:
    """The labels, folded, with the IDs of their concepts. Each group has labels of one length."""
    query = f"SELECT value, concept FROM fact WHERE kind IN {_LABEL_KINDS} AND value GLOB ?"
    rows = select(query, [glob])
    while some := list(islice(rows, _LABELS_AT_A_TIME)):
        groups: dict[int, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
        for label, id in some:
            labels, ids = groups[len(folded := fold(label))]
            labels.append(folded)
            ids.append(id)
        yield from groups.values()


class SnapshotIndex:
    """Finds IDs in one open snapshot."""

    def __init__(self, select: Select, version: int) -> None:
        self.is_stored = version >= 2  # Format 1 gets temporary tables when they are needed.
        self._select, self._version = select, version

    def folded_labels(self, lengths: set[int]) -> Iterator[tuple[list[str], list[str]]]:
        """Groups of folded labels of one length, with their IDs. Other lengths may come too."""
        if self._version < 4:
            yield from _fold_labels(self._select) if lengths else ()
            return
        query = "SELECT labels FROM folded WHERE length IN (SELECT value FROM json_each(?))"
        for (group,) in self._select(query, [json.dumps(list(lengths))]):
            yield json.loads(group)
        if self._version == 4 and lengths:  # Format 4 left these letters unfolded.
            yield from _fold_labels(self._select, f"*[{SPECIAL_LETTERS}]*")

    def labelled(self, key: str) -> list[str]:
        if not self._has_names:
            return []
        return self._column("SELECT concept FROM name WHERE key = ?", key)

    def known(self, keys: list[str]) -> list[str]:
        query = "SELECT DISTINCT value FROM json_each(?) CROSS JOIN name ON name.key = value"
        return self._column(query, json.dumps(keys)) if self._has_names else []

    def maps_to(self, code: str) -> bool:
        return (FactKind.MATCH, code) in self._relations

    def mapping_to(self, code: str, other: str) -> list[str]:
        if not self.maps_to(code):
            return []
        query = (
            "SELECT DISTINCT concept FROM relation WHERE other = ? AND kind = ? AND vocabulary = ?"
        )
        return self._column(query, other, FactKind.MATCH, code)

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
        return bool(self._column("SELECT 1 FROM name LIMIT 1"))

    @cached_property
    def _relations(self) -> set[tuple[int, str]]:
        """The kinds of relation in the snapshot, each with its vocabulary. This saves queries."""
        self._provide(_RELATIONS_OF_FORMAT_1 + _RELATION_INDEXES)
        return set(self._select("SELECT DISTINCT kind, vocabulary FROM relation", ()))

    def _provide(self, script: str) -> None:
        if not self.is_stored:
            for statement in script.format(schema="temp").split(";"):
                self._column(statement)

    def _column(self, query: str, *parameters: object) -> list[str]:
        return [value for (value,) in self._select(query, parameters)]
