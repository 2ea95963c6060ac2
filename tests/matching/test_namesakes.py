"""Many concepts with one name cost a record no more than a few, and the right one is found."""

import cProfile
import pstats

import pytest

from tests.matching.test_doubts import check, doubted
from tests.matching.test_suggestions import suggest
from tests.support import gnd_number, subject
from tests.support.dumps import linked, target

MANY = 60


def places(count, heading, field=lambda n: ""):
    return [
        subject(*filter(None, [field(n)]), heading=heading.format(n), kind="Tg1", gnd=gnd_number(n))
        for n in range(1, count + 1)
    ]


def suggest_bare(count):
    found = suggest(*places(count, "Altdorf"), least=0, stw=["Altdorf"] * count)
    assert [each.confidence < 0.3 for each in found] == [True] * count


def suggest_qualified(count):
    stw = [f"Altdorf (Kreis {n})" for n in range(1, count + 1)]
    found = suggest(*places(count, "Altdorf$gKreis {}"), stw=stw)
    assert [each.label for each in found] == [each.heading for each in found] == stw


def check_right_links(count):
    records = places(count, "Altdorf", lambda n: linked("stw", n, "Altdorf", tag="751"))
    assert doubted(check(*records, stw=["Altdorf"] * count)) == []


def check_wrong_links(count):
    records = places(count, "Altdorf", lambda n: linked("stw", 1, "Bergbau", tag="751"))
    assert len(doubted(check(*records, stw=["Bergbau", *["Altdorf"] * count]))) == count


def calls_made(run, count):
    with cProfile.Profile() as profile:
        run(count)
    return pstats.Stats(profile).total_calls


@pytest.mark.slow
@pytest.mark.parametrize(
    "run", [suggest_bare, suggest_qualified, check_right_links, check_wrong_links]
)
def test_four_times_the_records_and_namesakes_are_four_times_the_work(run):
    run(2)  # What is loaded only once is not counted.
    assert calls_made(run, 120) < 5 * calls_made(run, 30)


@pytest.mark.parametrize(
    ("field", "last"),
    [
        ("550 !...!Uri$4obal", f'"Altdorf"@de ; skos:broader <{target("stw", 1)}>'),
        (linked("ram", 1, "Vieux"), f'"Altdorf"@de ; skos:exactMatch <{target("ram", 1)}>'),
        (linked("lcsh", 1, "Old Village"), '"Altdorf"@de, "Old Village"@en'),
    ],
)
def test_further_evidence_picks_the_last_of_many_namesakes(field, last):
    stw = ["Uri", *["Altdorf"] * MANY, last]
    [suggestion] = suggest(subject(field, heading="Altdorf"), stw=stw)
    assert (suggestion.target, len(suggestion.evidence)) == (target("stw", len(stw)), 2)


@pytest.mark.parametrize(
    "other", ["Altdorf (Uri)", "Altdorfs", '"Weiler"@de ; skos:altLabel "Altdorf"@de']
)
def test_the_best_label_is_found_behind_many_that_are_worse(other):
    [suggestion] = suggest(subject(heading="Altdorf"), stw=[*[other] * MANY, "Altdorf"])
    assert suggestion.target == target("stw", MANY + 1)
