"""Tokens in the URLs of routes, endpoints, dumps and the mirror are neither shown nor stored."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from tests.support import write
from tests.support.servers import put_graph

TOKEN = "t0ps3cr3tvalue"
SETTINGS = f"""
[gnd]
record = "https://d-nb.info/gnd/{{id}}?token={TOKEN}"
[vocabularies.lcsh]
routes = ["https://id.loc.gov/own/{{id}}?token={TOKEN}"]
dump = "https://id.loc.gov/own/dump?token={TOKEN}"
[vocabularies.stw]
sparql = "https://zbw.eu/sparql?apikey={TOKEN}"
"""


@pytest.mark.parametrize(
    "commands",
    [
        ["resolve lcsh:sh85093871 stw:19071-3", "resolve lcsh:sh85093871 stw:19071-3 --offline"],
        ["snapshot add lcsh", "snapshot list", "resolve lcsh:sh85093871 --offline --to json"],
        ["doctor --to json"],
    ],
)
def test_no_token_is_shown_or_stored(publishers, oxigraph, cli, monkeypatch, commands):
    publishers.sparql = oxigraph
    put_graph(oxigraph, publishers.turtle())
    publishers.on("/own/", lambda exchange: exchange.reply(200, publishers.turtle()))
    monkeypatch.setenv("CROSSWALK_CONFIG", str(write("c.toml", SETTINGS)))
    monkeypatch.setenv("CROSSWALK_MIRROR", publishers.url.replace("://", f"://me:{TOKEN}@"))
    for command in commands:
        result = cli(*command.split())
        assert TOKEN not in result.out + result.err
    assert "token=***" in result.out
    assert publishers.asked(TOKEN)
    stored = [path.read_bytes() for path in Path("home").rglob("*") if path.is_file()]
    assert TOKEN.encode() not in b"".join(stored)


def test_a_snapshot_that_was_stored_with_a_token(publishers, cli):
    cli("snapshot", "add", "lcsh", write("dump.ttl", publishers.turtle()))
    with closing(sqlite3.connect("home/snapshots/lcsh.sqlite")) as database, database:
        source = f"https://example.org/dump?token={TOKEN}"
        database.execute("UPDATE about SET json = replace(json, 'dump.ttl', ?)", [source])
    for command in ("snapshot list", "snapshot list --to json", "resolve lcsh:sh85093871"):
        assert "dump?token=***" in cli(*command.split()).out
