"""A place in the input is worded from its parts, so no file's name is taken for one of them."""

import pytest

from crosswalk.model import Location
from tests.support import SKOS, link, subject, write
from tests.support.linked import GND

NAME = "a: record 7, line 8.txt"


@pytest.mark.parametrize(
    ("location", "english", "german"),
    [
        (Location("a", 2, 1500), "a: record 2, line 1500", "a: Datensatz 2, Zeile 1500"),
        (Location("a", record=2), "a: record 2", "a: Datensatz 2"),
        (Location("a", line=3), "a: line 3", "a: Zeile 3"),
        (Location("a"), "a", "a"),
    ],
)
def test_the_words(location, english, german):
    assert (str(location), location.text.de) == (english, german)


def test_a_german_report_leaves_the_name_of_the_file_alone(cli):
    faulty = subject(link("stw", "15887-4", "Meer", relation="xxxx"))
    records = write(NAME, faulty.encode() + b"\n005 Ts1\n150 See\n750 A\xff$0x\n")
    result = cli("check", records, "--offline", "--lang=de", "--encoding=utf-8")
    assert f"{NAME}: Datensatz 1, Zeile 1" in result.out
    assert f"Nicht gelesen: {NAME}: Datensatz 2, Zeile 6" in result.out
    assert f"Nicht gelesen: {NAME}: Datensatz 2, Zeile 6" in result.err


def test_a_link_in_linked_data_has_its_own_line(cli):
    label = f'<{GND}4038301-5> <{SKOS}altLabel> "See" .\n'
    mapping = f"<{GND}4038301-5> <{SKOS}closeMatch> <http://zbw.eu/stw/descriptor/15887-5> .\n"
    dump = write(
        "stw.nt", f'<http://zbw.eu/stw/descriptor/15887-4> <{SKOS}prefLabel> "Meer"@de .\n'
    )
    records = write(NAME, f"{label}\n{mapping}")
    result = cli("check", records, "--offline", "--all", "--lang=de", f"--dump=stw={dump}")
    assert f"{NAME}: Zeile 3" in result.out
