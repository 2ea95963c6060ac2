"""The fields of a PICA+ record that concern us, in the shape that all dialects are brought to."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from functools import cache, lru_cache

from crosswalk.model import NeededParts, Subfields, Tag
from crosswalk.records.raw import (
    DELETED,
    MARK,
    REDIRECTED,
    DamagedRecordError,
    from_dollars,
    split_subfields,
)

HEADING_TAGS = {
    "041A": Tag.SUBJECT_HEADING,
    "065A": Tag.PLACE_HEADING,
    "028A": Tag.PERSON_HEADING,
    "029A": Tag.BODY_HEADING,
    "030A": Tag.EVENT_HEADING,
    "022A": Tag.WORK_HEADING,
}
LINK_TAGS = {
    "041P": Tag.SUBJECT_LINK,
    "065P": Tag.PLACE_LINK,
    "028P": Tag.PERSON_LINK,
    "029P": Tag.BODY_LINK,
    "030P": Tag.EVENT_LINK,
    "022P": Tag.WORK_LINK,
}
_VARIANT_TAGS = ("041@", "065@")
_NOTE_TAGS = ("050H", "050D")
_RELATION_TAGS = ("041R", "065R")
# The change codes of 008@ that end a record. "g" is not among them: after that split it lives on.
_ENDINGS = dict.fromkeys(("u", "zu", "p"), REDIRECTED) | dict.fromkeys(("d", "zd", "s"), DELETED)
# How MARC and Aleph name a split with code "g" in 682, the field that otherwise redirects a record.
PARTIAL_SPLIT = re.compile(r"\x1fi[^\x1f]*?teil.?umlenkung", re.IGNORECASE)


@dataclass(slots=True)
class PicaRecord:
    """What the dialects have in common: fields with PICA+ codes."""

    dialect: str
    raw_fields: list[tuple[str, str]]
    is_authority: bool = False
    type: str | None = None
    level: str | None = None
    is_reference: bool = False
    entity_codes: tuple[str, ...] = ()
    change: str | None = None  # The code of 008@ for a redirect, a split or a deletion.
    ppn: str | None = None
    numbers: list[str] = field(default_factory=list)  # Each value given as the GND number.
    former_numbers: list[str] = field(default_factory=list)
    headings: list[tuple[Tag, Subfields]] = field(default_factory=list)
    links: list[tuple[Tag, Subfields]] = field(default_factory=list)
    variants: list[Subfields] = field(default_factory=list)
    relations: list[Subfields] = field(default_factory=list)  # To other GND records.
    categories: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    gnd_sides: list[Subfields] = field(default_factory=list)  # 039A of a concordance record.

    @property
    def ending(self) -> str | None:
        return _ENDINGS.get(self.change or "")


@cache
def tags_for(need: NeededParts) -> frozenset[str]:
    """The fields that `from_pica` must see."""
    tags = {"002@", "003U", "007K", "008@", "039A", "039I", *HEADING_TAGS, *LINK_TAGS}
    if need.fields:
        tags.update(("003@", "004B", "007N"))
    if need.revision:
        tags.add("001B")
    if need.variants:
        tags.update(_VARIANT_TAGS)
    if need.broader:
        tags.update(_RELATION_TAGS)
    if need.categories:
        tags.add("042A")
    if need.notes:
        tags.update(_NOTE_TAGS)
    return frozenset(tags)


def from_pica(fields: list[tuple[str, str]], need: NeededParts) -> PicaRecord | None:
    """The fields of a PICA+ record that concern us, or None if it is no authority record."""
    record, uri = PicaRecord("pica", fields), ""
    variants, relations = [], []
    for tag, content in fields:
        if tag in LINK_TAGS:
            record.links.append((LINK_TAGS[tag], _expanded(content)))
        elif tag in HEADING_TAGS:
            record.headings.append((HEADING_TAGS[tag], split_subfields(content)))
        elif tag == "002@":
            if record.is_authority:
                raise DamagedRecordError("the type occurs twice: two records have run together")
            kind = _first(content, "0") or ""
            if not kind.startswith("T"):
                return None
            record.is_authority, record.is_reference = True, kind[3:4] == "e"
            record.type, record.level = kind[1:2], kind[2:3] or None
        elif tag == "003U":
            uri = content
        elif tag == "007K":
            if _first(content, "a") in ("gnd", None) and (number := _first(content, "0")):
                if record.numbers and number not in record.numbers:
                    raise DamagedRecordError("there are two GND numbers: records have run together")
                record.numbers.append(number)
        elif tag in _VARIANT_TAGS:
            variants.append(content)
        elif tag in _RELATION_TAGS:
            relations.append(content)
        elif tag == "003@":
            record.ppn = _first(content, "0")
        elif tag == "004B":
            record.entity_codes = entity_codes(content)
        elif tag == "042A":
            record.categories += category_codes(content)
        elif tag in _NOTE_TAGS:
            record.notes += note_texts(content)
        elif tag == "007N":
            if _first(content, "a") == "gnd" and (number := _first(content, "0")):
                record.former_numbers.append(number)
        elif tag == "008@":
            record.change = _first(content, "a")
        elif tag == "039I" and not PARTIAL_SPLIT.search(content):
            record.change = record.change or "u"
        elif tag == "039A":
            record.gnd_sides.append(_expanded(content))
    if record.links or need.unlinked_terms:
        record.variants = list(map(split_subfields, variants))
        record.relations = list(map(_expanded, relations))
    if number := (_first(uri, "a") or "").partition("d-nb.info/gnd/")[2]:
        record.numbers.append(number)
    return record


@lru_cache(maxsize=256)
def entity_codes(content: str) -> tuple[str, ...]:
    return tuple(re.findall(r"(?:\x1f[abv]|;) *([a-z]{3})\b", content))


@lru_cache(maxsize=1024)
def category_codes(content: str) -> tuple[str, ...]:
    """The GND's subject categories in a field. Empty if `$2` names another classification."""
    if _first(content, "2") not in (None, "sswd"):
        return ()
    codes = (code.strip() for text in note_texts(content) for code in text.split(";"))
    return tuple(filter(None, codes))


def note_texts(content: str) -> tuple[str, ...]:
    return tuple(value for code, value in split_subfields(content) if code == "a")


def _first(content: str, code: str) -> str | None:
    return content.partition(MARK + code)[2].partition(MARK)[0].strip() or None


def _expanded(content: str) -> Subfields:
    """The subfields, with `$8` unpacked: in it, WinIBW shows the linked record as PICA3."""
    subfields = split_subfields(content)
    if "\x1f8" not in content:
        return subfields
    own = {code for code, _ in subfields}
    expanded: Subfields = []
    for code, value in subfields:
        if code != "8":
            expanded.append((code, value))
        elif "a" not in own:
            codes, _, text = from_dollars(value).rpartition("%%")
            expanded += [
                pair for pair in split_subfields(f"{codes}\x1fa{text}") if pair[0] not in own
            ]
    return expanded
