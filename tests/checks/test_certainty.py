"""Each reason for which a repair is only a candidate, and the advice that words it."""

import os
import time

import pytest

from crosswalk.checks.certainty import UncertaintyReason
from crosswalk.checks.fix_advice import ADVICE
from tests.support import gnd_number, read, subject, write
from tests.support.dumps import dumps, id_of, linked, target

NARROWER = "<http://zbw.eu/namespaces/zbw-extensions/altLabelNarrower>"
PREFERRED = "http://www.w3.org/2004/02/skos/core#prefLabel"
LCSH = [
    "Sledding",
    "Trehalose",
    "Paris (Tex.)",
    "Web 20",
    f'"Old"@en ; owl:deprecated true ; dct:isReplacedBy <{target("lcsh", 1)}>',
    '"Gone"@en ; owl:deprecated true',
    '"Boats"@en, "Boote"@de ; skos:altLabel "Vessels"@en',
    f'"Paper"@en, "Papier"@de ; skos:altLabel "Wallpaper"@en ; {NARROWER} "Wallpaper"@en',
    "Enslaved persons",
    "Slavs",
]
TYPO = linked("lcsh", 1, "Sleddign")


def lcsh(number, text, relation="ftaa"):
    return linked("lcsh", number, text, relation)


def check(*fields, heading="Egal", more="", concepts=LCSH):
    records = read(subject(*fields, heading=heading) + more)
    return records.check(dumps=dumps(lcsh=concepts), offline=True)


def with_wrong_texts(field):
    """Among so many links that disagree that the dump is suspect."""
    others = (subject(lcsh(7, "Ships"), gnd=gnd_number(number)) for number in range(30))
    return check(field, more="".join(others))


def with_an_old_snapshot(field, cli):
    [dump] = dumps(lcsh=LCSH).values()
    os.utime(dump, (time.time() - 200 * 86_400,) * 2)
    cli("snapshot", "add", "lcsh", dump)
    os.utime("home/snapshots/lcsh.sqlite", (time.time() - 200 * 86_400,) * 2)
    return read(subject(field)).check(offline=True)


def with_the_publisher_alone(field, publishers):
    publishers.add("lcsh", id_of("lcsh", 1), "Sledding")
    return read(subject(field)).check()


# For each reason: the run, how many candidates it offers, and words of its advice.
CASES = {
    UncertaintyReason.SUSPECT_DUMP: (
        lambda _: with_wrong_texts(TYPO),
        1,
        "because most links disagree",
    ),
    UncertaintyReason.OUTDATED: (
        lambda use: with_an_old_snapshot(TYPO, use("cli")),
        1,
        "may be wrong",
    ),
    UncertaintyReason.UNVERIFIED: (
        lambda _: check(linked("stw", 1, "Meer").replace("$010001", "$099999")),
        1,
        "see that the text is its label",
    ),
    UncertaintyReason.OTHER_CONCEPT: (
        lambda _: check(lcsh(1, "Trehalose")),
        2,
        "which concept is meant",
    ),
    UncertaintyReason.SUCCESSOR: (lambda _: check(lcsh(5, "Old")), 1, "whether a successor fits"),
    UncertaintyReason.NO_TARGET_LEFT: (lambda _: check(lcsh(6, "Gone")), 0, "Find the concept"),
    UncertaintyReason.NOT_IN_LOCAL_COPY: (
        lambda _: check(lcsh(99, "Lost")),
        0,
        "not confirmed online.",
    ),
    UncertaintyReason.DOUBTED: (
        lambda _: check(lcsh(1, "Sledding"), heading="Trehalose"),
        1,
        "Decide which",
    ),
    UncertaintyReason.ONLY_IDENTIFIERS: (
        lambda _: check(lcsh(1, "Toboggans")),
        1,
        "Only the identifiers",
    ),
    UncertaintyReason.OWN_NAME: (
        lambda _: check(lcsh(7, "Boot"), "450 Boote", heading="Boot"),
        1,
        "itself",
    ),
    UncertaintyReason.LOSES_QUALIFIER: (
        lambda _: check(lcsh(7, "Boats (Toys)"), heading="Boote"),
        1,
        "changes a qualifier",
    ),
    UncertaintyReason.OTHER_NUMBER: (lambda _: check(lcsh(4, "Web 2.0")), 1, "different numbers"),
    UncertaintyReason.NARROWER_TERM: (
        lambda _: check(lcsh(8, "Wallpaper")),
        1,
        "as a narrower term",
    ),
    UncertaintyReason.NOT_SEARCHED: (
        lambda use: with_the_publisher_alone(TYPO, use("publishers")),
        1,
        "It may be a typo",
    ),
    UncertaintyReason.SEVERAL_WAYS: (lambda _: check(lcsh(7, "Boote")), 2, "it is “Boats”."),
    UncertaintyReason.LOSES_SUBFIELD: (
        lambda _: check(lcsh(7, "Vessels").replace("Vessels", "Vessels$aShips", 1)),
        1,
        "subfield that this removes",
    ),
    UncertaintyReason.WHICH_STAYS: (
        lambda _: check(lcsh(7, "Boats") + "$vOne", lcsh(7, "Boats") + "$vOther"),
        0,
        "which to keep",
    ),
}


@pytest.mark.parametrize("reason", UncertaintyReason)
def test_each_reason_prevents_the_fix_and_is_the_advice(reason, request):
    run, candidates, words = CASES[reason]
    own = [each for each in run(request.getfixturevalue).findings if each.gnd == "4038301-5"]
    [finding] = [each for each in own if words in each.message]
    assert (finding.fix, finding.delete, len(finding.fix_candidates)) == (None, None, candidates)
    said = [
        each for each in UncertaintyReason if ADVICE[each] and ADVICE[each].en in finding.message
    ]
    assert said == ([reason] if ADVICE[reason] else [])


@pytest.mark.parametrize(
    ("field", "heading", "fix"),
    [
        (TYPO, "Egal", lcsh(1, "Sledding")),
        (lcsh(7, "Vessels"), "Egal", lcsh(7, "Boats")),
        (lcsh(7, "Boat"), "Egal", lcsh(7, "Boats")),
        (lcsh(7, "Ships"), "Boote", lcsh(7, "Boats")),
        (lcsh(4, "web  20"), "Egal", lcsh(4, "Web 20")),
    ],
)
def test_with_no_such_reason_the_repair_is_certain(field, heading, fix):
    assert [each.fix for each in check(field, heading=heading).findings] == [fix]


def test_a_field_that_adds_nothing_is_deleted_for_certain():
    [finding] = check(lcsh(7, "Boats") + "$vOne", lcsh(7, "Boats")).findings
    assert finding.delete == lcsh(7, "Boats")


def test_a_suspect_dump_leaves_the_fixes_that_do_not_rest_on_it():
    report = with_wrong_texts(lcsh(1, "Sledding").replace("$SDLC", "$SZBW"))
    assert [each.fix for each in report.findings if each.fix] == [lcsh(1, "Sledding")]
    assert "A selection of faulty records has the same effect" in report.findings[0].message


def test_a_suspect_snapshot_cannot_show_that_a_text_is_a_typo(cli, publishers):
    labels = ["Sledding", *(f"Right {number}" for number in range(30))]
    for number, label in enumerate(labels, 1):
        publishers.add("lcsh", id_of("lcsh", number), label)
    cli("snapshot", "add", "lcsh", *dumps(lcsh=["Sledding", *["Wrong"] * 30]).values())
    sound = (subject(lcsh(n, x), gnd=gnd_number(n)) for n, x in enumerate(labels[1:], 2))
    about_dump, typo = read(subject(TYPO) + "".join(sound)).check().findings
    assert (about_dump.rule, typo.source[:4], typo.fix) == ("dump-suspect", "http", None)
    assert ADVICE[UncertaintyReason.NOT_SEARCHED].en in typo.message


def test_a_fix_never_gives_a_record_the_same_link_twice():
    wrong_uri = lcsh(7, "Boats").replace(target("lcsh", 7), target("lcsh", 1))
    assert [each.fix for each in check(wrong_uri).findings] == [lcsh(7, "Boats")]
    assert [each.fix for each in check(wrong_uri, lcsh(7, "Boats")).findings] == [None]


@pytest.mark.parametrize(
    ("text", "label"),
    [("Web 2.0", "Web 20"), ("1/2 notes", "12 notes"), ("Codes 1-5", "Code 15"), ("4,5", "45")],
)
def test_punctuation_between_digits_is_part_of_the_number(text, label):
    [finding] = check(lcsh(1, text), concepts=[label]).findings
    assert (finding.fix, finding.fix_candidates) == (None, (lcsh(1, label),))


@pytest.mark.parametrize(
    ("text", "label"),
    [
        *((f"Qur'an, Tver' {n}", f"Qur{x}an, Tver{x} {n}") for n, x in enumerate("ʻʹʼʾʿ")),
        ('Ob"ekt', "Obʺekt"),
        ("Oeuvres", "Œuvres"),
        ("Aydin kilims", "Aydın kilims"),
        ("Encyclopaedias", "Encyclopædias"),
        ("War, 1939–1945", "War, 1939-1945"),
    ],
)
def test_what_people_type_for_a_letter_is_a_matter_of_spelling(text, label):
    dump = write("l.nt", f'<{target("lcsh", 1)}> <{PREFERRED}> "{label}"@en .\n')
    [finding] = read(subject(lcsh(1, text))).check(dumps={"lcsh": dump}, offline=True).findings
    assert (finding.rule, finding.fix) == ("label-spelling", lcsh(1, label))


@pytest.mark.parametrize(
    "forms", [("T\u0361sar", "T\ufe20s\ufe21ar"), ("Ban\u0360gui", "Ban\ufe22g\ufe23ui")]
)
def test_a_mark_over_two_letters_is_the_same_as_its_halves(forms):
    for text, label in (forms, forms[::-1]):
        assert check(lcsh(1, text), concepts=[label]).findings == []


@pytest.mark.parametrize(("heading", "order"), [("Sklave", [9, 10]), ("Slavs", [10, 9])])
def test_a_lookalike_goes_first_only_if_the_record_speaks_for_it(heading, order):
    [finding] = check(lcsh(9, "Slaves"), heading=heading).findings
    assert finding.fix_candidates == tuple(lcsh(number, LCSH[number - 1]) for number in order)


def test_a_lookalike_goes_behind_a_target_that_is_doubted():
    [finding] = check(lcsh(9, "Slaves"), heading="Trehalose").findings
    assert finding.fix_candidates == tuple(lcsh(n, LCSH[n - 1]) for n in (2, 9, 10))


@pytest.mark.parametrize(("source", "found"), [("lcsh", []), ("naf", ["or-single"] * 2)])
def test_an_or_group_is_that_of_its_source_code(source, found):
    name = linked("naf", 1, "Ulm", "ftao").replace("$2naf", f"$2{source}")
    assert [each.rule for each in check(lcsh(7, "Boats", "ftao"), name).findings] == found
