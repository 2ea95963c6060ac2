"""RDF, lobid's JSON, SSSOM and JSKOS as input."""

import gzip
import json
import os
import random
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from sssom.parsers import parse_sssom_table
from sssom.writers import write_tsv

import crosswalk
from crosswalk.files import archives
from crosswalk.rdf.parsing import syntax_of
from crosswalk.records import batches
from tests.records.test_damage import is_superlinear, mutate, pump
from tests.records.test_syntaxes import marcxml
from tests.support import (
    PREFIXES,
    SKOS,
    gnd_number,
    link,
    outcomes,
    read,
    rules,
    subject,
    triples,
    uri,
    write,
)
from tests.support.dumps import dumps, linked, target
from tests.support.forms import SAMPLES, example, in_form
from tests.support.linked import EXACT, GND, LINKED, PAIRS, XML_START, damaged

MEER, SEA = f"<{GND}4038301-5>", uri("stw", "15887-4")
EXPORTS = ("turtle", "ntriples", "jsonld", "rdfxml", "sssom", "jskos")


def pairs(concordance):
    return [(each.concept, each.target) for each in concordance.mappings]


def statements(concordance):
    return [(each.concept, each.predicate, each.target) for each in concordance.mappings]


def turtle(text, **options):
    return read(
        f"{PREFIXES}@prefix gndo: <https://d-nb.info/standards/elementset/gnd#> .\n{text}",
        **options,
    )


@pytest.mark.slow
@pytest.mark.parametrize("form", LINKED)
def test_each_form_however_it_is_saved_and_cut_into_blocks(form, monkeypatch):
    text = LINKED[form]
    for content in (
        text,
        gzip.compress(text.encode()),
        "\ufeff" + text.replace("\n", "\r\n"),
        text.encode("utf-16"),
    ):
        concordance = read(content)
        assert (pairs(concordance), concordance.tally.is_complete) == (PAIRS, True)
    monkeypatch.setattr(batches, "BATCH_RECORDS", 1)
    assert pairs(crosswalk.read(*[write("a", text)] * 2, jobs=2)) == PAIRS
    for size in (1, 7, 50):
        monkeypatch.setattr(archives.Member.blocks, "__defaults__", (size,))
        assert pairs(read(text)) == PAIRS


@pytest.mark.slow
@settings(max_examples=25, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(SAMPLES, st.sampled_from(["default", "dnb"]))
def test_every_export_reads_back_as_the_same_mappings(records, profile):
    original = crosswalk.read(write("records", in_form("PICA XML", records)))
    expected = [t for t in triples(original.export(profile=profile)) if "Match>" in t]
    for format in EXPORTS if expected else ():
        again = crosswalk.read(write("export", original.export(to=format, profile=profile)))
        assert [t for t in triples(again.export()) if "Match>" in t] == expected, format
        assert crosswalk.diff(original, again) == [] or len(expected) < original.tally.links


def test_a_concept_with_no_number_reads_back():
    original = read(f"005 Tg1\n151 Köln / Süd\n{link('stw', '15887-4', 'Köln', tag='751')}\n")
    for format in EXPORTS:
        again = crosswalk.read(write("export", original.export(to=format)))
        assert again.export() == original.export(), format


@pytest.mark.parametrize("form", LINKED)
def test_damage_costs_one_entry(form, caplog):
    concordance = read(damaged(form))
    assert pairs(concordance) == [PAIRS[0], PAIRS[2]]
    assert concordance.tally.skipped_records == 1
    assert "records.txt: line " in caplog.messages[0]


@pytest.mark.parametrize("form", LINKED)
def test_a_bad_byte_is_never_read_as_text(form):
    text = LINKED[form].encode().replace(b"10002", b"100\xff2")
    concordance = read(text, encoding="utf-8")
    assert (pairs(concordance), concordance.tally.skipped_records) == ([PAIRS[0], PAIRS[2]], 1)


@pytest.mark.parametrize("form", sorted(LINKED.keys() - {"SSSOM", "JSON-LD, context last"}))
def test_a_file_that_is_cut_off_says_so(form):
    concordance = read(LINKED[form][: LINKED[form].index("10003")])
    assert (pairs(concordance), concordance.tally.is_complete) == (PAIRS[:2], False)


def test_the_gnd_may_be_on_either_side_and_the_predicate_stays():
    concordance = turtle(f"""
        stw:15887-4 skos:broadMatch {MEER} ; skos:exactMatch lcsh:sh85093871 .
        {MEER} skos:narrowMatch stw:15887-4 ; skos:relatedMatch lcsh:sh85093871 ;
            skos:closeMatch [ mads:componentList (lcsh:sh85074030 lcsh:sh85114250) ] .
    """)
    assert statements(concordance) == [
        (GND + "4038301-5", SKOS + "narrowMatch", SEA),
        (GND + "4038301-5", SKOS + "relatedMatch", uri("lcsh", "sh85093871")),
    ]
    assert concordance.export(profile="dnb") == concordance.export()
    assert +concordance.tally.left_out == {
        "compound_mappings": 1,
        "foreign_mappings": 1,
        "repeated": 1,
    }
    assert concordance.plot_coverage() and concordance.plot_neighbourhood("4038301-5")


def test_a_strangers_iri_is_not_taken_for_a_minted_one():
    plane = "<http://example.org/Tu-144>"
    concordance = turtle(f"{plane} skos:exactMatch {MEER}, stw:15887-4 .")
    assert pairs(concordance) == [(GND + "4038301-5", plane[1:-1])]
    assert concordance.tally.left_out["foreign_mappings"] == 1


def test_the_dnbs_records():
    text = f"""
        {MEER} skos:closeMatch stw:15887-4 .
        <{GND}118540238> gndo:preferredNameForThePerson "Goethe" ; skos:exactMatch stw:19071-3 .
        {MEER} gndo:preferredNameForTheSubjectHeading "Meer <Motiv>" ;
            gndo:variantNameForTheSubjectHeading "See" .
    """
    assert [each.heading for each in turtle(text).mappings] == ["Meer (Motiv)"]
    assert len(turtle(text, all_types=True).mappings) == 2
    assert [each.label for each in turtle(text).suggest(dumps=dumps(thesoz=["See"]))] == ["See"]


def test_what_gives_no_pair_is_counted():
    one, other = ({"uri": each} for each in PAIRS[0])
    bundles = [[other], [other, other], []]
    jskos = read(
        "".join(
            json.dumps({"from": {"memberSet": [one]}, "to": {"memberSet": to}}) + "\n"
            for to in bundles
        )
    )
    assert [each.predicate for each in jskos.mappings] == [SKOS + "mappingRelation"]
    assert +jskos.tally.left_out == {"compound_mappings": 1, "no_target": 1}
    rows = [
        "subject_id\tpredicate_id\tpredicate_modifier\tobject_id",
        "gnd:4038301-5\tskos:exactMatch\t\tstw:15887-4",
        "gnd:4038301-5\tskos:exactMatch\tNot\tstw:19071-3",
        "gnd:4038301-5\towl:sameAs\t\tstw:19071-3",
        "gnd:4038301-5\tskos:exactMatch\t\tsssom:NoTermFound",
        "gnd:4038301-5\tskos:exactMatch\t\tunknown:1",
    ]
    sssom = read("\n".join(rows))
    assert pairs(sssom) == [(GND + "4038301-5", SEA)]
    assert +sssom.tally.left_out == {"other_predicates": 2, "no_target": 1, "invalid_uri": 1}


def test_sssom_as_sssom_py_writes_it():
    table = parse_sssom_table(write("ours.tsv", read(LINKED["Turtle"]).export(to="sssom")))
    table.df["comment"] = ['two\nlines, one "quoted"', "", "a\ttab"]
    write_tsv(table, Path("theirs.tsv"))
    concordance = crosswalk.read("theirs.tsv")
    assert (pairs(concordance), concordance.tally.is_complete) == (PAIRS, True)


def test_a_stray_quote_in_sssom_costs_its_row():
    concordance = read(LINKED["SSSOM"].replace("s:10002", '"s:10002'))
    assert (pairs(concordance), concordance.tally.skipped_records) == ([PAIRS[0], PAIRS[2]], 1)


def test_target_and_concordance_rules_apply_and_no_others():
    stw = ['"Meer"@de, "Ocean"@en', '"Alt"@de ; owl:deprecated true', "Aktie", "Bank"]
    first, dead, relabelled, twice = (f"<{target('stw', n)}>" for n in (1, 2, 3, 4))
    report = turtle(f"""
        <{GND}{gnd_number(1)}> skos:exactMatch {first} ; skos:closeMatch {first} .
        <{GND}{gnd_number(2)}> skos:closeMatch {dead} .
        <{GND}{gnd_number(3)}> skos:closeMatch {relabelled} .
        {relabelled} skos:prefLabel "Anteil"@de .
        <{GND}{gnd_number(4)}> skos:exactMatch {twice} ; skos:broadMatch {twice} .
    """).check(dumps=dumps(stw=stw), offline=True)
    assert rules(report) == ["target-deprecated", "label-mismatch", "relation-clash"]
    assert outcomes(report) == ["agrees"] * 2 + ["disagrees"] * 2 + ["agrees"] * 2
    assert [finding.fixes for finding in report.findings] == [()] * 3
    assert "different codes: broadMatch, exactMatch" in report.findings[2].message


def test_a_label_of_no_stated_language_may_be_in_any():
    sssom = read(subject(linked("agrovoc", 1, "$Leng%%seas"))).export(to="sssom")
    report = read(sssom).check(dumps=dumps(agrovoc=['"seas"@en, "Meere"@de']), offline=True)
    assert (rules(report), outcomes(report)) == ([], ["agrees"])
    assert '"prefLabel": {"und": "seas"}' in read(sssom).export(to="jskos")


def test_diff_holds_mappings_against_records():
    fields = linked("stw", 1, "Meer"), linked("stw", 2, "See", "ftae"), linked("stw", 3, "Teich")
    records = crosswalk.read(write("records.pica3", subject(*fields)))
    stated = turtle(f"{MEER} skos:closeMatch <{target('stw', 1)}>, <{target('stw', 2)}> .")
    assert [(c.kind, c.heading, c.old, c.new) for c in crosswalk.diff(records, stated)] == [
        ("retyped", "Meer", "ftae", "closeMatch"),
        ("removed", "Meer", "Teich", None),
    ]


def test_an_earlier_export_beside_the_records_is_not_read_again(cli):
    write("folder/records.pica3", subject(link("stw", "15887-4", "Meer")))
    assert cli("export", "folder", "-o", "folder/out.ttl").status == 0
    write("folder/records.pica3", subject(link("stw", "19071-3", "Meer")))
    result = cli("export", "folder", "-o", "folder/out.ttl")
    assert "linked data beside records; passed over" in result.err
    assert "15887" not in Path("folder/out.ttl").read_text()
    Path("folder/records.pica3").unlink()
    assert len(crosswalk.read("folder").mappings) == 1
    assert "also an input" in cli("export", "folder", "-o", "folder/out.ttl").error()


def test_the_further_codes_of_concordance_records():
    def record(code, kind="Tc"):
        return f"005 {kind}\n190 $54038301-5\n{link('stw', '15887-4', 'Meer', code)}\n"

    matches = {"ftob": "broadMatch", "ftub": "narrowMatch", "ftvb": "relatedMatch"}
    for code in (*matches, "ftau", "ftnu"):
        concordance = read(record(code))
        assert rules(concordance.check(resolve=False)) == []
        mapped = [each.predicate for each in concordance.mappings]
        assert mapped == ([SKOS + matches[code]] if code in matches else [])
        assert concordance.tally.left_out["unmapped_relation"] == (code not in matches)
        assert concordance.export(profile="dnb") == concordance.export()
    assert rules(read(record("ftob") + record("ftub")).check(resolve=False)) == ["relation-clash"]
    for symbol, term, code in (("BM", "broader", "ftob"), ("NM", "narrower", "ftub")):
        ontology = f"https://d-nb.info/standards/elementset/gnd#{term}Mapping"
        field = f"750 $0(ZBW)15887-4$0{SEA}$aMeer$4{symbol}$4{ontology}$2stw"
        marc = read(marcxml("035 $a(DE-588)4038301-5", "150 $aMeer", field))
        assert [each.predicate for each in marc.mappings] == [SKOS + matches[code]]
        assert rules(marc.check(resolve=False)) == []
    in_a_subject = subject(link("stw", "15887-4", "Meer", "ftob"))
    assert rules(read(in_a_subject).check(resolve=False)) == ["relation-unknown"]


def test_no_entity_is_expanded_and_no_context_fetched(cli, publishers):
    document = LINKED["RDF/XML"].replace("http://zbw.eu/stw/", "&stw;")
    assert pairs(read(f'<!DOCTYPE r [<!ENTITY stw "http://zbw.eu/stw/">]>{document}')) == PAIRS
    for entity in (f'SYSTEM "{publishers.url}/e"', '"&a;&a;"'):
        file = write("e.rdf", f"<!DOCTYPE r [<!ENTITY stw {entity}>]>{document}")
        assert "declares an entity" in cli("export", file).error()
    for context in (publishers.url, {"@import": publishers.url}):
        node = {"@context": context, "@id": PAIRS[0][0], EXACT: {"@id": SEA}}
        result = cli("export", write("c.jsonld", json.dumps(node)))
        assert "is not fetched" in result.err or "not valid RDF" in result.err
    assert publishers.requests == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("content", "error"),
    [
        (
            PREFIXES + 'stw:15887-4 skos:prefLabel "Meer" .',
            "RDF with no mapping to or from the GND",
        ),
        ("#curie_map:\n#  a: [\nsubject_id\tpredicate_id\tobject_id\n", "no YAML with a curie_map"),
        ("#curie_map:\nsubject_id,predicate_id,object_id\n", "tabs between columns"),
        ("#curie_map:\n" + "#  a: b\n" * 50_000, "limit of 256 KiB"),
        (XML_START + "<a>" + "x" * (9 << 20), "limit of 8 MiB"),
        ('{"gndIdentifier": "' + "x" * (9 << 20), "limit of 8 MiB"),
    ],
    ids=range(6),
)
def test_what_cannot_be_used_says_why(cli, content, error):
    assert error in cli("export", write("input", content)).error()


@pytest.mark.slow
@pytest.mark.parametrize("form", LINKED)
def test_fuzzed_linked_data_raises_only_our_errors_and_takes_linear_work(form):
    content = LINKED[form].encode()
    for seed in range(int(os.environ.get("FUZZ_ROUNDS", "15"))):
        name = f"{form} {seed}"
        assert not is_superlinear(lambda n, name=name: pump(content, random.Random(name), n)), name
        concordance = read(mutate(content, random.Random(name)))
        try:
            text = concordance.export(provenance=True, keep_uris=True, labels=True, thesaurus=True)
            concordance.check(resolve=False).write()
        except crosswalk.InputError:
            continue
        assert len(set(triples(text))) == len(triples(text)), name


@pytest.mark.parametrize("other", ["narrow", "related", "close"])
def test_what_a_broad_match_clashes_with(other):
    both = turtle(f"{MEER} skos:broadMatch stw:15887-4 ; skos:{other}Match stw:15887-4 .")
    assert rules(both.check(resolve=False)) == ([] if other == "close" else ["relation-clash"])


@pytest.mark.parametrize("syntax", ["turtle", "ntriples"])
def test_a_finding_names_the_line_of_its_own_triple(syntax):
    sound, dead = (f"{MEER} <{SKOS}closeMatch> <{target('stw', n)}> .\n" for n in (1, 2))
    concordance = read(f"# Meer\n{sound}\n" + "# …\n" * 5000 + dead + sound, syntax=syntax)
    stw = ["Meer", '"Alt"@de ; owl:deprecated true']
    report = concordance.check(dumps=dumps(stw=stw), offline=True)
    assert [finding.location for finding in report.findings] == ["records.txt: line 5004"]


def test_after_a_very_long_term_no_wrong_line_is_named():
    long = f'{MEER} skos:note """' + "x\n" * 100_000 + '""" .\n'
    clash = f"{MEER} skos:broadMatch stw:15887-4 ; skos:exactMatch stw:15887-4 .\n" + "#\n" * 9
    [finding] = turtle(long + clash).check(resolve=False).findings
    line = PREFIXES.count("\n") + 100_003
    assert finding.location in ("records.txt", f"records.txt: line {line}")


@pytest.mark.parametrize(
    "rest",
    [
        " <{exact}> <{a}>, <{b}> .",
        " <{exact}> <{a}> ; <{exact}> <{b}> .",
        "\n  <{exact}> <{a}>\n  , <{b}> .",
        ' <{exact}x> "a, b"@de; <{exact}> <{a}>, <{b}> .',
        " <{exact}x> [] ; <{exact}> <{a}>, <{b}> .",
    ],
)
def test_turtle_with_no_prefix(rest):
    text = MEER + rest.format(exact=EXACT, a=target("stw", 1), b=target("stw", 2))
    concordance = read(text)
    assert (len(concordance.mappings), concordance.tally.is_complete) == (2, True)
    assert syntax_of(text.encode()) == "turtle"


def test_a_namespace_that_is_declared_twice(caplog):
    twice = ' xmlns:v="urn:a"\n xmlns:v="urn:a"'
    concordance = read(LINKED["RDF/XML"].replace(" xmlns:", f"{twice} xmlns:", 1))
    assert (pairs(concordance), concordance.tally.is_complete) == (PAIRS, True)
    assert ["xmlns:v is declared twice" in each for each in caplog.messages] == [True]
    marc = read(in_form("MARCXML", [example(1)]).decode().replace(" xmlns", f"{twice} xmlns", 1))
    assert marc.mappings and marc.tally.is_complete


COLUMNS = "subject_id\tpredicate_id\tobject_id\tmapping_justification\tcomment\n"
ROW = "gnd:4038301-5\tskos:exactMatch\tzbw:15887-4\tsemapv:ManualMappingCuration"
CURIE_MAP = "curie_map:\n  zbw: http://zbw.eu/stw/descriptor/\n"


@pytest.mark.parametrize(
    ("table", "metadata"),
    [("a.sssom.tsv", "a.sssom.yml"), ("a.tsv", "a.yaml"), ("a.sssom.tsv.gz", "a.sssom.yml")],
)
def test_sssom_with_its_metadata_beside_it(cli, table, metadata):
    content = (COLUMNS + ROW).encode()
    write(table, gzip.compress(content) if table.endswith(".gz") else content)
    assert "no curie_map declares zbw" in cli("export", table).err
    write(metadata, CURIE_MAP)
    assert pairs(crosswalk.read(table, jobs=2)) == [(MEER[1:-1], SEA)]
    write(metadata, CURIE_MAP + "object_type: composed entity expression\n")
    assert "left out: 1 mapping with a compound side" in cli("export", table).err
    write(metadata, "curie_map: [")
    assert f"{metadata} is no YAML" in cli("export", table).error()


@pytest.mark.parametrize(
    ("row", "is_read"),
    [
        (ROW + "\n", True),
        (ROW + "\t\t\t\n", True),
        (ROW.rpartition("\t")[0] + "\n", True),
        (ROW.rpartition("-4")[0], False),  # Cut off.
        (ROW.replace("\t", " ", 1) + "\t\n", False),
        (ROW + "\t\tmore\n", False),
    ],
)
def test_a_row_of_sssom_may_lack_only_empty_cells(row, is_read):
    header = "".join(f"#{line}\n" for line in CURIE_MAP.splitlines())
    concordance = read(header + COLUMNS + ROW.replace("15887-4", "19071-3") + "\t\n" + row)
    assert (len(concordance.mappings), concordance.tally.is_complete) == (1 + is_read, is_read)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (COLUMNS + ROW.replace("skos:exactMatch", "owl:sameAs"), "owl:sameAs, gives no pair"),
        (COLUMNS + ROW.replace("gnd:", "dnb:"), "no curie_map declares dnb"),
        (json.dumps({"@context": "https://example.org/", "@id": MEER[1:-1]}), "is not fetched"),
    ],
)
def test_a_refusal_names_the_cause(cli, content, cause):
    assert cause in cli("export", write("input", content)).error()
