"""What a consumer does not need is not decoded, and that changes no result."""

import dataclasses
import multiprocessing
import os
import random

import pytest
from hypothesis import HealthCheck, given, settings

import crosswalk
from crosswalk.model import NeededParts
from crosswalk.records.interpreter import Interpreter
from crosswalk.records.reader import Reader
from crosswalk.records.sources import InputSource
from crosswalk.records.syntaxes import syntax_named
from crosswalk.settings import load_settings
from tests.records.test_damage import mutate
from tests.records.test_syntaxes import marcxml
from tests.support import read, write
from tests.support.forms import FORMS, SAMPLES, example, in_form

LINKLESS = example(2)._replace(fields=[])
FAST_FORMS = ["ISO 2709", "normalized PICA+", "import format", "MARCXML", "MARCXML with a prefix"]


def results(content, **reading):
    concordance = read(content)
    concordance._reader = dataclasses.replace(concordance._reader, **reading)
    try:
        export = concordance.export(), concordance.export(to="csv"), str(concordance.tally)
        return *export, concordance.tally.damage, concordance.check(resolve=False).write(to="json")
    except crosswalk.InputError as error:
        return str(error)


def as_person(content):
    for subject, person in (
        (b"150", b"100"),
        (b"041A", b"028A"),
        (b"Ts1", b"Tp1"),
        (b"\x1fbs", b"\x1fbp"),
        (b">s<", b">p<"),
    ):
        content = content.replace(subject, person)
    return content


@pytest.mark.parametrize(
    ("form", "syntax"), [("ISO 2709", "marc"), ("normalized PICA+", "pica"), ("MARCXML", "marcxml")]
)
def test_unwanted_records_are_told_from_their_bytes(form, syntax):
    syntax = syntax_named(syntax)

    def frame(content):
        [(_, only)] = syntax.frames([content], print)
        return only

    linkless, linked = frame(in_form(form, [LINKLESS])), frame(in_form(form, [example(1)]))
    person = frame(as_person(in_form(form, [LINKLESS])))
    records = (linked, linkless, person)
    assert [syntax.is_unwanted(each, NeededParts()) for each in records] == [False, True, True]
    assert [syntax.is_unwanted(each, NeededParts(unlinked=True)) for each in records] == [
        False,
        False,
        True,
    ]


@pytest.mark.parametrize(
    "content",
    [
        "005 Ts1\n035 gnd/1-2\n039 gnd/2-4\n039 swd/3-6\n150 Meer\n450 See$gSalz\n"
        "550 !1!Gewässer$4obge\n550 !2!Küste$4vbal\n750 Meer$uhttp://example.org/1",
        "002@ $0Ts1\n007K $agnd$01-2\n007N $agnd$02-4\n041@ $aSee$gSalz\n041A $aMeer\n"
        "041P $aMeer$uhttp://example.org/1\n041R $aGewässer$4obge\n041R $aKüste$4vbal",
        marcxml(
            "035 $a(DE-588)1-2",
            "035 $z(DE-588)2-4",
            "035 $z(DE-588c)3-6",
            "150 $aMeer",
            "450 $aSee$gSalz",
            "550 $aGewässer$4obge$iOberbegriff generisch",
            "550 $aKüste$4vbal",
            "750 $aMeer$0http://example.org/1",
        ),
    ],
)
def test_a_consumer_gets_what_it_needs_and_no_more(content):
    settings = load_settings()
    reader = Reader([InputSource(write("in", content), settings)], Interpreter(settings.registry))

    def given(**need):
        [record] = [
            record for batch, _ in reader.map(list, NeededParts(**need)) for record in batch
        ]
        [link] = record.links
        assert (record.gnd, record.heading, link.label) == ("1-2", "Meer", "Meer")
        broader = [term.heading for term in record.broader]
        return link.field and link.field.tag, record.former_numbers, record.variants, broader

    assert given() == (None, (), (), [])
    assert given(fields=True) == ("750", ("2-4",), (), [])
    assert given(variants=True) == (None, (), ("See (Salz)",), [])
    assert given(broader=True) == (None, (), (), ["Gewässer"])


@pytest.mark.slow
@settings(derandomize=True, max_examples=15, deadline=None, suppress_health_check=list(HealthCheck))
@given(SAMPLES)
def test_same_result_in_every_form(samples):
    for form in FORMS:
        content = in_form(form, samples)
        assert results(content) == results(content, passes_over=False), form


@pytest.mark.slow
@pytest.mark.parametrize("form", FAST_FORMS)
def test_same_result_and_same_damage_in_fuzzed_input(form):
    contents = [in_form(form, [example(1), LINKLESS]), as_person(in_form(form, [LINKLESS] * 2))]
    for seed in range(int(os.environ.get("FUZZ_ROUNDS", "100"))):
        content = mutate(contents[seed % 2], random.Random(f"{form} {seed}"))
        assert results(content) == results(content, passes_over=False), content


def test_any_wrong_digit_in_the_directory_of_a_linkless_record_is_noticed():
    good, record = in_form("ISO 2709", [example(1)]), in_form("ISO 2709", [LINKLESS])
    for position in range(24, record.index(b"\x1e")):
        if position % 12 >= 3:
            digit = b"%d" % ((int(chr(record[position])) + 1) % 10)
            concordance = read(good + record[:position] + digit + record[position + 1 :])
            concordance.export()
            assert concordance.tally.skipped_records == 1, position


@pytest.mark.slow
@pytest.mark.parametrize("start_method", multiprocessing.get_all_start_methods()[:2])
def test_workers_give_the_same_result(monkeypatch, start_method):
    monkeypatch.setattr("crosswalk.files.workers.START_METHOD", start_method)
    monkeypatch.setattr("crosswalk.records.batches.BATCH_RECORDS", 2)
    monkeypatch.setattr("crosswalk.mapping.spool.ROWS_AT_A_TIME", 1)
    content = in_form("normalized PICA+", [example(n) for n in range(9)] * 2).replace(
        b"5-0\x1e", b"5-0\x1e?"
    )
    assert results(content, jobs=3) == results(content, jobs=1)
    assert "2 damaged records" in results(content, jobs=3)[2]


@pytest.mark.parametrize(
    ("entry", "is_unwanted"),
    [(b"670", True), (b"001", False), (b"682", False), (b"880", False), (b"700", False)],
)
def test_only_the_tags_in_a_directory_count_and_not_its_lengths(entry, is_unwanted):
    directory = b"001000200000" + b"667088000002" + entry + b"068200882"
    data = b"".join(b"x" * (length - 1) + b"\x1e" for length in (2, 880, 682))
    frame = b"%05dnz  a2200061n  4500%b\x1e%b" % (62 + len(data), directory, data)
    assert syntax_named("marc").is_unwanted(frame, NeededParts()) is is_unwanted
