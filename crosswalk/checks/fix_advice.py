"""What a finding adds about its repair: what speaks for it, or what is left to decide."""

from __future__ import annotations

from crosswalk.checks.comparison import TextFit
from crosswalk.checks.diagnosis import Diagnosis, FoundBy, PossibleTarget
from crosswalk.resolver.concept import Answer
from crosswalk.text.wording import Text

_MEANT = Text("The text fits {concept}.", "Der Text spricht für {concept}.")
_RENAMED_OR_WRONG = Text(
    "Only the identifiers speak for this target: decide whether it was renamed or is wrong.",
    "Für das Ziel sprechen nur URI und $0: Wurde es umbenannt, oder ist es das falsche?",
)
_UNCONFIRMED = Text(
    "The target is unverified: see that the text is its label before you change the field.",
    "Das Ziel ist ungeprüft: Vor der Änderung ist zu klären, ob der Text seine Benennung ist.",
)
_WHICH = Text(
    "Decide which concept is meant: {concepts}.",
    "Welcher Begriff ist gemeint: {concepts}?",
)
_WHETHER = Text("Decide whether {concepts} is meant.", "Ist {concepts} gemeint?")
_SUCCESSOR = Text(
    "Decide whether a successor fits and set $4, or else delete the field.",
    "Passt ein Nachfolger, ist $4 neu zu bestimmen; sonst ist das Feld zu löschen.",
)
_NOTHING_LEFT = Text(
    "Find the concept that is meant, or else delete the field.",
    "Der gemeinte Begriff ist zu ermitteln; sonst ist das Feld zu löschen.",
)
_CONFIRM = Text(
    "Compare with the publisher's page before you change the field: the local copy may be wrong.",
    "Bitte zuerst beim Herausgeber nachsehen: Die lokale Kopie ist womöglich falsch.",
)
_NOT_CONFIRMED = Text(
    "This was not confirmed online, and rests on {source} of {date}.",
    "Der Befund ist online nicht bestätigt und beruht auf {source} vom {date}.",
)
_LOCAL_COPY = Text("the local copy", "der lokalen Kopie")
_PUBLISHERS_ANSWER = Text("the publisher's answer", "der Antwort des Herausgebers")
LOSES_SUBFIELD = Text(
    "Decide whether the subfield that this removes may go.",
    "Dabei entfällt ein Unterfeld; bitte prüfen, ob es entbehrlich ist.",
)
DELETE = Text("Delete this field.", "Dieses Feld ist zu löschen.")
WHICH_STAYS = Text("Decide which to keep.", "Welche soll bleiben?")
SEE_OTHER = Text(
    "First settle the other finding on this field.",
    "Zuerst ist der andere Befund zum Feld zu klären.",
)


def not_confirmed(answer: Answer) -> Text:
    source = _PUBLISHERS_ANSWER if answer.is_from_publisher else _LOCAL_COPY
    return _NOT_CONFIRMED.format(source=source, date=str(answer.as_of)[:10])


def advice(diagnosis: Diagnosis) -> Text | None:
    possible = diagnosis.possible
    if diagnosis.needs_confirming:
        return _CONFIRM
    if diagnosis.is_certain:
        is_disputed = len(diagnosis.cited) > 1 or diagnosis.alternatives
        if is_disputed and possible and possible[0].fit is TextFit.AGREES:
            return _MEANT.format(concept=_concept(possible[0]))
        return None
    if not possible:
        answer = diagnosis.answer  # A local copy that lacks the target may just be partial.
        is_open = answer.status == "missing" and not answer.is_from_publisher
        return None if is_open else _NOTHING_LEFT
    if not diagnosis.alternatives:
        return _RENAMED_OR_WRONG if possible[0].concept else _UNCONFIRMED
    if not diagnosis.may_mean_another:
        return _SUCCESSOR
    concepts = {
        each.target: _concept(each) for each in possible if each.found_by is not FoundBy.SUCCESSOR
    }
    question = _WHICH if len(concepts) > 1 else _WHETHER
    question = question.format(concepts=Text.joined(concepts.values(), Text(" or ", " oder ")))
    has_successor = any(each.found_by is FoundBy.SUCCESSOR for each in possible)
    return question.then(_SUCCESSOR) if has_successor else question


def _concept(option: PossibleTarget) -> Text:
    if not option.label:
        return Text.verbatim(option.target.uri)
    named = Text("“{label}” ({uri})", "„{label}“ ({uri})")
    return named.format(label=option.label, uri=option.target.uri)
