"""The fast path for records in the DNB's regular form, when all that is wanted is an export.

One pattern takes from a link just what a mapping needs. At anything irregular it gives up, and
`meaning` reads the record. tests/test_fast_paths.py holds the two against each other.
"""

from __future__ import annotations

import re
from typing import NamedTuple
from unicodedata import normalize

from crosswalk.identifiers import gnd_number
from crosswalk.model import RELATIONS, UNSPECIFIED, Target
from crosswalk.records import marc, pica
from crosswalk.registry import Registry

_ANY = r"[^\x1f]+"
_LABEL = rf"\x1fa(?P<text>{_ANY}(?:\x1fx{_ANY})*)"
_MARC_IDS = r"(?:\x1f0\([A-Z][^\x1f/]*)*"

_HEADING = re.compile(rf" *\x1fa({_ANY})(?:\x1fg({_ANY}))?")
_PICA_NUMBER = re.compile(rf" ?\x1fagnd\x1f0({_ANY})")
_PICA_LINK = re.compile(
    rf" ?(?:\x1fL(?P<language>[a-z]+))?(?:\x1f9{_ANY})?{_LABEL}\x1fu(?P<uri>{_ANY})"
    rf"(?:\x1f[S025]{_ANY})*(?:\x1f4(?P<code>{_ANY}))?(?:\x1f[5v]{_ANY})*"
)
# The URI stands before the text in today's links, and after it in older ones.
_MARC_LINK = re.compile(
    rf"[ 0-9]*{_MARC_IDS}(?:\x1f0(?P<uri>http{_ANY}))?{_LABEL}"
    rf"(?(uri)|{_MARC_IDS}\x1f0(?P<old_uri>http{_ANY}))"
    rf"(?:\x1f4(?P<code>{_ANY})(?:\x1f4(?P<term>{_ANY}))?)?(?:\x1f[iw25]{_ANY})*"
    rf"(?:\x1f9L:(?P<language>[a-z]+))?(?:\x1f9v:{_ANY})*"
)
_PICA_RELATIONS = {None: UNSPECIFIED} | {code: code for code in RELATIONS}
_MARC_RELATIONS = _PICA_RELATIONS | marc.RELATIONS_BY_SPELLING
_ONE_LIVING_RECORD = (["\x1f0Ts"], ["\x1f0Tg"], ["nz", "001"], ["cz", "001"])
_OF_CONSEQUENCE = frozenset(pica.TAGS + marc.TAGS + ("LDR",)) - frozenset(
    ("003@", "003U", "004B", "008", "024", "035", "042", "075", "079")
)

# A link's relation, target, text and language.
Link = tuple[str, Target, str, str | None]


class Outline(NamedTuple):
    gnd: str
    heading: str
    links: list[Link]


def outline(dialect: str, fields: list[tuple[str, str]], registry: Registry) -> Outline | None:
    links = []
    numbers = marc.stated_numbers(fields) if dialect == "marc" else []
    number = numbers[0] if numbers else None
    heading, kinds = None, []
    for tag, content in fields:
        if tag not in _OF_CONSEQUENCE:
            continue
        if tag in ("041P", "065P", "750", "751"):
            if not (link := _link(dialect, content, registry)):
                return None
            links.append(link)
        elif tag in ("041A", "065A", "150", "151") and not heading:
            if not (match := _HEADING.fullmatch(content)):
                return None
            if not _is_tidy(match[1]) or (match[2] and not _is_tidy(match[2])):
                return None
            heading = f"{match[1]} ({match[2]})" if match[2] else match[1]
        elif tag == "007K" and not number and (match := _PICA_NUMBER.fullmatch(content)):
            number = match[1]
        elif tag == "002@":
            kinds.append(content.lstrip(" ")[:4])
        elif tag == "LDR":
            kinds.append(content[5:7])
        elif tag == "001":
            kinds.append(tag)
        else:
            return None
    if kinds in _ONE_LIVING_RECORD and heading and (gnd := gnd_number(number)):
        return Outline(gnd, normalize("NFC", heading), links)
    return None


def _link(dialect: str, content: str, registry: Registry) -> Link | None:
    if dialect == "pica":
        if not (match := _PICA_LINK.fullmatch(content)):
            return None
        language, text, uri, code = match.groups()
        relation = _PICA_RELATIONS.get(code)
    else:
        if not (match := _MARC_LINK.fullmatch(content)):
            return None
        uri, text, old_uri, code, term, language = match.groups()
        uri, relation = uri or old_uri, _MARC_RELATIONS.get(code)
        if (term and _MARC_RELATIONS.get(term) != relation) or (not code and "\x1fi" in content):
            return None
    parts = text.split("\x1fx")
    if relation and all(map(_is_tidy, parts)) and (target := registry.from_uri(uri)):
        return relation, target, normalize("NFC", "--".join(parts)), language
    return None


def _is_tidy(text: str) -> bool:
    """Words between single blanks, with no non-sorting mark."""
    is_spaced = text[0].isalnum() and text[-1] != " " and "  " not in text
    return is_spaced and text.isprintable() and "@" not in text and "<" not in text
