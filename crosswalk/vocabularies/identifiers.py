"""How the publishers spell their IDs, and their check characters."""

from __future__ import annotations

import re
from functools import lru_cache
from operator import mul

_ARK_ALPHABET = "0123456789bcdfghjkmnpqrstvwxz"
# What the "cb" before the digits adds to the weighted sum.
_ARK_PREFIX = 1 * _ARK_ALPHABET.index("c") + 2 * _ARK_ALPHABET.index("b")
_DIGIT_VALUES = bytes.maketrans(b"0123456789", bytes(range(10)))
_BNF_ID = re.compile(r"(?:FRBNF|(?:ark:/12148/)?cb)?(\d{8})(\w?)", re.ASCII)
RECORD_NUMBER = re.compile(r"\d{8,9}[\dX]", re.ASCII)  # A PPN.
_GND_NUMBER = re.compile(r"\d{1,9}-[\dXx]|\d{8,9}[\dXx]", re.ASCII)


def _weighted(digits: str, first_position: int = 1) -> int:
    """The sum of each digit times its position."""
    return sum(map(mul, digits.encode().translate(_DIGIT_VALUES), range(first_position, 99)))


@lru_cache(maxsize=1 << 11)  # Each link needs its check character several times.
def ark_check(digits: str) -> str:
    """The last character of the BnF's ARK for eight digits.

    >>> ark_check("11932881")
    '0'
    """
    return _ARK_ALPHABET[(_ARK_PREFIX + _weighted(digits, 3)) % 29]


@lru_cache(maxsize=1 << 11)
def frbnf_check(digits: str) -> str:
    return "0123456789X"[_weighted(digits) % 11]


def stw_check(digits: str) -> str:
    return str(_weighted(digits) % 7)


def gnd_number(text: str | None) -> str | None:
    """The GND number, if the text has the shape of one.

    >>> gnd_number("4038301-5"), gnd_number("11854023x"), gnd_number("4038301")
    ('4038301-5', '11854023X', None)
    """
    return text.upper() if text and _GND_NUMBER.fullmatch(text) else None


def gnd_check(stem: str) -> str:
    """The character that follows a GND number's digits, and its hyphen if it has one.

    >>> gnd_check("4038301-"), gnd_check("11854023")
    ('5', '8')
    """
    total = _weighted(stem.removesuffix("-")[::-1], 2)
    return "0123456789X"[(total if stem.endswith("-") else -total) % 11]


class IdScheme:
    """IDs that are written as they are, and have no check character."""

    def bare(self, recorded: str) -> str:
        """The ID without blanks, prefixes and optional check characters."""
        return recorded.replace(" ", "").removeprefix("c_").removeprefix("concept_")

    def recorded(self, id: str) -> str:
        """The ID as the GND writes it in `$0`."""
        return id

    def uri_check(self, id: str) -> str:
        """What `{check}` stands for in a URI template."""
        return ""

    def is_sound(self, recorded: str) -> bool:
        """False only for an ID of the right shape whose check character is wrong."""
        return True


class BnfScheme(IdScheme):
    """The BnF's IDs: eight digits, in an ARK or after FRBNF."""

    def bare(self, recorded: str) -> str:
        match = _BNF_ID.fullmatch(recorded.replace(" ", ""))
        return match[1] if match else recorded

    def recorded(self, id: str) -> str:
        return f"FRBNF{id}{frbnf_check(id)}"

    def uri_check(self, id: str) -> str:
        return ark_check(id)

    def is_sound(self, recorded: str) -> bool:
        match = _BNF_ID.fullmatch(recorded.replace(" ", ""))
        if not match or not match[2]:
            return True
        return match[2].upper() == frbnf_check(match[1]) or match[2] == ark_check(match[1])


class StwScheme(IdScheme):
    """STW's IDs: five digits, a hyphen and a check digit."""

    def is_sound(self, recorded: str) -> bool:
        match = re.fullmatch(r"(\d{5})-(\d)", self.bare(recorded), re.ASCII)
        return not match or match[2] == stw_check(match[1])


ID_SCHEMES = {"plain": IdScheme(), "bnf": BnfScheme(), "stw": StwScheme()}
