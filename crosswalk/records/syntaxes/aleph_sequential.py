"""Aleph sequential: each line has the system number of its record, a tag, "L" and the content."""

from __future__ import annotations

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
)
from crosswalk.records.syntaxes.lines import LineCollector, numbered_lines

_FIELD = re.compile(r"(\d{9})\s(\w{3})[\s\w#^-]{0,2}\s+[A-Z](?:\s(.*))?")


def frames(blocks: Iterable[bytes], notify: Notify) -> Iterator[Frame]:
    record = LineCollector()
    system_number = ""
    for number, line in numbered_lines(blocks):
        if line[:9].isdigit() and line[:9] != system_number:
            yield from record.flush()
            system_number = line[:9]
        if line[:9].isdigit() or "$$" in line:
            record.add(number, line)
        elif line:
            record.pass_over(number)
    yield from record.finish(notify)


def parse(frame: bytes, tags: frozenset[str]) -> RawRecord:
    fields = []
    for line in decode(frame).split("\n"):
        if not (field := _FIELD.fullmatch(line)):
            raise DamagedRecordError(f"{excerpt(line)} is no Aleph field")
        fields.append((field[2], re.sub(r"\$\$(?=\w)", MARK, field[3] or "")))
    return RawRecord("marc", fields).only(tags)


SYNTAX = Syntax("Aleph sequential", frames, parse)
