"""N-Triples."""

from __future__ import annotations

from typing import IO

from crosswalk.mapping.export import Export
from crosswalk.mapping.statements import Literal, Node
from crosswalk.text.escaping import escape_unprintable


def write(export: Export, out: IO[str]) -> None:
    out.writelines(export.rendered(lines))


def lines(nodes: list[Node]) -> str:
    return "".join([f"<{s}> <{p}> {term(o)} .\n" for s, properties in nodes for p, o in properties])


def term(value: str | Literal) -> str:
    if isinstance(value, str):
        return f"<{value}>"
    text = value.text.replace("\\", "\\\\").replace('"', '\\"')
    if not text.isprintable():
        text = escape_unprintable(text)
    if value.language:
        return f'"{text}"@{value.language}'
    return f'"{text}"^^<{value.datatype}>' if value.datatype else f'"{text}"'
