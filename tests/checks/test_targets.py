"""The rules that hold a link against its target."""

import pytest

from tests.support import PREFIXES, link, outcomes, read, rules, stw_id, subject, uri, write

TARGETS = (
    PREFIXES
    + """
stw:15887-4 skos:prefLabel "Meer"@de, "Ocean"@en ; skos:altLabel "Ozean"@de .
stw:19071-3 skos:prefLabel "L'été -- Ge\u0301rard (Nord)"@de-AT .
stw:17503-3 skos:prefLabel "Usbekistan" ; skos:exactMatch <http://d-nb.info/gnd/4062199-6> .
stw:11801-4 skos:prefLabel "Agrarpolitik"@de .
stw:11800-6 owl:deprecated true ; dct:isReplacedBy stw:11801-4 .
stw:10697-6 owl:deprecated true ; rdfs:label "Grenzausgleich"@de ; dct:isReplacedBy stw:11800-6 .
stw:10698-4 owl:deprecated true ; dct:isReplacedBy stw:11801-4, stw:15887-4 .
stw:12232-5 owl:deprecated true ; dct:isReplacedBy stw:14173-6 .
stw:14173-6 owl:deprecated true ; dct:isReplacedBy stw:12232-5 .
lcsh:sh85093871 mads:authoritativeLabel "Ocean--Maps"@en ;
    mads:hasEarlierEstablishedForm [ mads:variantLabel "Oceans"@en ] ;
    <http://id.loc.gov/vocabulary/identifiers/lccn> "sh 85093871" .
lcsh:sh85074030 skos:prefLabel "Lakes"@en ;
    <http://id.loc.gov/vocabulary/identifiers/lccn> "sh 85074031" .
lcsh:sh2008007279 a xl:Label ; xl:literalForm "Old"@en ;
    skos:changeNote "Covered by {Ocean--Maps} (DLC)sh 85093871" .
<http://id.loc.gov/authorities/names/n79003362> skos:prefLabel "Goethe, Johann, 1749-1832" .
"""
)


def check(record, **options):
    dumps = dict.fromkeys(("stw", "lcsh", "naf"), write("targets.ttl", TARGETS))
    # One heading serves for all links here, so most are doubtful.
    return read(record, **options).check(dumps=dumps, offline=True, ignore="link-doubtful")


@pytest.mark.parametrize(
    "field",
    [
        link("stw", "15887-4", "Meer"),
        link("stw", "15887-4", "$Leng%%Ocean"),
        link("stw", "19071-3", "L’été$xGérard$gNord"),
        link("stw", "19071-3", "L'@été--Gérard  (Nord)"),
        link("stw", "17503-3", "$Lfre%%Usbekistan", "ftai"),
        link("lcsh", "sh85093871", "Ocean -- Maps"),
    ],
)
def test_agrees(field):
    report = check(subject(field))
    assert (outcomes(report), rules(report)) == (["agrees"], [])


@pytest.mark.parametrize(
    ("field", "rule", "fix"),
    [
        (link("stw", "15887-4", "MEER."), "label-spelling", link("stw", "15887-4", "Meer")),
        (link("stw", "15887-4", "Ocean"), "label-language", link("stw", "15887-4", "$Leng%%Ocean")),
        (link("stw", "15887-4", "Ozean"), "label-variant", link("stw", "15887-4", "Meer")),
        (
            link("lcsh", "sh85093871", "Oceans"),
            "label-variant",
            link("lcsh", "sh85093871", "Ocean$xMaps"),
        ),
        (link("stw", "15887-4", "See"), "label-mismatch", link("stw", "15887-4", "Meer")),
        (
            link("stw", "15887-4", "Meer").replace("$015887-4", "$019071-3"),
            "id-mismatch",
            link("stw", "15887-4", "Meer"),
        ),
    ],
)
def test_a_finding_and_the_fix_that_clears_it(field, rule, fix):
    report = check(subject(field))
    assert (outcomes(report), [(f.rule, f.fix) for f in report.findings]) == (
        ["disagrees"],
        [(rule, fix)],
    )
    assert report.findings[0].source == "dump targets.ttl"
    assert rules(check(subject(fix))) == []


@pytest.mark.parametrize(
    ("field", "rule", "candidates"),
    [
        (link("stw", "15887-4", "Agrarpolitik"), "label-mismatch", 2),
        (link("stw", "15887-4", "$Leng%%Meer"), "label-language", 2),
        (link("stw", "10697-6", "Egal"), "target-deprecated", 1),
        (link("lcsh", "sh2008007279", "Old"), "target-deprecated", 1),
        (link("stw", "10698-4", "Alt"), "target-deprecated", 2),
        (link("stw", "12232-5", "Alt"), "target-deprecated", 0),
        (link("stw", "99999-9", "Nichts"), "target-missing", 0),
        (link("lcsh", "sh85074030", "Lakes"), "id-mismatch", 0),
    ],
)
def test_where_the_right_value_is_open_nothing_is_guessed(field, rule, candidates):
    report = check(subject(field))
    [finding] = report.findings
    assert (finding.rule, finding.fix, len(finding.fix_candidates)) == (rule, None, candidates)
    assert outcomes(report) == ["disagrees"]
    assert all(rules(check(subject(fix))) == [] for fix in finding.fix_candidates)


TARGET_CASES = {
    "label-spelling": link("stw", "15887-4", "MEER"),
    "label-language": link("stw", "15887-4", "Ocean"),
    "label-variant": link("stw", "15887-4", "Ozean"),
    "label-mismatch": link("stw", "15887-4", "Teich"),
    "target-missing": link("stw", stw_id(1), "Nichts"),
    "target-deprecated": link("stw", "10697-6", "Grenzausgleich"),
    "link-doubtful": link("stw", "11801-4", "Agrarpolitik"),
    "target-moved": link("ram", "12569446", "Alt"),
    "target-unreachable": link("agrovoc", "37880", "globalization"),
    "dump-suspect": "\n".join(link("stw", stw_id(n), "Nichts") for n in range(25)),
    "backlink-conflict": link("stw", "17503-3", "Usbekistan", "ftae"),
}


@pytest.mark.parametrize("rule", TARGET_CASES)
def test_rule(publishers, rule):
    publishers.on("cb12569446", lambda e: e.reply(301, Location=uri("ram", "11932881") + ".rdfxml"))
    publishers.on("fao.org", lambda exchange: exchange.reply(403))
    heading = "Usbekistan" if rule == "backlink-conflict" else "Meer"
    report = read(subject(TARGET_CASES[rule], heading=heading)).check(
        dumps={"stw": write("t.ttl", TARGETS)},
        offline="zbw" in TARGET_CASES[rule],
        ignore=["target-missing"] if rule == "dump-suspect" else [],
    )
    assert rules(report) == [rule]


def test_the_concept_that_has_the_label_is_named():
    [finding] = check(subject(link("stw", "15887-4", "Agrarpolitik"))).findings
    assert uri("stw", "11801-4") in finding.message


def test_backlinks():
    field = link("stw", "17503-3", "Usbekistan", "ftae")
    assert rules(check(subject(field))) == ["backlink-conflict"]
    assert rules(check(subject(field, gnd="4062199-6"))) == []
    assert rules(check(subject("039 gnd/4062199-6", field))) == []


def test_a_garbled_id_is_a_finding_but_names_no_other_concept():
    report = check(subject(link("stw", "15887-4", "Meer").replace("$015887-4", "$015887-4f")))
    assert (outcomes(report), rules(report)) == (["agrees"], ["id-mismatch"])


def test_a_link_with_no_text_is_unverified_and_gets_the_label():
    report = check(subject(link("stw", "15887-4", "")))
    assert outcomes(report) == ["unverified"]
    assert [finding.fix for finding in report.findings] == [link("stw", "15887-4", "Meer")]


def test_a_person_agrees_without_the_dates():
    record = "005 Tp1\n035 gnd/1-2\n100 Goethe\n700 Goethe, Johann$SDLC$0n 79003362$2naf"
    assert outcomes(check(record, all_types=True)) == ["agrees"]
    assert rules(check(record.replace("Johann", "August"), all_types=True)) == ["label-mismatch"]


def test_offline_opens_no_socket_and_leaves_the_rest_unverified(monkeypatch):
    monkeypatch.setenv("TESTS_FORBID_SOCKETS", "1")
    report = check(subject(link("ram", "11932881", "Mer")))
    assert (outcomes(report), rules(report), report.exit_status()) == (["unverified"], [], 0)
