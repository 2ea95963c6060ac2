"""Sorts a file's claims by GND concept. That is done on disk, so memory stays flat."""

from __future__ import annotations

import marshal
import re
import sqlite3
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import groupby
from typing import NamedTuple
from unicodedata import normalize

from crosswalk.files.archives import BrokenStreamError
from crosswalk.files.scratch import scratch_database
from crosswalk.model import BROAD, GND, NARROW
from crosswalk.rdf.namespaces import SKOS, SKOS_MATCHES
from crosswalk.records.linked.claims import (
    Claims,
    Items,
    MappingClaim,
    MappingSide,
    Property,
    PropertyClaim,
    RecordEnd,
)
from crosswalk.records.raw import (
    DELETED,
    REDIRECTED,
    DamagedRecordError,
    EmptyResultError,
    Frame,
    LinkedConcept,
    Notify,
    NotRecordsError,
    ResultPage,
    Syntax,
    excerpt,
    is_utf8,
    tidy,
)
from crosswalk.records.tally import Tally
from crosswalk.vocabularies.identifiers import gnd_number

_GND_URI = re.compile(r"(?:https?://d-nb\.info/gnd/|(?i:gnd):)(.+?)/?")
# The IRI that an export mints for a record with no number. `interpreter` checks its base.
_MINTED = re.compile(r"[/#:]T[a-z]-[\w%.~-]++\Z", re.ASCII)
_INVERSES = {SKOS + BROAD: SKOS + NARROW, SKOS + NARROW: SKOS + BROAD}

ClaimReader = Callable[[Iterable[bytes], Notify], Items]
_Entry = tuple[int | None, LinkedConcept]  # The first line about a concept, and the concept.


class _ClaimRows(NamedTuple):
    """The rows for the claims of one statement, table row or object."""

    own: list[tuple[str, int | None, bytes]]  # About a GND concept: its IRI, the line, the claim.
    labels: list[tuple[str, str, str]]  # URI, language and text, also of targets.
    compounds: list[tuple[str]]
    left_out: list[str]


def syntax(description: str, read: ClaimReader) -> Syntax:
    return Syntax(description, partial(_frames, description, read), _parse, has_records=False)


def deletion(ppn: str | None, concept: str = "") -> bytes:
    """The frame of a record of which OAI-PMH says no more than that it is deleted."""
    return marshal.dumps(tuple(LinkedConcept(concept, {}, [], [], ppn or None, DELETED)))


def _parse(frame: bytes, _: frozenset[str]) -> LinkedConcept:
    return LinkedConcept(*marshal.loads(frame))


def _frames(
    description: str, read: ClaimReader, blocks: Iterable[bytes], notify: Notify
) -> Iterator[Frame]:
    left_out: Counter[str] = Counter()
    broken, is_empty, is_relevant = None, True, False
    with scratch_database() as database:
        database.executescript("""
            CREATE TABLE own (concept TEXT, line INTEGER, claim BLOB);
            CREATE TABLE label (uri TEXT, language TEXT, text TEXT);
            CREATE TABLE compound (uri TEXT PRIMARY KEY ON CONFLICT IGNORE);
            CREATE INDEX label_by_uri ON label (uri);
        """)
        try:
            for line, item in read(blocks, notify):
                is_empty &= isinstance(item, ResultPage | RecordEnd)
                if isinstance(item, list):
                    frames = _store(database, line, item, left_out)
                elif isinstance(item, RecordEnd):
                    frames = _of_record(list(_entries(database, item)), line, item)
                    for table in ("own", "label", "compound"):
                        database.execute(f"DELETE FROM {table}")
                else:
                    frames = [(line, item)]
                for frame in frames:
                    is_relevant |= not isinstance(item, ResultPage)
                    yield frame
        except BrokenStreamError as error:  # The claims before the break are good.
            broken = error
        for line, entry in _entries(database, None):
            is_relevant = True
            yield line, marshal.dumps(tuple(entry))
    if is_empty and not is_relevant and not broken:
        raise EmptyResultError(f"no GND records: this seems to be an empty list in {description}")
    if not is_relevant and not broken:
        raise _no_mapping(description, left_out)
    yield None, left_out
    if broken:
        raise broken


def _of_record(entries: list[_Entry], line: int | None, end: RecordEnd) -> list[Frame]:
    if not end.is_deleted:
        return [(first_line, marshal.dumps(tuple(entry))) for first_line, entry in entries]
    own = [entry.concept for _, entry in entries if entry.is_whole or len(entries) == 1]
    return [(line, deletion(end.ppn, own[0] if len(own) == 1 else ""))]


def _no_mapping(description: str, left_out: Counter[str]) -> NotRecordsError:
    if not left_out:
        content = f"{description} with no mapping to or from the GND in SKOS's terms"
        return NotRecordsError(f"no GND records: this seems to be {content}")
    causes = Tally(left_out=left_out).losses.en
    if left_out["other_predicates"]:
        causes += "; a negated row, or a predicate such as owl:sameAs, gives no pair"
    return NotRecordsError(f"no GND records: this is {description} with only {causes}")


def _store(
    database: sqlite3.Connection, line: int | None, claims: Claims, left_out: Counter[str]
) -> Iterable[Frame]:
    """Store all claims of an item. If one is damaged, store none and return a frame for that."""
    rows = _ClaimRows([], [], [], [])
    try:
        for claim in claims:
            if isinstance(claim, MappingClaim):
                _add_mapping(rows, line, claim)
            else:
                _add_property(rows, line, claim)
    except DamagedRecordError as error:
        return [(line, error)]
    for table, marks, some in (
        ("own", 3, rows.own),
        ("label", 3, rows.labels),
        ("compound", 1, rows.compounds),
    ):
        if some:
            database.executemany(f"INSERT INTO {table} VALUES ({','.join('?' * marks)})", some)
    left_out.update(rows.left_out)
    return []


def _add_mapping(rows: _ClaimRows, line: int | None, mapping: MappingClaim) -> None:
    ours, predicate, theirs = mapping
    is_ours, is_theirs = (_GND_URI.fullmatch(side.uri or "") for side in (ours, theirs))
    # A malformed number is never a target, where it would be neither reported nor left out.
    is_reversed = is_theirs and not (is_ours and gnd_number(is_theirs[1]))
    if is_reversed:
        ours, theirs, predicate = theirs, ours, _INVERSES.get(predicate, predicate)
    if not (concept := _concept(ours.uri or "")):
        is_compound = None in (ours.uri, theirs.uri)
        rows.left_out.append("compound_mappings" if is_compound else "foreign_mappings")
    elif predicate not in SKOS_MATCHES and (is_reversed or not is_or_match(predicate)):
        rows.left_out.append("other_predicates")
    else:
        claim = ("mapping", _text(predicate), theirs.uri and _text(theirs.uri), _labels(theirs))
        rows.own.append((concept, line, marshal.dumps(claim)))
        rows.labels.extend((concept, *label) for label in _labels(ours).items())


def is_or_match(predicate: str) -> bool:
    """Whether a predicate is our `orMatch`, in whatever namespace an export gave it."""
    return predicate.endswith(("#orMatch", "/orMatch", ":orMatch"))


def _add_property(rows: _ClaimRows, line: int | None, stated: PropertyClaim) -> None:
    concept = _concept(stated.subject)
    if stated.property is Property.LABEL:
        rows.labels.append(
            (concept or _text(stated.subject), _text(stated.language), _text(stated.value))
        )
    elif stated.property is Property.COMPONENTS:
        rows.compounds.append((_text(stated.subject),))
    if concept and stated.property not in (Property.LABEL, Property.COMPONENTS):
        is_term = stated.property in (Property.BROADER, Property.RELATED)
        value = (is_term and _concept(stated.value)) or _text(stated.value)
        claim = (stated.property.value, value, _text(stated.language))
        rows.own.append((concept, line, marshal.dumps(claim)))


def _concept(uri: str) -> str | None:
    """The IRI of a GND concept, even if its number is malformed."""
    if match := _GND_URI.fullmatch(uri):
        return GND + (gnd_number(match[1]) or _text(match[1]))
    return _text(uri) if _MINTED.search(uri) else None


def _labels(side: MappingSide) -> dict[str, str]:
    return {_text(language): _text(text) for language, text in side.labels.items() if text.strip()}


def _text(text: str) -> str:
    if not text.isascii():
        if "\ufffd" in text or not is_utf8(text.encode(errors="surrogatepass")):
            raise DamagedRecordError(f"{excerpt(text)} is no valid text")
        text = normalize("NFC", text)
    return tidy(text)


def _entries(database: sqlite3.Connection, end: RecordEnd | None) -> Iterator[_Entry]:
    def labels(uri: str) -> dict[str, str]:
        """The labels of a URI by language. If a language has several, the first counts."""
        query = "SELECT language, text FROM label WHERE uri = ? AND text > '' ORDER BY rowid DESC"
        return dict(database.execute(query, [uri]))

    def is_compound(uri: str) -> bool:
        return bool(database.execute("SELECT 1 FROM compound WHERE uri = ?", [uri]).fetchone())

    ppn = end.ppn if end else None
    rows = database.execute("SELECT concept, line, claim FROM own ORDER BY concept, rowid")
    for concept, group in groupby(rows, key=lambda row: row[0]):
        entry, first_line = LinkedConcept(concept, labels(concept), [], [], ppn), None
        signs = set()  # Signs of a whole record: a GND heading, and an identifier or class.
        for _, line, claim in group:
            first_line = first_line or line
            match marshal.loads(claim):
                case ("mapping", predicate, uri, beside):
                    target = None if is_compound(uri) else uri
                    entry.mappings.append((predicate, target, beside or labels(uri), line))
                case (Property.DELETED, _, _):
                    entry = entry._replace(ending=DELETED)
                case (Property.CANONICAL_URI, uri, _):
                    other = (_concept(uri) or "").removeprefix(GND)
                    if gnd_number(other) and GND + other != concept:
                        entry = entry._replace(ending=REDIRECTED)
                case (property, value, language):
                    if property == Property.GND_ENTITY or (value and property == Property.TYPE):
                        signs.add(property)
                    is_term = property in (Property.BROADER, Property.RELATED)
                    entry.facts.append(
                        (property, value, language, labels(value) if is_term else {})
                    )
        # A URI such as "…/gnd/4038301-5/about" counts as a faulty number only in a mapping.
        if entry.mappings or not concept.startswith(GND) or gnd_number(concept.removeprefix(GND)):
            # Any file may quote one sign, so one is enough only where a service delimits records.
            is_whole = len(signs) >= (1 if end else 2)
            yield first_line, entry._replace(is_whole=True) if is_whole else entry
