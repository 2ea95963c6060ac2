"""PICA+ with a field a line: plain, as `pica print` shows it, and as WinIBW downloads it."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from crosswalk.records.pica import HEADING_TAGS
from crosswalk.records.raw import (
    MARK,
    DamagedRecordError,
    Frame,
    Notify,
    RawRecord,
    Syntax,
    decode,
    excerpt,
    from_dollars,
)
from crosswalk.records.syntaxes.lines import DOWNLOAD_HEADER, LineCollector, numbered_lines

_FIELD = re.compile(r"([012]\d\d[A-Z@])(?:/\d\d\d?)?\s+([$ƒ]\w.*)")
_SUBFIELD = re.compile(r"[$ƒ]\w")


def frames(blocks: Iterable[bytes], notify: Notify) -> Iterator[Frame]:
    record = LineCollector()
    tags: set[str] = set()
    last_tag, after_gap = "", True
    for number, line in numbered_lines(blocks):
        if field := _FIELD.match(line):
            if _starts_record(field[1], last_tag, tags, after_gap):
                yield from record.flush()
                tags.clear()
            last_tag = field[1]
            tags.add(last_tag)
        elif not line or DOWNLOAD_HEADER.match(line) or line.startswith("Eingabe:"):
            after_gap = True
            continue
        elif after_gap and not _SUBFIELD.search(line) and not line[:3].isdigit():
            record.pass_over(number)
            continue
        elif after_gap:  # A garbled first field belongs to the record below it.
            yield from record.flush()
            tags.clear()
            last_tag = ""
        record.add(number, line)
        after_gap = False
    yield from record.finish(notify)


def _starts_record(tag: str, last_tag: str, tags: set[str], after_gap: bool) -> bool:
    """Whether a field starts a record. The order of tags tells, as blank lines may be wrong."""
    if after_gap:
        return tag < last_tag or (tag in HEADING_TAGS and not tags.isdisjoint(HEADING_TAGS))
    return tag <= "003@" and tag < last_tag and tag in tags


def parse(frame: bytes, tags: frozenset[str]) -> RawRecord:
    fields = []
    for line in decode(frame).split("\n"):
        if not (field := _FIELD.match(line)):
            raise DamagedRecordError(f"{excerpt(line)} is no PICA+ field")
        tag, text = field.groups()
        fields.append((tag, text.replace("ƒ", MARK) if text[0] == "ƒ" else from_dollars(text)))
    return RawRecord("pica", fields).only(tags)


SYNTAX = Syntax("plain PICA+", frames, parse)
