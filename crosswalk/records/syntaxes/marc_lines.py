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
    tags: list[str] = []
    after_gap = True
    for number, line in numbered_lines(blocks):
        field = _FIELD.match(line)
        tag = "LDR" if _LEADER.match(line) else field[1] if field else None
        if after_gap and line.startswith("=") and not tag:
            tag = "LDR"  # A garbled first line belongs to the record below it.
        if tag and _starts_record(tag, tags, after_gap):
            yield from record.flush()
            tags = []
        if tag or (line and (_MARK.search(line) or not after_gap)):
            record.add(number, line)
            tags += [tag] if tag else []
            after_gap = False
            continue
        if line:
            record.pass_over(number)
        after_gap = True
    yield from record.finish(notify)


def _starts_record(tag: str, tags: list[str], after_gap: bool) -> bool:
    if tag == "LDR" or (tag == "001" and tag in tags):
        return True
    # With no leader to go by, a record starts where the tags start again.
    return bool(tags) and tags[0] != "LDR" and tag < tags[-1] and (after_gap or tag in tags)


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
