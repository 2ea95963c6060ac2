"""MARC-8, from pymarc's code tables.

pymarc's own decoder knows each character set in only one half of the code table, and turns what it
cannot read into a blank.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from unicodedata import normalize

_ASCII, _ANSEL, _EAST_ASIAN = b"BE1"
_ESCAPE = re.compile(
    rb"\x1b(?:(?P<g1>\$?[)-]!?[0-9A-Z])|(?P<g0>(?:\$?[(,]!?|\$)[0-9A-Z]|[gbp])|(?P<ascii>s))"
)
_REFERENCE = re.compile(r"&#x([0-9A-Fa-f]{4,5});")
# What ä, ö and é of Latin-1 turn into when they are read as MARC-8, and no language writes.
_MISREAD_LATIN1 = re.compile(
    "[^aeinouygv\u0300-\u036f]\u0303|[bcdfghjklmpqstvwxz]n\u0303|[fmpvw]\u0332|[bfmpqvwx]\u030c",
    re.IGNORECASE,
)


def decode_marc8(field: bytes) -> str:
    """The text of a field in MARC-8. Raises ValueError if the bytes are no MARC-8."""
    text = "\x1f".join(
        subfield[:1].decode("ascii") + _with_marks_last(subfield[1:])
        for subfield in (b" " + field).split(b"\x1f")
    )[1:]
    if _MISREAD_LATIN1.search(text):
        raise ValueError("an accent on a letter that never has it")
    return normalize("NFC", text)


def resolve_references(text: str) -> str:
    """Replace the numeric references by which MARC-8 writes characters that it lacks.

    >>> resolve_references("&#x10E1;&#x001F;")
    'ს&#x001F;'
    """

    def character(reference: re.Match[str]) -> str:
        code = int(reference[1], 16)
        return reference[0] if code < 0x20 or 0xD800 <= code <= 0xDFFF else chr(code)

    return _REFERENCE.sub(character, text)


def _with_marks_last(data: bytes) -> str:
    """Move each accent from before its letter, as in MARC-8, to after it, as in Unicode."""
    letters: list[str] = []
    accents: list[str] = []
    for character, is_accent in _characters(data):
        if is_accent:
            accents.append(character)
        elif accents and character in " ,.;:)-":
            break
        else:
            letters += [character, *accents]
            accents = []
    if accents:
        raise ValueError("an accent with no letter")
    return "".join(letters)


def _characters(data: bytes) -> Iterator[tuple[str, bool]]:
    lower, upper, position = _ASCII, _ANSEL, 0
    while position < len(data):
        if escape := _ESCAPE.match(data, position):
            if escape["g1"]:
                upper = escape["g1"][-1]
            else:
                lower = _ASCII if escape["ascii"] else escape["g0"][-1]
            position = escape.end()
        elif data[position] in b" \t\r\n":
            yield " ", False
            position += 1
        else:
            byte = data[position]
            charset = lower if byte < 0x80 else _ANSEL if byte < 0xA0 else upper
            width = 3 if charset == _EAST_ASIAN else 1
            yield _character(charset, data[position : position + width])
            position += width


def _character(charset: int, code: bytes) -> tuple[str, bool]:
    from pymarc.marc8_mapping import CODESETS, ODD_MAP

    table = CODESETS.get(charset, {})
    # Any set may be put into either half, where its codes differ by the highest bit.
    for number in (int.from_bytes(code), int.from_bytes(bytes(byte ^ 0x80 for byte in code))):
        if number in table and number >= 0x20:
            return chr(table[number][0]), bool(table[number][1])
        if number in ODD_MAP:
            return chr(ODD_MAP[number]), False
    raise ValueError(f"no character {code.hex()}")
