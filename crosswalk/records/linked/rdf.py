"""RDF in four syntaxes. No entity is expanded beyond a short name, and no context is fetched."""

from __future__ import annotations

import codecs
import io
import json
import re
import tempfile
from collections.abc import Iterable, Iterator

from pyoxigraph import Literal, NamedNode, Quad, RdfFormat, parse

from crosswalk.rdf import parsing
from crosswalk.rdf.namespaces import DCTERMS, RDF, SKOS, SKOS_MATCHES
from crosswalk.records.linked import json_objects, xml_elements
from crosswalk.records.linked.claims import (
    GND_PROPERTIES,
    TYPES,
    Claims,
    Items,
    MappingClaim,
    MappingSide,
    Property,
    PropertyClaim,
)
from crosswalk.records.linked.grouping import is_or_match, syntax
from crosswalk.records.raw import DamagedRecordError, Notify, UnusableFileError, tidy
from crosswalk.text.wording import Text

# A relative IRI resolves to one that is no target.
_BASE = "file:///"
_GND_ONTOLOGY = re.compile(r"https?://d-nb\.info/standards/elementset/gnd#(\w+)")
_DNB_TERMS = (
    "http://d-nb.info/standards/elementset/dnb#",
    "https://d-nb.info/standards/elementset/dnb#",
)
_DELETED = {f"{namespace}DeletedResource" for namespace in _DNB_TERMS}
_PROPERTIES = {
    **{f"{namespace}canonicalUri": Property.CANONICAL_URI for namespace in _DNB_TERMS},
    SKOS + "prefLabel": Property.LABEL,
    SKOS + "altLabel": Property.VARIANT,
    SKOS + "broader": Property.BROADER,
    SKOS + "related": Property.RELATED,
    "http://www.loc.gov/mads/rdf/v1#componentList": Property.COMPONENTS,
}
_GND_PROPERTIES = GND_PROPERTIES | {
    "gndIdentifier": Property.GND_ENTITY,
    "variantNameForTheSubjectHeading": Property.VARIANT,
    "variantNameForThePlaceOrGeographicName": Property.VARIANT,
}


def _claims(quad: Quad) -> Claims:
    subject, predicate, term = quad.subject, quad.predicate.value, quad.object
    uri = subject.value if isinstance(subject, NamedNode) else None
    value = term.value if isinstance(term, NamedNode | Literal) else None
    if predicate in SKOS_MATCHES or is_or_match(predicate):
        return [MappingClaim(MappingSide(uri), predicate, MappingSide(value))]
    if not uri:
        return []
    language = (term.language if isinstance(term, Literal) else None) or ""
    if property := _PROPERTIES.get(predicate):
        return [PropertyClaim(uri, property, value or "", language)]
    if predicate == DCTERMS + "modified" and uri.endswith("/about"):
        return [PropertyClaim(uri.removesuffix("/about"), Property.LAST_CHANGE, value or "")]
    if predicate == RDF + "type" and value == SKOS + "Concept":
        return [PropertyClaim(uri, Property.TYPE, "")]
    if predicate == RDF + "type" and value in _DELETED:
        return [PropertyClaim(uri, Property.DELETED, "")]
    if predicate == RDF + "type" and _GND_ONTOLOGY.fullmatch(value or ""):
        return [PropertyClaim(uri, Property.GND_ENTITY, "")]
    name = own[1] if value and (own := _GND_ONTOLOGY.fullmatch(predicate)) else ""
    if type := name.startswith("preferredName") and TYPES.get(name.partition("ForThe")[2]):
        return [
            PropertyClaim(uri, Property.TYPE, type),
            PropertyClaim(uri, Property.LABEL, value or ""),
        ]
    return (
        [PropertyClaim(uri, _GND_PROPERTIES[name], value or "", language)]
        if name in _GND_PROPERTIES
        else []
    )


class _LineByLine:
    """Feeds the parser one line at a time, to learn the line in which each triple ends."""

    def __init__(self, file: io.BufferedReader) -> None:
        self.line: int | None = None
        self._file, self._line_ends = file, 0

    def read(self, size: int) -> bytes:
        # After a very long term the parser asks for much, and would rescan that for each line.
        is_large = size > 1 << 16
        piece = self._file.read(size) if is_large else self._file.readline(size)
        self.line = None if is_large else self._line_ends + 1
        self._line_ends += piece.count(b"\n")
        return piece


def _turtle(blocks: Iterable[bytes], _: Notify) -> Items:
    return _statements(blocks, is_turtle=True)


def _ntriples(blocks: Iterable[bytes], _: Notify) -> Items:
    return _statements(blocks, is_turtle=False)


def _statements(blocks: Iterable[bytes], *, is_turtle: bool) -> Items:
    # Bytes that are no UTF-8 would stop the parser. Replaced, they damage only their statement.
    text = (piece.encode() for piece in codecs.iterdecode(blocks, "utf-8", "replace"))
    format, base = (RdfFormat.TURTLE, _BASE) if is_turtle else (RdfFormat.N_QUADS, None)
    lines = _LineByLine(parsing.as_file(text))
    parser = parse(lines, format, base_iri=base)  # type: ignore[arg-type]
    reported, is_first = None, True
    try:
        for each in parsing.with_faults(parser):
            if isinstance(each, Quad):
                reported = None
                if (claims := _claims(each)) or is_first:  # A file with a triple is not empty.
                    yield lines.line, claims
                is_first = False
            # Without the rest of a broken statement, Turtle's next lines make no sense either.
            elif not reported or (not is_turtle and reported != each.lineno):
                reported = each.lineno
                yield reported, _damage(each.msg)
    except parsing.BrokenRdfError as error:
        raise UnusableFileError(f"not valid RDF: {error}") from None
    except MemoryError:
        raise UnusableFileError("a term is longer than the parser's limit of 16 MiB") from None


def _damage(reason: str) -> DamagedRecordError:
    """A parser's error without its place, which counts only within the piece that was parsed."""
    cause = re.sub(r"^Parser error [^:]{1,80}: |: line \d+, column \d+$", "", tidy(reason)[:200])
    return DamagedRecordError(f"not valid RDF: {cause}")


def _rdfxml(blocks: Iterable[bytes], notify: Notify) -> Items:
    def read(document: bytes) -> Claims | DamagedRecordError:
        return _all_claims(parsing.parse_rdfxml([document], _BASE))

    return xml_elements.items(blocks, read, notify)


def _jsonld(blocks: Iterable[bytes], notify: Notify) -> Items:
    """The claims in JSON-LD. Nodes wait in a file, as a context may stand below its graph."""
    remote: set[str] = set()
    with tempfile.TemporaryFile("w+", encoding="ascii") as waiting:

        def release(context: object) -> Items:
            waiting.seek(0)
            for line, node in map(json.loads, waiting):
                yield (
                    line,
                    _all_claims(_jsonld_quads({"@context": context or {}, "@graph": [node]})),
                )
            waiting.truncate(waiting.seek(0))

        for line, node in json_objects.objects(blocks):
            if isinstance(node, DamagedRecordError):
                yield line, node
                continue
            context = node.get("@context")
            remote.update(
                c
                for c in (context if isinstance(context, list) else [context])
                if isinstance(c, str)
            )
            if json_objects.is_wrapper(node):
                yield from release(context)
                if node.keys() <= {"@context", "@graph"}:
                    continue
            waiting.write(f"{json.dumps([line, node])}\n")
        yield from release(None)
    if remote:
        notice = Text(
            "the context {url} is not fetched; terms that need it are not read",
            "Der Kontext {url} wird nicht abgerufen; was ihn braucht, bleibt ungelesen",
        )
        notify(notice.format(url=min(remote)[:100]))


def _jsonld_quads(document: object) -> Iterator[Quad]:
    yield from parsing.parse_jsonld(json.dumps(document).encode(), _BASE, lenient=True)


def _all_claims(quads: Iterator[Quad]) -> Claims | DamagedRecordError:
    try:
        return [claim for quad in quads for claim in _claims(quad)]
    except parsing.BrokenRdfError as error:
        return _damage(str(error))


TURTLE = syntax("RDF", _turtle)
NTRIPLES = syntax("RDF", _ntriples)
RDFXML = syntax("RDF", _rdfxml)
JSONLD = syntax("RDF", _jsonld)
