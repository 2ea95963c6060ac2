"""An audit of today's GND, and the records that it fetches again by SRU."""

import io
import re
import shutil
import sys
import time
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import pytest
import time_machine

import crosswalk
from crosswalk.records import packed
from crosswalk.records.syntaxes import xml
from crosswalk.runs.audit import refetching
from tests.support import gnd_number, write
from tests.support.audits import last_report
from tests.support.dnb import DAY, OAI, SRU, collection, marc_link
from tests.support.dumps import dumps, id_of

RECORDS = 60
CONFIG = "[vocabularies.lcsh]\nroutes = []\n[gnd]\n"


def lcsh(number, text):
    return marc_link("lcsh", id_of("lcsh", number + 1), text)


@pytest.fixture(autouse=True)
def _gnd(dnb, monkeypatch):
    """The first 24 of the subjects have a wrong label."""
    long_ago = time.time() - 40 * DAY
    for n in range(RECORDS):
        text = f"Wrong {n}" if n < 24 else f"Label {n}"
        dnb.add(n, f"Begriff {n}", lcsh(n, text), changed=long_ago - DAY * 9)
    dnb.add(98, "Zuletzt geändert", changed=long_ago)
    dnb.add(99, "Elbe", dump="places", changed=long_ago)
    dnb.publish()
    monkeypatch.setenv("CROSSWALK_CONFIG", str(write("c.toml", CONFIG)))


def audit(*inputs, **options):
    files = dumps(lcsh=[f"Label {n}" for n in range(RECORDS + 9)])
    concordance = crosswalk.read(*inputs or ["gnd:current"])
    return concordance.audit("out", dumps=files, confirm_minutes=0, show_plan=repr, **options)


@contextmanager
def counting(function, calls):
    """Add an item to `calls` whenever this thread calls a function."""

    def note(frame, event, argument):
        if event == "call" and frame.f_code is function.__code__:
            calls.append(event)

    sys.setprofile(note)
    try:
        yield
    finally:
        sys.setprofile(None)


def counts(report):
    return {key: count for key, count in report.summary["baseline"].items() if count}


def asked(dnb):
    numbers = [int(x[:7]) - 4_000_000 for search in dnb.searches for x in search]
    dnb.searches.clear()
    return numbers


def decide(report, **numbers):
    by_record = {each.gnd: each.fingerprint for each in report.findings}
    lines = (
        f"{kind.replace('_', '-')}\t\t\t\t\t\t{by_record[gnd_number(number)]}\n"
        for kind, number in numbers.items()
    )
    write("out/decisions.tsv", "# gnd-crosswalk decisions, format 2\n" + "".join(lines))


@pytest.mark.slow
def test_it_is_the_default_and_a_harvested_correction_is_mended(cli, dnb):
    command = "audit", "-o", "out", "--offline"
    audit()
    dnb.change(0, links=(lcsh(0, "Label 0"),))
    dnb.change(1, ending="header")
    dnb.redirect(2, to=30)
    write("c.toml", CONFIG + 'sru = ""')
    assert (counts(audit()), dnb.searches) == ({"known": 21, "mended": 3}, [])
    assert (cli(*command).status, last_report()["inputs"]) == (0, ["gnd:current"])


def test_a_correction_that_no_harvest_shows_arrives_by_sru_and_stays(dnb):
    audit()
    assert asked(dnb) == []
    dnb.change_concordance(0, lcsh(0, "Label 0"))
    assert counts(audit()) == {"known": 23, "mended": 1}
    assert asked(dnb) == list(range(24))
    assert counts(audit()) == {"known": 23}
    assert asked(dnb) == list(range(1, 24))
    assert b"Wrong 0" not in Path("out/report.json").read_bytes()


def test_25_records_go_into_a_request_and_all_its_pages_are_read(dnb):
    for number in range(24, 28):
        dnb.change(number, links=(lcsh(number, "Wrong"),))
    audit()
    dnb.page_size = 10
    dnb.change_concordance(22, lcsh(22, "Label 22"))
    assert counts(audit()) == {"known": 27, "mended": 1}
    assert list(map(len, dnb.searches)) == [25, 3]


@pytest.mark.slow
def test_what_is_done_goes_first_and_then_what_has_waited_longest(dnb, monkeypatch):
    monkeypatch.setattr(refetching, "MAX_RECORDS", 10)
    with time_machine.travel(time.time() - 9 * DAY) as clock:
        dnb.change(0, links=(lcsh(0, "Label 0"),))
        decide(audit(), done=20, no_fault=3)
        clock.shift(DAY)
        dnb.change(0, links=(lcsh(0, "Wrong again"),))
        dnb.change(1, ending="undelivered")  # SRU has no answer. That must not hold up others.
        runs = []
        for _ in range(3):
            audit()
            clock.shift(DAY)
            runs.append(asked(dnb))
    assert runs == [
        [20, 1, 2, *range(4, 11)],
        [20, *range(11, 20)],
        [20, 21, 22, 23, 0, 1, 2, 4, 5, 6],
    ]


def test_records_with_only_infos_or_ignored_findings_are_not_fetched(dnb):
    audit()
    audit(ignore=["label-mismatch"])
    write("c.toml", CONFIG + '[severities]\nlabel-mismatch = "info"')
    audit()
    assert dnb.searches == []


def test_a_link_that_is_only_in_the_old_style_is_no_reason_to_fetch_its_record(dnb):
    dnb.change(30, links=(("aLabel 30", f"0(DLC){id_of('lcsh', 31)}", "2lcsh"),))
    [finding] = (each for each in audit().findings if each.gnd == gnd_number(30))
    assert (finding.severity, "relation-missing" in finding.merged) == ("info", True)
    audit()
    assert asked(dnb) == list(range(24))


def test_a_record_that_sru_does_not_find_stays_and_one_that_it_redirects_is_mended(dnb):
    audit()
    write("c.toml", CONFIG + 'oai = ""')
    dnb.change(0, ending="undelivered")
    dnb.redirect(1, to=30)
    assert counts(audit()) == {"known": 23, "mended": 1}


def test_a_request_that_fails_keeps_no_later_one_from_being_sent(dnb, caplog):
    for number in range(24, 28):
        dnb.change(number, links=(lcsh(number, "Wrong"),))
    audit()
    dnb.change_concordance(27, lcsh(27, "Label 27"))
    dnb.publishers.on(f"nid={gnd_number(0)}", lambda exchange: exchange.reply(400))
    assert counts(audit()) == {"known": 27, "mended": 1}
    assert "25 records with open findings could not be fetched again" in caplog.text


def test_an_offline_audit_asks_nobody_even_after_an_online_call(dnb):
    concordance = crosswalk.read("gnd:current")
    audit()
    concordance.export()
    dnb.publishers.requests.clear()
    concordance.audit("out", offline=True)
    assert dnb.publishers.asked() == []


def test_if_sru_fails_a_notice_says_so_everywhere_and_the_status_stays(cli, dnb):
    audit()
    dnb.publishers.on(SRU, lambda exchange: exchange.reply(403))
    dump = f"--dump=lcsh={dumps(lcsh=[f'Label {n}' for n in range(RECORDS)])['lcsh']}"
    result = cli("audit", "-o", "out", dump, "--quiet")
    notice = "24 records with open findings could not be fetched again"
    assert (result.status, result.out, notice in result.err) == (0, "", True)
    page = Path("out/report.html").read_text(encoding="utf-8")
    above, overview, _ = re.split("</?details", page.partition("<main>")[2], maxsplit=2)
    assert ("Not everything could be fetched" in above, notice in overview) == (True, True)
    assert notice in last_report()["setbacks"][0]


@pytest.mark.slow
@pytest.mark.parametrize("is_stopped", [False, True])
def test_a_correction_does_not_come_back_when_the_copy_is_lost(dnb, is_stopped):
    def stop(plan):
        raise KeyboardInterrupt

    audit()
    dnb.change_concordance(0, lcsh(0, "Label 0"))
    audit()
    shutil.rmtree("home")
    if is_stopped:
        with pytest.raises(KeyboardInterrupt):
            crosswalk.read("gnd:current").audit("out", show_plan=stop)
    assert counts(audit()) == {"known": 23}
    assert "Label 0" in crosswalk.read("gnd:current", offline=True).export(labels=True)


def test_the_mappings_are_those_of_the_records_that_were_checked_last(dnb):
    audit()
    dnb.change_concordance(0, lcsh(65, "Label 65"))
    audit()
    shutil.rmtree("home")
    audit()
    assert id_of("lcsh", 66) in Path("out/mappings.ttl").read_text()


def test_a_folder_that_was_made_from_the_dumps_goes_on(dnb):
    def scope():
        return re.search('"scope":"(.*?)"', Path("out/report.html").read_text(encoding="utf-8"))[1]

    first = audit("gnd:subjects", "gnd:places")
    decide(first, no_fault=3)
    before = scope()
    dnb.change(0, ending="header")
    report = audit()
    assert (counts(report), report.summary["dismissed"]) == ({"known": 23, "mended": 1}, 1)
    assert scope() == before  # The browser keeps unsaved work under it.


@pytest.mark.slow
def test_older_records_mend_nothing(dnb):
    dnb.change(30, links=(lcsh(30, "Wrong since the dump"),))
    dnb.add(61, "Neu", lcsh(61, "Wrong and new"))
    audit()
    for _ in range(2):
        assert counts(audit("gnd:subjects", "gnd:places")) == {"known": 24, "not_rechecked": 2}
    assert counts(audit()) == {"known": 26}


@pytest.mark.slow
def test_unlinked_records_that_were_faultless_are_skipped_and_nothing_changes_by_that(dnb):
    def outcome():
        seen.clear()
        report = crosswalk.read("gnd:current").check(resolve=False)
        return report.findings, report.summary["records"]

    seen = []
    dnb.add(70, "<<a>> <<b>>", changed=time.time() - 50 * DAY)
    dnb.publish()
    with counting(packed._parse, seen):
        findings, records = outcome()
        assert ([each.gnd for each in findings], len(seen)) == ([gnd_number(70)], records)
        dnb.change(98, changed=0)  # The harvest's overlap would deliver these two again.
        dnb.change(99, changed=0)
        Path("home/gnd/changes.sqlite").unlink()
        assert (outcome(), len(seen)) == ((findings, records), records)
        assert (outcome(), len(seen)) == ((findings, records), records - 2)
        write("home/gnd/subjects.faultless", "damaged")
        assert (outcome(), len(seen)) == ((findings, records), records - 1)

        dnb.change(98, heading="<<a>> <<b>>", changed=0)
        dnb.publish()
        assert {each.gnd for each in outcome()[0]} == {gnd_number(70), gnd_number(98)}


def test_a_skipped_record_still_shows_that_the_finding_of_another_input_is_mended(dnb):
    dnb.add(70, "Ohne Verlinkung", changed=time.time() - 50 * DAY)
    dnb.publish()
    write("c.toml", CONFIG + 'sru = ""')
    crosswalk.read("gnd:current").check(resolve=False)
    audit(write("old.xml", replace(dnb.records[70], links=(lcsh(0, "Wrong"),)).xml))
    assert counts(audit()) == {"new": 24, "mended": 1}


def test_each_audit_of_one_concordance_harvests(dnb):
    concordance = crosswalk.read("gnd:current")
    assert concordance.audit("out").summary["records"] == RECORDS + 2
    dnb.add(61, "Neu")
    assert concordance.audit("out").summary["records"] == RECORDS + 3


def test_the_plan_shows_the_harvest_and_does_not_begin_it(cli, dnb):
    plan = cli("audit", "--plan").out
    assert "harvested by OAI-PMH, in 4 requests or more" in plan
    assert ("fetched again by SRU" in plan, dnb.publishers.asked(f"{OAI}|{SRU}")) == (True, [])
    offline = cli("audit", "--plan", "--offline").out
    assert ("copy of the GND is as of" in offline, "OAI-PMH" in offline) == (True, False)


@pytest.mark.slow
def test_an_audit_parses_each_record_of_a_file_or_a_dump_once(dnb):
    for name in (write("records.xml", collection(dnb.living()[:-1])), "gnd:subjects"):
        with counting(xml.parse, calls := []):
            report = audit(name, suggest=True)
        assert len(calls) == report.summary["records"] == RECORDS + 1


def test_an_audit_can_read_a_pipe(dnb, monkeypatch):
    content = collection(dnb.living()).encode()
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(content)))
    assert len(audit("-").findings) == 24
    assert Path("out/mappings.ttl").read_text() == crosswalk.read(write("r", content)).export()
