"""The XML around the records: a collection, or a reply from SRU or OAI-PMH."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from xml.parsers import expat

from crosswalk.records.raw import (
    DamagedRecordError,
    EmptyResultError,
    Notify,
    ResultPage,
    UnusableFileError,
    tidy,
)
from crosswalk.text.redaction import redact
from crosswalk.text.wording import Text

MAX_DEPTH = 256
MAX_PREFIXES = 256

_PROLOG = re.compile(rb"<\?xml\s[^<>]*>|<!DOCTYPE[^<>]*>")
_TAG = re.compile(rb"<[^<>]*+>")
_DECLARATION = re.compile(rb"""\s(xmlns(?::[\w.-]++)?)\s*+=\s*+["']([^"']*+)["']""")
REPLIES = ("OAI-PMH", "searchRetrieveResponse")
_VERBS_WITHOUT_RECORDS = ("ListIdentifiers", "ListSets", "ListMetadataFormats", "Identify")
_NUMBER = re.compile(r"[0-9]{1,15}")
_TWICE = Text(
    "{name} is declared twice in one tag, and is read once",
    "{name} ist in einem Tag doppelt deklariert und wird einmal gelesen",
)
_ASK_FOR_MARC = {
    "recordData": "ask for MARC with recordSchema=MARC21-xml",
    "metadata": "ask for MARC with metadataPrefix=MARC21-xml",
}


class Envelope:
    """The XML outside the records. It must be whole, and has a service's errors and paging.

    OAI-PMH reports a deleted record in its header. If no record follows that, `deletion` makes a
    frame from the PPN.
    """

    def __init__(self, notify: Notify, deletion: Callable[[str], bytes]) -> None:
        self.ppn = ""  # From the OAI header of the record that is being read.
        self._notify, self._deletion = notify, deletion
        self._parser = expat.ParserCreate("utf-8")
        self._parser.buffer_text = True
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.CharacterDataHandler = self._text
        self._path: list[str] = []
        self._texts: list[str] = []
        self._prefixes: set[str] = set()
        self._opening = b"<_>"
        self._found: list[bytes | DamagedRecordError | ResultPage] = []
        self.is_deleted = False  # Whether the OAI header of that record says so.
        self._has_records = self._is_broken = self._awaits_record = False
        self._page, self._why_empty = ResultPage(0), ""
        self._payload = ""  # The name of what a reply holds in place of a record.
        # Inside a root of our own, a bare record is well formed, and so are joined documents.
        self._parser.Parse(b"<_>")

    def note_record(self) -> None:
        self._has_records, self._awaits_record = True, False

    def wrap(self, record: bytes) -> bytes:
        """A record as a document of its own, in which the envelope's prefixes are declared."""
        self.note_record()
        return b"%b%b</_>" % (self._opening, record)

    def feed(
        self, piece: bytes, line: int
    ) -> Iterator[tuple[int, bytes | DamagedRecordError | ResultPage]]:
        if not piece.strip():
            return
        if not self._is_broken:
            try:
                self._parser.Parse(declared_once(_PROLOG.sub(b"", piece), self._notify))
            except expat.ExpatError as error:
                self._is_broken, self.is_deleted, self.ppn = True, False, ""
                reason = expat.ErrorString(error.code)
                yield line, DamagedRecordError(f"not well-formed XML between records: {reason}")
        found, self._found = self._found, []
        for frame in found:
            yield line, frame

    def close(self) -> bool:
        """Whether the document came to its end, or its fault has been reported already."""
        if self._is_broken:
            return True
        try:
            self._parser.Parse(b"</_>", True)
        except expat.ExpatError:
            return False
        if self._why_empty and not self._has_records:
            raise EmptyResultError(self._why_empty)
        return True

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._path.append(name.rpartition(":")[2])
        if "diagnostic" not in self._path[:-1]:
            self._texts = []
        if prefixes := {key for key in attributes if re.fullmatch(r"xmlns:(?!xml)[\w.-]+", key)}:
            self._prefixes |= prefixes
            declarations = "".join(f' {key}="urn:{i}"' for i, key in enumerate(self._prefixes))
            self._opening = f"<_{declarations}>".encode()
        if len(self._path) > MAX_DEPTH or len(self._prefixes) > MAX_PREFIXES:
            raise UnusableFileError(f"the XML exceeds the limit of {MAX_DEPTH} levels or prefixes")
        if self._path[-1] == "header":
            self.is_deleted, self._awaits_record = attributes.get("status") == "deleted", True
        elif self._path[-1] in _VERBS_WITHOUT_RECORDS and self._path[-2] == "OAI-PMH":
            raise UnusableFileError(
                f"a reply to {self._path[-1]} holds no records; ask with verb=ListRecords"
            )
        elif self._path[-1] == "resumptionToken":
            total, offset = (as_number(attributes.get(x)) for x in ("completeListSize", "cursor"))
            self._page = self._page._replace(total=total, offset=offset)
        elif self._path[-2:] == ["OAI-PMH", "error"]:
            self._texts.append(f"{attributes.get('code', '')} ")
        elif self._path[-3:-1] in (["record", "recordData"], ["record", "metadata"]):
            self._payload = self._path[-1]

    def _text(self, text: str) -> None:
        if len(self._path) > 2:
            self._texts.append(text)

    def _end(self, _: str) -> None:
        name = self._path.pop()
        if name != "diagnostic" and "diagnostic" in self._path:
            self._texts.append(" ")
            return
        text, self._texts = "".join(self._texts).strip(), []
        self._count(name, text)
        if name == "identifier" and self._path[-1] == "header":
            self.ppn = re.sub(r"[^\w-]", "", re.split("[/:]", text)[-1])
        elif name == "record" or (name == "header" and "record" not in self._path):
            self._end_record()
        elif name == "diagnostic" or (name == "error" and "OAI-PMH" in self._path):
            complaint = f"the service answered with an error: {redact(tidy(text))[:300]}"
            if text.startswith("noRecordsMatch"):
                self._why_empty = complaint
            else:
                self._complain(complaint, is_fatal="record" not in self._path)
        elif name in _ASK_FOR_MARC and self._payload:
            payload, self._payload = self._payload, ""
            if payload not in ("collection", "diagnostic", "diagnostics"):
                advice = "add --from rdfxml" if payload == "RDF" else _ASK_FOR_MARC[name]
                complaint = f"the reply holds <{payload[:40]}>, which is neither MARC nor PICA"
                self._complain(f"{complaint}; {advice}", is_fatal=True)
        elif name == "recordData" and text:  # SRU's recordPacking=string
            self._found.append(self.wrap(_PROLOG.sub(b"", text.encode())))

    def _end_record(self) -> None:
        if self._awaits_record and self.is_deleted:
            self._found.append(self._deletion(self.ppn))
        elif self._awaits_record and self.ppn:
            self._found.append(DamagedRecordError(f"the header of PPN {self.ppn} has no record"))
        self.ppn, self.is_deleted, self._awaits_record = "", False, False

    def _count(self, name: str, text: str) -> None:
        """Notes what an element that has ended says about the page."""
        page, number = self._page, as_number(text)
        if name in ("header", "recordData"):
            self._page = page._replace(records=page.records + 1)
        elif name == "numberOfRecords":
            self._page = page._replace(total=number)
        elif name == "recordPosition" and number and page.offset is None:
            self._page = page._replace(offset=number - 1)
        elif (name == "resumptionToken" and text) or (
            name == "nextRecordPosition" and is_next_position(text, page.total)
        ):
            self._page = page._replace(onward=f"{name} {tidy(text)[:80]}")
        elif name in REPLIES:
            self._found.append(page)
            self._page = ResultPage(0)

    def _complain(self, complaint: str, *, is_fatal: bool) -> None:
        if is_fatal and not self._has_records:
            raise UnusableFileError(complaint)
        self._awaits_record = False
        self._found.append(DamagedRecordError(complaint))


def is_next_position(text: str, total: int | None) -> bool:
    """Whether SRU names a further page. Some services name a position even after the last."""
    position = as_number(text)
    return bool(text) and (position is None or total is None or 0 < position <= total)


def as_number(text: str | None) -> int | None:
    return int(text) if text and _NUMBER.fullmatch(text) else None


def declared_once(xml: bytes, notify: Notify) -> bytes:
    """The XML without repeats of a namespace in one tag. The DNB has shipped such dumps."""

    def mend(tag: re.Match[bytes]) -> bytes:
        seen = set()

        def unless_seen(declaration: re.Match[bytes]) -> bytes:
            if declaration.groups() not in seen:
                seen.add(declaration.groups())
                return declaration[0]
            notify(_TWICE.format(name=declaration[1].decode()))
            return b""

        return _DECLARATION.sub(unless_seen, tag[0])

    return _TAG.sub(mend, xml) if xml.count(b"xmlns") > 1 else xml
