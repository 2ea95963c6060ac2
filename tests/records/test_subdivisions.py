"""`$z` is shown as the GND shows it, while IRIs and fingerprints are those of earlier releases."""

import pytest

from tests.support import SKOS, link, read, subject, write
from tests.support.dumps import dumps
from tests.support.forms import FORMS, Sample, example, in_form

STW = link("stw", "15887-4", "Meer", tag="751")
UNNUMBERED = f"005 Tg1\n151 Europa$zNord\n{STW}\n"


@pytest.mark.parametrize("form", FORMS)
def test_every_syntax_shows_it_in_parentheses(form):
    sample = Sample("g", "4038301-5", [("a", "Europa"), ("z", "Nord")], example(1).fields)
    assert {each.heading for each in read(in_form(form, [sample])).mappings} == {"Europa (Nord)"}


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        ("Zittau$zRegion, Nord", "Zittau (Region, Nord)"),
        ("Halle$gSaale$zRegion", "Halle (Saale) (Region)"),
        ("Harz$zSüd$xNaturpark", "Harz (Süd) / Naturpark"),
        ("Biel / Bienne", "Biel / Bienne"),
    ],
)
def test_other_subfields_are_shown_as_before(typed, shown):
    assert read(subject(STW, heading=typed, kind="Tg1")).mappings[0].heading == shown


def test_the_side_of_a_concordance_record():
    side = "039A $7Tg1$04038301-5$aEuropa$zNord"
    [mapping] = read(f"002@ $0Tc\n{side}\n041P $aMeer$015887-4$2stw$4ftaa\n").mappings
    assert mapping.heading == "Europa (Nord)"


def test_variants_and_broader_terms_too_but_not_the_text_of_a_link(cli):
    broader = "551 Europa$zNord$04015701-5$4obpa"
    lcsh = link("lcsh", "sh85093871", "Ocean$zEurope", tag="751")
    records = write("in", subject("451 Meer$zNord", broader, lcsh, kind="Tg1"))
    out = cli("export", records, "--thesaurus", "--to=ntriples").out
    assert f'<{SKOS}altLabel> "Meer (Nord)"@de' in out
    assert f'4015701-5> <{SKOS}prefLabel> "Europa (Nord)"@de' in out
    assert ",Ocean--Europe," in cli("export", records, "--to=csv").out


def test_the_minted_iri_stays_also_when_an_export_is_read_again(cli):
    [mapping] = read(UNNUMBERED).mappings
    [again] = read(cli("export", write("in", UNNUMBERED)).out).mappings
    assert mapping.concept.endswith("Tg-Europa%20%2F%20Nord")
    assert (again.concept, again.heading) == (mapping.concept, "Europa (Nord)")


def test_the_id_of_a_mapping_set_stays(cli):
    out = cli("export", write("in", UNNUMBERED), "--to=sssom").out
    assert "\tEuropa (Nord)\t" in out
    assert "mapping-set/81956813aad348243067\n" in out


def test_the_fingerprints_of_findings_stay():
    record = f"005 Ts1\n150 Europa$zNord$xKarte\n{link('stw', '15887-4', 'Meer')}\n"
    findings = read(record).check(resolve=False).findings
    assert {each.heading for each in findings} == {"Europa (Nord) / Karte"}
    assert {each.rule: each.fingerprint for each in findings} == {
        "record-id-missing": "f7aa7e26f5f4f039",
        "subdivision-legacy": "f2616db6ba706179",
        "subfield-unknown": "f36a348952320efd",
    }


def test_the_fingerprint_of_a_suggestion_stays():
    concordance = read("005 Tg1\n151 Europa$zNord\n451 Nordeuropa\n")
    [suggestion] = concordance.suggest(dumps=dumps(stw=['"Nordeuropa"@de']), min_confidence=0)
    assert (suggestion.heading, suggestion.fingerprint) == ("Europa (Nord)", "f7d1219c5125c5a3")
