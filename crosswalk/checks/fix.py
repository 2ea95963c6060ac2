"""Corrected fields in PICA3, and who may enter them."""

from __future__ import annotations

import re

from crosswalk.checks.rule import Edit
from crosswalk.checks.view import Field, Record
from crosswalk.model import EXPANSION_CODES, Subfields
from crosswalk.text.wording import Text
from crosswalk.vocabularies.iri import is_web_uri

_TEXT = "agxyz"
_ORDER = dict.fromkeys(_TEXT, 4) | {c: i for i, c in enumerate("TUL9auS024C5v")}
# Up to its last character, so that an elided article such as "L'" keeps its place.
_MARC_NONSORT = re.compile(r"(?:\x98|<<)([^\x98\x9c<>]*)(?:\x9c|>>)( ?)(?=\S)")

_DNB = Text(
    "DNB only: the link is kept in a concordance record",
    "nur die DNB: die Verlinkung wird in einem Crosskonkordanz-Datensatz gepflegt",
)
_LEVELS = Text("cataloguing levels 1 to {level}", "Katalogisierungslevel 1 bis {level}")


def corrected(field: Field, edit: Edit) -> str:
    """The whole field with the edit made, ready to paste."""
    replaced = {code for key in edit for code in (_TEXT if key == "text" else key)}
    subfields = [pair for pair in field.subfields if pair[0] not in replaced]
    for code, value in edit.items():
        if value and code == "text":
            first, *subdivisions = re.split(r"\s*--\s*", " ".join(value.split()))
            subfields += [("a", first), *(("x", part) for part in subdivisions)]
        elif value:
            subfields.append((code, value))
    if "u" in edit and field.target:  # Sound URIs of anything but the old target stay.
        old = field.target.id or field.target.uri
        subfields += [("u", uri) for uri in field.values("u") if is_web_uri(uri) and old not in uri]
    return pica3(field.tag, list(dict.fromkeys(subfields)) if "u" in edit else subfields)


def pica3(tag: str, subfields: Subfields) -> str:
    codes = dict(subfields)
    if "U" in codes and "T" not in codes:  # MARC does not carry $T.
        subfields = [("T", "01"), *subfields]
    preamble = rest = ""
    for code, value in sorted(subfields, key=lambda pair: _ORDER.get(pair[0], len(_ORDER))):
        value = _MARC_NONSORT.sub(r"\1\2@", value).replace("$", "$$")
        if code in "TUL":
            preamble += f"${code}{value}"
        elif code == "9":
            rest += f"!{value}!"
        elif code == "a" and "$" not in rest and not rest.rpartition("!")[2]:
            rest += value
        elif code not in EXPANSION_CODES:
            rest += f"${code}{value}"
    return f"{tag} {preamble}{'%%' if preamble else ''}{rest}"


def entitled(record: Record, field: Field) -> Text:
    """By "Befugnisse": levels 1 to 3 correct any record, 4 and 5 those of their level or lower."""
    if field.concordance_record or record.type == "c":
        return _DNB
    return _LEVELS.format(level={"4": 4, "5": 5, "6": 5, "7": 5}.get(record.level or "", 3))
