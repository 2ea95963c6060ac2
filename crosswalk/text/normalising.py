"""Levelling the differences between two texts that mean nothing."""

from __future__ import annotations

import re
from unicodedata import normalize

_MARKS = str.maketrans(dict.fromkeys("’‘ʼ´`", "'") | dict.fromkeys("\x98\x9c"))
# The signs that stay are part of names: C++, C#, A*, B♭.
_NO_LETTER = re.compile(r"[^\w+#*♯♭]+|_")


def unify(text: str) -> str:
    """Levels what differs between catalogues and means nothing."""
    return re.sub(" ?-- ?", "--", " ".join(normalize("NFC", text).translate(_MARKS).split()))


def fold(text: str) -> str:
    """Also levels case, accents, spacing and punctuation.

    >>> fold("Café-Théâtre"), fold("C++"), fold("C#")
    ('cafetheatre', 'c++', 'c#')
    """
    bare = text.lower() if text.isascii() else normalize("NFKD", text.casefold())
    return _NO_LETTER.sub("", bare) or text


def near_distance(folded: str) -> int:
    """How many letters a text may be off from this one and still be taken for it."""
    return 1 if len(folded) < 8 else 2


def without_qualifier(text: str) -> str:
    """
    >>> without_qualifier("Bank (Möbel)")
    'Bank'
    """
    name, bracket, _ = text.rpartition(" (")
    return name if bracket and text.endswith(")") else text
