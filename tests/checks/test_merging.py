"""A finding that stands for several hides none of them."""

import json

import pytest

from tests.checks.test_diagnosis import only
from tests.report.test_decisions import decided
from tests.support import read, rules, subject, write
from tests.support.dumps import dumps, linked, target

TOWERS = linked("lcsh", 1, "Towers")
WRONG_AGENCY = TOWERS.replace("$SDLC", "$SLoC")
WRONG_ID = TOWERS.replace("$0sh85000001", "$0sh85000002")
BEFORE, GONE, RENAMED = ["Towers"], ["skos:note 1", "Towers"], ["Sheds", "Towers"]


def check(content, labels, config=None, **options):
    content = content if content.startswith("005") else subject(content)
    return read(content, config=config).check(dumps=dumps(lcsh=labels), offline=True, **options)


def test_the_gravest_part_gives_rule_and_severity_and_is_said_first():
    report = check(WRONG_AGENCY, GONE)
    finding = only(report)
    assert (finding.rule, finding.severity, report.exit_status()) == ("target-missing", "error", 1)
    assert finding.merged == ("agency-mismatch",)
    assert finding.message.index("no such concept") < finding.message.index("not LoC")
    assert finding.fix_candidates == (linked("lcsh", 2, "Towers"),)


def test_the_users_severities_decide_which_is_gravest():
    config = write("s.toml", '[severities]\ntarget-missing = "info"\nrelation-missing = "error"')
    assert rules(check(WRONG_AGENCY, GONE, config)) == ["agency-mismatch"]
    old = "750 Towers$0sh85000001$2lcsh"
    assert sorted(rules(check(old, BEFORE, config))) == ["link-legacy", "relation-missing"]


def test_a_field_that_is_to_be_deleted_still_shows_its_error():
    findings = check(subject(TOWERS, TOWERS), ["skos:note 1", "Sheds"]).findings
    assert [(f.rule, f.delete) for f in findings] == [
        ("target-missing", None),
        ("target-missing", TOWERS),
    ]


def test_a_clash_is_not_left_out_for_a_mere_warning():
    labels = ['"Towers"@en ; skos:altLabel "Spires"@en', "Spires"]
    report = check(subject(TOWERS, linked("lcsh", 1, "Spires", "ftae")), labels)
    assert sorted(rules(report)) == ["label-variant", "relation-clash"]


@pytest.mark.parametrize(("field", "later"), [(WRONG_AGENCY, GONE), (WRONG_ID, RENAMED)])
def test_with_a_further_part_it_is_new_and_no_longer_dismissed(field, later):
    first = check(field, BEFORE)
    first.write("old.json")
    decisions = decided("no-fault", only(first))
    assert check(field, BEFORE, decisions=decisions).findings == []
    for options in ({"baseline": "old.json"}, {"decisions": decisions}):
        report = check(field, later, **options)
        assert (only(report).target, report.exit_status()) == (target("lcsh", 1), 1)
    report = check(field, later, baseline="old.json")
    report.write("next.json")
    assert report.summary["baseline"]["mended"] == 0
    assert check(field, later, baseline="next.json").findings == []


@pytest.mark.parametrize(("field", "earlier"), [(WRONG_AGENCY, GONE), (WRONG_ID, RENAMED)])
def test_with_a_part_less_it_is_known(field, earlier):
    check(field, earlier).write("old.json")
    counts = check(field, BEFORE, baseline="old.json").summary["baseline"]
    assert counts == {"new": 0, "known": 1, "mended": 0, "not_rechecked": 0}


def test_what_a_baseline_has_under_a_lesser_parts_name_is_known():
    report = json.loads(check(WRONG_AGENCY, GONE).write(to="json"))
    report["findings"][0] |= {"rule": "agency-mismatch", "recorded": "LoC"}
    report["findings"][0]["merged"] = ["target-missing"]
    counts = check(WRONG_AGENCY, GONE, baseline=write("old.json", json.dumps(report))).summary
    assert counts["baseline"] == {"new": 0, "known": 1, "mended": 0, "not_rechecked": 0}
