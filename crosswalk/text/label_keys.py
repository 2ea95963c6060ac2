"""One key for all forms of a label, so that an index finds a label by any of them.

Snapshots store these keys. A change here that alters a key needs a new snapshot format.
"""

from __future__ import annotations

import re
from functools import lru_cache
from unicodedata import normalize

from crosswalk.text.normalising import without_qualifier

_WORD = re.compile(r"[^\W_]+|[+#*♯♭]")
_ACCENT = re.compile("[\u0300-\u036f]")
_SPELLINGS = {"ph": "f", "th": "t", "ae": "a", "oe": "o", "iz": "is", "k": "c", "z": "c", "y": "i"}
_DOUBLED = re.compile(r"([a-z])(?=\1)")
_ENDINGS = re.compile(r"(?:en|um|us|(?<=ic)al|(?<=[lr])n|[aeios]){1,4}$")
_LONGEST_ENDINGS = 8
_SHORTEST_STEM = 3


def label_key(label: str) -> str:
    """
    >>> label_key("Bank notes"), label_key("Banknote"), label_key("Notes, Bank (Money)")
    ('bancnot', 'bancnot', 'bancnot')
    """
    key = ""
    for stem in map(_stem, words(in_natural_order(without_qualifier(label)))):
        # A doubled letter counts once, also where two words meet, as in a compound.
        key += stem[1:] if key.endswith(stem[0]) and stem[0].isalpha() else stem
    return key


def in_natural_order(label: str) -> str:
    """
    >>> in_natural_order("Art, Abstract"), in_natural_order("World War, 1939-1945")
    ('Abstract Art', 'World War, 1939-1945')
    """
    noun, comma, rest = label.partition(", ")
    is_inverted = comma and rest[:1].isalpha() and "," not in rest and "--" not in label
    return f"{rest} {noun}" if is_inverted else label


def words(text: str) -> list[str]:
    """In lower case, and without accents."""
    bare = text.lower() if text.isascii() else _ACCENT.sub("", normalize("NFKD", text.casefold()))
    return _WORD.findall(bare)


def common_spelling(word: str) -> str:
    """Levels the spellings in which words from Greek and Latin differ.

    >>> common_spelling("zytometrie"), common_spelling("cytometrie")
    ('citometrie', 'citometrie')
    """
    for spelling, usual in _SPELLINGS.items():
        if spelling in word:
            word = word.replace(spelling, usual)
    return without_doubled_letters(word)


def without_doubled_letters(word: str) -> str:
    return _DOUBLED.sub("", word)


@lru_cache(maxsize=1 << 13)
def _stem(word: str) -> str:
    stem = common_spelling(word)
    endings = _ENDINGS.search(stem, max(_SHORTEST_STEM, len(stem) - _LONGEST_ENDINGS))
    return stem[: endings.start()] if endings else stem
