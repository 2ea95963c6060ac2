"""The tutorial, with the steps that its reader takes in a browser and a text editor."""

from pathlib import Path

from tests.support.docs import blocks, run_console_block


def test_from_the_demo_to_a_store(cli, show, monkeypatch):
    first, again, load = blocks("tutorial.md", "console")
    assert cli("demo").status == 0
    monkeypatch.chdir("crosswalk-demo")
    run_console_block(cli, first)

    page = show("practice/report.html")
    finding = page.locator("table.list tbody").first
    finding.get_by_text("AGROVOC calls").click()
    assert "mangosteens" in page.locator("#cards").inner_text()
    finding.get_by_role("button", name="Copy").click()
    fix = page.evaluate("navigator.clipboard.readText()")
    assert [f"{fix}\n"] == blocks("tutorial.md", "text")
    lines = Path("records.pica3").read_text(encoding="utf-8").splitlines()
    pasted = (fix if "!mangosteen$u" in line else line for line in lines)
    Path("records.pica3").write_text("\n".join(pasted) + "\n", encoding="utf-8")
    finding.get_by_role("button", name="Done").click()

    page.locator("tbody", has_text="Toskana").get_by_role("button", name="No fault").click()
    with page.expect_download() as saved:
        page.get_by_role("button", name="Save decisions").click()
    saved.value.save_as(Path("practice", saved.value.suggested_filename))
    run_console_block(cli, again)
    run_console_block(cli, load)
