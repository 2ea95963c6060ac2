"""Which version of a record counts: older, deleted, split, or described only in part."""

import json

import pytest

import crosswalk
from tests.records.test_updates import oai, rdf, record, targets
from tests.support import SKOS, gnd_number, read, stw_id, uri, write
from tests.support.linked import GND

NUMBER = gnd_number(1)
NEW, OLD = "20260301120000.0", "20190301120000.0"
CONCEPT = f"@prefix g: <https://d-nb.info/standards/elementset/gnd#> . <{GND}{NUMBER}>"
MATCH = f"<{SKOS}closeMatch> <{uri('stw', stw_id(2))}>"
HEADING = 'g:preferredNameForTheSubjectHeading "Meer"'


def marc(target, changed=None, catalogue=None, status="n", more=""):
    def field(tag, code, value):
        return f'<datafield tag="{tag}"><subfield code="{code}">{value}</subfield></datafield>'

    control = {"001": "11", "003": catalogue, "005": changed}
    return (
        f"<record><leader>00000{status}z</leader>"
        + "".join(f'<controlfield tag="{k}">{v}</controlfield>' for k, v in control.items() if v)
        + field("035", "a", f"(DE-588){NUMBER}")
        + field("150", "a", "Meer")
        + more
        + (field("750", "0", uri("stw", stw_id(target))) if target else "")
        + "</record>"
    )


def pica(target, changed, ppn="11"):
    link = f"041P $aWort$u{uri('stw', stw_id(target))}\n" if target else ""
    ids = f"003@ $0{ppn}\n007K $agnd$0{NUMBER}\n"
    return f"001B $09999:{changed}\n002@ $0Ts1\n{ids}041A $aMeer\n{link}"


def normalized(plain):
    return plain.replace("$", "\x1f").replace("\n", "\x1e") + "\n"


def winibw(target, changed):
    return f"Eingabe: 1250:01-07-88 Änderung: 9999:{changed} Status: 1250:01-07-88\n" + record(
        1, target
    )


def turtle(target, changed):
    return (
        f"{CONCEPT} a g:SubjectHeading ; {HEADING} ;"
        f" <{SKOS}closeMatch> <{uri('stw', stw_id(target))}>"
        f' . <{GND}{NUMBER}/about> <http://purl.org/dc/terms/modified> "{changed}T12:00:00.000" .'
    )


def lobid(target, changed):
    own = {"id": GND + NUMBER, "gndIdentifier": NUMBER, "describedBy": {"dateModified": changed}}
    return json.dumps(own | {"closeMatch": [{"id": uri("stw", stw_id(target))}]})


VERSIONS = {
    "older": (marc(1, NEW), [marc(2, OLD)], [1]),
    "newer": (marc(1, OLD), [marc(2, NEW)], [2]),
    "a second older": (marc(1, NEW), [marc(2, "20260301115959.0")], [1]),
    "same time": (marc(1, NEW), [marc(2, NEW)], [2]),
    "no time": (marc(1, NEW), [marc(2)], [2]),
    "no time in the input": (marc(1), [marc(2, OLD)], [2]),
    "a time of zeros": (marc(1, NEW), [marc(2, "00000000000000.0")], [2]),
    "another catalogue": (marc(1, NEW, "DE-101"), [marc(2, OLD, "DE-627")], [2]),
    "one catalogue": (marc(1, NEW, "DE-627"), [marc(2, OLD, "DE-627")], [1]),
    "older deletion": (marc(1, NEW), [marc(None, OLD, status="d")], [1]),
    "newer deletion": (marc(None, NEW, status="d"), [marc(2, OLD)], []),
    "the newer has no link": (normalized(pica(None, "01-03-26")), [pica(2, "01-03-19")], []),
    "two updates": (marc(1, OLD), [marc(2, NEW), marc(3, "20200101000000.0")], [2]),
    "two older updates": (marc(1, NEW), [marc(2, OLD), marc(3, "20200101000000.0")], [1]),
    "within an update": (marc(1), [marc(2, NEW) + marc(3, OLD)], [2]),
    "PICA+": (pica(1, "01-03-26"), [pica(2, "28-12-19")], [1]),
    "PICA+ of the last century": (pica(1, "01-03-99"), [pica(2, "01-03-01")], [2]),
    "PICA+ by the clock": (pica(1, "01-03-26$t12:00:00.000"), [pica(2, "01-03-26$t09:00:00")], [1]),
    "PICA+ with another PPN": (pica(1, "01-03-26"), [pica(2, "01-03-19", ppn="22")], [2]),
    "PICA+ over MARC": (marc(1, NEW), [pica(2, "28-02-26$t23:00:00.000")], [1]),
    "the same day with no clock": (marc(1, NEW), [pica(2, "01-03-26")], [2]),
    "older RDF": (marc(1, NEW), [turtle(2, "2019-03-01")], [1]),
    "newer RDF": (turtle(1, "2019-03-01"), [turtle(2, "2026-03-01")], [2]),
    "older lobid": (turtle(1, "2026-03-01"), [lobid(2, "2026-03-01T11:00:00.000")], [1]),
    "newer lobid": (marc(1, OLD), [lobid(2, "2026-03-01T11:00:00.000")], [2]),
    "WinIBW": (winibw(1, "01-03-26 12:00:00"), [winibw(2, "01-03-26 11:00:00")], [1]),
}


@pytest.mark.parametrize(("base", "updates", "expected"), VERSIONS.values(), ids=VERSIONS)
def test_an_older_version_does_not_replace_a_newer_one(base, updates, expected):
    assert targets(base, updates=updates) == expected


@pytest.mark.slow
def test_outdated_records_are_counted_by_workers_too(cli):
    others = "".join(record(number, 3) for number in range(2, 4100))
    inputs = write("a", others), write("b", marc(1, NEW))
    update = write("c", others), write("d", marc(2, OLD))
    result = cli("export", *inputs, *(f"--update={x}" for x in update), "--jobs=2", "--to=csv")
    assert (result.status, stw_id(1) in result.out, stw_id(2) in result.out) == (0, True, False)
    assert "d: passed over 1 record, as a newer version came before" in result.err
    assert "1 outdated record in an update" in result.err


PICA_XML = (
    '<record><datafield tag="002@"><subfield code="0">Ts1</subfield></datafield>'
    f'<datafield tag="007K"><subfield code="0">{NUMBER}</subfield></datafield></record>'
)


@pytest.mark.parametrize("metadata", [marc(2, OLD), PICA_XML, rdf(1, 2)], ids=range(3))
def test_a_header_deletes_the_record_that_comes_with_it(metadata):
    reply = oai(("11", metadata)).replace("<header>", '<header status="deleted">')
    concordance = read(reply)
    assert (concordance.mappings, +concordance.tally.left_out) == ([], {"deleted": 1})
    assert targets(record(1, 1) + record(2, 2), updates=[reply]) == [2]


def test_a_deleted_header_says_nothing_of_the_next_record():
    assert targets(oai(("22", None), ("11", marc(1)))) == [1]


@pytest.mark.parametrize("verb", ["ListIdentifiers", "ListSets", "Identify"])
@pytest.mark.parametrize("status", ["", ' status="deleted"'])
def test_a_reply_without_records_is_no_update(cli, verb, status):
    header = f"<header{status}><identifier>oai:dnb.de/authorities/11</identifier></header>"
    update = write("b", f"<OAI-PMH><{verb}>{header}</{verb}></OAI-PMH>")
    assert "verb=ListRecords" in cli("export", write("a", marc(1)), "--update", update).error()


def test_a_header_that_lacks_its_record_is_damage():
    reply = oai(("11", marc(1)), ("22", None)).replace(' status="deleted"', "")
    concordance = read(reply)
    assert len(concordance.mappings) == 1
    [damage] = concordance.tally.damage
    assert "the header of PPN 22 has no record" in damage


@pytest.mark.parametrize(
    ("phrase", "left_out"),
    [
        ("Aufspaltung-mit-Teilumlenkung", {}),
        ("Aufspaltung mit Teil-Umlenkung", {}),
        ("Aufspaltung-mit-Umlenkung", {"redirected": 1}),
        ("Aufspaltung-ohne-Umlenkung", {"deleted": 1}),
        ("Umlenkung", {"redirected": 1}),
    ],
)
def test_only_a_partial_split_lives_on(phrase, left_out):
    subfields = f'<subfield code="i">{phrase}</subfield><subfield code="0">(DE-588)1-2</subfield>'
    concordance = read(marc(1, status="c", more=f'<datafield tag="682">{subfields}</datafield>'))
    assert (len(concordance.mappings), +concordance.tally.left_out) == (not left_out, left_out)


@pytest.mark.parametrize(
    ("update", "expected"),
    [
        (f'{CONCEPT} a <{SKOS}Concept> ; <{SKOS}prefLabel> "Meer"@de ; {MATCH} .', [1, 2]),
        (f'{CONCEPT} a <{SKOS}Concept> ; <{SKOS}prefLabel> "Meer"@de .', [1]),
        (f"{CONCEPT} {HEADING} .", [1]),
        (f"{CONCEPT} a g:SubjectHeading ; {MATCH} .", [1, 2]),
        (f"005 Ts1\n035 gnd/{NUMBER}\n450 See\n", [1]),
        (f'{CONCEPT} g:gndIdentifier "{NUMBER}" ; {HEADING} ; {MATCH} .', [2]),
        (f"{CONCEPT} a g:SubjectHeadingSensoStricto ; {HEADING} .", []),
    ],
    ids=range(7),
)
def test_only_a_whole_record_takes_links_away(caplog, update, expected):
    assert sorted(targets(record(1, 1), updates=[update])) == expected
    assert ("describes 1 record only in part" in caplog.text) == (1 in expected)


def test_a_check_sees_the_version_that_an_export_sees():
    concordance = crosswalk.read(write("a", marc(1, NEW)), updates=[write("b", marc(2, OLD))])
    found = {each.target for each in concordance.check(resolve=False).findings if each.target}
    assert found == {uri("stw", stw_id(1))}
