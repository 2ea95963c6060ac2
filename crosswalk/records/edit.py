"""Changing single subfields, and writing a field as PICA3."""

from __future__ import annotations

import re
from typing import NamedTuple

from crosswalk.model import EXPANSION_CODES, Subfields, Tag
from crosswalk.records.field_text import field_text
from crosswalk.text.normalising import unify

TEXT = "a"  # In an edit, the code for the whole text: $a with its qualifiers and subdivisions.

_TEXT_CODES = "agxyz"
_SUBDIVISION_CODES = "xyz"
_ORDER = {
    code: rank
    for rank, codes in enumerate(["T", "U", "L", "9", _TEXT_CODES, *"uS024C5v"])
    for code in codes
}
# MARC brackets the words that do not sort. PICA3 puts "@" before the first one that does.
_BRACKETED = re.compile(r"(?:\x98|<<)([^\x98\x9c<>]*)(?:\x9c|>>)( ?)(?=\S)")


class Edit(NamedTuple):
    """A change that sets a subfield or, with no value, removes it."""

    code: str
    value: str | None
    old: str | None = None  # For $u, which repeats: the one to change. Without it, one is added.


Edits = tuple[Edit, ...]


def edited(subfields: Subfields, edits: Edits, dialect: str) -> Subfields:
    """The subfields after the edits. All others keep their value and, in PICA, their place."""
    if dialect == "marc":
        subfields = sorted(subfields, key=_rank)
    for code, value, old in edits:
        if code == TEXT and value:
            is_replaced = [key in _TEXT_CODES for key, _ in subfields]
            new = _text([pair for pair in subfields if pair[0] in _TEXT_CODES], value, dialect)
        else:
            is_replaced = [key == code and (key != "u" or was == old) for key, was in subfields]
            new = [(code, value)] if value else []
        kept = [pair for pair, goes in zip(subfields, is_replaced, strict=True) if not goes]
        if code == "u" and (code, value) in kept:
            new = []
        place = is_replaced.index(True) if any(is_replaced) else _place_for(code, kept)
        subfields = [*kept[:place], *new, *kept[place:]]
    return subfields


def _rank(subfield: tuple[str, str]) -> int:
    code, _ = subfield
    return _ORDER.get(code, len(_ORDER))


def _place_for(code: str, subfields: Subfields) -> int:
    earlier = (i for i, pair in enumerate(subfields, 1) if _rank(pair) < _ORDER[code])
    return max(earlier, default=0)


def _text(old: Subfields, label: str, dialect: str) -> Subfields:
    """A label in subfields, divided as the old text was. Parts that are right already stay."""
    parts = _divisions(old)
    pieces = [piece.strip() for piece in " ".join(label.split()).split("--")]
    if len(parts) == 1 and "--" in (whole := " ".join(value for _, value in old)):
        pieces = [(" -- " if " -- " in whole else "--").join(pieces)]
    new: Subfields = []
    for index, piece in enumerate(pieces):
        part = parts[index] if index < len(parts) else [("x" if index else "a", "")]
        (code, first), *qualifiers = part
        as_text = [("a", first), *qualifiers]
        if unify(field_text(Tag.SUBJECT_LINK, as_text, dict(as_text), dialect)) == unify(piece):
            new += part
        elif qualifiers and piece.endswith(")") and " (" in piece:
            name, _, qualifier = piece.removesuffix(")").rpartition(" (")
            new += [(code if index else "a", name), ("g", qualifier)]
        else:
            new.append((code if index else "a", piece))
    return new


def _divisions(text: Subfields) -> list[Subfields]:
    """$a and each subdivision, with the qualifiers that follow it."""
    parts: list[Subfields] = []
    for code, value in text:
        if code in _SUBDIVISION_CODES or not parts:
            parts.append([])
        parts[-1].append((code, value))
    return parts


def as_pica3(tag: Tag, subfields: Subfields) -> str:
    codes = dict(subfields)
    if "U" in codes and "T" not in codes:  # MARC does not carry $T.
        subfields = [("T", "01"), *subfields]
    preamble = number = text = ""
    for code, value in subfields:
        value = _BRACKETED.sub(r"\1\2@", value).replace("$", "$$")
        if code in "TUL":
            preamble += f"${code}{value}"
        elif code == "9":
            number += f"!{value}!"
        elif code == "a" and not text:
            text = value
        elif code not in EXPANSION_CODES:
            text += f"${code}{value}"
    return f"{tag} {preamble}{'%%' if preamble else ''}{number}{text}"
