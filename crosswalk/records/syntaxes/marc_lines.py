"""MARC 21 with a field a line: MarcEdit's mnemonic .mrk, and the displays of catalogues."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from html.entities import name2codepoint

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

_LEADER = re.compile(r"(?:=?(?:LDR|(?i:leader):?|000)\s+|(?=\d{5}[a-z]{2}))(.*)")
_FIELD = re.compile(r"=?([0-9A-Z]{3})\s+(.*)")
_ANY_MARK = re.compile(r"(\$\$|[$‡ǂ|▼ƒ])(?=\w)")
_INDICATORS = re.compile(r"[_#\\\d](?: ?[_#\\\d])?(?:\s+|$)|[_#\\]{2}")

# MarcEdit writes an accent as a word before its letter. Most whole letters have their HTML names.
_MNEMONIC = re.compile(r"\{(\w{2,8})\}(?:(?!\{)(\w))?")
_ACCENTS = {
    "grave": "\u0300",
    "acute": "\u0301",
    "circ": "\u0302",
    "tilde": "\u0303",
    "macr": "\u0304",
    "breve": "\u0306",
    "dot": "\u0307",
    "uml": "\u0308",
    "ring": "\u030a",
    "dblac": "\u030b",
    "caron": "\u030c",
    "dotb": "\u0323",
    "cedil": "\u0327",
    "ogon": "\u0328",
}
_CHARACTERS = {name: chr(code) for name, code in name2codepoint.items() if 0xC0 <= code < 0x180}
_CHARACTERS |= {"dollar": "$", "bsol": "\\", "lcub": "{", "rcub": "}", "lstrok": "ł", "Lstrok": "Ł"}


def frames(blocks: Iterable[bytes], notify: Notify) -> Iterator[Frame]:
    record = LineCollector()
    tags: set[str] = set()
    last_tag, after_gap = "", True
    for number, line in numbered_lines(blocks):
        field = _FIELD.match(line)
        tag = "LDR" if _LEADER.match(line) else field[1] if field else None
        if after_gap and line.startswith("=") and not tag:
            tag = "LDR"  # A garbled first line belongs to the record below it.
        if tag and _starts_record(tag, last_tag, tags, after_gap):
            yield from record.flush()
            tags = set()
        if tag:
            tags.add(last_tag := tag)
        if tag or (line and (_ANY_MARK.search(line) or not after_gap)):
            record.add(number, line)
            after_gap = False
            continue
        if line:
            record.pass_over(number)
        after_gap = True
    yield from record.finish(notify)


def _starts_record(tag: str, last_tag: str, tags: set[str], after_gap: bool) -> bool:
    if tag == "LDR" or (tag == "001" and tag in tags):
        return True
    # With no leader to go by, a record starts where the tags start again.
    return "LDR" not in tags and tag < last_tag and (after_gap or tag in tags)


def parse(frame: bytes, tags: frozenset[str]) -> RawRecord:
    fields = [_field(line) for line in decode(frame).split("\n")]
    mark = _subfield_mark(text for tag, text in fields if _has_subfields(tag))
    return RawRecord(
        "marc",
        [(tag, _content(tag, text, mark) if _has_subfields(tag) else text) for tag, text in fields],
    ).only(tags)


def _field(line: str) -> tuple[str, str]:
    if leader := _LEADER.match(line):
        return "LDR", leader[1]
    if field := _FIELD.match(line):
        return field[1], field[2]
    raise DamagedRecordError(f"{excerpt(line)} is no MARC field")


def _has_subfields(tag: str) -> bool:
    return tag.isdigit() and not tag.startswith("00")


def _subfield_mark(texts: Iterable[str]) -> re.Pattern[str]:
    """The mark that the record uses most. Any other, such as "|" or "$", is plain text in it."""
    counts = Counter(mark for text in texts for mark in _ANY_MARK.findall(text))
    mark = max(counts, key=counts.__getitem__, default="$")
    return re.compile(r"\$\$?(?=\w)" if mark == "$" else rf"{re.escape(mark)}(?=\w)")


def _content(tag: str, text: str, mark: re.Pattern[str]) -> str:
    before, *subfields = mark.split(text)
    if tag.startswith("7") and not subfields:
        raise DamagedRecordError(f"field {tag} has no subfield mark: {excerpt(text)}")
    # OCLC and Sierra leave out the first $a.
    indicators = _INDICATORS.match(before)
    if first := before[indicators.end() if indicators else 0 :].strip():
        subfields.insert(0, f"a{first}")
    return _MNEMONIC.sub(_character, "".join(MARK + subfield for subfield in subfields))


def _character(mnemonic: re.Match[str]) -> str:
    name, letter = mnemonic[1], mnemonic[2] or ""
    if name in _ACCENTS and letter:
        return letter + _ACCENTS[name]
    return _CHARACTERS[name] + letter if name in _CHARACTERS else mnemonic[0]


SYNTAX = Syntax("mnemonic MARC", frames, parse)
