"""For each rule that needs no target: a record that breaks it alone, and one that does not."""

import pytest

from crosswalk.checks.rules.catalogue import RULES
from crosswalk.vocabularies.identifiers import ark_check, frbnf_check, stw_check
from tests.checks.test_targets import TARGET_CASES
from tests.records.test_syntaxes import OCEAN, marcxml
from tests.support import link, read, rules, subject

LCSH = link("lcsh", "sh85093871", "Ocean")
RAM = link("ram", "11932881", "Mer")
STW = link("stw", "15887-4", "Meer", "ftae")
NAME = "751 $T01$UCyrl$Luzb%%Ўзбекистон$5DE-576$vOriginal"
RUSSIAN = (
    "750 $T01$UCyrl$Lrus%%море$uhttp://lod.gesis.org/thesoz/concept_10051997$2thesoz$4ftae$5DE-1"
)


def place(*fields):
    return subject(*fields, kind="Tg1")


def changed(field, old, new, record=subject):
    assert old in field
    return record(field.replace(old, new)), record(field)


def marc(relation):
    return marcxml(
        "035 $a(DE-588)1-2", "150 $aMeer", f"750 $aOcean$0{OCEAN}$2lcsh$9L:eng{relation}"
    )


def concordance_record(*sides):
    return "\n".join(["005 Tc", *(f"190 $5{side}" for side in sides), STW, ""])


TERM = "$4https://d-nb.info/standards/elementset/gnd#"
CASES = [
    ("heading-missing", "005 Ts1\n035 gnd/1-2", subject()),
    ("heading-missing", "005 Tg1\n035 gnd/1-2", "005 Tp1\n035 gnd/1-2"),
    ("heading-repeated", subject("150 See"), subject("450 See")),
    ("field-misplaced", place(LCSH, RAM), place(LCSH.replace("750", "751"))),
    ("field-misplaced", subject(NAME), place(NAME)),
    ("field-misplaced", "005 Tg1\n035 gnd/1-2\n150 Meer", "005 Td\n150 Meer"),
    ("record-id-missing", "150 Meer", "006 http://d-nb.info/gnd/1-2\n150 Meer"),
    ("record-id-missing", subject(gnd="<x>"), subject()),
    ("record-id-check-digit", subject(gnd="4038301-6"), subject()),
    (
        "qualifier-split",
        subject(heading="Krieg$g1635$gMotiv"),
        subject(heading="Krieg$g1635, Motiv"),
    ),
    (
        "subdivision-legacy",
        subject(heading="Studienort$xWahl"),
        subject(heading="Studienort$xWahl", kind="Ts1e"),
    ),
    ("nonsort-repeated", subject(heading="Die @Zeit der @Stille"), subject(heading="Die @Zeit")),
    ("nonsort-repeated", *changed(RAM.replace("Mer", "La @Mer"), "La", "@La")),
    ("separator-missing", *changed(LCSH, "%%", "")),
    ("text-missing", *changed(LCSH, "Ocean", "")),
    (
        "identifier-missing",
        subject("750 Meer$2stw$4ftaa"),
        subject("750 Meer$SZBW$015887-4$2stw$4ftaa"),
    ),
    ("identifier-missing", place("751 Awasa"), place("751 Āwasa$SDLC$0n81077280$2naf")),
    (
        "agency-missing",
        subject(LCSH.replace("$SDLC", "")),
        subject(LCSH.replace("$SDLC$0sh85093871", "")),
    ),
    ("source-missing", *changed(LCSH, "$2lcsh", "")),
    ("source-unknown", subject("750 a$2IxTheo", "750 b$2IxTheo"), subject(LCSH)),
    ("uri-invalid", subject(LCSH.replace("http://", "")), subject(LCSH.replace("http:", "https:"))),
    ("subfield-repeated", subject(LCSH + "$2lcsh"), subject(LCSH + "$va$vb")),
    ("subfield-repeated", subject(LCSH + "$4ftae"), subject(LCSH + f"$u{OCEAN}")),
    ("subfield-repeated", subject(heading="Meer$aSee"), subject(heading="Meer$vR:RSWK")),
    ("subfield-unknown", subject(LCSH + "$Cx"), place(LCSH.replace("750", "751") + "$Cx$zOst")),
    ("subfield-unknown", subject(heading="Meer$q1"), subject()),
    ("relation-missing", subject(LCSH[:-6]), place(LCSH[:-6].replace("750", "751"))),
    ("link-legacy", subject(LCSH[:-6].replace("$Leng%%", "")), subject(LCSH)),
    ("relation-unknown", *changed(LCSH, "ftaa", "obal")),
    (
        "relation-conflict",
        marc(f"$4~EQ{TERM}exactEquivalence"),
        marc(f"$4=EQ{TERM}exactEquivalence"),
    ),
    ("language-missing", subject(LCSH.replace("$Leng%%", "")), subject(STW)),
    ("language-missing", place(NAME.replace("$Luzb", "")), place("751 $T01$UHans%%北京")),
    ("language-invalid", *changed(RAM, "fre", "fra")),
    ("language-invalid", *changed(RAM, "fre", "q1")),
    (
        "script-missing",
        place(NAME.replace("$T01$UCyrl", "")),
        subject(LCSH.replace("Ocean", "β-Carotene")),
    ),
    ("script-invalid", *changed(NAME, "Cyrl", "Kyri", place)),
    (
        "script-invalid",
        place(NAME.replace("Cyrl", "Grek")),
        place("751 $T01$UJpan%%フランクフルト"),
    ),
    ("script-invalid", *changed(LCSH, "$Leng", "$T01$ULatn$Leng")),
    ("assignment-missing", *changed(NAME, "$T01", "", place)),
    ("institution-missing", *changed(RUSSIAN, "$5DE-1", "")),
    ("name-repeated", place(NAME, NAME[:-10]), place(NAME, NAME[:-10].replace("uzb", "rus"))),
    ("original-repeated", place(NAME, NAME.replace("uzb", "rus")), place(NAME)),
    (
        "original-misplaced",
        subject(RUSSIAN + "$vOriginal"),
        subject("008 slz", RUSSIAN + "$vOriginal"),
    ),
    (
        "id-mismatch",
        subject(LCSH.replace("$0sh85093871", "$0sh85093872")),
        subject(LCSH.replace("$0sh", "$0sh ")),
    ),
    ("id-check-digit", subject(RAM.replace("881X", "8815")), subject(RAM.replace("881X", "881"))),
    ("id-check-digit", subject(RAM.replace("8810", "881b")), subject(RAM.replace("881X", "8810"))),
    ("id-check-digit", *changed(STW, "15887-4", "15887-5")),
    (
        "source-mismatch",
        subject(LCSH.replace("$2lcsh", "$2lcs")),
        subject(link("naf", "n89100363", "R").replace("$2naf", "$2lcsh")),
    ),
    ("source-mismatch", *changed(STW, "zbw.eu", "zwb.eu")),
    (
        "agency-mismatch",
        subject(STW.replace("ZBW", "GESIS")),
        subject(STW.replace("ZBW", "DE-206")),
    ),
    (
        "uri-legacy",
        subject(LCSH.replace(OCEAN, "http://lccn.loc.gov/sh85093871")),
        subject(LCSH.replace("http", "https")),
    ),
    (
        "target-underivable",
        subject("750 x$SZBW$0091419204$2stw$4ftaa"),
        subject("750 x$SZBW$015887-4$2stw$4ftaa"),
    ),
    ("link-duplicate", subject(STW, STW), subject(STW, STW.replace("Meer", "$Leng%%Ocean"))),
    (
        "link-duplicate",
        concordance_record("1-2") * 2,
        concordance_record("4038301-5") + subject(STW) * 2,
    ),
    ("relation-clash", subject(STW, STW.replace("ftae", "ftaa")), subject(STW, LCSH)),
    (
        "exact-shared",
        subject(STW) + subject(STW, gnd="1-2"),
        subject(LCSH) + subject(LCSH, gnd="1-2"),
    ),
    ("relation-doubtful", subject(STW, heading="Binnenmeer"), subject(LCSH, heading="Binnenmeer")),
    (
        "exact-multiple",
        subject(STW, link("stw", "19071-3", "G", "ftae")),
        subject(STW, LCSH.replace("ftaa", "ftae")),
    ),
    (
        "or-single",
        subject(link("stw", "19071-3", "G", "ftao")),
        subject(*(link("stw", id, "G", "ftao") for id in ("19071-3", "15887-4"))),
    ),
    ("relation-clash", subject(STW) + subject(STW.replace("ftae", "ftai")), subject(STW) * 2),
    ("id-mismatch", subject(f"{STW}$u{OCEAN}"), marc(f"$4EQ$0(DLC)sh85093871$0(DLC){OCEAN}")),
    ("compound-skipped", concordance_record("1-2", "2-4"), concordance_record("1-2")),
]


@pytest.mark.parametrize(("rule", "bad", "good"), CASES, ids=[case[0] for case in CASES])
def test_rule(rule, bad, good):
    assert rules(read(bad).check(resolve=False)) == [rule]
    assert rules(read(good).check(resolve=False)) == []


@pytest.mark.parametrize(("rule", "bad", "good"), CASES, ids=[case[0] for case in CASES])
def test_every_fix_clears_its_finding(rule, bad, good):
    [finding] = read(bad).check(resolve=False).findings
    assert finding.wording.de != finding.wording.en
    for fix in finding.fixes:
        assert (
            rules(read((subject if finding.field == "750" else place)(fix)).check(resolve=False))
            == []
        )


def test_no_rule_is_without_a_case():
    assert {case[0] for case in CASES} | set(TARGET_CASES) == set(RULES)


def test_one_fix_mends_all_that_is_certain_about_a_link():
    faulty = (
        "750 $Lfra%%Algèbre -- Histoire$uhttp://data.bnf.fr/11930858$0FRBNF119308582$2ram$vUS-$$"
    )
    report = read(subject(faulty)).check(resolve=False)
    assert sorted(rules(report)) == [
        "agency-missing",
        "language-invalid",
        "relation-missing",
        "uri-legacy",
    ]
    assert {finding.fix for finding in report.findings} == {
        "750 $Lfre%%Algèbre -- Histoire$uhttp://data.bnf.fr/ark:/12148/cb119308580"
        "$SFrPBN$0FRBNF119308582$2ram$4ftaa$vUS-$$"
    }


def test_a_fix_keeps_other_uris_and_is_not_made_from_a_misread_field():
    other = f"$u{OCEAN}$uhttp://www.wikidata.org/entity/Q1"
    field = LCSH.replace(f"$u{OCEAN}", other)
    report = read(subject(field.replace(OCEAN, "http://lccn.loc.gov/sh85093871"))).check(
        resolve=False
    )
    assert [finding.fix for finding in report.findings] == [field]
    report = read(subject(LCSH.replace("%%", "")[:-6])).check(resolve=False)
    assert [finding.fixes for finding in report.findings] == [(), ()]


def test_with_two_candidates_there_is_no_fix_but_both_are_shown():
    report = read(subject(STW.replace("$015887-4", "$019071-3"))).check(resolve=False)
    [finding] = report.findings
    assert finding.fix is None
    assert finding.fix_candidates == (STW, STW.replace("15887-4", "19071-3"))
    assert all(candidate in report.write() for candidate in finding.fix_candidates)


@pytest.mark.parametrize(
    ("kind", "number", "who"),
    [
        ("Ts1", "", "levels 1 to 3"),
        ("Ts4", "", "levels 1 to 4"),
        ("Ts7", "", "levels 1 to 5"),
        ("Ts7", "!1!", "DNB only"),
    ],
)
def test_who_may_make_the_change(kind, number, who):
    report = read(subject(link("stw", "15887-4", f"{number}Meer")[:-6], kind=kind)).check(
        resolve=False
    )
    assert who in report.findings[0].fix_by.en


def test_check_characters():
    assert [ark_check(digits) for digits in ("11932881", "11936327", "11939701")] == ["0", "s", "x"]
    assert [frbnf_check(digits) for digits in ("11932881", "12569446")] == ["X", "2"]
    assert [stw_check(digits) for digits in ("19071", "15887")] == ["3", "4"]


def test_the_rules_command(cli):
    assert [rule["rule"] for rule in cli("rules", "--to", "json").json()] == list(RULES)
    assert "Erfassungsleitfaden, Feld 750, 751" in cli("rules", "uri-invalid", "--lang", "de").out
    assert "did you mean uri-invalid" in cli("rules", "uri-invalide").error()
