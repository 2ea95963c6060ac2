"""Rules on whether a link still agrees with what its target's publisher says."""

from __future__ import annotations

from typing import NamedTuple

from crosswalk.checks.comparison import Comparison, language_of
from crosswalk.checks.rule import ERROR, INFO, WARNING, Edit, Problem, field_docs, rule
from crosswalk.checks.view import Field
from crosswalk.resolver.concept import Answer, Concept, Successor
from crosswalk.text.languages import bibliographic_code
from crosswalk.text.wording import Text
from crosswalk.vocabularies.registry import Registry, Vocabulary

_PREFERRED = field_docs("750, 751", "Inhalt")
_IDENTIFIER = field_docs("750, 751", "Ausführungsbestimmungen und Beispiele")


class Evidence(NamedTuple):
    """A link that does not simply agree, and all that was found out about its target."""

    link: Field
    vocabulary: Vocabulary
    answer: Answer
    comparison: Comparison | None  # None unless there are a living concept and a text.
    successors: list[Successor]
    namesakes: list[str]  # Other concepts that have the link's text as their label.
    registry: Registry


def _relabel(evidence: Evidence, fit: str, message: Text) -> Problem | None:
    link, comparison = evidence.link, evidence.comparison
    if not comparison or comparison.fit != fit:
        return None
    others = evidence.answer.concept.preferred if evidence.answer.concept else ()
    found = " | ".join(comparison.labels or map(str, others[:3]))
    edits: tuple[Edit, ...] = tuple({"text": label} for label in comparison.labels)
    message = message.format(text=link.text, found=found, name=evidence.vocabulary.name)
    return Problem(message, link.text, found, edits)


@rule(
    INFO,
    on="target",
    summary=Text(
        "The text is the preferred label but for case, accents, spacing or punctuation.",
        "Der Text weicht nur in Großschreibung, Akzenten, Leer- oder Satzzeichen ab.",
    ),
    basis=_PREFERRED,
)
def label_spelling(evidence: Evidence) -> Problem | None:
    message = Text("{name} spells it “{found}”.", "{name} schreibt „{found}“.")
    return _relabel(evidence, "spelling", message)


@rule(
    WARNING,
    on="target",
    summary=Text(
        "The text is a preferred label, but in another language than $L says.",
        "Der Text ist die bevorzugte Benennung in einer anderen Sprache, als $L angibt.",
    ),
    basis=field_docs("750, 751", "$L: Sprachencode"),
)
def label_language(evidence: Evidence) -> Problem | None:
    message = Text(
        "“{text}” is the label in another language than the field says.",
        "„{text}“ ist die Benennung in einer anderen Sprache, als das Feld angibt.",
    )
    if not evidence.comparison or not (problem := _relabel(evidence, "language", message)):
        return None
    tags = evidence.comparison.languages
    tags = tuple(tag for tag in evidence.vocabulary.languages if tag in tags) or tags
    recoded: list[Edit] = [{"L": code} for code in map(bibliographic_code, tags) if code]
    # With no $L, it was simply left out. With one, either it or the text is wrong.
    return problem._replace(edits=(*recoded, *(problem.edits if evidence.link.language else ())))


@rule(
    WARNING,
    on="target",
    summary=Text(
        "The text is a variant or earlier label, not the preferred one.",
        "Der Text ist eine abweichende oder frühere Benennung, nicht die bevorzugte.",
    ),
    basis=_IDENTIFIER,
)
def label_variant(evidence: Evidence) -> Problem | None:
    message = Text(
        "“{text}” is only a variant; {name} prefers “{found}”.",
        "„{text}“ ist nur eine Variante; {name} bevorzugt „{found}“.",
    )
    return _relabel(evidence, "variant", message)


@rule(
    ERROR,
    on="target",
    summary=Text(
        "The text is none of the target's labels.", "Der Text ist keine Benennung des Ziels."
    ),
    basis=_PREFERRED,
)
def label_mismatch(evidence: Evidence) -> Problem | None:
    message = Text(
        "{name} calls the target “{found}”, not “{text}”.",
        "{name} nennt das Ziel „{found}“, nicht „{text}“.",
    )
    problem = _relabel(evidence, "mismatch", message)
    if not problem or not evidence.namesakes:
        return problem
    targets = list(map(evidence.vocabulary.target, evidence.namesakes))
    hint = Text("That is the label of {uris}.", "So heißt {uris}.")
    return problem._replace(
        message=problem.message.then(hint.format(uris=", ".join(t.uri for t in targets))),
        edits=(*problem.edits, *(_retarget(evidence.vocabulary, id) for id in evidence.namesakes)),
    )


@rule(
    ERROR,
    on="target",
    summary=Text(
        "The publisher, or offline its snapshot, has no such concept.",
        "Der Herausgeber, offline sein Snapshot, kennt den Begriff nicht.",
    ),
    basis=_IDENTIFIER,
)
def target_missing(evidence: Evidence) -> Problem | None:
    if evidence.answer.status != "missing":
        return None
    if str(evidence.answer.source).startswith("http"):
        message = Text("{name} has no such concept.", "{name} kennt diesen Begriff nicht.")
    else:
        message = Text(
            "The local copy of {name} has no such concept; the publisher was not asked.",
            "Die lokale Kopie von {name} enthält den Begriff nicht; online wurde nicht geprüft.",
        )
    return Problem(message.format(name=evidence.vocabulary.name), evidence.link.text)


@rule(
    ERROR,
    on="target",
    summary=Text(
        "The target is deprecated. Its living successors are named, at the end of any chain.",
        "Das Ziel ist stillgelegt. Genannt werden die gültigen Nachfolger am Ende der Kette.",
    ),
    basis=_IDENTIFIER,
)
def target_deprecated(evidence: Evidence) -> Problem | None:
    if not evidence.answer.concept or not evidence.answer.concept.deprecated:
        return None
    message = Text("{name} has deprecated the target.", "{name} hat das Ziel stillgelegt.")
    return _succession(evidence, message)


@rule(
    WARNING,
    on="target",
    summary=Text(
        "The target redirects to another concept.", "Das Ziel leitet auf einen anderen Begriff um."
    ),
    basis=_IDENTIFIER,
)
def target_moved(evidence: Evidence) -> Problem | None:
    if not evidence.answer.concept or not evidence.answer.concept.moved:
        return None
    message = Text(
        "{name} redirects the target to another concept.",
        "{name} leitet das Ziel auf einen anderen Begriff um.",
    )
    return _succession(evidence, message)


@rule(
    WARNING,
    on="failure",
    summary=Text(
        "A service failed, so links are unverified. Reported once for each host and cause.",
        "Ein Dienst ist ausgefallen, Verlinkungen bleiben ungeprüft. Einmal je Host und Ursache.",
    ),
    basis=Text(
        "Not a fault of the record: what could not be verified is neither right nor wrong",
        "Kein Fehler des Datensatzes: Ungeprüftes ist weder richtig noch falsch",
    ),
)
def target_unreachable(host: str, cause: Text, links: int) -> Problem:
    message = Text(
        "{host}: {cause}. Links left unverified: {links}. `crosswalk doctor` tests the routes.",
        "{host}: {cause}. Ungeprüfte Verlinkungen: {links}. `crosswalk doctor` testet die Wege.",
    )
    return Problem(message.format(host=host, cause=cause, links=links))


def stated_id_mismatch(concept: Concept, vocabulary: Vocabulary) -> Problem | None:
    """The half of id-mismatch that needs the target."""
    if not concept.stated_ids or concept.id in map(vocabulary.ids.bare, concept.stated_ids):
        return None
    message = Text(
        "The link says {id}, but the target states {stated}.",
        "Die Verlinkung nennt {id}, das Ziel aber {stated}.",
    )
    stated = ", ".join(concept.stated_ids)
    return Problem(message.format(id=concept.id, stated=stated), concept.id, stated)


def _succession(evidence: Evidence, message: Text) -> Problem:
    link, names, edits = evidence.link, [], []
    for target, concept in evidence.successors:
        vocabulary = evidence.registry[str(target.vocabulary)]
        labels = concept.labels(language_of(link, vocabulary)) if concept else []
        names.append(labels[0] if labels else target.uri)
        edits += [_retarget(vocabulary, str(target.id)) | {"text": label} for label in labels[:1]]
    if names:
        more = Text("Successor: {names}.", "Nachfolger: {names}.").format(names=" | ".join(names))
    else:
        more = Text("No living successor is known.", "Ein gültiger Nachfolger ist nicht bekannt.")
    return Problem(
        message.format(name=evidence.vocabulary.name).then(more),
        link.text,
        " | ".join(names) or None,
        tuple(edits) if len(edits) == len(names) else (),  # One of two would look like the answer.
        tuple(successor.target.uri for successor in evidence.successors),
    )


def _retarget(vocabulary: Vocabulary, id: str) -> Edit:
    uri, recorded = vocabulary.target(id).uri, vocabulary.ids.recorded(id)
    return {"u": uri, "S": vocabulary.agency or None, "0": recorded, "2": vocabulary.code}
