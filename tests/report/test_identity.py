"""When two findings are the same, for baselines and decisions alike."""

import json
import shutil
from pathlib import Path

import pytest
import time_machine

import crosswalk
from tests.report.test_decisions import STORED, decided, pressed, saved
from tests.support import gnd_number, link, read, rules, subject, write
from tests.support.dumps import dumps, linked

LABELS = ["Towers", "Spires", "Sheds"]
TOWERS, SPIRES, SHEDS = (linked("lcsh", n, text, "ftae") for n, text in enumerate(LABELS, 1))
WRONG_AGENCY = TOWERS.replace("$SDLC", "$SLoC")
WRONG_DIGIT = link("stw", "70001-0", "Turm")


def check(content, labels=LABELS, reading=None, **options):
    options = {"dumps": dumps(lcsh=labels), "offline": True} | options
    return read(content, **reading or {}).check(**options)


def sharing(*numbers):
    return "".join(subject(TOWERS, gnd=gnd_number(n)) for n in numbers)


def counts(report):
    return {key: count for key, count in report.summary["baseline"].items() if count}


def remember(report):
    """As a baseline, and with all its findings dismissed."""
    report.write("old.json")
    decided("no-fault", *report.findings)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (sharing(2, 3), sharing(1, 2, 3)),
        (sharing(2, 3), sharing(1, 3)),
        (subject(TOWERS, SPIRES), subject(SHEDS, TOWERS, SPIRES)),
        (subject(WRONG_AGENCY), subject(WRONG_AGENCY.replace("LoC", "LC"))),
        (subject(TOWERS, TOWERS), subject(TOWERS, TOWERS, TOWERS)),
        (
            subject(TOWERS, TOWERS.replace("ftae", "ftai")),
            subject(*(TOWERS.replace("ftae", code) for code in ("ftae", "ftai", "ftaa"))),
        ),
    ],
    ids=["third record", "other record", "third target", "other value", "third copy", "third code"],
)
def test_what_has_gained_is_new_and_not_dismissed(before, after):
    remember(check(before))
    assert len(check(after, baseline="old.json").findings) == 1
    assert len(check(after, decisions="decisions.tsv").findings) == 1


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (sharing(1, 2, 3), sharing(2, 1) + subject(gnd=gnd_number(3))),
        (subject(TOWERS, SPIRES), subject(SPIRES, TOWERS)),
        (subject(WRONG_AGENCY), subject(WRONG_AGENCY) * 2),
        (subject(WRONG_AGENCY[:-6]), subject(WRONG_AGENCY)),
    ],
    ids=["a record less", "fields swapped", "record copied", "another fault mended"],
)
def test_what_has_lost_or_moved_is_known_and_stays_dismissed(before, after):
    remember(check(before))
    report = check(after, baseline="old.json")
    assert (report.findings, report.summary["baseline"]["known"]) == ([], 1)
    report = check(after, decisions="decisions.tsv")
    assert (report.findings, report.summary["dismissed"]) == ([], 1)


def test_a_label_that_has_changed_again_is_new_and_mends_nothing():
    check(subject(TOWERS), ["Masts"]).write("old.json")
    assert counts(check(subject(TOWERS), ["Pylons"], baseline="old.json")) == {"new": 1}


@pytest.mark.slow
def test_a_part_that_an_outage_hides_is_known_when_it_is_back():
    options = {"dumps": dumps(stw=["Zoll"])}
    remember(first := check(subject(WRONG_DIGIT), **options))
    assert first.findings[0].merged == ("id-check-digit",)
    for _ in range(2):
        outage = check(subject(WRONG_DIGIT), offline=False, baseline="old.json")
        assert (rules(outage), outage.exit_status()) == (["target-unreachable"], 3)
        outage.write("old.json")
    assert check(subject(WRONG_DIGIT), decisions="decisions.tsv").summary["dismissed"] == 1
    assert counts(check(subject(WRONG_DIGIT), baseline="old.json", **options)) == {"known": 1}


def test_a_party_that_was_not_read_is_known_when_it_is_back():
    check(sharing(1, 2, 3)).write("old.json")
    for numbers, expected in (((1, 2), "known"), ((1,), "not_rechecked"), ((1, 2, 3), "known")):
        report = check(sharing(*numbers), baseline="old.json")
        assert counts(report) == {expected: 1}
        report.write("old.json")


@pytest.mark.parametrize("ending", ["010 d", "010 u"])
def test_a_finding_goes_with_its_record_and_is_counted_once(ending):
    check(subject(WRONG_AGENCY)).write("old.json")
    reading = {"updates": write("update.txt", subject(ending))}
    for expected in ({"mended": 1}, {}):
        report = check(subject(WRONG_AGENCY), reading=reading, baseline="old.json")
        assert counts(report) == expected
        report.write("old.json")


def test_a_doubt_is_not_mended_by_a_run_without_its_snapshot(publishers):
    record, labels = subject(TOWERS, heading="Trehalose"), ["Towers", "Trehalose"]
    publishers.add("lcsh", "sh85000001", "Towers")
    (first := check(record, labels)).write("old.json")
    online = check(record, dumps={}, offline=False, baseline="old.json")
    assert (rules(first), online.summary["agrees"]) == (["link-doubtful"], 1)
    assert counts(online) == {"not_rechecked": 1}
    online.write("old.json")
    assert counts(check(record, labels, baseline="old.json")) == {"known": 1}


@pytest.mark.parametrize(
    ("tag", "reading"), [("710", {}), ("750", {"all_types": True, "vocabularies": ["stw"]})]
)
def test_what_was_not_read_is_not_mended(tag, reading):
    record = subject(tag + WRONG_AGENCY[3:])
    check(record, reading={"all_types": True}).write("old.json")
    assert counts(check(record, reading=reading, baseline="old.json")) == {"not_rechecked": 1}


def test_what_was_left_out_for_a_graver_fault_stays_known():
    check(sharing(1, 2)).write("old.json")
    doubted = check(sharing(1, 2), ["Sheds", "Towers"], baseline="old.json")
    assert (set(rules(doubted)), counts(doubted)) == ({"label-mismatch"}, {"new": 2, "known": 1})
    doubted.write("old.json")
    assert counts(check(sharing(1, 2), baseline="old.json")) == {"known": 1, "mended": 2}


def test_the_page_filters_by_first_seen_and_knows_what_is_done(show):
    def audit(content):
        return read(content).audit("out", dumps=dumps(lcsh=LABELS), offline=True)

    with time_machine.travel("2026-01-05T12:00Z"):
        shutil.move(decided("done", *audit(sharing(1, 2, 3)).findings), "out")
    with time_machine.travel("2026-02-05T12:00Z"):
        page = show(audit(sharing(1, 2) + subject(SHEDS[:-6], heading="Schuppen")))
    assert pressed(page) == ["Done"]
    page.get_by_label("First seen").select_option("2026-02-05")
    assert page.locator("#findings strong").all_inner_texts() == ["Schuppen"]
    assert saved(page, "Save decisions").read_text().count("done\t") == 1


def test_no_fingerprint_of_a_finding_looks_like_a_number():
    report = check("".join(subject(WRONG_AGENCY, gnd=gnd_number(n)) for n in range(40)))
    assert {finding.fingerprint[0] for finding in report.findings} == {"f"}


@pytest.mark.parametrize(
    "entry", [7, {}, {"description": {}, "first_seen": "today", "identity": []}]
)
def test_a_damaged_history_is_refused(entry):
    report = json.loads(check(sharing(1, 2)).write(to="json")) | {"history": [entry]}
    with pytest.raises(crosswalk.InputError, match="not a report"):
        check(sharing(1, 2), baseline=write("old.json", json.dumps(report)))


def audit_of_stored(folder, content=None):
    """These files are never written anew: they stand for what users have on their disks."""
    if not Path("out").exists():
        shutil.copytree(STORED / folder, "out")
    content = content or (STORED / "records-audited.pica3").read_text()
    options = {"dumps": dumps(lcsh=["Towers", "Spires", "Sheds", "skos:note 1", "Barns"])}
    return read(content).audit("out", offline=True, **options)


@pytest.mark.parametrize("folder", ["audit-decisions-1", "audit-decisions-2"])
def test_a_stored_audit_keeps_its_findings_and_decisions(folder):
    for _ in range(2):
        report = audit_of_stored(folder)
        assert (counts(report), report.summary["dismissed"]) == ({"known": 4}, 3)
        assert rules(report) == ["relation-missing"]
        assert "not in the records yet: 1" in report.write()


@pytest.mark.slow
@pytest.mark.parametrize("folder", ["audit-decisions-1", "audit-decisions-2"])
def test_a_stored_decision_never_covers_a_record_that_joins_later(folder):
    audit_of_stored(folder)
    content = (STORED / "records-audited.pica3").read_text() + sharing(0)
    for is_new in (True, False):
        findings = audit_of_stored(folder, content).findings
        assert {f.rule: f.is_new for f in findings} == {
            "exact-shared": is_new,
            "relation-missing": False,
        }


def test_without_its_report_a_decision_in_format_1_hides_no_graver_part():
    shutil.copytree(STORED / "audit-decisions-1", "out", ignore=shutil.ignore_patterns("*.json"))
    for _ in range(2):
        assert rules(audit_of_stored("")) == ["target-missing", "relation-missing"]


def test_a_finding_that_joins_known_ones_is_as_old_as_the_later_of_them():
    def run(*numbers):
        check(sharing(*numbers), baseline=Path("old.json").exists() and "old.json").write(
            "old.json"
        )

    with time_machine.travel("2026-01-05T12:00Z") as clock:
        run(1, 2)
        clock.move_to("2026-02-05T12:00Z")
        run(3, 4)
        clock.move_to("2026-03-05T12:00Z")
        run(1, 2, 3, 4)
    *_, entry = json.loads(Path("old.json").read_bytes())["known_findings"]
    assert (len(entry["partners"]), entry["first_seen"]) == (3, "2026-02-05")
