"""A store that speaks the SPARQL Graph Store protocol.

Not every store does a PUT in one transaction. So the triples go into a staging graph first, and
take the old graph's place only when all of them have arrived.
"""

from __future__ import annotations

import logging
import os
import re
from contextlib import suppress
from typing import IO, Any

import requests
from requests.auth import AuthBase, HTTPBasicAuth, HTTPDigestAuth

from crosswalk.errors import OutputError, SettingsError
from crosswalk.resolver.gate import NETWORK_ERRORS, Session, cause_of, host_of
from crosswalk.resolver.sparql_client import SparqlClient

USER, PASSWORD = "CROSSWALK_STORE_USER", "CROSSWALK_STORE_PASSWORD"
TIMEOUTS = (15, 1800)  # To connect, and for the store to take in a graph.

# How the graph store's URL ends in Oxigraph, Fuseki and Virtuoso; the same for query and update.
_LAYOUTS = {
    "/store": ("/query", "/update"),
    "/data": ("/query", "/update"),
    "/sparql-graph-crud": ("/sparql", None),
    "/sparql-graph-crud-auth": ("/sparql", None),
}

log = logging.getLogger("crosswalk")


class GraphStore:
    def __init__(self, endpoint: str, query_endpoint: str | None = None) -> None:
        if not all(map(host_of, filter(None, (endpoint, query_endpoint)))):
            raise SettingsError(
                f"an endpoint must be an HTTP URL with no user in it; set {USER} and {PASSWORD}"
            )
        self._endpoint = endpoint
        root, slash, last = endpoint.rstrip("/").rpartition("/")
        query, update = _LAYOUTS.get(slash + last, (None, None))
        self._query_endpoint = query_endpoint or (root + query if query else endpoint)
        self._update_endpoint = root + update if update else None
        self._session = Session()

    def replace_graph(self, graph: str, ntriples: IO[bytes], triples: int) -> int:
        """Returns the number of triples that the graph then has, by the store's own count."""
        staging = f"urn:gnd-crosswalk:staging:{os.urandom(8).hex()}"
        with self._session:
            # A small first request, so that a login is settled before the upload.
            self._send("GET", self._endpoint, params={"graph": staging})
            try:
                self._put(staging, ntriples)
                if (count := self._count(staging)) != triples:
                    raise OutputError(
                        f"{self._query_endpoint} counts {count:,} of the {triples:,} triples "
                        "that were sent, so the old graph stays"
                    )
                if not self._move(staging, graph):
                    self._put(graph, ntriples)
            finally:
                self._delete(staging)
            if (count := self._count(graph)) != triples:
                raise OutputError(f"{graph} has {count:,} triples, but {triples:,} were loaded")
        return count

    def _put(self, graph: str, ntriples: IO[bytes]) -> None:
        ntriples.seek(0)
        # N-Triples is Turtle, and every store knows that by name.
        headers = {"Content-Type": "text/turtle; charset=utf-8"}
        response = self._send(
            "PUT", self._endpoint, params={"graph": graph}, data=ntriples, headers=headers
        )
        _require_success(response, self._endpoint)

    def _move(self, staging: str, graph: str) -> bool:
        """False if the store takes no SPARQL Update there."""
        if not self._update_endpoint:
            return False
        update = {"update": f"MOVE GRAPH <{staging}> TO GRAPH <{graph}>"}
        response = self._send("POST", self._update_endpoint, data=update)
        if 400 <= response.status_code < 500:
            return False
        _require_success(response, self._update_endpoint)
        return True

    def _delete(self, graph: str) -> None:
        with suppress(OutputError):
            if self._send("DELETE", self._endpoint, params={"graph": graph}).status_code < 500:
                return
        log.warning("the staging graph %s may have been left behind", graph)

    def _count(self, graph: str) -> int:
        query = f"SELECT (COUNT(*) AS ?triples) WHERE {{ GRAPH <{graph}> {{ ?s ?p ?o }} }}"
        client = SparqlClient(self._query_endpoint, query)
        request = client.request()
        response = self._send("POST", request.url, data=request.form, headers=request.headers)
        try:
            rows = client.bindings(response.content)
            return int(rows[0]["triples"]["value"]) if rows else 0
        except (ValueError, KeyError):
            raise OutputError(
                f"{request.url} gave no SPARQL result (HTTP {response.status_code}); "
                "name the store's query URL with --query-endpoint"
            ) from None

    def _send(self, method: str, url: str, **options: Any) -> requests.Response:
        try:
            response = self._session.request(method, url, timeout=TIMEOUTS, **options)
        except NETWORK_ERRORS as error:
            raise OutputError(f"{url}: {cause_of(error).en}") from None
        except OSError as error:  # Such as a CA bundle that is not there.
            raise OutputError(f"{url}: {error}") from None
        if response.status_code == 401 and not self._session.auth and os.environ.get(USER):
            self._session.auth = _login(response.headers.get("WWW-Authenticate", ""))
            if method == "PUT":
                options["data"].seek(0)
            return self._send(method, url, **options)
        return response


def _login(challenge: str) -> AuthBase:
    user, password = os.environ[USER], os.environ.get(PASSWORD, "")
    if "digest" in challenge.lower():
        return HTTPDigestAuth(user, password)
    return HTTPBasicAuth(user.encode(), password.encode())


def _require_success(response: requests.Response, url: str) -> None:
    if response.status_code in (401, 403):
        raise OutputError(
            f"{url} refused access (HTTP {response.status_code}); see {USER} and {PASSWORD}"
        )
    if not 200 <= response.status_code < 300:
        said = " ".join(re.sub("<[^>]*>", " ", response.text[:2000]).split())[:200]
        if password := os.environ.get(PASSWORD):
            said = said.replace(password, "…")
        raise OutputError(f"{url} answered HTTP {response.status_code}: {said}".rstrip(": "))
