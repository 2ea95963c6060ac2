"""MARC 21, and Aleph's variety of it, recoded as the PICA+ that the GND is kept in."""

from __future__ import annotations

import re

from crosswalk.model import EXACT, INEXACT, OR, UNSPECIFIED, Subfields
from crosswalk.records.pica import HEADING_TAGS, LINK_TAGS, PicaRecord
from crosswalk.records.raw import MARK, DamagedRecordError, split_subfields

_HEADINGS = set(HEADING_TAGS.values())
_LINKS = set(LINK_TAGS.values())
TAGS = ("001", "008", "024", "035", "042", "075", "079", "245", "682", *sorted(_HEADINGS | _LINKS))

_TERMS = {
    EXACT: ("=EQ", "exactEquivalence"),
    INEXACT: ("~EQ", "inexactEquivalence"),
    UNSPECIFIED: ("EQ", "equivalence"),
    OR: ("EQ|", "cumulativeCompoundEquivalence"),
}
RELATIONS_BY_SPELLING = {
    spelling: relation
    for relation, (symbol, term) in _TERMS.items()
    for spelling in (
        symbol,
        f"https://d-nb.info/standards/elementset/gnd#{term}",
        f"http://d-nb.info/standards/elementset/gnd#{term}",
    )
}
# None: recoded by what it holds (0, 1, 4, 9), or only MARC's own bookkeeping (i, w, 6, 8).
# In MARC, $v is a form subdivision and not a remark.
_CODES = dict.fromkeys("0149iw68") | {"v": "x"}
# PICA+ keeps life dates outside the name.
_PERSON_CODES = _CODES | {"b": "n", "c": "l", "d": None}
_ALEPH_NAME_CODES = "sgpke"
_ALEPH_TEXT = re.compile(rf" *\x1f[{_ALEPH_NAME_CODES}]")

_GND_IN_035 = re.compile(r"\x1fa\s*\(DE-588\)\s*([^\s\x1f]+)")
_GND_IN_024 = re.compile(
    r"\x1f[a01]\s*(?:\(uri\))?https?://d-nb\.info/gnd/([^\s\x1f]+)"
    r"|\x1fa\s*([^\s\x1f/]+)(?=.*\x1f2\s*gnd\b)",
    re.DOTALL,
)
_LEVEL = re.compile(r"\x1f(?:a\s*gnd|c\s*)(\w)\b")
_TYPE = re.compile(r"\x1fb\s*([^\Wc])\b")  # Concordance records are not given out in MARC.


def to_pica(fields: list[tuple[str, str]]) -> PicaRecord | None:
    """None for a record that is no authority record."""
    record = PicaRecord("marc", gnd=stated_number(fields))
    for tag, content in fields:
        if tag in _LINKS:
            record.links.append((tag, recode(tag, content)))
        elif tag in _HEADINGS:
            if tag < "130" and "\x1ft" in content:  # PICA+ names a work without its creator.
                tag, content = "130", "\x1fa" + content.partition("\x1ft")[2]
            record.headings.append((tag, recode(tag, content)))
        elif tag in ("042", "075", "079"):
            _read_type_and_level(record, tag, content)
        elif tag == "LDR":
            if content[6:7].isalpha() and content[6] != "z":
                return None
            record.is_authority = content[6:7] == "z"
            record.change = {"d": "d", "s": "d", "x": "u"}.get(content[5:6], record.change)
        elif tag == "001":
            if record.ppn:
                raise DamagedRecordError("field 001 occurs twice: two records have run together")
            record.ppn = content.strip() or None
        elif tag == "008":
            record.is_reference = content[9:10] in ("b", "c")
        elif tag == "682":
            is_redirect = record.change != "d" or "Umlenkung" in content
            record.change = "u" if is_redirect and f"{MARK}0" in content else record.change or "d"
        elif tag == "245" and not record.is_authority:
            return None
    return record


def stated_number(fields: list[tuple[str, str]]) -> str | None:
    """The GND number. It is never in 001 or in a `$z`."""
    for wanted, pattern in (("035", _GND_IN_035), ("024", _GND_IN_024)):
        for tag, content in fields:
            if tag == wanted and (number := pattern.search(content)):
                return number[number.lastindex or 0]
    return None


def _read_type_and_level(record: PicaRecord, tag: str, content: str) -> None:
    is_current = tag == "075" and "gndgen" in content
    if (is_current or (tag == "079" and not record.type)) and (type := _TYPE.search(content)):
        record.type = type[1]
    record.is_character |= "slz" in content
    if tag != "075" and (level := _LEVEL.search(content)):
        record.level = level[1]


def is_aleph(content: str) -> bool:
    """Aleph has no `$a`: the text has a code for its kind of entity, and identifiers are `$F`."""
    return "\x1fF" in content or ("\x1fa" not in content and bool(_ALEPH_TEXT.match(content)))


def recode(tag: str, content: str) -> Subfields:
    """The subfields of a heading or link with their PICA+ codes."""
    subfields, codes = split_subfields(content), _PERSON_CODES if tag[1] == "0" else _CODES
    if is_aleph(content):
        subfields, codes = _from_aleph(subfields), codes | {"v": "v"}
    recoded: Subfields = []
    for subfield in subfields:
        code, value = subfield
        if code not in codes:
            recoded.append(subfield)
        elif new_code := codes[code]:
            recoded.append((new_code, value))
        elif code in "01":
            recoded += [part for part in _identifier(value) if part not in recoded]
        elif code == "4":
            # The DNB gives the relation twice, as a symbol and as a term of its ontology.
            if (relation := ("4", RELATIONS_BY_SPELLING.get(value, value))) not in recoded:
                recoded.append(relation)
        elif code == "9" and value[1:2] == ":" and value[2:]:
            recoded.append((value[0], value[2:].lstrip()))
    return recoded


def _identifier(value: str) -> Subfields:
    if value[0] != "(":
        return [("u" if "://" in value or value.startswith("www.") else "0", value)]
    agency, _, rest = value[1:].partition(")")
    if not (rest := rest.strip()):
        return [("S", agency)] if agency else []
    if agency == "DE-101":
        return [("9", rest)]
    if agency == "uri":
        return [("u", rest.removeprefix("<").removesuffix(">"))]
    return [("S", agency), ("u" if "://" in rest else "0", rest)]


def _from_aleph(subfields: Subfields) -> Subfields:
    renamed: Subfields = []
    has_text = any(code == "a" for code, _ in subfields)
    for code, value in subfields:
        if code in _ALEPH_NAME_CODES and not has_text:
            code, has_text = "a", True
        elif code == "F":
            code = "S" if re.fullmatch(r"[A-Z]{2}-[\w/:-]+", value) else "0"
        renamed.append(("g" if code == "h" else code, value))
    return renamed
