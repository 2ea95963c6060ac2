"""What an export says, and that every format says the same."""

import csv
import gzip
import io
import json
import shutil
import subprocess
from pathlib import Path

import pyshacl
import pytest
import rdflib
from pyoxigraph import RdfFormat
from rdflib.compare import isomorphic

import crosswalk
from crosswalk.settings import VOCAB
from tests.support import SKOS, link, read, subject, subjects, triples, uri, write

XW = "https://w3id.org/gnd-crosswalk/ns#"
HOSTILE = '=1+1 <b>"x"</b> \\ \x1b[2J # ]]> \u202e'
RICH = subject(
    link("lcsh", "sh85074030", "!113439179X!Lakes", "ftao") + "$5DE-101$vgeprüft",
    link("lcsh", "sh85114250", HOSTILE, "ftao"),
    "750 Meer$uhttp://example.org/a?b=1&c=%C3%A4#d$2other$4ftai",
    "750 Meer$uhttp://example.org/ä/$4ftae",
    heading=HOSTILE,
) + "151 Peking\n".join(
    ["005 Tg1\n", "751 $T01$UHans%%北京$Cx\n751 $UHans%%京$uhttp://example.org/b$Cx\n"]
)


def pairs_in(format, text):
    """Subject, predicate and object of each mapping, as another program reads them."""
    if format == "csv":
        return {
            (r["concept"], r["predicate"], r["target"]) for r in csv.DictReader(io.StringIO(text))
        }
    if format == "jskos":
        return {
            (m["from"]["memberSet"][0]["uri"], m["type"][-1], m["to"]["memberSet"][0]["uri"])
            for m in map(json.loads, text.splitlines())
        }
    if format == "sssom":
        from sssom.parsers import parse_sssom_table

        table = parse_sssom_table(write("m.sssom.tsv", text))
        rows = table.df[["subject_id", "predicate_id", "object_id"]].to_numpy()
        return {tuple(map(table.converter.expand, row)) for row in rows}
    syntax = {"ntriples": "nt", "jsonld": "json-ld", "rdfxml": "xml"}.get(format, format)
    graph = rdflib.Graph().parse(data=text, format=syntax)
    return {tuple(map(str, triple)) for triple in graph if triple[1].endswith("Match")}


ALL_FORMATS = ["turtle", "ntriples", "jsonld", "rdfxml", "sssom", "jskos", "csv"]


def conforms(turtle):
    graph = rdflib.Graph().parse(data=turtle)
    return pyshacl.validate(graph, shacl_graph=str(VOCAB / "shapes.ttl"))[0]


def jskos_validate(text):
    if not (program := shutil.which("jskos-validate")):
        pytest.skip("jskos-validate is not on the PATH (npm install -g jskos-cli)")
    command = [program, "mappings", write("m.ndjson", text)]
    return subprocess.run(command, capture_output=True, check=False).returncode == 0


def test_turtle_is_compact():
    text = read(
        subject(link("stw", "15887-4", "Meer", "ftae"), link("stw", "19071-3", "G", "ftae"))
    ).export()
    assert text.partition("\n\n")[2] == (
        "gnd:4038301-5 a skos:Concept ;\n"
        '    skos:prefLabel "Meer"@de ;\n'
        "    skos:exactMatch stw:15887-4 ,\n"
        "        stw:19071-3 .\n"
    )
    assert "@prefix lcsh" not in text


@pytest.mark.parametrize(
    ("code", "default", "dnb"),
    [
        ("$4ftae", SKOS + "exactMatch", SKOS + "exactMatch"),
        ("$4ftai", SKOS + "closeMatch", SKOS + "closeMatch"),
        ("$4ftaa", SKOS + "relatedMatch", SKOS + "closeMatch"),
        ("$4ftao", XW + "orMatch", SKOS + "closeMatch"),
        ("", SKOS + "relatedMatch", SKOS + "closeMatch"),
    ],
)
def test_profiles(code, default, dnb):
    concordance = read(subject(f"750 Meer$uhttp://example.org/1{code}"))
    for profile, predicate in (("default", default), ("dnb", dnb)):
        assert [p for _, p, _ in pairs_in("turtle", concordance.export(profile=profile))] == [
            predicate
        ]


def test_own_profile_and_namespace(cli):
    write(
        "p.toml",
        '[relations]\nftae="owl:sameAs"\nftai="http://example.org/near"\nftaa="skos:closeMatch"\nftao="xw:orMatch"',
    )
    write("c.toml", '[mapping]\nnamespace = "http://example.org/ns#"')
    write("in", subjects(link("stw", "15887-4", "Meer", code) for code in ("ftae", "ftai", "ftao")))
    for format, syntax in (("turtle", RdfFormat.TURTLE), ("rdfxml", RdfFormat.RDF_XML)):
        text = "".join(
            triples(
                cli(
                    "export", "in", "--profile", "p.toml", "--config", "c.toml", "--to", format
                ).out,
                syntax,
            )
        )
        assert all(
            iri in text for iri in ("owl#sameAs", "example.org/near", "example.org/ns#orMatch")
        )
    write("p.toml", '[relations]\nftae="x"')
    assert "must have exactly" in cli("export", "in", "--profile", "p.toml").error()


@pytest.mark.parametrize(
    ("identifiers", "target"),
    [
        ("$uhttps://id.loc.gov/authorities/subjects/sh85093871.html", uri("lcsh", "sh85093871")),
        ("$uhttp://lccn.loc.gov/n89100363$2lcsh", "http://id.loc.gov/authorities/names/n89100363"),
        ("$SDLC$0n 81077280$2lcsh", "http://id.loc.gov/authorities/names/n81077280"),
        ("$uhttp://data.bnf.fr/11932881/mer/", "http://data.bnf.fr/ark:/12148/cb119328810"),
        (
            "$uhttps://catalogue.bnf.fr/ark:/12148/cb11936327s",
            "http://data.bnf.fr/ark:/12148/cb11936327s",
        ),
        ("$0FRBNF11932881X$2ram", "http://data.bnf.fr/ark:/12148/cb119328810"),
        (
            "$uhttps://data.gesis.org/thesoz/concept_10047868",
            "http://lod.gesis.org/thesoz/concept_10047868",
        ),
        ("$SItRFAO$0e5165cc9", "http://aims.fao.org/aos/agrovoc/c_e5165cc9"),
        ("$uhttp://datos.bne.es/resource/XX547514", "https://datos.bne.es/resource/XX547514"),
        (
            "$uhttps://zbw.eu/stw/descriptor/19071-3$015887-4$2stw",
            "http://zbw.eu/stw/descriptor/19071-3",
        ),
        ("$uhttps://example.org/Meer$2stw", "https://example.org/Meer"),
        ("$SZBW$0091419204$2stw", None),
        ("$uFEHLER", None),
        ("$uhttp://example.org/a b>", None),
        ("$uhttp://example.org/100%", None),
        ("$ujavascript:alert(1)", None),
    ],
)
def test_targets_are_canonical_and_valid(identifiers, target):
    assert [m.target for m in read(subject(f"750 x{identifiers}")).mappings] == (
        [target] if target else []
    )


def test_keep_uris():
    text = read(subject("750 x$uhttp://lccn.loc.gov/sh85093871")).export(keep_uris=True)
    assert "<http://lccn.loc.gov/sh85093871>" in text


def test_a_record_with_no_number_gets_a_stable_iri_of_ours():
    concordance = read("150 Meer <ä>\n750 x$uhttp://example.org/1")
    assert "<urn:x:Ts-Meer%20%3C%C3%A4%3E> a" in concordance.export(base="urn:x:")
    assert concordance.mappings[0].concept.startswith("https://w3id.org/gnd-crosswalk/id/")


def test_names_have_one_preferred_label_for_each_tag():
    names = ["751 $T01$UHans%%京", "751 $T01$UHans%%北京$vOriginal", "751 $T01$UCyrl$Luzb%%Пекин"]
    labels = [
        t.split(" ", 1)[1]
        for t in triples(read(subject(*names, kind="Tg1", heading="Peking")).export())
    ]
    assert set(labels) >= {
        f'<{SKOS}prefLabel> "北京"@und-hans',
        f'<{SKOS}altLabel> "京"@und-hans',
        f'<{SKOS}prefLabel> "Пекин"@uz-cyrl',
    }


def test_the_closing_line_accounts_for_every_field(cli):
    good = link("stw", "15887-4", "Meer")
    fields = [
        good,
        good,
        good.replace("ftaa", "oder"),
        "750 x$uFEHLER",
        "750 x$2stw",
        "750 x$2IxTheo",
    ]
    write("in", subject(*fields, link("lcsh", "sh85093871", "Ocean")))
    assert cli("export", "in").err == (
        "1 record, 6 links, 2 mappings, 4 triples; left out: 1 local field, "
        "1 link with an invalid URI, 1 link with no usable identifier, "
        "1 link with an unknown or conflicting relation code, 1 link repeating a mapping\n"
    )
    assert (
        "1 link, 1 mapping, 3 triples; left out: 1 local field, 5 fields outside"
        in cli("export", "in", "--vocabulary", "lcsh,ram").err
    )


@pytest.mark.parametrize("format", ALL_FORMATS)
def test_all_formats_hold_the_same_mappings(format):
    concordance = read(RICH)
    text = concordance.export(to=format)
    assert pairs_in(format, text) == {
        (m.concept, m.predicate, m.target) for m in concordance.mappings
    }
    assert len(concordance.mappings) == 5
    assert "\x1b" not in text


def test_all_rdf_formats_hold_the_same_graph():
    concordance = read(RICH.replace("\x1b", ""))
    graph = concordance.to_graph(provenance=True)
    assert len(graph) == concordance.tally.triples
    for format, syntax in (("ntriples", "nt"), ("jsonld", "json-ld"), ("rdfxml", "xml")):
        text = concordance.export(to=format, provenance=True)
        assert isomorphic(rdflib.Graph().parse(data=text, format=syntax), graph)


def test_text_stays_text():
    concordance = read(RICH)
    assert rdflib.Literal(HOSTILE, lang="de") in concordance.to_graph().objects()
    assert ",\"'=1+1" in concordance.export(to="csv")


def test_provenance():
    graph = read(RICH).to_graph(provenance=True)
    [row] = graph.query(
        """SELECT ?record ?institution ?remark ?id (COUNT(?member) AS ?members) {
            ?link xw:recordedText "Lakes"@en ; xw:concordanceRecord ?record ; xw:recordedId ?id ;
                xw:institution ?institution ; xw:remark ?remark ; xw:orGroup/xw:member ?member
        } GROUP BY ?link"""
    )
    assert list(map(str, row)) == ["113439179X", "DE-101", "geprüft", "sh85074030", "2"]
    linksets = graph.query("SELECT (SUM(?n) AS ?all) { ?set a void:Linkset ; void:triples ?n }")
    assert [int(row[0]) for row in linksets] == [5]


def test_the_ontology_defines_exactly_the_terms_that_we_emit():
    emitted = {
        term
        for triple in read(RICH).to_graph(provenance=True)
        for term in triple
        if term.startswith(XW)
    }
    ontology = rdflib.Graph().parse(VOCAB / "ontology.ttl")
    assert emitted == set(ontology.subjects(rdflib.RDFS.comment))
    assert (
        rdflib.URIRef(XW + "orMatch"),
        rdflib.RDFS.subPropertyOf,
        rdflib.SKOS.mappingRelation,
    ) in ontology


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("lcsh:sh85074030 ,", '"Lakes" ,'),
        ('"Peking"@de', '"Peking"@de, "Beijing"@de'),
        ("gnd:4038301-5 a skos:Concept ;", "gnd:4038301-5"),
        ("skos:closeMatch <", "skos:relatedMatch <http://example.org/ä/>, <"),
        ('xw:field "750"', 'xw:field "245"'),
    ],
)
def test_the_shapes_accept_an_export_and_reject_a_spoiled_one(old, new):
    turtle = read(RICH).export(provenance=True)
    assert conforms(turtle)
    assert not conforms(turtle.replace(old, new))


def test_jskos_is_valid():
    text = read(RICH.replace("/ä/", "/a/")).export(to="jskos")
    assert jskos_validate(text)
    assert not jskos_validate(text.replace('memberSet": [', 'memberSet": [1, '))


def test_a_vocabulary_outside_the_registry_can_be_selected():
    assert len(read(RICH, vocabularies=["other"]).mappings) == 1


def test_the_format_follows_the_name(samples):
    concordance = crosswalk.read(samples.records)
    concordance.export("out.nt.gz")
    assert gzip.decompress(Path("out.nt.gz").read_bytes()).decode() == concordance.export(
        to="ntriples"
    )
    with pytest.raises(crosswalk.SettingsError, match="implies no format"):
        concordance.export("out.docx")
