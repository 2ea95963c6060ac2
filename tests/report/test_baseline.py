"""What is new since an earlier report."""

import json
import shutil
from pathlib import Path

import pytest

import crosswalk
from tests.support import PREFIXES, ROOT, link, read, rules, subject, subjects, write

STORED = ROOT / "tests" / "stored"
RIGHT = link("stw", "15887-4", "Meer")
STALE, NO_CODE = RIGHT.replace("Meer", "See"), RIGHT[:-6]


def check(*records, **options):
    dump = write("stw.ttl", PREFIXES + 'stw:15887-4 skos:prefLabel "Meer"@de .')
    return read("".join(records)).check(**{"dumps": {"stw": dump}, "offline": True} | options)


def test_only_what_is_new_is_reported_and_what_is_mended_counted():
    check(subject(STALE, gnd="1-2"), subject(STALE, gnd="2-4")).write("old.json", lang="de")
    report = check(
        subject(NO_CODE, gnd="3-6"),
        subject(RIGHT, gnd="2-4"),
        subject(STALE, gnd="1-2"),
        baseline="old.json",
    )
    assert (rules(report), report.exit_status()) == (["relation-missing"], 0)
    assert report.summary["baseline"] == {"new": 1, "known": 1, "mended": 1, "not_rechecked": 0}
    assert [
        finding["gnd"] for finding in json.loads(report.write(to="json"))["mended_findings"]
    ] == ["2-4"]


@pytest.mark.parametrize(
    ("gnd", "options"),
    [("1-2", {"dumps": {}}), ("1-2", {"ignore": ["label-mismatch"]}), ("9-7", {})],
)
def test_what_was_not_checked_again_is_neither_mended_nor_forgotten(gnd, options):
    check(subject(STALE, gnd="1-2")).write("old.json")
    report = check(subject(STALE if options else RIGHT, gnd=gnd), baseline="old.json", **options)
    assert report.summary["baseline"] == {"new": 0, "known": 0, "mended": 0, "not_rechecked": 1}
    report.write("next.json")
    assert rules(check(subject(STALE, gnd="1-2"), baseline="next.json")) == []


@pytest.mark.parametrize(
    "content", ["", "[]", '{"schema": 1}', '{"schema": 1, "findings": [7]}', '{"schema": 2}']
)
def test_a_bad_baseline_is_refused(cli, content):
    assert (
        "old.json: "
        in cli("check", write("in", subject()), "--baseline", write("old.json", content)).error()
    )


def test_findings_that_are_merged_or_renamed_now_are_neither_new_nor_mended(samples):
    concordance = crosswalk.read(STORED / "records-unmerged.pica3")
    options = {"offline": True, "dumps": {code: samples.dumps[code] for code in ("stw", "thesoz")}}
    baseline = STORED / "report-1-unmerged.json"
    old = len(json.loads(baseline.read_bytes())["findings"])
    merged = len(concordance.check(**options).findings)
    assert merged < old / 2
    for _ in range(2):  # The report made against it is as good a baseline.
        report = concordance.check(**options, baseline=baseline)
        assert report.summary["baseline"] == {
            "new": 0,
            "known": merged + 1,  # One is suppressed now.
            "mended": 0,
            "not_rechecked": 0,
        }
        report.write(baseline := "next.json")


def test_a_new_fault_does_not_hide_behind_one_that_it_stands_for():
    faulty = RIGHT.replace("ZBW", "DLC")
    check(subject(faulty)).write("old.json")
    report = check(subject(faulty.replace("$015887-4", "$019071-3")), baseline="old.json")
    assert (rules(report), report.summary["baseline"]["mended"]) == (["id-mismatch"], 0)


def test_a_finding_between_records_is_mended_only_if_both_were_read():
    one, other = (subject(RIGHT.replace("ftaa", "ftae"), gnd=gnd) for gnd in ("1-2", "2-4"))
    check(one, other).write("old.json")
    alone = check(other, baseline="old.json")
    assert alone.summary["baseline"]["not_rechecked"] == 1
    alone.write("next.json")
    assert check(other, baseline="next.json").summary["baseline"]["not_rechecked"] == 1
    assert check(subject(gnd="1-2"), other, baseline="next.json").summary["baseline"]["mended"] == 1


def test_what_the_first_release_stored_still_opens():
    """These files are never written anew: they stand for what users have on their disks."""
    Path("home/snapshots").mkdir(parents=True)
    shutil.copy(STORED / "snapshot-1.sqlite", "home/snapshots/stw.sqlite")
    concordance = crosswalk.read(STORED / "records.pica3", config=STORED / "settings-1.toml")
    options = {"offline": True, "ignore": "record-id-check-digit"}  # Its number is made up.
    report = concordance.check(**options)
    assert [(f.rule, f.severity, f.found) for f in report.findings] == [
        ("target-deprecated", "info", "Agrarpolitik")
    ]
    assert concordance.check(**options, baseline=STORED / "report-1.json").findings == []


def test_what_only_a_newer_rule_finds_is_counted_but_is_not_new():
    report = json.loads(check(subject(RIGHT, gnd="1-3")).write(to="json"))
    del report["summary"]["dismissed"], report["history"]  # As the first release wrote it.
    write("old.json", json.dumps(report | {"findings": []}))
    records = subject(RIGHT, gnd="1-3"), subject(gnd="2-5")
    later = check(*records, baseline="old.json")
    assert [(f.rule, f.gnd) for f in later.findings] == [("record-id-check-digit", "2-5")]
    assert "only the rule is new (record-id-check-digit): 1" in later.write()
    later.write("next.json")
    assert check(*records, baseline="next.json").findings == []


def test_a_snapshot_in_format_1_gives_what_evidence_it_has_and_a_notice(caplog):
    Path("home/snapshots").mkdir(parents=True)
    snapshot = Path(shutil.copy(STORED / "snapshot-1.sqlite", "home/snapshots/stw.sqlite"))
    [suggestion] = read(subject(heading="Agrarpolitik")).suggest()
    assert suggestion.label == "Agrarpolitik"
    [notice] = caplog.messages
    assert "format 1: stw" in notice
    assert "more evidence" in notice
    assert snapshot.read_bytes() == (STORED / "snapshot-1.sqlite").read_bytes()


@pytest.mark.slow
@pytest.mark.parametrize("indent", [None, 2, "as written"])
def test_a_large_baseline_counts_however_it_is_laid_out(indent):
    fields = (
        link("lcsh", f"sh{85_000_000 + n}", "Ocean", "ftaa" if n else "") for n in range(6000)
    )
    concordance = crosswalk.read(write("many.txt", subjects(fields)))
    text = concordance.check(resolve=False).write(to="json")
    assert len(text) > 1 << 20
    write(
        "old.json", text if indent == "as written" else json.dumps(json.loads(text), indent=indent)
    )
    counts = concordance.check(resolve=False, baseline="old.json").summary["baseline"]
    assert counts == {"new": 0, "known": 1, "mended": 0, "not_rechecked": 0}
    write("old.json", text[: len(text) // 2])
    with pytest.raises(crosswalk.InputError, match="not a report"):
        concordance.check(resolve=False, baseline="old.json")
