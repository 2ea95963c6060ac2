"""Turtle, with prefixes and one block for each subject."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cache
from typing import IO

from crosswalk.mapping.namespaces import XSD
from crosswalk.mapping.statements import TYPE, Export
from crosswalk.mapping.writers.ntriples import term

_LOCAL_NAME = re.compile(r"\w[\w-]*", re.ASCII)


def write(export: Export, out: IO[str]) -> None:
    prefixes = export.prefixes()
    out.writelines(f"@prefix {name}: <{namespace}> .\n" for name, namespace in prefixes.items())
    short = shortener(prefixes, "<{}>")
    verb = cache(lambda predicate: "a" if predicate == TYPE else short(predicate))
    for subject, properties in export.nodes():
        block, previous = ["\n", short(subject)], None
        for predicate, value in properties:
            if predicate == previous:
                block.append(" ,\n        ")
            else:
                block.append(f" ;\n    {verb(predicate)} " if previous else f" {verb(predicate)} ")
            if predicate == TYPE:
                block.append(verb(value))
            elif isinstance(value, str):
                block.append(short(value))
            else:
                block.append(value.text if value.datatype == XSD + "integer" else term(value))
            previous = predicate
        block.append(" .\n")
        out.write("".join(block))


def shortener(prefixes: dict[str, str], in_full: str = "{}") -> Callable[[str], str]:
    """A function that writes an IRI with a prefix where it can, and else `in_full`."""
    names = {namespace: name for name, namespace in prefixes.items()}

    def short(iri: str) -> str:
        cut = (iri.rfind("#") + 1) or (iri.rfind("/") + 1)
        if (name := names.get(iri[:cut])) and _LOCAL_NAME.fullmatch(iri, cut):
            return f"{name}:{iri[cut:]}"
        return in_full.format(iri)

    return short
