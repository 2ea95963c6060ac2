"""What is known about each make of store: where its URLs are, and which graphs are its own."""

from __future__ import annotations

import re
from urllib.parse import parse_qsl, urlsplit

from crosswalk.errors import SettingsError
from crosswalk.net.client import host_of
from crosswalk.store.connection import PASSWORD, USER, StoreReply
from crosswalk.text.redaction import conceal

# How the graph store's path ends, and what stands there for queries and for updates.
_LAYOUTS = {
    "/store": ("/query", "/update"),  # Oxigraph
    "/data": ("/query", "/update"),  # Fuseki
    "/rdf-graphs/service": ("", "/statements"),  # RDF4J, GraphDB
    "/sparql-graph-crud": ("/sparql", None),  # Virtuoso
    "/sparql-graph-crud-auth": ("/sparql", None),
}
_RDF4J_REPOSITORY = re.compile(r"/repositories/[^/]+")
_BLAZEGRAPH = re.compile(r"blazegraph|bigdata|/namespace/[^/]+/sparql$", re.IGNORECASE)

# In an endpoint, these would compete with our `graph=` for what a request acts on.
_SELECTORS = {"graph", "graph-uri", "default", "context", "context-uri", "query", "update"}

# How the names begin that stand for the default graph, all graphs, or a store's configuration.
_RESERVED_GRAPHS = (
    "urn:x-arq:",
    "http://rdf4j.org/schema/rdf4j#",
    "http://www.openrdf.org/schema/sesame#",
    "http://www.ontotext.com/explicit",
    "http://www.ontotext.com/implicit",
    "http://www.openlinksw.com/schemas/virtrdf#",
    "tag:stardog:api:context:",
)


def require_plain_urls(endpoint: str, query_endpoint: str | None) -> None:
    for url in filter(None, (endpoint, query_endpoint)):
        conceal(url)  # So that its tokens stay hidden if the store repeats them.
        if not host_of(url) or not _can_be_split(url):
            raise SettingsError(
                f"an endpoint must be an HTTP URL with no user in it; set {USER} and {PASSWORD}"
            )
    parts = urlsplit(endpoint)
    for name, _ in parse_qsl(parts.query.replace(";", "&"), keep_blank_values=True):
        if name.lower() in _SELECTORS:
            plain = parts._replace(query="").geturl()
            raise SettingsError(
                f"the endpoint must not have ?{name} in it; give {plain}, and the graph as --graph"
            )


def require_ordinary_graph(graph: str) -> None:
    if graph.startswith(_RESERVED_GRAPHS):
        raise SettingsError(f"<{graph}> has a special meaning in some stores; name another graph")


def spellings(endpoint: str) -> list[str]:
    """The URLs to try, first with no final slash: Oxigraph and RDF4J take that for a graph."""
    return list(dict.fromkeys([_with_path(endpoint, _path(endpoint)), endpoint]))


def query_and_update_urls(endpoint: str) -> tuple[str, str | None]:
    path = _path(endpoint)
    for ending, (query, update) in _LAYOUTS.items():
        if path.endswith(ending):
            root = path.removesuffix(ending)
            return _with_path(endpoint, root + query), update and _with_path(
                endpoint, root + update
            )
    return endpoint, None


def advice(reply: StoreReply) -> str:
    """Which URL is probably meant, given the reply of one that is no graph store."""
    path, server = _path(reply.url), reply.headers.get("Server", "").lower()
    root, _, last = path.rpartition("/")
    if last not in ("sparql", "sparql-auth", "query", "update", "get"):
        root = path
    oxigraph, fuseki, virtuoso = (
        _with_path(reply.url, f"{root}/{name}")
        for name in ("store", "data", "sparql-graph-crud-auth")
    )
    if path.endswith(tuple(_LAYOUTS)):
        return "check the dataset's name, and that no proxy drops the query string"
    if repository := _RDF4J_REPOSITORY.search(path):
        root = path[: repository.end()].replace("/rdf4j-workbench/", "/rdf4j-server/")
        return f"you probably mean {_with_path(reply.url, f'{root}/rdf-graphs/service')}"
    if _BLAZEGRAPH.search(path):
        return "Blazegraph has no such URL, so use `crosswalk export` and its own loader"
    if "virtuoso" in server or last == "sparql-auth":
        return f"you probably mean {virtuoso}"
    if "oxigraph" in server:
        return f"you probably mean {oxigraph}"
    if "fuseki" in server or "Fuseki-Request-Id" in reply.headers:
        return f"you probably mean {fuseki}"
    return f"you may mean {oxigraph} (Oxigraph), {fuseki} (Fuseki) or {virtuoso} (Virtuoso)"


def _can_be_split(url: str) -> bool:
    try:
        return bool(urlsplit(url).netloc)
    except ValueError:
        return False


def _path(url: str) -> str:
    return urlsplit(url).path.rstrip("/")


def _with_path(url: str, path: str) -> str:
    return urlsplit(url)._replace(path=path, fragment="").geturl()
