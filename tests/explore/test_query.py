"""`query` gives what rdflib gives on the exported graph, and is run by Oxigraph where it can be."""

import pytest
import rdflib

import crosswalk
from crosswalk.settings import VOCAB
from tests.support import REGISTRY, SKOS, read, subject, write
from tests.support.servers import put_graph

PLACE = subject(
    "751 $T01$UHans$Lchi%%北京$vOriginal", heading="Peking", gnd="4075971-4", kind="Tg1"
)
PREFIXES = {"skos": SKOS, "stw": REGISTRY["stw"].namespace}

ON_OXIGRAPH = [
    *(path.read_text(encoding="utf-8") for path in sorted((VOCAB / "queries").glob("*.rq"))),
    "SELECT ?s ?p ?o { ?s ?p ?o }",
    "SELECT ?l { ?c skos:prefLabel ?l FILTER (LANG(?l) = 'de') } ORDER BY DESC(?l) LIMIT 4",
    "SELECT ?l { ?c skos:prefLabel ?l FILTER LANGMATCHES(LANG(?l), 'zh') }",
    "SELECT ?c { ?c skos:prefLabel '北京'@zh-Hans }",
    "SELECT ?c ?t { ?c a skos:Concept OPTIONAL { ?c skos:exactMatch ?t } }",
    "SELECT ?t { ?c a skos:Concept OPTIONAL { ?c skos:exactMatch ?t } }",
    "SELECT (MAX(?t) AS ?last) (COUNT(?t) AS ?n) { ?c skos:broader ?t }",
    "SELECT ?c (COUNT(*) / 2 AS ?half) (COUNT(*) > 3 AS ?many) { ?c ?p ?o } GROUP BY ?c",
    "SELECT (GROUP_CONCAT(STR(?t)) AS ?all) { ?c skos:exactMatch ?t FILTER (?t = stw:12232-5) }",
    "SELECT ?l { ?c skos:prefLabel ?l FILTER REGEX(?l, '^b\\\\w+$', 'i') }",
    "SELECT ('2020-01-02'^^xsd:date AS ?day) (1.5e0 AS ?n) (foaf:name AS ?usual) {}",
    "CONSTRUCT { ?c a owl:Thing ; foaf:age 3 } { ?c ?p ?o }",
]
ON_RDFLIB = [
    "SELECT (LANG(?l) AS ?tag) { ?c skos:prefLabel ?l }",
    "SELECT ?l { ?c skos:prefLabel ?l FILTER (LANG(?l) = 'zh-Hans') }",
    "SELECT (GROUP_CONCAT(?t) AS ?all) { ?c skos:exactMatch ?t FILTER (?t = stw:12232-5) }",
    "SELECT (MD5(?l) AS ?sum) { ?c skos:prefLabel ?l }",
    "SELECT ?l { ?c skos:prefLabel ?l FILTER REGEX(?l, '^B(?!r)') }",
    "SELECT ?l (COUNT(*) AS ?n) { ?c skos:prefLabel ?l ; skos:exactMatch ?t } GROUP BY ?c",
    "SELECT ?c FROM <urn:elsewhere> { ?c a skos:Concept }",
]


@pytest.fixture
def concordance(samples):
    return crosswalk.read(samples.records, write("place.txt", PLACE))


def plain(term):
    return term.toPython() if getattr(term, "datatype", None) else term and str(term)


@pytest.mark.slow
@pytest.mark.parametrize("sparql", ON_OXIGRAPH + ON_RDFLIB)
def test_the_values_are_those_of_rdflib(concordance, sparql):
    usual = dict(rdflib.Graph().namespaces())
    result = concordance.to_graph().query(sparql, initNs=usual | PREFIXES)
    expected = [repr(tuple(map(plain, row))) for row in result]
    rows = list(map(repr, concordance.query(sparql)))
    assert sorted(rows) == sorted(expected) != []
    assert "ORDER BY" not in sparql or rows == expected
    assert ("_graph" in vars(concordance._queries)) == (sparql in ON_RDFLIB)


def test_the_input_is_read_once_for_all_exploring():
    concordance = read(
        PLACE + "\n" + subject("750 Meer$uhttp://zbw.eu/stw/descriptor/15887-4$4ftae")
    )
    assert concordance.query("ASK { ?c skos:exactMatch stw:15887-4 }") == [(True,)]
    write("records.txt", "gone")
    assert len(concordance.find("Meer")) == len(concordance.to_frame()) == 1
    assert concordance.query("SELECT (COUNT(*) AS ?n) { ?s ?p ?o }") == [(6,)]
    assert concordance.tally.triples == 6


@pytest.mark.parametrize(
    "pattern", ["GRAPH ?g { ?s ?p ?o }", "FILTER EXISTS { GRAPH ?g { ?s ?p ?o } }"]
)
def test_there_are_no_named_graphs(concordance, pattern):
    with pytest.raises(crosswalk.SettingsError, match="cannot run on the export"):
        concordance.query(f"SELECT ?c {{ ?c a skos:Concept {pattern} }}")


def test_a_service_is_asked_but_not_offline(samples, oxigraph):
    put_graph(oxigraph, '<urn:a> <urn:b> "c" .')
    sparql = f"SELECT ?o {{ SERVICE <{oxigraph}/query> {{ ?s ?p ?o }} }}"
    assert crosswalk.read(samples.records).query(sparql) == [("c",)]
    with pytest.raises(crosswalk.SettingsError, match="cannot be asked offline"):
        crosswalk.read(samples.records, offline=True).query(sparql)
