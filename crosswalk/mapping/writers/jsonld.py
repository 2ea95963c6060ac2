"""JSON-LD with its context inside, and one node a line."""

from __future__ import annotations

import json
from functools import partial
from typing import IO

from crosswalk.mapping.export import Export
from crosswalk.mapping.statements import TYPE, Literal, Node
from crosswalk.mapping.writers.turtle import shortener
from crosswalk.text.escaping import dump_json


def write(export: Export, out: IO[str]) -> None:
    prefixes = export.prefixes()
    out.write(f'{{"@context": {json.dumps(prefixes, indent=2)},\n"@graph": [')
    for index, lines in enumerate(export.rendered(partial(_lines, prefixes))):
        out.write(f"{',' if index else ''}\n{lines}")
    out.write("\n]}\n")


def _lines(prefixes: dict[str, str], nodes: list[Node]) -> str:
    short = shortener(prefixes)

    def value_of(value: str | Literal) -> object:
        if isinstance(value, str):
            return {"@id": short(value)}
        if value.language:
            return {"@value": value.text, "@language": value.language}
        return {"@value": value.text, "@type": value.datatype} if value.datatype else value.text

    lines = []
    for subject, properties in nodes:
        values: dict[str, list[object]] = {}
        for predicate, value in properties:
            if predicate == TYPE:
                values.setdefault("@type", []).append(short(str(value)))
            else:
                values.setdefault(short(predicate), []).append(value_of(value))
        lines.append(dump_json({"@id": short(subject), **values}))
    return ",\n".join(lines)
