"""Ordinary files that are easily misread: each is read right, or refused aloud."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

import crosswalk
from tests.records.test_syntaxes import OCEAN, marcxml
from tests.support import SKOS, link, read, rules, subject, subjects, write
from tests.support.forms import example, in_form, marc_record

LINK = f"750 $aOcean$0{OCEAN}"
STW = link("stw", "15887-4", "Meer")


def not_unicode(heading):
    """ISO 2709 whose leader announces MARC-8, with these bytes as its heading."""
    record = marc_record(example(1))
    record["150"]["a"], record["750"]["a"] = "?" * len(heading), "Ocean"
    encoded = record.as_marc().replace(b"?" * len(heading), heading, 1)
    return encoded[:9] + b" " + encoded[10:]


MARC8 = [
    (b"Espa\xe4na", "España"),
    (b"Dvo\xe9r\xe2ak", "Dvořák"),
    (b"\x1b(Qm\x1b(NZ\x1b(B", "Ўз"),
    (b"\x1b)Q\xed\x1b)!E \xe8a", "Ў ä"),
    (b"\x1b)N\xcd\xc9\xd2", "мир"),
    (b"\x1b(NMIR MIR\x1bs", "мир мир"),
    (b"\x1b(4)\x1b(B", "پ"),
    (b"H\x1bb2\x1bsO", "H₂O"),
    (b"\x1b$1!4I\x1b(B", "北"),
    (b"\x88Die\x89 Zeit", "Die Zeit"),
]


@pytest.mark.parametrize(
    ("stored", "heading"), [*MARC8, (b"&#x10E1;&#x2019;s", "ს’s"), (b"a&#x001F;b", "a&#x001F;b")]
)
def test_marc8(stored, heading):
    assert read(not_unicode(stored)).mappings[0].heading == heading


@pytest.mark.skipif(not shutil.which("yaz-marcdump"), reason="needs yaz (Debian: yaz)")
@pytest.mark.parametrize("stored", [stored for stored, _ in MARC8 if b"\x1b)" not in stored])
def test_marc8_is_read_as_yaz_reads_it(stored):
    path = write("in.mrc", not_unicode(stored))
    command = ["yaz-marcdump", "-f", "marc8", "-t", "utf8", "-o", "marcxml", path]
    assert read(subprocess.check_output(command)).mappings == crosswalk.read(path).mappings


@pytest.mark.parametrize("heading", ["Gewässer", "Männer", "Café", "Tür", "Höfe", "Sphäre"])
def test_latin1_under_a_marc8_leader_is_damage_until_it_is_named(cli, heading):
    content = not_unicode(heading.encode("latin-1"))
    assert "--encoding cp1252" in cli("export", write("in", content)).err.splitlines()[-1]
    assert read(content, encoding="cp1252").mappings[0].heading == heading


def test_marc8_is_said_once_as_it_may_be_latin1(cli):
    assert cli("export", write("in", not_unicode(b"Oc\xe9an") * 3)).err.count("as MARC-8") == 1


@pytest.mark.parametrize("mark", ["$", "$$", "|", "‡", "ǂ", "▼"])
@pytest.mark.parametrize("leader", ["LDR 00000nz\n", "LEADER 00000nz\n", ""])
def test_subfield_marks_of_catalogues(mark, leader):
    text = f"150 __ ¶a Meer\n750 _7 ¶0 {OCEAN} ¶a Ocean ¶4 EQ| ¶2 lcsh".replace("¶", mark)
    [mapping] = read(leader + text).mappings
    assert (mapping.heading, mapping.label, mapping.relation) == ("Meer", "Ocean", "ftao")


def test_a_display_may_leave_out_the_first_code_and_have_other_marks_as_text():
    [mapping] = read(f"LDR 00000nz\n150   3D|Druck\n750  7 US$1 ǂ0 {OCEAN} ǂ2 lcsh ǂ4 EQ").mappings
    assert (mapping.heading, mapping.label) == ("3D|Druck", "US$1")


def test_a_link_with_unknown_marks_is_damage(cli):
    text = f"LDR 00000nz\n150 __ ¶a Meer\n750 _7 ¶0 {OCEAN}"
    assert "750 has no subfield mark" in cli("export", write("in", text)).error()


def test_mnemonics():
    text = f"=LDR  00000nz\n=150  \\\\$aGew{{uml}}asser Caf{{eacute}} {{x1}}\n={LINK}"
    assert read(text).mappings[0].heading == "Gewässer Café {x1}"


@pytest.mark.parametrize("leader", ["LEADER 00000dz  a22", "Leader: *****dz", "LDR      dz  a22"])
def test_a_deleted_record_under_any_kind_of_leader(leader):
    concordance = read(f"{leader}\n150    $a Meer\n750  7 $0 {OCEAN}")
    assert (concordance.mappings, concordance.tally.left_out["deleted"]) == ([], 1)


@pytest.mark.parametrize("gap", ["\n", "\n\n"])
@pytest.mark.parametrize(
    ("lines", "numbers"),
    [
        ("A L 1 B L", [None, "1-2"]),
        ("1 A L B L", ["1-2", None]),
        ("A 1 L B L", ["1-2", None]),
        ("A L 1 B L 2 C L", [None, "1-2", "2-4"]),
        ("A 1 L B 2 L", ["1-2", "2-4"]),
        ("A L 1", ["1-2"]),
        ("1 T A L T B L 2 T C L", ["1-2", None, "2-4"]),
        ("T A L 1 T B L", ["1-2", None]),
    ],
)
def test_a_number_goes_with_its_own_heading(gap, lines, numbers):
    fields = {"L": STW, "T": "005 Ts1", "1": "035 gnd/1-2", "2": "035 gnd/2-4"}
    text = gap.join(fields.get(key, f"150 {key}") for key in lines.split())
    assert [m.gnd for m in sorted(read(text).mappings, key=lambda m: m.heading)] == numbers


def test_numbers_that_could_go_either_way_are_refused(cli):
    text = f"150 A\n{STW}\n035 gnd/1-2\n150 B\n{STW}\n035 gnd/2-4\n"
    assert "above or below" in cli("export", write("in", text)).error()


@pytest.mark.parametrize("comment", ["<!-- a -->", "<!-- a --> <!-- b -->", "<?tool x?>"])
def test_comments_in_a_harvest(comment):
    content = in_form("OAI-PMH", [example(1), example(2), example(3)]).decode()
    content = content.replace("<header", f"{comment}<header").replace(
        "<leader", f"{comment}<leader"
    )
    concordance = read(content)
    assert (len(concordance.mappings), concordance.tally.is_complete) == (3, True)


@pytest.mark.parametrize(
    "joined",
    [
        (marcxml("150 $aA") * 2).replace("</record><record>", ""),
        marcxml("150 $aA").replace(
            "</leader>", "</leader>" + '<controlfield tag="001">1</controlfield>' * 2
        ),
    ],
)
def test_every_command_sees_records_that_have_run_together(cli, joined):
    write("in", f"<collection>{marcxml('150 $aMeer', LINK)}{joined}</collection>")
    for command in (["export"], ["check", "--no-resolve"]):
        result = cli(*command, "in")
        assert (result.status, "run together" in result.err) == (3, True)


def test_two_numbers_in_one_pica_record_are_damage(cli):
    text = "002@ $0Ts1\n007K $agnd$01-2\n007K $agnd$02-4\n041A $aMeer\n"
    assert "two GND numbers" in cli("export", write("in", text)).error()


def test_at_sorts_in_pica_and_is_a_character_in_marc():
    concordance = read(marcxml("035 $a(DE-588)1-2", "150 $a@home @work", LINK))
    assert concordance.mappings[0].heading == "@home @work"
    assert "nonsort-repeated" not in rules(concordance.check(resolve=False))
    assert read(subject(STW, heading="Die @Zeit")).mappings[0].heading == "Die Zeit"


@pytest.mark.parametrize(
    ("number", "used", "rule"),
    [
        ("4038301-5", "4038301-5", None),
        ("118540238", "118540238", None),
        ("113558785x", "113558785X", None),
        ("4038301-6", "4038301-6", "record-id-check-digit"),
        ("118540239", "118540239", "record-id-check-digit"),
        ("4038301", None, "record-id-missing"),
        ("40383015", None, "record-id-missing"),
        ("4038301-", None, "record-id-missing"),
        ("11854023812", None, "record-id-missing"),
    ],
)
def test_gnd_numbers(number, used, rule):
    concordance = read(subject(STW, gnd=number))
    findings = concordance.check(resolve=False).findings
    assert concordance.mappings[0].gnd == used
    assert [(f.rule, number in f.message) for f in findings] == ([(rule, True)] if rule else [])


def test_a_sound_number_in_024_stands_in_for_a_cut_one_in_035():
    record = marcxml("024 $a4038301-5$2gnd", "035 $a(DE-588)40383", "150 $aMeer", LINK)
    assert read(record).mappings[0].gnd == "4038301-5"


@pytest.mark.parametrize(
    ("subfields", "relation"),
    [
        ("$4EQ$4https://d-nb.info/standards/elementset/gnd#exactEquivalence", "ftae"),
        ("$4~EQ$4https://d-nb.info/standards/elementset/gnd#equivalence", "ftai"),
        ("$iexakte Aequivalenz", "ftae"),
        ("$iInexakte Äquivalenz:", "ftai"),
        ("$iODER-Aequivalenz", "ftao"),
        ("$iAequivalenz$4=EQ", "ftae"),
        ("$iOberbegriff", None),
        ("$4=EQ$4~EQ", None),
    ],
)
def test_the_relation_in_marc(subfields, relation):
    record = marcxml("035 $a(DE-588)1-2", "150 $aMeer", f"750 $0{OCEAN}$aOcean{subfields}")
    assert [m.relation for m in read(record).mappings] == ([relation] if relation else [])


def test_names_in_880():
    concordance = read(
        marcxml(
            "151 $aPeking",
            "880 $6451-01/Hans$a燕京",
            "880 $6751-01/Hans$a北京$9v:Original",
            "880 $6751-02/(N$aПекин$9L:rus",
            "880 $6751-03/Grek$aΠεκίνο$2IxTheo",
        )
    )
    turtle = concordance.export()
    assert ('"北京"@und-Hans' in turtle, '"Пекин"@ru-Cyrl' in turtle) == (True, True)
    assert str(concordance.tally).endswith(
        "2 names, 0 mappings, 4 triples; left out: 1 local field"
    )


@pytest.mark.parametrize(
    ("reply", "said"),
    [
        (
            "<searchRetrieveResponse><record><recordSchema/><recordData>"
            "<dc/></recordData></record></searchRetrieveResponse>",
            "nor PICA; ask for MARC with recordSchema=MARC21-xml",
        ),
        (
            "<OAI-PMH><record><header/><metadata><dc/></metadata></record></OAI-PMH>",
            "<dc>, which is neither MARC nor PICA; ask for MARC with metadataPrefix=MARC21-xml",
        ),
    ],
)
def test_a_reply_in_another_schema(cli, reply, said):
    assert said in cli("export", write("in", reply)).error()


def test_linked_folders_are_read_once(cli):
    write("in/a.txt", in_form("PICA3", [example(1)]))
    write("elsewhere/b.txt", in_form("PICA3", [example(2)]))
    for name, target in (("in/more", "../elsewhere"), ("in/again", "more"), ("in/loop", ".")):
        Path(name).symlink_to(target)
    assert cli("export", "in").err.startswith("2 records")


def test_no_input_is_overwritten(cli):
    records, dump = write("in/a.txt", subject(STW)), write("stw.txt", "")
    os.link(records, "twin.txt")
    for arguments in (
        ["export", "in", "--to", "csv", "-o", records],
        ["export", records, "--to", "csv", "-o", "twin.txt"],
        ["check", "in", "-o", records],
        ["diff", "twin.txt", "in", "-o", records],
        ["check", "in", "--dump", f"stw={dump}", "-o", dump],
    ):
        assert "also an input" in cli(*arguments).error()
    with pytest.raises(crosswalk.OutputError, match="also an input"):
        crosswalk.read("in").export(records, to="csv")
    assert records.read_text() == subject(STW)
    assert [cli("export", "in", "-o", "in/out.ttl").status for _ in range(2)] == [0, 0]


def test_the_first_bad_input_is_named_whatever_the_jobs(cli):
    inputs = write("titles", "002@ $0Aau\n021A $aFaust\n"), write("letter", "Dear colleague")
    errors = {cli("export", *inputs, "--jobs", jobs).error() for jobs in (1, 2)}
    assert ["titles: no GND records" in error for error in errors] == [True]


def test_the_closing_line_counts_the_links_of_compound_records():
    compound = f"005 Tc\n190 $51-2\n190 $52-4\n{STW}\n{STW}\n750 x$uFEHLER\n"
    concordance = read(compound + subject(STW))
    concordance.export()
    assert str(concordance.tally) == (
        "2 records, 4 links, 1 mapping, 3 triples; left out: 1 compound record with several 039A, "
        "1 link with an invalid URI, 2 links of compound records"
    )


KIEL, LIMA = (link("stw", id, "Ort", tag="751") for id in ("16903-6", "17503-3"))


@pytest.mark.parametrize("header", ["", "SET: S1 [1] TTL: 1 PPN: 040304817\n"])
def test_a_heading_below_a_link_starts_another_record(header):
    text = f"{header}005 Tg1\n035 gnd/4030481-4\n151 Kiel\n{KIEL}\n151 Lima\n{LIMA}\n"
    found = [(each.gnd, each.heading, each.target[-7:]) for each in read(text).mappings]
    assert found == [("4030481-4", "Kiel", "16903-6"), (None, "Lima", "17503-3")]


@pytest.mark.parametrize(
    "text",
    [
        f"005 Tg1\n035 gnd/4030481-4\n151 Kiel\n\n151 Lima\n{LIMA}\n",
        f"005 Tg1\n035 gnd/4030481-4\n151 Kiel\n190 $54035742-9\n{LIMA}\n",
        "002@ $0Tg1\n065A $aKiel\n065A $aLima\n065P $aLima$017503-3$2stw\n",
        marcxml("151 $aKiel", "151 $aLima", "751 $aLima$0(ZBW)17503-3"),
    ],
)
def test_a_link_that_may_belong_to_either_heading_gives_no_mapping(text):
    concordance = read(text)
    assert (concordance.mappings, concordance.tally.left_out["two_headings"]) == ([], 1)


@pytest.mark.parametrize("identifier", ["$SZBW$009141024X", ""])
def test_a_uri_made_from_a_record_number_counts_as_none(identifier):
    uri = "https://zbw.eu/stw/descriptor/09141024X"
    concordance = read(subjects([f"750 Kiel$u{uri}{identifier}$2stw$4ftae"] * 3))
    assert (concordance.mappings, concordance.tally.left_out["no_target"]) == ([], 3)
    assert rules(concordance.check(resolve=False)).count("target-underivable") == 1
    assert read(f"<https://d-nb.info/gnd/4030481-4> <{SKOS}exactMatch> <{uri}> .").mappings == []
