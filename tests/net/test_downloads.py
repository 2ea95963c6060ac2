"""The DNB's dumps: kept, resumed, and fetched again only if they have changed."""

import gzip
import hashlib
import re
import shutil
from pathlib import Path

import pytest

from tests.support import ROOT, link, subject, write
from tests.support.audits import GND_DUMPS, packed
from tests.support.forms import example, in_form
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


@pytest.mark.parametrize(
    "bad", [SEE[:-20], PAGE.encode(), b"", b"Wartung"], ids=["cut", "page", "empty", "text"]
)
def test_a_bad_new_version_does_not_replace_the_kept_one(cli, dump, bad):
    good = cli("export", "gnd:subjects")
    dump.content = bad
    result = cli("export", "gnd:subjects")
    assert (result.status, result.out) == (3, good.out)
    assert f"The copy of {GND_DUMPS['subjects'][0]} from 20" in result.err
    assert "damaged file" not in result.err


def damage_the_copy(damage=lambda content: content[:50] + bytes(8) + content[58:]):
    [kept] = Path("home").rglob("*.kept")
    kept.write_bytes(damage(kept.read_bytes()))


@pytest.mark.parametrize("damage", [(), (lambda x: x[:50],), (lambda x: bytes(len(x)),)])
def test_a_damaged_copy_is_fetched_again(cli, dump, damage):
    good = cli("export", "gnd:subjects")
    damage_the_copy(*damage)
    assert cli("export", "gnd:subjects") == good


def test_a_damaged_copy_is_not_read_where_no_other_can_be_had(cli, dump):
    dump.content = PLAIN
    cli("export", "gnd:subjects")
    damage_the_copy(lambda content: content.replace(b"Meer", b"Moor"))
    assert "the kept copy is damaged" in cli("check", "gnd:subjects", "--offline").error()


def test_a_vocabularys_damaged_copy_is_fetched_again(cli, world):
    cli("snapshot", "add", "lcsh")
    damage_the_copy()
    assert "300 concepts" in cli("snapshot", "add", "lcsh").err


@pytest.mark.slow
@pytest.mark.parametrize("form", ["MARCXML", "ISO 2709"])
def test_a_cut_off_text_in_sound_packing_does_not_replace_the_kept_copy(cli, dump, form):
    good = cli("export", "gnd:subjects").out
    whole = in_form(form, [example(1), example(2)])
    after_a_record = whole.rfind(b"</record>") + len(b"</record>")
    cuts = [len(whole) - 3, len(whole) * 3 // 4]
    for cut in cuts + ([after_a_record, whole.rfind(b"<record") + 8] if form == "MARCXML" else []):
        dump.content = gzip.compress(whole[:cut])
        result = cli("export", "gnd:subjects")
        assert (result.status, result.out, "proper end" in result.err) == (3, good, True), cut


def test_a_whole_dump_whose_last_record_is_damaged_is_taken(cli, dump):
    cli("export", "gnd:subjects")
    start, _, end = in_form("MARCXML", [example(1), example(2)]).rpartition(b"</subfield>")
    dump.content = gzip.compress(start + end)
    assert cli("export", "gnd:subjects").out == cli("export", write("new", dump.content)).out


def test_a_stored_download_in_format_1(cli):
    shutil.copytree(ROOT / "tests" / "stored" / "downloads-1", "home/cache/downloads")
    assert "1 record, 1 link" in cli("check", "gnd:subjects", "--offline").err


def test_a_copy_from_the_dnbs_other_folder_is_still_read(cli, publishers):
    url = "https://data.dnb.de/opendata/authorities-gnd-sachbegriff_dnbmarc.mrc.gz"
    for file in (ROOT / "tests" / "stored" / "downloads-1").iterdir():
        name = hashlib.sha256(url.encode()).hexdigest()[:16] + file.suffix
        write(f"home/cache/downloads/{name}", file.read_bytes())
    assert "1 record, 1 link" in cli("check", "gnd:subjects", "--no-resolve").err
    assert publishers.asked("opendata") == []


def test_with_no_copy_the_error_says_what_to_do(cli, publishers):
    error = cli("export", "gnd:subjects").error()
    assert "set gnd.subjects" in error
    assert "download it from the DNB yourself" in error
    assert publishers.asked()[0].endswith("/GND/authorities-gnd-sachbegriff_dnbmarc.mrc.xml.gz")


class Ranges:
    """Breaks off the first reply, and then sends `step` bytes at a time, whatever If-Range says."""

    def __init__(self, contents, step=10_000, **headers):
        self.contents, self.step, self.headers, self.conditions = contents, step, headers, []

    def __call__(self, exchange):
        content = self.contents[bool(self.conditions)]
        headers = {"ETag": f'"{hash(content)}"'} | self.headers
        self.conditions.append(exchange.headers["If-Range"])
        if len(self.conditions) == 1:
            return exchange.reply(200, content[:40], Content_Length=len(content), **headers)
        if not (asked := re.match(r"bytes=(\d+)", exchange.headers["Range"] or "")):
            return exchange.reply(200, content, **headers)
        part = content[(start := int(asked[1])) : start + self.step]
        where = f"bytes {start}-{start + len(part) - 1}/{len(content)}"
        return exchange.reply(206, part, Content_Range=where, **headers)


PLAIN = subject(link("stw", "15887-4", "Meer")).encode()
DATE = "Tue, 01 Dec 2026 10:00:00 GMT"


@pytest.mark.parametrize(
    ("server", "conditions"),
    [
        (Ranges([PLAIN] * 2, step=50, ETag='"1"'), [None, '"1"', '"1"']),
        (Ranges([MEER] * 2, ETag='"1"', Content_Encoding="gzip"), [None, '"1"']),
        (Ranges([MEER] * 2, ETag='W/"1"'), [None, None]),
        (Ranges([MEER] * 2, ETag='W/"1"', Last_Modified=DATE), [None, DATE]),
        (Ranges([PLAIN.replace(b"Meer", b"Ozean"), PLAIN]), None),
    ],
    ids=["short ranges", "encoded", "weak tag", "weak tag and date", "another version"],
)
def test_a_download_that_broke_off_ends_whole(cli, publishers, server, conditions):
    publishers.on("sachbegriff", server)
    assert cli("export", "gnd:subjects").out == cli("export", write("plain", PLAIN)).out
    assert conditions in (None, server.conditions)
