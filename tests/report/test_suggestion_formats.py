"""Suggestions in each format."""

import json

import openpyxl
import pytest
from sssom.parsers import parse_sssom_table

from tests.support import read, subject
from tests.support.dumps import dumps, linked, target

RISKY = "=SUM(1) <b>\x1b[2J"


@pytest.fixture
def suggestions():
    records = subject() + f"005 Tg1\n151 {RISKY}\n451 Sylt\n"
    return read(records).suggest(dumps=dumps(stw=["Meer", "Sylt"]))


def test_json(suggestions):
    result = json.loads(suggestions.write(to="json"))
    [meer] = [each for each in result["suggestions"] if each["gnd"]]
    assert 0.8 < meer.pop("confidence") < 1
    assert meer == {
        "gnd": "4038301-5",
        "heading": "Meer",
        "vocabulary": "stw",
        "target": target("stw", 1),
        "label": "Meer",
        "evidence": ["The heading “Meer” matches the label “Meer” in STW (de)."],
        "field": linked("stw", 1, "Meer"),
        "categories": [],
    }
    assert (result["schema"], result["summary"]["by_vocabulary"]) == (1, {"stw": 2})


def test_text_is_cut_on_request_and_obeys_no_escape(suggestions):
    text = suggestions.write(lang="de")
    assert "„Meer“ = STW „Meer“" in text
    assert ("\x1b" in text, "\\x1b[2J" in text) == (False, True)
    assert "1 more. --all" in suggestions.write(limit=1)


def test_xlsx_has_numbers_to_filter_by_and_no_formula(suggestions):
    suggestions.write("suggestions.xlsx")
    titles, *rows = openpyxl.load_workbook("suggestions.xlsx").active.rows
    cells = [dict(zip((title.value for title in titles), row, strict=True)) for row in rows]
    assert [each["confidence"].value for each in cells] == [s.confidence for s in suggestions]
    assert {each["heading"].data_type for each in cells} == {"s"}


def test_sssom_says_how_each_was_found(suggestions):
    suggestions.write("suggestions.tsv")
    frame = parse_sssom_table("suggestions.tsv").df
    assert set(frame["mapping_justification"]) == {"semapv:LexicalMatching"}
    assert set(frame["predicate_id"]) == {"skos:relatedMatch"}
    assert sorted(frame["confidence"]) == sorted(each.confidence for each in suggestions)
    assert "gnd:4038301-5" in set(frame["subject_id"])


def test_in_a_notebook(suggestions):
    assert sorted(suggestions.to_frame()["label"]) == ["Meer", "Sylt"]
    assert "=SUM(1) &lt;b&gt;" in suggestions._repr_html_()
