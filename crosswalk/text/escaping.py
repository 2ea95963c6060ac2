"""Users' text stays text: on a terminal, in JSON and in a spreadsheet."""

from __future__ import annotations

import json
import re
from typing import Any

# Control characters, bidirectional overrides, and what XML 1.0 cannot hold.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_encode_json = json.JSONEncoder(ensure_ascii=False, check_circular=False).encode
_FORMULA = ("=", "+", "-", "@")
# Excel drops leading zeros, rounds long numbers, and reads 2015-3 as a date and 1e5 as a number.
_MANGLED_NUMBER = re.compile(r"0\d+|\d{12,}|\d{1,4}(?:[-./]\d{1,4}){1,2}|\d+[eE]\d+")


def printable(text: str) -> str:
    r"""Spell out what a terminal would obey rather than show.

    >>> printable("\x1b[2J")
    '\\x1b[2J'
    """
    return text if text.isprintable() else _UNPRINTABLE.sub(lambda m: ascii(m[0])[1:-1], text)


def escape_unprintable(text: str) -> str:
    """The same characters as escapes, which JSON and Turtle read back unchanged."""
    return _UNPRINTABLE.sub(lambda match: f"\\u{ord(match[0]):04X}", text)


def dump_json(value: object) -> str:
    """JSON on one line, with letters as they are and whatever a terminal would obey escaped."""
    text = _encode_json(value)
    return text if text.isprintable() else escape_unprintable(text)


def json_lines(items: list[Any]) -> list[str]:
    """A JSON array with one item a line."""
    last = len(items) - 1
    return ["[", *(f"  {dump_json(x)}{',' if i < last else ''}" for i, x in enumerate(items)), "]"]


def spreadsheet_cell(value: str | None, *, guard_numbers: bool = False) -> str:
    """A CSV cell that a spreadsheet will not run: an apostrophe marks it as text."""
    text = printable(value or "")
    is_risky = text.startswith(_FORMULA) or (guard_numbers and _MANGLED_NUMBER.fullmatch(text))
    return f"'{text}" if is_risky else text
