"""The rule relation-doubtful, and what it leaves of exact-shared."""

import pytest

from tests.support import PREFIXES, gnd_number, read, rules, subject
from tests.support.dumps import GND, dumps, linked, target

MARKET = linked("stw", 1, "Markt", "ftae")
STW = ['"Markt"@de ; skos:altLabel "Wochenmarkt"@de']


def records(*headings):
    return "".join(subject(MARKET, heading=x, gnd=gnd_number(n)) for n, x in enumerate(headings))


def check(text, **options):
    return read(text, jobs=2).check(dumps=dumps(stw=STW), offline=True, **options)


def doubted(report):
    return [each.heading for each in report.findings if each.rule == "relation-doubtful"]


def test_a_compound_gets_weaker_codes_as_candidates_and_no_fix():
    [finding] = check(records("Goldmarkt")).findings
    assert (finding.rule, finding.severity, finding.fix) == ("relation-doubtful", "warning", None)
    assert finding.fix_candidates == tuple(MARKET.replace("ftae", x) for x in ("ftai", "ftaa"))
    assert finding.evidence == ("The heading “Goldmarkt” ends in “Markt”.",)


@pytest.mark.parametrize("heading", ["Markt", "Märkte", "Wochenmarkt", "Marktwert", "Basar"])
def test_no_sign(heading):
    assert rules(check(records(heading))) == []


def test_only_an_exact_link_is_doubted():
    assert rules(check(records("Goldmarkt").replace("ftae", "ftai"))) == []


def test_each_link_has_its_own_finding_and_exact_shared_is_explained(monkeypatch):
    monkeypatch.setattr("crosswalk.records.batches.BATCH_RECORDS", 1)
    report = check(records("Basar", "Markt", "Goldmarkt"))
    assert (doubted(report), len(report.findings)) == (["Basar", "Goldmarkt"], 2)
    assert f"Record {gnd_number(1)} has the heading “Markt”" in report.findings[0].evidence[0]
    ignoring = check(records("Basar", "Markt", "Goldmarkt"), ignore=["relation-doubtful"])
    assert rules(ignoring) == ["exact-shared"]


def test_the_broader_term_is_a_sign():
    called = subject("550 !...!Markt$4obal", MARKET, heading="Basar")
    assert doubted(check(called)) == ["Basar"]
    linking = subject(f"550 !...!Handelsplatz$0{gnd_number(0)}$4obal", MARKET, heading="Basar")
    [finding] = check(records("Handelsplatz") + linking).findings
    assert finding.evidence == ("The broader term “Handelsplatz” links this target exactly too.",)


def test_an_exact_shared_that_remains_counts_and_lists_all_records():
    report = check(records("Goldmarkt", *(f"Ort {n}" for n in range(29))))
    assert rules(report) == ["relation-doubtful", "exact-shared"]
    shared = report.findings[1].as_json()
    assert "to 30 records" in shared["message"] and "…" in shared["message"]
    assert shared["records"] == list(map(gnd_number, range(30)))


def test_a_file_of_mappings():
    text = (
        f'<{GND}4038301-5> skos:prefLabel "Goldmarkt"@de ; skos:exactMatch <{target("stw", 1)}> .'
    )
    [finding] = check(PREFIXES + text).findings
    assert (finding.rule, finding.fixes) == ("relation-doubtful", ())


def test_without_the_target_it_says_what_it_does_not_know():
    [finding] = read(records("Wochenmarkt")).check(resolve=False).findings
    assert "may have the heading as a variant" in finding.message


def test_an_outage_neither_raises_nor_mends_it(publishers):
    check(records("Goldmarkt")).write("before.json")
    publishers.on("", lambda exchange: exchange.reply(403))
    report = read(records("Goldmarkt", "Wochenmarkt")).check(
        baseline="before.json", ignore=["exact-shared"]
    )
    counts = report.summary["baseline"]
    assert (doubted(report), counts["mended"], counts["not_rechecked"]) == ([], 0, 1)


NARROWER = "<http://zbw.eu/namespaces/zbw-extensions/altLabelNarrower>"


@pytest.mark.parametrize(
    ("heading", "relation", "is_doubted"),
    [
        ("Basar", "ftae", True),
        ("Basar$gHandel", "ftae", True),
        ("Basar", "ftai", False),
        ("Messe$gMusik", "ftae", False),
        ("Jahrmarkt", "ftae", True),
    ],
)
def test_a_term_that_the_publisher_calls_narrower_is_not_exact(heading, relation, is_doubted):
    terms = '"Basar"@de, "Messe (Handel)"@de, "Jahrmarkt"@de ; skos:altLabel "Jahrmarkt"@de'
    stw = dumps(stw=[f'"Markt"@de ; {NARROWER} {terms}'])
    record = subject(linked("stw", 1, "Markt", relation), heading=heading)
    report = read(record).check(dumps=stw, offline=True)
    assert rules(report) == ["relation-doubtful"] * is_doubted
    assert all("as a narrower" in each.evidence[0] for each in report.findings)
