"""Which answer about a target counts, and which targets are confirmed first."""

import threading
import time
from datetime import timedelta

import pytest
import time_machine

import crosswalk
from tests.runs.test_audit import AUDIT
from tests.support import link, outcomes, read, rules, subject, uri, write
from tests.support.audits import SINGLE_CONCEPT, last_report
from tests.support.dumps import dumps, linked
from tests.support.servers import put_graph

TOWERS = subject(linked("lcsh", 1, "Towers"))
ID = "sh85000001"


@pytest.fixture
def clock():
    """In the past, since the times of files are the real ones."""
    with time_machine.travel("2020-01-01T12:00Z") as traveller:
        yield lambda days: traveller.shift(timedelta(days=days))


def refuse(exchange):
    exchange.reply(403)


def test_a_newer_snapshot_beats_the_cache(cli, publishers):
    publishers.add("lcsh", ID, "Towers")
    assert outcomes(read(TOWERS).check()) == ["agrees"]
    publishers.add("lcsh", ID, "Towers", "owl:deprecated true")
    cli("snapshot", "add", "lcsh", dumps(lcsh=['"Towers"@en ; owl:deprecated true'])["lcsh"])
    assert rules(read(TOWERS).check(offline=True)) == ["target-deprecated"]
    assert rules(read(TOWERS).check()) == ["target-deprecated"]


def test_a_newer_answer_beats_a_snapshot_that_agrees(cli, world, clock):
    world.dumps["lcsh"].modified = time.time()
    clock(60)
    world.publishers.add("lcsh", ID, "Renamed")
    crosswalk.resolve(f"lcsh:{ID}")
    cli("snapshot", "add", "lcsh")
    record = subject(linked("lcsh", 1, "lcsh 1"))
    world.publishers.on(SINGLE_CONCEPT, refuse)
    assert (
        outcomes(read(record).check(offline=True))
        == outcomes(read(record).check())
        == ["disagrees"]
    )
    clock(20)
    assert outcomes(read(record).check(offline=True)) == ["disagrees"]
    report = read(record).check()
    failure, finding = report.findings
    assert (finding.is_unconfirmed, report.exit_status("never")) == (True, 3)
    assert "rests on the publisher's answer of 2020-03-01" in finding.message
    assert "Links that rest on an older answer: 1" in failure.message


def test_an_old_answer_gives_no_fix_and_resolve_says_its_date(cli, publishers, clock):
    publishers.add("lcsh", ID, "TOWERS")
    assert read(TOWERS).check().findings[0].fix
    clock(100)
    [finding] = read(TOWERS).check(offline=True).findings
    assert (finding.fix, len(finding.fix_candidates)) == (None, 1)
    publishers.on(SINGLE_CONCEPT, refuse)
    result = cli("resolve", f"lcsh:{ID}")
    assert (result.status, "the answer of 2020-01-01 is given" in result.err) == (3, True)


def test_a_snapshot_offers_no_concept_that_a_newer_answer_calls_gone(cli, world, clock):
    world.dumps["lcsh"].modified = time.time()
    clock(1)
    world.publishers.remove("lcsh", ID)
    read(TOWERS).check()
    cli("snapshot", "add", "lcsh")
    [finding] = read(subject(linked("lcsh", 1, "lcsh 1"))).check(offline=True).findings
    assert (finding.rule, "is meant:" in finding.message) == ("target-missing", False)
    assert uri("lcsh", ID) not in finding.message


def test_a_newer_answer_does_not_lose_the_snapshots_mappings(publishers):
    publishers.add("lcsh", ID, "Towers")
    files = dumps(lcsh=['"Masts"@en ; skos:exactMatch <https://d-nb.info/gnd/4000001-1>'])
    assert rules(read(TOWERS).check(dumps=files)) == ["backlink-conflict"]


def test_an_endpoint_that_lags_does_not_overrule_a_single_answer(publishers, oxigraph, clock):
    record = subject(link("ram", "11932881", "Mer"))
    put_graph(oxigraph, publishers.turtle())
    publishers.add("ram", "11932881", "Océan")
    assert outcomes(read(record).check()) == ["disagrees"]
    publishers.sparql = oxigraph
    clock(30)
    assert outcomes(read(record).check()) == ["disagrees"]


@pytest.mark.slow
def test_each_audit_confirms_those_that_have_waited_longest(cli, world, clock):
    world.dumps["lcsh"].modified = time.time()
    world.publish("lcsh", {n: None if n > 9 else "Stale" for n in range(12)})
    over, answered = threading.Event(), []

    def five_a_month(exchange):
        if len(answered[-1]) == 5:
            return over.wait(60)
        answered[-1].append(int(exchange.path[-9:-7]))
        return world.publishers.behave(exchange)

    world.publishers.on(SINGLE_CONCEPT, five_a_month)
    for left in (7, 2, 0):
        clock(30)
        answered.append([])
        result = cli(*AUDIT, "--confirm-minutes=0.06")
        assert [each["is_unconfirmed"] for each in last_report()["findings"]] == [True] * left
        assert "The time ran out with 7 targets not confirmed" in result.err.splitlines()[-1]
    over.set()
    assert answered == [[10, 11, 0, 1, 2], [3, 4, 5, 6, 7], [8, 9, 10, 11, 0]]


@pytest.mark.slow
@pytest.mark.parametrize("options", [(), ("--confirm-minutes=0",), ("--offline",)])
@pytest.mark.parametrize(("days", "found"), [(700, ["target-missing"]), (740, [])])
def test_what_an_old_dump_lacks_is_unverified(cli, world, options, days, found):
    world.dumps["lcsh"].modified = time.time() - days * 86_400
    world.publish("lcsh", {1: None})
    world.publishers.on(SINGLE_CONCEPT, refuse)
    assert "HTTP 403" in "".join(cli(*AUDIT)[1:])
    cli(*AUDIT, *options, "--ignore=target-unreachable")
    report = last_report()
    assert [each["rule"] for each in report["findings"]] == found
    assert report["summary"]["unverified"] == 1 - len(found)


def test_a_snapshot_follows_a_mended_url(cli, world):
    cli(*AUDIT)
    world.publishers.offer("https://zbw.eu/moved.zip", world.dumps["stw"].content)
    world.publishers.on("stw.ttl.zip", refuse)
    config = write("c.toml", '[vocabularies.stw]\ndump = "https://zbw.eu/moved.zip"')
    assert "by hand" not in cli(*AUDIT, "--config", config).out
    assert "moved.zip" in cli("snapshot", "list").out
