"""An audit and its folder, against publishers on loopback."""

import csv
import gzip
import io
import os
import re
import shutil
import signal
import subprocess
import threading
from pathlib import Path

import openpyxl
import pytest
import time_machine

import crosswalk
from tests.report.test_decisions import decided
from tests.support import COMMAND, link, subject, write
from tests.support.audits import GND_DUMPS, SINGLE_CONCEPT, last_report, packed, results

AUDIT = ("audit", "gnd:subjects", "-o", "out")
RESULTS = ["mappings.ttl", "report.html", "report.json", "report.xlsx"]


def marks():
    return {finding["recorded"]: finding["is_new"] for finding in last_report()["findings"]}


def test_one_command_does_it_all(cli, world):
    result = cli(*AUDIT)
    assert (result.status, sorted(results())) == (0, RESULTS)
    assert result.out.index("Fetching takes") < result.out.index("agree: 600")
    assert results()["mappings.ttl"].decode() == cli("export", "gnd:subjects").out
    assert world.publishers.asked(f"{SINGLE_CONCEPT}|sparql") == []


@pytest.mark.slow
def test_the_default_is_subjects_and_places(cli, world):
    place = subject(link("naf", "n89100363", "Ramgarh (Bihar, India)", tag="751"), kind="Tg1")
    world.publishers.offer(GND_DUMPS["places"][1], packed(place))
    assert cli("audit", "-o", "out").status == 0
    report = last_report()
    assert (report["inputs"], report["summary"]["agrees"]) == (["gnd:current"], 601)


@pytest.mark.slow
def test_a_second_run_downloads_nothing_and_finds_nothing_new(cli, world):
    world.relabel("stw", 1, "Neu")
    assert cli(*AUDIT).status == 1
    sent, asked = world.bytes_sent(), world.publishers.asked(SINGLE_CONCEPT)
    for _ in range(2):
        again = cli(*AUDIT)
        assert (again.status, marks()) == (0, {"stw 1": False})
        assert "Nothing is to be fetched" in again.out
        assert "0 new, 1 known, 0 mended" in again.out
    assert (world.bytes_sent(), world.publishers.asked(SINGLE_CONCEPT)) == (sent, asked)


@pytest.mark.slow
def test_all_open_findings_are_listed_and_the_new_ones_marked(cli, world):
    world.relabel("stw", 1, "Neu")
    cli(*AUDIT)
    world.relabel("lcsh", 2, "New")
    assert (cli(*AUDIT).status, marks()) == (1, {"stw 1": False, "lcsh 2": True})
    titles, *rows = openpyxl.load_workbook("out/report.xlsx").active.values
    assert (titles[20], sorted(row[20] for row in rows)) == ("is_new", ["known", "new"])

    world.dumps["gnd"].content = packed(world.records.replace("stw 1$", "Neu$"))
    assert "0 new, 1 known, 1 mended" in cli(*AUDIT).out


def test_a_check_against_an_audits_report_keeps_its_columns(cli, world):
    cli(*AUDIT)
    table = cli("check", "gnd:subjects", "--baseline=out/report.json", "--to=csv").out
    assert next(csv.reader(io.StringIO(table), delimiter=";"))[19:21] == ["evidence", "first_seen"]


def test_decisions_in_the_folder_are_heeded_and_left_alone(world, caplog):
    world.relabel("stw", 1, "Neu")
    concordance = crosswalk.read("gnd:subjects")
    [finding] = concordance.audit("out").findings
    decisions = decided("no-fault", finding).read_bytes()
    write("out/decisions.tsv", decisions)
    write("out/decisions (1).tsv", decisions)
    report = concordance.audit("out")
    assert (report.findings, report.summary["dismissed"]) == ([], 1)
    assert results()["decisions.tsv"] == decisions
    assert "decisions (1).tsv is not read" in caplog.text


def test_suggestions(cli, world):
    records = write("records.txt", subject(link("lcsh", "sh85000007", "lcsh 7"), heading="Meer"))
    world.publish("stw", {500: "Meer"})
    cli("audit", records, "-o", "out", "--suggest", "--vocabulary=lcsh,stw")
    assert {"suggestions.html", "suggestions.xlsx"} < results().keys()
    assert b"http://zbw.eu/stw/descriptor/10500-" in results()["suggestions.json"]


@pytest.mark.slow
def test_offline_it_works_from_what_was_kept(cli, world):
    assert "no copy is kept" in cli(*AUDIT, "--offline").error()
    cli(*AUDIT)
    world.publishers.requests.clear()
    assert cli(*AUDIT, "--offline").status == 0
    assert (last_report()["summary"]["agrees"], world.publishers.asked()) == (600, [])


@pytest.mark.slow
@pytest.mark.parametrize("code", ["gnd", "lcsh", "confirming"])
def test_a_killed_audit_leaves_the_last_results_and_goes_on(cli, world, code):
    cli(*AUDIT)
    before, reached, killed = results(), threading.Event(), threading.Event()
    world.relabel("lcsh", 2, "New")
    world.dumps["gnd"].content = packed(world.records + subject())
    pattern = {"gnd": "sachbegriff", "lcsh": "skosrdf", "confirming": SINGLE_CONCEPT}[code]

    def hang(exchange):
        if exchange.command == "HEAD" or killed.is_set():
            return world.dumps.get(code, world.publishers.behave)(exchange)
        reached.set()
        return killed.wait(60)

    world.publishers.on(pattern, hang)
    with subprocess.Popen([*COMMAND, *AUDIT, "--jobs=1"], stdout=subprocess.DEVNULL) as process:
        assert reached.wait(60)
        assert "another audit is at work" in cli(*AUDIT).error()
        process.kill()
    killed.set()
    assert results() == before | {".audit.lock": Path("out/.audit.lock").read_bytes()}
    assert (cli(*AUDIT).status, marks()) == (1, {"lcsh 2": True})


def test_an_audit_with_another_home_is_refused_too(cli, world, monkeypatch):
    def meanwhile(plan):
        with monkeypatch.context() as patch:
            patch.setenv("CROSSWALK_HOME", "elsewhere")
            refusals.extend(cli(*AUDIT).error() for _ in range(2))

    refusals = []
    crosswalk.read("gnd:subjects").audit("out", show_plan=meanwhile)
    assert ["another audit is at work" in each for each in refusals] == [True, True]
    assert sorted(results()) == RESULTS


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="it sets the permissions of POSIX")
def test_offline_it_works_with_a_home_that_is_read_only(cli, world):
    # Root may write anywhere, unless it gives up that capability.
    as_user = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    world.publish("lcsh", {1: "Only the cache knows better"})
    cli(*AUDIT)
    for path in (Path("home"), *Path("home").rglob("*")):
        path.chmod(path.stat().st_mode & ~0o222)
    if as_user and not shutil.which("setpriv"):
        pytest.skip("setpriv is not installed")
    if not subprocess.run([*as_user, "touch", "home/x"], check=False).returncode:
        pytest.skip("the folder cannot be made read-only here")
    shutil.rmtree("out")
    subprocess.run([*as_user, *COMMAND, *AUDIT, "--offline", "--jobs=1"], check=True)
    assert last_report()["summary"]["agrees"] == 600


def test_what_a_kill_has_left_is_swept_up(cli, world):
    write("out/.report.html.123.part", "<html>")
    write("home/snapshots/.stw.sqlite.123.part", "SQLite")
    cli(*AUDIT)
    assert list(Path().rglob("*.part")) == []


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        ("out/report.json", "out/report.json"),
        ("out/decisions.tsv", "out/decisions.tsv"),
        ("out/report.html/x", "it is a folder"),
        ("out", "it is no folder"),
        ("out/~$report.xlsx", "it is open in Excel"),
    ],
)
def test_what_would_fail_at_the_end_fails_before_any_download(cli, world, file, cause):
    write(file, "somebody's own")
    assert cause in cli(*AUDIT).error()
    assert (Path(file).read_text(), world.bytes_sent()) == ("somebody's own", 0)


def test_the_input_is_never_overwritten_or_mixed_with_the_results(cli):
    records = write("out/mappings.ttl", subject())
    assert "mappings.ttl" in cli("audit", records, "-o", "out").error()
    assert "would be read as part of" in cli("audit", "out", "-o", "out/audit").error()
    assert results() == {"mappings.ttl": subject().encode()}


@pytest.mark.parametrize(
    "option",
    ["--dump=stw=typo.ttl", "--dump=stw=notes.txt", "--dump=swt=notes.txt", "--baseline=x"],
)
def test_a_wrong_option_is_refused_before_any_request(cli, world, option):
    write("notes.txt", "No RDF")
    assert (cli(*AUDIT, option).status, world.publishers.asked()) == (2, [])


@pytest.mark.slow
def test_a_pinned_baseline_gives_the_same_status_again(cli, world):
    cli(*AUDIT)
    shutil.copy("out/report.json", "pinned.json")
    world.relabel("stw", 1, "Neu")
    for day in ("2020-01-05", "2020-01-06"):
        with time_machine.travel(f"{day}T12:00Z"):
            assert cli(*AUDIT, "--baseline=pinned.json").status == 1
        assert [each["first_seen"] for each in last_report()["findings"]] == ["2020-01-05"]
    assert cli(*AUDIT).status == 0


@pytest.mark.slow
def test_a_workbook_that_cannot_be_replaced_leaves_all_results_as_they_were(
    cli, world, monkeypatch
):
    cli(*AUDIT)
    before, replace = results(), Path.replace
    world.relabel("stw", 1, "Neu")

    def as_on_windows(part, target):
        if target.suffix == ".xlsx":
            raise PermissionError(13, "Access is denied")
        return replace(part, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    assert "report.xlsx: Access is denied" in cli(*AUDIT).err
    assert results() == before


@pytest.mark.slow
def test_an_interrupted_audit_publishes_nothing(cli, world):
    cli(*AUDIT)
    before, reached, over = results(), threading.Event(), threading.Event()
    world.relabel("lcsh", 2, "New")
    world.publishers.on(SINGLE_CONCEPT, lambda exchange: reached.set() or over.wait(60))
    with subprocess.Popen(
        [*COMMAND, *AUDIT, "--jobs=1", "--quiet"],
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert reached.wait(60)
        process.send_signal(signal.SIGINT)
    over.set()
    assert (process.returncode, results()) == (130, before)


def test_a_record_that_the_dump_lacks_is_gone_only_if_that_dump_was_read_whole(cli, world):
    world.relabel("stw", 1, "Neu")
    cli(*AUDIT)
    rest = "005 Ts".join(each for each in world.records.split("005 Ts") if "stw 1$" not in each)
    world.publishers.offer(GND_DUMPS["places"][0], packed(subject(kind="Tg1")))
    assert "1 not checked again" in cli("audit", "gnd:places", "-o", "out").out
    world.dumps["gnd"].content = gzip.compress(f"{rest}005 Ts1\n150 Ä".encode() + b"\xff\n")
    assert "1 not checked again" in cli(*AUDIT).out
    world.dumps["gnd"].content = packed(rest)
    assert "1 mended, 0 not checked again" in cli(*AUDIT).out


@pytest.mark.slow
def test_verbose_logs_each_request_and_quiet_leaves_only_errors(cli, world):
    config = write("c.toml", f'[gnd]\nsubjects = ["{GND_DUMPS["subjects"][0]}?token=hush-hush"]')
    world.publishers.on("sachbegriff", world.dumps["gnd"])
    said = cli(*AUDIT, "--verbose", "--config", config).err
    logged = re.findall(r"^crosswalk: (?:GET|HEAD) http.*: \d{3} .*, [\d.]+ s$", said, re.M)
    assert (len(logged), "hush-hush" in said) == (len(world.publishers.asked()), False)
    assert cli("--quiet", *AUDIT) == (0, "", "")
    assert "no such file" in cli("check", "nothing", "--quiet").error()
    assert "GET" not in cli(*AUDIT).err
