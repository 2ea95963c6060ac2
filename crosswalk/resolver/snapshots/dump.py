"""Streams a publisher's dump as facts, in chunks of bounded size."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain, islice
from typing import NamedTuple

from pyoxigraph import Quad, RdfFormat, parse

from crosswalk.errors import InputError
from crosswalk.files.archives import Member
from crosswalk.files.workers import ordered_map
from crosswalk.rdf import parsing
from crosswalk.resolver.facts import ExtractedFacts, Fact, FactKind, extract, predicates
from crosswalk.vocabularies.registry import Vocabulary

MAX_LINE = 16 << 20
MAX_JSON_DOCUMENT = 64 << 20
TRIPLES_AT_A_TIME = 20_000
_BLOCK = 1 << 18  # Several fit into the pipe to a worker.

# Takes the place of a concept's ID when there is no telling whom a malformed statement was about.
ANY_CONCEPT = "*"

# The Library of Congress puts each record between two such comments.
_BLOCK_MARK = re.compile(rb"^# (?:BEGIN (/authorities/\S{1,200}+)|END(?!\S))[^\n]*+\n?", re.M)
_RDF_FILE_NAME = re.compile(r"\.(?:nt|nq|ttl|rdf|jsonld)(?:\.\w++)?$")
_URL = re.compile(r'https?://[^\s<>"]++')
_STATEMENT_START = re.compile(
    r"""(?:^|\.) \s*+
    <? (?P<subject> https?://[^\s<>]++ ) >? \s*+
    (?: < (?P<predicate> [^\s<>]*+ ) > )?""",
    re.VERBOSE,
)


class DumpChunk(NamedTuple):
    """The facts of a part of a dump, and how many of its lines were malformed."""

    extract: ExtractedFacts
    malformed: int


class _Lines(NamedTuple):
    """Whole lines of a line-wise syntax, which another process can parse on its own."""

    file: str
    syntax: str
    lines: bytes
    record: str = ""  # The path of the LC record whose block is open at the first line.


def read_dump(
    name: str, files: Iterable[Member], vocabulary: Vocabulary, jobs: int
) -> Iterator[DumpChunk]:
    tasks = (task for file in files for task in _split(file, vocabulary))
    is_relevant = False
    for chunk in ordered_map(partial(_parse, vocabulary), tasks, jobs):
        is_relevant = is_relevant or any(chunk.extract)
        yield chunk
    if not is_relevant:
        raise no_concept(name, vocabulary)


def no_concept(name: str, vocabulary: Vocabulary) -> InputError:
    return InputError(
        f"{name}: no concept of {vocabulary.name} in it; "
        f"expected RDF with labels for subjects like {vocabulary.uri}"
    )


def _split(file: Member, vocabulary: Vocabulary) -> Iterator[_Lines | DumpChunk]:
    syntax, base = parsing.syntax_of(file.head), vocabulary.namespace
    remaining = file.blocks(_BLOCK)
    blocks = chain([next(remaining, b"").removeprefix(b"\xef\xbb\xbf")], remaining)
    try:
        if syntax == "ntriples":
            yield from _split_statements(file.name, blocks)
        elif syntax == "jsonld-lines":
            yield from (_Lines(file.name, syntax, lines) for lines in _whole_lines(blocks))
        elif syntax == "turtle":
            yield from _turtle(blocks, vocabulary, file.name)
        elif syntax == "rdfxml":
            yield from _chunks(parsing.parse_rdfxml(blocks, base), vocabulary, file.name)
        elif syntax == "jsonld":
            document = parsing.as_file(blocks).read(MAX_JSON_DOCUMENT + 1)
            if len(document) > MAX_JSON_DOCUMENT:
                raise parsing.BrokenRdfError(
                    f"one JSON document of over {MAX_JSON_DOCUMENT >> 20} MiB"
                )
            yield from _chunks(iter(parsing.parse_jsonld(document, base)), vocabulary, file.name)
        else:  # Archives have licences and notes in them too, but not under such names.
            file.require_sound_head()
            if file.head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
                raise parsing.BrokenRdfError("it is in UTF-16, and must be in UTF-8")
            if file.head.strip() and _RDF_FILE_NAME.search(file.name):
                raise parsing.BrokenRdfError("it is in no syntax that we know")
    except (parsing.BrokenRdfError, MemoryError) as error:
        raise InputError(f"{file.name}: broken RDF: {error}") from None


def _whole_lines(blocks: Iterable[bytes]) -> Iterator[bytes]:
    rest = b""
    for block in blocks:
        lines, line_end, rest = (rest + block).rpartition(b"\n")
        if len(rest) > MAX_LINE:
            raise parsing.BrokenRdfError(f"a line is longer than the limit of {MAX_LINE >> 20} MiB")
        yield lines + line_end
    yield rest


def _split_statements(file: str, blocks: Iterable[bytes]) -> Iterator[_Lines]:
    record, has_ends = "", False
    for lines in _whole_lines(blocks):
        yield _Lines(file, "ntriples", lines, record)
        end = len(lines)
        while (end := lines.rfind(b"# ", 0, end)) >= 0:  # From the back: this process is busy.
            if mark := _BLOCK_MARK.match(lines, end):
                record = _record_of(mark)
                has_ends = has_ends or b"\n# END" in lines
                break
    if record and has_ends:
        raise parsing.BrokenRdfError(f"it is cut off in the record {record}")


def _record_of(mark: re.Match[bytes]) -> str:
    return (mark[1] or b"").decode(errors="replace")


def _chunks(quads: Iterator[Quad], vocabulary: Vocabulary, scope: str) -> Iterator[DumpChunk]:
    while some := list(islice(quads, TRIPLES_AT_A_TIME)):
        yield DumpChunk(extract(some, vocabulary, scope), 0)


def _turtle(blocks: Iterable[bytes], vocabulary: Vocabulary, scope: str) -> Iterator[DumpChunk]:
    parser = parse(parsing.as_file(blocks), RdfFormat.TURTLE, base_iri=vocabulary.namespace)
    malformed: set[int | None] = set()
    affected = {ANY_CONCEPT}

    def quads() -> Iterator[Quad]:
        fault = last = None
        for each in parsing.with_faults(parser):
            if isinstance(each, Quad):
                fault, last = None, each
                yield each
            else:
                fault = each
                malformed.add(each.lineno)
                # The rest of the statement is lost, which may be about the last subject.
                subject = last and vocabulary.id_of_subject(str(last.subject)[1:-1])
                affected.add(subject or ANY_CONCEPT)
        if fault and "Unexpected end" in fault.msg:
            raise parsing.BrokenRdfError(f"it is cut off, or not UTF-8, at line {fault.lineno}")

    yield from _chunks(quads(), vocabulary, scope)
    if malformed:
        yield DumpChunk(ExtractedFacts.of(map(_unreadable, affected)), len(malformed))


def _parse(vocabulary: Vocabulary, task: _Lines | DumpChunk) -> DumpChunk:
    if isinstance(task, DumpChunk):
        return task
    if task.syntax != "ntriples" or not (task.record or b"# BEGIN" in task.lines):
        return _read_lines(task, vocabulary)
    whole, malformed = ExtractedFacts.of(), 0
    for part in _by_record(task):
        chunk = _read_lines(part, vocabulary)
        _add(whole, _own(chunk.extract, part.record) if part.record else chunk.extract)
        malformed += chunk.malformed
    return DumpChunk(whole, malformed)


def _by_record(task: _Lines) -> Iterator[_Lines]:
    start, record = 0, task.record
    for mark in _BLOCK_MARK.finditer(task.lines):
        if mark.start() > start:
            yield task._replace(lines=task.lines[start : mark.start()], record=record)
        start, record = mark.end(), _record_of(mark)
    yield task._replace(lines=task.lines[start:], record=record)


def _own(found: ExtractedFacts, record: str) -> ExtractedFacts:
    """The facts of an LC block. Its neighbours' labels may be stale, and count as mentions."""
    id = record.rpartition("/")[2]
    facts = [(about, kind, text, tag) for about, kind, text, tag in found.facts if about == id]
    neighbours = dict.fromkeys(about for about, *_ in found.facts if about != id)
    facts += [(neighbour, FactKind.MENTIONED, "", None) for neighbour in neighbours]
    pointers = [(about, kind, node) for about, kind, node in found.pointers if about == id]
    relations = [(about, kind, uri) for about, kind, uri in found.relations if about == id]
    notes = [(about, kind, text, tag) for about, kind, text, tag in found.notes if about == id]
    return ExtractedFacts(facts, pointers, found.forms, relations, notes, found.terms)


def _add(whole: ExtractedFacts, part: ExtractedFacts) -> None:
    whole.facts.extend(part.facts)
    whole.pointers.extend(part.pointers)
    whole.forms.extend(part.forms)
    whole.relations.extend(part.relations)
    whole.notes.extend(part.notes)
    whole.terms.extend(part.terms)


def _read_lines(task: _Lines, vocabulary: Vocabulary) -> DumpChunk:
    scope = task.file + task.record
    if task.syntax == "ntriples":
        try:
            return DumpChunk(extract(parse(task.lines, RdfFormat.N_QUADS), vocabulary, scope), 0)
        except SyntaxError:
            pass  # Line by line, so that one fault costs one line.
    chunk = ExtractedFacts.of()
    malformed = 0
    for line in filter(bytes.strip, task.lines.splitlines()):
        try:
            if task.syntax == "ntriples":
                found = extract(parse(line, RdfFormat.N_QUADS), vocabulary, scope)
            else:  # Each line is a document, with blank nodes of its own.
                found = extract(parsing.parse_jsonld(line, vocabulary.namespace), vocabulary)
                found = found.with_pointers_followed()
        except (SyntaxError, parsing.BrokenRdfError):
            if not task.lines.endswith(b"\n") and not line.rstrip().endswith((b" .", b"}")):
                raise InputError(f"{task.file}: cut off in its last line") from None
            malformed += 1
            chunk.facts.extend(_affected(line.decode(errors="replace"), task.syntax, vocabulary))
        else:
            _add(chunk, found)
    return DumpChunk(chunk, malformed)


def _affected(line: str, syntax: str, vocabulary: Vocabulary) -> list[Fact]:
    """Mark the concepts that a malformed line may be about, so that none counts as missing."""
    iris = _URL.findall(line)
    if syntax == "ntriples":  # A lost line end may have joined several statements.
        wanted = predicates(vocabulary)
        starts = _STATEMENT_START.findall(line)
        iris = [subject for subject, predicate in starts if not predicate or predicate in wanted]
    return [_unreadable(id) for id in map(vocabulary.id_of_subject, iris) if id]


def _unreadable(id: str) -> Fact:
    return id, FactKind.UNREADABLE, "", None
