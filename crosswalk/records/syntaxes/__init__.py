"""The syntaxes, by the name that `--from` takes. Each module is imported when it is needed."""

from functools import cache
from importlib import import_module

from crosswalk.records.raw import Syntax

SYNTAXES = {
    "pica3": "syntaxes.pica3.SYNTAX",
    "pica": "syntaxes.pica_normalized.NORMALIZED",
    "pica-binary": "syntaxes.pica_normalized.BINARY",
    "pica-import": "syntaxes.pica_normalized.IMPORT",
    "pica-plain": "syntaxes.pica_plain.SYNTAX",
    "pica-xml": "syntaxes.xml.SYNTAX",
    "pica-json": "syntaxes.json.SYNTAX",
    "marc": "syntaxes.iso2709.SYNTAX",
    "marcxml": "syntaxes.xml.SYNTAX",
    "marc-json": "syntaxes.json.SYNTAX",
    "mrk": "syntaxes.marc_lines.SYNTAX",
    "aleph": "syntaxes.pica3.SYNTAX",
    "aleph-sequential": "syntaxes.aleph_sequential.SYNTAX",
    "turtle": "linked.rdf.TURTLE",
    "ntriples": "linked.rdf.NTRIPLES",
    "rdfxml": "linked.rdf.RDFXML",
    "jsonld": "linked.rdf.JSONLD",
    "lobid": "linked.lobid.SYNTAX",
    "sssom": "linked.sssom.SYNTAX",
    "jskos": "linked.jskos.SYNTAX",
}


@cache
def syntax_named(name: str) -> Syntax:
    module, _, attribute = SYNTAXES[name].rpartition(".")
    syntax: Syntax = getattr(import_module(f"crosswalk.records.{module}"), attribute)
    return syntax
