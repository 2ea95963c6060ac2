"""SPARQLWrapper, made to send through a session of ours and not through urllib."""

from __future__ import annotations

import io
from http.client import HTTPResponse
from typing import Any, cast

from lxml import etree
from SPARQLWrapper import JSON, POST, SPARQLWrapper

from crosswalk.net.client import Request

Bindings = list[dict[str, dict[str, str]]]

_RESULTS = "{http://www.w3.org/2005/sparql-results#}"
_LANG = "{http://www.w3.org/XML/1998/namespace}lang"


class SparqlClient(SPARQLWrapper):
    """One SELECT query."""

    def __init__(self, endpoint: str, query: str) -> None:
        super().__init__(endpoint, returnFormat=JSON)
        self.setMethod(POST)
        self.setQuery(query)
        self._content = b""

    def request(self) -> Request:
        prepared = self._createRequest()
        accept = f"{prepared.headers['Accept']},application/sparql-results+xml;q=0.9"
        return Request(prepared.full_url, accept, cast(bytes, prepared.data))

    def bindings(self, content: bytes) -> Bindings:
        """The rows of a response to `request`. Raises ValueError if it is anything else."""
        if content.removeprefix(b"\xef\xbb\xbf").lstrip().startswith(b"<"):
            return _xml_bindings(content)
        self._content = content
        try:
            result: Any = self.query()._convertJSON()
            rows: Bindings = result["results"]["bindings"]
            if all(isinstance(term["value"], str) for row in rows for term in row.values()):
                return rows
        except (TypeError, KeyError, AttributeError, RecursionError):
            pass
        raise ValueError("not a SPARQL result")

    def _query(self) -> tuple[HTTPResponse, str]:
        return cast(HTTPResponse, io.BytesIO(self._content)), self.returnFormat


def _xml_bindings(content: bytes) -> Bindings:
    """The rows of a result in XML, which some endpoints send whatever they are asked for."""
    try:
        root = etree.fromstring(content.lstrip(), etree.XMLParser(resolve_entities=False))
    except etree.XMLSyntaxError:
        raise ValueError("not a SPARQL result") from None
    results = root.find(f"{_RESULTS}results")
    if results is None or root.getroottree().docinfo.doctype:
        raise ValueError("not a SPARQL result")
    return [
        {
            str(binding.get("name")): {"value": term.text or "", "xml:lang": term.get(_LANG, "")}
            for binding in row.iterfind(f"{_RESULTS}binding")
            for term in binding.iterfind(f"{_RESULTS}*")
        }
        for row in results.iterfind(f"{_RESULTS}result")
    ]
