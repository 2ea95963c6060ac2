"""MARC 21, and Aleph's variety of it, recoded as the PICA+ that the GND is kept in."""

from __future__ import annotations

import re
from functools import cache, lru_cache

from crosswalk.model import (
    AND,
    BROADER,
    EXACT,
    IN_880,
    INEXACT,
    NARROWER,
    OR,
    RELATED,
    UNSPECIFIED,
    NeededParts,
    Subfields,
    Tag,
)
from crosswalk.records.pica import (
    HEADING_TAGS,
    LINK_TAGS,
    PARTIAL_SPLIT,
    PicaRecord,
    category_codes,
    entity_codes,
    note_texts,
)
from crosswalk.records.raw import MARK, DamagedRecordError, split_subfields
from crosswalk.vocabularies.identifiers import gnd_number

_HEADINGS = {tag.value: tag for tag in HEADING_TAGS.values()}
_LINKS = {tag.value: tag for tag in LINK_TAGS.values()}
_OF_PERSONS = ("100", "700")
_VARIANTS = ("450", "451")
_RELATED = ("550", "551")
_NOTES = ("677", "679", "680")
_KIND_TAGS = frozenset(("042", "075", "079"))  # A record's type and level.
_TERM_TAGS = frozenset((*_VARIANTS, *_RELATED))
# The record status of the leader, as a change code of PICA+.
_CHANGES = {"d": "d", "s": "d", "x": "u"}

_TERMS = {
    EXACT: ("=EQ", "exactEquivalence"),
    INEXACT: ("~EQ", "inexactEquivalence"),
    UNSPECIFIED: ("EQ", "equivalence"),
    OR: ("EQ|", "cumulativeCompoundEquivalence"),
    AND: ("EQ+", "intersectingCompoundEquivalence"),
    BROADER: ("BM", "broaderMapping"),
    NARROWER: ("NM", "narrowerMapping"),
    RELATED: ("RM", "relatedMapping"),
}
_RELATIONS_BY_SPELLING = {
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
# MARC's codes that differ in PICA+; None drops the subfield. $w, $6 and $8 are MARC's own
# bookkeeping. Its $v is a form subdivision, where that of PICA+ is a remark.
_CODES = dict.fromkeys("w68") | {"v": "x"}
# PICA+ keeps life dates outside the name.
_PERSON_CODES = _CODES | {"b": "n", "c": "l", "d": "E"}
_ALEPH_NAME_CODES = "sgpke"
_ALEPH_TEXT = re.compile(rf" *\x1f[{_ALEPH_NAME_CODES}]")

_GND_IN_035 = re.compile(r"\x1fa *\(DE-588\) *([^\s\x1f]+)")
_FORMER_NUMBER = re.compile(r"\x1fz *\(DE-588\) *([^\s\x1f]+)")
_GND_URI = re.compile(r"\x1f[a01] *(?:\(uri\))?https?://d-nb\.info/gnd/([^\s\x1f]+)")
_GND_IN_024 = re.compile(r"\x1fa *([^\s\x1f/]+)(?![^\s\x1f])")
_GND_AS_SOURCE = re.compile(r"\x1f2 *gnd\b")
_NOT_OF_THE_TERM = re.compile(r"\x1f(?:[01iw]|4https?:)[^\x1f]*")
_LEVEL = re.compile(r"\x1f(?:a\s*gnd|c\s*)(\w)\b")
_TYPE = re.compile(r"\x1fb\s*([^\Wc])\b")  # Concordance records are not given out in MARC.


@cache
def tags_for(need: NeededParts) -> frozenset[str]:
    """The fields that `to_pica` must see."""
    tags = {"LDR", "001", "024", "035", "075", "079", "245", "682", "880", *_HEADINGS, *_LINKS}
    if need.fields:
        tags.update(("008", "042"))
    if need.revision:
        tags.update(("003", "005"))
    if need.variants:
        tags.update(_VARIANTS)
    if need.broader:
        tags.update(_RELATED)
    if need.categories:
        tags.add("065")
    if need.notes:
        tags.update(_NOTES)
    return frozenset(tags)


def to_pica(fields: list[tuple[str, str]], need: NeededParts) -> PicaRecord | None:
    """A MARC record with PICA+ codes, or None if it is no authority record."""
    record, has_leader = PicaRecord("marc", fields), False
    kinds, terms = [], []
    for tag, content in fields:
        if tag == "880":
            tag, content = _in_other_script(content)
        if tag in _TERM_TAGS:
            terms.append((tag, content))
        elif tag in _KIND_TAGS:
            kinds.append((tag, content))
        elif tag == "035":
            if "(DE-588)" in content:
                record.numbers += _GND_IN_035.findall(content)
                if need.fields and "\x1fz" in content:
                    record.former_numbers += _FORMER_NUMBER.findall(content)
        elif tag in _LINKS:
            record.links.append((_LINKS[tag], recode(tag, content)))
        elif tag in _HEADINGS:
            record.headings.append(_heading(tag, content))
        elif tag == "LDR":
            if has_leader:
                raise DamagedRecordError("the leader occurs twice: two records have run together")
            has_leader = True
            status, kind = _status_and_kind(content)
            if kind.isalpha() and kind != "z":
                return None
            record.is_authority, record.change = kind == "z", _CHANGES.get(status, record.change)
        elif tag == "001":
            if record.ppn:
                raise DamagedRecordError("field 001 occurs twice: two records have run together")
            record.ppn = content.strip() or None
        elif tag == "008":
            record.is_reference = content[9:10] in ("b", "c")
        elif tag == "065":
            record.categories += category_codes(content)
        elif tag in _NOTES:
            record.notes += note_texts(content.replace(f"{MARK}i", f"{MARK}a"))
        elif tag == "682" and not PARTIAL_SPLIT.search(content):
            is_redirect = record.change != "d" or "Umlenkung" in content
            has_goal = f"{MARK}0" in content and "ohne-Umlenkung" not in content
            record.change = "u" if is_redirect and has_goal else record.change or "d"
        elif tag == "245" and not record.is_authority:
            return None
    has_number = any(map(gnd_number, record.numbers))
    if not has_number:
        record.numbers += [n for tag, text in fields if tag == "024" for n in _numbers_in_024(text)]
    if need.fields or not has_number:  # Without a number, the type is part of the minted IRI.
        record.type, record.level, record.entity_codes = _type_and_level(*kinds)
    for tag, content in terms if record.links or need.unlinked_terms else ():
        if tag in _VARIANTS:
            record.variants.append(recode(tag, content))
        else:  # Only a thesaurus needs more than its text and code, which are little of it.
            wanted = content if need.thesaurus else _NOT_OF_THE_TERM.sub("", content)
            record.relations.append(recode(tag, wanted))
    return record


def _status_and_kind(leader: str) -> tuple[str, str]:
    start = 0 if leader[1:2] == "z" else 5  # Displays leave out a record length that is blank.
    return leader[start : start + 1], leader[start + 1 : start + 2]


def _heading(tag: str, content: str) -> tuple[Tag, Subfields]:
    if tag in ("100", "110", "111") and "\x1ft" in content:  # PICA+ names a work by its title.
        tag, content = "130", "\x1fa" + content.partition("\x1ft")[2]
    return _HEADINGS[tag], recode(tag, content)


def _numbers_in_024(content: str) -> list[str]:
    bare = _GND_IN_024.findall(content) if _GND_AS_SOURCE.search(content) else []
    return [*bare, *_GND_URI.findall(content)]


def _in_other_script(content: str) -> tuple[str, str]:
    """An 880 as the link field that it stands for, with the script that its `$6` names."""
    linkage = _LINKAGE.search(content)
    if not linkage or linkage[1] not in _LINKS:
        return "880", content
    script = _SCRIPTS.get(linkage[2], linkage[2]) or ""
    if len(script) == 4 and script != "Latn" and f"{MARK}9U:" not in content:
        content += f"{MARK}9U:{script}"
    return linkage[1], f"{content}{MARK}9{':'.join(IN_880)}"


@lru_cache(maxsize=1024)
def _type_and_level(*fields: tuple[str, str]) -> tuple[str | None, str | None, tuple[str, ...]]:
    """A record's type, level and entity codes, from 042, 075 and 079."""
    type = level = None
    for tag, content in fields:
        is_current = tag == "075" and "gndgen" in content
        if (is_current or (tag == "079" and not type)) and (found := _TYPE.search(content)):
            type = found[1]
        if tag != "075" and (found := _LEVEL.search(content)):
            level = found[1]
    return type, level, entity_codes("".join(content for tag, content in fields if tag != "042"))


def is_aleph(content: str) -> bool:
    """Whether a field has Aleph's codes: one for the entity in place of `$a`, or `$F`."""
    return "\x1fF" in content or ("\x1fa" not in content and bool(_ALEPH_TEXT.match(content)))


def recode(tag: str, content: str) -> Subfields:
    """The subfields of a heading or link with their PICA+ codes."""
    subfields, codes = split_subfields(content), _PERSON_CODES if tag in _OF_PERSONS else _CODES
    if len(subfields) == 1 and subfields[0][0] == "a":  # As most headings and variants are.
        return subfields
    if is_aleph(content):
        subfields, codes = _from_aleph(subfields), codes | {"v": "v"}
    recoded: Subfields = []
    relations, words = [], []
    for code, value in subfields:
        if code in "01":
            recoded += _identifier(value)
        elif code == "4":
            relations.append(value)
        elif code == "i":
            words.append(value)
        elif code == "9":  # What MARC has no code for: "$9L:fre" is "$Lfre" in PICA+.
            if value[1:2] == ":" and value[2:]:
                recoded.append((value[0], value[2:].lstrip()))
        elif new_code := codes.get(code, code):
            recoded.append((new_code, value))
    if relations:
        recoded += _relations(*relations)
    elif tag in _LINKS:
        recoded += _relations(*map(_named_relation, words))
    return recoded if len(set(recoded)) == len(recoded) else _each_identifier_once(recoded)


def _each_identifier_once(subfields: Subfields) -> Subfields:
    """Drop repeats: MARC names the agency in each `$0`, and may have a URI in `$0` and `$1`."""
    seen, kept = set(), []
    for code, value in subfields:
        if code not in "9S0u" or (code, value) not in seen:
            kept.append((code, value))
        seen.add((code, value))
    return kept


@lru_cache(maxsize=256)
def _relations(*spellings: str) -> tuple[tuple[str, str], ...]:
    """The `$4` of each relation, once. The DNB gives it both as a symbol and as a term."""
    codes = dict.fromkeys(_RELATIONS_BY_SPELLING.get(each, each) for each in spellings)
    if not codes.keys().isdisjoint((EXACT, INEXACT, OR, AND)):  # The general code gives way.
        codes.pop(UNSPECIFIED, None)
    return tuple(("4", code) for code in codes)


def _named_relation(words: str) -> str:
    name = words.lower().replace("ä", "ae").removeprefix("fremder thesaurus:").strip(" :")
    return _RELATIONS_BY_NAME.get(name, words)


def _identifier(value: str) -> Subfields:
    """A `$0` or `$1`, such as "(DLC)sh85000001", as agency, ID, URI or concordance record."""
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
