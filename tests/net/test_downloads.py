"""The DNB's dumps: kept, resumed, and fetched again only if they have changed."""

import shutil
from pathlib import Path

import pytest

from tests.support import ROOT, link, subject, write
from tests.support.audits import GND_DUMPS, packed
from tests.support.publishers import PAGE

MEER = packed(subject(link("stw", "15887-4", "Meer")))
SEE = packed(subject(link("stw", "15887-4", "See"), heading="See"))


@pytest.fixture
def dump(publishers):
    return publishers.offer(GND_DUMPS["subjects"][0], MEER)


@pytest.mark.parametrize(
    "command",
    [
        ("export",),
        ("check", "--no-resolve"),
        ("diff", "gnd:subjects"),
        ("load", "--store=store"),
        ("suggest", "--dump=stw=samples/targets/stw.ttl"),
    ],
    ids=lambda command: command[0],
)
def test_any_command_takes_the_name_and_fetches_once(cli, dump, samples, command):
    assert [cli(*command, "gnd:subjects").status for _ in range(2)] == [0, 0]
    assert dump.sent == len(MEER)


def test_a_changed_dump_is_fetched_again(cli, dump):
    cli("export", "gnd:subjects")
    dump.content = SEE
    assert '"See"@de' in cli("export", "gnd:subjects").out


def test_a_date_will_do_for_a_version(cli, publishers):
    date, conditions = "Tue, 01 Dec 2026 10:00:00 GMT", []

    def answer(exchange):
        conditions.append(exchange.headers["If-Modified-Since"])
        exchange.reply(*((304,) if conditions[-1] == date else (200, MEER)), Last_Modified=date)

    publishers.on("sachbegriff", answer)
    assert cli("export", "gnd:subjects") == cli("export", "gnd:subjects")
    assert conditions == [None, date]


@pytest.mark.parametrize(
    ("later", "sent"), [(MEER, len(MEER)), (SEE, 50 + len(SEE))], ids=["same", "new"]
)
def test_a_download_goes_on_only_with_the_same_version(cli, dump, later, sent):
    dump.breaks_at = 50
    assert "cannot be fetched whole" in cli("export", "gnd:subjects").error()
    dump.breaks_at, dump.content = None, later
    assert cli("export", "gnd:subjects").out == cli("export", write("later", later)).out
    assert dump.sent == sent


@pytest.mark.parametrize("bad", [SEE[:-20], PAGE.encode(), b""], ids=["cut", "page", "empty"])
def test_a_bad_new_version_does_not_replace_the_kept_one(cli, dump, bad):
    good = cli("export", "gnd:subjects")
    dump.content = bad
    result = cli("export", "gnd:subjects")
    assert (result.status, result.out) == (3, good.out)
    assert "was read instead" in result.err


def test_a_damaged_copy_is_fetched_again(cli, dump):
    good = cli("export", "gnd:subjects")
    [kept] = Path("home").rglob("*.kept")
    kept.write_bytes(MEER[:50])
    assert cli("export", "gnd:subjects") == good


def test_a_stored_download_in_format_1(cli):
    shutil.copytree(ROOT / "tests" / "stored" / "downloads-1", "home/cache/downloads")
    assert "1 record, 1 link" in cli("check", "gnd:subjects", "--offline").err
