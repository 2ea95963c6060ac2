"""PICA JSON and MARC-in-JSON: one record, an array of them, or one after the other."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator

from crosswalk.records.raw import (
    MARK,
    DamagedRecordError,
    Frame,
    Notify,
    RawRecord,
    Syntax,
    decode,
    excerpt,
    is_utf8,
    join_subfields,
    require_within_limit,
)

# How a record starts in PICA JSON, and in MARC-in-JSON. Neither can occur inside a string, where
# the quotes would be escaped. So a record is found even if the one before it is not valid JSON.
_START = re.compile(
    rb'\[\s*\[\s*"\d{3}[A-Z@]"'
    rb'|\{\s*(?:"\w+"\s*:\s*(?:"[^"]*"|\w+)\s*,\s*){0,4}"(?:leader|fields)"\s*:'
)
_TAG = re.compile(r'"\d{3}[A-Z@]?"\s*[:,]')


def frames(blocks: Iterable[bytes], notify: Notify) -> Iterator[Frame]:
    line, open_brackets, is_sound = 1, 0, True
    for piece in _pieces(blocks):
        text, end = piece.decode(errors="surrogateescape"), 0
        if _START.match(piece):
            try:
                end = json.JSONDecoder().raw_decode(text)[1]
                yield line, text[:end].encode(errors="surrogateescape")
            except (ValueError, RecursionError) as error:
                reason = getattr(error, "msg", "nested too deeply, or a number too long")
                yield line, DamagedRecordError(f"not valid JSON: {reason.removesuffix(' at')}")
                end, is_sound = len(text), False
        between = text[end:]
        if _TAG.search(between):
            yield line + text.count("\n", 0, end), DamagedRecordError("its start is not valid JSON")
            is_sound = False
        open_brackets += sum(map(between.count, "[{")) - sum(map(between.count, "]}"))
        line += text.count("\n")
    if open_brackets and is_sound:
        yield line, DamagedRecordError("the file is cut off: its brackets do not pair up")


def _pieces(blocks: Iterable[bytes]) -> Iterator[bytes]:
    """The text, cut before each record."""
    buffer = b""
    for block in blocks:
        buffer += block
        start = 0
        for match in _START.finditer(buffer):
            require_within_limit(match.start() - start)
            yield buffer[start : match.start()]
            start = match.start()
        buffer = buffer[start:]
        require_within_limit(len(buffer))
    yield buffer


def parse(frame: bytes, tags: frozenset[str]) -> RawRecord:
    match json.loads(decode(frame)):
        case list() as fields:
            return RawRecord("pica", [_pica_field(field) for field in fields]).only(tags)
        case {"fields": list() as fields} as record:
            leader = ("LDR", _text(record.get("leader", "")))
            return RawRecord("marc", [leader, *map(_marc_field, fields)]).only(tags)
    raise DamagedRecordError("the record has no list of fields")


def _pica_field(field: object) -> tuple[str, str]:
    match field:
        case [str() as tag, _, *rest] if len(rest) % 2 == 0 and re.fullmatch(r"\d{3}[A-Z@]", tag):
            return tag, _content(zip(rest[::2], rest[1::2], strict=True))
    raise DamagedRecordError(f"{excerpt(repr(field))} is no PICA+ field")


def _marc_field(field: object) -> tuple[str, str]:
    match list(field.items()) if isinstance(field, dict) else None:
        case [(tag, str() as value)] if len(tag) == 3 and not tag.startswith(("1", "7")):
            return tag, _text(value)
        case [(tag, {"subfields": [*parts]})] if len(tag) == 3:
            if all(isinstance(part, dict) for part in parts):
                return tag, _content(pair for part in parts for pair in part.items())
    raise DamagedRecordError(f"{excerpt(repr(field))} is no MARC field")


def _content(subfields: Iterable[tuple[object, object]]) -> str:
    pairs = [(_text(code), _text(value)) for code, value in subfields]
    if any(len(code) != 1 for code, _ in pairs):
        raise DamagedRecordError("a subfield code is not one character")
    return join_subfields(pairs)


def _text(value: object) -> str:
    if (
        isinstance(value, str)
        and MARK not in value
        and is_utf8(value.encode(errors="surrogatepass"))
    ):
        return value
    raise DamagedRecordError(f"{excerpt(repr(value))} is no valid text")


SYNTAX = Syntax("JSON", frames, parse)
