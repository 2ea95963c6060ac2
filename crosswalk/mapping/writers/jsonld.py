"""JSON-LD with its context inside, and one node a line."""

from __future__ import annotations

import json
from typing import IO

from crosswalk.mapping.statements import TYPE, Export, Literal
from crosswalk.mapping.writers.turtle import shortener
from crosswalk.output import dump_json


def write(export: Export, out: IO[str]) -> None:
    prefixes = export.prefixes()
    short = shortener(prefixes)

    def value_of(value: str | Literal) -> object:
        if isinstance(value, str):
            return {"@id": short(value)}
        if value.language:
            return {"@value": value.text, "@language": value.language}
        return {"@value": value.text, "@type": value.datatype} if value.datatype else value.text

    out.write(f'{{"@context": {json.dumps(prefixes, indent=2)},\n"@graph": [')
    for index, (subject, properties) in enumerate(export.nodes()):
        values: dict[str, list[object]] = {}
        for predicate, value in properties:
            if predicate == TYPE:
                values.setdefault("@type", []).append(short(str(value)))
            else:
                values.setdefault(short(predicate), []).append(value_of(value))
        node = dump_json({"@id": short(subject), **values})
        out.write(f"{',' if index else ''}\n{node}")
    out.write("\n]}\n")
