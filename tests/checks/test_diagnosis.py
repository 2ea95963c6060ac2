"""Which concept a link means, and that nothing less than certain becomes a fix."""

import pytest

from tests.records.test_syntaxes import marcxml
from tests.support import PREFIXES, link, outcomes, read, rules, subject, uri, write

TARGETS = (
    PREFIXES
    + """
@prefix thesoz: <http://lod.gesis.org/thesoz/concept_> .
stw:15887-4 skos:prefLabel "Meer"@de, "Ocean"@en ; skos:altLabel "Ozean"@de, "Küste"@de .
stw:14173-6 skos:prefLabel "Brennstoff"@de .
stw:12232-5 skos:prefLabel "Küste"@de .
stw:11801-4 skos:prefLabel "Agrarpolitik"@de .
stw:10697-6 owl:deprecated true ; rdfs:label "Abschöpfung"@de ; dct:isReplacedBy stw:11801-4 .
thesoz:10000001 skos:prefLabel "Meer"@de .
thesoz:10000002 skos:prefLabel "Bank"@de .
thesoz:10000003 skos:prefLabel "Bank"@de .
lcsh:sh85000001 skos:prefLabel "Sleds"@en .
lcsh:sh85000002 skos:prefLabel "Sheds"@en .
lcsh:sh85000003 skos:prefLabel "F# (Programs)"@en .
lcsh:sh85000004 skos:prefLabel "F (Programs)"@en .
lcsh:sh85000005 skos:prefLabel "Vitamin K"@en .
lcsh:sh85000006 skos:prefLabel "Art--Indexes--Maps--Indexes"@en .
lcsh:sh85000007 skos:prefLabel "AIDS"@en .
lcsh:sh85000008 skos:prefLabel "Aids"@en .
lcsh:sh85000009 skos:prefLabel "@home (Firm)"@en .
lcsh:sh85000010 skos:prefLabel "Mercury (Planet)--Maps"@en .
<http://id.loc.gov/authorities/names/n80000001> skos:prefLabel "Bach, Anna, 1901-1980" .
"""
)
SEA = link("stw", "15887-4", "!1!Meer", "ftae") + "$vgeprüft"
FUEL = uri("stw", "14173-6")
WIKIDATA = "$uhttp://www.wikidata.org/entity/Q158874"


def check(*fields, heading="Egal", more="", **options):
    dumps = dict.fromkeys(("stw", "lcsh", "thesoz", "naf"), write("targets.ttl", TARGETS))
    content = fields[0] if fields[0].startswith(("<", "005")) else subject(*fields, heading=heading)
    return read(content + more, all_types=True).check(**{"dumps": dumps, "offline": True} | options)


def only(report):
    [finding] = report.findings
    return finding


def lcsh(number, text):
    return link("lcsh", f"sh850000{number:02}", text)


@pytest.mark.parametrize(
    ("old", "new", "rule"),
    [
        (uri("stw", "15887-4"), FUEL, "id-mismatch"),
        (uri("stw", "15887-4"), uri("stw", "15878-4"), "id-mismatch"),
        (uri("stw", "15887-4"), uri("stw", "10697-6"), "id-mismatch"),
        (uri("stw", "15887-4"), uri("lcsh", "sh85000001"), "id-mismatch"),
        (uri("stw", "15887-4"), uri("thesoz", "10000001"), "id-mismatch"),
        (uri("stw", "15887-4"), uri("agrovoc", "1"), "id-mismatch"),
        ("zbw.eu", "zwb.eu", "source-mismatch"),
        ("$uhttp://", "$u", "uri-invalid"),
        ("$015887-4", "$014173-6", "id-mismatch"),
        ("$SZBW$015887-4$2stw", "$SDLC$0sh85000001$2lcsh", "id-mismatch"),
        ("$2stw", "$2thesoz", "source-mismatch"),
        ("$SZBW", "$SDLC", "agency-mismatch"),
        ("Meer", "Mere", "label-mismatch"),
        ("Meer", "Ozean", "label-variant"),
    ],
)
def test_one_wrong_witness_is_outvoted_in_one_finding(old, new, rule):
    finding = only(check(SEA.replace(old, new)))
    assert (finding.rule, finding.fix) == (rule, SEA)


@pytest.mark.parametrize(
    ("field", "rule", "candidates"),
    [
        # Nothing but the identifiers speaks for the target.
        (lcsh(1, "Toboggans"), "label-mismatch", [lcsh(1, "Sleds")]),
        (lcsh(5, "Vitamin B"), "label-mismatch", [lcsh(5, "Vitamin K")]),
        (link("stw", "14173-6", ""), "text-missing", [link("stw", "14173-6", "Brennstoff")]),
        # Another concept fits better, or as well.
        (lcsh(1, "Sheds"), "label-mismatch", [lcsh(2, "Sheds"), lcsh(1, "Sleds")]),
        (lcsh(1, "Shedds"), "label-mismatch", [lcsh(1, "Sleds"), lcsh(2, "Sheds")]),
        (lcsh(1, "Speds"), "label-mismatch", [lcsh(1, "Sleds"), lcsh(2, "Sheds")]),
        (lcsh(7, "Aids"), "label-mismatch", [lcsh(8, "Aids"), lcsh(7, "AIDS")]),
        (
            lcsh(4, "F# (Programs)"),
            "label-mismatch",
            [lcsh(3, "F# (Programs)"), lcsh(4, "F (Programs)")],
        ),
        (
            link("stw", "15887-4", "Küste"),
            "label-variant",
            [link("stw", "12232-5", "Küste"), link("stw", "15887-4", "Meer")],
        ),
        # The field does not name the concept that has the text.
        (lcsh(99, "Sleds"), "target-missing", [lcsh(1, "Sleds")]),
        (
            "750 $Leng%%Sleds$2lcsh$4ftaa",
            "identifier-missing",
            [f"750 $Leng%%Sleds$u{uri('lcsh', 'sh85000001')}$2lcsh$4ftaa"],
        ),
        # Two named concepts have it.
        (
            link("thesoz", "10000002", "Bank").replace("$010000002", "$010000003"),
            "id-mismatch",
            [link("thesoz", "10000002", "Bank"), link("thesoz", "10000003", "Bank")],
        ),
        # A successor may be broader, and is not what the concordance record holds.
        (
            link("stw", "10697-6", "!1!Abschöpfung", "ftae"),
            "target-deprecated",
            [link("stw", "11801-4", "Agrarpolitik", "ftaa")],
        ),
    ],
)
def test_what_is_not_certain_is_a_candidate_and_a_question(field, rule, candidates):
    finding = only(check(field))
    assert (finding.rule, finding.fix, list(finding.fix_candidates)) == (rule, None, candidates)
    assert "decide" in finding.message.lower()


def test_the_heading_or_a_variant_shows_that_a_target_was_meant():
    stale, right = link("stw", "14173-6", "Heizmaterial"), link("stw", "14173-6", "Brennstoff")
    assert only(check(stale)).fix is None
    assert only(check(stale, heading="Brennstoff")).fix == right
    assert only(check(stale, "450 Brennstoff")).fix == right
    assert only(check(link("stw", "14173-6", "Meer"), heading="Brennstoff")).fix is None


def test_while_the_target_is_in_doubt_no_finding_of_the_field_has_a_fix():
    report = check(lcsh(1, "Toboggans").removesuffix("$4ftaa"))
    assert [(f.rule, f.fix) for f in report.findings] == [
        ("relation-missing", None),
        ("label-mismatch", None),
    ]
    assert {f.fix_candidates for f in report.findings} == {(lcsh(1, "Sleds"),)}


def test_unverified_identifiers_decide_nothing_between_two_concepts():
    field = SEA.replace("$S", f"{WIKIDATA}$S")
    finding = only(check(field.replace("$015887-4", "$014173-6"), resolve=False))
    assert (finding.fix, finding.fix_candidates) == (
        None,
        (field, field.replace("15887-4", "14173-6")),
    )
    finding = only(check(SEA.replace("descriptor/15887-4", "descriptor/15878-4"), resolve=False))
    assert (finding.fix, finding.fix_candidates) == (None, (SEA,))


@pytest.mark.parametrize(
    ("faulty", "right"),
    [
        ("Art$xIndexes$xMaps$xIndxes", "Art$xIndexes$xMaps$xIndexes"),
        ("Art -- Indexes -- Maps -- Indxes", "Art -- Indexes -- Maps -- Indexes"),
        ("@Art$xIndexes$xMap$xIndexes", "@Art$xIndexes$xMaps$xIndexes"),
        ("Art Indexes Maps Indexes", "Art$xIndexes$xMaps$xIndexes"),
    ],
)
def test_a_text_keeps_its_shape(faulty, right):
    assert only(check(lcsh(6, faulty))).fix == lcsh(6, right)


def test_a_qualifier_stays_in_its_subfield():
    assert only(check(lcsh(10, "Mercuri$gPlanet$xMaps"))).fix == lcsh(10, "Mercury$gPlanet$xMaps")


def test_an_identifier_keeps_its_form():
    right = lcsh(1, "Sleds").replace("http:", "https:").replace("$0sh", "$0sh ")
    assert only(check(right.replace("/sh85000001", "/sh85000002"))).fix == right
    assert only(check(right.replace(" 85000001", " 85000002"))).fix == right


def test_a_uri_that_marc_has_twice_is_written_once():
    target = uri("lcsh", "sh85000001")
    record = marcxml(
        "035 $a(DE-588)1-2", "150 $aEgal", f"750 $aSleds$1{target}$u{target}$4EQ$2lcsh"
    )
    assert only(check(record)).fix == f"750 $Leng%%Sleds$u{target}$2lcsh$4ftaa"


def test_what_would_not_survive_pasting_is_not_offered():
    assert only(check(lcsh(9, "home (Firm)"))).fixes == ()
    assert only(check(subject("751 $T01$UHans%%Xi'an", kind="Tg1"))).fixes == ()


def test_a_further_uri_hides_no_wrong_id():
    field = SEA.replace("$u", f"{WIKIDATA}$u")
    report = check(field.replace("$015887-4", "$014173-6"))
    assert (outcomes(report), only(report).fix) == (["disagrees"], field)
    assert read(subject(field)).export(keep_uris=True).count("stw:15887-4") == 1


def test_a_wrong_uri_raises_nothing_between_links():
    other = subject(link("stw", "14173-6", "Brennstoff", "ftae"), heading="Brennstoff", gnd="1-2")
    wrong = SEA.replace(uri("stw", "15887-4"), FUEL)
    assert only(check(wrong, more=other)).merged == ("label-mismatch",)
    ignored = check(wrong, more=other, ignore=["id-mismatch", "label-mismatch"])
    assert rules(ignored) == ["exact-shared"]


def test_a_fix_makes_no_duplicate():
    assert only(check(SEA.replace(uri("stw", "15887-4"), FUEL), SEA)).fix is None


def test_ignoring_a_rule_brings_out_what_it_stood_for():
    field = link("stw", "15887-5", "Meer")
    assert (only(check(field)).rule, only(check(field)).merged) == (
        "target-missing",
        ("id-check-digit",),
    )
    assert rules(check(field, ignore="target-missing")) == ["id-check-digit"]


@pytest.mark.parametrize(
    ("dates", "outcome"),
    [
        ("", "agrees"),
        ("$d1901-", "agrees"),
        ("$d1901-1980", "agrees"),
        ("$d1701-1760", "disagrees"),
    ],
)
def test_a_namesake_of_another_century_is_someone_else(dates, outcome):
    record = marcxml("100 $aBach, Anna", f"700 $aBach, Anna{dates}$0(DLC)n80000001$2naf")
    assert outcomes(check(record)) == [outcome]


def test_a_message_shows_both_sides():
    finding = only(check(SEA, link("stw", "14173-6", "Brennstoff", "ftae")))
    assert "“Brennstoff” (14173-6) and to “Meer” (15887-4)" in finding.message
