"""MARCXML, PICA XML and PPXML, with any prefix or none, bare or inside SRU or OAI-PMH.

An XML parser gives up at the first fault. So records are cut out as text and parsed one by one,
and what lies around them goes to a parser of its own.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress

from lxml import etree

from crosswalk.model import NeededParts
from crosswalk.records import marc, pica
from crosswalk.records.interpreter import as_pica
from crosswalk.records.raw import (
    MARK,
    DamagedRecordError,
    Frame,
    Notify,
    RawRecord,
    Syntax,
    UnusableFileError,
    excerpt,
    require_within_limit,
)
from crosswalk.records.syntaxes.plain_marcxml import parse_if_plain
from crosswalk.records.syntaxes.xml_envelope import Envelope
from crosswalk.records.updates import ids_of

# A record's start or end tag, or else a comment or CDATA section, in which no tag counts.
_MARKUP = re.compile(
    rb"<(?:!--.*?(?:-->|\Z)|!\[CDATA\[.*?(?:\]\]>|\Z)"
    rb"|(?P<slash>/?)(?:[\w.-]+:)?record(?:\s[^<>]*)?(?<!/)>)",
    re.DOTALL,
)
_COMMENT = rb"(?><!--.*?-->|<\?[^<>]*>)"
# SRU and OAI-PMH wrap each record in an element that is also called "record". Its first child
# tells it from a real one.
_WRAPPER_CHILD = re.compile(
    rb"(?:\s*+%b)*+\s*+<(?:[\w.-]+:)?(?:header|record[A-Z])" % _COMMENT, re.DOTALL
)
_SUBFIELD = re.compile(rb"</(?:[\w.-]+:)?subf")
_LOOKAHEAD = 4096  # A tag this near the end of a block waits for the next, to see its first child.

_LIVING_AUTHORITY = re.compile(rb"leader>\d{5}[nc]z")
# The start of a field that has one of the given tags, or whose tag is not written as usual.
_FIELD_WITH = rb'datafield(?!>|[^>]{0,200}? tag="(?!%b)[0-9][0-9][0-9]")'
_NOTABLE = re.compile(_FIELD_WITH % b"7[0135]|880|682")
_NOTABLE_OR_HEADING = re.compile(_FIELD_WITH % b"7[0135]|880|682|15")


class _NoTree:
    """A parser with this target only checks that the XML is well formed, which is faster."""

    def close(self) -> None:
        pass


# libxml2 itself refuses elements that are nested more than 256 deep.
_PARSER = etree.XMLParser(
    resolve_entities=False, remove_blank_text=True, remove_comments=True, remove_pis=True
)
_CHECKER = etree.XMLParser(resolve_entities=False, target=_NoTree())  # type: ignore[call-overload]


def frames(blocks: Iterable[bytes], notify: Notify) -> Iterator[Frame]:
    envelope = Envelope(notify, _deletion)
    line = 1
    for piece, is_record in _pieces(blocks):
        if is_record:
            frame = envelope.wrap(piece)
            yield line, _deletion(envelope.ppn, frame) if envelope.is_deleted else frame
        elif b"<!ENTITY" in piece:
            raise UnusableFileError("the XML declares entities, which are never expanded")
        else:
            yield from envelope.feed(piece, line)
        line += piece.count(b"\n")
    # If the last piece is a record, it is unfinished and has been reported.
    if not is_record and not envelope.close():
        yield line, DamagedRecordError("the file is cut off: its XML has no end")


def _deletion(ppn: str, frame: bytes = b"") -> bytes:
    """A deleted record. Of a `frame` that comes with its header, only the GND number is kept."""
    fields, need = f'<controlfield tag="001">{ppn}</controlfield>', NeededParts()
    with suppress(DamagedRecordError):
        raw = parse(frame, marc.tags_for(need) | pica.tags_for(need)) if frame else None
        if raw and (gnd := ids_of(as_pica(raw, need)).number):
            fields += (
                f'<datafield tag="035"><subfield code="a">(DE-588){gnd}</subfield></datafield>'
            )
    return f"<record><leader>00000dz</leader>{fields}</record>".encode()


def _pieces(blocks: Iterable[bytes]) -> Iterator[tuple[bytes, bool]]:
    """The text in order, and whether each piece is a record or something between records."""
    buffer, position, in_record = b"", 0, False
    remaining = iter(blocks)
    while True:
        block = next(remaining, b"")
        buffer += block
        start, limit = 0, len(buffer) - _LOOKAHEAD if block else len(buffer)
        while (tag := _next_record_tag(buffer, position)) and tag.end() <= limit:
            position = tag.end()
            if tag["slash"]:
                piece, start = buffer[start:position], position
                # A record whose start tag is garbled is still a record, and a damaged one.
                yield piece, in_record or _SUBFIELD.search(piece) is not None
                in_record = False
            elif in_record or not _WRAPPER_CHILD.match(buffer, position):
                yield buffer[start : tag.start()], in_record
                start, in_record = tag.start(), not _WRAPPER_CHILD.match(buffer, position)
        buffer, position = buffer[start:], position - start
        require_within_limit(len(buffer))
        if not block:
            yield buffer, in_record
            return


def _next_record_tag(buffer: bytes, position: int) -> re.Match[bytes] | None:
    # Unless a comment may start on the way, leap to the next place that can be such a tag.
    word = buffer.find(b"record", position)
    if word >= 0 and buffer.find(b"!", position, word) < 0:
        position = max(position, buffer.rfind(b"<", position, word))
    while (markup := _MARKUP.search(buffer, position)) and markup["slash"] is None:
        position = markup.end()
    return markup


def parse(frame: bytes, tags: frozenset[str]) -> RawRecord:
    return parse_if_plain(frame, tags) or parse_any(frame, tags)


def parse_any(frame: bytes, tags: frozenset[str]) -> RawRecord:
    try:
        root = etree.fromstring(frame, _PARSER)
    except etree.XMLSyntaxError as error:
        reason = re.sub(r",? line \d+(, column \d+)?", "", error.msg or "").strip()
        raise DamagedRecordError(f"not well-formed XML: {reason}") from None
    controls = root.iter("{*}leader", "{*}controlfield")
    fields, dialect = [(_control_tag(each), each.text or "") for each in controls], "marc"
    for element in root.iter("{*}datafield", "{*}tag"):
        tag = element.get("tag") or element.get("id") or ""
        if len(tag) == 4:
            dialect = "pica"
        elif len(tag) != 3:
            raise DamagedRecordError(f"a field has the tag {excerpt(tag)}")
        if tag in tags:
            fields.append((tag, "".join([_subfield(child) for child in element])))
    return RawRecord(dialect, fields).only(tags)


def _control_tag(element: etree._Element) -> str:
    return "LDR" if str(element.tag).endswith("leader") else element.get("tag", "")


def _subfield(element: etree._Element) -> str:
    text = "".join(element.itertext()) if len(element) else element.text
    code = element.get("code") or element.get("id") or ""
    return f"{MARK}{code if len(code) == 1 else '?'}{text or ''}"


def is_unwanted(frame: bytes, need: NeededParts) -> bool:
    if (_NOTABLE_OR_HEADING if need.unlinked else _NOTABLE).search(frame):
        return False
    if not _LIVING_AUTHORITY.search(frame) or (need.unlinked and re.search(rb">[sg]<", frame)):
        return False
    if frame.count(b"leader") != 2 or frame.count(b'"001"') + frame.count(b"'001'") > 1:
        return False  # Two records may have run together.
    try:
        etree.fromstring(frame, _CHECKER)
    except etree.XMLSyntaxError:
        return False
    return not _CHECKER.error_log


SYNTAX = Syntax("MARCXML or PICA XML", frames, parse, is_unwanted)
