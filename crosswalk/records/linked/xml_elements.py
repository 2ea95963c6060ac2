"""Cuts RDF/XML into one document for each top element, so that one fault costs one of them."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator

from crosswalk.records.linked.claims import Claims, Items, RecordEnd
from crosswalk.records.linked.grouping import deletion
from crosswalk.records.raw import (
    DamagedRecordError,
    Notify,
    UnusableFileError,
    require_within_limit,
)
from crosswalk.records.syntaxes.xml_envelope import REPLIES, Envelope, declared_once

MAX_OPENING = 1 << 16

_MARKUP = re.compile(
    rb"""<(?: !--.*?(?:-->|\Z) | !\[CDATA\[.*?(?:\]\]>|\Z)
      | (?P<slash>/?) (?P<name>[^\s<>/!?]++) (?: [^<>"']++ | "[^<"]*+" | '[^<']*+' )*+ > )""",
    re.DOTALL | re.VERBOSE,
)
_ENTITY = re.compile(rb"<!ENTITY\s[^<>]*+>?")
# A short name for a namespace is common in RDF/XML, and harmless.
_HARMLESS = re.compile(rb"""<!ENTITY\s++[\w.-]++\s++(?:"[^"&%]{0,200}"|'[^'&%]{0,200}')\s*+>""")


def items(
    blocks: Iterable[bytes], read: Callable[[bytes], Claims | DamagedRecordError], notify: Notify
) -> Items:
    """The items of each top element. Only its own tags are counted, so damage stays inside."""
    envelope, is_in_reply = Envelope(notify, deletion), False
    entities = opening = closing = name = b""
    element, depth, line, first_line = bytearray(), 0, 1, 1
    for text, tag in _pieces(blocks):
        is_start = bool(tag and not tag["slash"] and not text.endswith(b"/>"))
        if not opening:  # Outside rdf:RDF, of which a reply from SRU or OAI-PMH has many.
            entities += _entities(text)
            is_in_reply |= bool(tag and _local_name(tag).decode("latin-1") in REPLIES)
            if tag and _local_name(tag) == b"RDF":
                opening = b"<!DOCTYPE d [%b]>%b" % (entities, declared_once(text, notify))
                opening, closing = opening if is_start else b"", b"</%b>" % tag["name"]
                if opening:
                    envelope.note_record()
            elif is_in_reply:
                yield from envelope.feed(text, line)
            if len(entities) + len(opening) > MAX_OPENING:
                raise UnusableFileError(
                    f"the XML's start exceeds the limit of {MAX_OPENING >> 10} KiB"
                )
        elif tag and _local_name(tag) == b"RDF":
            if element:
                yield first_line, DamagedRecordError("not well-formed XML: an element has no end")
            if is_in_reply:
                yield line, RecordEnd(envelope.ppn or None, envelope.is_deleted)
            opening, element, depth = b"", bytearray(), 0
        elif element or tag:
            if tag and not element:
                name, first_line = tag["name"], line
            element += text
            require_within_limit(len(element))
            if tag and tag["name"] == name:
                depth += -1 if tag["slash"] else is_start
                if depth <= 0:
                    yield first_line, read(opening + element + closing)
                    element, depth = bytearray(), 0
        elif text.strip() and not text.startswith(b"<!--"):
            yield line, DamagedRecordError("not well-formed XML: text outside an element")
        line += text.count(b"\n")
    if opening or not envelope.close():
        yield line, DamagedRecordError("the file is cut off: its XML has no end")


def _local_name(tag: re.Match[bytes]) -> bytes:
    return tag["name"].rpartition(b":")[2]


def _entities(text: bytes) -> bytes:
    declared = [] if text.startswith(b"<!--") else _ENTITY.findall(text)
    if not all(map(_HARMLESS.fullmatch, declared)):
        raise UnusableFileError(
            "the XML declares an entity that is more than a short piece of text"
        )
    return b"".join(declared)


def _pieces(blocks: Iterable[bytes]) -> Iterator[tuple[bytes, re.Match[bytes] | None]]:
    """The text in order, with each tag on its own."""
    buffer = b""
    for block in blocks:
        buffer, position = buffer + block, 0
        for markup in _MARKUP.finditer(buffer):
            if markup.end() == len(buffer) and not markup["name"]:  # A comment may go on.
                break
            yield buffer[position : markup.start()], None
            yield markup[0], markup if markup["name"] else None
            position = markup.end()
        buffer = buffer[position:]
        require_within_limit(len(buffer))
    yield buffer, None
