"""Rules about which subfields a field has."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from crosswalk.checks.rule import ERROR, INFO, WARNING, Edit, Entry, Problem, field_docs, rule
from crosswalk.checks.view import Field, Record
from crosswalk.model import EXPANSION_CODES, RELATIONS, UNSPECIFIED
from crosswalk.text.wording import Text
from crosswalk.vocabularies.iri import is_web_uri
from crosswalk.vocabularies.registry import Registry

# From the tables of the cataloguing guide: the codes that may occur once, and those that repeat.
_ONCE = {"150": "a", "750": "TUL9aS0245", "751": "TUL9aS0245"}
_REPEATABLE = {"150": "gxv", "750": "gxuv", "751": "gxzuCv"}
_ALLOWED = {tag: frozenset(_ONCE[tag] + _REPEATABLE[tag] + EXPANSION_CODES) for tag in _ONCE}

_IDENTIFIERS = field_docs("750, 751", "$u, $S, $0, $2")
_RELATION = field_docs("750, 751", "$4: GND-Code für Beziehungen")
_FORMAT = field_docs("150, 750, 751", "Format")


def lacks_separator(field: Field) -> bool:
    """Without %%, PICA3 takes the text for the rest of the code before it."""
    return not field.text and (len(field.language or "") > 3 or len(field.script or "") > 4)


@rule(
    ERROR,
    on="link name",
    summary=Text("No %% stands between $T, $U, $L and the text.", "Nach $T, $U, $L fehlt %%."),
    basis=field_docs("750, 751", "%%: Trennzeichen"),
)
def separator_missing(entry: Entry) -> Problem | None:
    if not lacks_separator(entry.field):
        return None
    message = Text("The text must be set off by %%.", "Die Benennung ist mit %% abzutrennen.")
    return Problem(message, max(entry.field.language or "", entry.field.script or "", key=len))


@rule(
    ERROR,
    on="link name sister",
    summary=Text("The field has no text.", "Dem Feld fehlt die Benennung als Text."),
    basis=field_docs("750, 751", "Ausführungsbestimmungen und Beispiele"),
)
def text_missing(entry: Entry) -> Problem | None:
    if entry.field.text or lacks_separator(entry.field):
        return None
    return Problem(Text("The text is mandatory.", "Die Benennung als Text ist obligatorisch."))


@rule(
    ERROR,
    on="link",
    summary=Text("A link has neither URI nor ID.", "Einer Verlinkung fehlen URI und Nummer."),
    basis=_IDENTIFIERS,
)
def identifier_missing(entry: Entry) -> Problem | None:
    if entry.field.uri or entry.field.identifier:
        return None
    message = Text(
        "A link needs a URI in $u, or an ID in $0 with its agency in $S.",
        "Eine Verlinkung braucht eine URI in $u oder eine Nummer in $0 mit $S.",
    )
    return Problem(message, entry.field.text)


@rule(
    WARNING,
    on="link sister",
    summary=Text("$0 stands without $S.", "$0 steht ohne $S."),
    basis=_IDENTIFIERS,
)
def agency_missing(entry: Entry) -> Problem | None:
    if not entry.field.identifier or entry.field.agency:
        return None
    agency = (entry.vocabulary and entry.vocabulary.agency) or None
    message = Text("An ID in $0 needs its agency in $S.", "Zu $0 gehört die Referenzdatei in $S.")
    return Problem(message, None, agency, ({"S": agency},) if agency else ())


@rule(
    WARNING,
    on="link sister",
    summary=Text("A link has no source code in $2.", "Der Code der Quelle in $2 fehlt."),
    basis=_IDENTIFIERS,
)
def source_missing(entry: Entry) -> Problem | None:
    if entry.field.source or not (entry.field.uri or entry.field.identifier):
        return None
    code = entry.vocabulary.code if entry.vocabulary else None
    message = Text("The source code in $2 is mandatory.", "Der Code in $2 ist obligatorisch.")
    return Problem(message, None, code, ({"2": code},) if code else ())


@rule(
    INFO,
    on="input",
    summary=Text(
        "A source code is not in the registry. Reported once for each code.",
        "Ein Code der Quelle steht nicht in der Registry. Einmal je Code gemeldet.",
    ),
    basis=field_docs("750, 751", "$2: Code der Quelle"),
)
def source_unknown(
    records: list[Record], registry: Registry
) -> Iterator[tuple[Record, Field, Problem]]:
    counts: Counter[str] = Counter()
    first: dict[str, tuple[Record, Field]] = {}
    for record in records:
        for field in record.links + record.local_fields:
            is_known = (field.target and field.target.vocabulary) or registry.get(field.source)
            if field.source and not is_known:
                counts[field.source] += 1
                first.setdefault(field.source, (record, field))
    message = Text(
        "“{code}” is not in the registry, so targets there are not verified. Fields: {count}.",
        "„{code}“ steht nicht in der Registry; Ziele dort werden nicht geprüft. Felder: {count}.",
    )
    for code, (record, field) in first.items():
        yield record, field, Problem(message.format(code=code, count=counts[code]), code)


@rule(
    ERROR,
    on="link sister",
    summary=Text(
        "$u is malformed, or does not begin with http://, https:// or ftp://.",
        "$u ist fehlerhaft oder beginnt nicht mit http://, https:// oder ftp://.",
    ),
    basis=field_docs("750, 751", "Validierung"),
)
def uri_invalid(entry: Entry) -> Problem | None:
    field = entry.field
    for uri in field.values("u"):
        if not (entry.uri and uri == field.uri) and not is_web_uri(uri):
            message = Text("“{uri}” is not a valid URI.", "„{uri}“ ist keine gültige URI.")
            right = field.target.uri if field.target else None
            return Problem(message.format(uri=uri), uri, right, ({"u": right},) if right else ())
    return None


@rule(
    ERROR,
    on="heading link name",
    summary=Text(
        "A subfield that is not repeatable is repeated.",
        "Ein nicht wiederholbares Unterfeld ist wiederholt.",
    ),
    basis=_FORMAT,
)
def subfield_repeated(entry: Entry) -> Problem | None:
    field = entry.field
    if len(dict(field.subfields)) == len(field.subfields) or field.tag not in _ONCE:
        return None
    counts = Counter(code for code, _ in field.subfields)
    if entry.record.dialect == "marc":
        del counts["4"]  # That is relation-conflict.
    if not (codes := ", ".join(f"${code}" for code in _ONCE[field.tag] if counts[code] > 1)):
        return None
    message = Text("Not repeatable: {codes}.", "Nicht wiederholbar: {codes}.")
    return Problem(message.format(codes=codes), codes)


@rule(
    WARNING,
    on="heading link name",
    summary=Text(
        "A subfield is not defined for this field.",
        "Ein Unterfeld ist für dieses Feld nicht vorgesehen.",
    ),
    basis=_FORMAT,
)
def subfield_unknown(entry: Entry) -> Problem | None:
    field = entry.field
    if field.tag not in _ALLOWED or _ALLOWED[field.tag].issuperset(dict(field.subfields)):
        return None
    codes = ", ".join(
        f"${code}" for code in dict(field.subfields) if code not in _ALLOWED[field.tag]
    )
    message = Text("Not defined for {tag}: {codes}.", "In {tag} nicht vorgesehen: {codes}.")
    return Problem(message.format(tag=field.tag, codes=codes), codes)


@rule(
    WARNING,
    on="link",
    summary=Text("750 has no relation code in $4.", "In 750 fehlt der Beziehungscode in $4."),
    basis=_RELATION,
)
def relation_missing(entry: Entry) -> Problem | None:
    if entry.field.code or entry.field.tag != "750":
        return None
    message = Text(
        "$4 is mandatory. Where the kind of equivalence is not known, it is ftaa.",
        "$4 ist obligatorisch. Ist die Art der Äquivalenz nicht bekannt, gilt ftaa.",
    )
    return Problem(message, edits=({"4": UNSPECIFIED},))


@rule(
    ERROR,
    on="link name sister",
    summary=Text(
        "$4 is none of ftaa, ftae, ftai and ftao.", "$4 ist weder ftaa, ftae, ftai noch ftao."
    ),
    basis=_RELATION,
)
def relation_unknown(entry: Entry) -> Problem | None:
    code = entry.field.code
    if not code or code in RELATIONS or _has_conflict(entry):
        return None
    message = Text("“{code}” is no relation code.", "„{code}“ ist kein Beziehungscode.")
    right = entry.field.relation  # Known if only the case is wrong.
    return Problem(message.format(code=code), code, right, ({"4": right},) if right else ())


@rule(
    ERROR,
    on="link sister",
    summary=Text(
        "In MARC, the two $4 name different relations.",
        "In MARC nennen die beiden $4 verschiedene Beziehungen.",
    ),
    basis=_RELATION,
)
def relation_conflict(entry: Entry) -> Problem | None:
    if entry.field.relation or not _has_conflict(entry):
        return None
    codes = entry.field.values("4")
    message = Text("$4 contradicts itself: {codes}.", "$4 widerspricht sich: {codes}.")
    edits: tuple[Edit, ...] = tuple({"4": code} for code in codes if code in RELATIONS)
    return Problem(message.format(codes=", ".join(codes)), ", ".join(codes), None, edits)


def _has_conflict(entry: Entry) -> bool:
    return entry.record.dialect == "marc" and len(entry.field.values("4")) > 1
