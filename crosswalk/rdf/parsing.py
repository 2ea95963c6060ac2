"""Bytes to triples, in any syntax that publishers use, without ever fetching anything."""

from __future__ import annotations

import io
import json
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any
from xml.parsers import expat

from pyoxigraph import Quad, RdfFormat, parse

from crosswalk.rdf.signatures import ANY_IRI, ntriples, turtle

MAX_XML_DEPTH = 256
MAX_ENTITY = 200
MAX_FAULTS_IN_A_LINE = 1000

# Stands in for any remote context. The Library of Congress's needs no more than its prefixes.
_CONTEXT = {
    "dcterms": "http://purl.org/dc/terms/",
    "identifiers": "http://id.loc.gov/vocabulary/identifiers/",
    "madsrdf": "http://www.loc.gov/mads/rdf/v1#",
    "owl": "http://www.w3.org/2002/07/owl#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "skos": "http://www.w3.org/2004/02/skos/core#",
    "skosxl": "http://www.w3.org/2008/05/skos-xl#",
}
_HEAD = 1 << 16  # So much of a document tells its syntax.

_TURTLE, _STATEMENT = (re.compile(each(ANY_IRI).encode()) for each in (turtle, ntriples))
_HTML = (b"<!doctype html", b"<html", b"<head", b"<body")
_XML_START = re.compile(rb"\A<(?:\?xml|!|[\w:]++\s[^<>]*xmlns)")
_JSON_START = re.compile(rb"\A(?:\{|\[[\s\[]*+[{\]])")


class BrokenRdfError(Exception):
    """The bytes are not the RDF that they should be."""


def syntax_of(document: bytes) -> str | None:
    """Told from how it starts. "ntriples" includes N-Quads."""
    head = document[:_HEAD].removeprefix(b"\xef\xbb\xbf").lstrip()
    root = _after_prolog(head)
    if root[:20].lower().startswith(_HTML):
        return "html"
    has_long_prolog = not root and len(document) >= _HEAD
    if _XML_START.match(head) and (b"rdf-syntax-ns" in head or has_long_prolog):
        return "rdfxml"
    if _JSON_START.match(head):
        return "jsonld-lines" if _has_an_object_a_line(head) else "jsonld"
    if _TURTLE.search(head):
        return "turtle"
    return "ntriples" if _STATEMENT.search(head) else None


def _after_prolog(head: bytes) -> bytes:
    """What follows XML's declaration, processing instructions and comments."""
    position = 0
    while head.startswith((b"<?", b"<!--"), position):
        closing = b"?>" if head.startswith(b"<?", position) else b"-->"
        if (end := head.find(closing, position + 2)) < 0:
            return b""
        position = end + len(closing)
        while head[position : position + 1].isspace():
            position += 1
    return head[position:]


def _has_an_object_a_line(head: bytes) -> bool:
    first, _, rest = head.partition(b"\n")
    if len(first) > 60_000 and first.startswith((b'{"@context":"', b'{"@context": "')):
        return True  # The next line may be out of sight.
    is_object = first.startswith(b"{") and first.rstrip().endswith(b"}")
    return is_object and rest.lstrip().startswith(b"{")


def parse_document(data: bytes, base: str) -> list[Quad]:
    """A whole response. One fault spoils it all."""
    data = data.removeprefix(b"\xef\xbb\xbf")
    syntax = syntax_of(data) or ""
    try:
        if syntax.startswith("jsonld"):
            return parse_jsonld(data, base)
        if syntax == "rdfxml":
            return list(parse_rdfxml([data], base))
        if syntax == "ntriples":
            with suppress(SyntaxError):  # It may yet be Turtle.
                return list(parse(data, RdfFormat.N_QUADS))
        return list(parse(data, RdfFormat.TURTLE, base_iri=base, lenient=True))
    except (SyntaxError, ValueError, MemoryError) as error:
        raise BrokenRdfError(str(error)) from None


def with_faults(parser: Iterator[Quad]) -> Iterator[Quad | SyntaxError]:
    """After a fault, the parser goes on at the next statement."""
    line, faults = None, 0
    while True:
        try:
            yield from parser
            return
        except SyntaxError as error:
            line, faults = error.lineno, faults + 1 if error.lineno == line else 1
            if faults > MAX_FAULTS_IN_A_LINE:  # For each, it would go through the line again.
                raise BrokenRdfError(f"line {line} has over {faults - 1:,} faults") from None
            yield error


def parse_jsonld(data: bytes, base: str, *, lenient: bool = False) -> list[Quad]:
    """Unless it is `lenient`, JSON-LD drops a statement with a malformed IRI without a word."""
    try:
        document = json.loads(data, object_hook=_with_local_context)
        match document:
            # A record of LC's dumps also has stubs of its neighbours, which have their own.
            case {"@id": str() as own, "@graph": [*nodes]} if own.startswith("/authorities/"):
                document = {"@context": _CONTEXT, "@graph": [n for n in nodes if _is_own(n, own)]}
            case [*items]:  # The DNB's dumps have a list for each record.
                document = [x for item in items for x in (item if type(item) is list else [item])]
        return list(parse(json.dumps(document), RdfFormat.JSON_LD, base_iri=base, lenient=lenient))
    except (SyntaxError, ValueError, RecursionError) as error:
        raise BrokenRdfError(str(error)) from None


def _with_local_context(node: dict[str, Any]) -> dict[str, Any]:
    if context := node.get("@context"):
        contexts = context if isinstance(context, list) else [context]
        node["@context"] = [_CONTEXT if isinstance(each, str) else each for each in contexts]
    return node


def _is_own(node: object, own: str) -> bool:
    id = str(node.get("@id", "_:")) if isinstance(node, dict) else ""
    return id.startswith("_:") or id.endswith(own)


def parse_rdfxml(blocks: Iterable[bytes], base: str) -> Iterator[Quad]:
    try:
        yield from parse(
            as_file(_well_formed(blocks)), RdfFormat.RDF_XML, base_iri=base, lenient=True
        )
    except (SyntaxError, LookupError, ValueError, expat.ExpatError) as error:
        raise BrokenRdfError(str(error)) from None


def _well_formed(blocks: Iterable[bytes]) -> Iterator[bytes]:
    """Oxigraph neither limits entities nor insists on an end, so expat sees each block first."""
    depth = 0

    def entity(name: str, is_parameter: bool, value: str | None, *_: object) -> None:
        # Short names for namespaces are common in RDF/XML, and harmless.
        if is_parameter or value is None or "&" in value or len(value) > MAX_ENTITY:
            raise BrokenRdfError(f"the entity {name} is more than a short piece of text")

    def descend(step: int) -> None:
        nonlocal depth
        depth += step
        if depth > MAX_XML_DEPTH:
            raise BrokenRdfError(f"elements are nested more than {MAX_XML_DEPTH} deep")

    checker = expat.ParserCreate()
    checker.EntityDeclHandler = entity
    checker.StartElementHandler = lambda *_: descend(1)
    checker.EndElementHandler = lambda _: descend(-1)
    for block in blocks:
        checker.Parse(block)
        yield block
    checker.Parse(b"", True)


class _BlockFile(io.RawIOBase):
    """Blocks of bytes as a file, which is what the parsers take."""

    def __init__(self, blocks: Iterable[bytes]) -> None:
        self._blocks = iter(blocks)
        self._block = io.BytesIO()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while not (size := self._block.readinto(buffer)):
            if (block := next(self._blocks, None)) is None:
                break
            self._block = io.BytesIO(block)
        return size


def as_file(blocks: Iterable[bytes]) -> io.BufferedReader:
    return io.BufferedReader(_BlockFile(blocks), 1 << 16)
