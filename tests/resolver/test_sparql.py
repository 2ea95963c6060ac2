"""Batches, against a real SPARQL engine."""

import json
import re

import pytest
import requests
from requests.auth import HTTPDigestAuth

import crosswalk
from tests.support import link, outcomes, read, rules, stw_id, subject, subjects, write
from tests.support.servers import put_graph


@pytest.fixture
def stw(publishers, oxigraph):
    """Puts so many descriptors into the endpoint, and returns records that link to them."""

    def fill(count):
        for n in range(count):
            publishers.add("stw", stw_id(n), f"Wort {n}", f'skos:altLabel "Anders {n}"@de')
        publishers.sparql = oxigraph
        put_graph(oxigraph, publishers.turtle())
        return read(subjects(link("stw", stw_id(n), f"Wort {n}") for n in range(count)))

    return fill


@pytest.mark.slow
def test_2000_links_take_7_requests_and_then_none(publishers, stw):
    concordance = stw(2000)
    report = concordance.check()
    assert report.summary["agrees"] == 2000
    assert report.verdicts[0].source == "SPARQL https://zbw.eu/beta/sparql/stw/query"
    assert concordance.check().summary["agrees"] == 2000
    assert publishers.asked() == ["zbw.eu/beta/sparql/stw/query"] * 7
    assert outcomes(read(subject(link("stw", stw_id(7), "Wort 7"))).check(offline=True)) == [
        "agrees"
    ]


def test_virtuoso_answers_the_same_query(publishers, virtuoso):
    """It is the engine behind RAMEAU."""
    publishers.add("ram", "12569446", "Été", 'xl:altLabel [ xl:literalForm "Estival"@fr ]')
    requests.put(
        f"{virtuoso}/sparql-graph-crud-auth?graph=urn:rameau",
        publishers.turtle(),
        auth=HTTPDigestAuth("dba", "dba"),
        timeout=60,
    ).raise_for_status()
    publishers.on("sparql", lambda e: e.reply(*e.forward(f"{virtuoso}/sparql")))
    report = read(subject(link("ram", "12569446", "Été"), link("ram", "11932881", "Mer"))).check()
    assert (outcomes(report), publishers.asked()) == (["agrees"] * 2, ["data.bnf.fr/sparql"])
    assert [label.text for label in crosswalk.resolve("ram:12569446").variants] == ["Estival"]


def test_a_batch_that_is_too_large_is_split(publishers, stw):
    concordance = stw(100)
    publishers.on(
        "sparql",
        lambda e: e.reply(413) if e.body.count(b"descriptor") > 150 else publishers.behave(e),
    )
    assert concordance.check().summary["agrees"] == 100
    assert not publishers.asked("about.ttl")


def test_a_result_that_was_cut_short_is_not_believed(publishers, stw, oxigraph):
    def cut(exchange):
        status, body, content_type = exchange.forward(f"{oxigraph}/query")
        result = json.loads(body)
        rows = result["results"]["bindings"]
        rows[:] = sorted(rows, key=lambda row: "rows" not in row)[:45]
        exchange.reply(status, json.dumps(result), content_type)

    concordance = stw(60)
    publishers.on("sparql", cut)
    assert concordance.check().summary["agrees"] == 60
    assert not publishers.asked("about.ttl")


def test_what_an_endpoint_lacks_is_asked_for_singly(publishers, stw):
    stw(1)
    publishers.add("stw", stw_id(7), "Neu")
    report = read(subject(link("stw", stw_id(7), "Neu"), link("stw", stw_id(8), "Nie"))).check()
    assert (outcomes(report), rules(report)) == (["agrees", "disagrees"], ["target-missing"])


def test_a_lagging_endpoint_is_believed_only_where_it_agrees(publishers, stw):
    publishers.add("ram", "12569446", "Alt")
    stw(0)
    publishers.add("ram", "12569446", "Neu")
    report = read(subject(link("ram", "11932881", "Mer"), link("ram", "12569446", "Neu"))).check()
    assert outcomes(report) == ["agrees", "agrees"]
    assert publishers.asked("ark:") == ["data.bnf.fr/ark:/12148/cb125694464.rdfxml"]


def test_skos_xl_and_mesh_in_a_batch(publishers, stw):
    publishers.add(
        "agrovoc",
        "1",
        more='xl:prefLabel [ xl:literalForm "one"@en ] ; xl:altLabel [ xl:literalForm "unit"@en ]',
    )
    stw(0)
    links = [
        link("agrovoc", "1", "$Leng%%one"),
        link("agrovoc", "1", "$Leng%%unit"),
        link("mesh", "D004324", "Drama"),
    ]
    assert rules(read(subjects(links)).check()) == ["label-variant"]
    assert sorted(publishers.asked()) == ["agrovoc.fao.org/sparql", "id.nlm.nih.gov/mesh/sparql"]


def batch_sizes(publishers, refuse_over=10_000):
    sizes = []

    def answer(exchange):
        sizes.append(len(set(re.findall(rb"\d{5}-\d", exchange.body))))
        return exchange.reply(413) if sizes[-1] > refuse_over else publishers.behave(exchange)

    publishers.on("sparql", answer)
    return sizes


@pytest.mark.slow
@pytest.mark.parametrize(
    ("settings", "refuse_over", "expected"),
    [
        ("", 999, [100, 200, 400, 400, 100]),
        ("", 250, [100, 200, 400, 200, 200, 200, 200, 100]),
        ("batch = 300", 999, [300] * 4),
    ],
)
def test_a_batch_grows_while_the_endpoint_answers(publishers, stw, settings, refuse_over, expected):
    stw(1200)
    sizes = batch_sizes(publishers, refuse_over)
    config = write("c.toml", f"[vocabularies.stw]\n{settings}")
    assert crosswalk.read("records.txt", config=config).check().summary["agrees"] == 1200
    assert sizes == expected


def test_a_batch_does_not_grow_if_the_answer_is_slow(publishers, stw, monkeypatch):
    monkeypatch.setattr("crosswalk.net.client.HttpClient.quick_answer", lambda *_: 0)
    concordance, sizes = stw(300), batch_sizes(publishers)
    concordance.check()
    assert sizes == [100] * 3


def test_an_endpoint_that_answers_only_in_xml(publishers, oxigraph):
    def in_xml(exchange):
        assert "sparql-results+xml" in exchange.headers["Accept"]
        exchange.headers.replace_header("Accept", "application/sparql-results+xml")
        exchange.reply(*exchange.forward(f"{oxigraph}/query"))

    publishers.add("nsbncf", "1", "Città & <mare>")
    put_graph(oxigraph, publishers.turtle())
    publishers.on("repositories/NS", in_xml)
    concept = crosswalk.resolve("nsbncf:1")
    assert (concept.preferred, concept.source[:6]) == ((("Città & <mare>", "it"),), "SPARQL")
