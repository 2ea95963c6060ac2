"""MeSH's entry terms by single requests. A descriptor's reply only points towards them."""

from __future__ import annotations

import re
from collections.abc import Callable

from pyoxigraph import Quad, RdfFormat, serialize

from crosswalk.net import failure
from crosswalk.net.client import Reply, Request, host_of
from crosswalk.net.failure import ServiceError
from crosswalk.resolver.facts import MESH_FORMS, TO_MESH_CONCEPTS, TO_MESH_TERMS
from crosswalk.resolver.live.replies import may_be_cut_short, request_for, triples_in
from crosswalk.vocabularies.registry import Vocabulary

_NODE = re.compile(r"<https?://id\.nlm\.nih\.gov/mesh/((?:\d{4}/)?[MT]\d+)>", re.ASCII)


def with_entry_terms(
    reply: Reply, id: str, route: str, vocabulary: Vocabulary, fetch: Callable[[Request], Reply]
) -> Reply:
    """A descriptor's reply with its concepts and terms added. Raises if one cannot be had."""
    host, asked = host_of(route), set()
    quads = triples_in(reply, host, vocabulary)
    while node := _next_undescribed(quads, id, vocabulary):
        if node[0] in asked:
            raise ServiceError(host, failure.NO_ENTRY_TERMS)
        asked.add(node[0])
        request = request_for(vocabulary, route, node[1])
        if (about := fetch(request)).status != 200:
            raise failure.for_status(host, about.status)
        if may_be_cut_short(about) and fetch(request).content != about.content:
            raise ServiceError(host, failure.CUT_SHORT)
        quads += [x for x in triples_in(about, host, vocabulary) if str(x.subject) == node[0]]
    return reply._replace(content=serialize(quads, format=RdfFormat.N_QUADS) or b"")


def _next_undescribed(quads: list[Quad], id: str, vocabulary: Vocabulary) -> re.Match[str] | None:
    """One of a descriptor's concepts that has no terms yet, or of its terms that has no text."""
    triples = [(str(x.subject), x.predicate.value, str(x.object)) for x in quads]
    concepts = {
        o
        for s, p, o in triples
        if p in TO_MESH_CONCEPTS and vocabulary.id_of_subject(s[1:-1]) == id
    }
    terms = {o for s, p, o in triples if p in TO_MESH_TERMS and s in concepts}
    described = {s for s, p, _ in triples if p in TO_MESH_TERMS or p in MESH_FORMS}
    return next(filter(None, map(_NODE.fullmatch, sorted((concepts | terms) - described))), None)
