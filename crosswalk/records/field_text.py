"""The subfields of a heading, link or name as one line of text."""

from __future__ import annotations

import re

from crosswalk.model import CONCEPT_HEADINGS, CONCEPT_LINKS, SISTER_LINKS, Subfields, Tag

# MARC brackets what does not sort. PICA also puts "@" before the first word that does.
_BRACKETS = r"\x98|<<(?=[^<>]*>>)"
NONSORT_MARKS = {
    "marc": re.compile(_BRACKETS),
    "pica": re.compile(rf"{_BRACKETS}|(?<!\w)@(?=\S)"),
}
_BRACKETED = re.compile(r"<<([^<>]*)>>")

_OF_CONCEPTS = CONCEPT_HEADINGS | CONCEPT_LINKS
_OF_PERSONS = (Tag.PERSON_HEADING, Tag.PERSON_LINK)
_SUBDIVISIONS = frozenset("xyz")
_MORE_THAN_A = frozenset("gxyz")
# What goes before each further part of the name of a body, an event or a work.
_SISTER_PARTS = dict.fromkeys("btp", ". ") | dict.fromkeys("acdflmnors", ", ")


def field_text(tag: Tag, subfields: Subfields, by_code: dict[str, str], dialect: str) -> str:
    """A field's text: qualifiers in parentheses, subdivisions after " / " or, in links, "--".

    `by_code` has the first value of each subfield code.
    """
    if tag in _OF_CONCEPTS and _MORE_THAN_A.isdisjoint(by_code):
        text = by_code.get("a", "")
    else:
        text = _compose(tag, subfields, by_code)
    if "@" in text or "<<" in text or "\x98" in text or "\x9c" in text:
        text = NONSORT_MARKS[dialect].sub("", _BRACKETED.sub(r"\1", text))
        return text.replace("\x9c", "").strip()
    return text


def as_shown(subfields: Subfields) -> Subfields:
    """The subfields of a GND name as the GND shows them: `$z` in parentheses, like a qualifier."""
    return [("g", value) if code == "z" else (code, value) for code, value in subfields]


def _compose(tag: Tag, subfields: Subfields, by_code: dict[str, str]) -> str:
    is_person, is_sister = tag in _OF_PERSONS, tag not in _OF_CONCEPTS
    text = _personal_name(by_code) if is_person else ""
    for code, value in subfields:
        if code == "g":
            text += f" ({value})"
        elif code in _SUBDIVISIONS:
            text += ("--" if tag in CONCEPT_LINKS or tag in SISTER_LINKS else " / ") + value
        elif code in ("a", "t") and not text:
            text = value
        elif is_sister and code in _SISTER_PARTS and (code == "t" or not is_person):
            text += _SISTER_PARTS[code] + value
    return text if any(code in by_code for code in "aPt") else ""


def _personal_name(parts: dict[str, str]) -> str:
    name = ", ".join(parts[code] for code in "Pad" if code in parts)
    name = " ".join([name, *(parts[code] for code in "cn" if code in parts)])
    return f"{name}, {parts['l']}" if "l" in parts else name
