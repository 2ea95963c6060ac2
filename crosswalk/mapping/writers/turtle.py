"""Turtle, with prefixes and one block for each subject."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cache, partial
from typing import IO

from crosswalk.mapping.export import Export
from crosswalk.mapping.statements import TYPE, Node
from crosswalk.mapping.writers.ntriples import term
from crosswalk.rdf.namespaces import XSD

_INTEGER = XSD + "integer"
_LOCAL_NAME = re.compile(r"\w[\w-]*", re.ASCII)


def write(export: Export, out: IO[str]) -> None:
    prefixes = export.prefixes()
    out.writelines(f"@prefix {name}: <{namespace}> .\n" for name, namespace in prefixes.items())
    out.writelines(export.rendered(partial(_blocks, prefixes)))


def _blocks(prefixes: dict[str, str], nodes: list[Node]) -> str:
    short = shortener(prefixes, "<{}>")
    verb = cache(lambda predicate: "a" if predicate == TYPE else short(predicate))
    text = []
    for subject, properties in nodes:
        lead, previous = f"\n{short(subject)} ", None
        for predicate, value in properties:
            if isinstance(value, str):
                written = verb(value) if predicate == TYPE else short(value)
            else:
                written = value.text if value.datatype == _INTEGER else term(value)
            if predicate == previous:
                text.append(f" ,\n        {written}")
            else:
                text.append(f"{lead}{verb(predicate)} {written}")
            lead, previous = " ;\n    ", predicate
        text.append(" .\n")
    return "".join(text)


def shortener(prefixes: dict[str, str], in_full: str = "{}") -> Callable[[str], str]:
    """A function that writes an IRI with a prefix where it can, and else `in_full`."""
    names = {namespace: name for name, namespace in prefixes.items()}

    def short(iri: str) -> str:
        stem, separator, local = iri.rpartition("#" if "#" in iri else "/")
        if (name := names.get(stem + separator)) and _LOCAL_NAME.fullmatch(local):
            return f"{name}:{local}"
        return in_full.format(iri)

    return short
