"""What makes a finding the same from one run to the next, for baselines and decisions alike.

Its identity is a set of keys: one for each fault that it stands for, at each link that takes part.
A finding is known, or dismissed, if all its keys are. So it may lose one, but not gain one.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from crosswalk.checks.diagnosis import Diagnosis
from crosswalk.checks.rules.catalogue import RULES
from crosswalk.checks.rules.field import LINK_LEGACY
from crosswalk.checks.rules.rule import Fault
from crosswalk.model import CONCEPT_HEADINGS, CONCORDANCE, Field, Link, Record
from crosswalk.text.fingerprint import as_key, fingerprint
from crosswalk.vocabularies.registry import Registry, Vocabulary

SEPARATOR = "-"  # Between the keys in a fingerprint.


class FaultKey(NamedTuple):
    """One fault at one place. It has no message, which has a language, and no position."""

    rule: str
    record: str | None  # None if the fault is true of a whole source.
    field: str | None = None
    vocabulary: str | None = None
    target: str | None = None
    recorded: str | None = None
    ppn: str | None = None  # Only of a concordance record, since several have one GND number.
    repeat: int = 0  # Tells equal findings of one record apart.
    facts: str | None = None  # As in `Fault`.
    is_approximate: bool = False  # From an earlier release, which stored less. None then fits all.

    @property
    def place(self) -> tuple[str | None, ...]:
        """The link that the fault is in, or else its kind of field."""
        return self.record, self.ppn, self.field, self.target or self.vocabulary

    @property
    def stored(self) -> tuple[str | int | None, ...]:
        """The values in the order of stored reports and fingerprints, which never changes."""
        place = self.record, self.field, self.vocabulary, self.target
        return (
            self.rule,
            *place,
            self.recorded,
            self.ppn,
            self.repeat,
            self.facts,
            self.is_approximate,
        )

    @staticmethod
    def from_stored(values: Sequence[Any]) -> FaultKey:
        rule, record, field, vocabulary, target, recorded, ppn, repeat, facts, approximate = values
        return FaultKey(
            rule=rule,
            record=record,
            field=field,
            vocabulary=vocabulary,
            target=target,
            recorded=recorded,
            ppn=ppn,
            repeat=repeat,
            facts=facts,
            is_approximate=approximate,
        )

    def respelled(self, spell: Callable[[str], str]) -> FaultKey:
        """The key with another form of the URIs of its target and of the target's successors."""
        facts = self.facts
        if facts and facts.startswith("http"):
            facts = " ".join(sorted(map(spell, facts.split())))
        return self._replace(target=self.target and spell(self.target), facts=facts)


FindingIdentity = tuple[FaultKey, ...]


def identity_of(fault: Fault, record: Record, registry: Registry) -> FindingIdentity:
    # `link-legacy` says no more than its parts do.
    faults = (each for each in fault.with_parts() if each.rule != LINK_LEGACY.name)
    identity = joined(_keys(each, record) for each in faults)
    return tuple(stable(key, registry) for key in identity) if registry.configured else identity


def stable(key: FaultKey, registry: Registry) -> FaultKey:
    """The key as it is with any settings, and with all forms of a URI that this release knows."""
    target = registry.from_uri(key.target) if key.target else None
    if not target:
        return key
    return key.respelled(registry.stable_uri)._replace(vocabulary=target.vocabulary)


def former_identities(
    identity: FindingIdentity, recorded_uri: str | None, registry: Registry
) -> Iterator[FindingIdentity]:
    """The identities under which an earlier release may have stored a decision on a finding.

    That spelt a target as the settings did, or as the record did if it did not know that form.
    """
    if not (vocabulary := registry.get(identity[0].vocabulary) if identity else None):
        return
    for form in (vocabulary.uri, *vocabulary.other_uris) if registry.configured else ():
        spell = partial(_in_form, form, vocabulary)
        yield tuple(key.respelled(spell) for key in identity)
    for code in (vocabulary.code, *vocabulary.also_sources, None) if recorded_uri else ():
        yield tuple(key._replace(target=recorded_uri, vocabulary=code) for key in identity)


def _in_form(form: str, vocabulary: Vocabulary, uri: str) -> str:
    id = vocabulary.id_of_subject(uri)
    return vocabulary.fill(form, id) if id else uri


def joined(identities: Iterable[Iterable[FaultKey]]) -> FindingIdentity:
    return tuple(dict.fromkeys(key for identity in identities for key in identity))


def _keys(fault: Fault, record: Record) -> Iterator[FaultKey]:
    for involved_link in fault.involved:
        key = key_at(fault.rule, involved_link.record, involved_link.link.field, involved_link.link)
        yield key._replace(recorded=involved_link.recorded)
    if not fault.involved:
        link = None if fault.link is None else record.links[fault.link]
        key = key_at(fault.rule, record, fault.field, link)
        if fault.source:
            yield FaultKey(fault.rule, None, vocabulary=key.vocabulary)
        else:
            yield key._replace(recorded=fault.recorded, facts=fault.facts)


def key_at(rule: str, record: Record, field: Field | None, link: Link | None) -> FaultKey:
    claimed = field.source if field and field.tag not in CONCEPT_HEADINGS else None
    return FaultKey(
        rule,
        record.name or str(record.location),
        field.tag.value if field else None,
        link.vocabulary if link else claimed and claimed.lower(),
        link.target.uri if link and link.target else None,
        ppn=record.ppn if record.type == CONCORDANCE else None,
    )


def fingerprint_of(identity: FindingIdentity) -> str:
    """The text under which a decision on a finding is stored."""
    hashes = (fingerprint(*(str(value or "") for value in key.stored)) for key in identity)
    return SEPARATOR.join(sorted(map(as_key, hashes)))


def format_1_fingerprints(fault: Fault, record: Record, diagnosis: Diagnosis | None) -> list[str]:
    """The fingerprints of a fault in decisions of format 1, which name one fault at one link."""
    if fault.source:
        return [fingerprint(fault.rule, fault.source)]
    places = [(fault.recorded, fault.field, diagnosis.link if diagnosis else None)]
    if len(fault.involved) == 2 and (other := fault.involved[1]).record is record:
        # The two fields may have changed places since.
        records_text = fault.recorded == fault.involved[0].link.label
        recorded = other.link.label if records_text else fault.recorded
        places.append((recorded, other.link.field, other.link))
    fingerprints = []
    for recorded, field, link in places:
        facts = [fault.rule, record.name, recorded]
        if field:
            facts += [field.tag, field.text, field.language, field.script, field.uri]
            facts += [field.agency, field.identifier, field.source, field.code]
        elif link:
            facts += [link.target.uri if link.target else None, link.relation]
        if diagnosis and RULES[fault.rule].family == "target":
            linked = diagnosis.linked
            facts += linked.comparison.labels if linked and linked.concept else fault.successors
        fingerprints.append(fingerprint(*facts))
    return fingerprints
