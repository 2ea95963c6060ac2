"""What was stored while the clock was years ahead has expired once the clock is right."""

import os
import time
from datetime import UTC, datetime, timedelta

import time_machine

import crosswalk
from tests.support import outcomes, read, subject
from tests.support.audits import GND_DUMPS, packed
from tests.support.dumps import dumps, id_of, linked
from tests.support.servers import put_graph


def years_ahead():
    return time_machine.travel(datetime.now(UTC) + timedelta(days=2000))


def label(name, **options):
    return crosswalk.resolve(name, **options).preferred[0].text


def test_an_answer_is_asked_for_again_and_gives_way_to_one_by_another_route(publishers):
    with years_ahead():
        assert label("ram:11932881") == "Mer"
    assert label("ram:11932881", offline=True) == "Mer"
    publishers.add("ram", "11932881", "Neu")
    publishers.on("rdfxml", lambda exchange: exchange.reply(403))
    assert label("ram:11932881") == label("ram:11932881", offline=True) == "Neu"


def test_an_endpoints_answer_gives_way_to_a_snapshot(cli, publishers, oxigraph):
    publishers.add("stw", id_of("stw", 1), "Alt")
    publishers.sparql = oxigraph
    put_graph(oxigraph, publishers.turtle())
    with years_ahead():
        assert label(f"stw:{id_of('stw', 1)}") == "Alt"
    cli("snapshot", "add", "stw", dumps(stw=["Neu"])["stw"])
    assert label(f"stw:{id_of('stw', 1)}", offline=True) == "Neu"


def test_a_snapshot_gives_no_fix_and_gives_way_until_it_is_renewed(cli, publishers):
    file, records = dumps(stw=["WORT"])["stw"], read(subject(linked("stw", 1, "Wort")))
    with years_ahead():
        os.utime(file, (time.time(), time.time()))
        cli("snapshot", "add", "stw", file)
        os.utime("home/snapshots/stw.sqlite", (time.time(), time.time()))
    report = records.check(offline=True)
    assert (report.findings[0].fix, "dated in the future" in report.write()) == (None, True)
    publishers.add("stw", id_of("stw", 1), "Wort")
    assert outcomes(records.check()) == outcomes(records.check(offline=True)) == ["agrees"]
    assert "renewed" in cli("snapshot", "update").err
    assert records.check(offline=True).findings[0].fix


def test_a_download_note_confirms_nothing(cli, world):
    dump, records = world.dumps["lcsh"], read(subject(linked("lcsh", 1, "LCSH 1")))
    dump.modified = time.time() - 200 * 86_400
    with years_ahead():
        cli("snapshot", "add", "lcsh")
    assert not records.check(offline=True).findings[0].fix
    cli("snapshot", "update")
    assert records.check(offline=True).findings[0].fix
    assert dump.sent == 2 * len(dump.content)


def test_a_gnd_dump_does_not_outrank_a_later_one_from_another_url(cli, publishers):
    first, second = GND_DUMPS["subjects"]
    publishers.offer(second, packed(subject(linked("stw", 1, "Wort"), heading="Alt")))
    with years_ahead():
        cli("export", "gnd:subjects")
    publishers.offer(first, packed(subject(linked("stw", 1, "Wort"), heading="Neu")))
    cli("export", "gnd:subjects")
    publishers.on("sachbegriff", lambda exchange: exchange.reply(403))
    assert '"Neu"@de' in cli("export", "gnd:subjects").out
