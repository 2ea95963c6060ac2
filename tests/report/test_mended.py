"""A finding is mended only if the fault has ended, and a decision outlives the settings."""

import json
import random
from pathlib import Path

import pytest

from crosswalk.checks.finding_identity import FaultKey, fingerprint_of
from tests.support import gnd_number, read, rules, subject, write
from tests.support.dumps import dumps, id_of, linked, target

DEPRECATED = f'"Markt"@de ; owl:deprecated true ; dct:isReplacedBy <{target("stw", 2)}>'
SOUND, EXACT = linked("stw", 1, "Markt"), linked("stw", 1, "Markt", "ftae")
STALE = linked("stw", 1, "Basar")
MARKET = subject(EXACT, heading="Markt", gnd=gnd_number(1))
FAIR = subject(EXACT, heading="Messe", gnd=gnd_number(2))
GOLD_MARKET = subject(EXACT, heading="Goldmarkt", gnd=gnd_number(3))


def check(*records, first="Markt", config=None, **options):
    """Against the last run. `first` is the first concept: None if missing, and "" if unverified."""
    files = dumps(stw=[first or "skos:scopeNote 'None'", "Anderes"]) if first != "" else {}
    baseline = "last.json" if Path("last.json").exists() else None
    concordance = read("".join(records), config=config)
    report = concordance.check(dumps=files, offline=True, baseline=baseline, **options)
    report.write("last.json")
    return report


def counts(report):
    return {key: count for key, count in report.summary["baseline"].items() if count}


def dismissed(*fingerprints):
    lines = "".join(f"no-fault\t{each}\n" for each in fingerprints)
    return write("decisions.tsv", f"decision\tfingerprint\n{lines}")


@pytest.mark.parametrize(
    ("field", "first"),
    [
        (STALE, None),
        (STALE, DEPRECATED),
        (STALE.replace("Basar", ""), "Markt"),
        ("750 Basar$2stw$4ftaa", "Markt"),
        (STALE.replace("zbw.eu", "zwb.eu"), "Markt"),
    ],
)
def test_a_fault_that_another_one_hides_is_known_when_it_is_back(field, first):
    check(subject(STALE))
    assert counts(check(subject(field), first=first)) == {"new": 1, "not_rechecked": 1}
    assert counts(check(subject(STALE))) == {"known": 1, "mended": 1}


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ((STALE, "Markt"), (STALE, '"Markt"@de ; skos:altLabel "Basar"@de')),
        ((STALE, "Markt"), (STALE.replace("Basar", "Börse"), "Markt")),
        ((SOUND, DEPRECATED), (SOUND, None)),
        ((SOUND.replace("$4ftaa", ""), "Markt"), (SOUND.replace("ftaa", "ftxx"), "Markt")),
        ((SOUND.replace("$SZBW", ""), "Markt"), (SOUND.replace("$SZBW", "$SDLC"), "Markt")),
    ],
)
def test_what_is_now_wrong_in_another_way_is_not_mended(before, after):
    check(subject(before[0]), first=before[1])
    assert counts(check(subject(after[0]), first=after[1])) == {"new": 1}


def test_a_correction_counts_beside_another_fault():
    check(subject(STALE))
    assert counts(check(subject(SOUND.replace("$SZBW", "$SDLC")))) == {"new": 1, "mended": 1}


def test_a_correction_counts_beside_a_known_fault_of_its_kind():
    names = "751 $T01$Ucyrl%%Москва", "751 $T01$Ugrek%%Μόσχα"
    check(subject(*names, kind="Tg1"))
    assert counts(check(subject(names[0], kind="Tg1"))) == {"known": 1, "mended": 1}


def test_an_ignored_finding_mends_nothing():
    check(subject(STALE))
    with_variant = '"Markt"@de ; skos:altLabel "Basar"@de'
    report = check(subject(STALE), first=with_variant, ignore=["label-variant"])
    assert counts(report) == {"not_rechecked": 1}


def test_a_removed_link_is_mended_even_without_its_vocabulary():
    check(subject(STALE))
    assert counts(check(subject(linked("stw", 2, "Anderes")), first="")) == {"mended": 1}


def test_a_doubt_is_not_mended_by_a_run_without_the_record_that_it_rests_on():
    assert rules(check(MARKET, FAIR)) == ["relation-doubtful"]
    assert counts(check(FAIR)) == {"not_rechecked": 1}
    assert counts(check(FAIR)) == {"not_rechecked": 1}
    assert counts(check(FAIR, MARKET)) == {"known": 1}


@pytest.mark.parametrize(
    "records", [[FAIR.replace("ftae", "ftai")], [FAIR, MARKET.replace(EXACT, "")]]
)
def test_a_doubt_is_mended_by_a_weaker_code_or_in_the_other_record(records):
    check(MARKET, FAIR)
    assert counts(check(*records)) == {"mended": 1}


def test_a_doubt_is_not_mended_while_its_service_fails():
    check(MARKET, FAIR)
    report = read(MARKET + FAIR).check(baseline="last.json")
    assert (counts(report).get("mended"), counts(report)["not_rechecked"]) == (None, 1)


def test_a_doubt_is_not_mended_by_an_answer_about_its_target():
    assert rules(check(GOLD_MARKET, first="")) == ["relation-doubtful"]
    with_variant = '"Markt"@de ; skos:altLabel "Goldmarkt"@de'
    assert counts(check(GOLD_MARKET, first=with_variant)) == {"not_rechecked": 1}
    assert counts(check(GOLD_MARKET, first="")) == {"known": 1}


def test_a_doubt_is_not_mended_because_another_record_has_taken_the_alternative():
    doubted = subject(SOUND, "450 Anderes", heading="Ding")
    assert rules(check(doubted)) == ["link-doubtful"]
    other = subject(linked("stw", 2, "Anderes"), heading="Anderes", gnd=gnd_number(1))
    assert counts(check(doubted, other)) == {"not_rechecked": 1}
    assert counts(check(doubted.replace(SOUND, linked("stw", 2, "Anderes")))) == {"mended": 1}


def test_what_is_true_of_a_source_is_mended_only_in_all_its_records():
    records = [subject("750 X$uhttp://e.org/1$2abc$4ftaa", gnd=gnd_number(n)) for n in (1, 2)]
    check(*records)
    corrected = [subject(gnd=gnd_number(n)) for n in (1, 2)]
    assert counts(check(corrected[0])) == {"not_rechecked": 1}
    assert counts(check(*corrected)) == {"mended": 1}


def test_a_dismissed_finding_hides_no_other():
    [doubt] = check(GOLD_MARKET).findings
    assert rules(check(GOLD_MARKET, MARKET)) == []
    report = check(GOLD_MARKET, MARKET, decisions=dismissed(doubt.fingerprint))
    assert (rules(report), report.summary["dismissed"]) == (["exact-shared"], 1)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5))
def test_with_no_correction_no_fault_of_a_record_is_mended_or_new_again(seed):
    chance, seen = random.Random(seed), set()
    records = [
        MARKET,
        FAIR,
        GOLD_MARKET,
        subject(STALE),
        subject(SOUND, gnd="1-2", heading="Anderes"),
    ]
    for _ in range(15):
        selection = chance.sample(records, chance.randint(1, len(records)))
        report = check(*selection, first=chance.choice(["Markt", "Markt", None, ""]))
        mended = json.loads(report.write(to="json"))["mended_findings"]
        assert {each["rule"] for each in mended} <= {"target-missing"}
        new = {each.fingerprint for each in report.findings if each.rule != "target-missing"}
        assert not new & seen
        seen |= new


OTHER_URI = '[vocabularies.stw]\nuri = "https://zbw.eu/stw/descriptor/{id}"\n'


@pytest.mark.parametrize("configs", [(None, OTHER_URI), (OTHER_URI, None)])
def test_findings_and_decisions_hold_when_the_uri_is_set_otherwise(configs):
    before, after = (each and write("settings.toml", each) for each in configs)
    [finding] = check(subject(SOUND), first=DEPRECATED, config=before).findings
    decisions = dismissed(finding.fingerprint)
    report = check(subject(SOUND), first=DEPRECATED, config=after, decisions=decisions)
    assert (counts(report), report.summary["dismissed"]) == ({"known": 1}, 1)
    assert counts(check(subject(SOUND), first="", config=before)) == {"not_rechecked": 1}


def test_a_decision_under_the_uri_of_the_settings_holds():
    uri = target("stw", 1).replace("http:", "https:")
    key = FaultKey("label-mismatch", "4038301-5", "750", "stw", uri, "Basar", facts="Markt")
    config, decisions = write("settings.toml", OTHER_URI), dismissed(fingerprint_of((key,)))
    assert check(subject(STALE), config=config, decisions=decisions).summary["dismissed"] == 1


def test_a_decision_under_a_form_that_was_unknown_holds():
    uri = f"http://id.loc.gov/rwo/agents/{id_of('naf', 1)}"
    field = linked("naf", 1, "Ulm", "ftxx").replace(target("naf", 1), uri)
    key = FaultKey("relation-unknown", "4038301-5", "750", "naf", uri, "ftxx")
    report = check(subject(field), decisions=dismissed(fingerprint_of((key,))))
    assert (rules(report), report.summary["dismissed"]) == (["uri-legacy"], 1)


def test_fingerprints_are_those_that_users_have_stored():
    key = FaultKey("rule", "record", "field", "vocabulary", "target", "recorded", "ppn", 2, "facts")
    assert fingerprint_of((key,)) == "f64ea1edd29d25c9"
    report = check(subject(STALE), FAIR, FAIR.replace(gnd_number(2), gnd_number(4)))
    assert [each.fingerprint for each in report.findings] == [
        "fc34aad0617751b6",
        "fd82236e45aba00b-fdd8f447b7bf8e83",
    ]
