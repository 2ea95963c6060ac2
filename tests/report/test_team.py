"""Two editors and the file that they share, from one audit to the next."""

import shutil
import subprocess
from pathlib import Path

import pytest
from playwright.sync_api import expect

import crosswalk
from tests.report.test_decisions import load, saved
from tests.support import gnd_number, subject, write
from tests.support.dumps import dumps, linked

HEADINGS = ["Aal", "Bär", "Dachs", "Elch", "=Fuchs, roter"]
SHARED = Path("audit/decisions.tsv")


def audit():
    """Returns the decisions on the findings that are still listed, by heading."""
    records = (
        subject(linked("stw", n, "Anderes"), heading=heading, gnd=gnd_number(n))
        for n, heading in enumerate(HEADINGS, 1)
    )
    concordance = crosswalk.read(write("records.pica3", "".join(records)))
    stw = dumps(stw=[*(f"Begriff {n}" for n in range(5)), "Aal"])
    report = concordance.audit("audit", dumps=stw, offline=True, show_plan=str)
    return {each.heading: " ".join(each.decisions) for each in report.findings}


def click(page, heading, button):
    page.locator("#findings tbody", has_text=heading).get_by_role("button", name=button).click()


def save(page, name=SHARED):
    saved(page, "Save decisions").replace(name)
    expect(page.locator("#unsaved")).to_be_empty()
    rows = (line.split("\t") for line in Path(name).read_text("utf-8").splitlines()[2:])
    return sorted((row[2].lstrip("'"), row[0]) for row in rows)


def edit(change):
    SHARED.write_text("".join(map(change, SHARED.read_text("utf-8").splitlines(True))), "utf-8")


def through_libreoffice():
    """It turns what it can into numbers, and saves the rest in quotes."""
    if not (program := shutil.which("soffice")):
        pytest.skip("LibreOffice is not on the PATH")
    start = [program, "--headless", f"-env:UserInstallation={Path('office').resolve().as_uri()}"]
    tabs = "Text - txt - csv (StarCalc):9,34,76,1"
    subprocess.run([*start, f"--infilter={tabs}", "--convert-to", "ods", SHARED], check=True)
    subprocess.run([*start, "--convert-to", f"csv:{tabs},,0,true", "decisions.ods"], check=True)
    Path("decisions.csv").replace(SHARED)
    assert '"no-fault"\t' in SHARED.read_text("utf-8")


@pytest.mark.parametrize("spreadsheet", [str, through_libreoffice], ids=["plain", "LibreOffice"])
def test_two_editors_over_two_months(new_browser, spreadsheet):
    opens = new_browser(), new_browser()
    audit()
    anna, ben = (each("audit/report.html") for each in opens)
    for heading, button in [("Aal", "Done"), ("Bär", "Done"), ("Bär", "Done"), ("Dachs", "Done")]:
        click(anna, heading, button)
    expect(anna.locator("#unsaved")).to_have_text("Not saved yet: 2")
    for heading in ("Bär", "Dachs", "Fuchs"):
        click(ben, heading, "No fault")
    save(ben, "ben.tsv")
    load(anna, "ben.tsv", "3 new, 1 with different decisions")
    first = [("=Fuchs, roter", "no-fault"), ("Aal", "done"), ("Bär", "no-fault")]
    assert save(anna) == [*first, ("Dachs", "done"), ("Dachs", "no-fault")]
    anna.reload()  # Her page's own file is still the empty one.
    assert save(anna)[:3] == first

    edit(lambda line: "" if "Bär" in line else line)
    edit(
        lambda x: x.replace(
            "\n", "\twho\n" if x.startswith("decision") else "\tAnna\n" if "Aal" in x else "\n"
        )
    )
    spreadsheet()
    click(ben, "Elch", "No fault")  # He forgets to save this.
    assert audit() == {"Aal": "done", "Bär": "", "Dachs": "done no-fault", "Elch": ""}

    anna, ben = (each("audit/report.html") for each in opens)
    expect(anna.locator("#unsaved")).to_be_empty()
    expect(ben.locator("#unsaved")).to_have_text("Not saved yet: 1")
    click(anna, "Dachs", "Done")
    click(ben, "Aal", "Done")  # He takes it back.
    save(ben, "ben.tsv")
    load(anna, "ben.tsv", "1 new, 0 with different decisions. Earlier decisions that it lacks")
    second = [("=Fuchs, roter", "no-fault"), ("Dachs", "done"), ("Elch", "no-fault")]
    assert save(anna) == sorted([*second, ("Aal", "done")])
    assert "\tAnna\n" in SHARED.read_text("utf-8")
    anna.get_by_role("button", name="Take those back").click()
    assert save(anna) == second
    assert audit() == {"Aal": "", "Bär": "", "Dachs": "done"}
    assert [save(each("audit/report.html")) for each in opens] == [second, second]


def test_a_decision_that_is_taken_back_after_saving_is_unsaved_work(show):
    audit()
    page = show("audit/report.html")
    click(page, "Aal", "Done")
    save(page)
    click(page, "Aal", "Done")
    expect(page.locator("#unsaved")).to_have_text("Not saved yet: 1")
    audit()
    assert save(show("audit/report.html")) == []


def test_an_unsaved_mark_does_not_bring_back_a_line_that_was_deleted(show, new_browser):
    audit()
    click(show("audit/report.html"), "Aal", "Done")
    click(colleague := new_browser()("audit/report.html"), "Aal", "Done")
    save(colleague)
    audit()
    show("audit/report.html")
    edit(lambda line: "" if "Aal" in line else line)
    audit()
    assert save(show("audit/report.html")) == []
