"""The syntaxes, by the name that `--from` takes. Each module is imported when it is needed."""

from functools import cache
from importlib import import_module

from crosswalk.records.raw import Syntax

SYNTAXES = {
    "pica3": "pica3.SYNTAX",
    "pica": "pica_normalized.NORMALIZED",
    "pica-binary": "pica_normalized.BINARY",
    "pica-import": "pica_normalized.IMPORT",
    "pica-plain": "pica_plain.SYNTAX",
    "pica-xml": "xml.SYNTAX",
    "pica-json": "json.SYNTAX",
    "marc": "iso2709.SYNTAX",
    "marcxml": "xml.SYNTAX",
    "marc-json": "json.SYNTAX",
    "mrk": "marc_lines.SYNTAX",
    "aleph": "pica3.SYNTAX",
    "aleph-sequential": "aleph_sequential.SYNTAX",
}


@cache
def syntax_named(name: str) -> Syntax:
    module, _, attribute = SYNTAXES[name].partition(".")
    syntax: Syntax = getattr(import_module(f"{__name__}.{module}"), attribute)
    return syntax
