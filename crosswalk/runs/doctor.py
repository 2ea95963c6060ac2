"""Tries every route, endpoint and dump URL on a known concept, past the cache."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import UTC, datetime, timedelta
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
from crosswalk.records.gnd.services import OAI_SETS, changed_records, records_by_number
from crosswalk.records.updates import ids_of
from crosswalk.resolver.concept import Concept, Origin
from crosswalk.resolver.facts import to_concept
from crosswalk.resolver.live import replies, sparql
from crosswalk.resolver.snapshots.dump_urls import FIXED_URL, is_fixed, newest_dump_url
from crosswalk.settings import Settings
from crosswalk.text.redaction import conceal
from crosswalk.text.wording import Text
from crosswalk.vocabularies.registry import Registry, Vocabulary

_KNOWN_RECORD = "4053309-8"
_NOT_KNOWN = Text("does not find the known concept", "findet den bekannten Begriff nicht")
_EMPTY = Text("an empty file", "eine leere Datei")


class RouteTest(NamedTuple):
    """The result of trying one URL of the registry."""

    vocabulary: str
    kind: str  # "route", "sparql", "dump", "record", "oai" or "sru"
    url: str
    ok: bool
    detail: str
    setting: str


def try_routes(settings: Settings, codes: Sequence[str] = ()) -> list[RouteTest]:
    vocabularies = [settings.registry[code] for code in codes] or list(settings.registry)
    with ThreadPoolExecutor(len(vocabularies)) as pool, closing(HttpClient(settings)) as http:
        results = pool.map(lambda v: list(_try_vocabulary(http, v, settings)), vocabularies)
        own = [] if codes else list(_try_gnd(http, settings))
        return [test for result in results for test in result] + own


def _try_vocabulary(
    http: HttpClient, vocabulary: Vocabulary, settings: Settings
) -> Iterator[RouteTest]:
    code, id, registry = vocabulary.code, vocabulary.known_id, settings.registry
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
    if dump := newest_dump_url(vocabulary, settings):
        key = "yearly_dump" if vocabulary.yearly_dump else "dump"
        tests.append(("dump", dump, key, partial(_dump, http, dump, vocabulary)))
    for kind, url, key, attempt in tests:
        yield RouteTest(code, kind, conceal(url), *_outcome(attempt), f"vocabularies.{code}.{key}")


def _try_gnd(http: HttpClient, settings: Settings) -> Iterator[RouteTest]:
    for name, urls in settings.gnd_dumps.items():
        outcomes = [(conceal(url), *_outcome(partial(_file, http, url))) for url in urls]
        working = [outcome for outcome in outcomes if outcome[1]]
        yield from (
            RouteTest("gnd", "dump", *each, f"gnd.{name}") for each in working[:1] or outcomes
        )
    for key, url, test in (
        ("record", settings.gnd_record.replace("{id}", _KNOWN_RECORD), _file),
        ("oai", settings.gnd_oai, _oai),
        ("sru", settings.gnd_sru, _sru),
    ):
        if url:
            outcome = _outcome(partial(test, http, url))
            yield RouteTest("gnd", key, conceal(url), *outcome, f"gnd.{key}")


def _oai(http: HttpClient, url: str) -> str:
    """Ask for the first page of the last hour's changes, in both sets."""
    now = datetime.now(UTC)
    for dump in OAI_SETS:
        next(changed_records(http, url, dump, now - timedelta(hours=1), now))
    return "answers for subjects and places"


def _sru(http: HttpClient, url: str) -> str:
    records = next(records_by_number(http, url, [_KNOWN_RECORD])).records
    if _KNOWN_RECORD not in (ids_of(each.parsed).number for each in records):
        raise ServiceError(host_of(url), _NOT_KNOWN)
    return f"finds {_KNOWN_RECORD}"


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


def _dump(http: HttpClient, url: str, vocabulary: Vocabulary) -> str:
    return _file(http, url) + (f"; {FIXED_URL}" if is_fixed(url, vocabulary) else "")


def _file(http: HttpClient, url: str) -> str:
    """The size of the file at a URL, of which only the start is read."""
    with http.open(Request(url)) as response:
        if response.status_code != 200:
            raise failure.for_status(host_of(url), response.status_code)
        head = next(blocks_of(response), b"")
        if not head or parsing.syntax_of(head) == "html":
            raise ServiceError(host_of(url), failure.HTML if head else _EMPTY)
        length = length_of(response)
        return f"{length / 1e6:,.1f} MB" if length else "answers"
