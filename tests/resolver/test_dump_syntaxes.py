"""Telling syntaxes apart, LC's blocks, and garbled replies and dumps."""

import random
from contextlib import suppress

import pytest

import crosswalk
from crosswalk.files.archives import members, open_file
from crosswalk.net.client import Reply, Request
from crosswalk.net.failure import ServiceError
from crosswalk.resolver.live.replies import answer_in
from crosswalk.resolver.snapshots.dump import read_dump
from tests.resolver.test_snapshot import JSONLD, NT, TURTLE, XL, XML, labelled, lc_line
from tests.support import REGISTRY, SKOS, uri, write

DECLARATION, _, ROOT = XML.partition(b"?>")
NOTE = f'<note xmlns="{SKOS}" rdf:parseType="Literal"><body>x</body></note></rdf:Description>'
QUADS = NT.replace(b" .\n", b" <urn:graph> .\n")
DOCUMENTS = {
    "comments": DECLARATION + b"?>" + b"<!-- line -->\n" * 200 + ROOT,
    "a long licence": DECLARATION + b"?><!--" + b"word " * 20_000 + b"-->" + ROOT,
    "XHTML in a note": XML.replace(b"</rdf:Description>", NOTE.encode(), 1),
    "N-Quads": QUADS,
    "a comma where the head ends": QUADS + b'<a:a> <a:b> "' + b"," * 70_000 + b'" <a:g> .\n',
}


def from_dump(content, id="sh85093871"):
    return crosswalk.resolve(f"lcsh:{id}", dumps={"lcsh": write("dump", content)}, offline=True)


def block(id, label, neighbour):
    return (
        f"# BEGIN /authorities/subjects/{id}\n"
        + f"<{uri('lcsh', id)}> <{XL}altLabel> _:b .\n"
        + labelled(id, label)
        + labelled(neighbour, "Stale")
        + f'_:b <{XL}literalForm> "Other {label}"@en .\n'
        + f"# END /authorities/subjects/{id}\n"
    )


BLOCKS = block("sh85093871", "Ocean", "sh85074030") + block("sh85074030", "Lakes", "sh85000001")


@pytest.mark.parametrize("name", DOCUMENTS)
def test_as_a_dump_and_as_a_reply(publishers, name):
    assert from_dump(DOCUMENTS[name]).labels("en") == ["Ocean"]
    publishers.on("loc.gov", lambda exchange: exchange.reply(200, DOCUMENTS[name]))
    assert crosswalk.resolve("lcsh:sh85093871").labels("en") == ["Ocean"]


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize(("size", "jobs"), [(1 << 18, 1), (7, 1), (200, 1), (300, 2)])
def test_labels_and_blank_nodes_count_within_their_block(cli, monkeypatch, size, jobs, line_end):
    monkeypatch.setattr("crosswalk.resolver.snapshots.dump._BLOCK", size)
    dump = write("dump", (BLOCKS + labelled("sh85000002", "Loose")).replace("\n", line_end))
    assert cli("snapshot", "add", "lcsh", dump, "--jobs", jobs).err.startswith("lcsh: 3 concepts")
    for id, label in (("sh85093871", "Ocean"), ("sh85074030", "Lakes")):
        concept = crosswalk.resolve(f"lcsh:{id}", offline=True)
        assert [each.text for each in concept.preferred + concept.variants] == [
            label,
            f"Other {label}",
        ]
    with pytest.raises(crosswalk.ResolveError, match="no label"):
        crosswalk.resolve("lcsh:sh85000001", offline=True)


def test_a_dump_that_ends_within_a_block_is_refused():
    with pytest.raises(crosswalk.InputError, match="cut off"):
        from_dump(BLOCKS[: BLOCKS.rindex("# END")])


def garbled(data, chance):
    for _ in range(chance.randint(1, 4)):
        start = chance.randint(0, len(data))
        end = start + chance.choice([0, 1, 5, 60, len(data)])
        pieces = [b"", data[start:end] * 2, chance.randbytes(2), b"\n", b'"', b"<", b"\\ud800"]
        data = data[:start] + chance.choice(pieces) + data[end:]
    return data


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(7))
def test_garbled_replies_and_dumps_raise_only_our_errors(seed):
    lines = lc_line("sh85093871", "Ocean") * 2
    sound = [TURTLE, NT, QUADS, XML, JSONLD, lines, BLOCKS.encode()][seed]
    chance, lcsh, request = random.Random(seed), REGISTRY["lcsh"], Request(uri("lcsh", "sh1"))
    for _ in range(300):
        data = garbled(sound, chance)
        reply = Reply(200, request.url, data, "text/turtle", "")
        with suppress(ServiceError):
            assert answer_in(reply, request, "sh85093871", lcsh, REGISTRY).status == "found"
        with suppress(crosswalk.InputError), open_file(write("dump", data)) as file:
            list(read_dump("dump", members("dump", file), lcsh, 1))
