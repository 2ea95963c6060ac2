"""The HTML report in a real browser."""

import dataclasses

import pytest
from playwright.sync_api import expect

import crosswalk
from tests.report.test_reports import HOSTILE
from tests.support import read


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
    page.get_by_role("button", name="label-spelling").click()
    expect(page.get_by_role("status")).to_have_text("No finding matches.")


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
