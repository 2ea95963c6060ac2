"""What can be said only once all concepts are known: the targets' labels, and the top concepts."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from crosswalk.mapping.describe import Description
from crosswalk.mapping.statements import Literal, Node, Properties
from crosswalk.mapping.thesaurus import BROADER
from crosswalk.model import GND
from crosswalk.rdf.namespaces import SKOS
from crosswalk.text.languages import label_tag
from crosswalk.vocabularies.registry import Registry


class AppendixRows(NamedTuple):
    """What a batch of concepts adds to the appendix."""

    labels: list[tuple[str, str, str]]  # Target, language tag and text.
    members: list[tuple[str, str | None]]  # Each concept of the scheme, with each broader one.


def label_rows(description: Description, registry: Registry) -> Iterator[tuple[str, str, str]]:
    for link in description.links:
        if link.label and not link.target.startswith(GND):  # That has a heading of its own.
            vocabulary = registry.get(link.vocabulary)
            tag = label_tag(link.language, vocabulary.default_language if vocabulary else None)
            yield link.target, tag or "", link.label


def member_rows(description: Description) -> list[tuple[str, str | None]]:
    is_member, _, relations = description.terms or (False, [], [])
    broader = [other for predicate, other in relations if predicate == BROADER]
    return [(description.concept, other) for other in (None, *broader)] if is_member else []


class Appendix:
    """The statements that follow all concepts, collected on disk."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        database.execute("CREATE TABLE label (target TEXT, language TEXT, text TEXT)")
        database.execute("CREATE TABLE member (concept TEXT, broader TEXT)")

    def add(self, rows: AppendixRows) -> None:
        self._database.executemany("INSERT INTO label VALUES (?, ?, ?)", rows.labels)
        self._database.executemany("INSERT INTO member VALUES (?, ?)", rows.members)

    def labels(self) -> Iterator[Node]:
        """Records may have copied a label at different times. The most frequent is preferred."""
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

    def top_concepts(self, scheme: str) -> Iterator[Node]:
        """Those with no broader concept in the scheme, so that every concept can be browsed to."""
        rows = self._database.execute(
            "SELECT concept FROM member EXCEPT"
            " SELECT concept FROM member WHERE broader IN (SELECT concept FROM member) ORDER BY 1"
        )
        while concepts := [concept for (concept,) in rows.fetchmany(1000)]:
            yield scheme, [(SKOS + "hasTopConcept", concept) for concept in concepts]
            for concept in concepts:
                yield concept, [(SKOS + "topConceptOf", scheme)]
