"""Levelling the differences between two texts that mean nothing."""

from __future__ import annotations

import re
from unicodedata import combining, normalize

_MARKS = str.maketrans(dict.fromkeys("’‘ʼ´`", "'") | dict.fromkeys("\x98\x9c"))


def unify(text: str) -> str:
    """Levels what differs between catalogues and means nothing."""
    return re.sub(" ?-- ?", "--", " ".join(normalize("NFC", text).translate(_MARKS).split()))


def fold(text: str) -> str:
    """Also levels case, accents, spacing and punctuation."""
    letters = (c for c in normalize("NFKD", text.casefold()) if c.isalnum() and not combining(c))
    return "".join(letters) or text


def spellings(text: str) -> set[str]:
    """The ways in which publishers write what `unify` makes equal."""
    return {
        normalize(form, unify(text).replace("--", mark).replace("'", apostrophe))
        for form in ("NFC", "NFD")
        for mark in ("--", " -- ")
        for apostrophe in "'’"
    }
