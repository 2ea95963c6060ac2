"""Cuts RDF/XML into one document for each top element, so that one fault costs one of them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from crosswalk.records.raw import DamagedRecordError, UnusableFileError, require_within_limit

MAX_OPENING = 1 << 16

_MARKUP = re.compile(
    rb"""<(?: !--.*?(?:-->|\Z) | !\[CDATA\[.*?(?:\]\]>|\Z)
      | (?P<slash>/?) (?P<name>[^\s<>/!?]++) (?: [^<>"']++ | "[^<"]*+" | '[^<']*+' )*+ > )""",
    re.DOTALL | re.VERBOSE,
)
_ENTITY = re.compile(rb"<!ENTITY\s[^<>]*+>?")
# A short name for a namespace is common in RDF/XML, and harmless.
_HARMLESS = re.compile(rb"""<!ENTITY\s++[\w.-]++\s++(?:"[^"&%]{0,200}"|'[^'&%]{0,200}')\s*+>""")

Documents = Iterator[tuple[int, bytes | DamagedRecordError]]


def documents(blocks: Iterable[bytes]) -> Documents:
    """Only tags with an element's own name are counted, so damage inside it does not spread."""
    entities = opening = closing = name = b""
    element, depth, line, first_line = bytearray(), 0, 1, 1
    for text, tag in _pieces(blocks):
        is_start = bool(tag and not tag["slash"] and not text.endswith(b"/>"))
        if not opening:  # Outside rdf:RDF, of which a reply from SRU has many.
            entities += _entities(text)
            if tag and is_start and _is_root(tag):
                opening, closing = b"<!DOCTYPE d [%b]>%b" % (entities, text), b"</%b>" % tag["name"]
            if len(entities) + len(opening) > MAX_OPENING:
                raise UnusableFileError(
                    f"the XML's start exceeds the limit of {MAX_OPENING >> 10} KiB"
                )
        elif tag and _is_root(tag):
            if element:
                yield first_line, DamagedRecordError("not well-formed XML: an element has no end")
            opening, element, depth = b"", bytearray(), 0
        elif element or tag:
            if tag and not element:
                name, first_line = tag["name"], line
            element += text
            require_within_limit(len(element))
            if tag and tag["name"] == name:
                depth += -1 if tag["slash"] else is_start
                if depth <= 0:
                    yield first_line, opening + element + closing
                    element, depth = bytearray(), 0
        elif text.strip() and not text.startswith(b"<!--"):
            yield line, DamagedRecordError("not well-formed XML: text outside an element")
        line += text.count(b"\n")
    if opening:
        yield line, DamagedRecordError("the file is cut off: its XML has no end")


def _is_root(tag: re.Match[bytes]) -> bool:
    return tag["name"].rpartition(b":")[2] == b"RDF"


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
