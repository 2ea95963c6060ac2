"""An answer of "missing" or "moved" counts only from a route that is shown to work."""

import itertools
import signal
import subprocess
import threading

import pytest

import crosswalk
from tests.support import COMMAND, SKOS, link, outcomes, read, rules, subjects, uri, write

DESCRIPTORS = [f"D0001{n:02}" for n in range(30)]


def empty(exchange):
    exchange.reply(200, "", "text/turtle")


@pytest.fixture
def mesh(publishers):
    """Thirty living descriptors, of which the backend fails from one request to another."""

    def fail(start, end=10**6):
        count = itertools.count()
        publishers.on(
            r"mesh/.*\.(ttl|rdf)",
            lambda e: empty(e) if start <= next(count) < end else publishers.behave(e),
        )
        return read(subjects(link("mesh", id, "x") for id in DESCRIPTORS))

    for id in DESCRIPTORS:
        publishers.add("mesh", id, "x")
    return fail


@pytest.mark.slow
@pytest.mark.parametrize("start", [0, 1, 25, 29])
def test_a_backend_that_fails_in_the_middle_of_a_run(mesh, start):
    report = mesh(start).check()
    assert outcomes(report) == ["agrees"] * start + ["unverified"] * (30 - start)
    assert rules(report) == ["target-unreachable"]
    assert outcomes(mesh(0, 0).check()) == ["agrees"] * 30


@pytest.mark.slow
@pytest.mark.parametrize(("start", "end"), [(0, 3), (1, 13), (5, 35), (5, 36), (5, 37), (29, 32)])
def test_an_outage_that_ends_within_the_run(mesh, start, end):
    assert "disagrees" not in outcomes(mesh(start, end).check())
    assert outcomes(mesh(0, 0).check()) == ["agrees"] * 30


def test_a_cached_concept_is_no_proof(publishers):
    crosswalk.resolve("mesh:D004324")
    publishers.add("mesh", "D000001", "x")
    publishers.on("mesh/", empty)
    report = read(
        subjects([link("mesh", "D004324", "Drama"), link("mesh", "D000001", "x")])
    ).check()
    assert (outcomes(report), rules(report)) == (["agrees", "unverified"], ["target-unreachable"])


def test_proof_takes_few_requests(publishers):
    report = read(subjects(link("lcsh", f"sh8500000{n}", "x") for n in range(8))).check()
    assert rules(report) == ["target-missing"] * 8
    assert len(publishers.asked("sh85093871")) == 2
    assert len(publishers.asked("sh85000001")) == 5 + 1  # Every route, and one of them again.


def test_without_a_known_concept_one_of_the_run_stands_in(publishers):
    config = write("c.toml", '[vocabularies.lcsh]\nknown_id = ""')
    absent = [link("lcsh", f"sh850000{n:02}", "x") for n in range(12)]
    report = read(subjects(absent), config=config).check()
    assert (set(outcomes(report)), rules(report)) == ({"unverified"}, ["target-unreachable"])
    assert "known_id" in report.findings[0].message
    report = read(subjects([*absent, link("lcsh", "sh85093871", "Ocean")]), config=config).check()
    assert rules(report) == ["target-missing"] * 12


def test_ctrl_c_before_the_proof(publishers, cli):
    path, is_waiting = write("in", subjects([link("lcsh", "sh85000001", "x")])), threading.Event()
    publishers.on("sh85093871", lambda exchange: (is_waiting.set(), exchange.rfile.read(1)))
    with subprocess.Popen(
        [*COMMAND, "check", path],
        stdout=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert is_waiting.wait(60)
        process.send_signal(signal.SIGINT)
        assert "disagree: 0 · unverified: 1" in process.stdout.read()
    assert cli("resolve", "lcsh:sh85000001", "--offline").status == 3


@pytest.mark.slow
@pytest.mark.parametrize("count", [1, 25])
@pytest.mark.parametrize("goal", ["sh85074030", "sh85093871"])
def test_a_service_that_redirects_everything_to_one_concept(publishers, goal, count):
    publishers.add("lcsh", "sh85074030", "Lakes")
    location = uri("lcsh", goal) + ".jsonld"
    publishers.on(f"subjects/(?!{goal})", lambda e: e.reply(302, Location=location))
    concordance = read(subjects(link("lcsh", f"sh850000{n:02}", "x") for n in range(count)))
    report = concordance.check()
    assert (set(outcomes(report)), rules(report)) == ({"unverified"}, ["target-unreachable"])
    assert set(outcomes(concordance.check(offline=True))) == {"unverified"}


def test_a_redirect_to_a_file_of_the_same_concept_is_no_move(publishers):
    entry = '[vocabularies.own]\nuri="http://own.invalid/{id}"\nroutes=["http://own.invalid/{id}"]'
    turtle = f'<http://own.invalid/a> <{SKOS}prefLabel> "x" .'
    publishers.on("invalid/a$", lambda e: e.reply(303, Location="http://own.invalid/a.ttl"))
    publishers.on(r"a\.ttl", lambda e: e.reply(200, turtle))
    concordance = read(subjects(["750 x$uhttp://own.invalid/a"]), config=write("c.toml", entry))
    assert outcomes(concordance.check()) == ["agrees"]


def test_a_reply_of_no_stated_length_must_come_twice_alike(publishers):
    lines = [f'<{uri("stw", "19071-3")}> <{SKOS}prefLabel> "{n}"@{n} .\n' for n in ("en", "de")]
    replies = iter([lines[0], *["".join(lines)] * 3])
    publishers.on("about.ttl", lambda e: e.reply(200, next(replies), Content_Length=None))
    with pytest.raises(crosswalk.ResolveError, match="cut short"):
        crosswalk.resolve("stw:19071-3")
    assert crosswalk.resolve("stw:19071-3").labels("de") == ["de"]


@pytest.mark.parametrize("text", ["concept_10047868", uri("thesoz", "10047868")])
def test_a_stub_that_is_labelled_with_its_own_name(publishers, text):
    stub = f'<{uri("thesoz", "10047868")}> <http://www.w3.org/2000/01/rdf-schema#label> "{text}" .'
    publishers.on("cvbrowser", lambda exchange: exchange.reply(200, stub))
    with pytest.raises(crosswalk.ResolveError, match="no label"):
        crosswalk.resolve("thesoz:10047868")
