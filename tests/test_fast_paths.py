"""Passing over linkless records, outlines and workers must all agree with the careful way."""

import dataclasses
import os
import random

import pytest
from hypothesis import HealthCheck, given, settings

import crosswalk
from crosswalk.records import outline
from crosswalk.records.syntaxes import syntax_named
from crosswalk.workers import ordered_map
from tests.support import REGISTRY, read
from tests.support.forms import FORMS, SAMPLES, example, in_form
from tests.test_damage import mutate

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
def test_the_fast_paths_are_taken(form, syntax):
    syntax = syntax_named(syntax)

    def frame(content):
        [(_, only)] = syntax.frames([content], print)
        return only

    linkless, linked = frame(in_form(form, [LINKLESS])), frame(in_form(form, [example(1)]))
    assert syntax.is_linkless(linkless, False)
    assert not syntax.is_linkless(linkless, True)
    assert syntax.is_linkless(frame(as_person(in_form(form, [LINKLESS]))), True)
    assert outline.outline(*syntax.parse(linked), REGISTRY).gnd == "4000001-0"


@settings(derandomize=True, max_examples=15, deadline=None, suppress_health_check=list(HealthCheck))
@given(SAMPLES)
def test_same_result_in_every_form(samples):
    for form in FORMS:
        content = in_form(form, samples)
        assert results(content) == results(content, fast_path=False), form


@pytest.mark.parametrize("form", FAST_FORMS)
def test_same_result_and_same_damage_in_fuzzed_input(form):
    contents = [in_form(form, [example(1), LINKLESS]), as_person(in_form(form, [LINKLESS] * 2))]
    for seed in range(int(os.environ.get("FUZZ_ROUNDS", "100"))):
        content = mutate(contents[seed % 2], random.Random(f"{form} {seed}"))
        assert results(content) == results(content, fast_path=False), content


def test_any_wrong_digit_in_the_directory_of_a_linkless_record_is_noticed():
    good, record = in_form("ISO 2709", [example(1)]), in_form("ISO 2709", [LINKLESS])
    for position in range(24, record.index(b"\x1e")):
        if position % 12 >= 3:
            digit = b"%d" % ((int(chr(record[position])) + 1) % 10)
            concordance = read(good + record[:position] + digit + record[position + 1 :])
            concordance.export()
            assert concordance.tally.skipped_records == 1, position


def test_workers_give_the_same_result(monkeypatch):
    monkeypatch.setattr("crosswalk.records.reader.BATCH_RECORDS", 2)
    monkeypatch.setattr("crosswalk.mapping.spool.CONCEPTS_AT_A_TIME", 1)
    content = in_form("normalized PICA+", [example(n) for n in range(9)] * 2).replace(
        b"5-0\x1e", b"5-0\x1e?"
    )
    assert results(content, jobs=3) == results(content, jobs=1)
    assert "2 damaged records" in results(content, jobs=3)[2]


def test_a_worker_that_fails_or_dies_is_noticed():
    with pytest.raises(ZeroDivisionError):
        list(ordered_map(lambda n: 1 / (n - 7), range(9), jobs=2))
    with pytest.raises(crosswalk.CrosswalkError, match="worker process was killed"):
        list(ordered_map(lambda n: os._exit(1) if n == 5 else n, range(9), jobs=2))
