"""Levelling the differences between two texts that mean nothing."""

from __future__ import annotations

import re
from unicodedata import normalize

# MARC-8 writes a tie or a double tilde in two halves, where Unicode has one mark.
_HALF_MARKS = {"\ufe20": "\u0361", "\ufe21": None, "\ufe22": "\u0360", "\ufe23": None}
_MARKS = str.maketrans(dict.fromkeys("’‘´`", "'") | dict.fromkeys("\x98\x9c") | _HALF_MARKS)
# Letters that Unicode does not take apart, as people type them. An apostrophe or a quotation mark
# is typed for the modifier letters, which romanise such signs as the ayn and the soft sign.
_AS_TYPED = {"æ": "ae", "œ": "oe", "þ": "th", "ø": "o", "ł": "l", "đ": "d", "ð": "d", "ħ": "h"}
_AS_TYPED |= {"ı": "i"} | dict.fromkeys("ʹʺʻʼʽʾʿ", "")
_TO_TYPED = str.maketrans(_AS_TYPED)
SPECIAL_LETTERS = "".join(x for each in _AS_TYPED for x in each + each.upper() if not x.isascii())
# The signs that stay are part of names: C++, C#, A*, B♭.
_NO_LETTER = re.compile(r"[^\w+#*♯♭]+|_")
_DASHES = "‐‒–—−"
_NUMBER = re.compile(rf"\d+(?:(?: ?[-{_DASHES}] ?|[^\w\s])\d+)*")
_IN_NUMBERS = str.maketrans(dict.fromkeys(_DASHES, "-") | {"⁄": "/", " ": None})


def unify(text: str) -> str:
    """The text without what differs between catalogues and means nothing."""
    return re.sub(" ?-- ?", "--", " ".join(normalize("NFC", text.translate(_MARKS)).split()))


def fold(text: str) -> str:
    """The text without case, accents, ligatures, spacing and punctuation.

    Snapshots store folded labels, so a change here needs a new snapshot format.

    >>> fold("Café-Théâtre"), fold("Œufs"), fold("Hawaiʻi"), fold("C++"), fold("C#")
    ('cafetheatre', 'oeufs', 'hawaii', 'c++', 'c#')
    """
    if text.isascii():
        return _NO_LETTER.sub("", text.lower()) or text
    return _NO_LETTER.sub("", normalize("NFKD", text.casefold()).translate(_TO_TYPED)) or text


def numbers_in(text: str) -> list[str]:
    """The numbers of a text. Punctuation between digits is part of a number.

    >>> numbers_in("Web 2.0, 1939 – 1945 and CO₂")
    ['2.0', '1939-1945', '2']
    """
    return [each.translate(_IN_NUMBERS) for each in _NUMBER.findall(normalize("NFKD", text))]


def near_distance(folded: str) -> int:
    """How many letters a text may be off from this one and still be taken for it."""
    return 1 if len(folded) < 8 else 2


def without_qualifier(text: str) -> str:
    """A name without the parentheses at its end.

    >>> without_qualifier("Bank (Möbel)")
    'Bank'
    """
    name, bracket, _ = text.rpartition(" (")
    return name if bracket and text.endswith(")") else text
