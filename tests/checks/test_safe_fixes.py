"""What is offered as certain does no harm, whatever there is to check it against."""

import os
import time

import pytest

from tests.checks.test_diagnosis import only
from tests.support import PREFIXES, read, rules, subject, subjects, uri
from tests.support.dumps import dumps, id_of, linked, target

WIKIDATA = "www.wikidata.org/entity/Q39715"
TOWERS = linked("lcsh", 1, "Towers")
OLD_TOWERS = TOWERS.removesuffix("$4ftaa")


def record(text, heading="Egal", more=(), kind="Ts1"):
    field = linked("lcsh", 1, text, tag="751" if kind == "Tg1" else "750")
    return subject(field, *more, heading=heading, kind=kind)


def offered(finding):
    return "fix" if finding.fix else "candidate" if finding.fix_candidates else None


def check(content, labels=("Towers",), **options):
    return read(content).check(dumps=dumps(lcsh=labels), offline=True, **options)


@pytest.mark.parametrize(
    ("content", "label", "with_snapshot", "without"),
    [
        (record("TOWERS."), "Towers", "fix", "fix"),
        (record("Cafes"), "Cafés", "fix", "fix"),
        (record("Tower"), "Towers", "fix", "fix"),
        (record("Oceans", "Oceans"), "Ocean", "fix", "fix"),
        (record("Spires$gOld", "Spires$gOld"), "Towers", "fix", "fix"),  # The target's variant.
        (record("Steeples", "Towers"), "Towers", "fix", "fix"),
        # Only a snapshot shows that this is no other concept.
        (record("Tovers"), "Towers", "fix", "candidate"),
        (record("Lihgthuoses"), "Lighthouses", "fix", "candidate"),
        (record("Powers", "Towers"), "Towers", "fix", "candidate"),
        (record("Painting"), "Paintings", "fix", "candidate"),
        (record("Footballs", "Fußball$gSportgerät"), "Football", "fix", "candidate"),
        (record("Tour", kind="Tg1"), "Tours", "fix", "candidate"),
        # The record's own name, and a qualifier or subdivision, are never given up.
        (record("Iran", "Iran", kind="Tg1"), "Iraq", "candidate", "candidate"),
        (record("Iran", "Iran$gStaat", kind="Tg1"), "Iraq", "candidate", "candidate"),
        (record("Irak", "Iraq", ["451 Irak"], "Tg1"), "Iraq", "candidate", "candidate"),
        (record("Paris (France)", "Paris", kind="Tg1"), "Paris (Tex.)", "candidate", "candidate"),
        (record("Salem$gMo.", kind="Tg1"), "Salem (Me.)", "candidate", "candidate"),
        (record("Mercury$gPlanet", "Mercury"), "Mercury", "candidate", "candidate"),
        (record("Ocean$xMaps", "Ocean"), "Ocean", "candidate", "candidate"),
        (record("Munich", "München", kind="Tg1"), "München (Thuringia)", "candidate", "candidate"),
    ],
)
def test_when_a_new_text_is_certain(publishers, content, label, with_snapshot, without):
    said = f'skos:prefLabel "{label}"@en ; skos:altLabel "Spires (Old)"@en'
    publishers.add("lcsh", id_of("lcsh", 1), more=said)
    assert offered(only(check(content, [said]))) == with_snapshot
    assert offered(only(read(content).check())) == without


def test_a_snapshot_that_lacks_the_target_shows_nothing_about_typos(publishers):
    publishers.add("lcsh", id_of("lcsh", 2), "Towers")
    report = read(subject(linked("lcsh", 2, "Powers"))).check(dumps=dumps(lcsh=["Sheds"]))
    assert offered(only(report)) == "candidate"


def test_the_heading_does_not_vouch_for_a_target_that_another_link_has():
    stale = linked("lcsh", 1, "Windmills", "ftai")
    assert offered(only(check(subject(stale, heading="Towers")))) == "fix"
    findings = check(subject(stale, TOWERS, heading="Towers")).findings
    assert [offered(f) for f in findings if f.rule == "label-mismatch"] == ["candidate"]


def test_an_unverified_concept_that_the_field_names_as_often_blocks_a_fix():
    field = f"750 $Leng%%Tovers$u{target('lcsh', 1)}$2lcsh$4ftaa"
    assert offered(only(check(subject(field)))) == "fix"
    other = field.replace("$2", "$SZBW$015887-4$2")
    assert [f.fix for f in check(subject(other)).findings] == [None]


def test_a_text_that_fits_the_id_does_not_outvote_an_unverified_uri():
    field = f"750 $Leng%%Towers$u{uri('stw', '15887-4')}$SDLC$0{id_of('lcsh', 1)}$2stw$4ftaa"
    assert [offered(finding) for finding in check(subject(field)).findings] == ["candidate"]


@pytest.mark.parametrize(
    "field",
    [
        TOWERS.replace("$S", f"$u{WIKIDATA}$S"),
        TOWERS.replace(target("lcsh", 1), WIKIDATA),
        TOWERS.replace("$S", "$uurn:nbn:de:1234$S"),
        TOWERS.replace("$u", f"$u{target('lcsh', 2)}$u"),
        TOWERS.replace("$2", "$0Q39715$2").replace("$0sh", "$0x"),
        TOWERS.replace("$4ftaa", "$4FTAA$4ftae"),
        TOWERS.replace("Towers", "TOWERS$aSteeples"),
    ],
)
def test_no_fix_drops_a_subfield_that_says_something_else(field):
    findings = check(subject(field), ["Towers", "Sheds"]).findings
    assert [f.fix for f in findings if f.fix] == []
    assert any(f.fix_candidates and "ecide whether" in f.message for f in findings)


def test_a_further_uri_is_first_offered_mended():
    field = TOWERS.replace("$S", f"$u{WIKIDATA}$S")
    assert only(check(subject(field))).fix_candidates == (
        field.replace("$uwww", "$uhttp://www"),
        TOWERS,
    )


@pytest.mark.parametrize(
    "fields",
    [
        (linked("lcsh", 1, "Windmills"), OLD_TOWERS),
        (TOWERS.replace("Towers", "Towers$xMaps"), TOWERS),
        (TOWERS, OLD_TOWERS + "$5DE-101"),
        (TOWERS, OLD_TOWERS + "$vMACS"),
        (TOWERS, OLD_TOWERS.replace("%%", "%%!123!")),
        (TOWERS, OLD_TOWERS + f"$uhttp://{WIKIDATA}"),
        # The same text, but only the old field agrees.
        (TOWERS.replace("$Leng", "$Lfre"), OLD_TOWERS.replace("$Leng%%", "")),
    ],
)
def test_a_field_that_adds_something_is_not_deleted(fields):
    findings = check(subject(*fields)).findings
    [duplicate] = [finding for finding in findings if finding.rule == "link-duplicate"]
    assert [f.delete for f in findings if f.delete] == []
    assert duplicate.message.endswith("Decide which to keep.")


def test_a_sound_field_is_not_deleted_for_one_whose_identifiers_are_at_odds():
    fields = TOWERS.replace("$0sh8", "$0sh9"), f"750 Towers$u{target('lcsh', 1)}$2lcsh"
    report = read(subject(*fields)).check(resolve=False, ignore="id-mismatch")
    assert [f.delete for f in report.findings if f.rule == "link-duplicate"] == [None]


def test_a_field_is_not_deleted_for_one_in_another_record():
    assert only(check(subject(TOWERS, TOWERS))).delete == TOWERS
    records = (f"005 Tc\n190 $54038301-5\n{TOWERS}\n\n" for _ in range(2))
    assert [(f.rule, f.delete) for f in check("".join(records)).findings] == [
        ("link-duplicate", None)
    ]


def many(wrong, right):
    """Links whose text is a letter off from the dump's label, and links that agree."""
    names = [f"{a}{a}{a}{b}{b}{b}ios" for a in "bcdfghjklm" for b in "aeiouy"][: wrong + right]
    labels = [name.replace("ios", "ioa") for name in names[:wrong]] + names[wrong:]
    return subjects(linked("lcsh", n, name) for n, name in enumerate(names, 1)), labels


@pytest.mark.parametrize(
    ("wrong", "right", "is_suspect"), [(25, 24, True), (25, 25, False), (24, 0, False)]
)
def test_a_dump_that_disagrees_with_most_links_gives_no_text_fix(wrong, right, is_suspect):
    report = check(*many(wrong, right))
    assert rules(report) == ["dump-suspect"] * is_suspect + ["label-mismatch"] * wrong
    assert {offered(f) for f in report.findings[-wrong:]} == {"candidate" if is_suspect else "fix"}
    assert ("disagrees with 25 of the 49 links" in report.write()) == is_suspect


def test_a_suspect_dump_is_named_in_every_run_and_ignoring_that_frees_no_fix():
    check(*many(25, 0)).write("old.json")
    assert rules(check(*many(25, 0), baseline="old.json")) == ["dump-suspect"]
    assert {offered(f) for f in check(*many(25, 0), ignore="dump-suspect").findings} == {
        "candidate"
    }


def test_a_dump_that_the_publisher_bears_out_is_not_suspect(publishers):
    content, labels = many(25, 0)
    for number, label in enumerate(labels, 1):
        publishers.add("lcsh", id_of("lcsh", number), label)
    report = read(content).check(dumps=dumps(lcsh=labels))
    assert [offered(finding) for finding in report.findings] == ["fix"] * 25


def add_snapshot(cli, days, *source):
    file, then = dumps(lcsh=["Towers", "Sheds"])["lcsh"], time.time() - days * 86_400 - 60
    os.utime(file, (then, then))
    assert cli("snapshot", "add", "lcsh", *(source or [file])).status == 0


FROM_THE_SNAPSHOT = [
    linked("lcsh", 1, "TOWERS"),
    linked("lcsh", 1, "Tovers"),
    TOWERS.replace(target("lcsh", 1), target("lcsh", 2)),
    TOWERS.replace("$0sh85000001", "$0sh85000002"),
    TOWERS.replace("$0sh85000001", "$0unknown"),
]


@pytest.mark.parametrize("field", FROM_THE_SNAPSHOT)
def test_an_old_snapshot_gives_candidates_until_the_publisher_confirms(cli, publishers, field):
    for number, label in enumerate(["Towers", "Sheds"], 1):
        publishers.add("lcsh", id_of("lcsh", number), label)
    add_snapshot(cli, 90)
    assert only(read(subject(field)).check(offline=True)).fix == TOWERS
    add_snapshot(cli, 91)
    finding = only(read(subject(field)).check(offline=True))
    assert (finding.fix, finding.fix_candidates) == (None, (TOWERS,))
    assert "Compare with the publisher" in finding.message
    assert only(read(subject(field)).check()).fix == TOWERS


def test_an_old_snapshot_blocks_no_fix_that_does_not_rest_on_it(cli):
    add_snapshot(cli, 91)
    assert only(read(subject(OLD_TOWERS)).check(offline=True)).fix == TOWERS


def test_an_old_snapshot_that_is_the_publishers_current_one_gives_fixes(cli, publishers):
    dump = PREFIXES + f'<{target("lcsh", 1)}> skos:prefLabel "Towers"@en .'
    long_ago = "Wed, 01 Jan 2020 00:00:00 GMT"
    publishers.on("dump.ttl", lambda exchange: exchange.reply(200, dump, Last_Modified=long_ago))
    add_snapshot(cli, 0, f"{publishers.url}/dump.ttl")
    report = read(subject(FROM_THE_SNAPSHOT[0])).check(offline=True)
    assert (list(report.summary["old_snapshots"]), only(report).fix) == (["lcsh"], TOWERS)
