"""A check settles records one by one, and must still see what lies between them."""

import dataclasses
import itertools
import json
import pickle
import sys

import pytest

import crosswalk
from crosswalk.records import batches
from crosswalk.runs.check import database
from tests.support import (
    PREFIXES,
    gnd_number,
    link,
    outcomes,
    read,
    rules,
    stw_id,
    subject,
    subjects,
    write,
)
from tests.support.dumps import dumps as dump_files
from tests.support.dumps import linked

FILLERS = 30


@pytest.fixture(autouse=True)
def _small_batches(monkeypatch):
    monkeypatch.setattr(batches, "BATCH_RECORDS", 3)
    monkeypatch.setattr(database, "RECORDS_AT_A_TIME", 2)


@pytest.fixture
def dumps():
    labels = (f'stw:{stw_id(n)} skos:prefLabel "Nummer {n}"@de .\n' for n in range(100))
    return {"stw": write("stw.ttl", PREFIXES + "".join(labels))}


def stw(number, relation="ftae", text=None):
    return link("stw", stw_id(number), text or f"Nummer {number}", relation)


def far_apart(first, last):
    return first + subjects(stw(50 + n) for n in range(FILLERS)) + last


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize(
    ("last", "expected"),
    [
        (subject(stw(1), gnd=gnd_number(99)), ["exact-shared"]),
        (subject(stw(2)), ["exact-multiple"]),
        (subject(stw(1, "ftai")), ["relation-clash"]),
        (subject(stw(2), gnd=gnd_number(99)), []),
    ],
)
def test_rules_between_records_that_different_workers_read(dumps, jobs, last, expected):
    report = read(far_apart(subject(stw(1)), last), jobs=jobs).check(dumps=dumps, offline=True)
    assert rules(report) == expected
    assert outcomes(report) == ["agrees"] * (FILLERS + 2)


def test_results_keep_the_order_of_the_input(dumps):
    links = [stw(n, text="Anders" if n % 3 else None) for n in range(FILLERS)]
    report = read(subjects(links), jobs=2).check(dumps=dumps, offline=True)
    assert [each.gnd for each in report.verdicts] == [gnd_number(n) for n in range(FILLERS)]
    assert [each.gnd for each in report.findings] == [
        gnd_number(n) for n in range(FILLERS) if n % 3
    ]


def test_what_the_publisher_says_holds_for_every_link_to_that_target(dumps, publishers):
    publishers.add("stw", stw_id(1), "Umbenannt")
    renamed = subject(stw(1, "ftai", "Umbenannt"), gnd=gnd_number(99))
    report = read(far_apart(subject(stw(1)), renamed)).check(dumps=dumps)
    assert outcomes(report) == ["disagrees", *["agrees"] * (FILLERS + 1)]


@pytest.mark.slow
def test_verdicts_are_a_list_like_any_other():
    report = read(subjects(stw(n % 100, "ftaa") for n in range(5000))).check(resolve=False)
    written = json.loads(report.write(to="json"))["verdicts"]
    assert pickle.loads(pickle.dumps(report)) == report
    assert isinstance(report.verdicts, list)
    assert [each.as_json() for each in report.verdicts] == written
    assert [each["gnd"] for each in written] == [gnd_number(n) for n in range(5000)]
    fewer = dataclasses.replace(report, verdicts=report.verdicts[:2])
    assert isinstance(fewer, crosswalk.Report)
    assert fewer.summary["links"] == 2
    del report.verdicts[1:]
    assert len(json.loads(report.write(to="json"))["verdicts"]) == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    "make",
    [
        lambda n: "".join(subject(linked("lcsh", i, "Word")) for i in range(n)),
        lambda n: subject(*(linked("lcsh", i, "Word")[:-6] for i in range(n))),
    ],
    ids=["records with one number", "links with no code"],
)
def test_the_steps_of_a_check_grow_like_its_input(make):
    def steps(count):
        concordance, lines = read(make(count)), itertools.count()

        def trace(*_):
            next(lines)
            return trace

        sys.settrace(trace)
        try:
            concordance.check(dumps=dump_files(lcsh=["Other"] * count), offline=True)
        finally:
            sys.settrace(None)
        return next(lines)

    steps(1)  # It imports modules.
    assert steps(800) < 4.2 * steps(200)
