"""Real records and real target data. Skipped where they are not beside the checkout."""

import csv
import dataclasses
import gzip
import json
import re
import zipfile
from collections import Counter

import pytest
import rdflib
import requests
from requests.auth import HTTPDigestAuth

import crosswalk
from benchmarks import faults, matching
from benchmarks.editing import record_editor
from crosswalk.model import NeededParts
from crosswalk.resolver.lookup import open_resolver
from crosswalk.resolver.policy import LookupPolicy
from crosswalk.settings import load_settings
from tests.mapping.test_export import ALL_FORMATS, conforms, jskos_validate, pairs_in
from tests.support import REGISTRY, SKOS, link, read, rules, subjects, triples, uri, write
from tests.support.audits import GND_DUMPS, SINGLE_CONCEPT, last_report
from tests.support.servers import put_graph, select


def examples(data, name):
    """From each "005" to the next line that is only for the reader."""
    text = (data.parent / "field-docs" / name).read_text(encoding="utf-8")
    return "".join(
        re.findall(r"005 T[sg]1.*?(?=\n\s*(?:PICA3|.? ?Format|005)\b)", text, re.DOTALL)
    ).replace("005 T", "\n005 T")


def label_files(data, *codes):
    files = {"lcsh": "lc/lcsh-labels.nt.gz", "stw": "stw/stw-9.16.ttl.zip"}
    return {code: [data / "targets" / files.get(code, f"{code}/labels.nt.gz")] for code in codes}


def test_the_examples_for_750(data):
    concordance = read(examples(data, "750.txt"))
    assert len(concordance.mappings) == 15
    [finding] = [f for f in concordance.check(resolve=False).findings if f.severity != "info"]
    assert (finding.rule, finding.heading) == ("agency-mismatch", "Meer")
    assert (
        finding.fix
        == "750 $Lita%%!...!Oceani$uhttps://purl.org/bncf/tid/12868$SIt$012868$2nsbncf$4ftaa"
    )


def test_the_examples_for_751(data):
    concordance = read(examples(data, "751.txt"))
    turtle = concordance.export()
    assert all(name in turtle for name in ('"北京"@und-Hans', '"Ўзбекистон"@uz-Cyrl', "@hi-Deva"))
    assert [(m.vocabulary, m.relation) for m in concordance.mappings] == [
        ("naf", "ftaa"),
        ("naf", "ftaa"),
        ("thesoz", "ftae"),
        ("stw", "ftaa"),
    ]
    assert set(rules(concordance.check(resolve=False))) == {"record-id-missing", "uri-legacy"}


def test_the_wrapped_examples_for_750(data):
    concordance = crosswalk.read(data.parent / "field-docs" / "750-with-subfield-table.txt")
    labels = {mapping.label for mapping in concordance.mappings}
    assert len(concordance.mappings) == 15
    assert labels >= {"Globalization--Economic aspects", "Mares y océanos", "globaler Wandel"}


@pytest.mark.parametrize(
    ("name", "links"),
    [
        ("pica/dump.dat.gz", 15),
        ("marc/subjects-2025.xml", 12),
        ("marc/subjects-2016.xml", 11),
        ("marc/k10plus.mrc", 10),
    ],
)
def test_no_link_is_lost(data, name, links):
    concordance = crosswalk.read(data / name)
    assert len(concordance.mappings) == links
    turtle = concordance.export()
    assert (
        len(rdflib.Graph().parse(data=turtle)) == len(triples(turtle)) == concordance.tally.triples
    )
    with gzip.open(data / "expected/gnd-lcsh-2016.csv.gz", "rt") as file:
        expected = {(gnd, uri("lcsh", id)) for gnd, id, _ in csv.reader(file, delimiter=";")}
    pairs = {(m.gnd, m.target) for m in concordance.mappings if m.vocabulary == "lcsh"}
    assert pairs
    assert pairs <= expected


def test_every_record_file_is_recognised(data, cli):
    for path in [*data.glob("pica/*"), *data.glob("marc/*")]:
        result = cli("export", path, "--all-types")
        if path.name.startswith("sru-"):
            assert (result.status, "title records" in result.err) == (2, True)
        else:
            assert result.status == (3 if path.name == "dump.dat.gz" else 0), path


@pytest.mark.parametrize("pattern", ["winibw-*", "ada.*", "algebra.*", "frankfurt.*"])
def test_files_with_the_same_records_agree(data, pattern):
    def records(path):
        reader = crosswalk.read(path, all_types=True)._reader
        need = NeededParts(fields=True, unlinked=True)
        everything = dataclasses.replace(reader, passes_over=False).map(list, need)
        return [
            (r.type, r.level, r.gnd, r.ppn, r.heading, [link.label for link in r.links])
            for batch, _ in everything
            for r in batch
        ]

    first, *others = sorted(data.glob(f"pica/{pattern}"))
    assert others
    assert records(first)[0][2]
    for other in others:
        assert records(other) == records(first)
        exports = {
            crosswalk.read(path, all_types=True).export(provenance=True) for path in (first, other)
        }
        assert len(exports) == 1


def test_concordance_records(data):
    concordance = crosswalk.read(data / "pica/concordance-etiras.dat.gz")
    assert Counter(m.relation for m in concordance.mappings) == {
        "ftae": 3403,
        "ftao": 1400,
        "ftai": 737,
        "ftaa": 667,
    }
    tally = concordance.tally
    assert "1,617 compound records with several 039A, 18 links with an invalid URI" in str(tally)
    left_out = [tally.left_out[reason] for reason in ("invalid_uri", "compound_links", "repeated")]
    assert (left_out[1], tally.links) == (3230, tally.mappings + sum(left_out))


def test_names_in_880(data):
    concordance = crosswalk.read(data / "marc/k10plus-880.xml.gz")
    assert '"云南"@und-Hans' in concordance.export()
    assert concordance.tally.names == 8


def test_local_fields_give_one_finding(data):
    assert Counter(rules(crosswalk.read(data / "marc/k10plus.mrc").check(resolve=False))) == {
        "source-unknown": 1,
        "link-legacy": 10,
    }


def test_477_links_agree_and_the_19_do_not(data):
    dumps = label_files(data, "lcsh", "stw", "agrovoc", "mesh")
    report = crosswalk.read(data / "marc/subjects-rebuilt.xml").check(dumps=dumps, offline=True)
    with (data / "expected/subjects-rebuilt.tsv").open(encoding="utf-8") as file:
        expected = {
            (r["gnd"], r["target"], r["recorded"], r["current"] or None)
            for r in csv.DictReader(file, delimiter="\t")
        }
    assert (report.summary["agrees"], report.summary["disagrees"]) == (477, 19)
    assert {
        (f.gnd, f.target, f.recorded, f.found)
        for f in report.findings
        if f.rule.startswith(("label-", "target-"))
    } == expected
    assert [f.recorded for f in report.findings if f.rule == "id-mismatch"] == [
        "sh85102810f",
        "FRBNF12308292",
        "FRBNF177105",
    ]


def test_old_records_are_quiet_but_their_stale_labels_are_found(data):
    concordance = crosswalk.read(data / "marc/k10plus-2021.xml.gz")
    report = concordance.check(dumps=label_files(data, "lcsh"), offline=True)
    assert sum(f.severity != "info" for f in report.findings) <= 0.03 * len(report.verdicts)
    assert sum(rule.startswith("label-") for rule in rules(report)) == 6


def test_planted_faults_are_found_and_no_fix_does_harm(data):
    dumps = label_files(data, "lcsh", "stw", "agrovoc", "mesh", "thesoz")
    results = faults.run(data / "marc/subjects-variants.xml.gz", dumps)
    total = sum(results.values(), Counter())
    assert total["found"] == total["planted"] > 12_000
    assert total["one finding"] >= 0.98 * total["planted"]
    assert total["wrong fix"] == 0
    restored = [results["subjects", "with snapshots", kind]["restored"] for kind in faults.KINDS]
    assert restored[:4] == [390, 390, 390, 372]


def test_a_badly_tagged_dump_is_suspect_and_gives_no_text_fix(data):
    concordance = crosswalk.read(data / "marc/subjects-rebuilt.xml", vocabularies="embne")
    report = concordance.check(dumps=label_files(data, "embne"), offline=True)
    assert rules(report).count("dump-suspect") == 1
    assert [f.fix for f in report.findings if f.rule.startswith("label-")] == [None] * 78


@pytest.mark.parametrize(
    ("file", "target", "label", "successors"),
    [
        ("stw/stw-9.16.ttl.zip", "stw:10697-6", "Grenzausgleich", ["11801-4"]),
        ("stw/stw-9.06.ttl.gz", "stw:19071-3", "Globalisierung", None),
        ("lc/sh85088046.nt", "lcsh:sh85088046", "Motion picture film collections", None),
        ("lc/sh85149170.jsonld", "lcsh:sh85149170", "Yodeling", None),
        ("lc/n79007751.nt", "naf:n79007751", "New York (N.Y.)", None),
        ("lc/n83017570.jsonld", "naf:n83017570", "McKim, Charles Follen, 1847-1909", None),
        (
            "lc/sh2009007848.deprecated.nt",
            "lcsh:sh2009007848",
            "Indians of North America--United States",
            [],
        ),
        (
            "lc/dump-mads-deprecated.json",
            "lcsh:sh2001009772",
            "Worzel Gummidge (Fictitious character)",
            ["nb2020011266"],
        ),
        ("lc/dump-mads.ndjson", "lcsh:sh00000014", "Tacos", None),
        (
            "lc/dump-skos.ndjson",
            "lcsh:sh00000273",
            "Child concentration camp inmates",
            ["sh2021004026", "sh2021004027"],
        ),
        (
            "lc/dump-skos.ndjson",
            "lcsh:sh2006004185",
            "Computer games--Law and legislation",
            ["sh85143203"],
        ),
        ("rameau/instruments.ttl.gz", "ram:11976117", "Carillon", None),
        ("thesoz/excerpt.rdf", "thesoz:10034303", "Abbrecher", None),
        ("agrovoc/c_9513.rdf", "agrovoc:9513", "Buttermilch", None),
        ("mesh/samples.nt.gz", "mesh:D000001", "Calcimycin", None),
        ("embne/labels.nt.gz", "embne:XX4343841", "Historia", None),
    ],
)
def test_target_data(data, file, target, label, successors):
    dumps = {target.partition(":")[0]: data / "targets" / file}
    concept = crosswalk.resolve(target, dumps=dumps, offline=True)
    assert label in [each.text for each in concept.preferred]
    assert concept.deprecated == (successors is not None)
    assert [successor.rpartition("/")[2] for successor in concept.successors] == (successors or [])


@pytest.mark.parametrize(
    "name",
    [
        "sh85088046.nt",
        "sh85149170.jsonld",
        "n79007751.nt",
        "n83017570.jsonld",
        "sh2009007848.deprecated.nt",
    ],
)
def test_a_recorded_response_says_the_same_as_when_it_is_a_dump(data, publishers, name):
    path, id = data / "targets/lc" / name, name.partition(".")[0]
    code = "lcsh" if id.startswith("sh") else "naf"
    publishers.on(id, lambda exchange: exchange.reply(200, path.read_bytes()))
    # The dump comes first, or the cached answer would be newer and stand in for it.
    stored = crosswalk.resolve(f"{code}:{id}", dumps={code: path}, offline=True)
    live = crosswalk.resolve(f"{code}:{id}")
    assert live.source != stored.source
    assert live._replace(source=stored.source, as_of=stored.as_of) == stored


def test_stw_as_a_snapshot_and_in_a_store(data, cli, oxigraph, publishers):
    dump, records = data / "targets/stw/stw-9.16.ttl.zip", data / "marc/subjects-rebuilt.xml"
    with zipfile.ZipFile(dump) as archive:
        put_graph(oxigraph, archive.read("stw.ttl"))
    assert crosswalk.read(records).load(endpoint=f"{oxigraph}/store", graph="urn:gnd") == 2065
    joined = select(
        f"{oxigraph}/query",
        f"""SELECT ?concept ?target (BOUND(?label) AS ?joins) {{
            GRAPH <urn:gnd> {{ ?concept ?p ?target }} FILTER STRSTARTS(STR(?target), "http://zbw.eu")
            OPTIONAL {{ ?target <{SKOS}prefLabel> ?label FILTER (LANG(?label) = "de") }} }}""",
    )
    assert Counter(row[1] for row in joined) == {"true": 41}

    publishers.sparql = oxigraph
    labels = f"""SELECT ?s ?t {{
        ?s <{SKOS}prefLabel> ?t FILTER (LANG(?t) = "de" && CONTAINS(STR(?s), "descriptor"))
    }} LIMIT 2000"""
    links = [
        link("stw", target.rpartition("/")[2], text.replace("$", "$$"))
        for target, text in select(f"{oxigraph}/query", labels)
    ]
    assert read(subjects(links)).check().summary["agrees"] == 2000
    assert len(publishers.asked()) == 7
    assert "1,056 of them deprecated" in cli("snapshot", "add", "stw", dump).err


@pytest.mark.parametrize("format", ALL_FORMATS)
def test_all_formats_hold_the_1107_mappings(data, format):
    concordance = crosswalk.read(data / "marc/subjects-rebuilt.xml")
    text = concordance.export(to=format)
    assert len(concordance.mappings) == 1107
    assert pairs_in(format, text) == {
        (m.concept, m.predicate, m.target) for m in concordance.mappings
    }
    if validate := {"turtle": conforms, "jskos": jskos_validate}.get(format):
        assert validate(text)


def test_doubts_on_real_and_swapped_links(data):
    dumps = label_files(data, "lcsh", "stw", "agrovoc", "mesh", "thesoz")
    with record_editor(dumps) as editor, open_resolver(load_settings(), LookupPolicy()) as resolver:
        bench = matching.Bench(editor, resolver)
        records = matching.read(data / "marc/subjects-variants.xml.gz")
        doubted, links = bench.doubted(records, bench.doubts)
        swaps = bench.swapped(records, bench.doubts)
    assert doubted <= 0.01 * links
    assert swaps["caught"] >= 0.42 * swaps["swapped"] > 500
    assert swaps["right"] >= 0.8 * swaps["caught"]


def test_the_links_into_stw_are_found_again(data, cli):
    with gzip.open(data / "pica/subjects-2022.dat.gz") as file:
        records = file.read()
    into_stw = rb"041P [^\x1e]*\x1f2stw\x1f[^\x1e]*\x1e"
    dumps = [f"--dump={code}={files[0]}" for code, files in label_files(data, "stw").items()]
    unlinked = write("unlinked.dat", re.sub(into_stw, b"", records))
    suggestions = cli("suggest", unlinked, *dumps, "--to=json").json()["suggestions"]
    covered = matching.column(data / "expected/stw-gnd.csv.gz", 0)
    made = {(s["gnd"], s["target"]) for s in suggestions if s["target"].split("/")[-1] in covered}
    links = crosswalk.read(data / "pica/subjects-2022.dat.gz", vocabularies="stw").mappings
    right = len(made & {(each.gnd, each.target) for each in links})
    assert right / len(made) >= 0.80
    assert 2 * right / (len(made) + len(links)) >= 0.75


@pytest.mark.parametrize("format", ["turtle", "ntriples", "jsonld", "rdfxml", "sssom", "jskos"])
def test_an_export_reads_back(data, format):
    records = crosswalk.read(data / "marc/subjects-rebuilt.xml")
    again = crosswalk.read(write("export", records.export(to=format)))
    assert (again.export(), len(again.mappings)) == (records.export(), 1107)
    assert crosswalk.diff(records, again) == []


@pytest.mark.parametrize(
    ("file", "records", "mappings"),
    [
        ("dnb-subject.ttl", 1, 2),
        ("dnb-place.ttl", 1, 0),
        ("lobid-record.json", 1, 1),
        ("lobid-search.json.gz", 100, 2),
    ],
)
def test_the_gnd_as_linked_data(data, file, records, mappings):
    concordance = crosswalk.read(data / "linked" / file)
    assert (len(concordance.mappings), concordance.tally.records) == (mappings, records)
    assert concordance.check(resolve=False).findings == []


def test_the_zbws_concordance_has_deprecated_descriptors(data):
    with gzip.open(data / "expected/stw-gnd.csv.gz", "rt") as file:
        rows = list(csv.reader(file, delimiter=";"))[1:]
    lines = (
        f"<{uri('stw', s)}> <{SKOS}{t}Match> <http://d-nb.info/gnd/{o}> .\n" for s, o, t in rows
    )
    report = read("".join(lines)).check(dumps=label_files(data, "stw"), offline=True)
    assert len(report.verdicts) == 17_160
    assert len({f.target for f in report.findings if f.rule == "target-deprecated"}) == 26
    assert {rule.partition("-")[0] for rule in rules(report)} == {"target", "exact", "relation"}


def test_an_audit_of_the_subjects(data, cli, publishers):
    files = {REGISTRY[code].dump: file for code, [file] in label_files(data, "lcsh", "stw").items()}
    files[GND_DUMPS["subjects"][0]] = data / "pica/subjects-2022.dat.gz"
    offered = [publishers.offer(url, file.read_bytes()) for url, file in files.items()]
    for _ in range(2):
        assert cli("audit", "gnd:subjects", "-o", "out").status == 0
        summary = last_report()["summary"]
        assert summary["links"] == summary["agrees"] == 47_455
        assert [file.sent for file in offered] == [len(file.content) for file in offered]
    assert (summary["baseline"]["new"], publishers.asked(f"{SINGLE_CONCEPT}|sparql")) == (0, [])


def test_rameau_takes_few_requests(data, publishers, virtuoso):
    content = gzip.decompress((data / "targets" / "rameau" / "music.nt.gz").read_bytes())
    requests.put(
        f"{virtuoso}/sparql-graph-crud-auth?graph=urn:rameau",
        content,
        auth=HTTPDigestAuth("dba", "dba"),
        timeout=300,
    ).raise_for_status()
    publishers.on("sparql", lambda e: e.reply(*e.forward(f"{virtuoso}/sparql")))
    labels = re.findall(r'/cb(\d{8})\w> <[^>]*core#prefLabel> (".*")@fr', content.decode())
    links = (link("ram", id, json.loads(text)) for id, text in dict(labels).items())
    assert read(subjects(links)).check().summary["agrees"] == 4052
    assert publishers.asked() == ["data.bnf.fr/sparql"] * 13


def test_the_zbws_narrower_pairs_are_flagged_and_its_exact_links_hardly(data, capsys):
    with (
        record_editor(label_files(data, "stw")) as editor,
        open_resolver(load_settings(), LookupPolicy()) as resolver,
    ):
        headings = matching.read(data / "pica/subjects-2022.dat.gz")
        concordance = data / "expected/stw-gnd.csv.gz"
        matching.report_relations(matching.Bench(editor, resolver), headings, concordance)
    narrower, *exact = map(float, re.findall(r"([\d.]+)%", capsys.readouterr().out))
    assert narrower >= 55 and max(exact) <= 3


def test_agrovocs_definitions_come_from_a_dump_and_from_a_single_answer(data, publishers):
    archive = data / "targets/agrovoc/rest-2026.zip"
    with zipfile.ZipFile(archive) as opened:
        name = next(x for x in opened.namelist() if b"skos:definition" in opened.read(x))
        content = opened.read(name)
    reference = next(x["uri"] for x in json.loads(content)["graph"] if "skos:definition" in x)
    publishers.on("fao.org", lambda exchange: exchange.reply(200, content, "application/ld+json"))
    stored = crosswalk.resolve(reference, dumps={"agrovoc": archive}, offline=True)
    asked = crosswalk.resolve(reference)
    assert stored.notes and set(stored.notes) == set(asked.notes)
    assert asked.broader
