"""What a finding adds about its repair: what speaks for it, or what is left to decide."""

from __future__ import annotations

from crosswalk.checks.certainty import Uncertain, UncertaintyReason, certainty
from crosswalk.checks.comparison import TextFit
from crosswalk.checks.diagnosis import Diagnosis, FoundBy, PossibleTarget
from crosswalk.resolver.concept import Answer
from crosswalk.text.wording import Text

_MEANT = Text("The text fits {concept}.", "Der Text spricht für {concept}.")
# None where the finding says it all already.
ADVICE = {
    UncertaintyReason.SUSPECT_DUMP: Text(
        "The local copy looks suspect because most links disagree with it, which a selection of "
        "faulty records also causes. See the publisher's page before you change the field.",
        "Die lokale Kopie ist zweifelhaft, weil die meisten Verlinkungen von ihr abweichen, wie "
        "auch bei einer Auswahl fehlerhafter Datensätze. Bitte zuerst beim Herausgeber nachsehen.",
    ),
    UncertaintyReason.OUTDATED: Text(
        "Compare with the publisher's page before you change the field: "
        "the local copy may be wrong.",
        "Bitte zuerst beim Herausgeber nachsehen: Die lokale Kopie ist womöglich falsch.",
    ),
    UncertaintyReason.UNVERIFIED: Text(
        "The target is unverified: see that the text is its label before you change the field.",
        "Das Ziel ist ungeprüft: Vor der Änderung ist zu klären, ob der Text seine Benennung ist.",
    ),
    UncertaintyReason.OTHER_CONCEPT: None,  # `advice` asks which one, and names them.
    UncertaintyReason.SUCCESSOR: Text(
        "Decide whether a successor fits and set $4, or else delete the field.",
        "Passt ein Nachfolger, ist $4 neu zu bestimmen; sonst ist das Feld zu löschen.",
    ),
    UncertaintyReason.NO_TARGET_LEFT: Text(
        "Find the concept that is meant, or else delete the field.",
        "Der gemeinte Begriff ist zu ermitteln; sonst ist das Feld zu löschen.",
    ),
    UncertaintyReason.NOT_IN_LOCAL_COPY: None,
    UncertaintyReason.DOUBTED: None,
    UncertaintyReason.ONLY_IDENTIFIERS: Text(
        "Only the identifiers speak for this target: decide whether it was renamed or is wrong.",
        "Für das Ziel sprechen nur URI und $0: Wurde es umbenannt, oder ist es das falsche?",
    ),
    UncertaintyReason.OWN_NAME: Text(
        "The text is a name of the record itself: decide whether this target is meant.",
        "Der Text ist eine Benennung des Datensatzes selbst: Ist dieses Ziel gemeint?",
    ),
    UncertaintyReason.LOSES_QUALIFIER: Text(
        "The label drops or changes a qualifier or subdivision: decide whether it means the same.",
        "Ein Zusatz oder eine Unterteilung entfällt oder ändert sich: Ist dasselbe gemeint?",
    ),
    UncertaintyReason.OTHER_NUMBER: Text(
        "The two have different numbers: decide whether they mean the same.",
        "Beide enthalten verschiedene Zahlen: Meinen sie dasselbe?",
    ),
    UncertaintyReason.NARROWER_TERM: Text(
        "The publisher lists the text as a narrower term: decide on the target and the relation.",
        "Der Herausgeber führt den Text als engeren Begriff: Stimmen Ziel und Beziehung?",
    ),
    UncertaintyReason.NOT_SEARCHED: Text(
        "It may be a typo, but no local copy could show that no other concept has this text.",
        "Wohl ein Tippfehler; doch keine lokale Kopie zeigt, dass kein anderer Begriff so heißt.",
    ),
    UncertaintyReason.SEVERAL_WAYS: None,
    UncertaintyReason.LOSES_SUBFIELD: Text(
        "Decide whether the subfield that this removes may go.",
        "Dabei entfällt ein Unterfeld; bitte prüfen, ob es entbehrlich ist.",
    ),
    UncertaintyReason.WHICH_STAYS: Text("Decide which to keep.", "Welche soll bleiben?"),
}
_WHICH = Text(
    "Decide which concept is meant: {concepts}.",
    "Welcher Begriff ist gemeint: {concepts}?",
)
_WHETHER = Text("Decide whether {concepts} is meant.", "Ist {concepts} gemeint?")
_NOT_CONFIRMED = Text(
    "This was not confirmed online, and rests on {source} of {date}.",
    "Der Befund ist online nicht bestätigt und beruht auf {source} vom {date}.",
)
_LOCAL_COPY = Text("the local copy", "der lokalen Kopie")
_PUBLISHERS_ANSWER = Text("the publisher's answer", "der Antwort des Herausgebers")
DELETE = Text("Delete this field.", "Dieses Feld ist zu löschen.")
SEE_OTHER = Text(
    "First settle the other finding on this field.",
    "Zuerst ist der andere Befund zum Feld zu klären.",
)


def not_confirmed(answer: Answer) -> Text:
    source = _PUBLISHERS_ANSWER if answer.is_from_publisher else _LOCAL_COPY
    return _NOT_CONFIRMED.format(source=source, date=str(answer.as_of)[:10])


def advice(diagnosis: Diagnosis) -> Text | None:
    """What a finding says about the target: why it is the one meant, or what is left to decide."""
    decided, possible = certainty(diagnosis), diagnosis.possible
    if isinstance(decided, Uncertain):
        said = ADVICE[decided.reason]
        if decided.reason is UncertaintyReason.OUTDATED or not diagnosis.may_mean_another:
            return said
        return _question(possible).then(said)
    is_disputed = len(diagnosis.cited) > 1 or diagnosis.alternatives
    if is_disputed and possible and possible[0].fit is TextFit.AGREES:
        return _MEANT.format(concept=_concept(possible[0]))
    return None


def _question(possible: list[PossibleTarget]) -> Text:
    concepts = {
        each.target: _concept(each) for each in possible if each.found_by is not FoundBy.SUCCESSOR
    }
    question = _WHICH if len(concepts) > 1 else _WHETHER
    question = question.format(concepts=Text.joined(concepts.values(), Text(" or ", " oder ")))
    has_successor = any(each.found_by is FoundBy.SUCCESSOR for each in possible)
    return question.then(ADVICE[UncertaintyReason.SUCCESSOR]) if has_successor else question


def _concept(option: PossibleTarget) -> Text:
    if not option.label:
        return Text.verbatim(option.target.uri)
    named = Text("“{label}” ({uri})", "„{label}“ ({uri})")
    return named.format(label=option.label, uri=option.target.uri)
