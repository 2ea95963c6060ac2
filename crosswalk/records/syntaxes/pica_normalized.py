"""PICA+ with control characters as separators: normalized, binary, and the import format."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from functools import cache, partial

from crosswalk.records.need import Need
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


def _fields_other_than(tag: str) -> str:
    """Matches before a field that is unsound or has another tag; frames start with a field end.

    The first lookahead is the second's common case, which is twice as fast on its own.
    """
    return rf"\x1e(?!{tag} \x1f)(?!{tag}/[0-9]{{2,3}} \x1f|\Z)([^\x1e]{{0,40}})"


# Links end in P, a redirect is 008@ or 039I, and 002@ is the type.
_HARMLESS = "0[0-9][0-9][A-HJ-OQ-Z@](?<!00[28]@)"
_NOTABLE = re.compile(_fields_other_than(_HARMLESS).encode())
_NOTABLE_OR_HEADING = re.compile(_fields_other_than(f"{_HARMLESS}(?<!041A|065A)").encode())
_UNSOUND = re.compile(_fields_other_than("[012][0-9][0-9][A-Z@]"))


@cache
def _fields_with(tags: frozenset[str]) -> re.Pattern[str]:
    choices = "|".join(sorted(tag for tag in tags if len(tag) == 4))
    return re.compile(rf"\x1e({choices})([^\x1e]*)")


def frames(terminator: bytes, blocks: Iterable[bytes], notify: Notify) -> Iterator[Frame]:
    for piece, is_whole in split_at(blocks, terminator):
        if piece := piece.strip(b"\r\n "):
            yield None, b"\x1e" + piece if is_whole else cut_off()


def import_frames(blocks: Iterable[bytes], notify: Notify) -> Iterator[Frame]:
    """Here the separators come before a record or field, and each field has its own line."""
    for piece, is_followed in split_at(blocks, b"\x1d"):
        lines = [line for line in piece.splitlines() if line.strip(b"' ") and line[:1] != b"#"]
        if lines and not (is_followed or piece.endswith(b"\n")):
            yield None, cut_off()
        elif lines:
            yield None, b"".join(b"\x1e" + line.removeprefix(b"\x1e") for line in lines) + b"\x1e"


def parse(frame: bytes, tags: frozenset[str]) -> RawRecord:
    text = decode(frame)
    if bad := _UNSOUND.search(text):
        raise DamagedRecordError(f"{excerpt(bad[1])} is no PICA+ field")
    if not text.endswith(FIELD_END):
        raise DamagedRecordError("the last field has no end")
    return RawRecord("pica", _fields_with(tags).findall(text))


def is_unwanted(frame: bytes, need: Need) -> bool:
    notable = (_NOTABLE_OR_HEADING if need.unlinked else _NOTABLE).findall(frame)
    return (
        len(notable) == 1
        and notable[0].startswith(b"002@ \x1f0T")
        and not (need.unlinked and notable[0][8:9] in b"sgc")
        and frame.count(b"\x1e007K") < 2  # Two records may have run together.
        and frame.endswith(b"\x1e")
        and is_utf8(frame)
    )


NORMALIZED = Syntax("normalized PICA+", partial(frames, b"\n"), parse, is_unwanted)
BINARY = Syntax("binary PICA+", partial(frames, b"\x1d"), parse, is_unwanted)
IMPORT = Syntax("PICA+ import format", import_frames, parse, is_unwanted)
