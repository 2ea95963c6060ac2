"""Text that looks like two syntaxes is read as the one that explains it, or is refused."""

import pytest

from crosswalk.files import archives
from tests.support import link, read, subject, write
from tests.support.forms import example, in_form

OCEAN = "http://id.loc.gov/authorities/subjects/sh85093871"
STW = link("stw", "15887-4", "Meer")


@pytest.mark.parametrize("start", ["005 Ts1\n035 gnd/4038301-5\n", "035 gnd/4038301-5\n", ""])
@pytest.mark.parametrize(
    ("typed", "heading"),
    [
        ("42$gZahl", "42 (Zahl)"),
        ("0$gZahl", "0 (Zahl)"),
        ("42 $gZahl", "42 (Zahl)"),
        ("4 7$xTakt", "4 7 / Takt"),
        ("#1$gLied", "#1 (Lied)"),
        ("24|sieben", "24|sieben"),
    ],
)
def test_a_heading_that_looks_like_indicators_is_pica3(start, typed, heading):
    [mapping] = read(f"{start}150 {typed}\n{STW}\n").mappings
    assert (mapping.heading, mapping.gnd) == (heading, "4038301-5" if start else None)


@pytest.mark.parametrize("field", ["130 24$gFernsehsendung", "110 3$bAbteilung", "083 7$d2"])
def test_one_such_field_does_not_change_how_other_records_are_read(field):
    [mapping] = read(f"005 Tu1\n{field}\n\n{subject(STW, gnd='4038301-5')}").mappings
    assert (mapping.gnd, mapping.heading) == ("4038301-5", "Meer")


@pytest.mark.parametrize(
    "text",
    [
        f"150 __$aMeer\n750 _7$0{OCEAN}$aOcean",
        f"150    $a Meer\n750  7 $0 {OCEAN} $a Ocean",
        f"035    $a(DE-588)4038301-5\n150    $aMeer\n750    $aOcean$0{OCEAN}",
        f"150    $aMeer\n750    $aOcean$0{OCEAN}",
        "150 $a Meer\n750 $0 (DLC)sh85093871 $a Ocean $2 lcsh",
        f"150   Meer\n750  7 Ocean ǂ0 {OCEAN}",
        f"00000nz  a2200000n  4500\n150    $a Meer\n750    $a Ocean $0 {OCEAN}",
    ],
)
def test_marc_is_known_by_what_pica3_cannot_explain(text):
    [mapping] = read(text).mappings
    assert (mapping.heading, mapping.label, mapping.target) == ("Meer", "Ocean", OCEAN)


def test_text_that_both_explain_is_refused_until_it_is_named(cli):
    write("in", "150 Weltwunder\n750 7 Wonders $0sh85093871$2lcsh\n")
    assert "line 2 may be PICA3, or MARC" in (error := cli("export", "in").error())
    assert "--from pica3 or --from mrk" in error
    assert ",7 Wonders," in cli("export", "in", "--from=pica3", "--to=csv").out
    assert ",Wonders," in cli("export", "in", "--from=mrk", "--to=csv").out


@pytest.mark.slow
@pytest.mark.parametrize("other", ["mnemonic MARC", "plain PICA+", "Aleph sequential"])
@pytest.mark.parametrize("copies", [1, pytest.param(archives.BLOCK // 100, marks=pytest.mark.slow)])
def test_joined_files_of_two_syntaxes_are_refused(cli, other, copies):
    content = in_form("PICA3", [example(1)] * copies) + b"\n" + in_form(other, [example(2)])
    error = cli("export", write("in", content), "-o", "out.ttl").error()
    assert "--from pica3" in error, error


def test_the_line_of_another_syntax_is_named(cli):
    marc = in_form("mnemonic MARC", [example(2)])
    error = cli("export", write("in", marc + in_form("PICA3", [example(1)]))).error()
    assert f"line {len(marc.splitlines()) + 1} is PICA3" in error


@pytest.mark.parametrize(
    ("stray", "syntax"), [("750 _7 $aSea", "mnemonic MARC"), ("041A $aSee", "plain PICA+")]
)
def test_one_stray_line_is_named_beside_the_first(cli, stray, syntax):
    error = cli("export", write("in", subject(STW, stray))).error()
    assert f"line 1 is PICA3, but line 5 is {syntax};" in error
