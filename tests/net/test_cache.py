"""The newest answer wins, for as long as the present settings say."""

from datetime import timedelta

import pytest

import crosswalk
from tests.support import write
from tests.support.servers import put_graph


def label(name, **options):
    return crosswalk.resolve(name, **options).preferred[0].text


def test_a_newer_answer_by_another_route(publishers):
    assert label("ram:11932881") == "Mer"
    publishers.add("ram", "11932881", "Neu")
    publishers.on("rdfxml", lambda exchange: exchange.reply(403))
    assert label("ram:11932881", refresh=True) == "Neu"
    assert label("ram:11932881") == label("ram:11932881", offline=True) == "Neu"


def test_a_newer_answer_by_the_endpoint(publishers, oxigraph):
    assert label("stw:19071-3") == "Globalisierung"
    publishers.add("stw", "19071-3", "Neu")
    publishers.sparql = oxigraph
    put_graph(oxigraph, publishers.turtle())
    assert label("stw:19071-3", refresh=True) == label("stw:19071-3") == "Neu"


def test_a_newer_missing_also_once_it_has_expired(publishers, oxigraph, monkeypatch):
    publishers.add("stw", "15887-4", "Alt")
    publishers.sparql = oxigraph
    put_graph(oxigraph, publishers.turtle())
    assert crosswalk.resolve("stw:15887-4").source.startswith("SPARQL")
    publishers.on("15887-4", lambda exchange: exchange.reply(404))
    without_endpoint = write("c.toml", '[vocabularies.stw]\nsparql = ""')
    for options in ({"refresh": True, "config": without_endpoint}, {"offline": True}):
        with pytest.raises(crosswalk.TargetMissingError):
            label("stw:15887-4", **options)
    monkeypatch.setattr("crosswalk.net.cache.NOT_FOUND_LIFETIME", timedelta(0))
    with pytest.raises(crosswalk.TargetMissingError):
        label("stw:15887-4", offline=True)


def test_cache_days_holds_for_what_is_already_there(publishers):
    never = write("c.toml", "[http]\ncache_days = 0")
    assert label("lcsh:sh85093871") == "Ocean"
    publishers.add("lcsh", "sh85093871", "New")
    assert label("lcsh:sh85093871", config=never) == "New"
    assert label("lcsh:sh85093871", offline=True) == "New"
