"""MARC 21, and Aleph's variety of it, recoded as the PICA+ that the GND is kept in."""

from __future__ import annotations

import re

from crosswalk.model import EXACT, INEXACT, OR, UNSPECIFIED, Subfields
from crosswalk.records.meaning import HEADING_TAGS, LINK_TAGS, PicaRecord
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
_RELATIONS = {
    spelling: relation
    for relation, (symbol, term) in _TERMS.items()
    for spelling in (
        symbol,
        f"https://d-nb.info/standards/elementset/gnd#{term}",
        f"http://d-nb.info/standards/elementset/gnd#{term}",
    )
}
_PERSON_CODES = {"b": "n", "c": "l"}
_ALEPH_NAME_CODES = "sgpke"

_GND_IN_035 = re.compile(r"\x1fa\s*\(DE-588\)\s*([^\s\x1f]+)")
_GND_IN_024 = re.compile(
    r"\x1f[a01]\s*(?:\(uri\))?https?://d-nb\.info/gnd/([^\s\x1f]+)"
    r"|\x1fa\s*([^\s\x1f/]+)(?=.*\x1f2\s*gnd\b)",
    re.DOTALL,
)
_LEVEL = re.compile(r"\x1f(?:a\s*gnd|c\s*)(\w)\b")
_TYPE = re.compile(r"\x1fb\s*(\w)\b")
_ISIL = re.compile(r"[A-Z]{2}-[\w/:-]+")


def to_pica(fields: list[tuple[str, str]]) -> PicaRecord | None:
    """None for a record that is no authority record."""
    record = PicaRecord("marc")
    number_in_024 = None
    for tag, content in fields:
        if tag in _LINKS:
            record.links.append((tag, recode(tag, split_subfields(content), is_aleph(content))))
        elif tag in _HEADINGS:
            record.headings.append(_heading(tag, content))
        elif tag == "035":
            if number := _GND_IN_035.search(content):
                record.gnd = record.gnd or number[1]
        elif tag == "024":
            if number := _GND_IN_024.search(content):
                number_in_024 = number_in_024 or number[1] or number[2]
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
        elif tag in ("042", "075", "079"):
            _read_type_and_level(record, tag, content)
    record.gnd = record.gnd or number_in_024
    return record


def _read_type_and_level(record: PicaRecord, tag: str, content: str) -> None:
    is_current = tag == "075" and "gndgen" in content
    if (is_current or (tag == "079" and not record.type)) and (type := _TYPE.search(content)):
        record.type = type[1]
    record.is_character |= "slz" in content
    if tag != "075" and (level := _LEVEL.search(content)):
        record.level = level[1]


def _heading(tag: str, content: str) -> tuple[str, Subfields]:
    if tag < "130" and f"{MARK}t" in content:  # PICA+ names a work without its creator.
        tag, content = "130", f"{MARK}a{content.partition(f'{MARK}t')[2]}"
    return tag, recode(tag, split_subfields(content), is_aleph(content))


def is_aleph(content: str) -> bool:
    """Aleph has no `$a`: the text has a code for its kind of entity, and identifiers are `$F`."""
    if f"{MARK}F" in content:
        return True
    if f"{MARK}a" in content:
        return False
    before, _, rest = content.partition(MARK)
    return not before.strip() and rest[:1] != "" and rest[0] in _ALEPH_NAME_CODES


def recode(tag: str, subfields: Subfields, is_aleph: bool) -> Subfields:
    """The subfields of a heading or link with their PICA+ codes."""
    if is_aleph:
        subfields = _from_aleph(subfields)
    is_person = tag[1] == "0"
    recoded: Subfields = []
    for code, value in subfields:
        if code in "01":
            recoded += _identifier(value)
        elif code == "4":
            # The DNB gives the relation twice, as a symbol and as a term of its ontology.
            if (relation := ("4", _RELATIONS.get(value, value))) not in recoded:
                recoded.append(relation)
        elif code == "9":
            if value[1:2] == ":" and value[2:]:
                recoded.append((value[0], value[2:].lstrip()))
        elif code == "v" and not is_aleph:  # In MARC a form subdivision, not a remark.
            recoded.append(("x", value))
        elif is_person and code in "bcd":
            if code != "d":  # PICA+ keeps life dates outside the name.
                recoded.append((_PERSON_CODES[code], value))
        elif code not in "iw68":  # The relation in words, and MARC's own bookkeeping.
            recoded.append((code, value))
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
            code = "S" if _ISIL.fullmatch(value) else "0"
        renamed.append(("g" if code == "h" else code, value))
    return renamed
