"""Services that fail say nothing about a concept."""

import gzip
import json
import ssl
import time

import pytest
import trustme

import crosswalk
from tests.support import SKOS, link, outcomes, read, rules, stw_id, subjects, uri, write
from tests.support.publishers import PAGE, Publishers
from tests.support.servers import http_server


def endless(exchange, status=200, pause=0, **headers):
    exchange.reply(status, content_type="text/turtle", Content_Length=None, **headers)
    for _ in range(2000):
        exchange.wfile.write(b"#" * (1 if pause else 1 << 16))
        time.sleep(pause)


def endless_header(exchange):
    for byte in b"HTTP/1.1 200 OK\r\nX: " + b"x" * 200:
        exchange.wfile.write(bytes([byte]))
        time.sleep(0.05)


FAULTS = {
    "answer in time": endless_header,
    "broken": lambda e: e.reply(
        200, '<?xml version="1.0" encoding="utf8x"?><a b="rdf-syntax-ns"/>'
    ),
    "HTTP 403": lambda e: e.reply(403),
    "HTTP 429": lambda e: e.reply(429),
    "HTTP 500": lambda e: e.reply(500),
    "an HTML page": lambda e: e.reply(200, PAGE, "text/turtle"),
    "broken RDF": lambda e: e.reply(
        200, f'<http://zbw.eu/stw/descriptor/19071-3> <{SKOS}prefLabel> "Glo', "text/turtle"
    ),
    "no label": lambda e: e.reply(200, "", "text/turtle"),
    "too many redirects": lambda e: endless(e, 302, Location=e.path),
    "leads to elsewhere.invalid": lambda e: e.reply(302, Location="http://elsewhere.invalid/"),
    "no plain HTTP URL": lambda e: e.reply(302, Location="file:///nothing"),
    "response over": endless,
    "over 1 MiB": lambda e: e.reply(200, gzip.compress(bytes(9 << 20)), Content_Encoding="gzip"),
    "no answer in time": lambda e: e.rfile.read(1),
    "in time": lambda e: endless(e, pause=0.05),
    "broken off": lambda e: None,
    "connection broken": lambda e: e.reply(200, "<a>", Content_Length=99),
    "too long a wait": lambda e: e.reply(503, Retry_After=3600),
}
LINKS = [link("stw", "19071-3", "Globalisierung"), link("stw", stw_id(1), "Nichts")]


@pytest.fixture(autouse=True)
def _impatient(monkeypatch):
    monkeypatch.setattr("crosswalk.net.client.FIRST_BACKOFF", 0.01)
    monkeypatch.setattr("crosswalk.net.client.MAX_RESPONSE", 1 << 20)


@pytest.mark.slow
@pytest.mark.parametrize("cause", FAULTS)
def test_a_fault_is_never_a_verdict_and_the_next_run_recovers(publishers, monkeypatch, cause):
    publishers.on("zbw.eu", FAULTS[cause])
    with monkeypatch.context() as patch:
        patch.setenv("CROSSWALK_TIMEOUT", "0.2" if "in time" in cause else "15")
        report = read(subjects(LINKS)).check()
    assert (outcomes(report), rules(report)) == (["unverified"] * 2, ["target-unreachable"])
    assert cause in report.findings[0].message
    assert report.exit_status() == 3
    publishers.on("zbw.eu", None)
    report = read(subjects(LINKS)).check()
    assert (outcomes(report), rules(report)) == (["agrees", "disagrees"], ["target-missing"])


@pytest.mark.slow
@pytest.mark.parametrize("fault", ["HTTP 500", "HTTP 403", "an HTML page", "broken off"])
def test_a_dead_service_is_given_up_with_one_finding(publishers, fault):
    publishers.on("zbw.eu", FAULTS[fault])
    links = [link("stw", stw_id(n), "x") for n in range(300)] + [
        link("lcsh", "sh85093871", "Ocean")
    ]
    report = read(subjects(links)).check()
    assert (report.summary["unverified"], report.summary["agrees"]) == (300, 1)
    assert rules(report) == ["target-unreachable"]
    assert len(publishers.asked("zbw.eu")) <= 30


def test_nobody_listening_and_two_vocabularies_on_one_host():
    report = read(
        subjects([link("lcsh", "sh85093871", "x"), link("naf", "n89100363", "x")])
    ).check()
    assert [f.message.partition(". ")[0] for f in report.findings] == ["id.loc.gov: no connection"]
    with pytest.raises(crosswalk.ResolveError, match="no connection"):
        crosswalk.resolve("stw:19071-3")


@pytest.mark.slow
def test_faults_of_single_concepts_do_not_condemn_the_service(publishers):
    publishers.on("sh8500000", FAULTS["HTTP 500"])
    links = [link("lcsh", f"sh8500000{n}", "x") for n in range(5)] + [
        link("lcsh", "sh85093871", "Ocean")
    ]
    assert outcomes(read(subjects(links)).check()) == ["unverified"] * 5 + ["agrees"]


def test_a_service_that_has_moved_does_not_make_all_its_concepts_missing(publishers):
    publishers.on("fao.org", lambda exchange: exchange.reply(404))
    report = read(subjects(link("agrovoc", str(n), "x") for n in range(40))).check()
    assert (report.summary["unverified"], rules(report)) == (40, ["target-unreachable"])


def test_not_found_from_a_route_that_never_works_proves_nothing(publishers):
    publishers.on("about.ttl", lambda exchange: exchange.reply(404))
    assert outcomes(read(subjects(LINKS)).check()) == ["unverified"] * 2


@pytest.mark.slow
def test_retry_after_is_honoured_and_a_reset_retried(publishers):
    answers = [lambda e: e.reply(429, Retry_After=1), FAULTS["broken off"], publishers.behave]
    publishers.on("loc.gov", lambda exchange: answers.pop(0)(exchange))
    assert crosswalk.resolve("lcsh:sh85093871").labels("en") == ["Ocean"]
    assert publishers.requests[1].time - publishers.requests[0].time >= 1


def test_neither_records_nor_responses_make_us_ask_another_host(publishers):
    asked = []
    with http_server(asked.append) as other:
        document = json.dumps(
            {"@context": f"{other}/context", "@id": uri("embne", "XX1"), "skos:prefLabel": "x"}
        )
        entity = f'<!DOCTYPE r [<!ENTITY e SYSTEM "{other}/entity">]><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">&e;</rdf:RDF>'
        publishers.on("XX1.jsonld", lambda exchange: exchange.reply(200, document))
        publishers.on("fao.org", lambda exchange: exchange.reply(200, entity))
        publishers.on("loc.gov", lambda exchange: exchange.reply(302, Location=other))
        links = [
            f"750 x$u{other}/a",
            link("embne", "XX1", "x"),
            link("agrovoc", "1", "x"),
            link("lcsh", "sh85093871", "x"),
        ]
        report = read(subjects(links)).check()
    assert outcomes(report) == ["unverified", "agrees", "unverified", "unverified"]
    assert asked == []


def test_certificates_are_checked_against_the_bundle_in_the_environment(monkeypatch):
    authority, tls = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1").configure_cert(tls)
    with http_server(Publishers().answer, tls) as url:
        monkeypatch.setenv("CROSSWALK_MIRROR", url)
        with pytest.raises(crosswalk.ResolveError, match="bad certificate"):
            crosswalk.resolve("lcsh:sh85093871")
        monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(write("ca.pem", authority.cert_pem.bytes())))
        assert crosswalk.resolve("lcsh:sh85093871").labels("en") == ["Ocean"]


def test_the_proxy_in_the_environment_is_used(monkeypatch):
    def proxy(exchange):
        exchange.path = "/" + exchange.path.split("/", 3)[3]
        Publishers().behave(exchange)

    with http_server(proxy) as url:
        monkeypatch.setenv("HTTP_PROXY", url)
        assert crosswalk.resolve("lcsh:sh85093871").labels("en") == ["Ocean"]


def test_not_found_during_an_outage_is_not_remembered(publishers):
    publishers.on("loc.gov", lambda exchange: exchange.reply(404, PAGE, "text/html"))
    publishers.add("lcsh", "sh85000001", "Eins")
    concordance = read(subjects([link("lcsh", "sh85000001", "Eins")]))
    report = concordance.check()
    assert (outcomes(report), rules(report)) == (["unverified"], ["target-unreachable"])
    publishers.on("loc.gov", None)
    assert outcomes(concordance.check()) == ["agrees"]


@pytest.mark.slow
def test_one_route_that_hangs_is_worked_around(publishers, monkeypatch):
    monkeypatch.setenv("CROSSWALK_TIMEOUT", "1")
    publishers.on(r"\.rdfxml", FAULTS["no answer in time"])
    publishers.add("ram", "12569446", "Eins")
    assert crosswalk.resolve("ram:12569446").labels("fr") == ["Eins"]


def test_a_host_that_is_always_busy_is_given_up(publishers):
    publishers.on("loc.gov", lambda exchange: exchange.reply(503, Retry_After=0))
    report = read(subjects(link("lcsh", f"sh8500000{n}", "x") for n in range(9))).check()
    assert (rules(report), len(publishers.asked())) == (["target-unreachable"], 6)
