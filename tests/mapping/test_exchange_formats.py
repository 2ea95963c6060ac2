"""Other people's tools can read an export, however little or odd it is."""

import csv
import io
import json

import pytest
import rdflib
import yaml
from sssom.parsers import parse_sssom_table

from crosswalk.mapping.writers import FORMATS
from tests.support import REGISTRY, link, read, subject, write


def foreign(uri, source="local"):
    return f"750 Meer$u{uri}$2{source}$4ftae"


def sssom_objects(text):
    table = parse_sssom_table(write("set.tsv", text))
    return sorted(table.converter.expand(curie) for curie in table.df.get("object_id", []))


@pytest.mark.parametrize("provenance", [False, True])
@pytest.mark.parametrize("format", FORMATS)
def test_an_export_with_no_mapping_can_be_read(format, provenance):
    concordance = read(subject(link("stw", "15887-4", "Meer")), vocabularies=["lcsh"])
    syntax = {"turtle": "ttl", "ntriples": "nt", "jsonld": "json-ld", "rdfxml": "xml"}.get(format)
    text = concordance.export(to=format, provenance=provenance and bool(syntax))
    if syntax:
        assert rdflib.SKOS.Concept not in rdflib.Graph().parse(data=text, format=syntax).objects()
    elif format == "sssom":
        assert sssom_objects(text) == []
    else:
        assert len(list(csv.reader(io.StringIO(text)))) == {"csv": 1, "jskos": 0}[format]


def test_sssom_takes_any_source_code_for_a_prefix():
    # Words of YAML, prefixes that SSSOM reserves, and two namespaces with one code.
    codes = ["no", "on", "null", "true", "sssom", "skos", "semapv", "local", "ns", "own", "own"]
    uris = [f"http://example.org/ä{n}/#x" for n in range(len(codes))]
    text = read(subject(*map(foreign, uris, codes))).export(to="sssom")
    header = yaml.safe_load("\n".join(line[1:] for line in text.splitlines() if line[0] == "#"))
    assert {"no", "on", "null", "true"} <= header["curie_map"].keys()
    assert sssom_objects(text) == sorted(uris)


@pytest.mark.parametrize(
    "uri",
    ["http://example.org", "http://example.org/a/", "http://example.org/?a=", "http://a.org/.b"],
)
def test_sssom_keeps_any_uri(uri):
    assert sssom_objects(read(subject(foreign(uri))).export(to="sssom")) == [uri]


@pytest.mark.parametrize(
    ("uri", "scheme"),
    [
        ("http://zbw.eu/stw/descriptor/15887-4", REGISTRY["stw"].scheme),
        ("http://example.org/voc/1", "http://example.org/voc/"),
        ("http://example.org/voc/1/", "http://example.org/voc/"),
        ("http://example.org/voc#sea", "http://example.org/voc#"),
        ("http://example.org/voc/1#concept", "http://example.org/voc/"),
        ("http://example.org/voc?id=a/1", "http://example.org/voc"),
    ],
)
def test_jskos_names_the_scheme_of_each_target(cli, uri, scheme):
    result = cli("export", write("in", subject(foreign(uri))), "--to", "jskos")
    assert (result.json()["toScheme"], "toScheme" in result.err) == ({"uri": scheme}, False)


def test_jskos_says_when_it_cannot_tell_the_scheme(cli):
    result = cli("export", write("in", subject(foreign("http://example.org/"))), "--to", "jskos")
    assert "toScheme" not in json.loads(result.out)
    assert "no toScheme for 1 mapping," in result.err
