"""Finding out, with GET alone, whether a URL honours `?graph=`.

Where it does not, a PUT or DELETE acts on the whole store. Such a URL gives the same answer
whichever graph is named. So two things must hold: a graph that cannot exist has no triples, and
the answer changes when only the choice of graph does. The first alone is also true of an empty
repository, and of a URL that answers 404 to everything.
"""

from __future__ import annotations

import os
from collections.abc import Mapping
from enum import Enum, auto
from urllib.parse import urljoin

from pyoxigraph import RdfFormat, parse

from crosswalk.errors import OutputError
from crosswalk.store import layouts
from crosswalk.store.connection import SHORT_TIMEOUT, Connection, StoreReply
from crosswalk.text.escaping import printable

_HEADERS = {
    "Accept": "application/n-triples, text/turtle;q=0.9, */*;q=0.1",
    "Cache-Control": "no-cache",
}


class GraphState(Enum):
    """What a reply says about the graph that was asked for."""

    NOT_FOUND = auto()
    NO_TRIPLES = auto()  # How RDF4J answers for a graph that it does not have.
    CONTENT = auto()
    BAD_REQUEST = auto()
    UNCLEAR = auto()  # A failure, a limit or a firewall may be behind it, so it proves nothing.


NO_GRAPH = (GraphState.NOT_FOUND, GraphState.NO_TRIPLES)


def new_graph_name() -> str:
    return f"urn:gnd-crosswalk:staging:{os.urandom(8).hex()}"


def find_graph_store(connection: Connection, endpoint: str, graph: str) -> str:
    """The spelling of the endpoint that has shown that it honours `?graph=`."""
    replies = []
    for url in layouts.spellings(endpoint):
        reply = _get(connection, url, {"graph": new_graph_name()})
        state = _state_in(reply)
        if state in NO_GRAPH and _tells_graphs_apart(connection, url, graph, state):
            return url
        replies.append(reply)
    raise _refusal(replies[0])


def state_of(connection: Connection, url: str, graph: str) -> GraphState:
    return _ask(connection, url, {"graph": graph})


def _tells_graphs_apart(
    connection: Connection, url: str, graph: str, for_absent: GraphState
) -> bool:
    # No one of these works in every store. Those that cost it least come first.
    contrasts: list[Mapping[str, str] | str] = [
        {"graph": "no IRI"},
        {"no-graph": new_graph_name()},
        "default",
        {"graph": graph},
    ]
    for params in contrasts:
        if _ask(connection, url, params) not in (for_absent, GraphState.UNCLEAR):
            # A server that was just starting also changes its answer, but does not change it back.
            return state_of(connection, url, new_graph_name()) is for_absent
    return False


def _ask(connection: Connection, url: str, params: Mapping[str, str] | str) -> GraphState:
    try:
        return _state_in(_get(connection, url, params))
    except OutputError:
        return GraphState.UNCLEAR


def _get(connection: Connection, url: str, params: Mapping[str, str] | str) -> StoreReply:
    return connection.send("GET", url, params=params, headers=_HEADERS, timeout=SHORT_TIMEOUT)


def _state_in(reply: StoreReply) -> GraphState:
    if reply.status not in (200, 204):
        return {400: GraphState.BAD_REQUEST, 404: GraphState.NOT_FOUND}.get(
            reply.status, GraphState.UNCLEAR
        )
    if not reply.is_whole:
        return GraphState.CONTENT
    if not reply.content.strip():
        return GraphState.NO_TRIPLES
    syntax = RdfFormat.from_media_type(reply.headers.get("Content-Type", "")) or RdfFormat.TURTLE
    try:
        is_empty = next(parse(reply.content, syntax), None) is None
    except SyntaxError:
        return GraphState.CONTENT
    return GraphState.NO_TRIPLES if is_empty else GraphState.CONTENT


def _refusal(reply: StoreReply) -> OutputError:
    reply.require_access()
    if reply.status in (429, 502, 503, 504):  # The URL may well be right.
        reply.require_success()
    advice = layouts.advice(reply)
    if 300 <= reply.status < 400 and (target := _redirect_target(reply)):
        advice = f"it redirects to {target}, which you may mean"
    return OutputError(
        f"{reply.url} did not show that it honours ?graph= (HTTP {reply.status}), "
        f"so nothing was written; {advice}"
    )


def _redirect_target(reply: StoreReply) -> str:
    location = reply.headers.get("Location", "").partition("?")[0]
    try:
        return location and printable(urljoin(reply.url, location))
    except ValueError:
        return ""
