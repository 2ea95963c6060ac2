"""What an export adds when it is asked: labels, a thesaurus, and what the set is."""

import json

import pytest
import rdflib
from rdflib import SKOS, Literal, URIRef
from sssom.parsers import parse_sssom_table

import crosswalk
from tests.mapping.test_export import conforms, jskos_validate
from tests.records.test_syntaxes import marcxml
from tests.support import gnd_number, link, read, subject, subjects, uri, write

SCHEME = URIRef("https://w3id.org/gnd-crosswalk/id/scheme")
ABOUT = {"title": "GND: Meer", "version": "1.10", "date": "2026-01-31"}


def gnd(number):
    return URIRef(f"https://d-nb.info/gnd/{gnd_number(number)}")


def term(number, code):
    numbers = f"$0(DE-101)040011569$0(DE-588){gnd_number(number)}$0(DE-576)209876543"
    return f"550 {numbers}$aWort {number}$4{code}"


def concept(number, *fields):
    return marcxml(f"035 $a(DE-588){gnd_number(number)}", f"150 $aWort {number}", *fields)


THESAURUS = (
    concept(
        1, "450 $aWort 1", "450 $aVokabel", "450 $aVokabel", "450 $aWord$9L:eng", term(9, "obal")
    )
    + concept(
        2, term(1, "obge"), term(1, "vbal"), term(3, "vbal"), term(2, "obal"), "550 $aOhne$4obal"
    )
    + concept(3, f"750 $aOcean$0{uri('lcsh', 'sh85093871')}$2lcsh")
)


def test_each_target_has_one_preferred_label_in_a_language():
    texts = ["Oceans", "Ocean", "Ocean", "$Lfre%%Océan"]
    fields = [link("lcsh", "sh85093871", text).replace("$Leng%%$L", "$L") for text in texts]
    graph = read(subjects([*fields, link("stw", "15887-4", "Meer")])).to_graph(labels=True)
    assert set(graph.predicate_objects(URIRef(uri("lcsh", "sh85093871")))) == {
        (SKOS.prefLabel, Literal("Ocean", lang="en")),
        (SKOS.altLabel, Literal("Oceans", lang="en")),
        (SKOS.prefLabel, Literal("Océan", lang="fr")),
    }
    assert graph.value(URIRef(uri("stw", "15887-4")), SKOS.prefLabel) == Literal("Meer", lang="de")


def test_a_thesaurus_has_every_concept_with_its_variants_and_relations():
    concordance = read(THESAURUS)
    graph = concordance.to_graph(thesaurus=True, **ABOUT)
    assert set(graph.subjects(SKOS.inScheme, SCHEME)) == {gnd(1), gnd(2), gnd(3)}
    assert set(graph.objects(gnd(1), SKOS.altLabel)) == {
        Literal("Vokabel", lang="de"),
        Literal("Word", lang="en"),
    }
    assert set(graph.subject_objects(SKOS.broader)) == {(gnd(2), gnd(1)), (gnd(1), gnd(9))}
    assert set(graph.subject_objects(SKOS.narrower)) == {(gnd(1), gnd(2))}
    assert set(graph.subject_objects(SKOS.related)) == {(gnd(2), gnd(3)), (gnd(3), gnd(2))}
    assert set(graph.objects(SCHEME, SKOS.hasTopConcept)) == {gnd(1), gnd(3)}
    assert list(graph.predicate_objects(gnd(9))) == [(SKOS.prefLabel, Literal("Wort 9", lang="de"))]
    assert str(graph.value(SCHEME, SKOS.prefLabel)) == ABOUT["title"]
    assert concordance.tally.left_out["unnumbered_terms"] == 1
    assert concordance.tally.triples == len(graph)


@pytest.mark.parametrize(
    ("format", "parser"), [("ntriples", "nt"), ("jsonld", "json-ld"), ("rdfxml", "xml")]
)
def test_the_other_rdf_formats_say_the_same_and_read_back(format, parser):
    options = {"labels": True, "thesaurus": True, **ABOUT}
    graph, text = read(THESAURUS).to_graph(**options), read(THESAURUS).export(to=format, **options)
    assert set(rdflib.Graph().parse(data=text, format=parser)) == set(graph)
    assert set(read(text).to_graph(**options)) == set(graph)


def test_the_shapes_accept_it_and_a_store_takes_it():
    concordance, options = read(THESAURUS), {"labels": True, "thesaurus": True, "provenance": True}
    assert conforms(concordance.export(**options))
    assert concordance.load(store="store", **options) == len(concordance.to_graph(**options))


@pytest.mark.slow
def test_sssom_says_what_the_set_is():
    concordance = read(subject(link("stw", "15887-4", "Meer")))
    table = parse_sssom_table(write("set.tsv", concordance.export(to="sssom", **ABOUT)))
    keys = ("mapping_set_title", "mapping_set_version", "publication_date")
    assert [str(table.metadata[key]) for key in keys] == list(ABOUT.values())
    assert table.converter.expand(*table.df["object_source"]) == "http://bartoc.org/en/node/313"
    assert "source" not in concordance.export(to="sssom")


def test_jskos_takes_it_from_the_settings_too(cli):
    config = write("c.toml", '[mapping]\ntitle = "Alt"\nversion = "2"\ndate = 2026-01-31\n')
    records = write("r.pica3", subject(link("stw", "15887-4", "Meer")))
    result = cli("export", records, "--to=jskos", "--config", config, "--title", "Neu")
    [part] = json.loads(result.out)["partOf"]
    assert (part["prefLabel"], part["version"], part["issued"]) == (
        {"und": "Neu"},
        "2",
        "2026-01-31",
    )
    assert jskos_validate(result.out)


def test_what_a_format_has_no_room_for_is_said(caplog):
    concordance = read(THESAURUS)
    assert concordance.export(to="csv", labels=True, thesaurus=True) == concordance.export(to="csv")
    assert concordance.export(title="x") == concordance.export()
    assert len(caplog.messages) == 3
    with pytest.raises(crosswalk.SettingsError, match=r"must be a date.*31\.1\.2026"):
        concordance.export(to="sssom", date="31.1.2026")


def test_every_concept_of_a_cycle_can_be_reached(caplog):
    broader = {1: [2], 2: [1], 3: [1], 4: [5, 6], 5: [4], 6: [], 7: [7]}
    records = (concept(n, *(term(x, "obal") for x in terms)) for n, terms in broader.items())
    graph = read("".join(records)).to_graph(thesaurus=True)
    assert set(graph.objects(SCHEME, SKOS.hasTopConcept)) == {gnd(1), gnd(6), gnd(7)}
    reached = graph.objects(SCHEME, SKOS.hasTopConcept / (SKOS.narrower * "*"))
    assert set(reached) == set(map(gnd, broader))
    named = [message.rpartition(": ")[2] for message in caplog.messages]
    assert named == [", ".join(map(gnd_number, cycle)) for cycle in ([1, 2], [4, 5], [7])]


@pytest.mark.parametrize("jobs", [1, 2])
def test_related_to_an_ancestor_is_left_out_and_counted(jobs):
    records = concept(1, term(3, "vbal")) + concept(2, term(1, "obal"))
    records += concept(3, term(2, "obal"), term(4, "vbal")) + concept(4, term(2, "obal"))
    concordance = read(records, jobs=jobs)
    graph = concordance.to_graph(thesaurus=True)
    assert set(graph.subject_objects(SKOS.related)) == {(gnd(3), gnd(4)), (gnd(4), gnd(3))}
    assert concordance.tally.left_out["related_ancestors"] == 1


def test_a_concordance_in_jskos_keeps_its_uri():
    def uri_of(**about):
        return json.loads(read(THESAURUS).export(to="jskos", **about))["partOf"][0]["uri"]

    later = ABOUT | {"version": "2", "date": "2027-01-31"}
    assert uri_of(**ABOUT) == uri_of(**later) != uri_of(**later | {"title": "Another"})
