"""What a German term may be called in another language, by the rules in `cognates.toml`."""

from __future__ import annotations

import re
import tomllib
from functools import lru_cache
from itertools import islice, product
from pathlib import Path

MOST_SPELLINGS = 12
_SHORTEST_ROOT = 2

Replacements = dict[str, list[str]]  # By language.

_TABLE = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
_NOUNS = {noun: {"en": [f" {english}"]} for noun, english in _TABLE["nouns"].items()}
_ENDINGS: dict[str, Replacements] = {
    **{
        adjective + inflection: replacements
        for adjective, replacements in _TABLE["adjectives"].items()
        for inflection in ("e", "em", "en", "er", "es")
    },
    **_TABLE["endings"],
    **_NOUNS,
}
_BY_LAST_LETTERS = {end[-2:]: tuple(x for x in _ENDINGS if x[-2:] == end[-2:]) for end in _ENDINGS}
_LONGEST_ENDING = max(map(len, _ENDINGS))
_WORD_END = re.compile(r"(?<=\w)\b")


def _has_ending(word: str) -> bool:
    return word.endswith(_BY_LAST_LETTERS.get(word[-2:], ()))


@lru_cache(maxsize=1 << 10)
def _pieces(german: str) -> list[tuple[str, Replacements]]:
    """Cut a name into pieces, each with the texts that may take its place."""
    pieces: list[tuple[str, Replacements]] = []
    for word in _WORD_END.split(german):
        first = max(_SHORTEST_ROOT, len(word) - _LONGEST_ENDING)
        starts = range(first, len(word)) if _has_ending(word) else ()
        if pieces and (noun := word.lstrip(" -")) in _NOUNS:
            pieces.append((word, _NOUNS[noun]))
        elif at := next((at for at in starts if word[at:] in _ENDINGS), None):
            pieces += [(word[:at], {}), (word[at:], _ENDINGS[word[at:]])]
        else:
            pieces.append((word, {}))
    return pieces


def cognates(german: str, language: str) -> list[str]:
    """Return the lower-case spellings that the rules give a German name in another language.

    >>> cognates("Lineare Gleichung", "en"), cognates("Realismus", "es"), cognates("Meer", "en")
    (['linear equation'], ['realismo'], [])
    """
    pieces = _pieces(german.lower())
    if not any(language in replacements for _, replacements in pieces):
        return []
    choices = (replacements.get(language, [piece]) for piece, replacements in pieces)
    return list(map("".join, islice(product(*choices), MOST_SPELLINGS)))


def has_cognates(german: str) -> bool:
    name = german.lower()
    may_have = not name.isalpha() or _has_ending(name)  # Most names are one word.
    return may_have and any(replacements for _, replacements in _pieces(name))
