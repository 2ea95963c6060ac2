import shutil
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


@pytest.fixture(scope="module")
def browser():
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


@pytest.fixture
def show(browser):
    """Opens a report, and afterwards fails on any complaint or request that it caused."""
    context = browser.new_context(permissions=["clipboard-read", "clipboard-write"])
    page, trouble = context.new_page(), []
    for event in ("console", "pageerror", "dialog"):
        page.on(event, lambda details: trouble.append(details))
    page.on("request", lambda r: None if r.url.endswith("/report.html") else trouble.append(r.url))

    def open_report(report):
        report.write("report.html")
        page.goto(Path("report.html").resolve().as_uri())
        return page

    yield open_report
    context.close()
    assert trouble == []
