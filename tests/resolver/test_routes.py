"""Single requests, against publishers that behave as documented."""

import itertools
import signal
import subprocess
import threading
import time
from datetime import timedelta

import pytest

import crosswalk
from tests.support import (
    COMMAND,
    SKOS,
    link,
    outcomes,
    read,
    rules,
    stw_id,
    subject,
    subjects,
    uri,
    write,
)
from tests.support.publishers import KNOWN, PAGE
from tests.support.servers import http_server, put_graph

# For each vocabulary: a concept that is there, and one that is not.
IDS = {
    "lcsh": ("sh85074030", "sh85000001"),
    "naf": ("n81077280", "n81000001"),
    "ram": ("12569446", "10000001"),
    "stw": ("15887-4", stw_id(1)),
    "thesoz": ("10051997", "10000001"),
    "agrovoc": ("e5165cc9", "1"),
    "mesh": ("C059539", "D000001"),
    "nsbncf": ("12868", "1"),
    "embne": ("XX524709", "XX1"),
}


@pytest.mark.slow
@pytest.mark.parametrize("code", IDS)
def test_verdicts_by_the_default_routes_and_then_from_the_cache(publishers, code):
    present, absent = IDS[code]
    publishers.add(code, present, "Eins")
    concordance = read(
        subjects(
            link(code, *each) for each in ((present, "Eins"), (present, "Zwei"), (absent, "Eins"))
        )
    )
    report = concordance.check()
    assert outcomes(report) == ["agrees", "disagrees", "disagrees"]
    assert rules(report) == ["label-mismatch", "target-missing"]
    assert all(
        verdict.source.startswith("https://") and verdict.as_of for verdict in report.verdicts
    )
    assert {seen.agent.partition("/")[0] for seen in publishers.requests} == {"gnd-crosswalk"}
    assert not publishers.asked("lod.gesis.org|lccn")

    publishers.requests.clear()
    assert rules(concordance.check()) == rules(concordance.check(offline=True)) == rules(report)
    assert publishers.asked() == []
    assert rules(concordance.check(refresh=True)) == rules(report)
    assert publishers.asked(present)


def test_each_target_is_asked_for_once(publishers):
    read(subjects([link("lcsh", "sh85093871", "Ocean")] * 5)).check()
    assert publishers.asked() == ["id.loc.gov/authorities/subjects/sh85093871.jsonld"]


def test_the_next_route_is_tried_and_then_preferred(publishers):
    publishers.add("ram", "12569446", "Eins")
    publishers.on(r"\.rdfxml", lambda exchange: exchange.reply(200, PAGE, "text/html"))
    report = read(
        subjects([link("ram", "11932881", "Mer"), link("ram", "12569446", "Eins")])
    ).check()
    assert outcomes(report) == ["agrees", "agrees"]
    assert len(publishers.asked("rdfxml")) == 1


@pytest.mark.parametrize("base", ["https://id.loc.gov", "", "/id.loc.gov", "{mirror}/id.loc.gov"])
def test_redirects_stay_at_the_mirror(publishers, base):
    location = base.format(mirror=publishers.url) + "/authorities/subjects/sh85093871.nt"
    publishers.on(r"\.jsonld", lambda exchange: exchange.reply(303, Location=location))
    assert crosswalk.resolve("lcsh:sh85093871").labels("en") == ["Ocean"]
    assert len(publishers.asked()) == 2


def test_moved(publishers):
    publishers.on(
        "cb12569446",
        lambda e: e.reply(301, Location="https://data.bnf.fr/ark:/12148/cb119328810.rdfxml"),
    )
    [finding] = read(subject(link("ram", "12569446", "Alt"))).check().findings
    assert (finding.rule, finding.fix) == ("target-moved", None)
    assert finding.fix_candidates == (link("ram", "11932881", "Mer"),)


def test_moved_into_another_vocabulary(publishers):
    publishers.on("sh85000001", lambda e: e.reply(301, Location=uri("naf", "n89100363")))
    assert crosswalk.resolve("lcsh:sh85000001").successors == (uri("naf", "n89100363"),)


def test_deprecation_in_each_dialect(publishers):
    publishers.add(
        "lcsh", "sh85000001", more="a mads:DeprecatedAuthority ; mads:useInstead lcsh:sh85000002"
    )
    publishers.add("lcsh", "sh85000002", more="a xl:Label ; rdfs:seeAlso lcsh:sh85093871")
    publishers.add("mesh", "D000001", "[OBSOLETE] Alt", "meshv:active false")
    assert crosswalk.resolve("lcsh:sh85000001").successors == (uri("lcsh", "sh85093871"),)
    obsolete = crosswalk.resolve("mesh:D000001")
    assert (obsolete.deprecated, obsolete.labels("en")) == (True, ["Alt"])


def test_not_found_is_cached_only_briefly(publishers, monkeypatch):
    monkeypatch.setattr("crosswalk.net.cache.NOT_FOUND_LIFETIME", timedelta(0))
    for id in ("mesh:D000001", "lcsh:sh85000001"):
        with pytest.raises(crosswalk.TargetMissingError):
            crosswalk.resolve(id)
        publishers.add(*id.split(":"), "Neu")
        assert crosswalk.resolve(id).labels("en") == ["Neu"]


def test_the_resolve_command(publishers, cli):
    result = cli("resolve", "https://lccn.loc.gov/sh85093871", "lcsh:sh85000001", "--to", "json")
    found, missing = result.json()
    assert (result.status, missing["status"]) == (1, "missing")
    assert found["preferred"] == [{"text": "Ocean", "language": "en"}]
    assert "Ocean @en" in cli("resolve", uri("lcsh", "sh85093871")).out
    assert cli("resolve", "stw:19071-3", "--offline").status == 3
    assert "no concept of a known vocabulary" in cli("resolve", "http://example.org/1").error()


@pytest.mark.slow
def test_each_host_has_its_own_pace_and_hosts_are_worked_together():
    """Each host answers only once the other has been asked, so taking turns would fail."""
    times, both_asked = {}, threading.Barrier(2)

    def answer(exchange):
        arrivals = times.setdefault(exchange.server.server_port, [])
        arrivals.append(time.monotonic())
        if len(arrivals) == 1:
            both_asked.wait(10)
        exchange.reply(200, f'<http://example.org{exchange.path}> <{SKOS}prefLabel> "x" .')

    with http_server(answer) as first, http_server(answer) as second:
        entry = '[vocabularies.{0}]\nuri="http://example.org/{0}/{{id}}"\nroutes=["{1}/{0}/{{id}}"]\npause=0.2\n'
        config = write("c.toml", entry.format("a", first) + entry.format("b", second))
        links = [f"750 x$uhttp://example.org/{code}/{n}" for code in "ab" for n in range(3)]
        assert outcomes(read(subjects(links), config=config).check()) == ["agrees"] * 6
    gaps = [b - a for arrivals in times.values() for a, b in itertools.pairwise(arrivals)]
    assert len(gaps) == 4
    assert min(gaps) >= 0.2


def test_a_long_run_is_announced_with_the_way_around_it(publishers, monkeypatch, caplog):
    monkeypatch.setattr("crosswalk.resolver.live.publishers.SECONDS_PER_REQUEST", 3600)
    read(subjects(link("lcsh", f"sh8500000{n}", "x") for n in range(3))).check()
    assert "LCSH: 3 requests will take about 3 hours. `crosswalk snapshot add lcsh`" in caplog.text


def test_an_interrupted_run_reports_what_it_has_and_the_next_goes_on(publishers, cli):
    ids = [f"sh8500000{n}" for n in range(4)]
    for id in ids:
        publishers.add("lcsh", id, "x")
    path, is_waiting = write("in", subjects(link("lcsh", id, "x") for id in ids)), threading.Event()
    publishers.on(ids[2], lambda exchange: (is_waiting.set(), exchange.rfile.read(1)))
    with subprocess.Popen(
        [*COMMAND, "check", path],
        stdout=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert is_waiting.wait(60)
        process.send_signal(signal.SIGINT)
        report = process.stdout.read()
    assert process.returncode == 3
    assert "agree: 2 · disagree: 0 · unverified: 2" in report
    assert "interrupted" in report
    publishers.on(ids[2], None)
    publishers.requests.clear()
    assert cli("check", path).status == 0
    assert len(publishers.asked()) == 2


def test_doctor(publishers, oxigraph, cli):
    publishers.sparql = oxigraph
    put_graph(oxigraph, publishers.turtle())
    publishers.on(r"stw\.ttl\.zip", lambda exchange: exchange.reply(200, b"PK\3\4"))
    result = cli("doctor", "--to", "json")
    rows = result.json()
    assert result.status == 3
    assert {r["vocabulary"] for r in rows if r["ok"] and r["kind"] == "route"} == {
        code for code, _ in KNOWN
    }
    assert {r["vocabulary"] for r in rows if r["ok"] and r["kind"] == "sparql"} == {
        "ram",
        "stw",
        "agrovoc",
        "mesh",
        "nsbncf",
        "embne",
    }
    assert [r["vocabulary"] for r in rows if r["ok"] and r["kind"] == "dump"] == ["stw"]
    [failed] = [
        line for line in cli("doctor", "--vocabulary", "stw").out.splitlines() if "FAILED" in line
    ]
    assert "an HTML page in place of RDF  vocabularies.stw.routes" in failed
