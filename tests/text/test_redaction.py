"""Passwords and tokens are sent where they belong, and shown nowhere."""

import pytest

import crosswalk
from crosswalk.text.redaction import conceal, redact
from tests.support import link, subject
from tests.support.servers import http_server

TOKEN = "s3cr3t-t0ken"


@pytest.mark.parametrize(
    ("url", "shown"),
    [
        ("https://ich:geheim1@example.org/a", "https://***@example.org/a"),
        ("https://ich:ge/he?im2@example.org/a", "https://***@example.org/a"),
        ("https://example.org/?apikey=abc123&q=Meer", "https://example.org/?apikey=***&q=Meer"),
        ("https://example.org:8000/a@b?keyword=Meer", "https://example.org:8000/a@b?keyword=Meer"),
        ("https://example.org/?resumptionToken=7", "https://example.org/?resumptionToken=7"),
    ],
)
def test_urls(url, shown):
    assert conceal(url) == shown


def test_a_short_secret_is_hidden_only_where_it_stands_alone():
    conceal("http://ich:edb@example.org/")
    assert redact("feedback on edb.") == "feedback on ***."


@pytest.mark.parametrize("format", ["text", "json", "csv", "html"])
def test_a_token_in_an_input_url_is_in_no_report(cli, format):
    def answer(exchange):
        assert TOKEN in exchange.path
        exchange.reply(200, subject(link("stw", "15887-4", "Meer").replace("ZBW", "X")))

    with http_server(answer) as url:
        result = cli("check", f"{url}/sru?accessToken={TOKEN}", "--no-resolve", "--to", format)
    assert "accessToken=***" in result.out
    assert TOKEN not in result.out + result.err


def test_a_token_that_a_service_repeats_is_not_shown(cli):
    reply = f"<searchRetrieveResponse><diagnostic>{TOKEN}x expired</diagnostic>"
    with http_server(lambda exchange: exchange.reply(200, reply)) as url:
        assert cli("export", f"{url}/sru?accessToken={TOKEN}x").error().endswith("*** expired")


def test_nor_do_refusals_show_one(cli):
    url = "http://ich:unbekannt@127.0.0.1:1/a"
    for arguments in (["export", url], ["check", url, "--offline"], ["check", "a", "--dump", url]):
        result = cli(*arguments)
        assert (result.status, "unbekannt" in result.err) == (2, False)
    assert repr(crosswalk.read(url)) == "<Concordance of http://***@127.0.0.1:1/a>"
