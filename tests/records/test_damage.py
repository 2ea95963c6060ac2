"""Damaged, cut-off, oversized and wrong files."""

import gzip
import os
import random
import subprocess
import sys
import time
from contextlib import suppress

import pytest

import crosswalk
from tests.records.test_sources import zipped
from tests.support import COMMAND, read, triples, write
from tests.support.forms import FORMS, example, in_form

THREE = [example(1), example(2), example(3)]


def spoil_second(content, old, new):
    """Replace the first `old` after the second record's number."""
    number = content.index(b"4000002-0")
    at = content.index(old, number)
    return content[:at] + new + content[at + len(old) :]


def survivors(content):
    concordance = read(content)
    numbers = [mapping.gnd for mapping in concordance.mappings]
    return numbers, concordance.tally


@pytest.mark.parametrize("form", [name for name in FORMS if name != "SRU as strings"])
def test_a_bad_byte_costs_one_record(cli, form):
    content = (
        in_form(form, THREE).replace(b"\\u00e4", "ä".encode()).replace(b"\\u0308", b"\xcc\x88")
    )
    content = content.replace(b"&#776;", b"\xcc\x88")
    result = cli("export", write("in", spoil_second(content, b"Gew", b"G\xffw")))
    assert result.status == 3
    assert "in: record 2" in result.err
    assert "left out: 1 damaged record" in result.err
    assert [f"gnd:400000{n}-0" in result.out for n in (1, 2, 3)] == [True, False, True]


@pytest.mark.parametrize(
    ("form", "old", "new"),
    [
        ("ISO 2709", b"Gew", b"Gewe"),
        ("ISO 2709", b"\x1d", b""),
        ("ISO 2709", b"\x1e", b" "),
        ("normalized PICA+", b"041P", b"04!P"),
        ("import format", b"041P ", b"041P"),
        ("plain PICA+", b"041P", b"41P"),
        ("MARCXML", b"</subfield>", b""),
        ("MARCXML", b"</record>", b""),
        ("MARCXML", b"Gew", b"A & B"),
        ("MARCXML", b'tag="750"', b""),
        ("OAI-PMH", b"</datafield>", b"</data>"),
        ("PICA JSON", b'"041P"', b'"041P'),
        ("PICA JSON lines", b'"eng"', b"7"),
        ("MARC-in-JSON", b"}", b""),
        ("MARC-in-JSON", b"Gew", b"\\ud800"),
        ("mnemonic MARC", b"=750", b"=7"),
        ("Aleph sequential", b" 750   L", b" 7"),
    ],
)
def test_a_broken_structure_costs_one_record(form, old, new):
    numbers, tally = survivors(spoil_second(in_form(form, THREE), old, new))
    assert numbers == ["4000001-0", "4000003-0"]
    assert tally.skipped_records == 1
    assert "record 2" in tally.damage[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    "form",
    [
        "ISO 2709",
        "normalized PICA+",
        "binary PICA+",
        "MARCXML",
        "SRU",
        "OAI-PMH",
        "PICA XML",
        "PICA JSON",
        "MARC-in-JSON",
    ],
)
def test_a_cut_off_file_is_never_complete(form):
    content = in_form(form, THREE[:2])
    between_records = (
        len(in_form(form, THREE[:1])) if content.startswith(in_form(form, THREE[:1])) else 0
    )
    for size in set(range(1, len(content), 5)) - {between_records}:
        try:
            _, tally = survivors(content[:size])
        except crosswalk.InputError:
            continue
        assert not tally.is_complete, content[:size]


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (b"", "empty"),
        (zipped({"xl/workbook.xml": ""}), "a spreadsheet"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "a spreadsheet"),
        ("GND;Benennung\n4038301-5;Meer\n", "a spreadsheet (CSV)"),
        ("Sehr geehrte Frau Muster,\n\nanbei\n150 Bücher, wie bestellt.\n", "a letter"),
        (b"%PDF-1.7\n\0", "a PDF"),
        ("<!DOCTYPE html><html><body>404</body></html>", "an HTML page"),
        ("@prefix a: <b:> .", "RDF"),
        ('{"a": 1}', "JSON, but not"),
        (bytes(range(256)) * 4, "binary data"),
        ("0500 Aau\n4000 Faust\n", "title records"),
        ("002@ $0Aau\n021A $aFaust\n", "title records"),
        (in_form("ISO 2709", THREE).replace(b"nz  a", b"nam a"), "title records"),
        ('<OAI-PMH><error code="badVerb">No such verb</error></OAI-PMH>', "badVerb No such verb"),
        (
            "<searchRetrieveResponse><diagnostics><diagnostic><message>Query syntax error</message>"
            "</diagnostic></diagnostics></searchRetrieveResponse>",
            "Query syntax error",
        ),
    ],
)
def test_the_wrong_file_is_named_for_what_it_is_and_the_old_output_stays(cli, content, kind):
    output = write("out.ttl", "old")
    error = cli(
        "export", write("good", in_form("PICA3", THREE)), write("wrong", content), "-o", output
    ).error()
    assert "wrong: " in error
    assert kind in error
    assert output.read_text() == "old"
    assert sorted(path.name for path in output.parent.iterdir()) == ["good", "out.ttl", "wrong"]


@pytest.mark.parametrize("entity", ['"Meer"', 'SYSTEM "secret.txt"'])
def test_no_entity_is_expanded(cli, entity):
    write("secret.txt", "Meer")
    content = f"<!DOCTYPE collection [<!ENTITY e {entity}>]>".encode() + in_form("MARCXML", THREE)
    assert (
        "declares entities" in cli("export", write("in", content.replace(b"Gew", b"&e;"))).error()
    )


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap needs Linux")
@pytest.mark.parametrize(
    ("start", "filler"),
    [
        (b"005 Ts1\n150 ", b"a"),
        (b"005 Ts1\n", b"450 a\n"),
        (b"002@ \x1f0Ts1\x1e041A \x1fa", b"a"),
        (in_form("ISO 2709", THREE)[:-1], b"a"),
        (b"<collection><record><leader>", b"a"),
        (b"<collection><record><leader/></record>", b"<a>"),
        (b'[[["002@",null,"0","', b"a"),
    ],
)
def test_input_past_the_limits_is_refused_under_a_memory_cap(start, filler):
    import resource

    path = write("bomb.gz", gzip.compress(start) + gzip.compress(filler * 10_000_000) * 100)
    result = subprocess.run(
        [*COMMAND, "export", path],
        capture_output=True,
        text=True,
        check=False,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (400 << 20, 400 << 20)),
    )
    assert result.returncode == 2
    assert "limit" in result.stderr
    assert result.stderr.count("\n") == 1


_TOKENS = [
    *rb'$ %% ! < > " [ { ( \ @ &'.split(),
    *b"\x1d|\x1e|\x1f|\n|\xff|\x1b|\0| |\xcc\x88|\xc2\xb2".split(b"|"),
]


def mutate(content, chance):
    data = bytearray(content)
    for _ in range(chance.randint(1, 4)):
        at, length = chance.randrange(len(data) + 1), chance.choice([0, 1, 1, 1, 3, 40])
        elsewhere = chance.randrange(len(data) + 1)
        data[at : at + length] = chance.choice(
            [
                b"",
                chance.choice(_TOKENS),
                bytes([chance.randrange(256)]),
                b"%d" % chance.randrange(10),
                data[elsewhere : elsewhere + 30],
            ]
        )
    return bytes(data)


@pytest.mark.slow
@pytest.mark.parametrize("form", FORMS)
def test_fuzzed_input_raises_only_our_errors_and_gives_valid_rdf(form):
    """FUZZ_ROUNDS=3000 makes this a long run."""
    content = in_form(form, THREE)
    for seed in range(int(os.environ.get("FUZZ_ROUNDS", "25"))):
        chance = random.Random(f"{form} {seed}")
        pack = chance.choice([bytes] * 8 + [gzip.compress, lambda data: zipped({"a": data})])
        concordance = read(mutate(pack(content), chance), all_types=True)
        try:
            turtle = concordance.export(provenance=True, keep_uris=True)
            concordance.check(resolve=False).write()
        except crosswalk.InputError:
            continue
        assert len(set(triples(turtle))) == len(triples(turtle)), seed


def pump(content, chance, size):
    """Repeat a short piece, as that is what makes a careless pattern slow."""
    at = chance.randrange(len(content))
    piece = content[at : at + chance.choice([1, 2, 4, 9, 30])]
    piece = chance.choice([piece, piece, chance.choice(_TOKENS), piece + chance.choice(_TOKENS)])
    return content[:at] + piece * (size // len(piece)) + chance.choice([content[at:], b"\n?"])


def work_for(content):
    """Processor time, which other processes do not add to."""
    concordance, start = read(content, all_types=True), time.process_time()
    with suppress(crosswalk.InputError):
        concordance.export()
        concordance.check(resolve=False)
    return time.process_time() - start


def is_superlinear(make):
    """Eight times the input takes 8 times the work if that is linear, and 64 if quadratic."""

    def is_steep():
        large = work_for(make(64_000))
        return large > 0.2 and large > 24 * work_for(make(8_000))

    return all(is_steep() for _ in range(3))


@pytest.mark.slow
@pytest.mark.parametrize("form", FORMS)
def test_fuzzed_input_takes_work_in_proportion_to_its_size(form):
    content = in_form(form, THREE[:1])
    for seed in range(int(os.environ.get("FUZZ_ROUNDS", "15"))):
        name = f"{form} {seed}"
        assert not is_superlinear(lambda n, name=name: pump(content, random.Random(name), n)), name


@pytest.mark.parametrize(
    ("start", "piece", "end"),
    [
        ("005 Ts1\n150 Meer\n", "more prose\n", ""),
        ("005 Ts1\n150 Meer\n", "$0a", ""),
        ("005 Ts1\n150 ", "<<", ""),
        ("150 Meer\n", "450\n", "?"),
        ("750 ", " ", "?"),
        ("", "\x1d", ""),
        ("", "003@ \x1f", ""),
        ("LDR 00000nz\n024 ", "$a1", ""),
        ("<collection>", "<record><!-- a --><leader>00000nz</leader></record>", "</collection>"),
    ],
)
def test_input_that_invites_backtracking(start, piece, end):
    assert not is_superlinear(lambda size: start + piece * (size // len(piece)) + end)
