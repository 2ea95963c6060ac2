"""From a diagnosis and a field's faults to a fix, to candidates, or to a deletion."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from crosswalk.checks.certainty import (
    FieldReplacement,
    LinkDeletion,
    Uncertain,
    UncertaintyReason,
    certainty,
)
from crosswalk.checks.cited_concepts import is_meant_for, target_of
from crosswalk.checks.comparison import TextFit
from crosswalk.checks.diagnosis import Diagnosis, FoundBy, PossibleTarget
from crosswalk.checks.faults import field_faults
from crosswalk.checks.fix_advice import ADVICE, DELETE
from crosswalk.checks.rules.catalogue import RULES
from crosswalk.checks.rules.field import lacks_separator
from crosswalk.checks.rules.rule import Fault, FieldAspect
from crosswalk.model import (
    CONCEPT_LINKS,
    IN_880,
    UNSPECIFIED,
    Field,
    NeededParts,
    Record,
    Target,
)
from crosswalk.records import pica
from crosswalk.records.edit import TEXT, Edit, Edits, as_pica3, edited
from crosswalk.records.interpreter import Interpreter
from crosswalk.records.raw import DamagedRecordError
from crosswalk.records.syntaxes import pica3
from crosswalk.text.languages import bibliographic_code
from crosswalk.text.normalising import unify
from crosswalk.vocabularies.registry import Registry, Vocabulary
from crosswalk.vocabularies.spelling import id_like, uri_like


class Repair(NamedTuple):
    """What a finding offers, as whole fields in PICA3. At most one of the first three is set."""

    fix: str | None = None
    candidates: tuple[str, ...] = ()
    delete: str | None = None
    reason: UncertaintyReason | None = None  # Why the candidates are no fix.


class RepairBuilder(NamedTuple):
    """Makes the repairs of one field, from all its faults and, for a link, its diagnosis."""

    record: Record
    field: Field
    faults: list[Fault]
    diagnosis: Diagnosis | None
    registry: Registry

    def repair(self, fault: Fault) -> Repair:
        """What the finding for one of the faults offers.

        A fix has every certain edit of its field, so that pasting one does not undo another.
        """
        if self.field.tag not in CONCEPT_LINKS:  # We lack the cataloguing guide to 700 to 730.
            return Repair()
        if IN_880 in self.field.subfields:  # An 880 may lack subfields of the GND's field.
            return Repair()
        if lacks_separator(self.field):  # The subfields were misread.
            return Repair()
        if fault.deletes:
            as_it_is = edited(self.field.subfields, (), self.record.dialect)
            return Repair(delete=as_pica3(self.field.tag, as_it_is))
        options, is_choice = self._options(fault)
        lines = {line: edits for edits in options if (line := self._pasteable(edits))}
        if not lines:
            return Repair()
        before, best = self.field.subfields, next(iter(lines))
        after = edited(before, lines[best], self.record.dialect)
        change = FieldReplacement(before, after, self.registry, is_choice, bool(fault.evidence))
        decided = certainty(self.diagnosis, change)
        if isinstance(decided, Uncertain):
            return Repair(candidates=tuple(lines), reason=decided.reason)
        return Repair(fix=best)

    def _options(self, fault: Fault) -> tuple[list[Edits], bool]:
        """The edits that may mend a fault, best first, and whether its rule leaves a choice."""
        diagnosis, rule = self.diagnosis, RULES[fault.rule]
        if not (fault.is_mendable or rule.follows_target):
            return [], False
        if diagnosis and isinstance(certainty(diagnosis), Uncertain):
            return self._for_each_target(diagnosis), False
        if diagnosis and fault.evidence and not fault.is_mendable:
            return [self._changing_target(each) for each, _ in diagnosis.better], False
        if diagnosis and diagnosis.alternatives:
            return [self._changing_target(diagnosis.alternatives[0])], False
        if choices := _candidate_edits([fault]):
            return [(*self._keeping_target(), *edits) for edits in choices], True
        linked = diagnosis and diagnosis.linked
        gets_text = (
            FieldAspect.TEXT in rule.concerns and not self.field.text and linked and linked.label
        )
        return [self._keeping_target()] if fault.is_mendable or gets_text else [], False

    def _for_each_target(self, diagnosis: Diagnosis) -> list[Edits]:
        choices = []
        # Offer the successors only if each has a label: a partial list would read as certain.
        has_labels = all(r.label for r in diagnosis.possible if r.found_by is FoundBy.SUCCESSOR)
        for option in diagnosis.possible:
            if option is diagnosis.linked:
                kept = self._keeping_target()
                choices += [(*kept, *more) for more in _candidate_edits(self.faults) or [()]]
            elif option.found_by is not FoundBy.SUCCESSOR or has_labels:
                choices.append(self._changing_target(option))
        return [edits for edits in choices if edits]

    def _keeping_target(self) -> Edits:
        """The edits that make the field fit its recorded target. The publisher's come last."""
        faults = sorted(_with_parts(self.faults), key=lambda f: RULES[f.rule].uses_target)
        edits = tuple(edit for fault in faults for edit in fault.edits)
        linked = self.diagnosis and self.diagnosis.linked
        return (*edits, *_relabelled(linked)) if linked and not self.field.text else edits

    def _changing_target(self, option: PossibleTarget) -> Edits:
        """The edits that make the field a link to another concept."""
        vocabulary = self.registry[str(option.target.vocabulary)]
        faults = (f for f in _with_parts(self.faults) if not RULES[f.rule].follows_target)
        edits = [edit for fault in faults for edit in fault.edits]
        edits += _identifiers(self.field, option.target, vocabulary, self.registry)
        edits += _relabelled(option)
        language = vocabulary.default_language
        if not self.field.language and language not in ("de", None):
            edits.append(Edit("L", bibliographic_code(str(language))))
        if option.found_by is FoundBy.SUCCESSOR:
            # A successor is often broader, and the concordance record holds the old target.
            edits += [Edit("4", UNSPECIFIED), Edit("9", None)]
        return tuple(edits)

    def _pasteable(self, edits: Edits) -> str | None:
        """The edited field, if it reads back as it was meant and has no fault that it had not."""
        field = self.field
        line = as_pica3(field.tag, edited(field.subfields, edits, self.record.dialect))
        pasted = _read_back(line, self.record, self.registry)
        texts = [link.label for link in pasted.links] + [name.text for name in pasted.names]
        meant = next((edit.value for edit in reversed(edits) if edit.code == TEXT), field.text)
        if list(map(unify, texts)) != [unify(meant or "")]:
            return None
        faults = field_faults([self._record_with_this_field(), pasted], self.registry)
        before, after = ({fault.rule for n, fault in faults if n == which} for which in (0, 1))
        return line if after <= before else None

    def _record_with_this_field(self) -> Record:
        links = [self.diagnosis.link] if self.diagnosis else []
        names = [] if links else [self.field]
        return replace(self.record, headings=(), links=links, names=names, local_fields=())


def _with_parts(faults: list[Fault]) -> list[Fault]:
    return [each for fault in faults for each in fault.with_parts()]


def _candidate_edits(faults: list[Fault]) -> tuple[Edits, ...]:
    return next(
        (each.candidate_edits for each in reversed(_with_parts(faults)) if each.candidate_edits), ()
    )


def _relabelled(option: PossibleTarget) -> Edits:
    return (Edit(TEXT, option.label),) if option.label and option.fit is not TextFit.AGREES else ()


def _identifiers(
    field: Field, target: Target, vocabulary: Vocabulary, registry: Registry
) -> Iterator[Edit]:
    """The edits of the identifiers that do not fit a target. URIs of anything else stay."""
    id, recorded = str(target.id), field.identifier
    if field.uri or not recorded:
        stale = [uri for uri in field.uris if is_meant_for(uri, target, registry)]
        uri = next((u for u in stale if target_of(u, registry) == target), next(iter(stale), None))
        yield from (Edit("u", None, old=other) for other in stale if other != uri)
        yield Edit("u", uri_like(uri or "", target, registry), old=uri)
    if recorded and not (vocabulary.parse_id(recorded) == id and vocabulary.ids.is_sound(recorded)):
        yield Edit("0", id_like(recorded, id, vocabulary))
    if (field.identifier or field.agency) and not vocabulary.has_agency(field.agency or ""):
        yield Edit("S", vocabulary.agency or None)
    if not vocabulary.has_source(field.source or ""):
        yield Edit("2", vocabulary.code)


def with_deletion_decided(fault: Fault, spare: Diagnosis, kept: Diagnosis) -> Fault:
    """A fault about a repeated link, which keeps its `deletes` only if that is certain."""
    decided = certainty(spare, LinkDeletion(kept))
    if isinstance(decided, Uncertain):
        return fault._replace(message=fault.message.then(ADVICE[decided.reason]), deletes=False)
    return fault._replace(message=fault.message.then(DELETE))


def _read_back(line: str, record: Record, registry: Registry) -> Record:
    """The record with the pasted line as its only field."""
    need = NeededParts(fields=True)
    try:
        parsed = pica.from_pica(pica3.parse(line.encode(), pica.tags_for(need)).fields, need)
    except (DamagedRecordError, UnicodeEncodeError):
        parsed = None
    pasted, _ = Interpreter(registry).interpret(parsed, need, record.location)
    links, names = (pasted.links, pasted.names) if pasted else ([], [])
    return replace(record, dialect="pica", headings=(), links=links, names=names, local_fields=())
