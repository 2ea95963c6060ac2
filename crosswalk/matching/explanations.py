"""Evidence in words that an editor can check."""

from __future__ import annotations

from crosswalk.matching.evidence import Evidence, EvidenceSource
from crosswalk.matching.likeness import Likeness, NameMatch
from crosswalk.matching.scoring import ScoredCandidate
from crosswalk.resolver.concept import Concept
from crosswalk.text.wording import Text
from crosswalk.vocabularies.registry import Registry

# German has a chain of equations, since a sentence for each step reads badly.
_OURS = {
    EvidenceSource.HEADING: Text("The heading “{ours}”", "„{ours}“"),
    EvidenceSource.VARIANT: Text("The variant “{ours}”", "Abweichende Benennung „{ours}“"),
    EvidenceSource.SIBLING: Text(
        "The linked concept “{ours}” of {via}", "Schon verlinkt: {via} „{ours}“"
    ),
    EvidenceSource.BRIDGE: Text("That concept's label “{ours}”", ""),
    EvidenceSource.BROADER: Text(
        "The broader term or qualifier “{ours}”", "Oberbegriff oder Zusatz „{ours}“"
    ),
}
_HOW = {
    Likeness.SAME: Text("matches", "="),
    Likeness.PLURAL: Text("matches, but for number,", "≈"),
    Likeness.COGNATE: Text("resembles", "≈"),
}
_LABEL = Text("the label “{theirs}”", "„{theirs}“")
_VARIANT_LABEL = Text(
    "the variant label “{theirs}” of “{label}”", "„{theirs}“, abweichende Benennung von „{label}“"
)
_BROADER_LABEL = Text(
    "the term “{theirs}”, which is above “{label}”", "„{theirs}“, Oberbegriff von „{label}“"
)
_SENTENCE = Text("{ours} {how} {theirs} in {name}{notes}.", "{ours} {how} {name} {theirs}{notes}")
_BACKLINK = Text(
    "{name} maps “{label}” to GND {number}.", "GND {number} = {name} „{label}“ (laut {name})"
)
_MAPPING = Text(
    "{publisher} has a mapping between “{label}” in {name} and {other}.",
    "{other} = {name} „{label}“ (laut {publisher})",
)
_SIBLING = Text("the linked concept “{ours}” of {via}", "Schon verlinkt: {via} „{ours}“")
_BRIDGE = Text("that concept", "")


def explanations(scored: ScoredCandidate, registry: Registry) -> tuple[Text, ...]:
    said = (_explanation(each, scored.concept, registry) for each in scored.evidence)
    return tuple(dict.fromkeys(said))


def usual_label(concept: Concept, registry: Registry) -> tuple[str, str | None]:
    """Return the preferred label that a GND link to a concept would have, and its language."""
    for language in registry[concept.vocabulary].languages:
        if labels := concept.labels(language):
            return labels[0], language
    text, tag = concept.preferred[0]
    return text, tag and tag.partition("-")[0]


def _explanation(evidence: Evidence, concept: Concept, registry: Registry) -> Text:
    names, via = evidence.names, evidence.via
    values = {"name": registry[concept.vocabulary].name, "label": usual_label(concept, registry)[0]}
    if via:
        values["via"] = registry[via.concept.vocabulary].name
    if names:
        said = _about_names(evidence.source, names, values)
    elif via:
        ours, _ = usual_label(via.concept, registry)
        other = (_BRIDGE if via.because else _SIBLING).format(ours=ours, **values)
        said = _MAPPING.format(
            publisher=registry[str(evidence.publisher)].name, other=other, **values
        )
    else:
        said = _BACKLINK.format(number=evidence.number, **values)
    if via and via.because:
        return _explanation(via.because, via.concept, registry).then(
            said._replace(de=said.de.lstrip())
        )
    return said


def _about_names(source: EvidenceSource, names: NameMatch, values: dict[str, str]) -> Text:
    theirs = _LABEL if names.is_preferred else _VARIANT_LABEL
    notes = ", ".join(
        filter(None, (names.language, "qualifiers aside" if names.is_homonym else ""))
    )
    return _SENTENCE.format(
        ours=_OURS[source].format(ours=names.ours, **values),
        how=_HOW[names.likeness],
        theirs=(_BROADER_LABEL if source is EvidenceSource.BROADER else theirs).format(
            theirs=names.theirs, **values
        ),
        name=values["name"],
        notes=Text(notes and f" ({notes})", " (ohne Zusatz)" if names.is_homonym else ""),
    )
