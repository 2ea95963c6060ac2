"""Rules on whether a link's URI, ID, agency and source all mean the same concept."""

from __future__ import annotations

from crosswalk.checks.certainty import has_confirmed_digits
from crosswalk.checks.comparison import states_other_id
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
from crosswalk.model import Field, Target
from crosswalk.records.edit import Edit
from crosswalk.text.wording import Text
from crosswalk.vocabularies.identifiers import RECORD_NUMBER
from crosswalk.vocabularies.spelling import id_like, is_sound_uri, uri_like

family = RuleFamily("identity", follows_target=True)

_ANY_LINK = FieldRole.LINK | FieldRole.SISTER


@family.link_rule(
    ERROR,
    german_title="Identifikationsnummer weicht ab",
    summary=Text(
        "The ID in $0, the ID in the URI and the ID that the target states are not all the same.",
        "$0, die URI und das Ziel selbst nennen nicht dieselbe Identifikationsnummer.",
    ),
    basis=field_docs("750, 751", "$0: Identifikationsnummer in der Referenzdatei"),
    concerns=FieldAspect.ID,
    hides=FieldAspect.MEANING,
    disputes_target=True,
    stands_for=("source-mismatch", "agency-mismatch"),
)
def id_mismatch(diagnosis: Diagnosis) -> Fault | None:
    field, target = diagnosis.link.field, diagnosis.link.target
    if not target or not target.vocabulary:
        return None
    if field and (fault := _other_id(diagnosis, field, target) or _other_uri(diagnosis, field)):
        return fault
    concept = diagnosis.linked and diagnosis.linked.concept
    if not concept or not states_other_id(concept, diagnosis.registry):
        return None
    message = Text(
        "The link says {id}, but the target states {stated}.",
        "Die Verlinkung nennt {id}, das Ziel aber {stated}.",
    )
    stated = ", ".join(concept.stated_ids)
    return Fault(message.format(id=concept.id, stated=stated), concept.id, stated)


def _other_id(diagnosis: Diagnosis, field: Field, target: Target) -> Fault | None:
    recorded, id = field.identifier, str(target.id)
    vocabulary = diagnosis.registry[str(target.vocabulary)]
    if not recorded or recorded == id or vocabulary.ids.bare(recorded) == id:
        return None
    message = Text(
        "$0 says {recorded}, but the URI {id}.", "$0 nennt {recorded}, die URI aber {id}."
    )
    edit = Edit("0", id_like(recorded, id, vocabulary))
    return Fault(message.format(recorded=recorded, id=id), recorded, id, (edit,))


def _other_uri(diagnosis: Diagnosis, field: Field) -> Fault | None:
    own = diagnosis.link.target
    if len(diagnosis.cited) < 2 or not own:
        return None
    for uri in field.uris:
        if (other := diagnosis.registry.from_uri(uri)) and other != own:
            message = Text("The URIs name {id} and {other}.", "Die URIs nennen {id} und {other}.")
            message = message.format(id=own.id, other=other.id)
            # The second URI may be a link of its own, so dropping it is no more than an option.
            return Fault(message, other.id, own.id, candidate_edits=((Edit("u", None, old=uri),),))
    return None


@family.link_rule(
    ERROR,
    german_title="Prüfzeichen falsch",
    summary=Text(
        "The check character of a BnF or STW identifier is wrong.",
        "Das Prüfzeichen einer Identifikationsnummer der BnF oder des STW ist falsch.",
    ),
    basis=Text(
        "The identifiers of the BnF and the ZBW", "Die Identifikationsnummern der BnF und der ZBW"
    ),
    uses_target=False,
    concerns=FieldAspect.ID,
)
def id_check_digit(diagnosis: Diagnosis) -> Fault | None:
    field, target = diagnosis.link.field, diagnosis.link.target
    vocabulary = diagnosis.registry.get(target and target.vocabulary)
    if not (field and target and vocabulary) or vocabulary.id_scheme == "plain":
        return None
    id, uri = str(target.id), field.uri
    if uri and vocabulary.id_scheme == "bnf" and not is_sound_uri(uri, id, vocabulary):
        recorded, edit = uri, Edit("u", uri_like(uri, target, diagnosis.registry), old=uri)
    elif not vocabulary.ids.is_sound(field.identifier or id):
        recorded, edit = field.identifier or id, Edit("0", vocabulary.ids.recorded(id))
    else:
        return None
    if _other_id(diagnosis, field, target):
        return None
    message = Text("The check character of {id} is wrong.", "Das Prüfzeichen von {id} ist falsch.")
    edits = (edit,) if has_confirmed_digits(diagnosis) and edit.value != recorded else ()
    return Fault(message.format(id=recorded.rpartition("/")[2]), recorded, edits=edits)


@family.field_rule(
    WARNING,
    on=_ANY_LINK,
    german_title="Quelle passt nicht",
    summary=Text("$2 does not fit the URI.", "$2 passt nicht zur URI."),
    basis=field_docs("750, 751", "$2: Code der Quelle"),
    concerns=FieldAspect.SOURCE,
    disputes_target=True,
    stands_for=("agency-mismatch",),
)
def source_mismatch(context: FieldContext) -> Fault | None:
    source, vocabulary = context.field.source, context.vocabulary
    if source and vocabulary and not vocabulary.has_source(source):
        message = Text(
            "The URI leads to {name}, whose source code is {code}, not {source}.",
            "Die URI führt zu {name} mit dem Code {code}, nicht {source}.",
        ).format(name=vocabulary.name, code=vocabulary.code, source=source)
        return Fault(message, source, vocabulary.code, (Edit("2", vocabulary.code),))
    if context.target and not vocabulary and (claimed := context.registry.get(source)):
        message = Text(
            "$2 says {name}, but the URI does not have the form {form}.",
            "$2 nennt {name}, aber die URI hat nicht die Form {form}.",
        )
        return Fault(message.format(name=claimed.name, form=claimed.uri), context.field.uri)
    return None


@family.field_rule(
    WARNING,
    on=_ANY_LINK,
    german_title="Referenzdatei passt nicht",
    summary=Text("$S does not fit the URI.", "$S passt nicht zur URI."),
    basis=field_docs("750, 751", "$S: ISIL der Referenzdatei"),
    concerns=FieldAspect.AGENCY,
    disputes_target=True,
)
def agency_mismatch(context: FieldContext) -> Fault | None:
    agency, vocabulary = context.field.agency, context.vocabulary
    if not (agency and vocabulary and vocabulary.agency) or vocabulary.has_agency(agency):
        return None
    message = Text(
        "The agency of {name} is {right}, not {agency}.",
        "Die Referenzdatei von {name} ist {right}, nicht {agency}.",
    ).format(name=vocabulary.name, right=vocabulary.agency, agency=agency)
    return Fault(message, agency, vocabulary.agency, (Edit("S", vocabulary.agency),))


@family.field_rule(
    INFO,
    on=_ANY_LINK,
    german_title="URI veraltet",
    summary=Text(
        "The URI has an outdated form, or is that of a web page. http and https count as the same.",
        "Die URI ist veraltet oder die einer Webseite. http und https gelten als gleich.",
    ),
    basis=field_docs("750, 751", "$u: URI"),
    concerns=FieldAspect.URI,
)
def uri_legacy(context: FieldContext) -> Fault | None:
    if not context.vocabulary or not (target := context.target):
        return None
    for uri in context.field.uris:
        parsed = context.registry.parse_uri(uri) if uri != target.uri else None
        if parsed and parsed.is_legacy and parsed.id == target.id:
            message = Text("The URI has an outdated form.", "Die URI hat eine veraltete Form.")
            return Fault(message, uri, target.uri, (Edit("u", target.uri, old=uri),))
    return None


@family.field_rule(
    WARNING,
    on=_ANY_LINK,
    german_title="Ziel nicht bestimmbar",
    summary=Text(
        "There is no URI, and none can be built from the ID. Record numbers count once a source.",
        "Die URI fehlt und lässt sich nicht aus $0 bilden. PPNs zählen einmal je Quelle.",
    ),
    basis=field_docs("750, 751", "$u, $S, $0, $2"),
    concerns=FieldAspect.TARGET,
    disputes_target=True,
)
def target_underivable(context: FieldContext) -> Fault | None:
    field, id = context.field, context.field.identifier
    if context.target or field.uri or not id:
        return None
    if not (vocabulary := context.registry.get(field.source)):
        message = Text(
            "There is no URI, and the vocabulary of {id} is not known.",
            "Die URI fehlt, und das Vokabular von {id} ist unbekannt.",
        )
        return Fault(message.format(id=id), id)
    if RECORD_NUMBER.fullmatch(id):
        message = Text(
            "There is no URI, and $0 has a record number, such as {id}, and no ID of {name}.",
            "Die URI fehlt; $0 enthält eine PPN wie {id}, keine Identifikationsnummer aus {name}.",
        )
        return Fault(message.format(id=id, name=vocabulary.name), id, source=vocabulary.code)
    message = Text(
        "{id} does not have the shape of an ID in {name}, and there is no URI.",
        "{id} ist keine Identifikationsnummer aus {name}, und die URI fehlt.",
    )
    return Fault(message.format(id=id, name=vocabulary.name), id)
