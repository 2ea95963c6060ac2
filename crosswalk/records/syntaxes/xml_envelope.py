"""The XML around the records: a collection, or a reply from SRU or OAI-PMH."""

from __future__ import annotations

import re
from collections.abc import Iterator
from xml.parsers import expat

from crosswalk.records.raw import (
    DamagedRecordError,
    EmptyResultError,
    Frame,
    Notify,
    UnusableFileError,
    tidy,
)
from crosswalk.text.redaction import redact

MAX_DEPTH = 256
MAX_PREFIXES = 256

_PROLOG = re.compile(rb"<\?xml\s[^<>]*>|<!DOCTYPE[^<>]*>")
# OAI-PMH reports a deleted record by a header alone. This is counted in its place.
_DELETED = '<record><leader>00000dz</leader><controlfield tag="001">{}</controlfield></record>'
ONE_PAGE = "this is one page of a longer result"
_ASK_FOR_MARC = {
    "recordData": "ask for MARC with recordSchema=MARC21-xml",
    "metadata": "ask for MARC with metadataPrefix=MARC21-xml",
}


class Envelope:
    """The XML outside the records. It must be whole, and has a service's errors and paging."""

    def __init__(self, notify: Notify) -> None:
        self._notify = notify
        self._parser = expat.ParserCreate("utf-8")
        self._parser.buffer_text = True
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.CharacterDataHandler = self._text
        self._path: list[str] = []
        self._texts: list[str] = []
        self._prefixes: set[str] = set()
        self._opening = b"<_>"
        self._found: list[bytes | DamagedRecordError] = []
        self._has_records = self._is_broken = self._has_mapping = False
        self._is_deleted, self._number = False, ""  # Of the OAI header that is being read.
        self._payload = ""  # The name of what a reply holds in place of a record.
        # Inside a root of our own, a bare record is well formed, and so are joined documents.
        self._parser.Parse(b"<_>")

    def wrap(self, record: bytes) -> bytes:
        """A record as a document of its own, in which the envelope's prefixes are declared."""
        self._has_records = True
        return b"%b%b</_>" % (self._opening, record)

    def feed(self, piece: bytes, line: int) -> Iterator[Frame]:
        if not piece.strip():
            return
        if b"<!ENTITY" in piece:
            raise UnusableFileError("the XML declares entities, which are never expanded")
        if not self._is_broken:
            try:
                self._parser.Parse(_PROLOG.sub(b"", piece))
            except expat.ExpatError as error:
                self._is_broken = True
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
            self._is_deleted, self._number = attributes.get("status") == "deleted", ""
        elif self._path[-2:] == ["OAI-PMH", "error"]:
            self._texts.append(f"{attributes.get('code', '')} ")
        elif self._path[-3:-1] in (["record", "recordData"], ["record", "metadata"]):
            self._payload, self._has_mapping = self._path[-1], False
        self._has_mapping |= name.endswith("Match")

    def _text(self, text: str) -> None:
        if len(self._path) > 2:
            self._texts.append(text)

    def _end(self, _: str) -> None:
        name = self._path.pop()
        if name != "diagnostic" and "diagnostic" in self._path:
            self._texts.append(" ")
            return
        text, self._texts = "".join(self._texts).strip(), []
        if name == "identifier" and self._path[-1] == "header":
            self._number = re.sub(r"[^\w-]", "", re.split("[/:]", text)[-1])
        elif name == "header" and self._is_deleted:
            self._found.append(_DELETED.format(self._number).encode())
        elif name == "diagnostic" or (name == "error" and "OAI-PMH" in self._path):
            complaint = f"the service answered with an error: {redact(tidy(text))[:300]}"
            self._complain(complaint, is_fatal="record" not in self._path)
        elif name in _ASK_FOR_MARC and self._payload:
            payload, self._payload = self._payload, ""
            if payload not in ("collection", "diagnostic", "diagnostics"):
                self._complain(f"{self._describe(payload)}; {_ASK_FOR_MARC[name]}", is_fatal=True)
        elif name == "recordData" and text:  # SRU's recordPacking=string
            self._found.append(self.wrap(_PROLOG.sub(b"", text.encode())))
        elif name in ("resumptionToken", "nextRecordPosition") and text:
            self._notify(f"{ONE_PAGE} ({name} {tidy(text)[:80]})")

    def _describe(self, payload: str) -> str:
        if payload != "RDF":
            return f"the reply holds <{payload[:40]}>, which is neither MARC nor PICA"
        return "the reply is RDF, not records" if self._has_mapping else "it is RDF with no mapping"

    def _complain(self, complaint: str, *, is_fatal: bool) -> None:
        if is_fatal and not self._has_records:
            is_empty = "error: noRecordsMatch" in complaint
            raise (EmptyResultError if is_empty else UnusableFileError)(complaint)
        self._found.append(DamagedRecordError(complaint))
