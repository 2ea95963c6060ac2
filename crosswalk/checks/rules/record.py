"""Rules about a record as a whole, and about its heading."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from crosswalk.checks.rules.rule import (
    ERROR,
    INFO,
    WARNING,
    Fault,
    FieldContext,
    FieldRole,
    RuleFamily,
    field_docs,
)
from crosswalk.model import CONCORDANCE, LINKED, PLACE, SUBJECT, Field, Record, Tag
from crosswalk.records.field_text import NONSORT_MARKS
from crosswalk.text.wording import Text
from crosswalk.vocabularies.identifiers import gnd_check

family = RuleFamily("record")

_HEADING_OF_TYPE = {SUBJECT: Tag.SUBJECT_HEADING, PLACE: Tag.PLACE_HEADING}
# Other types, such as concordance records and K10plus's local ones, have other rules.
_ENTITY_TYPES = frozenset("sgpnbfu")
_TYPE_OF_FIELD = {Tag.SUBJECT_HEADING: SUBJECT, Tag.SUBJECT_LINK: SUBJECT, Tag.PLACE_LINK: PLACE}


def _is_ours(record: Record) -> bool:
    return record.type in (SUBJECT, PLACE, CONCORDANCE) or bool(record.links or record.names)


@family.record_rule(
    ERROR,
    german_title="Benennung fehlt",
    summary=Text(
        "A subject has no 150, or a place no 151.",
        "Einem Sachbegriff fehlt 150 oder einem Geografikum 151.",
    ),
    basis=field_docs("150", "Validierung"),
)
def heading_missing(record: Record) -> Iterator[Fault]:
    tag = _HEADING_OF_TYPE.get(record.type)
    if not tag or record.dialect == LINKED:
        return
    for heading in record.headings:
        # A 150 in a place is one fault, and field-misplaced names it.
        if heading.text and (heading.tag is tag or heading.tag is Tag.SUBJECT_HEADING):
            return
    message = Text("The record has no heading in {tag}.", "Die Benennung in {tag} fehlt.")
    yield Fault(message.format(tag=tag), field=Field(tag, [], ""))


@family.record_rule(
    ERROR,
    german_title="Benennung mehrfach",
    summary=Text("The heading occurs more than once.", "Die Benennung ist mehrfach erfasst."),
    basis=field_docs("150", "Validierung"),
)
def heading_repeated(record: Record) -> Iterator[Fault]:
    if len(record.headings) < 2:
        return
    own = [h for h in record.headings if h.tag == _HEADING_OF_TYPE.get(record.type)]
    if len(own) > 1:
        message = Text("Field {tag} is not repeatable.", "Feld {tag} ist nicht wiederholbar.")
        yield Fault(message.format(tag=own[1].tag), own[1].text, field=own[1])


@family.record_rule(
    ERROR,
    german_title="Feld in falscher Satzart",
    summary=Text(
        "150 or 750 stands outside a subject, or 751 outside a place.",
        "150 oder 750 steht außerhalb von Ts, oder 751 außerhalb von Tg.",
    ),
    basis=field_docs("150, 750, 751", "Validierung"),
)
def field_misplaced(record: Record) -> Iterator[Fault]:
    if record.type not in _ENTITY_TYPES:
        return
    reported = set()
    for field in (*record.headings, *[x.field for x in record.links if x.field], *record.names):
        proper = _TYPE_OF_FIELD.get(field.tag, record.type)
        if proper != record.type and field.tag not in reported:
            reported.add(field.tag)
            message = Text(
                "Field {tag} belongs in records of type T{proper}, not T{type}.",
                "Feld {tag} gehört in die Satzart T{proper}, nicht T{type}.",
            )
            message = message.format(tag=field.tag, proper=proper, type=record.type)
            yield Fault(message, field.text, field=field)


@family.record_rule(
    INFO,
    german_title="GND-Nummer fehlt",
    summary=Text(
        "The record has no valid GND number, so its mappings get a minted IRI.",
        "Dem Datensatz fehlt eine gültige GND-Nummer; Mappings erhalten eine Ersatz-IRI.",
    ),
    basis=Text("The GND number in 035 or 006", "Die GND-Nummer in 035 oder 006"),
)
def record_id_missing(record: Record) -> Iterator[Fault]:
    if _is_ours(record) and not record.gnd and not record.compound:
        message = Text("The record has no valid GND number.", "Eine gültige GND-Nummer fehlt.")
        if record.malformed_number:
            shape = Text("“{text}” does not have the shape of one.", "„{text}“ ist keine.")
            message = message.then(shape.format(text=record.malformed_number))
        yield Fault(message)


@family.record_rule(
    WARNING,
    german_title="Prüfzeichen der GND-Nummer falsch",
    summary=Text(
        "The check character of the GND number is wrong. The number is used all the same.",
        "Das Prüfzeichen der GND-Nummer ist falsch. Die Nummer wird trotzdem verwendet.",
    ),
    basis=Text("The GND number in 035 or 006", "Die GND-Nummer in 035 oder 006"),
)
def record_id_check_digit(record: Record) -> Iterator[Fault]:
    if _is_ours(record) and record.gnd and record.gnd[-1] != gnd_check(record.gnd[:-1]):
        message = Text(
            "The check character of the GND number {number} does not fit its digits.",
            "Das Prüfzeichen der GND-Nummer {number} passt nicht zu ihren Ziffern.",
        )
        yield Fault(message.format(number=record.gnd), record.gnd)


@family.field_rule(
    WARNING,
    on=FieldRole.HEADING | FieldRole.LINK | FieldRole.NAME,
    german_title="Zusätze getrennt erfasst",
    summary=Text(
        "Qualifiers that follow each other are in separate $g.",
        "Aufeinanderfolgende Zusätze stehen in getrennten $g.",
    ),
    basis=field_docs("150", "$g: Zusatz"),
)
def qualifier_split(context: FieldContext) -> Fault | None:
    field = context.field
    if ") (" not in field.text or ("g", "g") not in pairwise(code for code, _ in field.subfields):
        return None
    message = Text(
        "Adjacent qualifiers belong in one $g, joined by a comma or, for dates, a dash.",
        "Aufeinanderfolgende Zusätze gehören in ein $g, mit Komma oder Bis-Strich.",
    )
    return Fault(message, field.text)


@family.field_rule(
    INFO,
    on=FieldRole.HEADING,
    german_title="$x außerhalb eines Hinweissatzes",
    summary=Text(
        "150 has $x outside a reference record, as the migration left it.",
        "150 hat $x außerhalb eines Hinweissatzes, ein Rest der Migration.",
    ),
    basis=field_docs("150", "Hinweis zu den Altdaten"),
)
def subdivision_legacy(context: FieldContext) -> Fault | None:
    heading = context.field
    if (
        " / " not in heading.text
        or heading.tag is not Tag.SUBJECT_HEADING
        or context.record.is_reference
    ):
        return None
    message = Text(
        "Only reference records may have $x; this heading awaits reworking.",
        "$x ist nur in Hinweissätzen vorgesehen; die Benennung ist aufzuarbeiten.",
    )
    return Fault(message, heading.text) if heading.values("x") else None


@family.field_rule(
    WARNING,
    on=FieldRole.HEADING | FieldRole.LINK | FieldRole.NAME,
    german_title="Nichtsortierzeichen mehrfach",
    summary=Text(
        "More than one part is marked as non-sorting.",
        "Mehr als ein Bestandteil ist als nicht sortierend gekennzeichnet.",
    ),
    basis=field_docs("150, 750", "Überlesungszeichen"),
)
def nonsort_repeated(context: FieldContext) -> Fault | None:
    field = context.field
    if ("a", field.text) in field.subfields:  # No mark was taken out of it.
        return None
    text = " ".join(value for code, value in field.subfields if code in "agxyz")
    if len(NONSORT_MARKS[context.record.dialect].findall(text)) < 2:
        return None
    message = Text(
        "Only the first word that sorts may be marked with @.",
        "Nur das erste Ordnungswort darf mit @ gekennzeichnet sein.",
    )
    return Fault(message, text)
