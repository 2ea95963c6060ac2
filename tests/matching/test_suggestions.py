"""What is suggested, and how surely."""

import pytest

import crosswalk
from crosswalk.matching import DEFAULT_CONFIDENCE
from crosswalk.matching.scoring import PRECISION_FILE, EvidenceKind
from tests.support import ROOT, gnd_number, link, read, rules, subject, write
from tests.support.dumps import GND, dumps, linked, target


def suggest(*records, least=DEFAULT_CONFIDENCE, options=None, **vocabularies):
    concordance = read("".join(records), **options or {})
    return concordance.suggest(dumps=dumps(**vocabularies), min_confidence=least)


def pairs(suggestions):
    return [(each.heading, each.label) for each in suggestions]


def test_a_record_with_no_link_gets_a_field_that_a_check_accepts():
    vocabularies = {"stw": ['"Kakao"@de, "Cocoa"@en'], "lcsh": ["Cocoa"], "ram": ["Cacao"]}
    suggestions = suggest(subject(heading="Kakao"), least=0, **vocabularies)
    fields = {each.vocabulary: each.field for each in suggestions}
    assert fields == {
        "stw": linked("stw", 1, "Kakao"),
        "lcsh": linked("lcsh", 1, "Cocoa"),
        "ram": linked("ram", 1, "Cacao"),
    }
    pasted = subject(*fields.values(), heading="Kakao")
    assert rules(read(pasted).check(dumps=dumps(**vocabularies), offline=True)) == []
    assert suggest(pasted, least=0, **vocabularies) == []


def test_a_place_gets_751_and_a_subdivision_its_subfield():
    record = subject("451 Ocean--Maps", heading="Weltmeer", kind="Tg1")
    [suggestion] = suggest(record, least=0, lcsh=["Ocean--Maps"])
    assert suggestion.field == linked("lcsh", 1, "Ocean$xMaps", tag="751")


@pytest.mark.parametrize(
    ("fields", "agrovoc", "justification"),
    [
        (["450 Drilling"], '"drilling"@en', "LexicalMatching"),
        ([], f'"drilling"@en ; skos:exactMatch <{GND}4038301-5>', "MappingInversion"),
        (
            [linked("ram", 1, "Forage")],
            f'"drilling"@en ; skos:exactMatch <{target("ram", 1)}>',
            "MappingChaining",
        ),
        (
            ["450 Drilling"],
            f'"drilling"@en ; skos:exactMatch <{GND}4038301-5>',
            "CompositeMatching",
        ),
    ],
)
def test_the_justification_follows_the_evidence(fields, agrovoc, justification):
    [suggestion] = suggest(subject(*fields, heading="Bohren"), least=0, agrovoc=[agrovoc])
    assert suggestion.justification == justification


@pytest.mark.parametrize(
    ("record", "vocabularies"),
    [
        pytest.param(subject(heading="Bank$gMöbel"), {"stw": ["Bank"]}, id="a qualifier"),
        pytest.param(
            subject(heading="Bank"), {"stw": ["Bank (Möbel)", "Bank (Geld)"]}, id="two homonyms"
        ),
        pytest.param(subject(heading="Oracle"), {"lcsh": ["Oracles"]}, id="a short word"),
        pytest.param(subject("450 Sister"), {"lcsh": ["Sister"]}, id="a foreign variant"),
        pytest.param(subject(heading="Vanda", kind="Tg1"), {"lcsh": ["Vanda"]}, id="a place"),
        pytest.param(subject("008 sip", heading="Vitessa"), {"lcsh": ["Vitessa"]}, id="a brand"),
        pytest.param(
            subject(linked("lcsh", 1, "Ladanum"), heading="Zistrose"),
            {"agrovoc": ["cistroses"]},
            id="its link says otherwise",
        ),
        pytest.param(
            subject("450 Bass", heading="Bass$gStimmlage"),
            {"stw": ["Bass"]},
            id="a variant repeats the word",
        ),
        pytest.param(
            subject(linked("lcsh", 1, "Footballs", "ftae"), heading="Fußball$gSportgerät"),
            {"stw": ['"Fußball"@de, "Football"@en']},
            id="a sibling resembles the word",
        ),
        pytest.param(
            subject(linked("lcsh", 1, "Sampling (Sound)"), heading="Sampling$gMusik"),
            {"agrovoc": ["sampling"]},
            id="two dropped qualifiers",
        ),
        pytest.param(
            subject(heading="Gift"), {"stw": ['"Schenkung"@de, "Gift"@en']}, id="a false friend"
        ),
        pytest.param(
            subject(heading="Bank"),
            {"stw": [f'"Bank"@de ; skos:exactMatch <{GND}4000001-1>']},
            id="it maps to another record",
        ),
        pytest.param(
            subject(heading="Bank") + subject(heading="Bank", gnd=gnd_number(1)),
            {"stw": ["Bank"]},
            id="two records",
        ),
        pytest.param(
            subject(heading="Bank")
            + subject(linked("stw", 1, "Bank"), heading="Kreditinstitut", gnd=gnd_number(1)),
            {"stw": ["Bank"]},
            id="another record links it",
        ),
    ],
)
def test_what_is_contested_is_suggested_only_on_request(record, vocabularies):
    assert suggest(record, **vocabularies) == []
    first = suggest(record, least=0, **vocabularies)[0]
    assert first.confidence < 0.3
    assert "fits as well" in first.evidence[-1]


def test_what_makes_those_contested_is_only_that():
    assert pairs(suggest(subject(heading="Vitessa"), lcsh=["Vitessa"])) == [("Vitessa", "Vitessa")]
    [suggestion] = suggest(subject(heading="Zistrose"), agrovoc=["cistroses"])
    assert "“Zistrose” resembles the label “cistroses”" in suggestion.evidence[0]
    record = subject(linked("lcsh", 1, "Benches"), heading="Bank$gMöbel")
    assert pairs(suggest(record, agrovoc=["benches"])) == [("Bank (Möbel)", "benches")]


def test_a_record_that_nobody_has_linked_gets_less_confidence():
    fields = ([], [linked("ram", 1, "Trehalose")])
    records = (subject(*each, heading="Trehalose") for each in fields)
    unlinked, with_link = (suggest(each, lcsh=["Trehalose"])[0].confidence for each in records)
    assert DEFAULT_CONFIDENCE < unlinked < with_link


def test_a_qualifier_or_broader_term_picks_the_homonym():
    stw = [f'"Bank (Sitz)"@de ; skos:broader <{target("stw", 3)}>', "Bank (Geld)", "Möbel"]
    for record in (subject(heading="Bank$gMöbel"), subject("550 !...!Möbel$4obal", heading="Bank")):
        [suggestion] = suggest(record, stw=stw)
        assert suggestion.label == "Bank (Sitz)"
        assert "“Möbel”, which is above “Bank (Sitz)”" in suggestion.evidence[1]


def test_of_two_records_the_one_with_better_evidence_gets_the_concept():
    records = subject(heading="Ozean"), subject(heading="Meer", gnd=gnd_number(1))
    stw = ['"Meer"@de ; skos:altLabel "Ozean"@de']
    assert pairs(suggest(*records, stw=stw)) == [("Meer", "Meer")]
    assert pairs(suggest(records[0], stw=stw)) == [("Ozean", "Meer")]


def test_a_subject_is_no_place_and_no_name():
    sudan = '"Sudan"@de ; skos:broader stw:17642-3'  # Africa
    vocabularies = {"stw": [sudan], "naf": ["Sudan"]}
    assert suggest(subject(heading="Sudan"), **vocabularies) == []
    assert len(suggest(subject(heading="Sudan", kind="Tg1"), **vocabularies)) == 2


def test_a_doubtful_link_leads_to_no_suggestion():
    record = subject(linked("agrovoc", 1, "$Leng%%Tursiops"), heading="Tümmler")
    vocabularies = {"agrovoc": ["Tursiops", "Tuscany"], "lcsh": ["Tursiops"]}
    assert pairs(suggest(record, **vocabularies)) == [("Tümmler", "Tursiops")]
    assert suggest(record + "450 Tuscany\n", least=0, **vocabularies) == []


def test_links_into_other_vocabularies_than_the_wanted_are_evidence():
    record = subject(linked("lcsh", 1, "Boring"), heading="Bohren")
    vocabularies = {"agrovoc": ["boring"], "stw": ["Bohren"]}
    assert len(suggest(record, **vocabularies)) == 2
    only = suggest(record, options={"vocabularies": "agrovoc"}, **vocabularies)
    assert pairs(only) == [("Bohren", "boring")]


def test_a_link_in_a_concordance_record_or_with_no_usable_id_counts_as_one():
    concordance_record = f"005 Tc\n190 $54038301-5\n{linked('stw', 2, 'See')}\n"
    assert suggest(subject(), concordance_record, least=0, stw=["Meer", "See"]) == []
    assert suggest(subject("750 Meer$2stw"), least=0, stw=["Meer"]) == []


def test_a_reference_record_gets_none():
    assert suggest(subject(kind="Ts1e"), stw=["Meer"]) == []


def test_workers_change_nothing(monkeypatch):
    monkeypatch.setattr("crosswalk.matching.best_candidates.BATCH_RECORDS", 3)
    headings = [f"Wort {n}" for n in range(40)]
    records = [subject(heading=each, gnd=gnd_number(n)) for n, each in enumerate(headings)]
    alone = suggest(*records, stw=headings)
    for method in ("fork", "spawn"):
        monkeypatch.setattr("crosswalk.files.workers.START_METHOD", method)
        assert suggest(*records, options={"jobs": 2}, stw=headings) == alone
    assert len(alone) == 40


def test_no_suggestion_enters_an_export():
    concordance = read(subject(link("lcsh", "sh85093871", "Ocean")))
    before = concordance.export()
    assert concordance.suggest(dumps=dumps(stw=["Meer"]))
    assert concordance.export() == before


def test_the_command_says_what_to_add_and_opens_no_socket(cli, publishers):
    records, stw = write("records.pica3", subject()), f"--dump=stw={dumps(stw=['Meer'])['stw']}"
    assert "crosswalk snapshot add stw" in cli("suggest", records).error()
    assert "snapshot add ram FILE" in cli("suggest", records, stw, "--vocabulary=ram").error()
    assert "unknown vocabulary" in cli("suggest", records, stw, "--vocabulary=stv").error()
    assert "offline" in cli("suggest", "gnd:4038301-5", stw).error()
    assert "offline" in cli("suggest", records, "--dump=stw=https://zbw.eu/stw.ttl").error()
    assert cli("suggest", records, stw).status == 0
    assert publishers.requests == []


def test_a_damaged_record_gives_status_3(cli):
    records = write("records.dat", "002@ \x1f0Ts1\x1e041A \x1faMeer\x1e\nbroken\x1e\n")
    result = cli("suggest", records, f"--dump=stw={dumps(stw=['Meer'])['stw']}", "--to=json")
    assert (result.status, result.json()["summary"]["suggestions"]) == (3, 1)


def test_a_confidence_is_a_share():
    with pytest.raises(crosswalk.SettingsError, match="between 0 and 1, not 80"):
        suggest(subject(), least=80, stw=["Meer"])


def test_the_manual_explains_every_kind_that_has_a_figure():
    manual, table = (
        (ROOT / "docs/matching.md").read_text("utf-8"),
        PRECISION_FILE.read_text("utf-8"),
    )
    for kind in EvidenceKind:
        assert f"| `{kind.name.lower()}` |" in manual
        assert kind >= EvidenceKind.WEAK or f'"{kind.name.lower()} unlinked"' in table
