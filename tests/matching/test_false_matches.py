"""Names that are alike, of things that are not. Each case has a twin that is still suggested."""

import pytest

from tests.matching.test_doubts import check, doubted
from tests.matching.test_suggestions import pairs, suggest
from tests.matching.test_wider_targets import NARROWER
from tests.support import subject
from tests.support.dumps import linked, target

AFRICA = "skos:broader stw:17642-3"


def into(code, record, **vocabularies):
    return [each.label for each in suggest(record, **vocabularies) if each.vocabulary == code]


def test_one_likeness_seen_twice_is_no_surer_than_once():
    one, other = (
        linked("lcsh", 1, "Hammers", "ftae"),
        linked("agrovoc", 1, "$Leng%%hammers", "ftae"),
    )
    unlike = linked("lcsh", 2, "Mallets", "ftae")
    stw = [f'"Schlagwerkzeug"@de, "Hammer"@en ; skos:broader <{target("stw", 2)}>', "Werkzeug"]

    def confidence(heading, *fields):
        [suggestion] = suggest(subject(*fields, heading=heading), stw=stw)
        return suggestion.confidence

    assert confidence("Fäustel", one, other) == confidence("Fäustel", one)
    assert confidence("Schlagwerkzeug", one) > confidence("Schlagwerkzeug", unlike)


def test_a_weak_likeness_seen_twice_is_not_confirmed():
    links = linked("lcsh", 1, "Mallet", "ftae"), linked("agrovoc", 1, "$Leng%%mallet", "ftae")
    record = subject(*links, heading="Fäustel")
    stw = ['"Schlagwerkzeug"@de ; skos:altLabel "Mallet"@en']
    assert pairs(suggest(record, least=0, stw=stw)) == [("Fäustel", "Schlagwerkzeug")]
    assert suggest(record, stw=stw) == []


@pytest.mark.parametrize("place", ['"Guinea"@de, "Guinea"@en', f'"Guinea"@en ; {AFRICA}'])
def test_a_plural_does_not_lead_to_a_place(place):
    record = subject(linked("lcsh", 1, "Guineas", "ftae"), heading="Perlhuhn")
    assert suggest(record, least=0, stw=[place], agrovoc=["Guinea"]) == []


def test_a_plural_does_not_lead_from_a_place():
    assert suggest(subject(heading="Essen", kind="Tg1"), least=0, stw=["Esse"]) == []


def test_a_plural_leads_to_a_thing():
    record = subject(linked("lcsh", 1, "Tractors", "ftae"), heading="Schlepper")
    stw = [f'"Traktor"@de, "Tractor"@en ; skos:broader <{target("stw", 2)}>', "Fahrzeug"]
    assert into("stw", record, stw=stw) == ["Traktor"]


@pytest.mark.parametrize(
    ("heading", "english", "is_suggested"),
    [
        ("Provision", "Commission payments", False),
        ("Promotion", "Doctoral graduation", False),
        ("Engagement", "Civic involvement", False),
        ("Labor", "Laboratory", False),
        ("Migration", "Migrants", True),
        ("Marketing", "Marketing management", True),
        ("Fetus", "Human foetus", True),
    ],
)
def test_a_foreign_label_must_fit_the_translation_of_the_heading(heading, english, is_suggested):
    record, stw = subject(heading=heading), [f'"{heading}"@de, "{english}"@en']
    assert into("lcsh", record, lcsh=[heading]) == [heading]
    assert into("lcsh", record, lcsh=[heading], stw=stw) == [heading] * is_suggested


def test_a_german_plural_must_fit_the_links_of_the_record():
    stw = ['"Schulden"@de, "Debts"@en', '"Werkzeuge"@de, "Tools"@en']
    guilt = subject(linked("lcsh", 1, "Guilt"), heading="Schulde")
    tool = subject(linked("lcsh", 1, "Hand tools"), heading="Werkzeug")
    assert (into("stw", guilt, stw=stw), into("stw", tool, stw=stw)) == ([], ["Werkzeuge"])


@pytest.mark.parametrize(
    ("heading", "code", "label", "is_suggested"),
    [
        ("Hose", "lcsh", "Hose", False),
        ("Hose", "stw", "Hose", True),
        ("DDT", "lcsh", "DDT", True),
        ("Kohl", "stw", "Kohle", False),
        ("Werkzeug", "stw", "Werkzeuge", True),
        ("Deposition", "lcsh", "Depositions", False),
        ("Fermion", "lcsh", "Fermions", True),
    ],
)
def test_short_words_and_abstract_plurals_prove_little(heading, code, label, is_suggested):
    assert into(code, subject(heading=heading), **{code: [label]}) == [label] * is_suggested


def test_a_short_word_does_not_give_way_to_its_qualified_namesake():
    assert suggest(subject(heading="Yak"), lcsh=["Yak", "Yak (Fighter plane)"]) == []


def test_a_short_lookalike_is_no_bridge():
    stw = ['"Kohle"@de, "Coal"@en']
    assert suggest(subject(heading="Kohl"), least=0, stw=stw, lcsh=["Coal"])[1:] == []
    assert into("lcsh", subject(heading="Kohle"), stw=stw, lcsh=["Coal"]) == ["Coal"]


def test_a_general_term_is_not_the_one_sense_that_a_qualifier_names():
    lcsh = ["Maler (Indic people)"]
    assert into("lcsh", subject(heading="Maler"), lcsh=lcsh) == lcsh
    assert into("lcsh", subject("008 saz", heading="Maler"), lcsh=lcsh) == []


def test_a_name_that_is_bare_elsewhere_is_not_the_one_sense_that_a_qualifier_names():
    record, stw = subject(heading="Sektor"), ['"Sektor"@de, "Sektor"@en']
    assert into("lcsh", record, lcsh=["Sektor (Imaginary place)"], stw=stw) == []


PAPER = f'"Papier"@de, "Paper"@en ; {NARROWER} "Tapete"@de, "Wallpaper"@en'


@pytest.mark.parametrize(
    ("fields", "more"),
    [
        (["450 Papier"], ""),
        ([linked("lcsh", 1, "Paper", "ftae")], ""),
        ([linked("ram", 1, "Papier peint")], f" ; skos:exactMatch <{target('ram', 1)}>"),
    ],
)
def test_a_concept_is_not_suggested_for_its_narrower_term(fields, more):
    record = subject(*fields, heading="Tapete")
    assert suggest(record, least=0, stw=[PAPER + more]) == []


def test_a_wider_concept_leads_to_no_further_suggestion():
    vocabularies = {"stw": [PAPER], "lcsh": ["Paper"]}
    records = (subject(linked("stw", 1, "Papier", "ftae"), heading=x) for x in ("Tapete", "Blatt"))
    assert [pairs(suggest(x, **vocabularies)) for x in records] == [[], [("Blatt", "Paper")]]


def test_a_narrower_term_speaks_for_a_link():
    record = subject(linked("stw", 1, "Papier", "ftai"), "450 Wandschmuck", heading="Tapete")
    assert doubted(check(record, stw=[PAPER, "Wandschmuck"])) == []
    assert doubted(check(record, stw=["Papier", "Wandschmuck"])) == [("Papier", "Wandschmuck")]
