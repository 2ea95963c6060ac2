"""The one place that gives PICA+ subfields their meaning."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from crosswalk.model import (
    CONCORDANCE,
    PLACE,
    SISTER_LINKS,
    SUBJECT,
    UNSPECIFIED,
    Field,
    Link,
    Location,
    NeededParts,
    Record,
    Subfields,
    Tag,
    Term,
    relation_codes,
)
from crosswalk.records.field_text import as_shown, field_text
from crosswalk.records.marc import to_pica
from crosswalk.records.pica import PicaRecord, from_pica
from crosswalk.records.raw import LinkedConcept, RawRecord
from crosswalk.text.languages import is_non_latin, name_tag
from crosswalk.vocabularies.identifiers import gnd_number
from crosswalk.vocabularies.registry import Registry

# The last two digits of a heading's or link's tag tell the type of its record.
_TYPES = {"50": SUBJECT, "51": PLACE, "00": "p", "10": "b", "11": "f", "30": "u"}
_GND_AGENCY = "DE-588"
_BROADER_CODES = {("4", code) for code in ("obal", "obge", "obin", "obpa")}
_RELATED_CODES = {("4", "vbal"), ("4", "rela")}

Parsed = PicaRecord | LinkedConcept | None  # None if it is no authority record.


class Interpreted(NamedTuple):
    """A record, unless it is left out."""

    record: Record | None
    left_out: list[str]  # The reason for the record, or for each field, that is left out.


@dataclass(frozen=True)
class Interpreter:
    """Makes records of the model. `vocabularies`, if there are any, are the only ones wanted."""

    registry: Registry
    all_types: bool = False
    vocabularies: frozenset[str] = frozenset()
    base: str = ""  # Under which exports mint IRIs, to know those again.

    def interpret(
        self, pica: PicaRecord | None, need: NeededParts, location: Location
    ) -> Interpreted:
        if not pica or not (pica.is_authority or pica.headings or pica.links):
            return Interpreted(None, ["other_records"])
        if pica.change and pica.ending:
            return Interpreted(None, [pica.ending])
        type, dialect = record_type(pica), pica.dialect
        texts = [_text(tag, subfields, dialect) for tag, subfields in pica.headings]
        if type == CONCORDANCE:
            gnd, named, compound = _gnd_side(pica.gnd_sides)
            heading = _text(*named[0], "pica") if named else ""
        else:
            gnd, compound = next(filter(None, map(gnd_number, pica.numbers)), None), []
            named, heading = pica.headings, texts[0] if texts else ""
        links, names, local_fields, other_links, left_out = self._sort_fields(pica, type, need)
        record = Record(type, gnd, heading or None, links, names, compound)
        if " / " in heading and (shown := _shown(named[0][1], dialect, named[0][0])) != heading:
            record.heading, record.slashed_heading = shown, heading
        if len(texts) > 1 or pica.gnd_sides:
            own = {text for text in texts if text} if type != CONCORDANCE else ()
            record.has_two_headings = len(own) + bool(pica.gnd_sides) > 1
        if need.fields:
            record.location, record.raw = location, (dialect, pica.raw_fields)
            record.dialect, record.ppn, record.level = dialect, pica.ppn, pica.level
            record.is_reference, record.entity_codes = pica.is_reference, pica.entity_codes
            record.headings = tuple([Field(*x, texts[i]) for i, x in enumerate(pica.headings)])
            record.local_fields, record.other_links = tuple(local_fields), tuple(other_links)
            if not gnd and pica.numbers:
                record.malformed_number = pica.numbers[0]
            if pica.former_numbers:
                record.former_numbers = tuple(filter(None, map(gnd_number, pica.former_numbers)))
        record.categories, record.notes = pica.categories, pica.notes
        if pica.variants:
            record.variants = _variants(pica)
        if pica.relations:
            record.broader = _terms(pica, _BROADER_CODES)
        if need.thesaurus:
            record.variant_languages = _variant_languages(pica)
            record.related = _terms(pica, _RELATED_CODES)
        return Interpreted(record, left_out)

    def _sort_fields(
        self, pica: PicaRecord, type: str, need: NeededParts
    ) -> tuple[list[Link], list[Field], list[Field], list[Link], list[str]]:
        """Sorts the 7XX into links, names and local fields, and says why any are left out."""
        links, names, local_fields, other_links, left_out = [], [], [], [], []
        for tag, subfields in pica.links:
            if tag in SISTER_LINKS and not self.all_types:
                left_out.append("sister_fields")
                continue
            link = self._link(tag, subfields, pica.dialect, type, need)
            unidentified = link.field if link.field and not _has_identifier(link.field) else None
            if unidentified and unidentified.source and not self.registry.get(unidentified.source):
                left_out.append("local_fields")
                if not self.vocabularies:
                    local_fields.append(unidentified)
            elif self.vocabularies and link.vocabulary not in self.vocabularies:
                left_out.append("other_vocabularies")
                other_links.append(link)
            elif unidentified and _is_name(unidentified):
                names.append(unidentified)
            else:
                links.append(link)
        return links, names, local_fields, other_links, left_out

    def _link(
        self, tag: Tag, subfields: Subfields, dialect: str, type: str, need: NeededParts
    ) -> Link:
        """A field read as a link. It keeps the field if that is needed, or if it has no target."""
        first = dict(subfields[::-1])
        uris: tuple[str, ...] = (first["u"],) if "u" in first else ()
        relation: str | None = first["4"].lower() if "4" in first else UNSPECIFIED
        if relation not in relation_codes(type, dialect, first.get("9")):
            relation = None
        if len(first) < len(subfields):  # Some code is repeated.
            uris = tuple(value for code, value in subfields if code == "u")
            if len({value for code, value in subfields if code == "4"}) > 1:
                relation = None
        source, label = first.get("2"), field_text(tag, subfields, first, dialect)
        target = self.registry.identify(uris, first.get("0"), source, first.get("S"))
        if not target and len(uris) == 1 and (number := self.registry.record_number_in(uris[0])):
            first, uris = {"0": number} | {k: v for k, v in first.items() if k != "u"}, ()
        vocabulary = (target and target.vocabulary) or (source and source.lower())
        field = None
        if need.fields or not target:
            field = _field(tag, subfields, first, label, uris)
        return Link(target, relation, label, first.get("L"), vocabulary, field, "4" in first)


def as_pica(raw: RawRecord | LinkedConcept, need: NeededParts) -> Parsed:
    if isinstance(raw, LinkedConcept):
        return raw
    dialect, fields = raw
    return to_pica(fields, need) if dialect == "marc" else from_pica(fields, need)


def _field(
    tag: Tag, subfields: Subfields, first: dict[str, str], text: str, uris: tuple[str, ...]
) -> Field:
    return Field(
        tag=tag,
        subfields=subfields,
        text=text,
        language=first.get("L"),
        script=first.get("U"),
        concordance_record=first.get("9"),
        uri=first.get("u"),
        agency=first.get("S"),
        identifier=first.get("0"),
        source=first.get("2"),
        code=first.get("4"),
        institution=first.get("5"),
        uris=uris,
    )


def _has_identifier(field: Field) -> bool:
    return bool(field.uri or field.identifier)


def _is_name(field: Field) -> bool:
    """Whether a field with no identifier is a name in another script, and not a faulty link."""
    if field.tag is Tag.SUBJECT_LINK or field.source or field.concordance_record:
        return False
    return bool(field.script) or is_non_latin(field.text)


def _text(tag: Tag, subfields: Subfields, dialect: str) -> str:
    return field_text(tag, subfields, dict(subfields[::-1]), dialect)


def _shown(subfields: Subfields, dialect: str, tag: Tag = Tag.SUBJECT_HEADING) -> str:
    """A heading, variant or related term as the GND shows it."""
    text = _text(tag, subfields, dialect)
    return _text(tag, as_shown(subfields), dialect) if " / " in text else text


def record_type(pica: PicaRecord) -> str:
    """The type that a record states, or else the one that its fields imply."""
    if pica.type:
        return pica.type
    if pica.gnd_sides:
        return CONCORDANCE
    for tag, _ in pica.headings or pica.links:
        return _TYPES[tag[1:]]
    return "?"


def _gnd_side(sides: list[Subfields]) -> tuple[str | None, list[tuple[Tag, Subfields]], list[str]]:
    """A concordance record's number and heading or, if it has several 039A, their numbers."""
    firsts = [dict(reversed(subfields)) for subfields in sides]
    numbers = [gnd_number(first.get("0") or first.get("5")) for first in firsts]
    if len(sides) != 1:
        return None, [], [number or "?" for number in numbers]
    # Only for subjects and places does the expansion have the form of the heading itself.
    is_plain = firsts[0].get("7", "Ts").startswith(("Ts", "Tg"))
    return numbers[0], [(Tag.SUBJECT_HEADING, sides[0])] if is_plain else [], []


def _variants(pica: PicaRecord) -> tuple[str, ...]:
    return tuple([text for each in pica.variants if (text := _shown(each, pica.dialect))])


def _variant_languages(pica: PicaRecord) -> tuple[tuple[str, str], ...]:
    coded = ((each, dict(each)) for each in pica.variants)
    return tuple(
        (_shown(each, pica.dialect), name_tag(codes.get("L"), codes.get("U")))
        for each, codes in coded
        if "L" in codes or "U" in codes
    )


def _terms(pica: PicaRecord, codes: set[tuple[str, str]]) -> tuple[Term, ...]:
    return tuple(
        Term(_linked_number(subfields), _shown(subfields, pica.dialect))
        for subfields in pica.relations
        if not codes.isdisjoint(subfields)
    )


def _linked_number(subfields: Subfields) -> str | None:
    """The GND number that a relation names. MARC also has lookalikes from other catalogues."""
    agency = _GND_AGENCY
    for code, value in subfields:
        if code == "S":
            agency = value
        elif code == "u" and "d-nb.info/gnd/" in value:
            return gnd_number(value.rpartition("/")[2])
        elif code == "0" and agency == _GND_AGENCY:
            return gnd_number(value.removeprefix("gnd/"))
    return None
