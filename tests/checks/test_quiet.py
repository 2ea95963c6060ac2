"""What is one matter is said once."""

import pytest

from tests.records.test_syntaxes import marcxml
from tests.support import link, read, rules, subject, subjects

NEW = link("lcsh", "sh85093871", "Ocean", "ftae")
OLD = "750 Ocean$uhttp://lccn.loc.gov/sh85093871$SDLC$0sh 85093871$2lcsh"
HANDS_OFF = "$vMACS-Mapping. Bitte keine Änderungen vornehmen."
LEGACY_PARTS = ["relation-missing", "language-missing", "agency-missing", "uri-legacy"]


def check(content, **options):
    return read(content).check(resolve=False, **options)


@pytest.mark.parametrize("old", [OLD, "750 Ocean$0sh 85093871$2lcsh", OLD.replace("$SDLC", "")])
def test_an_old_link_is_one_info_whose_fix_is_todays_field(old):
    [finding] = check(subject(old + HANDS_OFF)).findings
    assert (finding.rule, finding.severity) == ("link-legacy", "info")
    assert finding.fix == NEW.replace("ftae", "ftaa") + HANDS_OFF
    assert finding.fix_by.en.startswith("DNB only")


@pytest.mark.parametrize("ignore", [["link-legacy"], LEGACY_PARTS])
def test_it_is_silenced_by_its_own_name_or_by_those_of_all_its_parts(ignore):
    report = check(subject(OLD), ignore=ignore)
    assert (rules(report), report.summary["ignored"]) == ([], 1)


@pytest.mark.parametrize("fields", [(OLD, NEW), (NEW, OLD)])
def test_an_old_link_beside_its_replacement_is_to_be_deleted(fields):
    concordance = read(subject(*fields))
    report = concordance.check(resolve=False)
    assert [(f.rule, f.fix, f.delete) for f in report.findings] == [("link-duplicate", None, OLD)]
    assert f"Delete     {OLD}" in report.write()
    assert [mapping.relation for mapping in concordance.mappings] == ["ftae"]
    assert "relatedMatch" not in concordance.export() + concordance.export(provenance=True)
    assert "1 link repeating a mapping" in str(concordance.tally)


def test_a_duplicate_that_says_more_is_not_deleted():
    [finding] = check(subject(NEW, NEW + "$vwichtig")).findings
    assert (finding.rule, finding.delete) == ("link-duplicate", None)


def test_an_old_link_takes_the_code_of_its_concordance_record():
    concordance = read(subject(OLD) + f"005 Tc\n190 $54038301-5\n{NEW}\n")
    assert [finding.fix for finding in concordance.check(resolve=False).findings] == [NEW]
    assert [mapping.relation for mapping in concordance.mappings] == ["ftae"]


def test_what_is_true_of_a_whole_source_is_said_once_with_a_count():
    foreign = [f"750 x$uhttp://example.org/{n}$0{n}$2own$4ftaa" for n in range(3)]
    record_numbers = [f"750 x$SZBW$009140461{n}$2stw$4ftaa" for n in "1X"]
    typos = [f"750 x$SZBW$0{id}$2stw$4ftaa" for id in ("1588-4", "15887")]
    findings = check(subjects(foreign + record_numbers + typos)).findings
    assert [(f.rule, f.occurrences) for f in findings] == [
        ("agency-missing", 3),
        ("source-unknown", 3),
        ("target-underivable", 2),
        ("target-underivable", None),
        ("target-underivable", None),
    ]
    assert findings[0].message.endswith("no agency in $S. Fields: 3.")


def test_880_cannot_say_that_a_language_is_missing():
    """K10plus leaves the language out there, though the GND has it."""
    names = ["880 $6751-01/Cyrl$aПекин"] * 2
    assert rules(check(marcxml("035 $a(DE-588)1-2", "151 $aPeking", *names))) == []


def test_text_lists_infos_only_when_asked(cli):
    read(subject(OLD, link("stw", "15887-4", "Meer").replace("ZBW", "X")))
    plain = cli("check", "records.txt", "--no-resolve").out
    assert ("\nwarning agency" in plain, "\ninfo link-legacy" in plain) == (True, False)
    assert "Infos not listed: 1. --all" in plain
    for option in (["--all"], ["--fail-on", "info"]):
        assert "\ninfo link-legacy" in cli("check", "records.txt", "--no-resolve", *option).out
