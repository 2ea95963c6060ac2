"""A link that a record may lack, with the field that would add it."""

from __future__ import annotations

from typing import Any, NamedTuple

from crosswalk.matching.best_candidates import BestCandidate
from crosswalk.matching.evidence import EvidenceSource
from crosswalk.matching.explanations import explanations, usual_label
from crosswalk.matching.scoring import ScoredCandidate, Support
from crosswalk.model import PLACE, UNSPECIFIED, Record, Tag
from crosswalk.records.edit import TEXT, Edit, as_pica3, edited
from crosswalk.resolver.concept import Concept
from crosswalk.text.fingerprint import as_key, fingerprint
from crosswalk.text.languages import bibliographic_code
from crosswalk.text.wording import Text
from crosswalk.vocabularies.registry import Registry

SUGGESTION_KEYS = (
    "gnd",
    "heading",
    "vocabulary",
    "target",
    "label",
    "confidence",
    "evidence",
    "field",
    "categories",
)

_CONTESTED = Text(
    "Another concept or record fits as well, or may do so.",
    "Ein anderer Begriff oder Datensatz kommt womöglich ebenso in Frage.",
)


class Suggestion(NamedTuple):
    """A link that a record may lack.

    `confidence` is how often evidence of this kind was right. `field` is PICA3.
    """

    gnd: str | None
    heading: str | None
    vocabulary: str
    target: str
    label: str
    confidence: float
    grounds: tuple[Text, ...]
    field: str
    type: str  # The record's type: "s" or "g".
    justification: str  # A term of SEMAPV, for SSSOM.
    fingerprint: str
    categories: tuple[str, ...] = ()  # The record's subject categories.

    @property
    def evidence(self) -> tuple[str, ...]:
        """What speaks for the link, in English."""
        return tuple(ground.en for ground in self.grounds)

    def as_json(self, lang: str = "en") -> dict[str, Any]:
        """Return the suggestion as the JSON has it, with its evidence in `lang`, "en" or "de"."""
        values = self._asdict() | {"evidence": [ground.say(lang) for ground in self.grounds]}
        values["categories"] = list(self.categories)
        return {key: values[key] for key in SUGGESTION_KEYS}


def suggestion(candidate: BestCandidate, registry: Registry) -> Suggestion:
    record, best, _ = candidate
    concept, (label, _) = best.concept, usual_label(best.concept, registry)
    caveats = (_CONTESTED,) if best.support is Support.CONTESTED else ()
    return Suggestion(
        gnd=record.gnd,
        heading=record.heading,
        vocabulary=concept.vocabulary,
        target=concept.uri,
        label=label,
        confidence=best.confidence,
        grounds=(*explanations(best, registry), *caveats),
        field=_field(record, concept, registry),
        type=record.type,
        justification=_justification(best),
        fingerprint=as_key(fingerprint("suggestion", record.identity, concept.uri, label)),
        categories=record.categories,
    )


def _field(record: Record, concept: Concept, registry: Registry) -> str:
    """Write the link in PICA3. It has ftaa, as no evidence tells how exact the match is."""
    vocabulary, (label, language) = registry[concept.vocabulary], usual_label(concept, registry)
    code = language and language != "de" and bibliographic_code(language)
    subfields = [("L", code)] if code else []
    subfields += [*edited([], (Edit(TEXT, label),), "pica"), ("u", concept.uri)]
    if vocabulary.agency:
        subfields += [("S", vocabulary.agency), ("0", vocabulary.ids.recorded(concept.id))]
    subfields += [("2", vocabulary.code), ("4", UNSPECIFIED)]
    tag = Tag.PLACE_LINK if record.type == PLACE else Tag.SUBJECT_LINK
    return as_pica3(tag, subfields)


def _justification(best: ScoredCandidate) -> str:
    terms = set()
    for evidence in best.evidence:
        if evidence.source is EvidenceSource.BACKLINK:
            terms.add("MappingInversion")
        elif evidence.source is EvidenceSource.BROADER:
            terms.add("StructuralMatching")
        else:
            terms.add("LexicalMatching" if evidence.names else "MappingChaining")
    return terms.pop() if len(terms) == 1 else "CompositeMatching"
