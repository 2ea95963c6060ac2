"""N-Triples."""

from __future__ import annotations

from typing import IO

from crosswalk.mapping.statements import Export, Literal
from crosswalk.wording import escape_unprintable


def write(export: Export, out: IO[str]) -> None:
    for subject, properties in export.nodes():
        out.write("".join([f"<{subject}> <{p}> {term(value)} .\n" for p, value in properties]))


def term(value: str | Literal) -> str:
    if isinstance(value, str):
        return f"<{value}>"
    text = value.text.replace("\\", "\\\\").replace('"', '\\"')
    if not text.isprintable():
        text = escape_unprintable(text)
    if value.language:
        return f'"{text}"@{value.language}'
    return f'"{text}"^^<{value.datatype}>' if value.datatype else f'"{text}"'
