"""Into real triple stores."""

import base64

import pytest
from pyoxigraph import Store

import crosswalk
from crosswalk.settings import VOCAB
from tests.support import link, read, subject, write
from tests.support.servers import http_server, put_graph, select

GRAPH, OTHER = "http://example.org/gnd", "http://example.org/other"
SIZES = "SELECT ?g (COUNT(*) AS ?n) { GRAPH ?g { ?s ?p ?o } } GROUP BY ?g"
SMALL = subject(link("stw", "15887-4", "Meer"), heading='Gewässer "北京" \\')


def replaces_one_graph(cli, records, sizes, *store):
    small = write("small", SMALL)
    assert cli("load", small, *store, "--graph", OTHER).status == 0
    for _ in range(2):
        result = cli("load", records, *store, "--graph", GRAPH)
        assert (result.status, f"counts 49 triples in <{GRAPH}>" in result.err) == (0, True), result
        assert sizes() == {GRAPH: "49", OTHER: "3"}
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


def test_virtuoso_with_digest_authentication(cli, samples, virtuoso, monkeypatch):
    store, query = ("--endpoint", f"{virtuoso}/sparql-graph-crud-auth"), f"{virtuoso}/sparql"
    assert "CROSSWALK_STORE_USER" in cli("load", samples.records, *store).error()
    monkeypatch.setenv("CROSSWALK_STORE_USER", "dba")
    monkeypatch.setenv("CROSSWALK_STORE_PASSWORD", "dba")
    builtin = set(select(query, SIZES))
    replaces_one_graph(
        cli, samples.records, lambda: dict(set(select(query, SIZES)) - builtin), *store
    )
    labels = select(query, f"SELECT ?l FROM <{GRAPH}> {{ ?s skos:prefLabel ?l }}")
    assert labels == [('Gewässer "北京" \\',)]


def test_basic_authentication_is_never_printed(cli, oxigraph, monkeypatch):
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
