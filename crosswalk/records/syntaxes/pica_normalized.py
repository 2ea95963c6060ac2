"""PICA+ with control characters as separators: normalized, binary, and the import format."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from functools import cache, partial

from crosswalk.model import NeededParts
from crosswalk.records.raw import (
    DamagedRecordError,
    Frame,
    Notify,
    RawRecord,
    Syntax,
    cut_off,
    decode,
    excerpt,
    is_utf8,
    split_at,
)

FIELD_END = "\x1e"

# A frame starts with a field end, so that there is one before every field.
_TAG = "[012][0-9][0-9][A-Z@]"
_AFTER_TAG = r"(?: |/[0-9]{2,3} )\x1f[^\x1e]*+\x1e"
_SOUND_FIELDS = re.compile(rf"\x1e(?:{_TAG}{_AFTER_TAG})*")

# Any tag but that of a link (ending in P), redirect (008@, 039I), type (002@) or number (007K).
_HARMLESS_TAG = "0[0-9][0-9][A-HJ-OQ-Z@](?<!002@|008@|007K)"


def _record_of(type: str, other_tag: str) -> re.Pattern[bytes]:
    """A pattern for a sound record. A second type or number would mean two run together."""
    others = f"(?:{other_tag}{_AFTER_TAG})*"
    type_field = rf"002@ \x1f0T{type}[^\x1e]*+\x1e"
    return re.compile(rf"\x1e{others}{type_field}{others}(?:007K{_AFTER_TAG}{others})?".encode())


_LINKLESS = _record_of("", _HARMLESS_TAG)
_LINKLESS_OF_OTHER_TYPE = _record_of(r"[^sgc\x1e]", f"{_HARMLESS_TAG}(?<!041A|065A)")


@cache
def _fields_with(tags: frozenset[str]) -> re.Pattern[str]:
    choices = "|".join(sorted(tag for tag in tags if len(tag) == 4))
    return re.compile(rf"\x1e({choices})([^\x1e]*)")


def frames(terminator: bytes, blocks: Iterable[bytes], notify: Notify) -> Iterator[Frame]:
    for piece, is_whole in split_at(blocks, terminator):
        if piece := piece.strip(b"\r\n "):
            yield None, b"\x1e" + piece if is_whole else cut_off()


def import_frames(blocks: Iterable[bytes], notify: Notify) -> Iterator[Frame]:
    """Cut the import format, whose separators stand before each record and field."""
    for piece, is_followed in split_at(blocks, b"\x1d"):
        lines = [line for line in piece.splitlines() if line.strip(b"' ") and line[:1] != b"#"]
        if lines and not (is_followed or piece.endswith(b"\n")):
            yield None, cut_off()
        elif lines:
            yield None, b"".join(b"\x1e" + line.removeprefix(b"\x1e") for line in lines) + b"\x1e"


def parse(frame: bytes, tags: frozenset[str]) -> RawRecord:
    text = decode(frame)
    if not _SOUND_FIELDS.fullmatch(text):
        raise DamagedRecordError(_fault(text))
    return RawRecord("pica", _fields_with(tags).findall(text))


def _fault(text: str) -> str:
    for field in text.removesuffix(FIELD_END).split(FIELD_END)[1:]:
        if not _SOUND_FIELDS.fullmatch(FIELD_END + field + FIELD_END):
            return f"{excerpt(field[:40])} is no PICA+ field"
    return "the last field has no end"


def is_unwanted(frame: bytes, need: NeededParts) -> bool:
    unwanted = _LINKLESS_OF_OTHER_TYPE if need.unlinked else _LINKLESS
    return unwanted.fullmatch(frame) is not None and is_utf8(frame)


NORMALIZED = Syntax("normalized PICA+", partial(frames, b"\n"), parse, is_unwanted)
BINARY = Syntax("binary PICA+", partial(frames, b"\x1d"), parse, is_unwanted)
IMPORT = Syntax("PICA+ import format", import_frames, parse, is_unwanted)
