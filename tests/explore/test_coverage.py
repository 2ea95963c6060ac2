"""Every subject and place, and the share of them that is linked."""

import pytest

import crosswalk
from tests.support import gnd_number, link, read, subject, write

OCEAN, MER = link("lcsh", "sh85093871", "Ocean"), link("ram", "11932881", "Mer")
RECORDS = "\n".join(
    [
        subject("065 19.3;19.1;31.1", OCEAN, MER, gnd=gnd_number(1)),
        subject("065 19.3", OCEAN, heading="Ozean", gnd=gnd_number(2)),
        subject("065 19.3", heading="Watt", gnd=gnd_number(3)),
        subject(heading="Kiel", gnd=gnd_number(4), kind="Tg1"),
        "005 Tp1\n035 gnd/118540238\n100 Goethe\n",
    ]
)


def test_records_have_the_unlinked_too_and_no_persons():
    assert read(RECORDS).records == [
        (gnd_number(1), "Meer", "subject", ("19.3", "19.1", "31.1"), ("lcsh", "ram")),
        (gnd_number(2), "Ozean", "subject", ("19.3",), ("lcsh",)),
        (gnd_number(3), "Watt", "subject", ("19.3",), ()),
        (gnd_number(4), "Kiel", "place", (), ()),
    ]


def pica_plus(number, *fields):
    own = ["002@ $0Ts1", f"007K $agnd$0{gnd_number(number)}", f"041A $aWort {number}", *fields]
    return "".join(f"{field}\x1e" for field in own).replace("$", "\x1f") + "\n"


@pytest.mark.parametrize("jobs", [1, 2])
def test_the_input_is_read_once_and_what_was_passed_over_is_not_lost(jobs, caplog):
    linked = pica_plus(0, "041P $aOcean$uhttp://id.loc.gov/authorities/subjects/sh85093871")
    unlinked = "".join(pica_plus(n, "042A $a19.3") for n in range(1, 2500))
    path = write("in.dat", linked + "damaged\n" + unlinked)
    concordance = crosswalk.read(path, jobs=jobs)
    assert len(concordance.find("Ocean")) == 1
    path.unlink()
    assert len(concordance.records) == concordance.tally.records == 2500
    assert concordance.records[-1].categories == ("19.3",)
    assert len(caplog.records) == concordance.tally.skipped_records == 1


def test_records_follow_updates_and_copies_count_once():
    copy = subject("065 3.1", gnd=gnd_number(1))
    update = write("update.txt", subject("065 4.1", MER, heading="Watten", gnd=gnd_number(3)))
    rows = {row.heading: row[3:] for row in read(f"{RECORDS}\n{copy}", updates=update).records}
    assert list(rows) == ["Meer", "Ozean", "Kiel", "Watten"]
    assert rows["Meer"] == (("19.3", "19.1", "31.1", "3.1"), ("lcsh", "ram"))
    assert rows["Watten"] == (("4.1",), ("ram",))


def test_a_record_counts_once_in_each_of_its_main_groups():
    assert read(RECORDS).coverage(by="category") == [
        ("19", "Earth sciences", "lcsh", 3, 2, 2 / 3),
        ("19", "Earth sciences", "ram", 3, 1, 1 / 3),
        ("31", "Technology", "lcsh", 1, 1, 1),
        ("31", "Technology", "ram", 1, 1, 1),
        (None, "No category", "lcsh", 1, 0, 0),
        (None, "No category", "ram", 1, 0, 0),
    ]


def test_by_type_and_into_any_vocabulary():
    assert read(RECORDS).coverage("type", per_vocabulary=False) == [
        ("subject", "Subjects", None, 3, 2, 2 / 3),
        ("place", "Places", None, 1, 0, 0),
    ]
    with pytest.raises(crosswalk.SettingsError, match='"category" or "type"'):
        read(RECORDS).coverage("area")


def test_an_input_without_categories_gets_a_notice(caplog):
    assert read(subject()).coverage() == [(None, "No category", None, 1, 0, 0)]
    assert "field 065" in caplog.text


@pytest.mark.slow
def test_the_heat_map_names_the_groups():
    axes = read(RECORDS).plot_coverage("category").axes[0]
    assert axes.get_yticklabels()[0].get_text() == "19 Earth sciences (3)"
    assert [label.get_text() for label in axes.get_xticklabels()] == ["Any", "LCSH", "RAMEAU"]
    assert [text.get_text() for text in axes.texts[:3]] == ["67", "67", "33"]
