"""PICA+ with control characters as separators: normalized, binary, and the import format."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from functools import partial

from crosswalk.records.meaning import LINK_TAGS, TAGS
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

_TAG = r"[012]\d\d[A-Z@](?:/\d\d\d?)? \x1f"
# These look at the start of each field, so the text gets a field end put before it.
_BAD_FIELD = re.compile(rf"\x1e(?!{_TAG}|\Z)([^\x1e]*)", re.ASCII)
_WANTED = re.compile(rf"\x1e({'|'.join(TAGS)})[/\d]* ([^\x1e]*)")


def _bad_or(*tags: str) -> re.Pattern[bytes]:
    return re.compile(rf"\x1e(?!(?!{'|'.join(tags)}){_TAG}|\Z)".encode())


_NOTABLE = _bad_or(*LINK_TAGS, "008@", "039I")
_NOTABLE_OR_HEADING = _bad_or(*LINK_TAGS, "008@", "039I", "041A", "065A", r"002@ \x1f0T[sgc]")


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


def parse(frame: bytes) -> RawRecord:
    text = decode(frame)
    if bad := _BAD_FIELD.search(text):
        raise DamagedRecordError(f"{excerpt(bad[1])} is no PICA+ field")
    if not text.endswith(FIELD_END):
        raise DamagedRecordError("the last field has no end")
    return RawRecord("pica", _WANTED.findall(text))


def is_linkless(frame: bytes, with_headings: bool) -> bool:
    return (
        not (_NOTABLE_OR_HEADING if with_headings else _NOTABLE).search(frame)
        and b"\x1e002@ \x1f0T" in frame
        and frame.count(b"\x1e002@") == 1
        and frame.endswith(b"\x1e")
        and (frame.isascii() or is_utf8(frame))
    )


NORMALIZED = Syntax("normalized PICA+", partial(frames, b"\n"), parse, is_linkless)
BINARY = Syntax("binary PICA+", partial(frames, b"\x1d"), parse, is_linkless)
IMPORT = Syntax("PICA+ import format", import_frames, parse, is_linkless)
