"""RDF/XML. Characters that XML cannot hold are spelled out."""

from __future__ import annotations

import re
from functools import cache, partial
from typing import IO
from xml.sax.saxutils import escape, quoteattr

from crosswalk.errors import OutputError
from crosswalk.mapping.export import Export
from crosswalk.mapping.namespaces import RDF
from crosswalk.mapping.statements import Literal, Node
from crosswalk.wording import printable

_NOT_IN_XML = re.compile("[\x00-\x1f\ufffe\uffff]")


def write(export: Export, out: IO[str]) -> None:
    prefixes = {"rdf": RDF} | export.prefixes()
    out.write('<?xml version="1.0" encoding="UTF-8"?>\n<rdf:RDF')
    out.writelines(f"\n    xmlns:{name}={quoteattr(iri)}" for name, iri in prefixes.items())
    out.write(">\n")
    out.writelines(export.rendered(partial(_descriptions, prefixes)))
    out.write("</rdf:RDF>\n")


def _descriptions(prefixes: dict[str, str], nodes: list[Node]) -> str:
    names = {namespace: name for name, namespace in prefixes.items()}

    @cache
    def element(predicate: str) -> tuple[str, str]:
        if not (parts := re.fullmatch(r"(.*?)([A-Za-z_][A-Za-z0-9_.-]*)", predicate)):
            raise OutputError(f"RDF/XML has no way to write the predicate {predicate}")
        if name := names.get(parts[1]):
            return f"{name}:{parts[2]}", ""
        return parts[2], f" xmlns={quoteattr(parts[1])}"

    lines = []
    for subject, properties in nodes:
        lines.append(f"  <rdf:Description rdf:about={quoteattr(subject)}>\n")
        for predicate, value in properties:
            tag, declaration = element(predicate)
            lines.append(f"    <{tag}{declaration}{_rest(tag, value)}\n")
        lines.append("  </rdf:Description>\n")
    return "".join(lines)


def _rest(tag: str, value: str | Literal) -> str:
    if isinstance(value, str):
        return f" rdf:resource={quoteattr(value)}/>"
    attribute = f' xml:lang="{value.language}"' if value.language else ""
    attribute += f' rdf:datatype="{value.datatype}"' if value.datatype else ""
    return f"{attribute}>{escape(_NOT_IN_XML.sub(lambda m: printable(m[0]), value.text))}</{tag}>"
