"""SPARQLWrapper, made to send through a session of ours and not through urllib."""

from __future__ import annotations

import io
from http.client import HTTPResponse
from typing import Any, cast

from SPARQLWrapper import JSON, POST, SPARQLWrapper

from crosswalk.net.client import Request

Bindings = list[dict[str, dict[str, str]]]


class SparqlClient(SPARQLWrapper):
    """One SELECT query."""

    def __init__(self, endpoint: str, query: str) -> None:
        super().__init__(endpoint, returnFormat=JSON)
        self.setMethod(POST)
        self.setQuery(query)
        self._content = b""

    def request(self) -> Request:
        prepared = self._createRequest()
        return Request(prepared.full_url, prepared.headers["Accept"], cast(bytes, prepared.data))

    def bindings(self, content: bytes) -> Bindings:
        """The rows of a response to `request`. Raises ValueError if it is anything else."""
        self._content = content
        try:
            result: Any = self.query()._convertJSON()
            rows: Bindings = result["results"]["bindings"]
            if all(isinstance(term["value"], str) for row in rows for term in row.values()):
                return rows
        except (TypeError, KeyError, AttributeError, RecursionError):
            pass
        raise ValueError("not a SPARQL result in JSON")

    def _query(self) -> tuple[HTTPResponse, str]:
        return cast(HTTPResponse, io.BytesIO(self._content)), self.returnFormat
