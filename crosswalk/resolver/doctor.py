"""Tries every route, endpoint and dump URL on a known concept, past the cache."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial
from typing import NamedTuple

from crosswalk.net import failure
from crosswalk.net.failure import ServiceError
from crosswalk.net.gate import (
    NETWORK_ERRORS,
    Gate,
    Request,
    blocks_of,
    cause_of,
    host_of,
    length_of,
)
from crosswalk.rdf import parsing
from crosswalk.resolver import replies, sparql
from crosswalk.resolver.concept import Concept
from crosswalk.resolver.facts import to_concept
from crosswalk.settings import Settings
from crosswalk.text.redaction import conceal
from crosswalk.text.wording import Text
from crosswalk.vocabularies.registry import Registry, Vocabulary

_NOT_KNOWN = Text("does not find the known concept", "findet den bekannten Begriff nicht")
_EMPTY = Text("an empty file", "eine leere Datei")


class Trial(NamedTuple):
    vocabulary: str
    kind: str  # "route", "sparql", "dump" or "record"
    url: str
    ok: bool
    detail: str
    setting: str


def examine(settings: Settings, codes: Sequence[str] = ()) -> list[Trial]:
    vocabularies = [settings.registry[code] for code in codes] or list(settings.registry)
    with ThreadPoolExecutor(len(vocabularies)) as pool, closing(Gate(settings)) as gate:
        results = pool.map(lambda v: list(_examine(gate, v, settings.registry)), vocabularies)
        own = [] if codes else list(_examine_gnd(gate, settings))
        return [trial for result in results for trial in result] + own


def _examine(gate: Gate, vocabulary: Vocabulary, registry: Registry) -> Iterator[Trial]:
    code, id = vocabulary.code, vocabulary.known_id
    trials: list[tuple[str, str, str, Callable[[], str]]] = []
    if id:
        for route in vocabulary.routes:
            request = replies.request_for(vocabulary, route, id)
            trial = partial(_route, gate, request, vocabulary, registry)
            trials.append(("route", request.url, "routes", trial))
    elif vocabulary.routes or vocabulary.sparql:
        yield Trial(code, "route", "", False, "no concept to try", f"vocabularies.{code}.known_id")
    if vocabulary.sparql and id:
        trials.append(
            ("sparql", vocabulary.sparql, "sparql", partial(_sparql, gate, vocabulary, registry))
        )
    if vocabulary.dump:
        trials.append(("dump", vocabulary.dump, "dump", partial(_file, gate, vocabulary.dump)))
    for kind, url, key, attempt in trials:
        yield Trial(code, kind, conceal(url), *_outcome(attempt), f"vocabularies.{code}.{key}")


def _examine_gnd(gate: Gate, settings: Settings) -> Iterator[Trial]:
    for name, urls in settings.gnd_dumps.items():
        outcomes = [(conceal(url), *_outcome(partial(_file, gate, url))) for url in urls]
        working = [outcome for outcome in outcomes if outcome[1]]
        yield from (Trial("gnd", "dump", *each, f"gnd.{name}") for each in working[:1] or outcomes)
    url = settings.gnd_record.replace("{id}", "4053309-8")
    yield Trial("gnd", "record", conceal(url), *_outcome(partial(_file, gate, url)), "gnd.record")


def _outcome(trial: Callable[[], str]) -> tuple[bool, str]:
    try:
        return True, trial()
    except ServiceError as error:
        return False, error.cause.en
    except NETWORK_ERRORS as error:
        return False, cause_of(error).en


def _route(gate: Gate, request: Request, vocabulary: Vocabulary, registry: Registry) -> str:
    reply = gate.fetch(request)
    answer = replies.understand(reply, request, vocabulary.known_id, vocabulary, registry)
    return _label(answer.concept, vocabulary)


def _sparql(gate: Gate, vocabulary: Vocabulary, registry: Registry) -> str:
    id = vocabulary.known_id
    facts, origin = sparql.select(gate, vocabulary, [id])
    return _label(to_concept(id, facts.get(id, []), vocabulary, registry, origin), vocabulary)


def _label(concept: Concept | None, vocabulary: Vocabulary) -> str:
    if not concept or not concept.preferred:
        raise ServiceError("", _NOT_KNOWN)
    return f"“{(concept.labels(vocabulary.default_language) or [concept.preferred[0].text])[0]}”"


def _file(gate: Gate, url: str) -> str:
    """Reads only the start of it."""
    with gate.open(Request(url)) as response:
        if response.status_code != 200:
            raise ServiceError(host_of(url), failure.STATUS.format(status=response.status_code))
        head = next(blocks_of(response), b"")
        if not head or parsing.syntax_of(head) == "html":
            raise ServiceError(host_of(url), failure.HTML if head else _EMPTY)
        length = length_of(response)
        return f"{length / 1e6:,.1f} MB" if length else "answers"
