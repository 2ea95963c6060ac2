"""MARC 21 with a field a line: MarcEdit's mnemonic .mrk, and the displays of Alma and yaz."""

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
from crosswalk.records.syntaxes.lines import Gatherer, numbered_lines

_LEADER = re.compile(r"(?:=?(?:LDR|000)\s+|(?=\d{5}[a-z]{2}))(.*)")
_FIELD = re.compile(r"=?([0-9A-Z]{3})\s+(.*)")
_MARK = re.compile(r"(?:\$\$?|‡)(?=\w)")
_MNEMONICS = {"{dollar}": "$", "{bsol}": "\\", "{lcub}": "{", "{rcub}": "}"}


def frames(blocks: Iterable[bytes], notify: Notify) -> Iterator[Frame]:
    record = Gatherer()
    has_number, after_gap = False, True
    for number, line in numbered_lines(blocks):
        is_number = line.lstrip("=").startswith("001") and not _LEADER.match(line)
        is_field = _LEADER.match(line) or _FIELD.match(line)
        is_garbled_start = after_gap and line.startswith("=") and not is_field
        if _LEADER.match(line) or is_garbled_start or (is_number and has_number):
            yield from record.flush()
            has_number = False
        has_number |= is_number
        if is_field or is_garbled_start or (line and (_MARK.search(line) or not after_gap)):
            record.add(number, line)
            after_gap = False
            continue
        if line:
            record.pass_over(number)
        after_gap = True
    yield from record.finish(notify)


def parse(frame: bytes) -> RawRecord:
    fields = []
    for line in decode(frame).split("\n"):
        if leader := _LEADER.match(line):
            fields.append(("LDR", leader[1]))
        elif field := _FIELD.match(line):
            content = _MARK.sub(MARK, field[2])
            fields.append((field[1], re.sub(r"\{\w+\}", lambda m: _character(m[0]), content)))
        else:
            raise DamagedRecordError(f"{excerpt(line)} is no MARC field")
    return RawRecord("marc", fields)


def _character(mnemonic: str) -> str:
    return _MNEMONICS.get(mnemonic, mnemonic)


SYNTAX = Syntax("mnemonic MARC", frames, parse)
