"""Rules on whether a link still agrees with what its target's publisher says."""

from __future__ import annotations

from crosswalk.checks.comparison import TextFit
from crosswalk.checks.diagnosis import Diagnosis, FoundBy
from crosswalk.checks.rules.rule import (
    ERROR,
    INFO,
    WARNING,
    Fault,
    FieldAspect,
    RuleFamily,
    field_docs,
)
from crosswalk.matching.explanations import explanations
from crosswalk.records.edit import TEXT, Edit, Edits
from crosswalk.text.languages import bibliographic_code
from crosswalk.text.wording import Text

family = RuleFamily("target", follows_target=True)

_PREFERRED = field_docs("750, 751", "Inhalt")
_IDENTIFIER = field_docs("750, 751", "Ausführungsbestimmungen und Beispiele")


def _name(diagnosis: Diagnosis) -> str:
    return diagnosis.registry[str(diagnosis.link.vocabulary)].name


def _relabel(diagnosis: Diagnosis, message: Text) -> Fault:
    linked, text = diagnosis.linked, diagnosis.link.label
    assert linked and linked.concept
    labels = linked.comparison.labels
    found = " | ".join(labels or map(str, linked.concept.preferred[:3]))
    message = message.format(text=text, found=found, name=_name(diagnosis))
    fault = Fault(message, text, found, facts=found)
    return fault.mended_by_one_of([(Edit(TEXT, label),) for label in labels])


def _is_label_of_another(diagnosis: Diagnosis) -> bool:
    """Then a difference in spelling is one in meaning, as between "AIDS" and "Aids"."""
    return any(alternative.fit is TextFit.AGREES for alternative in diagnosis.alternatives)


@family.link_rule(
    INFO,
    german_title="Schreibweise weicht ab",
    summary=Text(
        "The text is the preferred label but for case, accents, spacing or punctuation.",
        "Der Text weicht nur in Großschreibung, Akzenten, Leer- oder Satzzeichen ab.",
    ),
    basis=_PREFERRED,
    concerns=FieldAspect.TEXT | FieldAspect.LABEL,
)
def label_spelling(diagnosis: Diagnosis) -> Fault | None:
    if diagnosis.fit is not TextFit.SPELLING or _is_label_of_another(diagnosis):
        return None
    message = Text(
        "{name} spells it “{found}”, not “{text}”.", "{name} schreibt „{found}“, nicht „{text}“."
    )
    return _relabel(diagnosis, message)


@family.link_rule(
    WARNING,
    german_title="Benennung in anderer Sprache",
    summary=Text(
        "The text is a preferred label, but in another language than $L says.",
        "Der Text ist die bevorzugte Benennung in einer anderen Sprache, als $L angibt.",
    ),
    basis=field_docs("750, 751", "$L: Sprachencode"),
    concerns=FieldAspect.TEXT | FieldAspect.LABEL | FieldAspect.LANGUAGE,
    hides=FieldAspect.MEANING,
    stands_for=("language-missing",),
)
def label_language(diagnosis: Diagnosis) -> Fault | None:
    if diagnosis.fit is not TextFit.LANGUAGE:
        return None
    assert diagnosis.linked
    message = Text(
        "“{text}” is the label in another language; in the field's own, it is “{found}”.",
        "„{text}“ ist die Benennung einer anderen Sprache; in der des Felds heißt es „{found}“.",
    )
    fault, tags = _relabel(diagnosis, message), diagnosis.linked.comparison.other_languages
    usual = diagnosis.registry[str(diagnosis.link.vocabulary)].languages
    codes = map(bibliographic_code, [tag for tag in usual if tag in tags] or tags)
    options: list[Edits] = [(Edit("L", code),) for code in codes if code]
    if diagnosis.link.language:  # Without $L, that was simply left out. With it, either is wrong.
        options += [(Edit(TEXT, label),) for label in diagnosis.linked.comparison.labels]
    return fault.mended_by_one_of(options)


@family.link_rule(
    WARNING,
    german_title="Nicht die bevorzugte Benennung",
    summary=Text(
        "The text is a variant or earlier label, not the preferred one.",
        "Der Text ist eine abweichende oder frühere Benennung, nicht die bevorzugte.",
    ),
    basis=_IDENTIFIER,
    concerns=FieldAspect.TEXT | FieldAspect.LABEL,
    hides=FieldAspect.MEANING,
)
def label_variant(diagnosis: Diagnosis) -> Fault | None:
    if diagnosis.fit is not TextFit.VARIANT:
        return None
    message = Text(
        "“{text}” is only a variant; {name} prefers “{found}”.",
        "„{text}“ ist eine abweichende Benennung; {name} bevorzugt „{found}“.",
    )
    return _relabel(diagnosis, message)


@family.link_rule(
    ERROR,
    german_title="Benennung passt nicht",
    summary=Text(
        "The text is none of the target's labels.", "Der Text ist keine Benennung des Ziels."
    ),
    basis=_PREFERRED,
    concerns=FieldAspect.TEXT | FieldAspect.LABEL,
    hides=FieldAspect.MEANING,
)
def label_mismatch(diagnosis: Diagnosis) -> Fault | None:
    fit = diagnosis.fit
    if not fit or not (
        fit > TextFit.VARIANT or (fit is TextFit.SPELLING and _is_label_of_another(diagnosis))
    ):
        return None
    message = Text(
        "{name} calls the target “{found}”, not “{text}”.",
        "{name} nennt das Ziel „{found}“, nicht „{text}“.",
    )
    return _relabel(diagnosis, message)


@family.link_rule(
    ERROR,
    german_title="Ziel nicht gefunden",
    summary=Text(
        "The publisher, or offline its snapshot, has no such concept.",
        "Der Begriff fehlt beim Herausgeber oder, offline, in der lokalen Kopie.",
    ),
    basis=_IDENTIFIER,
    concerns=FieldAspect.TARGET,
    hides=FieldAspect.LABEL | FieldAspect.MEANING,
    stands_for=("id-check-digit",),
)
def target_missing(diagnosis: Diagnosis) -> Fault | None:
    if diagnosis.answer.status != "missing":
        return None
    if diagnosis.answer.is_from_publisher:
        message = Text("{name} has no such concept.", "{name} kennt diesen Begriff nicht.")
    elif diagnosis.answer.is_unconfirmed:  # The finding will say so.
        message = Text(
            "The local copy of {name} has no such concept.",
            "Die lokale Kopie von {name} enthält den Begriff nicht.",
        )
    else:
        message = Text(
            "The local copy of {name} has no such concept; that was not confirmed online.",
            "Die lokale Kopie von {name} enthält den Begriff nicht; online nicht bestätigt.",
        )
    return Fault(message.format(name=_name(diagnosis)), diagnosis.link.label)


@family.link_rule(
    ERROR,
    german_title="Ziel stillgelegt",
    summary=Text(
        "The target is deprecated. Its living successors are named, at the end of any chain.",
        "Das Ziel ist stillgelegt. Genannt werden die gültigen Nachfolger am Ende der Kette.",
    ),
    basis=_IDENTIFIER,
    concerns=FieldAspect.TARGET,
    hides=FieldAspect.LABEL | FieldAspect.MEANING,
)
def target_deprecated(diagnosis: Diagnosis) -> Fault | None:
    if not diagnosis.answer.concept or not diagnosis.answer.concept.deprecated:
        return None
    message = Text("{name} has deprecated the target.", "{name} hat das Ziel stillgelegt.")
    return _with_successors(diagnosis, message)


@family.link_rule(
    WARNING,
    german_title="Ziel umgeleitet",
    summary=Text(
        "The target redirects to another concept.", "Das Ziel leitet auf einen anderen Begriff um."
    ),
    basis=_IDENTIFIER,
    concerns=FieldAspect.TARGET,
    hides=FieldAspect.LABEL | FieldAspect.MEANING,
)
def target_moved(diagnosis: Diagnosis) -> Fault | None:
    if not diagnosis.answer.concept or not diagnosis.answer.concept.moved:
        return None
    message = Text(
        "{name} redirects the target to another concept.",
        "{name} leitet das Ziel auf einen anderen Begriff um.",
    )
    return _with_successors(diagnosis, message)


def _with_successors(diagnosis: Diagnosis, message: Text) -> Fault:
    assert diagnosis.answer.concept
    successors = [each for each in diagnosis.possible if each.found_by is FoundBy.SUCCESSOR]
    names = " | ".join(each.label or each.target.uri for each in successors)
    if successors:
        more = Text("Successor: {names}.", "Nachfolger: {names}.").format(names=names)
    else:
        more = Text("No living successor is known.", "Ein gültiger Nachfolger ist nicht bekannt.")
    return Fault(
        message.format(name=_name(diagnosis)).then(more),
        recorded=diagnosis.link.label,
        found=names or None,
        successors=tuple(each.target.uri for each in successors),
        # Not the ends of the chains, which an outage may hide.
        facts=" ".join(sorted(diagnosis.answer.concept.successors)),
    )


@family.link_rule(
    WARNING,
    german_title="Ziel zweifelhaft",
    summary=Text(
        "Nothing speaks for the target, but something does for another concept of its vocabulary.",
        "Für das Ziel spricht nichts, wohl aber für einen anderen Begriff seines Vokabulars.",
    ),
    basis=_PREFERRED,
    uses_snapshots=True,
    compares_records=True,
    concerns=FieldAspect.MEANING,
    finds_alternative=True,
)
def link_doubtful(diagnosis: Diagnosis) -> Fault | None:
    if not diagnosis.better:
        return None
    registry, text = diagnosis.registry, diagnosis.link.label
    labels = [each.label or each.target.uri for each, _ in diagnosis.better]
    own = (diagnosis.linked and diagnosis.linked.label) or text
    message = Text(
        "Nothing in the record speaks for “{text}”, but something does for “{alternative}”. "
        "Decide which concept is meant.",
        "Für „{text}“ spricht nichts im Datensatz, wohl aber für „{alternative}“. "
        "Welcher Begriff ist gemeint?",
    ).format(text=own, alternative=labels[0])
    evidence = (said for _, each in diagnosis.better for said in explanations(each, registry))
    facts = f"{diagnosis.link.relation} {own}"
    return Fault(message, text, " | ".join(labels), evidence=tuple(evidence), facts=facts)


TARGET_UNREACHABLE = family.declare(
    "target-unreachable",
    WARNING,
    german_title="Dienst nicht erreichbar",
    summary=Text(
        "A service failed, so links are unverified. Reported once for each host and cause.",
        "Ein Dienst ist ausgefallen, Verlinkungen bleiben ungeprüft. Einmal je Host und Ursache.",
    ),
    basis=Text(
        "Not a fault of the record: what could not be verified is neither right nor wrong",
        "Kein Fehler des Datensatzes: Ungeprüftes ist weder richtig noch falsch",
    ),
    uses_target=True,
)


def target_unreachable(host: str, cause: Text, has_older_answer: bool, links: int) -> Text:
    message = Text(
        "{host}: {cause}. {what}: {links}. `crosswalk doctor` tests the routes.",
        "{host}: {cause}. {what}: {links}. `crosswalk doctor` testet die Abrufwege.",
    )
    what = Text("Links left unverified", "Ungeprüfte Verlinkungen")
    if has_older_answer:
        what = Text("Links that rest on an older answer", "Verlinkungen mit älterer Antwort")
    return message.format(host=host, cause=cause, what=what, links=links)


DUMP_SUSPECT = family.declare(
    "dump-suspect",
    WARNING,
    german_title="Lokale Kopie zweifelhaft",
    summary=Text(
        "A snapshot or dump disagrees with most of the links into it, so it gives no text fix.",
        "Eine lokale Kopie weicht von den meisten Verlinkungen ab und korrigiert keinen Text.",
    ),
    basis=Text(
        "Not a fault of the record: a partial or badly tagged dump is the likelier cause",
        "Kein Fehler des Datensatzes: Eher ist die lokale Kopie lückenhaft oder fehlerhaft",
    ),
    uses_target=True,
)


def dump_suspect(name: str, disagreeing: int, links: int) -> Text:
    message = Text(
        "The local copy of {name} disagrees with {count} of the {links} links into it. It may be "
        "partial, or have wrong labels or language tags, so no text fix comes from it. "
        "Check again with the publisher's own dump before you work on these findings. A selection "
        "of faulty records has the same effect: check those online, or among the other records.",
        "Die lokale Kopie von {name} weicht bei {count} von {links} Verlinkungen ab. Sie ist "
        "womöglich lückenhaft oder hat falsche Benennungen oder Sprachangaben und korrigiert daher "
        "keinen Text. Bitte zuerst mit dem Gesamtabzug erneut prüfen. Eine Auswahl fehlerhafter "
        "Datensätze wirkt ebenso: Diese bitte online oder mit den übrigen Datensätzen prüfen.",
    )
    return message.format(name=name, count=Text.of_number(disagreeing), links=Text.of_number(links))
