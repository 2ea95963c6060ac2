"""The one place that gives PICA+ subfields their meaning."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

from crosswalk.identifiers import gnd_number
from crosswalk.languages import is_non_latin
from crosswalk.model import RELATIONS, UNSPECIFIED, Field, Record, Subfields
from crosswalk.records.display import display_text
from crosswalk.records.pica import PicaRecord
from crosswalk.registry import Registry
from crosswalk.tally import Tally

_TYPES = {"50": "s", "51": "g", "00": "p", "10": "b", "11": "f", "30": "u"}
# The change codes of 008@. After a split with code "g", the record lives on.
_REDIRECTED, _DELETED = ("u", "zu", "p"), ("d", "zd", "s")
_RELATIONS = {code: code for code in RELATIONS}


@dataclass(frozen=True)
class Interpreter:
    """Makes records of the model, and counts what it leaves out."""

    registry: Registry
    all_types: bool = False
    vocabularies: frozenset[str] = frozenset()

    def record(self, pica: PicaRecord | None, location: str, tally: Tally) -> Record | None:
        if not pica or not (pica.is_authority or pica.headings or pica.links):
            tally.left_out["other_records"] += 1
            return None
        tally.records += 1
        if pica.change in _REDIRECTED or pica.change in _DELETED:
            tally.left_out["redirected" if pica.change in _REDIRECTED else "deleted"] += 1
            return None
        type = pica.type or _implied_type(pica)
        headings = [_heading(tag, subfields, pica.dialect) for tag, subfields in pica.headings]
        gnd = next(filter(None, map(gnd_number, pica.numbers)), None)
        heading = headings[0].text if headings else None
        compound = []
        if type == "c":
            sides = [_gnd_side(subfields) for subfields in pica.gnd_sides]
            gnd, heading = sides[0] if len(sides) == 1 else (None, None)
            compound = [number or "?" for number, _ in sides] if len(sides) > 1 else []
        links, names, local_fields = self._fields(pica, tally)
        return Record(
            location,
            pica.dialect,
            type,
            pica.level,
            pica.is_reference,
            pica.is_character,
            gnd,
            pica.ppn,
            heading or None,
            headings,
            links,
            names,
            local_fields,
            compound,
            None if gnd else next(iter(pica.numbers), None),
        )

    def _fields(
        self, pica: PicaRecord, tally: Tally
    ) -> tuple[list[Field], list[Field], list[Field]]:
        links, names, local_fields = [], [], []
        for tag, subfields in pica.links:
            if tag < "750" and not self.all_types:
                tally.left_out["sister_fields"] += 1
                continue
            field = self._field(tag, subfields, pica.dialect)
            has_identifier = field.uri or field.identifier
            if not has_identifier and field.source and not self.registry.get(field.source):
                tally.left_out["local_fields"] += 1
                local_fields += [] if self.vocabularies else [field]
            elif self.vocabularies and field.vocabulary not in self.vocabularies:
                tally.left_out["other_vocabularies"] += 1
            elif has_identifier or tag == "750" or field.source or field.concordance_record:
                links.append(field)
            elif field.script or is_non_latin(field.text):
                names.append(field)
            else:
                links.append(field)
        if self.vocabularies:
            tally.passed_filter.update(link.vocabulary for link in links)
        tally.links += len(links)
        tally.names += len(names)
        return links, names, local_fields

    def _field(self, tag: str, subfields: Subfields, dialect: str) -> Field:
        subfields = [_shared(pair) if pair[0] in "LS24" else pair for pair in subfields]
        first = dict(reversed(subfields))
        get = first.get
        uri, agency, identifier, source, code = get("u"), get("S"), get("0"), get("2"), get("4")
        uris = [uri] if uri else []
        relation = _RELATIONS.get(code.lower()) if code else UNSPECIFIED
        if len(first) < len(subfields):
            uris = [value for key, value in subfields if key == "u"]
            if len({value for key, value in subfields if key == "4"}) > 1:
                relation = None
        return Field(
            tag,
            subfields,
            display_text(tag, subfields, first, dialect),
            get("L"),
            get("U"),
            get("9"),
            uri,
            agency,
            identifier,
            source,
            code,
            get("5"),
            relation,
            self.registry.identify(uris, identifier, source, agency),
        )


@lru_cache(maxsize=1024)
def _shared(subfield: tuple[str, str]) -> tuple[str, str]:
    """A check keeps every link in memory, and a few codes recur in all of them."""
    return subfield


def _heading(tag: str, subfields: Subfields, dialect: str) -> Field:
    return Field(tag, subfields, display_text(tag, subfields, dict(reversed(subfields)), dialect))


def _implied_type(pica: PicaRecord) -> str:
    if pica.gnd_sides:
        return "c"
    fields = pica.headings or pica.links
    return _TYPES[fields[0][0][1:]] if fields else "?"


def _gnd_side(subfields: Subfields) -> tuple[str | None, str | None]:
    """The number and, where the link is expanded, the heading in a concordance record's 039A."""
    first = dict(reversed(subfields))
    # Only for subjects and places does the expansion have the form of the heading itself.
    is_plain = first.get("7", "Ts")[:2] in ("Ts", "Tg")
    heading = display_text("150", subfields, first, "pica") if is_plain else None
    return gnd_number(first.get("0") or first.get("5")), heading
