"""Dumps in every form, and the snapshots made from them."""

import bz2
import gzip
import hashlib
import json
import random
import sqlite3
import subprocess
import time
from contextlib import closing
from pathlib import Path, PureWindowsPath

import pytest
from pyoxigraph import RdfFormat, parse, serialize

import crosswalk
from crosswalk.resolver.snapshots.file import sqlite_uri
from tests.records.test_sources import tarred, zipped
from tests.support import COMMAND, PREFIXES, SKOS, link, outcomes, read, rules, subjects, uri, write

OWL, XL = "http://www.w3.org/2002/07/owl#", "http://www.w3.org/2008/05/skos-xl#"
TURTLE = (
    PREFIXES
    + """
<urn:early> xl:literalForm "Ocean"@en .
lcsh:sh85093871 xl:prefLabel <urn:early> ; xl:altLabel [ xl:literalForm "Seas"@en ] .
lcsh:sh85074030 xl:prefLabel <urn:late> .
<urn:late> xl:literalForm "Lakes"@en .
"""
).encode()
NT, XML, JSONLD = (
    serialize(parse(TURTLE, RdfFormat.TURTLE), format=format)
    for format in (RdfFormat.N_TRIPLES, RdfFormat.RDF_XML, RdfFormat.JSON_LD)
)
LINES = NT.splitlines(keepends=True)


def lc_line(id, label):
    own = {
        "@id": uri("lcsh", id),
        "madsrdf:authoritativeLabel": {"@language": "en", "@value": label},
    }
    own["madsrdf:hasVariant"] = {"@id": "_:n1"}
    variant = {"@id": "_:n1", "madsrdf:variantLabel": "Seas" if label == "Ocean" else "Lochs"}
    stub = {
        "@id": uri("lcsh", "sh85093871" if label == "Lakes" else "sh85074030"),
        "skos:prefLabel": "Stale",
    }
    record = {
        "@context": "http://v3/context.json",
        "@graph": [own, variant, stub],
        "@id": f"/authorities/subjects/{id}",
    }
    return json.dumps(record).encode() + b"\n"


def labelled(id, label):
    return f'<{uri("lcsh", id)}> <{SKOS}prefLabel> "{label}"@en .\n'


def label(id):
    return crosswalk.resolve(f"lcsh:{id}", offline=True).labels("en")


DUMPS = {
    "Turtle": TURTLE,
    "N-Triples": b"\xef\xbb\xbf# comment\r\n" + NT,
    "RDF/XML": gzip.compress(XML),
    "JSON-LD": JSONLD,
    "LC's lines": gzip.compress(lc_line("sh85093871", "Ocean") + lc_line("sh85074030", "Lakes")),
    "bzip2": bz2.compress(b"".join(reversed(LINES))),
    "zip": zipped({"LICENSE": "CC0", "a.nt": LINES[0], "b.nt": b"".join(LINES[1:])}),
    "tar": gzip.compress(
        tarred({"a.nt": LINES[-1], "b.nt.gz": gzip.compress(b"".join(LINES[:-1]))})
    ),
}


@pytest.mark.parametrize("form", DUMPS)
def test_dumps(cli, form):
    assert cli("snapshot", "add", "lcsh", write("dump", DUMPS[form])).err.startswith(
        "lcsh: 2 concepts"
    )
    ocean = crosswalk.resolve("lcsh:sh85093871", offline=True)
    assert (ocean.labels("en"), [v.text for v in ocean.variants]) == (["Ocean"], ["Seas"])
    assert label("sh85074030") == ["Lakes"]


def test_blank_nodes_of_two_members_stay_apart(cli):
    def member(id, text):
        return f'{PREFIXES} lcsh:{id} xl:prefLabel _:b . _:b xl:literalForm "{text}"@en .'

    cli(
        "snapshot",
        "add",
        "lcsh",
        write("d", zipped({"a": member("sh85000001", "A"), "b": member("sh85000002", "B")})),
    )
    assert label("sh85000001") == ["A"]


def test_list_and_remove(cli):
    cli("snapshot", "add", "lcsh", write("dump.ttl", TURTLE))
    [about] = cli("snapshot", "list", "--to", "json").json()
    assert [(f["source"], f["sha256"]) for f in about["files"]] == [
        ("dump.ttl", hashlib.sha256(TURTLE).hexdigest())
    ]
    assert about["added"][:10] in cli("snapshot", "list").out
    assert cli("snapshot", "remove", "lcsh").status == 0
    assert "no snapshot" in cli("snapshot", "remove", "lcsh").error()


def test_malformed_lines_are_counted_and_prove_nothing(cli):
    broken = labelled("sh85000002", "B").replace('"@', "@")
    broken += f"<{uri('lcsh', 'sh85000001')}> <{SKOS}closeMatch> <a b> .\n"
    dump = write("dump", labelled("sh85000001", "A") + broken + labelled("sh85000003", "C"))
    assert "skipped 2 malformed lines" in cli("snapshot", "add", "lcsh", dump).err
    report = read(subjects(link("lcsh", f"sh8500000{n}", "C") for n in (1, 2, 3, 4))).check(
        offline=True
    )
    assert outcomes(report) == ["disagrees", "unverified", "agrees", "disagrees"]


@pytest.mark.parametrize(
    "dump",
    [
        PREFIXES
        + 'lcsh:sh85000001 skos:prefLabel "A"@en ; skos:related <a b> ; owl:deprecated true .',
        labelled("sh85000001", "A") + f"<{uri('lcsh', 'sh85000001')}> <{OWL}deprecated> tru .\n",
        labelled("sh85000002", "B").strip() + labelled("sh85000001", "A"),
        f'<{uri("lcsh", "sh85000001")}> <{XL}prefLabel> <a:a> .\n<a:a> <{XL}literalForm> "A .\n'
        + labelled("sh85000001", "B"),
    ],
)
def test_a_concept_with_a_malformed_statement_is_unverified(dump):
    dumps = {"lcsh": write("dump", f"{dump}\n{labelled('sh85000009', 'Z')}")}
    report = read(subjects([link("lcsh", "sh85000001", "A")])).check(dumps=dumps, offline=True)
    assert outcomes(report) == ["unverified"]


def test_after_malformed_turtle_nothing_counts_as_missing(cli):
    dump = write(
        "dump", TURTLE + b"lcsh:sh85000001 nope: 1 .\n" + labelled("sh85000002", "B").encode()
    )
    assert "skipped 1 malformed line" in cli("snapshot", "add", "lcsh", dump).err
    assert label("sh85000002") == ["B"]
    with pytest.raises(crosswalk.ResolveError):
        label("sh85000001")


@pytest.mark.parametrize(
    ("dump", "cause"),
    [
        (TURTLE.replace(b"lcsh:sh", b"stw:"), "no concept of LCSH"),
        (b"<html>Please log in</html>", "no concept of LCSH"),
        (TURTLE.decode().encode("utf-16"), "must be in UTF-8"),
        (zipped({"a.nt": NT, "b.rdf": "garbled"}), "new/b.rdf: broken RDF"),
        (b"", "no concept of LCSH"),
        (gzip.compress(NT)[:-12], "cut off"),
        (gzip.compress(TURTLE * 99)[:-12], "cut off"),
        (NT[:-9], "cut off"),
        (TURTLE[:-9], "cut off"),
        (TURTLE[:-3], "cut off"),
        (XML[: XML.rindex(b"</rdf:RDF")], "broken RDF"),
        (
            XML.replace(b"<rdf:RDF", b'<!DOCTYPE r [<!ENTITY a "a"><!ENTITY b "&a;&a;">]><rdf:RDF'),
            "entity b",
        ),
    ],
)
def test_a_refused_dump_leaves_the_old_snapshot(cli, dump, cause):
    cli("snapshot", "add", "lcsh", write("old", labelled("sh85093871", "Old")))
    assert cause in cli("snapshot", "add", "lcsh", write("new", dump)).error()
    assert label("sh85093871") == ["Old"]


def test_a_killed_import_leaves_the_old_snapshot_which_is_usable_meanwhile(cli):
    cli("snapshot", "add", "lcsh", write("old", labelled("sh85093871", "Old")))
    big = write("big", gzip.compress(labelled("sh85093871", "New").encode() * 50_000) * 100)
    with subprocess.Popen([*COMMAND, "snapshot", "add", "lcsh", big]) as process:
        while not list(Path("home/snapshots").glob(".*.part")):
            assert process.poll() is None
            time.sleep(0.01)
        assert label("sh85093871") == ["Old"]
        process.kill()
    assert label("sh85093871") == ["Old"]
    assert cli("snapshot", "add", "lcsh", "old").status == 0
    assert not list(Path("home/snapshots").glob(".*.part"))


@pytest.mark.slow
def test_processes_share_one_home(publishers):
    dump, records = (
        write("dump", TURTLE),
        write("in", subjects([link("stw", "19071-3", "Globalisierung")])),
    )
    commands = [["snapshot", "add", "lcsh", dump], ["check", records, "--refresh"]] * 3
    processes = [subprocess.Popen([*COMMAND, *command]) for command in commands]
    assert [process.wait() for process in processes] == [0] * 6


def test_a_download_goes_on_where_it_broke_off(publishers, cli):
    content = gzip.compress(NT + b"#" + random.Random(1).randbytes(9999).hex().encode() + b"\n")
    starts, is_back = [], False

    def answer(exchange):
        start = int(exchange.headers.get("Range", "bytes=0-")[6:-1])
        if len(starts) == 3 and not is_back:
            return exchange.reply(403)
        starts.append(start)
        return exchange.reply(
            206 if start else 200,
            content[start : start + 1500],
            Content_Length=len(content) - start,
            Content_Range=f"bytes {start}-{len(content) - 1}/{len(content)}",
            Last_Modified="Sun, 01 Mar 2026 10:00:00 GMT",
        )

    publishers.on("subjects.skosrdf.nt.gz", answer)
    assert "cannot be fetched" in cli("snapshot", "add", "lcsh").error()
    is_back = True
    assert cli("snapshot", "add", "lcsh").status == 0
    assert starts == list(range(0, len(content), 1500))
    assert crosswalk.resolve("lcsh:sh85093871").as_of == "2026-03-01T10:00:00Z"
    assert "snapshot add ram FILE" in cli("snapshot", "add", "ram").error()


def test_online_only_what_a_snapshot_doubts_is_confirmed(publishers, cli):
    cli(
        "snapshot",
        "add",
        "lcsh",
        write("d", "".join(labelled(f"sh8500000{n}", "Old") for n in (1, 2, 4))),
    )
    for n in (2, 3):
        publishers.add("lcsh", f"sh8500000{n}", "New")
    publishers.on("sh85000004", lambda exchange: exchange.reply(403))
    concordance = read(
        subjects(link("lcsh", f"sh8500000{n}", "New" if n > 1 else "Old") for n in (1, 2, 3, 4))
    )
    assert rules(concordance.check(offline=True)) == [
        "label-mismatch",
        "target-missing",
        "label-mismatch",
    ]
    report = concordance.check()
    assert outcomes(report) == ["agrees", "agrees", "agrees", "unverified"]
    assert [verdict.source[:8] for verdict in report.verdicts[:2]] == ["snapshot", "https://"]
    assert not publishers.asked("sh85000001")


def test_a_ruined_snapshot_is_named(cli):
    write("home/snapshots/lcsh.sqlite", "not a database" * 99)
    assert "not a usable snapshot" in cli("resolve", "lcsh:sh85093871").error()


def test_a_folder_is_one_dump(cli):
    write("lcsh/README", "Labels")
    write("lcsh/a.ttl", TURTLE)
    assert "2 concepts" in cli("snapshot", "add", "lcsh", "lcsh").err
    assert "unchanged" in cli("snapshot", "update").err
    write("lcsh/more/b.ttl", PREFIXES + 'lcsh:sh85114250 skos:prefLabel "Rivers"@en .')
    assert "3 concepts" in cli("snapshot", "update").err
    assert crosswalk.resolve("lcsh:sh85114250", offline=True).source == "snapshot lcsh"


def test_many_files_have_a_short_name():
    files = [write(f"{number}.ttl", TURTLE) for number in range(5)]
    concept = crosswalk.resolve("lcsh:sh85093871", dumps={"lcsh": files}, offline=True)
    assert concept.source == "dump 0.ttl … (5 files)"


def test_json_ld_with_a_list_for_each_record():
    dump = write("a.jsonld", json.dumps([[node] for node in json.loads(JSONLD)], indent=1))
    assert crosswalk.resolve("lcsh:sh85093871", dumps={"lcsh": dump}).id == "sh85093871"


def test_sqlite_opens_the_uri_of_a_network_drive(tmp_path):
    """To Linux, two slashes at the start of a path are one."""
    sqlite3.connect(tmp_path / "a b.sqlite").execute("CREATE TABLE here (x)").connection.close()
    uri = sqlite_uri(PureWindowsPath(f"/{tmp_path}/a b.sqlite"))
    with closing(sqlite3.connect(f"{uri}?mode=ro", uri=True)) as database:
        assert database.execute("SELECT name FROM sqlite_master").fetchall() == [("here",)]
    assert sqlite_uri(PureWindowsPath("C:/a#b")) == "file:///C:/a%23b"
