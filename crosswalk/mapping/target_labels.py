"""The targets' labels as the records have them, which are known only after the last concept."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterable, Iterator
from itertools import groupby

from crosswalk.mapping.describe import Description
from crosswalk.mapping.statements import Literal, Node, Properties
from crosswalk.model import GND
from crosswalk.rdf.namespaces import SKOS
from crosswalk.text.languages import label_tag
from crosswalk.vocabularies.registry import Registry

LabelRow = tuple[str, str, str]  # Target, language tag and text.


def label_rows(description: Description, registry: Registry) -> Iterator[LabelRow]:
    for link in description.links:
        if link.label and not link.target.startswith(GND):  # A GND target has its heading.
            vocabulary = registry.get(link.vocabulary)
            tag = label_tag(link.language, vocabulary.default_language if vocabulary else None)
            yield link.target, tag or "", link.label


class TargetLabelStore:
    """Collects the targets' labels on disk."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        database.execute("CREATE TABLE label (target TEXT, language TEXT, text TEXT)")

    def add(self, rows: Iterable[LabelRow]) -> None:
        self._database.executemany("INSERT INTO label VALUES (?, ?, ?)", rows)

    def nodes(self) -> Iterator[Node]:
        """Each target with its labels. Where records differ, the most frequent is preferred."""
        rows = self._database.execute(
            "SELECT target, language, text FROM label GROUP BY 1, 2, 3"
            " ORDER BY target, language, count(*) DESC, text"
        )
        for target, own in groupby(rows, key=lambda row: row[0]):
            properties: Properties = []
            for language, texts in groupby(own, key=lambda row: row[1]):
                for index, (_, _, text) in enumerate(texts):
                    name = "altLabel" if index else "prefLabel"
                    properties.append((SKOS + name, Literal(text, language or None)))
            yield target, properties
