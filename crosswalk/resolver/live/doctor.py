"""Tries every route, endpoint and dump URL on a known concept, past the cache."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial
from typing import NamedTuple

from crosswalk.net import failure
from crosswalk.net.client import (
    NETWORK_ERRORS,
    HttpClient,
    Request,
    blocks_of,
    cause_of,
    host_of,
    length_of,
)
from crosswalk.net.failure import ServiceError
from crosswalk.rdf import parsing
from crosswalk.resolver.concept import Concept, Origin
from crosswalk.resolver.facts import to_concept
from crosswalk.resolver.live import replies, sparql
from crosswalk.settings import Settings
from crosswalk.text.redaction import conceal
from crosswalk.text.wording import Text
from crosswalk.vocabularies.registry import Registry, Vocabulary

_NOT_KNOWN = Text("does not find the known concept", "findet den bekannten Begriff nicht")
_EMPTY = Text("an empty file", "eine leere Datei")


class RouteTest(NamedTuple):
    """The result of trying one URL of the registry."""

    vocabulary: str
    kind: str  # "route", "sparql", "dump" or "record"
    url: str
    ok: bool
    detail: str
    setting: str


def try_routes(settings: Settings, codes: Sequence[str] = ()) -> list[RouteTest]:
    vocabularies = [settings.registry[code] for code in codes] or list(settings.registry)
    with ThreadPoolExecutor(len(vocabularies)) as pool, closing(HttpClient(settings)) as http:
        results = pool.map(
            lambda v: list(_try_vocabulary(http, v, settings.registry)), vocabularies
        )
        own = [] if codes else list(_try_gnd(http, settings))
        return [test for result in results for test in result] + own


def _try_vocabulary(
    http: HttpClient, vocabulary: Vocabulary, registry: Registry
) -> Iterator[RouteTest]:
    code, id = vocabulary.code, vocabulary.known_id
    tests: list[tuple[str, str, str, Callable[[], str]]] = []
    if id:
        for route in vocabulary.routes:
            request = replies.request_for(vocabulary, route, id)
            test = partial(_route, http, request, vocabulary, registry)
            tests.append(("route", request.url, "routes", test))
    elif vocabulary.routes or vocabulary.sparql:
        yield RouteTest(
            code, "route", "", False, "no concept to try", f"vocabularies.{code}.known_id"
        )
    if vocabulary.sparql and id:
        tests.append(
            ("sparql", vocabulary.sparql, "sparql", partial(_sparql, http, vocabulary, registry))
        )
    if vocabulary.dump:
        tests.append(("dump", vocabulary.dump, "dump", partial(_file, http, vocabulary.dump)))
    for kind, url, key, attempt in tests:
        yield RouteTest(code, kind, conceal(url), *_outcome(attempt), f"vocabularies.{code}.{key}")


def _try_gnd(http: HttpClient, settings: Settings) -> Iterator[RouteTest]:
    for name, urls in settings.gnd_dumps.items():
        outcomes = [(conceal(url), *_outcome(partial(_file, http, url))) for url in urls]
        working = [outcome for outcome in outcomes if outcome[1]]
        yield from (
            RouteTest("gnd", "dump", *each, f"gnd.{name}") for each in working[:1] or outcomes
        )
    url = settings.gnd_record.replace("{id}", "4053309-8")
    yield RouteTest(
        "gnd", "record", conceal(url), *_outcome(partial(_file, http, url)), "gnd.record"
    )


def _outcome(test: Callable[[], str]) -> tuple[bool, str]:
    try:
        return True, test()
    except ServiceError as error:
        return False, error.cause.en
    except NETWORK_ERRORS as error:
        return False, cause_of(error).en


def _route(http: HttpClient, request: Request, vocabulary: Vocabulary, registry: Registry) -> str:
    reply = http.fetch(request)
    answer = replies.answer_in(reply, request, vocabulary.known_id, vocabulary, registry)
    return _label(answer.concept, vocabulary)


def _sparql(http: HttpClient, vocabulary: Vocabulary, registry: Registry) -> str:
    id = vocabulary.known_id
    facts, _ = sparql.select(http, vocabulary, registry, [id])
    origin = Origin("SPARQL", vocabulary.code)
    return _label(to_concept(id, facts.get(id, []), vocabulary, registry, origin), vocabulary)


def _label(concept: Concept | None, vocabulary: Vocabulary) -> str:
    if not concept or not concept.preferred:
        raise ServiceError("", _NOT_KNOWN)
    return f"“{(concept.labels(vocabulary.default_language) or [concept.preferred[0].text])[0]}”"


def _file(http: HttpClient, url: str) -> str:
    """Reads only the start of it."""
    with http.open(Request(url)) as response:
        if response.status_code != 200:
            raise ServiceError(host_of(url), failure.STATUS.format(status=response.status_code))
        head = next(blocks_of(response), b"")
        if not head or parsing.syntax_of(head) == "html":
            raise ServiceError(host_of(url), failure.HTML if head else _EMPTY)
        length = length_of(response)
        return f"{length / 1e6:,.1f} MB" if length else "answers"
