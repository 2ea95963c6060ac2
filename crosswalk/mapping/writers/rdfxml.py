"""RDF/XML. Characters that XML cannot hold are spelled out."""

from __future__ import annotations

import re
import string
from functools import cache, partial
from typing import IO
from xml.sax.saxutils import escape, quoteattr

from crosswalk.errors import OutputError
from crosswalk.mapping.export import Export
from crosswalk.mapping.statements import Literal, Node
from crosswalk.rdf.namespaces import RDF
from crosswalk.text.escaping import printable

_NOT_IN_XML = re.compile("[\x00-\x1f\ufffe\uffff]")
_NOT_FIRST = string.digits + ".-"
_IN_NAMES = string.ascii_letters + "_" + _NOT_FIRST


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
        local = predicate[len(predicate.rstrip(_IN_NAMES)) :].lstrip(_NOT_FIRST)
        if not local:
            raise OutputError(f"RDF/XML has no way to write the predicate {predicate}")
        namespace = predicate.removesuffix(local)
        if name := names.get(namespace):
            return f"{name}:{local}", ""
        return local, f" xmlns={quoteattr(namespace)}"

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
