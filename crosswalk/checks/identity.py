"""Rules on whether a link's URI, ID, agency and source all mean the same concept."""

from __future__ import annotations

import re

from crosswalk.checks.rule import ERROR, INFO, WARNING, Edit, Entry, Problem, field_docs, rule
from crosswalk.text.wording import Text
from crosswalk.vocabularies.registry import Vocabulary

_ARK = re.compile(r"/cb\d{8}\w?\b", re.ASCII)


@rule(
    ERROR,
    on="link sister",
    summary=Text(
        "The ID in $0, the ID in the URI and the ID that the target states are not all the same.",
        "Die Nummer in $0, die in der URI und die vom Ziel genannte stimmen nicht überein.",
    ),
    basis=field_docs("750, 751", "$0: Identifikationsnummer in der Referenzdatei"),
)
def id_mismatch(entry: Entry) -> Problem | None:
    recorded = entry.field.identifier
    if not entry.uri:
        return None
    vocabulary, id, _ = entry.uri
    if not recorded or recorded == id or vocabulary.ids.bare(recorded) == id:
        return _other_uri(entry, vocabulary, id) if len(entry.field.values("u")) > 1 else None
    edits: list[Edit] = [{"0": vocabulary.ids.recorded(id)}]
    if (other_id := vocabulary.parse_id(recorded)) and vocabulary.ids.is_sound(recorded):
        edits.append({"u": vocabulary.target(other_id).uri})
    message = Text(
        "$0 says {recorded}, but the URI {id}.", "$0 nennt {recorded}, die URI aber {id}."
    )
    return Problem(message.format(recorded=recorded, id=id), recorded, id, tuple(edits))


def _other_uri(entry: Entry, vocabulary: Vocabulary, id: str) -> Problem | None:
    for other in map(entry.registry.parse_uri, entry.field.values("u")):
        if other and (other.vocabulary is not vocabulary or other.id != id):
            message = Text("The URIs name {id} and {other}.", "Die URIs nennen {id} und {other}.")
            return Problem(message.format(id=id, other=other.id), other.id, id)
    return None


@rule(
    ERROR,
    on="link sister",
    summary=Text(
        "The check character of a BnF or STW identifier is wrong.",
        "Das Prüfzeichen einer Nummer der BnF oder des STW ist falsch.",
    ),
    basis=Text("The identifiers of the BnF and the ZBW", "Die Nummern der BnF und der ZBW"),
)
def id_check_digit(entry: Entry) -> Problem | None:
    field, vocabulary = entry.field, entry.vocabulary
    if not vocabulary or vocabulary.id_scheme == "plain" or not field.target:
        return None
    id = field.target.id or ""
    ark = _ARK.search(field.uri or "") if vocabulary.id_scheme == "bnf" else None
    # Where the other of URI and ID is there, it vouches for the digits.
    if ark and not field.target.uri.endswith(ark[0]):
        wrong, recorded = ark[0][1:], field.uri
        edits: tuple[Edit, ...] = ({"u": field.target.uri},) if field.identifier else ()
    elif not vocabulary.ids.is_sound(field.identifier or id):
        wrong = recorded = field.identifier or id
        edits = ({"0": vocabulary.ids.recorded(id)},) if ark else ()
    else:
        return None
    message = Text("The check character of {id} is wrong.", "Das Prüfzeichen von {id} ist falsch.")
    return None if id_mismatch(entry) else Problem(message.format(id=wrong), recorded, None, edits)


@rule(
    WARNING,
    on="link sister",
    summary=Text("$2 does not fit the URI.", "$2 passt nicht zur URI."),
    basis=field_docs("750, 751", "$2: Code der Quelle"),
)
def source_mismatch(entry: Entry) -> Problem | None:
    source, vocabulary = entry.field.source, entry.vocabulary
    if source and vocabulary and not vocabulary.has_source(source):
        message = Text(
            "The URI leads to {name}, whose source code is {code}, not {source}.",
            "Die URI führt zu {name} mit dem Code {code}, nicht {source}.",
        ).format(name=vocabulary.name, code=vocabulary.code, source=source)
        return Problem(message, source, vocabulary.code, ({"2": vocabulary.code},))
    if entry.field.target and not vocabulary and (claimed := entry.registry.get(source)):
        message = Text(
            "$2 says {name}, but the URI does not have the form {form}.",
            "$2 nennt {name}, aber die URI hat nicht die Form {form}.",
        )
        return Problem(message.format(name=claimed.name, form=claimed.uri), entry.field.uri)
    return None


@rule(
    WARNING,
    on="link sister",
    summary=Text("$S does not fit the URI.", "$S passt nicht zur URI."),
    basis=field_docs("750, 751", "$S: ISIL der Referenzdatei"),
)
def agency_mismatch(entry: Entry) -> Problem | None:
    agency, vocabulary = entry.field.agency, entry.vocabulary
    if not (agency and vocabulary and vocabulary.agency) or vocabulary.has_agency(agency):
        return None
    message = Text(
        "The agency of {name} is {right}, not {agency}.",
        "Die Referenzdatei von {name} ist {right}, nicht {agency}.",
    ).format(name=vocabulary.name, right=vocabulary.agency, agency=agency)
    return Problem(message, agency, vocabulary.agency, ({"S": vocabulary.agency},))


@rule(
    INFO,
    on="link sister",
    summary=Text(
        "The URI has an outdated form. http and https count as the same.",
        "Die URI hat eine veraltete Form. http und https gelten als gleich.",
    ),
    basis=field_docs("750, 751", "$u: URI"),
)
def uri_legacy(entry: Entry) -> Problem | None:
    if not entry.uri or not entry.uri.is_legacy:
        return None
    uri = entry.uri.vocabulary.target(entry.uri.id).uri
    message = Text("The URI has an outdated form.", "Die URI hat eine veraltete Form.")
    return Problem(message, entry.field.uri, uri, ({"u": uri},))


@rule(
    WARNING,
    on="link sister",
    summary=Text(
        "There is no URI, and none can be built from the ID.",
        "Die URI fehlt und lässt sich aus der Nummer nicht bilden.",
    ),
    basis=field_docs("750, 751", "$u, $S, $0, $2"),
)
def target_underivable(entry: Entry) -> Problem | None:
    field = entry.field
    if field.target or field.uri or not field.identifier:
        return None
    if vocabulary := entry.registry.get(field.source):
        message = Text(
            "{id} does not have the shape of an ID in {name}, and there is no URI.",
            "{id} hat nicht die Form einer Nummer in {name}, und die URI fehlt.",
        ).format(id=field.identifier, name=vocabulary.name)
    else:
        message = Text(
            "There is no URI, and the vocabulary of {id} is not known.",
            "Die URI fehlt, und das Vokabular von {id} ist unbekannt.",
        ).format(id=field.identifier)
    return Problem(message, field.identifier)
