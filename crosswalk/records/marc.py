"""MARC 21, and Aleph's variety of it, recoded as the PICA+ that the GND is kept in."""

from __future__ import annotations

import re

from crosswalk.model import EXACT, INEXACT, OR, UNSPECIFIED, Subfields
from crosswalk.records.pica import HEADING_TAGS, LINK_TAGS, PicaRecord
from crosswalk.records.raw import MARK, DamagedRecordError, split_subfields

_HEADINGS = set(HEADING_TAGS.values())
_LINKS = set(LINK_TAGS.values())
_OTHER_TAGS = ("001", "008", "024", "035", "042", "075", "079", "245", "682", "880")
TAGS = (*_OTHER_TAGS, *sorted(_HEADINGS | _LINKS))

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
_RELATIONS_BY_NAME = {
    "exakte aequivalenz": EXACT,
    "inexakte aequivalenz": INEXACT,
    "aequivalenz": UNSPECIFIED,
    "oder-aequivalenz": OR,
}
# $6 names a script as in ISO 15924, or as MARC-8 does. Its "$1" is any East Asian script.
_SCRIPTS = {"(2": "Hebr", "(3": "Arab", "(4": "Arab", "(N": "Cyrl", "(Q": "Cyrl", "(S": "Grek"}
_LINKAGE = re.compile(r"\x1f6 *(\d{3})-\d+(?:/([A-Z][a-z]{3}|\(\w))?")
# None: recoded by what it holds (0, 1, 4, i, 9), or only MARC's own bookkeeping (w, 6, 8).
# In MARC, $v is a form subdivision and not a remark.
_CODES = dict.fromkeys("0149iw68") | {"v": "x"}
# PICA+ keeps life dates outside the name.
_PERSON_CODES = _CODES | {"b": "n", "c": "l", "d": None}
_ALEPH_NAME_CODES = "sgpke"
_ALEPH_TEXT = re.compile(rf" *\x1f[{_ALEPH_NAME_CODES}]")

_GND_IN_035 = re.compile(r"\x1fa *\(DE-588\) *([^\s\x1f]+)")
_GND_URI = re.compile(r"\x1f[a01] *(?:\(uri\))?https?://d-nb\.info/gnd/([^\s\x1f]+)")
_GND_IN_024 = re.compile(r"\x1fa *([^\s\x1f/]+)(?![^\s\x1f])")
_GND_AS_SOURCE = re.compile(r"\x1f2 *gnd\b")
_LEVEL = re.compile(r"\x1f(?:a\s*gnd|c\s*)(\w)\b")
_TYPE = re.compile(r"\x1fb\s*([^\Wc])\b")  # Concordance records are not given out in MARC.


def to_pica(fields: list[tuple[str, str]]) -> PicaRecord | None:
    """None for a record that is no authority record."""
    record = PicaRecord("marc", numbers=stated_numbers(fields))
    has_leader = False
    for tag, content in fields:
        if tag == "880":
            tag, content = _in_other_script(content)
        if tag in _LINKS:
            record.links.append((tag, recode(tag, content)))
        elif tag in _HEADINGS:
            if tag < "130" and "\x1ft" in content:  # PICA+ names a work without its creator.
                tag, content = "130", "\x1fa" + content.partition("\x1ft")[2]
            record.headings.append((tag, recode(tag, content)))
        elif tag in ("042", "075", "079"):
            _read_type_and_level(record, tag, content)
        elif tag == "LDR":
            if has_leader:
                raise DamagedRecordError("the leader occurs twice: two records have run together")
            has_leader = True
            if content[1:2] == "z":  # Displays leave out a record length that is blank.
                content = f"00000{content}"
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


def stated_numbers(fields: list[tuple[str, str]]) -> list[str]:
    """What is given as the GND number, 035 before 024. It is never in 001 or in a `$z`."""
    in_035, in_024 = [], []
    for tag, content in fields:
        if tag == "035":
            in_035 += _GND_IN_035.findall(content)
        elif tag == "024":
            in_024 += _GND_IN_024.findall(content) if _GND_AS_SOURCE.search(content) else []
            in_024 += _GND_URI.findall(content)
    return in_035 + in_024


def _in_other_script(content: str) -> tuple[str, str]:
    """An 880 as the link field that it stands for, with the script that its `$6` names."""
    linkage = _LINKAGE.search(content)
    if not linkage or linkage[1] not in _LINKS:
        return "880", content
    script = _SCRIPTS.get(linkage[2], linkage[2]) or ""
    if len(script) == 4 and script != "Latn" and f"{MARK}9U:" not in content:
        content += f"{MARK}9U:{script}"
    return linkage[1], content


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
    identifiers: set[tuple[str, str]] = set()
    relations = iter(_relations(subfields) if tag in _LINKS else ())
    for subfield in subfields:
        code, value = subfield
        if code not in codes:
            recoded.append(subfield)
        elif new_code := codes[code]:
            recoded.append((new_code, value))
        elif code in "01":
            parts = _identifier(value)
            recoded += [part for part in parts if part not in identifiers]
            identifiers.update(parts)
        elif code in "4i":
            recoded += [("4", relation) for relation in relations]
        elif code == "9" and value[1:2] == ":" and value[2:]:
            recoded.append((value[0], value[2:].lstrip()))
    return recoded


def _relations(subfields: Subfields) -> list[str]:
    """The DNB gives the relation as a symbol, as a term of its ontology, and in words in `$i`."""
    codes = [RELATIONS_BY_SPELLING.get(value, value) for code, value in subfields if code == "4"]
    codes = codes or [_named_relation(value) for code, value in subfields if code == "i"]
    if {EXACT, INEXACT, OR}.intersection(codes):  # The general code does not contradict these.
        codes = [code for code in codes if code != UNSPECIFIED]
    return list(dict.fromkeys(codes))


def _named_relation(words: str) -> str:
    name = words.lower().replace("ä", "ae").removeprefix("fremder thesaurus:").strip(" :")
    return _RELATIONS_BY_NAME.get(name, words)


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
