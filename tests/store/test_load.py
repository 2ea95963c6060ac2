"""Into real triple stores, and into stand-ins for those that are not installed."""

import base64
import html
import json
import threading
from pathlib import Path
from urllib.parse import quote, unquote

import pytest
import requests
from pyoxigraph import NamedNode, RdfFormat, Store

import crosswalk
from crosswalk.net import failure
from crosswalk.settings import VOCAB
from crosswalk.store import probe, remote
from crosswalk.text import redaction
from tests.support import gnd_number, link, read, subject, write
from tests.support.servers import http_server, put_graph, select
from tests.support.stores import (
    NTRIPLES,
    OWN_DATA,
    Blazegraph,
    Fuseki,
    Fuseki45,
    Rdf4j,
    StandIn,
    behind,
)

GRAPH, OTHER = "http://example.org/gnd", "http://example.org/other"
SIZES = "SELECT ?g (COUNT(*) AS ?n) { GRAPH ?g { ?s ?p ?o } } GROUP BY ?g"
SMALL = subject(link("stw", "15887-4", "Meer"), heading='Gewässer "北京" \\')


@pytest.fixture(autouse=True)
def _no_known_secrets(monkeypatch):
    """A secret that an earlier test made known would let a later one pass."""
    monkeypatch.setattr(redaction, "_secrets", set())


@pytest.fixture
def load(cli):
    small = write("small", SMALL)
    return lambda url, *options: cli("load", small, "--graph", GRAPH, "--endpoint", url, *options)


def replaces_one_graph(cli, records, sizes, *store):
    small = write("small", SMALL)
    assert cli("load", small, *store, "--graph", OTHER).status == 0
    for _ in range(2):
        result = cli("load", records, *store, "--graph", GRAPH)
        assert (result.status, f"counts 52 triples in <{GRAPH}>" in result.err) == (0, True), result
        assert sizes() == {GRAPH: "52", OTHER: "3"}
    assert cli("load", small, *store, "--graph", GRAPH).status == 0
    assert sizes() == {GRAPH: "3", OTHER: "3"}


def test_oxigraph_server(cli, samples, oxigraph):
    replaces_one_graph(
        cli,
        samples.records,
        lambda: dict(select(f"{oxigraph}/query", SIZES)),
        "--endpoint",
        f"{oxigraph}/store",
    )


def test_embedded_store(cli, samples):
    def sizes():
        return {row["g"].value: row["n"].value for row in Store.read_only("db").query(SIZES)}

    replaces_one_graph(cli, samples.records, sizes, "--store", "db")
    assert (
        "neither empty nor"
        in cli("load", samples.records, "--store", samples.records.parent).error()
    )


def test_an_embedded_graph_with_blank_nodes_is_replaced_too():
    Store("db").update(f"INSERT DATA {{ GRAPH <{GRAPH}> {{ [] <a:b> 1 }} }}")
    assert read(SMALL).load(store="db", graph=GRAPH) == 3


def test_the_database_of_another_program_is_not_opened(cli):
    files = {write("db/CURRENT", "MANIFEST-000001\n"), write("db/OPTIONS-000002", "[DBOptions]")}
    assert "neither empty nor" in cli("load", write("in", SMALL), "--store", "db").error()
    assert set(Path("db").iterdir()) == files


def test_virtuoso_with_digest_authentication(cli, samples, virtuoso, monkeypatch):
    store, query = ("--endpoint", f"{virtuoso}/sparql-graph-crud-auth"), f"{virtuoso}/sparql"
    assert "CROSSWALK_STORE_USER" in cli("load", samples.records, *store).error()
    monkeypatch.setenv("CROSSWALK_STORE_USER", "dba")
    monkeypatch.setenv("CROSSWALK_STORE_PASSWORD", "dba")
    builtin = set(select(query, SIZES))
    for wrong in (query, f"{query}-auth"):
        assert cli("load", samples.records, "--endpoint", wrong).error().endswith(store[1])
    replaces_one_graph(
        cli, samples.records, lambda: dict(set(select(query, SIZES)) - builtin), *store
    )
    labels = select(query, f"SELECT ?l FROM <{GRAPH}> {{ ?s skos:prefLabel ?l }}")
    assert labels == [('Gewässer "北京" \\',)]


def test_basic_authentication(cli, oxigraph, monkeypatch):
    def guard(exchange):
        if (
            exchange.headers["Authorization"]
            == "Basic " + base64.b64encode("ich:gehäim".encode()).decode()
        ):
            return exchange.reply(*exchange.forward(oxigraph + exchange.path))
        return exchange.reply(401, WWW_Authenticate='Basic realm="store"')

    monkeypatch.setenv("CROSSWALK_STORE_USER", "ich")
    with http_server(guard) as url:
        for password, status in (("gehäim", 0), ("falsch", 2)):
            monkeypatch.setenv("CROSSWALK_STORE_PASSWORD", password)
            result = cli("load", write("in", SMALL), "--endpoint", f"{url}/store")
            assert (result.status, password in result.err) == (status, False)
        assert (
            "gehäim"
            not in cli("load", "in", "--endpoint", url.replace("//", "//ich:gehäim@")).error()
        )


@pytest.mark.parametrize(
    "echo",
    [
        str,
        html.escape,
        json.dumps,
        quote,
        lambda text: html.escape(json.dumps(text)),
        lambda text: ascii(text.encode()),
        lambda text: text.encode("latin-1"),
        lambda text: text.encode("ascii", "xmlcharrefreplace"),
        lambda text: text.replace("no ", "no " + "x" * 185),  # The excerpt ends in the password.
    ],
)
def test_a_login_that_the_store_repeats_is_not_printed(load, monkeypatch, echo):
    password = 'Qz7<b>ä"&/  Wk9?'

    def repeat(exchange):
        if not (header := exchange.headers["Authorization"]):
            return (401,)
        login = base64.b64decode(header.split()[1]).decode()
        return (500, echo(f"no {login} by {header}")) if exchange.command == "PUT" else None

    monkeypatch.setenv("CROSSWALK_STORE_USER", "ich")
    monkeypatch.setenv("CROSSWALK_STORE_PASSWORD", password)
    with behind(Fuseki(), repeat) as url:
        line = load(f"{url}/gnd/data").error()
    basic = base64.b64encode(f"ich:{password}".encode()).decode()
    assert "HTTP 500" in line and "***" in line
    assert [part for part in ("Qz7", "Wk9", basic[:12]) if part in line] == []


def test_a_digest_that_the_store_repeats_is_not_printed(load, monkeypatch):
    def repeat(exchange):
        if not (header := exchange.headers["Authorization"]):
            return exchange.reply(401, WWW_Authenticate='Digest realm="r", nonce="n"')
        return (
            exchange.reply(500, html.escape(header))
            if exchange.body[:1] == b"<"
            else store(exchange)
        )

    store = Fuseki()
    monkeypatch.setenv("CROSSWALK_STORE_USER", "ich")
    monkeypatch.setenv("CROSSWALK_STORE_PASSWORD", "geheim")
    with http_server(repeat) as url:
        assert load(f"{url}/gnd/data").error().endswith('response="***"')


@pytest.mark.parametrize("data", [OWN_DATA, ""], ids=["in use", "empty"])
@pytest.mark.parametrize(
    ("make", "path", "writes"),
    [
        (Rdf4j, Rdf4j.GRAPH_STORE, 1),
        (Rdf4j, f"{Rdf4j.GRAPH_STORE}/", 1),
        (Fuseki, "/gnd/data", 1),
        (Fuseki, "/gnd/data/?tenant=1", 1),
        (Fuseki, "/gnd", 2),
    ],
)
def test_a_graph_store_needs_no_further_option(load, make, path, writes, data):
    store = make(data)
    others = {quad for quad in store.quads() if str(quad.graph_name) != f"<{GRAPH}>"}
    with http_server(store) as url:
        assert load(url + path).status == 0
    assert (store.size(GRAPH), len(store.quads() - others)) == (3, 3)
    assert others <= store.quads()
    assert store.writes.count("PUT") == writes


def test_other_urls_of_oxigraph(load, oxigraph):
    for path in ("", "/query", "/update"):
        assert load(oxigraph + path).error().endswith(f"{oxigraph}/store")
    assert load(f"{oxigraph}/store/").status == 0
    assert select(f"{oxigraph}/query", "SELECT ?g { GRAPH ?g {} }") == [(GRAPH,)]


@pytest.mark.parametrize("data", [OWN_DATA, ""], ids=["in use", "empty"])
@pytest.mark.parametrize(
    ("make", "path", "advice"),
    [
        (Rdf4j, Rdf4j.REPOSITORY, Rdf4j.GRAPH_STORE),
        (Rdf4j, f"{Rdf4j.REPOSITORY}/", Rdf4j.GRAPH_STORE),
        (Rdf4j, f"{Rdf4j.REPOSITORY}/statements", Rdf4j.GRAPH_STORE),
        (Rdf4j, f"{Rdf4j.REPOSITORY}/rdf-graphs/mine", Rdf4j.GRAPH_STORE),
        (Rdf4j, f"{Rdf4j.GRAPH_STORE}?default", "--graph"),
        (Rdf4j, f"{Rdf4j.REPOSITORY}/statements?context=%3Ca:theirs%3E", "--graph"),
        (Blazegraph, "/blazegraph/namespace/kb/sparql", "Blazegraph has no"),
        (Blazegraph, "/sparql", "you may mean"),
        (Fuseki, "/gnd/sparql", "/gnd/data"),
        (Fuseki, "/gnd/update", "/gnd/data"),
        (Fuseki, "/gdn/data", "dataset's name"),
        (Fuseki, "/gnd/data?graph=a:theirs", "--graph"),
        (StandIn, "/anything", "HTTP 404"),
    ],
)
def test_a_url_that_ignores_the_graph_gets_no_write(load, make, path, advice, data):
    store = make(data)
    before = store.quads()
    with http_server(store) as url:
        assert advice in load(url + path).error()
    assert (store.writes, store.quads()) == ([], before)


def dropping_the_query(exchange):
    exchange.path = exchange.path.partition("?")[0]


def to_rdf4j_statements(exchange):
    exchange.path = exchange.path.replace("/gnd/data", f"{Rdf4j.REPOSITORY}/statements")
    exchange.path = exchange.path.replace("/gnd/query", Rdf4j.REPOSITORY)


def with_a_firewall(exchange):
    return (403,) if "no+IRI" in exchange.path else to_rdf4j_statements(exchange)


@pytest.mark.parametrize("data", [OWN_DATA, ""], ids=["in use", "empty"])
@pytest.mark.parametrize(
    ("make", "proxy"),
    [(Fuseki, dropping_the_query), (Rdf4j, to_rdf4j_statements), (Rdf4j, with_a_firewall)],
)
def test_a_proxy_that_makes_a_url_look_right_gets_no_write(load, make, proxy, data):
    store = make(data)
    with behind(store, proxy) as url:
        assert "nothing was written" in load(f"{url}/gnd/data").error()
    assert store.writes == []


def test_a_server_that_is_just_starting_proves_nothing(load):
    store, first = Rdf4j(), iter([(404,)])
    with behind(store, lambda exchange: next(first, None) or to_rdf4j_statements(exchange)) as url:
        assert "nothing was written" in load(f"{url}/gnd/data").error()
    assert store.writes == []


def test_an_endless_reply_is_not_read(load):
    def endless(exchange):
        exchange.reply(200, content_type=NTRIPLES, Content_Length=None)
        while True:
            exchange.wfile.write(b"<a:s> <a:p> <a:o> .\n" * 1000)

    with http_server(endless) as url:
        assert "nothing was written" in load(url).error()


def test_a_silent_server_is_not_waited_for(load, monkeypatch):
    monkeypatch.setattr(probe, "SHORT_TIMEOUT", 0.05)
    done = threading.Event()
    with http_server(lambda exchange: done.wait()) as url:
        result = load(url)
        done.set()
    assert url in result.error()


def test_a_redirect_is_named_and_not_followed(load):
    store = Fuseki()
    with (
        http_server(store) as real,
        http_server(lambda exchange: exchange.reply(307, Location=real + exchange.path)) as url,
    ):
        assert f"redirects to {real}/gnd/data," in load(f"{url}/gnd/data").error()
    assert store.writes == []


def test_a_store_of_unknown_layout_needs_its_query_url(load):
    def rename(exchange):
        exchange.path = exchange.path.replace("/graphs/", Rdf4j.GRAPH_STORE)

    store = Rdf4j()
    with behind(store, rename) as url:
        assert "--query-endpoint" in load(f"{url}/graphs/").error()
        assert store.writes == []
        assert load(f"{url}/graphs/", "--query-endpoint", url + Rdf4j.REPOSITORY).status == 0
    assert store.size(GRAPH) == 3


@pytest.mark.parametrize("status", [403, 409, 500])
def test_no_delete_follows_a_refused_put(load, status):
    methods = []

    def refuse(exchange):
        methods.append(exchange.command)
        return (status,) if exchange.command == "PUT" else None

    with behind(Fuseki(), refuse) as url:
        assert f"HTTP {status}" in load(f"{url}/gnd/data").error()
    assert "DELETE" not in methods


def test_a_query_url_of_another_dataset_changes_neither(load):
    store, other = Fuseki(), Fuseki()
    with http_server(store) as url, http_server(other) as elsewhere:
        result = load(f"{url}/gnd/data", "--query-endpoint", f"{elsewhere}/gnd/query")
    assert "same dataset" in result.error()
    assert store.quads() == other.quads() == Fuseki().quads()


def test_an_update_url_of_another_dataset_gets_no_move(load):
    store, other = Fuseki(), Fuseki()
    with http_server(lambda e: (other if e.path == "/gnd/update" else store)(e)) as url:
        assert load(f"{url}/gnd/data").status == 0
    assert (store.size(GRAPH), len(store.quads())) == (3, 5)
    assert other.quads() == Fuseki().quads()


def is_last_move(exchange):
    return b"MOVE" in exchange.body and quote(GRAPH, safe="").encode() in exchange.body


def graphs(store):
    return {str(quad.graph_name) for quad in store.quads()}


@pytest.mark.parametrize(
    ("make", "proxy"),
    [
        (Fuseki45, lambda exchange: None),
        (Fuseki, lambda exchange: (500, "out of memory") if is_last_move(exchange) else None),
        (Fuseki, lambda exchange: (204,) if b"MOVE" in exchange.body else None),
    ],
    ids=["every move", "the large move", "ignored"],
)
def test_a_store_that_does_not_move_gets_a_put(load, make, proxy):
    store = make()
    with behind(store, proxy) as url:
        result = load(f"{url}/gnd/data")
    assert (result.status, "It had 1 before" in result.err) == (0, True)
    assert (store.size(GRAPH), store.writes.count("PUT")) == (3, 2)
    assert graphs(store) == graphs(Fuseki())


def test_a_put_that_is_refused_halfway_leaves_nothing(load):
    def full(exchange):
        if exchange.command != "PUT":
            return None
        graph = NamedNode(unquote(exchange.path.partition("=")[2]))
        store.store.load(exchange.body.splitlines()[0], RdfFormat.TURTLE, to_graph=graph)
        return 500, "disk full"

    store = Fuseki()
    with behind(store, full) as url:
        assert "disk full" in load(f"{url}/gnd/data").error()
    assert store.quads() == Fuseki().quads()


@pytest.mark.slow
def test_a_busy_store_is_waited_for_and_a_timeout_is_called_that(cli, monkeypatch):
    """The upload is larger than a socket's buffers, so sending it has to wait."""
    field = link("stw", "15887-4", "Meer")
    large = "".join(subject(field, gnd=gnd_number(n), heading="x" * 10**6) for n in range(12))
    store, timeouts, send = Fuseki(), set(), requests.Session.request

    def request(self, method, url, **options):
        timeouts.update([options["timeout"]] if method == "PUT" else [])
        return send(self, method, url, **options)

    monkeypatch.setattr(requests.Session, "request", request)
    with http_server(store) as url:
        command = "load", write("large", large), "--endpoint", f"{url}/gnd/data", "--graph", GRAPH
        store.write_lock.acquire()
        threading.Timer(2, store.write_lock.release).start()
        assert (cli(*command).status, store.size(GRAPH), timeouts) == (0, 36, {remote.LONG_TIMEOUT})
        monkeypatch.setattr(remote, "LONG_TIMEOUT", 2)
        with store.write_lock:
            assert cli(*command).error().endswith(failure.TIMEOUT.en)


def test_a_dry_run_counts_and_writes_nothing(cli, load):
    store = Fuseki()
    with http_server(store) as url:
        assert f"3 triples in <{GRAPH}>; it has 1." in load(f"{url}/gnd/data", "--dry-run").out
    assert store.writes == []
    concordance = read(SMALL)
    assert (concordance.load(store="db", dry_run=True), Path("db").exists()) == (3, False)
    concordance.load(store="db")
    files = {path: path.read_bytes() for path in Path("db").iterdir()}
    assert concordance.load(store="db", dry_run=True, labels=True) == 4
    assert concordance.tally.triples_before == 3
    assert files == {path: path.read_bytes() for path in Path("db").iterdir()}


def test_a_move_that_may_still_run_keeps_its_source(load):
    store, pending = Fuseki(), []

    def give_up(exchange):
        if not is_last_move(exchange):
            return None
        pending.append(exchange.body)
        return (504,)

    with behind(store, give_up) as url:
        assert "may still be moving" in load(f"{url}/gnd/data").error()
    with http_server(store) as url:
        requests.post(f"{url}/gnd/update", *pending, timeout=60)
    assert store.size(GRAPH) == 3


@pytest.mark.parametrize("graph", ["urn:x-arq:DefaultGraph", "http://rdf4j.org/schema/rdf4j#nil"])
def test_a_name_for_the_default_graph_is_refused(load, graph):
    store = Fuseki()
    with http_server(store) as url:
        assert "special meaning" in load(f"{url}/gnd/data", "--graph", graph).error()
    assert store.writes == []


@pytest.mark.parametrize(
    "arrives", [lambda body: body[:-30], lambda body: body[: body.index(b"\n") + 1]]
)
def test_a_failed_load_leaves_the_old_graph_whole(cli, samples, oxigraph, arrives):
    def lossy(exchange):
        exchange.body = arrives(exchange.body) if exchange.command == "PUT" else exchange.body
        exchange.reply(*exchange.forward(oxigraph + exchange.path))

    put_graph(oxigraph, "<a:a> <a:b> 1, 2 .", GRAPH)
    with http_server(lossy) as url:
        assert (
            cli("load", samples.records, "--endpoint", f"{url}/store", "--graph", GRAPH).status == 2
        )
    assert dict(select(f"{oxigraph}/query", SIZES)) == {GRAPH: "2"}


def test_partial_or_empty_input_replaces_nothing_unless_asked(cli, oxigraph):
    put_graph(oxigraph, "<a:a> <a:b> 1, 2 .", GRAPH)
    store = ("--endpoint", f"{oxigraph}/store", "--graph", GRAPH)
    write("in", SMALL.encode() + b"005 Ts1\n150 \xff")
    assert "--allow-partial" in cli("load", "in", *store).err
    assert "no triples" in cli("load", write("none", subject()), *store).error()
    assert dict(select(f"{oxigraph}/query", SIZES)) == {GRAPH: "2"}
    assert cli("load", "in", *store, "--allow-partial").status == 3
    assert dict(select(f"{oxigraph}/query", SIZES)) == {GRAPH: "3"}


def test_a_graph_name_cannot_carry_sparql():
    with pytest.raises(crosswalk.SettingsError, match="absolute IRI"):
        read(SMALL).load(store="db", graph="urn:a> ; DROP ALL #")


@pytest.mark.parametrize(
    ("name", "rows"), [("coverage", 11), ("equivalents", 6), ("lcsh-to-rameau", 5)]
)
def test_the_bundled_queries_run_in_oxigraph_and_in_rdflib(samples, oxigraph, name, rows):
    concordance = crosswalk.read(samples.records)
    put_graph(oxigraph, concordance.export(provenance=True).encode())
    in_store = select(f"{oxigraph}/query", (VOCAB / "queries" / f"{name}.rq").read_text())
    assert len(in_store) == rows
    assert sorted(map(sorted, in_store)) == sorted(
        sorted(map(str, row)) for row in concordance.query(name)
    )
