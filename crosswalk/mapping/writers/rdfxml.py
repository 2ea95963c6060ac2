"""RDF/XML. Characters that XML cannot hold are spelled out."""

from __future__ import annotations

import re
from functools import cache
from typing import IO
from xml.sax.saxutils import escape, quoteattr

from crosswalk.errors import OutputError
from crosswalk.mapping.namespaces import RDF
from crosswalk.mapping.statements import Export, Literal
from crosswalk.wording import printable

_NOT_IN_XML = re.compile("[\x00-\x1f\ufffe\uffff]")


def write(export: Export, out: IO[str]) -> None:
    prefixes = {"rdf": RDF} | export.prefixes()
    names = {namespace: name for name, namespace in prefixes.items()}

    @cache
    def element(predicate: str) -> tuple[str, str]:
        if not (parts := re.fullmatch(r"(.*?)([A-Za-z_][A-Za-z0-9_.-]*)", predicate)):
            raise OutputError(f"RDF/XML has no way to write the predicate {predicate}")
        if name := names.get(parts[1]):
            return f"{name}:{parts[2]}", ""
        return parts[2], f" xmlns={quoteattr(parts[1])}"

    out.write('<?xml version="1.0" encoding="UTF-8"?>\n<rdf:RDF')
    out.writelines(f"\n    xmlns:{name}={quoteattr(iri)}" for name, iri in prefixes.items())
    out.write(">\n")
    for subject, properties in export.nodes():
        out.write(f"  <rdf:Description rdf:about={quoteattr(subject)}>\n")
        for predicate, value in properties:
            tag, declaration = element(predicate)
            out.write(f"    <{tag}{declaration}{_rest(tag, value)}\n")
        out.write("  </rdf:Description>\n")
    out.write("</rdf:RDF>\n")


def _rest(tag: str, value: str | Literal) -> str:
    if isinstance(value, str):
        return f" rdf:resource={quoteattr(value)}/>"
    attribute = f' xml:lang="{value.language}"' if value.language else ""
    attribute += f' rdf:datatype="{value.datatype}"' if value.datatype else ""
    return f"{attribute}>{escape(_NOT_IN_XML.sub(lambda m: printable(m[0]), value.text))}</{tag}>"
