"""Stand-ins for the stores that are not installed: their HTTP behaviour, over a real Oxigraph.

They are as dangerous as the originals: where those ignore `?graph=`, these wipe everything too.
"""

import threading
from contextlib import contextmanager, nullcontext
from urllib.parse import parse_qsl, urlsplit

from pyoxigraph import DefaultGraph, NamedNode, QueryResultsFormat, RdfFormat, Store, serialize

from tests.support.servers import http_server

NTRIPLES = "application/n-triples"
OWN_DATA = "<a:s> <a:p> 1 . <a:theirs> { <a:s> <a:p> 2 } <http://example.org/gnd> { <a:s> <a:p> 3 }"
DESCRIPTION = "_:s <a:type> <http://www.w3.org/ns/sparql-service-description#Service> .\n"


class StandIn:
    """Answers 404 to everything. A subclass adds routes."""

    def __init__(self, data=OWN_DATA):
        self.store = Store()
        self.store.load(data, RdfFormat.TRIG)
        self.writes = []  # The method of each request that was meant to write.

    def quads(self):
        return set(self.store)

    def size(self, graph):
        return len(list(self.store.quads_for_pattern(None, None, None, NamedNode(graph))))

    def __call__(self, exchange):
        url, body = urlsplit(exchange.path), exchange.body
        form = body.decode() if exchange.command == "POST" else ""
        exchange.params = dict(parse_qsl(f"{url.query}&{form}", keep_blank_values=True))
        if exchange.command != "GET" and "query" not in exchange.params:
            self.writes.append(exchange.command)
        exchange.reply(*(self.route(url.path, exchange) or (404, "no such page")))

    def route(self, path, exchange):
        return None

    def query(self, exchange):
        if "query" not in exchange.params:
            return 400, "no query"
        result = self.store.query(exchange.params["query"])
        return 200, result.serialize(format=QueryResultsFormat.JSON), "application/json"

    def update(self, exchange):
        if "update" not in exchange.params:
            return 400, "no update"
        # A MOVE from a graph that is not there need not fail, and then empties its destination.
        match exchange.params["update"].split():
            case ["MOVE", "GRAPH", source, "TO", "GRAPH", destination]:
                self.store.update(
                    f"DROP SILENT GRAPH {destination} ; ADD SILENT {source} TO {destination} ;"
                    f"DROP SILENT GRAPH {source}"
                )
            case _:
                self.store.update(exchange.params["update"])
        return (204,)

    def act_on(self, graph, exchange):
        """GET, PUT or DELETE for one graph, or with None for the whole store."""
        quads = list(self.store.quads_for_pattern(None, None, None, graph))
        if exchange.command == "GET":
            return 200, serialize([q.triple for q in quads], format=RdfFormat.N_TRIPLES), NTRIPLES
        if exchange.command == "POST":
            return (415,)
        for quad in quads:
            self.store.remove(quad)
        self.store.load(exchange.body, RdfFormat.TURTLE, to_graph=graph)
        return (204,)


class Rdf4j(StandIn):
    REPOSITORY = "/rdf4j-server/repositories/gnd"
    GRAPH_STORE = f"{REPOSITORY}/rdf-graphs/service"

    def route(self, path, exchange):
        if path == self.GRAPH_STORE:
            if exchange.params == {"default": ""}:
                return self.act_on(DefaultGraph(), exchange)
            graph = exchange.params.get("graph", "")
            return self.act_on(NamedNode(graph), exchange) if ":" in graph else (400, "no graph")
        if path.startswith(f"{self.REPOSITORY}/rdf-graphs/"):
            return 400, "this URL is itself the name of a graph"
        if path == f"{self.REPOSITORY}/statements":
            is_update = exchange.command == "POST"
            return self.update(exchange) if is_update else self.act_on(None, exchange)
        if path != self.REPOSITORY:
            return None
        if exchange.command == "DELETE":
            return self.act_on(None, exchange)
        return (409, "it exists") if exchange.command == "PUT" else self.query(exchange)


class Blazegraph(StandIn):
    def route(self, path, exchange):
        if not path.endswith("/sparql"):
            return None
        if exchange.command == "DELETE":
            return self.act_on(None, exchange)
        return (200, DESCRIPTION, NTRIPLES) if exchange.command == "GET" else self.query(exchange)


class Fuseki(StandIn):
    """With one dataset, `/gnd`. It takes any text for the name of a graph.

    While another client has `write_lock`, it does not read a PUT.
    """

    def __init__(self, data=OWN_DATA):
        super().__init__(data)
        self.write_lock = threading.Lock()

    def __call__(self, exchange):
        with self.write_lock if exchange.command == "PUT" else nullcontext():
            super().__call__(exchange)

    def route(self, path, exchange):
        if path in ("/gnd/query", "/gnd/sparql") or (path == "/gnd" and "query" in exchange.params):
            return self.query(exchange)
        if path == "/gnd/update":
            return self.update(exchange)
        if path not in ("/gnd", "/gnd/data"):
            return None
        if not exchange.params:
            return self.act_on(None, exchange)
        if "default" in exchange.params:
            return self.act_on(DefaultGraph(), exchange)
        if (graph := exchange.params.get("graph")) is None:
            return 400, "neither the default graph nor a named one"
        if ":" not in graph or (exchange.command != "PUT" and not self.size(graph)):
            return 404, "no such graph"
        return self.act_on(NamedNode(graph), exchange)


class Fuseki45(Fuseki):
    """Jena 4.5.0 fails on every MOVE from a named graph."""

    def update(self, exchange):
        is_move = exchange.params.get("update", "").startswith("MOVE")
        return (500, "Server Error") if is_move else super().update(exchange)


@contextmanager
def behind(store, proxy):
    """The URL of a proxy, which may change each request, or answer it with a tuple."""

    def answer(exchange):
        reply = proxy(exchange)
        exchange.reply(*reply) if isinstance(reply, tuple) else store(exchange)

    with http_server(answer) as url:
        yield url
