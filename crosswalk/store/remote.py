"""A store that speaks the SPARQL Graph Store protocol.

Not every store does a PUT in one transaction. So the triples go into a staging graph first, and
take the old graph's place only when all of them have arrived.
"""

from __future__ import annotations

import io
import logging
import os
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from typing import IO

from crosswalk.display.progress import ShowProgress, progress_bars
from crosswalk.errors import OutputError
from crosswalk.net.sparql_client import SparqlClient
from crosswalk.store import layouts
from crosswalk.store.connection import LONG_TIMEOUT, Connection, StoreReply
from crosswalk.store.probe import NO_GRAPH, GraphState, find_graph_store, new_graph_name, state_of

log = logging.getLogger("crosswalk")


@contextmanager
def open_graph(endpoint: str, query_endpoint: str | None, graph: str) -> Iterator[RemoteGraph]:
    """Examines the endpoint without writing to it, and raises unless writing would be safe."""
    layouts.require_plain_urls(endpoint, query_endpoint)
    layouts.require_ordinary_graph(graph)
    with closing(Connection()) as connection:
        url = find_graph_store(connection, endpoint, graph)
        remote = RemoteGraph(connection, url, query_endpoint, graph)
        remote.require_query_endpoint()
        yield remote


class RemoteGraph:
    """One named graph, at a URL that has shown that it honours `?graph=`."""

    def __init__(self, connection: Connection, url: str, query_url: str | None, graph: str) -> None:
        self._connection = connection
        self._url = url
        usual_query_url, self._update_url = layouts.query_and_update_urls(url)
        self._query_url = query_url or usual_query_url
        self._graph = graph

    def require_query_endpoint(self) -> None:
        if self._count(new_graph_name()):
            raise OutputError(f"{self._query_url} counts triples in a graph that does not exist")

    def count(self) -> int:
        return self._count(self._graph)

    def replace(self, ntriples: IO[bytes], triples: int) -> int:
        """Returns the number of triples that the graph then has, by the store's own count."""
        staging = self._stage(ntriples)
        try:
            if (count := self._count(staging)) != triples:
                doubt = "" if count else "; does it query the same dataset?"
                raise OutputError(
                    f"{self._query_url} counts {count:,} of the {triples:,} triples "
                    f"that were sent, so the old graph stays{doubt}"
                )
            can_move = self._can_move(staging)
        except BaseException:
            self._discard(staging)
            raise
        if not (can_move and self._move(staging)):
            try:
                self._put(self._graph, ntriples).require_success()
            except OutputError as error:
                raise OutputError(f"{error}; <{self._graph}> may be incomplete") from None
            finally:
                self._discard(staging)
        if (count := self.count()) != triples:
            raise OutputError(f"{self._graph} has {count:,} triples, but {triples:,} were loaded")
        return count

    def _stage(self, ntriples: IO[bytes]) -> str:
        staging, reply = new_graph_name(), None
        try:
            reply = self._put(staging, ntriples)
            reply.require_success()
        except BaseException:
            if reply and reply.is_refusal:
                self._discard(staging)
            elif state_of(self._connection, self._url, staging) not in NO_GRAPH:
                _warn_of(staging)  # The store is busy, and would keep a DELETE waiting too.
            raise
        return staging

    def _put(self, graph: str, ntriples: IO[bytes]) -> StoreReply:
        # N-Triples is Turtle, and every store knows that by name.
        headers = {"Content-Type": "text/turtle; charset=utf-8"}
        with progress_bars(in_bytes=True) as show, _Upload(ntriples, show) as upload:
            return self._connection.send(
                "PUT",
                self._url,
                params={"graph": graph},
                headers=headers,
                data=upload,
                timeout=LONG_TIMEOUT,
            )

    def _can_move(self, staging: str) -> bool:
        """Whether the guessed update URL moves graphs, and in this dataset.

        In another dataset, a MOVE would empty the graph of the same name. So copy one triple, which
        does nothing unless the staging graph is there, and then move that.
        """
        if not self._update_url:
            return False
        first, second = new_graph_name(), new_graph_name()
        copy = (
            f"INSERT {{ GRAPH <{first}> {{ ?s ?p ?o }} }} "
            f"WHERE {{ SELECT * WHERE {{ GRAPH <{staging}> {{ ?s ?p ?o }} }} LIMIT 1 }}"
        )
        try:
            return (
                self._update(copy)
                and self._count(first) == 1
                and self._update(f"MOVE GRAPH <{first}> TO GRAPH <{second}>")
                and self._count(second) == 1
            )
        finally:
            self._discard(first)
            self._discard(second)

    def _move(self, staging: str) -> bool:
        """Puts the staging graph in the old one's place. False if the store refuses."""
        try:
            return self._update(f"MOVE GRAPH <{staging}> TO GRAPH <{self._graph}>")
        except OutputError as error:
            # The store may yet carry out the MOVE. Without its source, that would empty the graph.
            raise OutputError(
                f"{error}; the store may still be moving <{staging}> to <{self._graph}>, "
                "so drop the first only if it stays"
            ) from None

    def _update(self, update: str) -> bool:
        """False if the store refuses it."""
        assert self._update_url
        form = {"update": update}
        reply = self._connection.send("POST", self._update_url, data=form, timeout=LONG_TIMEOUT)
        if not reply.is_refusal:
            reply.require_success()
        return reply.is_success

    def _discard(self, graph: str) -> None:
        """Deletes a graph of this run, if the URL shows that it has it under that name alone."""
        answer = state_of(self._connection, self._url, graph)
        if answer in NO_GRAPH:
            return
        if (
            answer is GraphState.CONTENT
            and state_of(self._connection, self._url, new_graph_name()) in NO_GRAPH
        ):
            with suppress(OutputError):
                self._connection.send(
                    "DELETE", self._url, params={"graph": graph}, timeout=LONG_TIMEOUT
                ).require_success()
                return
        _warn_of(graph)

    def _count(self, graph: str) -> int:
        query = f"SELECT (COUNT(*) AS ?triples) WHERE {{ GRAPH <{graph}> {{ ?s ?p ?o }} }}"
        client = SparqlClient(self._query_url, query)
        request = client.request()
        reply = self._connection.send(
            "POST", request.url, data=request.form, headers=request.headers, timeout=LONG_TIMEOUT
        )
        reply.require_access()
        try:
            rows = client.bindings(reply.content)
            return int(rows[0]["triples"]["value"]) if rows else 0
        except (ValueError, KeyError):
            raise OutputError(
                f"{request.url} gave no SPARQL result (HTTP {reply.status}); "
                "name the store's query URL with --query-endpoint"
            ) from None


class _Upload(io.BufferedReader):
    """An open file that shows how much of it has been sent."""

    def __init__(self, file: IO[bytes], show: ShowProgress) -> None:
        super().__init__(io.FileIO(file.fileno(), closefd=False))
        self._show, self._size = show, os.fstat(file.fileno()).st_size

    def read(self, size: int | None = -1, /) -> bytes:
        data = super().read(size)
        self._show("uploading", self.tell(), self._size)
        return data


def _warn_of(staging: str) -> None:
    log.warning("the staging graph %s may have been left behind", staging)
