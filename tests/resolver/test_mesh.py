"""MeSH's entry terms, and its URIs with a year in them."""

import pytest
import requests
from pyoxigraph import RdfFormat, parse, serialize
from requests.auth import HTTPDigestAuth

import crosswalk
from tests.support import PREFIXES, link, outcomes, read, rules, subject, write
from tests.support.servers import put_graph

ID = "D009369"
MESH = "http://id.nlm.nih.gov/mesh/"


def described(year, label, term):
    at = f"{MESH}{year}/" if year else MESH
    return f"""
        <{at}{ID}> rdfs:label "{label}"@en ; meshv:preferredConcept <{at}M1> ;
            skos:scopeNote "On {label}"@en .
        <{at}M1> meshv:term <{at}T1> .
        <{at}T1> meshv:prefLabel "{term}"@en .
    """


def texts(labels):
    return [label.text for label in labels]


def resolve_in(dump):
    return crosswalk.resolve(f"mesh:{ID}", dumps={"mesh": write("dump", dump)}, offline=True)


def check(text, **options):
    return read(subject(link("mesh", ID, text))).check(**options)


@pytest.mark.parametrize("way", ["dump", "request"])
@pytest.mark.parametrize(
    ("years", "counts"),
    [([2026], 2026), ([2019, 0, 2026], 0), ([2025, 2026, 2019], 2026)],
    ids=["one year", "no year wins", "the newest wins"],
)
def test_one_version_of_a_concept_counts(publishers, way, years, counts):
    rdf = PREFIXES + "".join(described(year, f"Label {year}", f"Term {year}") for year in years)
    publishers.on(ID, lambda exchange: exchange.reply(200, rdf, "text/turtle"))
    concept = resolve_in(rdf) if way == "dump" else crosswalk.resolve(f"mesh:{ID}")
    assert texts([*concept.preferred, *concept.variants, *concept.notes]) == [
        f"Label {counts}",
        f"Term {counts}",
        f"On Label {counts}",
    ]


def test_an_earlier_year_neither_deprecates_a_concept_nor_finds_it(cli):
    old = described(2019, "Old", "Older") + f"<{MESH}2019/{ID}> meshv:active false ."
    files = write("old.ttl", PREFIXES + old), write("new.ttl", PREFIXES + described(2026, "N", "T"))
    assert "1 concept, 0 of them deprecated" in cli("snapshot", "add", "mesh", *files).err
    [finding] = read(subject(link("mesh", "D000001", "Old"))).check(offline=True).findings
    assert (finding.rule, finding.fix_candidates) == ("target-missing", ())


def test_a_mapping_with_no_year_leaves_a_yearly_concept_its_labels():
    mapping = f"<{MESH}{ID}> skos:exactMatch <https://d-nb.info/gnd/4038301-5> ."
    concept = resolve_in(PREFIXES + mapping + described(2026, "Neoplasms", "Tumors"))
    assert (texts(concept.preferred), concept.gnd_matches) == (["Neoplasms"], ("4038301-5",))


@pytest.mark.parametrize("year", [0, 2026])
@pytest.mark.parametrize("syntax", [RdfFormat.N_TRIPLES, RdfFormat.TURTLE, RdfFormat.RDF_XML])
def test_an_entry_term_in_a_dump_is_a_variant(year, syntax):
    triples = list(parse(PREFIXES + described(year, "Neoplasms", "Tumors"), RdfFormat.TURTLE))
    dump = write("dump", serialize(reversed(triples), format=syntax))
    assert rules(check("Tumors", dumps={"mesh": dump}, offline=True)) == ["label-variant"]


def test_a_malformed_term_leaves_its_descriptor_unverified(publishers):
    publishers.add_terms(ID, "Neoplasms", ["Tumors"])
    lines = serialize(parse(publishers.turtle(), RdfFormat.TURTLE), format=RdfFormat.N_TRIPLES)
    dump = write("dump.nt", lines.replace(b'"Tumors"', b'"Tumors'))
    assert outcomes(check("Tumors", dumps={"mesh": dump}, offline=True)) == ["unverified"]


@pytest.fixture
def neoplasms(publishers):
    publishers.add_terms(ID, "Neoplasms", ["Tumors", "Neoplasia"], narrower=["Cancer"])


def assert_entry_terms_are_known(source):
    [finding] = check("Tumors").findings
    assert (finding.rule, finding.fix) == ("label-variant", link("mesh", ID, "Neoplasms"))
    assert finding.source.startswith(source)
    concept = crosswalk.resolve(f"mesh:{ID}", offline=True)
    assert texts(concept.variants) == ["Neoplasia", "Tumors", "Cancer"]
    assert texts(concept.narrower_terms) == ["Cancer"]


@pytest.mark.usefixtures("neoplasms")
def test_entry_terms_by_single_requests(publishers):
    assert_entry_terms_are_known(f"https://id.nlm.nih.gov/mesh/{ID}")
    assert len(publishers.asked(r"\.ttl")) == 1 + 2 + 4


@pytest.mark.usefixtures("neoplasms")
def test_entry_terms_in_one_query(publishers, oxigraph):
    publishers.sparql = oxigraph
    put_graph(oxigraph, publishers.turtle())
    assert_entry_terms_are_known("SPARQL")
    assert publishers.asked() == ["id.nlm.nih.gov/mesh/sparql"]


@pytest.mark.slow
@pytest.mark.usefixtures("neoplasms")
def test_entry_terms_from_virtuoso(publishers, virtuoso):
    store, login = f"{virtuoso}/sparql-graph-crud-auth?graph=urn:m", HTTPDigestAuth("dba", "dba")
    requests.put(store, publishers.turtle(), auth=login, timeout=60).raise_for_status()
    publishers.on("sparql", lambda e: e.reply(*e.forward(f"{virtuoso}/sparql")))
    assert_entry_terms_are_known("SPARQL")


@pytest.mark.slow
@pytest.mark.usefixtures("neoplasms")
@pytest.mark.parametrize("node", ["mesh/M", "mesh/T"])
@pytest.mark.parametrize("reply", [(403,), (404,), (200, "", "text/turtle")], ids=str)
def test_without_its_terms_a_descriptor_verifies_only_its_label(publishers, node, reply):
    publishers.on(node, lambda exchange: exchange.reply(*reply))
    assert (outcomes(report := check("Neoplasms")), rules(report)) == (["agrees"], [])
    assert (outcomes(report := check("Tumors")), report.exit_status()) == (["unverified"], 3)
    publishers.on(node, None)
    assert rules(check("Tumors")) == ["label-variant"]
