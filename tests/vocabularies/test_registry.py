"""Which URL names which concept, and which settings for a vocabulary are refused."""

import pytest

import crosswalk
from crosswalk.settings import load_settings
from tests.support import REGISTRY, SKOS, link, outcomes, read, rules, subject, uri, write

SKOSMOS = "agrovoc.fao.org/browse/agrovoc"
PAGES = {
    "lcsh:sh85074030": [
        "id.loc.gov/authorities/subjects/sh85074030.html?from=search",
        "id.loc.gov/authorities/sh85074030#concept",
        "LCCN.loc.gov/sh85074030/marcxml",
    ],
    "naf:n81077280": [
        "id.loc.gov/authorities/n81077280.html",
        "id.loc.gov/rwo/agents/n81077280",
        "id.loc.gov/authorities/names/n81077280-781",
        "id.loc.gov/authorities/names/n81077280-781.html",
    ],
    "ram:12569446": [
        "data.bnf.fr/ark:/12148/125694464",
        "catalogue.bnf.fr/ark:/12148/125694464",
        "data.bnf.fr/en/ark:/12148/cb125694464",
        "data.bnf.fr/de/12569446/%C3%A9t%C3%A9_(saison)/",
        "data.bnf.fr/12569446/été/",
        "catalogue.bnf.fr/ark%3A/12148/cb125694464",
    ],
    "stw:15887-4": [
        "www.zbw.eu/stw/version/9.16/descriptor/15887-4/about.de.html",
        "zbw.eu/stw/version/latest/descriptor/15887-4/about?lang=en",
    ],
    "thesoz:10051997": [
        "data.gesis.org/cvbrowser/thesoz/de/page/concept_10051997",
        "data.gesis.org/cvbrowser/thesoz/en/page/?uri=http://lod.gesis.org/thesoz/concept_10051997",
    ],
    "agrovoc:e5165cc9": [
        f"{SKOSMOS}/en/page/c_e5165cc9?clang=de",
        f"{SKOSMOS}/pt-BR/page/?clang=de&uri=http%3A%2F%2Faims.fao.org%2Faos%2Fagrovoc%2Fc_e5165cc9",
    ],
    "mesh:C059539": [
        "id.nlm.nih.gov/mesh/2019/C059539.html",
        "meshb.nlm.nih.gov/record/ui?ui=C059539#top",
        "www.ncbi.nlm.nih.gov/mesh/?term=C059539",
    ],
    "nsbncf:12868": ["thes.bncf.firenze.sbn.it/termine.php?menuR=2&id=12868&menuS=2"],
    "embne:XX524709": ["datos.bne.es/tema/XX524709.html"],
}


@pytest.mark.parametrize(("name", "page"), [(n, p) for n, pages in PAGES.items() for p in pages])
def test_a_page_names_its_concept(name, page):
    parsed = REGISTRY.parse_uri(f"https://{page}")
    assert (f"{parsed.vocabulary.code}:{parsed.id}", parsed.is_legacy) == (name, True)
    assert REGISTRY.from_uri(f"http://{page}") == REGISTRY.require(name)


@pytest.mark.parametrize("suffix", ["", ".html", "/", "/about.de.html", "#concept", ".skos.rdf"])
def test_a_plain_suffix_is_no_fault(suffix):
    for vocabulary in REGISTRY:
        parsed = REGISTRY.parse_uri(uri(vocabulary.code, vocabulary.known_id) + suffix)
        assert parsed == (vocabulary, vocabulary.known_id, False)


@pytest.mark.parametrize(
    "address",
    [
        f"{SKOSMOS}/en/page/c_1?uri=http://aims.fao.org/aos/agrovoc/c_2",
        f"{SKOSMOS}/en/page/c_1?uri=http://example.org/1",
        f"{SKOSMOS}/en/search?q=c_1",
        "thes.bncf.firenze.sbn.it/termine.php?id=1&id=2",
        "thes.bncf.firenze.sbn.it/termine.php?grid=1",
        "thes.bncf.firenze.sbn.it/termine.php?id=1234567",
        "purl.org/bncf/tid/7.478",
        "purl.org/bncf/tid/1/../2",
        "purl.org/bncf/tid/1/http://purl.org/bncf/tid/2",
        "purl.org/bncf/tid/1?a http://purl.org/bncf/tid/2",
        "id.loc.gov/authorities/subjects/sh85074030-781",
        "meshb.nlm.nih.gov/record/ui?name=D004324",
        "www.ncbi.nlm.nih.gov/mesh/?term=D004324+OR+D000001",
        "zbw.eu/stw/version/9.16/thsys/15887-4",
        "datos.bne.es.example.org/tema/XX1",
        "example.org/?uri=http://purl.org/bncf/tid/1",
    ],
)
def test_an_address_that_names_no_one_concept(address):
    assert REGISTRY.from_uri(f"https://{address}") is None


def test_a_page_is_verified_and_its_statements_are_not_the_concepts():
    current, old = uri("mesh", "D000001"), "http://id.nlm.nih.gov/mesh/2019/D000001"
    dump = f'<{current}> <{SKOS}prefLabel> "New" .\n<{old}> <{SKOS}prefLabel> "Old" .\n'
    options = {"dumps": {"mesh": write("dump", dump)}, "offline": True}
    report = read(subject(link("mesh", "D000001", "New").replace(current, old))).check(**options)
    assert (outcomes(report), rules(report)) == (["agrees"], ["uri-legacy"])
    assert crosswalk.resolve(old, **options).labels("en") == ["New"]


@pytest.mark.parametrize(
    "setting",
    [
        "id = '(?i)x+'",
        "id = '(?u)x+'",
        "id = '(x)'",
        "id = 'x{99999999999999999999}'",
        f"id = '{'(?:' * 2000}x{')' * 2000}'",
        "uri = 'http://example.org/{ID}'",
        "page_uris = ['example.org/{lang}/{id}']",
        "page_uris = ['example.org/{uri}']",
    ],
    ids=lambda setting: setting[:40],
)
def test_a_bad_pattern_or_template_is_named(setting):
    key = setting.partition(" ")[0]
    with pytest.raises(crosswalk.SettingsError, match=rf"vocabularies\.stw(\.|: |: uri and ){key}"):
        load_settings(write("c.toml", f"[vocabularies.stw]\n{setting}"))


def test_forms_of_ones_own():
    config = """[vocabularies.own]
    uri = "http://example.org/show?set=a&id={id}"
    id = '(?i:[a-z]+)'
    page_uris = ["example.org/{language}/{id}"]"""
    registry = load_settings(write("c.toml", config)).registry
    for url in ("show?set=a&id=Ab", "show?id=Ab&set=a&x=1", "de/Ab.html"):
        assert registry.from_uri(f"https://example.org/{url}").id == "Ab"
    assert registry.from_uri("https://example.org/show?set=b&id=Ab") is None


@pytest.mark.parametrize(
    "setting",
    [
        'other_uris = ["example.org/b/", "example.org/{id}/{id}"]',
        "id = '^[0-9]+'",
        "id = '[0-9]*'",
        'known_id = "a b"',
        'dump = "ftp://example.org/all.nt"',
    ],
)
def test_odd_settings_that_the_first_release_took_still_open(setting):
    config = write("c.toml", f'[vocabularies.own]\nuri = "http://example.org/a/{{id}}"\n{setting}')
    registry = load_settings(config).registry
    assert registry.lookup("own:7").uri == "http://example.org/a/7"
    assert registry.from_uri("http://zbw.eu/stw/descriptor/19071-3").id == "19071-3"


@pytest.mark.parametrize(
    ("code", "id", "recorded", "rule"),
    [
        ("ram", "12569446", "https://data.bnf.fr/ark:/12148/125694464", "uri-legacy"),
        ("naf", "n81077280", "http://id.loc.gov/rwo/agents/n81077280", "uri-legacy"),
        ("naf", "n81077280", "http://id.loc.gov/authorities/names/n81077280-781", "uri-legacy"),
        ("stw", "15887-4", "http://zbw.eu/stw/descriptor/091410244", "uri-invalid"),
    ],
)
def test_a_uri_that_is_not_the_concepts_own_is_reported_and_replaced(code, id, recorded, rule):
    right = link(code, id, "Text")
    records = read(subject(right.replace(uri(code, id), recorded)))
    assert [(x.rule, x.fix) for x in records.check(resolve=False).findings] == [(rule, right)]
    assert [each.target for each in records.mappings] == [uri(code, id)]


def test_the_built_in_uri_is_still_known_when_the_settings_name_another():
    config = write("c.toml", '[vocabularies.stw]\nuri = "https://stw.example.org/{id}"')
    registry = load_settings(config).registry
    assert registry.from_uri(uri("stw", "15887-4")).uri == "https://stw.example.org/15887-4"
    assert registry.stable_uri("https://stw.example.org/15887-4") == uri("stw", "15887-4")
