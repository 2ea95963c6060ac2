"""Rules about a record as a whole, and about its heading."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from crosswalk.checks.rule import ERROR, INFO, WARNING, Problem, field_docs, rule
from crosswalk.model import Field, Heading, Record
from crosswalk.records.display import NONSORT_MARK
from crosswalk.wording import Text

Found = Iterator[tuple[Field | Heading | None, Problem]]

_HEADING_OF_TYPE = {"s": "150", "g": "151"}
# Other types, such as concordance records and K10plus's local ones, have other rules.
_ENTITY_TYPES = frozenset("sgpnbfu")
_TYPE_OF_FIELD = {"150": "s", "750": "s", "751": "g"}


@rule(
    ERROR,
    on="record",
    summary=Text(
        "A subject has no 150, or a place no 151.",
        "Einem Sachbegriff fehlt 150 oder einem Geografikum 151.",
    ),
    basis=field_docs("150", "Validierung"),
)
def heading_missing(record: Record) -> Found:
    tag = _HEADING_OF_TYPE.get(record.type)
    # A 150 in a place is one fault, and field-misplaced names it.
    if tag and not any(h.text and h.tag in (tag, "150") for h in record.headings):
        message = Text("The record has no heading in {tag}.", "Die Benennung in {tag} fehlt.")
        yield Heading(tag, [], ""), Problem(message.format(tag=tag))


@rule(
    ERROR,
    on="record",
    summary=Text("The heading occurs more than once.", "Die Benennung ist mehrfach erfasst."),
    basis=field_docs("150", "Validierung"),
)
def heading_repeated(record: Record) -> Found:
    own = [h for h in record.headings if h.tag == _HEADING_OF_TYPE.get(record.type)]
    if len(own) > 1:
        message = Text("Field {tag} is not repeatable.", "Feld {tag} ist nicht wiederholbar.")
        yield own[1], Problem(message.format(tag=own[1].tag), own[1].text)


@rule(
    ERROR,
    on="record",
    summary=Text(
        "150 or 750 stands outside a subject, or 751 outside a place.",
        "150 oder 750 steht außerhalb von Ts, oder 751 außerhalb von Tg.",
    ),
    basis=field_docs("150, 750, 751", "Validierung"),
)
def field_misplaced(record: Record) -> Found:
    fields: list[Field | Heading] = [*record.headings, *record.links, *record.names]
    reported = set()
    for field in fields if record.type in _ENTITY_TYPES else []:
        proper = _TYPE_OF_FIELD.get(field.tag, record.type)
        if proper != record.type and field.tag not in reported:
            reported.add(field.tag)
            message = Text(
                "Field {tag} belongs in records of type T{proper}, not T{type}.",
                "Feld {tag} gehört in die Satzart T{proper}, nicht T{type}.",
            )
            yield (
                field,
                Problem(message.format(tag=field.tag, proper=proper, type=record.type), field.text),
            )


@rule(
    INFO,
    on="record",
    summary=Text(
        "The record has no valid GND number, so its mappings get a minted IRI.",
        "Dem Datensatz fehlt eine gültige GND-Nummer; Mappings erhalten eine Ersatz-IRI.",
    ),
    basis=Text("The GND number in 035 or 006", "Die GND-Nummer in 035 oder 006"),
)
def record_id_missing(record: Record) -> Found:
    is_ours = record.type in ("s", "g", "c") or record.links or record.names
    if is_ours and not record.gnd and not record.compound:
        message = Text("The record has no valid GND number.", "Eine gültige GND-Nummer fehlt.")
        yield None, Problem(message)


@rule(
    WARNING,
    on="record",
    summary=Text(
        "Qualifiers that follow each other are in separate $g.",
        "Aufeinanderfolgende Zusätze stehen in getrennten $g.",
    ),
    basis=field_docs("150", "$g: Zusatz"),
)
def qualifier_split(record: Record) -> Found:
    for field in _texts(record):
        if ") (" in field.text and any(
            a == b == "g" for (a, _), (b, _) in pairwise(field.subfields)
        ):
            message = Text(
                "Adjacent qualifiers belong in one $g, joined by a comma or, for dates, a dash.",
                "Aufeinanderfolgende Zusätze gehören in ein $g, mit Komma oder Bis-Strich.",
            )
            yield field, Problem(message, field.text)


@rule(
    INFO,
    on="record",
    summary=Text(
        "150 has $x outside a reference record, as the migration left it.",
        "150 hat $x außerhalb eines Hinweissatzes, ein Rest der Migration.",
    ),
    basis=field_docs("150", "Hinweis zu den Altdaten"),
)
def subdivision_legacy(record: Record) -> Found:
    for heading in record.headings if not record.is_reference else []:
        if heading.tag == "150" and "x" in dict(heading.subfields):
            message = Text(
                "Only reference records may have $x; this heading awaits reworking.",
                "$x ist nur in Hinweissätzen vorgesehen; die Benennung ist aufzuarbeiten.",
            )
            yield heading, Problem(message, heading.text)


@rule(
    WARNING,
    on="record",
    summary=Text(
        "More than one part is marked as non-sorting.",
        "Mehr als ein Bestandteil ist als nicht sortierend gekennzeichnet.",
    ),
    basis=field_docs("150, 750", "Überlesungszeichen"),
)
def nonsort_repeated(record: Record) -> Found:
    for field in _texts(record):
        if field.subfields and field.text == dict(field.subfields).get("a"):
            continue  # No mark was taken out of it.
        text = " ".join(value for code, value in field.subfields if code in "agxyz")
        if len(NONSORT_MARK.findall(text)) > 1:
            message = Text(
                "Only the first word that sorts may be marked with @.",
                "Nur das erste Ordnungswort darf mit @ gekennzeichnet sein.",
            )
            yield field, Problem(message, text)


def _texts(record: Record) -> list[Field | Heading]:
    fields: list[Field | Heading] = [*record.headings, *record.links, *record.names]
    return [field for field in fields if field.tag[1] == "5"]
