"""What a route's reply says about a concept."""

from __future__ import annotations

import re
from urllib.parse import unquote

from pyoxigraph import Quad

from crosswalk.net import failure
from crosswalk.net.client import NOT_FOUND, Reply, Request, host_of
from crosswalk.net.failure import ServiceError
from crosswalk.rdf import parsing
from crosswalk.resolver.concept import Answer, Concept, Origin
from crosswalk.resolver.facts import FactKind, extract, to_concept
from crosswalk.text.redaction import conceal
from crosswalk.vocabularies.registry import Registry, Vocabulary

ACCEPT = "text/turtle, application/rdf+xml, application/ld+json, application/n-triples"

_RDF_MEDIA_TYPE = re.compile(r"turtle|rdf|n-?triples|n-quads|n3|ld\+json")
_EXTENSIONS = (".ttl", ".rdf", ".nt", ".n3", ".xml", ".json", ".jsonld", ".html")


def request_for(vocabulary: Vocabulary, route: str, id: str) -> Request:
    return Request(vocabulary.fill(route, id), ACCEPT)


def answer_in(
    reply: Reply, request: Request, id: str, vocabulary: Vocabulary, registry: Registry
) -> Answer:
    """The concept in a reply, or "missing". Any other reply is a `ServiceError`."""
    host = host_of(request.url)
    origin = Origin("request", vocabulary.code, conceal(request.url), reply.as_of)
    is_redirected = reply.url not in (request.url, origin.name)  # The cache conceals URLs.
    if reply.status in NOT_FOUND:
        # A redirect to some other page that is not there says nothing about the concept.
        if is_redirected and id not in reply.url:
            raise failure.for_status(host, reply.status)
        return Answer("missing", origin=origin)
    uri = vocabulary.target(id).uri
    if is_redirected and (other := _other_concept(reply.url, uri, registry)):
        moved = Concept(uri, vocabulary.code, id, moved=True, successors=(other,))
        return Answer("found", moved._replace(source=origin.source, as_of=origin.time), origin)
    triples = triples_in(reply, host, vocabulary)
    extracted = extract(triples, vocabulary)
    facts = extracted.by_concept()

    def described(id: str | None) -> Concept | None:
        return to_concept(id, facts.get(id, []), vocabulary, registry, origin) if id else None

    if (concept := described(id)) and not _is_stub(concept, vocabulary):
        uris = (uri for *about, uri in extracted.relations if about == [id, FactKind.BROADER])
        broader = filter(None, map(described, map(vocabulary.id_of_subject, sorted(set(uris)))))
        labels = tuple(label for up in broader for label in up.preferred)
        return Answer("found", concept._replace(broader=labels), origin)
    if vocabulary.empty_is_missing and not triples and _RDF_MEDIA_TYPE.search(reply.content_type):
        return Answer("missing", origin=origin)
    raise ServiceError(host, failure.NO_LABEL)


def triples_in(reply: Reply, host: str, vocabulary: Vocabulary) -> list[Quad]:
    """The RDF of a reply. A web page or broken RDF is a `ServiceError`."""
    syntax = parsing.syntax_of(reply.content)
    if syntax == "html" or (not syntax and "html" in reply.content_type):
        raise ServiceError(host, failure.HTML)
    try:
        return parsing.parse_document(reply.content, vocabulary.namespace)
    except parsing.BrokenRdfError:
        raise ServiceError(host, failure.BROKEN_RDF) from None


def may_be_cut_short(reply: Reply) -> bool:
    """Whether a reply could lack its end unnoticed: Turtle or N-Triples of no stated length."""
    return not reply.has_length and parsing.syntax_of(reply.content) in ("turtle", "ntriples")


def _is_stub(concept: Concept, vocabulary: Vocabulary) -> bool:
    """Whether a concept's only label is its URI or ID, as from a server that does not know it."""
    names = {*vocabulary.spellings(concept.id)}
    if not concept.id.isalpha():  # A word may well be both ID and label.
        names |= {concept.id, concept.uri.rpartition("/")[2]}
    return not concept.deprecated and all(
        label.text in names and not label.language for label in concept.preferred
    )


def _other_concept(url: str, own: str, registry: Registry) -> str | None:
    """The canonical URI of the concept that a URL is about, unless that is `own`."""
    embedded = (v.target(id) for v in registry if (id := v.id_within(unquote(url))))
    target = registry.from_uri(url) or next(embedded, None)
    # Where IDs may have dots, a file's extension looks like part of one.
    is_other = target and target.uri not in (own, *(own + each for each in _EXTENSIONS))
    return target.uri if target and is_other else None
