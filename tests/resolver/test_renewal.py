"""`snapshot update`, and what a check says about an old snapshot."""

import os
import shutil
import time
from pathlib import Path

import pytest

import crosswalk
from tests.support import ROOT, link, read, subject, subjects, write
from tests.support.audits import id_of
from tests.support.dumps import dumps, linked

STORED = ROOT / "tests" / "stored"
DAY = 86_400


def label(code):
    return crosswalk.resolve(f"{code}:{id_of(code, 1)}", offline=True).preferred[0].text


def update(cli, *codes):
    result = cli("snapshot", "update", *codes)
    return result.status, [line for line in result.err.splitlines() if "without it" not in line]


def test_only_what_has_changed_is_renewed(cli, world):
    cli("snapshot", "add", "lcsh")
    cli("snapshot", "add", "stw")
    world.publish("stw", {1: "Neu"})
    said = ["lcsh: unchanged", "stw: renewed; 300 concepts, 0 of them deprecated"]
    assert (update(cli), label("stw")) == ((0, said), "Neu")
    assert world.dumps["lcsh"].sent == len(world.dumps["lcsh"].content)


def test_a_failure_keeps_the_old_snapshot_and_stops_no_other(cli, world):
    for code in ("lcsh", "stw"):
        cli("snapshot", "add", code)
        world.publish(code, {1: "Neu"})
    world.dumps["lcsh"].breaks_at = 500
    status, [first, _] = update(cli)
    assert (status, label("lcsh"), label("stw")) == (3, "lcsh 1", "Neu")
    assert first.startswith("lcsh: not renewed")


def test_a_local_file_is_found_from_any_folder(cli, world, monkeypatch):
    file = write("dumps/stw.gz", world.dumps["stw"].content).resolve()
    cli("snapshot", "add", "stw", "dumps/stw.gz")
    monkeypatch.chdir("dumps")
    world.publish("stw", {1: "Neu"})
    file.write_bytes(world.dumps["stw"].content)
    assert (update(cli)[0], label("stw"), world.publishers.asked()) == (0, "Neu", [])
    file.unlink()
    assert "left as it is" in update(cli)[1][0]


def test_an_older_format_does_not_tell_where_its_file_is(cli):
    Path("home/snapshots").mkdir(parents=True)
    snapshot = Path(shutil.copy(STORED / "snapshot-1.sqlite", "home/snapshots/stw.sqlite"))
    assert "left as it is" in update(cli)[1][0]
    assert snapshot.read_bytes() == (STORED / "snapshot-1.sqlite").read_bytes()
    assert "no snapshot of lcsh" in cli("snapshot", "update", "lcsh").error()


def test_a_stored_snapshot_in_format_3(cli, world):
    Path("home/snapshots").mkdir(parents=True)
    shutil.copy(STORED / "snapshot-3.sqlite", "home/snapshots/lcsh.sqlite")
    assert label("lcsh") == "Stored"
    assert (update(cli)[0], label("lcsh")) == (0, "lcsh 1")


@pytest.mark.parametrize(("days", "old"), [(90, {}), (91, {"stw": 91})])
def test_a_check_says_when_a_snapshot_is_older_than_90_days(cli, world, days, old):
    file, then = write("stw.gz", world.dumps["stw"].content), time.time() - days * DAY - 60
    os.utime(file, (then, then))
    cli("snapshot", "add", "stw", file)
    report = read(subject(link("stw", id_of("stw", 1), "stw 1"))).check(offline=True)
    assert (report.summary["old_snapshots"], report.exit_status()) == (old, 0)
    assert ("The snapshot of STW is 91 days old" in report.write()) == bool(old)


def test_snapshots_from_files_of_one_name_keep_their_own_ages(cli):
    for code, days in (("lcsh", 400), ("stw", 0)):
        file, then = dumps(**{code: ["WORD"]})[code].replace("dump.ttl"), time.time() - days * DAY
        os.utime(file, (then, then))
        cli("snapshot", "add", code, file)
    fresh = linked("stw", 1, "Word")
    report = read(subject(linked("lcsh", 1, "Word"), fresh)).check(offline=True)
    assert {x.vocabulary: bool(x.fix) for x in report.findings} == {"lcsh": False, "stw": True}
    old, new = (verdict.as_of[:10] for verdict in report.verdicts)
    assert old < new
    for date in (old, new):
        assert f"Verified by snapshot dump.ttl, as of {date}: 1" in report.write()
    assert read(subject(fresh)).check(offline=True).summary["old_snapshots"] == {}


def test_a_suspect_snapshot_leaves_the_fixes_of_one_with_the_same_name(cli):
    for code, labels in (("lcsh", ["Other"] * 25), ("stw", ["WORD"])):
        cli("snapshot", "add", code, dumps(**{code: labels})[code].replace("dump.ttl"))
    links = [*(linked("lcsh", n, "Word") for n in range(1, 26)), linked("stw", 1, "Word")]
    findings = read(subjects(links)).check(offline=True).findings
    assert [x.vocabulary for x in findings if x.rule == "dump-suspect"] == ["lcsh"]
    assert [x.vocabulary for x in findings if x.fix] == ["stw"]


def test_a_snapshot_in_format_3_follows_a_mended_url(cli, world):
    Path("home/snapshots").mkdir(parents=True)
    shutil.copy(STORED / "snapshot-3.sqlite", "home/snapshots/lcsh.sqlite")
    world.publish("lcsh", {1: "Moved"})
    world.publishers.offer("https://id.loc.gov/moved.gz", world.dumps["lcsh"].content)
    world.publish("lcsh")
    config = write("c.toml", '[vocabularies.lcsh]\ndump = "https://id.loc.gov/moved.gz"')
    assert (update(cli, "--config", config)[0], label("lcsh")) == (0, "Moved")
