"""The one pass over the input that all exploring rests on."""

from __future__ import annotations

from typing import NamedTuple

from crosswalk.display.table import Table
from crosswalk.mapping.describe import Description
from crosswalk.mapping.export import Export
from crosswalk.mapping.statements import concept_node
from crosswalk.mapping.writers.ntriples import lines
from crosswalk.model import Mapping
from crosswalk.records.tally import Tally


class Reading(NamedTuple):
    mappings: Table[Mapping]
    ntriples: str
    tally: Tally


def read_once(export: Export) -> Reading:
    mappings, texts = [], []
    for some, text in export.descriptions.map(_both):
        mappings += some
        texts.append(text)
    ntriples = "".join(texts)
    tally = export.tally() + Tally(triples=ntriples.count("\n"))
    return Reading(Table(mappings, Mapping._fields), ntriples, tally)


def _both(descriptions: list[Description]) -> tuple[list[Mapping], str]:
    mappings = [mapping for each in descriptions for mapping in each.mappings]
    return mappings, lines([concept_node(each, scheme="") for each in descriptions])
