"""What a file says about one GND concept, as a record whose links have no fields."""

from __future__ import annotations

import re
from collections.abc import Mapping
from urllib.parse import unquote

from crosswalk.model import (
    EXACT,
    GND,
    LINKED,
    OR,
    PLACE,
    SUBJECT,
    Link,
    Location,
    Record,
    StatedMapping,
    Term,
)
from crosswalk.rdf.namespaces import SKOS
from crosswalk.records.interpreter import Interpreted, Interpreter
from crosswalk.records.linked.claims import Property
from crosswalk.records.raw import LinkedConcept
from crosswalk.text.languages import UNDETERMINED, bibliographic_code
from crosswalk.vocabularies.identifiers import gnd_number
from crosswalk.vocabularies.iri import is_web_uri
from crosswalk.vocabularies.registry import Registry

_QUALIFIER = re.compile(r" <([^<>]++)>")
_LANGUAGE_TAG = re.compile(r"[a-z]{2,8}(?:-[a-z0-9]{1,8})*+", re.IGNORECASE | re.ASCII)


def interpret(entry: LinkedConcept, interpreter: Interpreter, location: Location) -> Interpreted:
    def values(property: Property) -> list[str]:
        return [value for kind, value, *_ in entry.facts if kind == property]

    def terms(property: Property) -> tuple[Term, ...]:
        found = ((value, labels) for kind, value, _, labels in entry.facts if kind == property)
        return tuple(Term(_number(uri), _heading(labels) or "") for uri, labels in found)

    if entry.ending:
        return Interpreted(None, [entry.ending])
    gnd, heading = _number(entry.concept), _heading(entry.labels)
    # Most files of mappings give no type, and most mappings are those of subjects.
    type = next(filter(None, values(Property.TYPE)), SUBJECT)
    is_malformed, slashed = not gnd and entry.concept.startswith(GND), None
    if not gnd and not is_malformed:
        minted = re.split("[/#:]", entry.concept)[-1]
        if entry.concept != interpreter.base + minted:
            return Interpreted(None, ["other_records", *["foreign_mappings"] * len(entry.mappings)])
        type, stable = minted[1], unquote(minted[3:])
        heading, slashed = (heading, stable) if heading and " / " in stable else (stable, None)
    links, other_links, left_out = _links(entry, type, interpreter)
    if is_malformed:  # The file means some concept of the GND, for which a minted IRI cannot stand.
        heading, links, left_out = None, [], left_out + ["malformed_numbers"] * len(links)
    variants = {
        _name(text): language for kind, text, language, _ in entry.facts if kind == Property.VARIANT
    }
    former = (each.removeprefix("(DE-588)") for each in values(Property.FORMER_NUMBER))
    record = Record(
        type,
        gnd,
        heading,
        links,
        names=[],
        compound=[],
        slashed_heading=slashed,
        location=location,
        dialect=LINKED,
        malformed_number=entry.concept.removeprefix(GND) if is_malformed else None,
        former_numbers=tuple(filter(None, map(gnd_number, former))),
        variants=tuple(filter(None, variants)),
        variant_languages=tuple(
            (text, tag) for text, tag in variants.items() if _LANGUAGE_TAG.fullmatch(tag)
        ),
        broader=terms(Property.BROADER),
        related=terms(Property.RELATED),
        categories=tuple(uri.rpartition("#")[2] for uri in values(Property.CATEGORY)),
        notes=tuple(values(Property.NOTE)),
        other_links=tuple(other_links),
        raw=entry,
    )
    return Interpreted(record, left_out)


def _links(
    entry: LinkedConcept, type: str, wanted: Interpreter
) -> tuple[list[Link], list[Link], list[str]]:
    """The wanted links, the links into other vocabularies, and why any are left out."""
    links: dict[object, Link] = {}
    other_links, left_out = [], []
    for predicate, uri, labels, line in entry.mappings:
        if uri is None:
            left_out.append("compound_mappings")
            continue
        link = _link(predicate, uri, labels, line, wanted.registry)
        if type not in (SUBJECT, PLACE) and not wanted.all_types:
            left_out.append("sister_fields")
        elif not link.target:
            left_out.append("invalid_uri" if uri else "no_target")
        elif wanted.vocabularies and link.vocabulary not in wanted.vocabularies:
            left_out.append("other_vocabularies")
            other_links.append(link)
        elif links.setdefault((predicate, link.target), link) is not link:
            left_out.append("repeated")  # Many files give each mapping in both directions.
    return list(links.values()), other_links, left_out


def _link(
    predicate: str, uri: str, labels: Mapping[str, str], line: int | None, registry: Registry
) -> Link:
    target = registry.lookup(uri) or registry.identify([uri], None, None, None)
    vocabulary = registry.get(target and target.vocabulary)
    usual = [
        tag
        for language in (vocabulary.languages if vocabulary else ())
        for tag in labels
        if _main(tag) == language
    ]
    tag = next(iter(usual or sorted(labels)), "")
    language = bibliographic_code(_main(tag)) or UNDETERMINED
    name = predicate.removeprefix(SKOS)
    return Link(
        target,
        relation=OR if name == predicate else EXACT if name == "exactMatch" else name,
        label=labels.get(tag, ""),
        language=language if labels else None,
        vocabulary=target.vocabulary if target else None,
        statement=StatedMapping(predicate, uri if is_web_uri(uri) else None, line),
    )


def _number(uri: str) -> str | None:
    return gnd_number(uri.removeprefix(GND))


def _heading(labels: Mapping[str, str]) -> str | None:
    german = (
        text for tag, text in sorted(labels.items()) if _main(tag) in ("de", "", UNDETERMINED)
    )
    return _name(next(german, "")) or None


def _name(text: str) -> str:
    """A name with its qualifiers in parentheses. The DNB's RDF has them in angle brackets."""
    return _QUALIFIER.sub(r" (\1)", text)


def _main(tag: str) -> str:
    return tag.partition("-")[0].lower()
