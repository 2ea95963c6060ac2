"""Rules about which subfields a field has."""

from __future__ import annotations

from collections import Counter
from functools import lru_cache

from crosswalk.checks.cited_concepts import is_meant_for
from crosswalk.checks.diagnosis import Diagnosis
from crosswalk.checks.rules.rule import (
    ERROR,
    INFO,
    WARNING,
    Fault,
    FieldAspect,
    FieldContext,
    FieldRole,
    RuleFamily,
    field_docs,
)
from crosswalk.model import (
    EXPANSION_CODES,
    IN_880,
    RELATIONS,
    UNSPECIFIED,
    Field,
    Tag,
    relation_codes,
)
from crosswalk.records.edit import Edit
from crosswalk.text.wording import Text
from crosswalk.vocabularies.iri import is_web_uri

family = RuleFamily("field")

# From the tables of the cataloguing guide: the codes that may occur once, and those that repeat.
_ONCE = {Tag.SUBJECT_HEADING: "a", Tag.SUBJECT_LINK: "TUL9aS0245", Tag.PLACE_LINK: "TUL9aS0245"}
_REPEATABLE = {Tag.SUBJECT_HEADING: "gxv", Tag.SUBJECT_LINK: "gxuv", Tag.PLACE_LINK: "gxzuCv"}
_ALLOWED = {tag: frozenset(_ONCE[tag] + _REPEATABLE[tag] + EXPANSION_CODES) for tag in _ONCE}

_IDENTIFIERS = field_docs("750, 751", "$u, $S, $0, $2")
_RELATION = field_docs("750, 751", "$4: GND-Code für Beziehungen")
_FORMAT = field_docs("150, 750, 751", "Format")


def lacks_separator(field: Field) -> bool:
    """Whether a field lacks its %%, so that PICA3 reads the text as part of a code."""
    return not field.text and (len(field.language or "") > 3 or len(field.script or "") > 4)


@family.field_rule(
    ERROR,
    on=FieldRole.LINK | FieldRole.NAME,
    german_title="%% fehlt",
    summary=Text("No %% stands between $T, $U, $L and the text.", "Nach $T, $U, $L fehlt %%."),
    basis=field_docs("750, 751", "%%: Trennzeichen"),
    concerns=FieldAspect.TEXT,
    hides=FieldAspect.TEXT | FieldAspect.LANGUAGE | FieldAspect.SCRIPT,
)
def separator_missing(context: FieldContext) -> Fault | None:
    if not lacks_separator(context.field):
        return None
    message = Text("The text must be set off by %%.", "Die Benennung ist mit %% abzutrennen.")
    return Fault(message, max(context.field.language or "", context.field.script or "", key=len))


@family.field_rule(
    ERROR,
    on=FieldRole.LINK | FieldRole.NAME | FieldRole.SISTER,
    german_title="Text fehlt",
    summary=Text("The field has no text.", "Dem Feld fehlt die Benennung als Text."),
    basis=field_docs("750, 751", "Ausführungsbestimmungen und Beispiele"),
    follows_target=True,
    concerns=FieldAspect.TEXT,
    hides=FieldAspect.LABEL | FieldAspect.SCRIPT,
)
def text_missing(context: FieldContext) -> Fault | None:
    if context.field.text or lacks_separator(context.field):
        return None
    return Fault(Text("The text is mandatory.", "Die Benennung als Text ist obligatorisch."))


@family.field_rule(
    ERROR,
    on=FieldRole.LINK,
    german_title="URI und $0 fehlen",
    summary=Text("A link has neither URI nor ID.", "Es fehlen URI und Identifikationsnummer."),
    basis=_IDENTIFIERS,
    follows_target=True,
    concerns=FieldAspect.TARGET,
)
def identifier_missing(context: FieldContext) -> Fault | None:
    if context.field.uri or context.field.identifier:
        return None
    message = Text(
        "A link needs a URI in $u, or an ID in $0 with its agency in $S.",
        "Eine Verlinkung braucht eine URI in $u oder eine Identifikationsnummer in $0 mit $S.",
    )
    return Fault(message, context.field.text)


@family.field_rule(
    WARNING,
    on=FieldRole.LINK | FieldRole.SISTER,
    german_title="Referenzdatei fehlt",
    summary=Text(
        "$0 stands without $S. For a source outside the registry, that is said once.",
        "$0 steht ohne $S. Bei unbekannten Quellen einmal je Quelle gemeldet.",
    ),
    basis=_IDENTIFIERS,
    follows_target=True,
    concerns=FieldAspect.AGENCY,
)
def agency_missing(context: FieldContext) -> Fault | None:
    if not context.field.identifier or context.field.agency:
        return None
    agency = (context.vocabulary and context.vocabulary.agency) or None
    if not agency and (source := context.link and context.link.vocabulary):
        message = Text(
            "Links to {source} have an ID in $0, but no agency in $S.",
            "Verlinkungen zu {source} haben $0, aber keine Referenzdatei in $S.",
        )
        return Fault(message.format(source=source), source=source)
    message = Text("An ID in $0 needs its agency in $S.", "Zu $0 gehört die Referenzdatei in $S.")
    return Fault(message, None, agency, (Edit("S", agency),) if agency else ())


@family.field_rule(
    WARNING,
    on=FieldRole.LINK | FieldRole.SISTER,
    german_title="Code der Quelle fehlt",
    summary=Text("A link has no source code in $2.", "Der Code der Quelle in $2 fehlt."),
    basis=_IDENTIFIERS,
    follows_target=True,
    concerns=FieldAspect.SOURCE,
)
def source_missing(context: FieldContext) -> Fault | None:
    if context.field.source or not (context.field.uri or context.field.identifier):
        return None
    code = context.vocabulary.code if context.vocabulary else None
    message = Text("The source code in $2 is mandatory.", "Der Code in $2 ist obligatorisch.")
    return Fault(message, None, code, (Edit("2", code),) if code else ())


@family.field_rule(
    INFO,
    on=FieldRole.LINK | FieldRole.SISTER | FieldRole.LOCAL,
    german_title="Quelle unbekannt",
    summary=Text(
        "A source code is not in the registry. Reported once for each code.",
        "Der Code der Quelle ist unbekannt. Einmal je Code gemeldet.",
    ),
    basis=field_docs("750, 751", "$2: Code der Quelle"),
    concerns=FieldAspect.SOURCE,
)
def source_unknown(context: FieldContext) -> Fault | None:
    code = context.field.source
    if not code or context.vocabulary or context.registry.get(code):
        return None
    return Fault(_unknown(code), code, source=code)


@lru_cache(maxsize=64)
def _unknown(code: str) -> Text:
    """The same few codes come in thousands of fields."""
    message = Text(
        "“{code}” is not in the registry, so targets there are not verified.",
        "Das Vokabular „{code}“ ist unbekannt; Ziele darin werden nicht geprüft.",
    )
    return message.format(code=code)


@family.field_rule(
    ERROR,
    on=FieldRole.LINK | FieldRole.SISTER,
    german_title="URI ungültig",
    summary=Text(
        "$u is malformed, lacks http://, https:// or ftp://, or has a PPN in place of the ID.",
        "$u ist fehlerhaft, beginnt nicht mit http://, https:// oder ftp:// oder nennt eine PPN.",
    ),
    basis=field_docs("750, 751", "Validierung"),
    follows_target=True,
    concerns=FieldAspect.URI,
    disputes_target=True,
)
def uri_invalid(context: FieldContext) -> Fault | None:
    target, registry = context.target, context.registry
    for uri in context.field.uris:
        if (target and uri == target.uri) or registry.from_uri(uri):
            continue
        if is_web_uri(uri) and not (target and registry.record_number_in(uri)):
            continue
        message = Text("“{uri}” is not a valid URI.", "„{uri}“ ist keine gültige URI.")
        fault = Fault(message.format(uri=uri), uri)
        if not target:
            return fault
        replaced = (Edit("u", target.uri, old=uri),)
        if is_meant_for(uri, target, registry):
            return fault._replace(found=target.uri, edits=replaced)
        question = Text(
            "It may name something else than the target: decide whether to mend or remove it.",
            "Sie nennt womöglich etwas anderes als das Ziel: Korrigieren oder entfernen?",
        )
        whole = f"http://{uri}"
        mended = [(Edit("u", whole, old=uri),)] if "." in uri and is_web_uri(whole) else []
        return Fault(fault.message.then(question), uri, candidate_edits=(*mended, replaced))
    return None


@family.field_rule(
    ERROR,
    on=FieldRole.HEADING | FieldRole.LINK | FieldRole.NAME,
    german_title="Unterfeld wiederholt",
    summary=Text(
        "A subfield that is not repeatable is repeated.",
        "Ein nicht wiederholbares Unterfeld ist wiederholt.",
    ),
    basis=_FORMAT,
)
def subfield_repeated(context: FieldContext) -> Fault | None:
    field = context.field
    if len(dict(field.subfields)) == len(field.subfields) or field.tag not in _ONCE:
        return None
    counts = Counter(code for code, _ in field.subfields)
    if context.record.dialect == "marc":
        del counts["4"]  # A repeated $4 is reported as relation-conflict.
    if not (codes := ", ".join(f"${code}" for code in _ONCE[field.tag] if counts[code] > 1)):
        return None
    message = Text("Not repeatable: {codes}.", "Nicht wiederholbar: {codes}.")
    return Fault(message.format(codes=codes), codes)


@family.field_rule(
    WARNING,
    on=FieldRole.HEADING | FieldRole.LINK | FieldRole.NAME,
    german_title="Unterfeld nicht vorgesehen",
    summary=Text(
        "A subfield is not defined for this field.",
        "Ein Unterfeld ist für dieses Feld nicht vorgesehen.",
    ),
    basis=_FORMAT,
)
def subfield_unknown(context: FieldContext) -> Fault | None:
    field = context.field
    if not (allowed := _ALLOWED.get(field.tag)):
        return None
    unknown = [each for each in field.subfields if each[0] not in allowed and each != IN_880]
    if not unknown:
        return None
    codes = ", ".join(f"${code}" for code in dict(unknown))
    message = Text("Not defined for {tag}: {codes}.", "In {tag} nicht vorgesehen: {codes}.")
    return Fault(message.format(tag=field.tag, codes=codes), codes)


@family.link_rule(
    WARNING,
    uses_target=False,
    german_title="Beziehungscode fehlt",
    summary=Text("750 has no relation code in $4.", "In 750 fehlt der Beziehungscode in $4."),
    basis=_RELATION,
    concerns=FieldAspect.RELATION,
)
def relation_missing(diagnosis: Diagnosis) -> Fault | None:
    link = diagnosis.link
    if not link.field or link.field.code or link.field.tag is not Tag.SUBJECT_LINK:
        return None
    message = Text(
        "$4 is mandatory. Where the kind of equivalence is not known, it is ftaa.",
        "$4 ist obligatorisch. Ist die Art der Äquivalenz nicht bekannt, gilt ftaa.",
    )
    # Any other code than that of the same link elsewhere would clash with it.
    twins = (each for each in diagnosis.siblings.get(link.target, ()) if each.is_coded)
    codes = dict.fromkeys(twin.relation for twin in twins if twin.relation in RELATIONS) or [
        UNSPECIFIED
    ]
    return Fault(message).mended_by_one_of([(Edit("4", code),) for code in codes])


@family.field_rule(
    ERROR,
    on=FieldRole.LINK | FieldRole.NAME | FieldRole.SISTER,
    german_title="Beziehungscode ungültig",
    summary=Text(
        "$4 is none of ftaa, ftae, ftai and ftao. Concordance records have five codes more.",
        "$4 ist weder ftaa, ftae, ftai noch ftao. In Crosskonkordanzen gibt es fünf weitere Codes.",
    ),
    basis=_RELATION,
    concerns=FieldAspect.RELATION,
    hides=FieldAspect.PAIRING,
)
def relation_unknown(context: FieldContext) -> Fault | None:
    code, record = context.field.code, context.record
    codes = relation_codes(record.type, record.dialect, context.field.concordance_record)
    if not code or code in codes or _has_conflict(context):
        return None
    message = Text("“{code}” is no relation code.", "„{code}“ ist kein Beziehungscode.")
    right = code.lower() if code.lower() in codes else None  # Known if only the case is wrong.
    return Fault(message.format(code=code), code, right, (Edit("4", right),) if right else ())


@family.field_rule(
    ERROR,
    on=FieldRole.LINK | FieldRole.SISTER,
    german_title="Widerspruch in $4",
    summary=Text(
        "In MARC, the two $4 name different relations.",
        "In MARC nennen die beiden $4 verschiedene Beziehungen.",
    ),
    basis=_RELATION,
    concerns=FieldAspect.RELATION,
    hides=FieldAspect.PAIRING,
)
def relation_conflict(context: FieldContext) -> Fault | None:
    if (context.link and context.link.relation) or not _has_conflict(context):
        return None
    codes = context.field.values("4")
    message = Text("$4 contradicts itself: {codes}.", "$4 widerspricht sich: {codes}.")
    options = tuple((Edit("4", code),) for code in codes if code in RELATIONS)
    return Fault(message.format(codes=", ".join(codes)), ", ".join(codes), candidate_edits=options)


def _has_conflict(context: FieldContext) -> bool:
    return context.record.dialect == "marc" and len(context.field.values("4")) > 1


# The rules that such a link breaks, and what each finds lacking.
_LACKS = {
    "language-missing": Text("$L", "$L"),
    "agency-missing": Text("$S", "$S"),
    "relation-missing": Text("$4", "$4"),
    "uri-legacy": Text("today's URI", "heutige URI"),
}

LINK_LEGACY = family.declare(
    "link-legacy",
    INFO,
    german_title="Alte Erfassung",
    summary=Text(
        "A link has no $L and no $4, and lacks two or more of $L, $S, $4 and today's URI.",
        "Eine Verlinkung hat weder $L noch $4; sie ist noch wie vor 2022 erfasst.",
    ),
    basis=field_docs("750, 751", "Ausführungsbestimmungen und Beispiele"),
    follows_target=True,
)


def with_legacy_as_one(
    faults: list[Fault], diagnosis: Diagnosis | None, severities: dict[str, str]
) -> list[Fault]:
    """The faults of one field, with `link-legacy` in place of those that it stands for.

    It is quiet on purpose, so it stands for no rule that the user has made an error.
    """
    parts = [fault for fault in faults if fault.rule in _LACKS and severities[fault.rule] != ERROR]
    field = diagnosis and diagnosis.link.field
    if not diagnosis or not field or field.language or field.code or len(parts) < 2:
        return faults
    edits = []
    if (target := diagnosis.link.target) and target.vocabulary:
        if not field.uri:
            edits.append(Edit("u", target.uri))
        if field.identifier and " " in field.identifier:
            edits.append(Edit("0", field.identifier.replace(" ", "")))
    lacks = Text.joined(text for rule, text in _LACKS.items() if rule in {p.rule for p in parts})
    message = Text(
        "The link is in the style from before 2022. It lacks {lacks}.",
        "Die Verlinkung ist noch wie vor 2022 erfasst. Es fehlen: {lacks}.",
    )
    legacy = Fault(
        message.format(lacks=lacks),
        edits=tuple(edits),
        field=field,
        link=parts[0].link,
        rule=LINK_LEGACY.name,
        parts=tuple(parts),
    )
    return [legacy, *(fault for fault in faults if fault not in parts)]
