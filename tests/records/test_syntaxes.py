"""The same record gives the same result, whatever form it comes in."""

import json

import pymarc
import pytest
from hypothesis import HealthCheck, given, settings

from crosswalk.runs.suggest import read_for_matching
from tests.support import read, rules, triples
from tests.support.forms import FORMS, SAMPLES, example, in_form, marc_record

OCEAN = "http://id.loc.gov/authorities/subjects/sh85093871"


def marcxml(*fields, leader="00000nz  a2200000nc 4500"):
    def field(line):
        subfields = "".join(
            f'<subfield code="{s[0]}">{s[1:]}</subfield>' for s in line.split("$")[1:]
        )
        return f'<datafield tag="{line[:3]}" ind1=" " ind2=" ">{subfields}</datafield>'

    return f"<record><leader>{leader}</leader>{''.join(map(field, fields))}</record>"


@pytest.mark.slow
@settings(derandomize=True, max_examples=40, deadline=None, suppress_health_check=list(HealthCheck))
@given(SAMPLES)
def test_every_form_gives_the_same_bytes(samples):
    for provenance in (False, True):
        exports = {
            name: read(in_form(name, samples)).export(provenance=provenance) for name in FORMS
        }
        assert exports == dict.fromkeys(FORMS, exports["ISO 2709"])
    concordance = read(in_form("ISO 2709", samples))
    concordance.export()
    fields = concordance.tally.links + concordance.tally.names
    assert fields == sum(len(sample.fields) for sample in samples)


@pytest.mark.parametrize(
    "number",
    [
        "035 $a(DE-588)4038301-5",
        "024 $a4038301-5$2gnd",
        "024 $0http://d-nb.info/gnd/4038301-5",
        "024 $ahttps://d-nb.info/gnd/4038301-5$2uri",
    ],
)
def test_marc_gnd_number(number):
    record = marcxml(
        "024 $aQ165$2wikidata", "035 $z(DE-588)1-2", number, "150 $aMeer", f"750 $aOcean$0{OCEAN}"
    )
    assert read(record).mappings[0].gnd == "4038301-5"


@pytest.mark.parametrize(
    "identifier", [f"$1{OCEAN}", f"$0(uri){OCEAN}", "$0(DLC)sh 85093871", "$0sh85093871$2lcsh"]
)
def test_marc_identifiers(identifier):
    record = marcxml(
        "150 $aMeer$9g:Motiv", f"750 $0(DE-101)1$aOcean$vMaps{identifier}", leader="00000"
    )
    [mapping] = read(record).mappings
    assert (mapping.heading, mapping.target, mapping.label) == (
        "Meer (Motiv)",
        OCEAN,
        "Ocean--Maps",
    )


@pytest.mark.parametrize("text", ["\x98Die\x9c Zeit", "&lt;&lt;Die&gt;&gt; Zeit"])
def test_non_sorting_marks_are_no_part_of_a_label(text):
    [mapping] = read(marcxml(f"150 $a{text}", f"750 $aE-M@il$0{OCEAN}")).mappings
    assert (mapping.heading, mapping.label) == ("Die Zeit", "E-M@il")


def test_marc8():
    record = marc_record(example(1))
    record["150"]["a"], record["750"]["a"] = "Gew?asser 1", "Oc!ean"
    encoded = record.as_marc().replace(b"w?", b"w\xe8").replace(b"c!", b"c\xe2")
    marc8 = encoded[:9] + b" " + encoded[10:]
    reference = next(pymarc.MARCReader(marc8))
    [mapping] = read(marc8).mappings
    assert (mapping.heading, mapping.label) == (reference["150"]["a"], "Océan")
    assert mapping.heading == "Gewässer 1"


def test_utf8_that_claims_to_be_marc8():
    encoded = in_form("ISO 2709", [example(1)])
    assert read(encoded[:9] + b" " + encoded[10:]).mappings[0].heading == "Gewässer 1"


def test_iso2709_fields_stored_out_of_order():
    encoded = in_form("ISO 2709", [example(1)])
    swapped = encoded[:60] + encoded[72:84] + encoded[60:72] + encoded[84:]
    assert read(swapped).export() == read(encoded).export()


@pytest.mark.parametrize(
    "text",
    [
        "150 $s Globalisierung\n750 $s Globalization $F (DLC)sh 99010179\n",
        "150 $s Globalisierung\n750 $s Globalization $F (uri)http://lcn.loc.gov/sh99010179 $2 lcsh",
        "000000001 150   L $$sGlobalisierung\n"
        "000000001 750   L $$sGlobalization$$F(DLC)sh 99010179",
        "LDR 00000nz\n150 __ $$a Globalisierung\n750 _7 $$a Globalization $$0 (DLC)sh99010179",
        "150 $$s Globalisierung\n750 $$s Globalization $$F (DLC)sh 99010179",
        "041A ƒaGlobalisierung\n041P ƒ91ƒ8Globalization$SDLC$0sh99010179ƒ4ftaa",
    ],
)
def test_aleph_alma_and_expansions(text):
    [mapping] = read(text).mappings
    assert (mapping.heading, mapping.label) == ("Globalisierung", "Globalization")
    assert mapping.target == "http://id.loc.gov/authorities/subjects/sh99010179"


def test_comments_and_cdata_hide_no_record_and_make_none():
    record = marcxml("150 $a<![CDATA[</record> & Co]]>", f"750 $aOcean$0{OCEAN}")
    concordance = read(f"<collection><!-- {record} -->{record}</collection>")
    assert [mapping.heading for mapping in concordance.mappings] == ["</record> & Co"]
    assert (concordance.tally.records, concordance.tally.is_complete) == (1, True)


@pytest.mark.parametrize(
    ("record", "reason"),
    [
        (f"002@ $0Ts1\n008@ $azu\n041A $aMeer\n041P $aOcean$u{OCEAN}", "redirected"),
        (f"002@ $0Ts1\n039I $91\n041A $aMeer\n041P $aOcean$u{OCEAN}", "redirected"),
        (f"005 Ts1\n010 zd\n150 Meer\n750 Ocean$u{OCEAN}", "deleted"),
        (marcxml("150 $aMeer", "682 $iUmlenkung$0(DE-588)1-2", f"750 $0{OCEAN}"), "redirected"),
        (marcxml("150 $aMeer", f"750 $0{OCEAN}", leader="00000dz"), "deleted"),
        ('<OAI-PMH><record><header status="deleted"/></record></OAI-PMH>', "deleted"),
    ],
)
def test_redirected_and_deleted_records_are_only_counted(record, reason):
    concordance = read(record)
    assert concordance.mappings == []
    assert f"left out: 1 {reason} record" in str(concordance.tally)


def test_concordance_records():
    def record(ppn, *sides):
        links = [f"041P {L}$aSee$u{OCEAN}$2lcsh$4ftae" for L in ("", "$Leng")]
        return "\n".join(
            ["002@ $0Tc", f"003@ $0{ppn}", *(f"039A {s}" for s in sides), *links, "\n"]
        )

    own = "002@ $0Ts1\n007K $agnd$04038301-5\n041A $aMeer\n041P $aX$uhttp://example.org/x\n"
    concordance = read(
        record(1, "$54038301-5") + record(2, "$01-2$aA") + record(3, "$52-2", "$53-3") + own
    )
    assert [(m.gnd, m.heading, m.target) for m in concordance.mappings] == [
        ("1-2", "A", OCEAN),
        ("4038301-5", "Meer", OCEAN),
        ("4038301-5", "Meer", "http://example.org/x"),
    ]
    assert "1 compound record with several 039A" in str(concordance.tally)
    assert concordance.export().count("gnd:4038301-5") == 1


def test_sister_fields_need_all_types_and_agree_across_dialects():
    forms = [
        "005 Tp1\n035 gnd/118540238\n100 Goethe, Johann$cvon\n"
        "700 Goethe, Johann$SDLC$0n 79003362$2naf",
        "002@ $0Tp1\n007K $agnd$0118540238\n028A $dJohann$cvon$aGoethe\n"
        "028P $dJohann$aGoethe$SDLC$0n 79003362$2naf",
        marcxml(
            "035 $a(DE-588)118540238",
            "100 $aGoethe, Johann \x98von\x9c$d1749-1832",
            "700 $0(DLC)n 79003362$aGoethe, Johann$d1749-1832$2naf",
        ),
    ]
    [export] = {read(form, all_types=True).export(provenance=True) for form in forms}
    assert '"Goethe, Johann von"@de' in export
    concordance = read(forms[0])
    assert triples(concordance.export()) == []
    assert "1 field 700–730 (read with --all-types)" in str(concordance.tally)
    assert rules(read(forms[2], all_types=True).check(resolve=False)) == []


def test_mnemonic_marc_with_no_leader_and_no_number():
    lines = in_form("mnemonic MARC", [example(1), example(2)]).splitlines(keepends=True)
    content = b"".join(line for line in lines if not line.startswith((b"=LDR", b"=001")))
    assert [mapping.gnd for mapping in read(content).mappings] == ["4000001-0", "4000002-0"]


def test_pica_json_as_catmandu_wraps_it():
    record = json.loads(in_form("PICA JSON lines", [example(1)]))
    concordance = read(json.dumps([{"_id": "1", "record": record}] * 2))
    assert (len(concordance.mappings), concordance.tally.records) == (1, 2)
    assert concordance.tally.is_complete


@pytest.mark.parametrize(
    "text",
    [
        "005 Ts1\n065 12.1b;2.3\n150 Meer\n677 Salzig\n680 Auch für Ozeane\n",
        "002@ $0Ts1\n041A $aMeer\n042A $a12.1b$a2.3\n050H $aSalzig\n050D $aAuch für Ozeane\n",
        marcxml(
            *("065 $a12.1b$2sswd", "065 $aAB 10$2rvk", "065 $a2.3$2sswd", "150 $aMeer"),
            *("679 $aSalzig", "680 $aAuch für Ozeane"),
        ),
        "@prefix g: <https://d-nb.info/standards/elementset/gnd#> .\n"
        "@prefix c: <https://d-nb.info/standards/vocab/gnd/gnd-sc#> .\n"
        "<https://d-nb.info/gnd/4038301-5> g:gndSubjectCategory c:12.1b, c:2.3 ;"
        ' g:definition "Salzig" ; g:usingInstructions "Auch für Ozeane" .',
    ],
)
def test_categories_and_notes(text):
    [record], _ = read_for_matching(read(text)._reader)
    assert (record.categories, record.notes) == (("12.1b", "2.3"), ("Salzig", "Auch für Ozeane"))
