"""Tables of SSSOM as people join and edit them, and faulty GND numbers in files of mappings."""

import pytest

from tests.support import SKOS, gnd_number, read, stw_id, uri, write
from tests.support.linked import GND

STW = "http://zbw.eu/stw/descriptor/"
HEADER = f"# curie_map:\n#   g: {GND}\n#   t: {STW}\n"
TITLES = "subject_id\tpredicate_id\tobject_id"


def row(number):
    return f"g:{gnd_number(number)}\tskos:exactMatch\tt:{stw_id(number)}"


def numbers(text):
    """The rows that became mappings, from a table with no damage."""
    concordance = read(text)
    assert all(each.target.startswith(STW) for each in concordance.mappings)
    assert concordance.tally.damage == []
    return [int(each.target[-4:-2]) for each in concordance.mappings]


@pytest.mark.parametrize("joint", ["\n", "\n\n", "\r\n\ufeff", ""])
def test_each_of_joined_tables_has_its_own_titles(joint):
    first = f"{HEADER}{TITLES}\tcomment\n{row(1)}\tNot"
    second = f"{HEADER}{TITLES}\tpredicate_modifier\n{row(2)}\tNot\n{row(3)}\t\n"
    assert numbers(first + joint + second) == [1, 3]


@pytest.mark.parametrize(
    "start", ["# mapping_set_id: http://example.org/b", "# license: https://example.org/c"]
)
def test_a_header_that_is_glued_to_the_last_row_leaves_it_whole(start):
    assert numbers(f"{HEADER}{TITLES}\n{row(1)}{start}\n{HEADER}{TITLES}\n{row(2)}\n") == [1, 2]


def test_each_of_joined_tables_has_its_own_prefixes():
    lcsh = "http://id.loc.gov/authorities/subjects/"
    second = f"{HEADER.replace(STW, lcsh)}{TITLES}\ng:4038301-5\tskos:exactMatch\tt:sh85093871\n"
    found = {each.target for each in read(f"{HEADER}{TITLES}\n{row(1)}\n{second}").mappings}
    assert found == {uri("stw", stw_id(1)), f"{lcsh}sh85093871"}


def test_a_further_table_needs_no_header():
    turned = f"object_id\tpredicate_id\tsubject_id\n{STW}{stw_id(3)}\tskos:broadMatch\t{GND}1-2\n"
    text = f"{HEADER}{TITLES}\n{row(1)}\n{TITLES}\n{row(2)}\n{turned}"
    found = {each.target[-4:-2]: each.relation for each in read(text).mappings}
    assert found == {"01": "ftae", "02": "ftae", "03": "broadMatch"}


@pytest.mark.parametrize("label", ["#MeToo", '"#MeToo"'])
def test_a_row_may_start_with_a_hash(label):
    [mapping] = read(f"{HEADER}subject_label\t{TITLES}\n{label}\t{row(1)}\n").mappings
    assert mapping.heading == "#MeToo"


def test_a_comment_between_rows_is_named(caplog):
    assert numbers(f"{HEADER}{TITLES}\n{row(1)}\n# checked: up to here\n{row(2)}\n") == [1, 2]
    assert "passed over the comment at line 6" in caplog.text


@pytest.mark.parametrize(
    "comments",
    [
        ('"see the note', "", 'disks of 3.5"'),
        ('"see the note', 'disks of 3.5"', ""),
        ('"a', '"b', '"c'),
        ('"so" called', '5" or 8"', '"a ""b"""'),
        ('"two\nlines"', '"a\ttab"', '"a\n# hash"'),
        ("x" * 140_000, f'"{"y" * 140_000}"', f'"{"z" * 140_000}\nz"'),
        ('"' + "a line of a long note\n" * 7000 + '"', '"a\n""b""\nc"', "#license: none"),
    ],
    ids=range(7),
)
def test_no_comment_swallows_a_row(comments):
    rows = "".join(f"{row(number)}\t{text}\n" for number, text in enumerate(comments, 1))
    assert numbers(f"{HEADER}{TITLES}\tcomment\n{rows}") == [1, 2, 3]


def test_stray_quotes_in_one_row_do_not_swallow_its_modifier():
    titles = f"{TITLES}\tobject_label\tpredicate_modifier\tcomment"
    assert numbers(f'{HEADER}{titles}\n{row(1)}\t"a\tNot\t5"\n{row(2)}\t\t\t\n') == [2]


def test_a_modifier_that_is_misspelt_gives_no_mapping():
    rows = f"{row(1)}\tNicht\n{row(2)}\tNA\n"
    assert numbers(f"{HEADER}{TITLES}\tpredicate_modifier\n{rows}") == [2]


@pytest.mark.parametrize("spelt", [str.upper, str.title, lambda x: x.replace("\t", " \t")])
def test_titles_in_any_case(spelt):
    assert numbers(f"{spelt(TITLES)}\n{GND}1-2\tskos:exactMatch\t{STW}{stw_id(1)}\n") == [1]


def test_a_column_that_occurs_twice_is_refused(cli):
    text = f"{HEADER}{TITLES}\tObject_ID\n{row(1)}\tt:{stw_id(2)}\n"
    assert "line 4: the column object_id occurs twice" in cli("export", write("in", text)).error()


def statement(number, is_turned=False):
    sides = [f"<{GND}{number}>", f"<{SKOS}closeMatch>", f"<{STW}{stw_id(1)}>"]
    return " ".join(sides[::-1] if is_turned else sides) + " ."


@pytest.mark.parametrize("number", ["4557997", "4038301-5.", "4038301-5/about", "sh85093871"])
@pytest.mark.parametrize("is_turned", [False, True])
def test_a_malformed_number_is_a_finding_with_its_line(number, is_turned):
    concordance = read(f"{statement('4038301-5')}\n\n{statement(number, is_turned)}\n")
    [finding] = concordance.check(resolve=False).findings
    assert (finding.rule, finding.location) == ("record-id-missing", "records.txt: line 3")
    assert f"“{number}”" in finding.message
    assert [each.gnd for each in concordance.mappings] == ["4038301-5"]
    assert +concordance.tally.left_out == {"malformed_numbers": 1}


def test_a_malformed_number_is_the_same_finding_on_any_line():
    def fingerprints(gap):
        text = f"@prefix a: <{GND}> .\n{statement('12')}{gap}{statement('34')}"
        return {each.fingerprint for each in read(text).check(resolve=False).findings}

    assert (len(fingerprints(" ")), fingerprints(" ")) == (2, fingerprints("\n\n"))


def test_a_page_about_a_record_is_no_record():
    about = f'<{GND}4038301-5/about> <{SKOS}altLabel> "Seite" .'
    concordance = read(f"{statement('4038301-5')}\n{about}\n")
    assert (len(concordance.mappings), concordance.tally.records) == (1, 1)
