"""`gnd:current`: the local copy of the GND, and its harvest."""

import gzip
import json
import re
import shutil
import sqlite3
import subprocess
import threading
import time
from contextlib import closing
from itertools import pairwise
from pathlib import Path

import pytest
import time_machine

import crosswalk
from crosswalk.records import packed as packed_syntax
from tests.support import COMMAND, ROOT, subject, write
from tests.support.audits import GND_DUMPS, packed
from tests.support.dnb import (
    DAY,
    DUMPS,
    OAI,
    collection,
    marc_link,
    oai_reply,
    seconds,
    utc,
)
from tests.support.publishers import PAGE

STORED = ROOT / "tests" / "stored" / "gnd-1"


def lcsh(text, number=1):
    return marc_link("lcsh", f"sh{85_000_000 + number}", text)


def ago(days):
    return time.time() - days * DAY


@pytest.fixture(autouse=True)
def _dumps_of_70_days_ago(dnb):
    for number, heading in enumerate(["Meer", "See", "Teich", "Bach"]):
        dnb.add(number, heading, lcsh(heading, number), changed=ago(400))
    dnb.add(4, "Fluss", changed=ago(70))
    dnb.add(5, "Elbe", lcsh("Elbe", 5), dump="places", changed=ago(70))
    dnb.publish()


def exported(*inputs, **options):
    return crosswalk.read(*inputs, **options).export(thesaurus=True, labels=True)


def is_current(dnb, **options):
    """Whether the copy gives just what the DNB's living records give."""
    return exported("gnd:current", **options) == exported(
        write("now.xml", collection(dnb.living()))
    )


def as_of(name="gnd:current", **options):
    return crosswalk.read(name, **options).check(resolve=False).summary["gnd_as_of"]


def change_many(dnb, count=7):
    for number in range(10, 10 + count):
        dnb.add(number, f"Neu {number}", lcsh("New", number), changed=ago(number / 4))


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["682", "leader", "header"])
def test_it_follows_changes_additions_and_endings(dnb, ending):
    dnb.change(0, links=(lcsh("Ocean"),), changed=ago(50))
    dnb.change(1, ending=ending)
    dnb.add(6, "Oder", dump="places")
    assert is_current(dnb)
    dnb.change(6, ending=ending)
    dnb.change(0, links=())
    assert is_current(dnb)
    assert len(crosswalk.read("gnd:current").records) == 5


def test_a_redirect_shows_in_the_record_that_stays(dnb):
    dnb.redirect(1, to=0, ending="undelivered")
    assert is_current(dnb)


def test_the_dumps_stay_the_dumps(dnb):
    before = exported("gnd:subjects", "gnd:places")
    dnb.change(0, links=())
    assert exported("gnd:current") != before == exported("gnd:subjects", "gnd:places")


@pytest.mark.slow
def test_it_works_wherever_an_input_does(cli, dnb, samples):
    dnb.change(0, links=(lcsh("Ocean", 0),))
    [change] = cli("diff", "gnd:subjects", "gnd:current", "--to=json").json()["changes"][:1]
    assert (change["kind"], change["new"]) == ("relabelled", "Ocean")
    assert cli("suggest", "gnd:current", f"--dump=stw={samples.dumps['stw']}").status == 0
    assert "counts 15 triples" in cli("load", "gnd:current", "--store=db").err
    dnb.change(0, links=(), changed=time.time() + 7200)
    update = write("update.xml", dnb.records[0].xml)
    assert "Ocean" not in exported("gnd:current", updates=update)
    assert "Ocean" in exported("gnd:subjects", updates="gnd:current")


def test_periods_have_at_most_30_days_and_overlap_also_between_runs(dnb):
    state = seconds(as_of("gnd:subjects"))
    first = seconds(as_of())
    periods = [(start, end) for name, start, end in dnb.periods if name == "subjects"]
    assert periods[0][0] < state < ago(70)
    assert all(start < earlier_end for (_, earlier_end), (start, _) in pairwise(periods))
    assert [round((end - start) / DAY) for start, end in periods] == [30, 30, 12]
    assert periods[-1][1] == first

    dnb.periods.clear()
    dnb.change(0, links=(), changed=first - DAY / 2)  # It has appeared late.
    assert is_current(dnb)
    assert [(name, round((end - start) / DAY)) for name, start, end in dnb.periods] == [
        ("subjects", 1),
        ("places", 1),
    ]


def test_each_dump_is_fetched_and_parsed_once(dnb):
    assert is_current(dnb)
    files = sorted(Path("home/gnd").glob("*.records"))
    before = [each.stat().st_ino for each in files], [each.sent for each in dnb.dumps.values()]
    assert is_current(dnb)
    assert before == ([x.stat().st_ino for x in files], [x.sent for x in dnb.dumps.values()])


def refuse(status):
    return lambda exchange: exchange.reply(status)


FAULTS = {
    "413": refuse(413),
    "502": refuse(502),
    "expired token": lambda exchange: oai_reply(exchange, '<error code="badResumptionToken"/>'),
    "token refused": refuse(404),
    "slow": lambda exchange: time.sleep(0.6),
    "cut off": lambda exchange: exchange.reply(200, "<OAI-PMH><ListRecords>", "text/xml"),
    "too few": lambda exchange: oai_reply(exchange, "<ListRecords></ListRecords>"),
}


@pytest.mark.slow
@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_that_comes_back_at_the_second_page_is_met_with_shorter_periods(
    dnb, fault, monkeypatch, caplog
):
    monkeypatch.setenv("CROSSWALK_TIMEOUT", "0.5" if fault == "slow" else "30")
    change_many(dnb)
    dnb.page_size = 4
    dnb.fault = lambda exchange, period, offset: offset and [FAULTS[fault](exchange)]
    assert is_current(dnb)
    assert caplog.text == ""


def test_a_mass_change_in_the_day_of_overlap_is_cut_up_too(dnb):
    assert is_current(dnb)
    change_many(dnb)
    dnb.fault = lambda exchange, period, _: period[2] - period[1] > 3600 and [exchange.reply(413)]
    dnb.change(0, links=())
    assert "Meer" not in crosswalk.read("gnd:current").export()


def test_all_pages_of_a_period_are_read(dnb):
    change_many(dnb)
    dnb.page_size = 2
    assert is_current(dnb)
    assert len(dnb.publishers.asked("resumptionToken")) == 3


@pytest.mark.slow
@pytest.mark.parametrize(
    ("answer", "cause", "most_requests"),
    [
        (refuse(403), "HTTP 403", 2),
        (refuse(404), "HTTP 404", 2),
        (refuse(413), "HTTP 413", 14),
        (lambda exchange: exchange.reply(200, PAGE, "text/html"), "no whole reply", 14),
        (lambda x: oai_reply(x, '<error code="badArgument">No set</error>'), "No set", 14),
    ],
)
def test_if_the_harvest_fails_the_copy_is_used_and_a_notice_says_as_of_when(
    cli, dnb, answer, cause, most_requests
):
    with time_machine.travel(ago(20)):
        then = as_of()
    dnb.change(0, links=())
    dnb.publishers.on(OAI, answer)
    dnb.publishers.requests.clear()
    result = cli("export", "gnd:current", "--quiet")
    [notice] = result.err.splitlines()
    assert f"is used as of {then[:10]} {then[11:16]} UTC" in notice
    assert (cause in notice, result.status, "Meer" in result.out) == (True, 0, True)
    assert len(dnb.publishers.asked(OAI)) <= most_requests
    dnb.restore()
    assert is_current(dnb)


def test_with_no_connection_at_all_the_status_stays_even_without_the_downloads(
    cli, dnb, monkeypatch
):
    dnb.change(0, links=())
    assert is_current(dnb)
    shutil.rmtree("home/cache")
    monkeypatch.setenv("CROSSWALK_MIRROR", "http://127.0.0.1:9")
    result = cli("check", "gnd:current", "--no-resolve", "--quiet", "--to=json", "--lang=de")
    [notice] = result.json()["setbacks"]
    assert (result.status, result.json()["summary"]["complete"]) == (0, True)
    assert result.err == f"crosswalk: {notice}\n"
    assert notice.count("keine Verbindung") == 2


def test_with_no_copy_and_no_dump_it_says_so(cli, dnb):
    assert "no copy is kept" in cli("export", "gnd:current", "--offline").error()
    dnb.publishers.on(DUMPS, refuse(404))
    assert "no copy is kept" in cli("export", "gnd:current").error()


def test_offline_it_reads_the_copy(dnb, caplog):
    dnb.change(0, links=())
    online = as_of()
    dnb.publishers.requests.clear()
    assert is_current(dnb, offline=True)
    assert (as_of(offline=True), dnb.publishers.asked(), caplog.text) == (online, [], "")


def test_an_empty_address_switches_the_harvest_off(dnb, caplog):
    config = write("c.toml", '[gnd]\noai = ""')
    assert as_of(config=config) == as_of("gnd:subjects")
    assert (dnb.periods, caplog.text) == ([], "")
    with pytest.raises(crosswalk.SettingsError, match=r"gnd\.sru must be a URL"):
        as_of(config=write("c.toml", '[gnd]\nsru = "dnb"'))


def test_a_token_in_the_address_goes_with_each_page_and_into_no_message(cli, dnb):
    address = "https://services.dnb.de/oai/accessToken~x/repository?accessToken=hush-hush"
    dnb.publishers.on(OAI, refuse(403))
    config = write("c.toml", f'[gnd]\noai = "{address}"')
    said = cli("export", "gnd:current", "--verbose", "--config", config).err
    assert ("hush-hush" in said, len(dnb.publishers.asked("hush-hush"))) == (False, 2)


@pytest.mark.slow
def test_a_killed_harvest_goes_on_from_the_last_whole_period(dnb):
    dnb.change(0, links=(), changed=ago(60))
    change_many(dnb)
    reached, killed, dnb.page_size = threading.Event(), threading.Event(), 4
    dnb.fault = lambda exchange, period, offset: offset and [reached.set(), killed.wait(60)]
    with subprocess.Popen([*COMMAND, "export", "gnd:current"]) as process:
        assert reached.wait(60)
        process.kill()
    killed.set()
    (_, _, last_whole), _ = dnb.periods[-2:]
    kept = exported("gnd:current", offline=True)
    assert ("Neu 10" in kept, "Neu 16" in kept, "sh85000000" in kept) == (True, False, False)
    dnb.fault, dnb.periods[:] = lambda *_: False, []
    assert is_current(dnb)
    assert dnb.periods[0][1] == last_whole - DAY


def test_a_newer_dump_replaces_what_is_older_and_keeps_what_is_newer(dnb):
    config = write("c.toml", '[gnd]\noai = ""')
    with time_machine.travel(ago(30)):
        dnb.change(0, links=(lcsh("Harvested"),))
        dnb.add(7, "Bald gelöscht")
        assert is_current(dnb)
    with time_machine.travel(ago(10)):
        dnb.change_concordance(0, lcsh("Only in the dump"))
        dnb.change(7, ending="undelivered")
        dnb.change(4, heading="Strom")
        dnb.publish()
    older_dumps, dnb.dumps["subjects"].content = dnb.dumps["subjects"].content, b""
    dnb.change(1, links=(lcsh("After the dump"),))
    dnb.change(2, ending="header")
    assert not is_current(dnb)
    dnb.dumps["subjects"].content = older_dumps
    assert is_current(dnb, config=config)


def test_after_an_older_dump_the_harvest_goes_back_to_its_state(dnb):
    older = dnb.dumps["subjects"].content
    dnb.change(0, links=(), changed=ago(40))
    dnb.change(4, changed=ago(10))
    dnb.publish()
    assert is_current(dnb)
    dnb.dumps["subjects"].content = older
    assert is_current(dnb)


def flip(path, find=None):
    content = bytearray(path.read_bytes())
    content[content.index(find) if find else len(content) // 2] ^= 1
    path.write_bytes(content)


DAMAGE = {
    "deleted": lambda: shutil.rmtree("home/gnd"),
    "records flipped": lambda: flip(Path("home/gnd/subjects.records")),
    "records cut": lambda: write("home/gnd/places.records", b""),
    "note spoilt": lambda: write("home/gnd/subjects.json", "{"),
    "note with no date": lambda: flip(Path("home/gnd/subjects.json"), b'Z",\n  "is_'),
    "changes deleted": lambda: Path("home/gnd/changes.sqlite").unlink(),
    "changes overwritten": lambda: write("home/gnd/changes.sqlite", "x" * 9000),
    "changes cut": lambda: (path := Path("home/gnd/changes.sqlite")).write_bytes(
        path.read_bytes()[:9000]
    ),
    "change flipped": lambda: flip(Path("home/gnd/changes.sqlite"), b"x\x01"),
    "number flipped": lambda: flip(Path("home/gnd/changes.sqlite"), b"900000000"),
}


@pytest.mark.slow
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_copy_is_built_again(dnb, damage):
    dnb.change(0, links=(lcsh("Ocean"),), changed=ago(50))
    assert is_current(dnb)
    DAMAGE[damage]()
    assert is_current(dnb)
    assert is_current(dnb, offline=True)


def test_a_copy_in_a_newer_format_is_left_alone(cli, dnb):
    assert is_current(dnb)
    with closing(sqlite3.connect("home/gnd/changes.sqlite")) as database:
        database.execute("PRAGMA user_version = 99")
    assert "format 99 needs a newer" in cli("export", "gnd:current").error()


def test_a_stored_copy_opens_whole():
    shutil.copytree(STORED, "home/gnd")
    concordance = crosswalk.read("gnd:current", offline=True)
    assert sorted(each.heading for each in concordance.records) == [
        *("Bach", "Elbe", "Fluss", "Meer", "Oder", "Teich")
    ]
    assert [each.label for each in concordance.find("Meer")] == ["Ocean"]
    assert concordance.check(resolve=False).summary["gnd_as_of"] == "2026-03-01T12:00:00Z"


def test_a_reader_that_needs_further_fields_needs_a_new_format_of_the_copy():
    assert sorted(packed_syntax.TAGS) == (STORED.parent / "gnd-1-tags.txt").read_text().split()


def test_a_damaged_record_in_a_dump_is_named_in_each_run(cli, dnb):
    records = collection(dnb.living()[:5]).replace(">See<", ">See & <")
    dnb.dumps["subjects"].content = packed(records)
    for name in ("gnd:current", "gnd:current", "gnd:subjects"):
        result = cli("export", name)
        assert result.status == 3
        assert "gnd:subjects: record 2, line 3: not well-formed XML" in result.err


def test_a_damaged_record_in_a_harvest_is_named_until_it_comes_whole(cli, dnb):
    dnb.change(0, heading="Me\x01er", changed=ago(50))
    dnb.change(1, links=(), changed=ago(5))
    for _ in range(2):
        result = cli("export", "gnd:current", "--quiet")
        assert "1 record that could not be read" in result.err
        assert "PPN 900000000: not well-formed" in result.err
        assert ("Meer" in result.out, "See" in result.out, result.status) == (True, False, 0)
    dnb.change(0, heading="Ozean")
    assert cli("export", "gnd:current", "--quiet").err == ""


def test_a_dump_is_as_old_as_the_date_in_its_name_or_else_its_newest_change(dnb):
    newest = int(dnb.records[4].changed)
    assert as_of("gnd:subjects") == utc(newest + 3600 - DAY)
    url = GND_DUMPS["subjects"][0].replace(".mrc", "_20240217.mrc")
    dnb.publishers.offer(url, dnb.dumps["subjects"].content).modified = time.time()
    config = write("c.toml", f'[gnd]\nsubjects = ["{url}"]')
    assert as_of("gnd:subjects", config=config) == "2024-02-17T00:00:00Z"
    assert as_of(["gnd:places", "gnd:subjects"], config=config) == "2024-02-17T00:00:00Z"


def test_a_change_that_is_dated_in_the_future_does_not_date_the_dump(dnb):
    before = as_of("gnd:subjects")
    dnb.change(0, changed=ago(-900))
    dnb.publish()
    assert as_of("gnd:subjects") == before


def test_other_input_has_no_date(dnb):
    records = write("records.xml", collection(dnb.living()))
    assert as_of(records) is as_of(["gnd:current", records]) is None


def test_a_dump_with_no_date_is_not_harvested_and_a_notice_says_so(dnb, caplog):
    dnb.dumps["subjects"].content = packed(subject())
    assert (as_of(), {name for name, *_ in dnb.periods}) == (None, {"places"})
    assert "gnd:subjects states no date" in caplog.text


@pytest.mark.slow
def test_a_clock_that_was_ahead_hides_no_change(dnb):
    with time_machine.travel(ago(-800)):
        dnb.change(0, links=(), changed=ago(801))
        assert is_current(dnb)
    dnb.change(1, links=())
    assert is_current(dnb)
    assert abs(seconds(as_of()) - time.time()) < 600


def test_the_services_clock_counts_where_ours_is_ahead(dnb):
    date = utc(ago(5))
    reply = f'<OAI-PMH><responseDate>{date}</responseDate><error code="noRecordsMatch"/></OAI-PMH>'
    dnb.publishers.on(OAI, lambda exchange: exchange.reply(200, reply))
    assert as_of() == date


def test_a_dump_of_linked_data_is_read_as_a_dump_but_makes_no_copy(cli, dnb):
    turtle = exported("gnd:subjects")
    dnb.dumps["subjects"].content = gzip.compress(turtle.encode())
    assert "Meer" in cli("export", "gnd:subjects").out
    assert "needs dumps of records" in cli("export", "gnd:current").error()


@pytest.mark.slow
def test_the_report_says_how_current_the_gnd_is_above_all_else(cli, dnb):
    with time_machine.travel("2031-03-04T05:06:07Z", tick=False):
        report = crosswalk.read("gnd:current").check(resolve=False)
    assert json.loads(report.write(to="json"))["summary"]["gnd_as_of"] == "2031-03-04T05:06:07Z"
    assert report.write().splitlines()[1] == "The GND as of 2031-03-04 05:06 UTC"
    page = report.write(to="html", lang="de")
    assert re.search(r"<main>\s*<p[^>]*>Stand der GND: 2031-03-04 05:06 UTC", page)


@pytest.mark.slow
def test_doctor_tries_both_services(cli, dnb):
    def results(*options):
        rows = cli("doctor", "--to=json", *options).json()
        return {x["setting"]: x["ok"] for x in rows if x["kind"] in ("oai", "sru")}

    assert results() == {"gnd.oai": True, "gnd.sru": False}
    dnb.add(53309, "Schwarzes Loch")
    dnb.publishers.on(OAI, lambda exchange: exchange.reply(200, PAGE, "text/html"))
    assert results() == {"gnd.oai": False, "gnd.sru": True}
    assert results("--config", write("c.toml", '[gnd]\noai = ""')) == {"gnd.sru": True}
