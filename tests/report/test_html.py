"""The HTML report in a real browser."""

import dataclasses
import re

import pytest
from playwright.sync_api import expect

import crosswalk
from crosswalk.rdf.namespaces import RDF
from tests.report.test_reports import HOSTILE
from tests.support import gnd_number, read, subject
from tests.support.dumps import dumps, linked, target


@pytest.fixture
def report(samples):
    return crosswalk.read(samples.records).check(dumps=samples.dumps, offline=True)


def headings(page):
    return page.locator("#findings strong").all_inner_texts()


def test_filter_search_and_sort(show, report):
    page = show(report)
    page.get_by_label("Severity").select_option("error")
    assert headings(page) == ["Mangostane", "Grenzausgleich"]
    page.get_by_role("button", name="Reset").click()
    expect(page.get_by_role("status")).to_have_text("1–4 of 4")
    page.get_by_role("button", name="Show infos (3)").click()
    expect(page.get_by_role("status")).to_have_text("1–7 of 7")
    page.get_by_role("button", name="Heading").click()
    assert headings(page) == sorted(headings(page))
    page.get_by_label("Search").fill("BINNENGEWASSER number")
    assert headings(page) == ["Binnengewässer"]
    page.get_by_text("Sources and gaps").click()
    page.get_by_role("button", name="label-spelling").click()
    expect(page.get_by_role("status")).to_have_text("Nothing matches.")


def test_difference_and_links(show, report):
    first = show(report).locator("#findings tbody").first
    assert first.locator("ins").all_inner_texts() == ["s"]
    assert [a.get_attribute("href") for a in first.locator("a").all()] == [
        "https://d-nb.info/gnd/4326500-5",
        "http://aims.fao.org/aos/agrovoc/c_12368",
    ]


def test_a_fix_is_found_and_copied_by_keyboard(show, report):
    page = show(report)
    page.get_by_label("Search").focus()
    page.keyboard.type("Oceani")
    for _ in range(20):
        page.keyboard.press("Tab")
        if page.evaluate("document.activeElement.textContent") == "Copy":
            break
    page.keyboard.press("Enter")
    expect(page.get_by_role("button", name="Copied")).to_be_visible()
    [fix] = [finding.fix for finding in report.findings if finding.rule == "agency-mismatch"]
    assert page.evaluate("navigator.clipboard.readText()") == fix


def test_a_candidate_is_never_shown_as_a_fix(show, report):
    deprecated = show(report).locator("#findings tbody", has_text="target-deprecated")
    assert deprecated.locator(".fix span").all_inner_texts() == ["Candidate"]


def test_record_text_stays_text(show):
    page = show(read(HOSTILE).check(resolve=False))
    page.get_by_role("button", name="Show infos").click()
    assert page.locator("img, b, a[href^=javascript]").count() == 0
    assert "</script><img src=x onerror=alert(1)>" in page.locator("#findings").inner_text()


def test_a_narrow_screen_needs_no_sideways_scrolling(show, report):
    page = show(report)
    page.set_viewport_size({"width": 375, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 375


def test_of_100_000_findings_a_page_is_shown_and_more_are_printed(show, report):
    findings = [report.findings[n % 7]._replace(heading=f"Wort {n:06}") for n in range(100_000)]
    page = show(dataclasses.replace(report, findings=findings))
    page.get_by_role("button", name="Show infos").click()
    page.get_by_role("button", name="Next").first.click()
    expect(page.get_by_role("status")).to_have_text("101–200 of 100,000")
    assert len(headings(page)) == 100
    page.get_by_label("Search").fill("Wort 099")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert len(headings(page)) > 1000


def test_an_audit_marks_what_is_new(show, world):
    world.relabel("lcsh", 1, "Old news")
    first = crosswalk.read("gnd:subjects").audit("out")
    expect(show(first).get_by_label("Since last time")).to_have_count(0)
    world.relabel("stw", 2, "Neu")
    page = show(crosswalk.read("gnd:subjects").audit("out"))
    entries = page.locator("#findings tbody")
    assert [entry.locator(".new").all_inner_texts() for entry in entries.all()] == [["new"], []]
    for choice, recorded in (("known", "lcsh 1"), ("new", "stw 2")):
        page.get_by_label("Since last time").select_option(choice)
        expect(entries).to_have_count(1)
        expect(entries).to_contain_text(recorded)


DOUBTED = subject(
    "065 34.3;32.10",
    "450 Angelfischerei",
    "550 !...!Fischerei$4obal",
    "677 Fang mit <b>Rute</b>",
    linked("stw", 1, "Kiel"),
    linked("ram", 1, "Pêche"),
    heading="Angeln",
)
STW = [
    '"Kiel"@de ; skos:altLabel "<i>Holstenstadt</i>"@de ; skos:scopeNote "<img src=x>Stadt"@de',
    f'"Angeln"@de ; skos:broader <{target("stw", 3)}> ;'
    f' skos:definition [ <{RDF}value> "Hobby"@de ]',
    "Freizeit",
]


def cards(page):
    return [" ".join(text.split()) for text in page.locator("#cards article").all_inner_texts()]


@pytest.fixture
def mixed():
    typo = subject("065 12.1b", linked("stw", 3, "!123!Freizet"), heading="Muße", gnd=gnd_number(1))
    return read(typo + DOUBTED).check(dumps=dumps(stw=STW), offline=True)


def test_the_concepts_of_the_focused_finding_stand_side_by_side(show, mixed):
    page = show(mixed)
    for key in "jj":
        page.keyboard.press(key)
    assert cards(page) == [
        "Record · GND Angeln Scope Fang mit <b>Rute</b> Broader Fischerei Variants Angelfischerei "
        "Links STW Kiel; RAMEAU Pêche Categories 34.3; 32.10",
        "Target · STW Kiel Scope <img src=x>Stadt Variants <i>Holstenstadt</i>",
        "Alternative · STW Angeln Scope Hobby Broader Freizeit",
    ]
    assert page.locator("img, b, i").count() == 0
    row = page.locator("tbody[aria-current]")
    assert row.locator("[data-label=Current]").inner_text() == ""
    assert "records.txt" not in row.inner_text()
    page.keyboard.press("v")
    expect(page.get_by_role("region", name="The concepts side by side")).to_be_focused()
    page.keyboard.press("Escape")
    page.keyboard.press("c")
    assert page.evaluate("navigator.clipboard.readText()") == mixed.findings[1].fixes[0]


def test_a_second_exact_target_is_a_target_and_no_alternative(show):
    links = linked("stw", 2, "!123!Angeln", "ftae"), linked("stw", 3, "!124!Freizeit", "ftae")
    page = show(read(subject(*links, heading="Angeln")).check(dumps=dumps(stw=STW), offline=True))
    page.keyboard.press("j")
    assert [card.split()[0] for card in cards(page)] == ["Record", "Target", "Target"]


@pytest.mark.parametrize(
    ("label", "option", "heading"),
    [
        ("Main group", "34 Sport", "Angeln"),
        ("Main group", "12 Literature", "Muße"),
        ("Editors", "DNB only", "Muße"),
        ("Repair", "has a fix", "Muße"),
        ("Repair", "has candidates", "Angeln"),
    ],
)
def test_a_filter_is_in_the_address(new_browser, mixed, label, option, heading):
    page = new_browser()(mixed)
    page.get_by_label(label).select_option(label=option)
    colleague = new_browser()(mixed)
    colleague.goto(page.url)
    page.reload()
    expect(colleague.locator("#findings strong")).to_have_text([heading])
    assert headings(page) == [heading]
    page.goto(page.url + "&first_seen=1999-01-01")
    expect(page.get_by_role("status")).to_have_text("Nothing matches.")


@pytest.mark.parametrize("lang", ["en", "de"])
def test_the_first_finding_is_on_the_first_screen_and_all_controls_have_names(show, report, lang):
    page = show(report, lang=lang)
    page.set_viewport_size({"width": 1366, "height": 650})  # What a browser leaves of 768.
    first, footer = (page.locator(x).first.bounding_box() for x in ("#findings tbody", "footer"))
    assert first["y"] + first["height"] <= footer["y"] < 650
    tree = page.locator("body").aria_snapshot()
    assert re.findall(r"- (?:button|combobox|searchbox|link|region)(?! \")", tree) == []
    light = page.evaluate("getComputedStyle(document.documentElement).color")
    page.emulate_media(color_scheme="dark")
    assert page.evaluate("getComputedStyle(document.documentElement).color") != light
