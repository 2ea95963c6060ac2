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
def new_browser(browser):
    """Gives functions that open a report. It fails on any complaint or request that one causes."""
    contexts, trouble = [], []

    def start():
        contexts.append(browser.new_context(permissions=["clipboard-read", "clipboard-write"]))
        page = contexts[-1].new_page()
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda details: trouble.append(details))
        page.on("request", lambda r: None if r.url.startswith("file:") else trouble.append(r.url))

        def open_report(report, **options):
            if not isinstance(report, str):
                report.write("report.html", **options)
            page.goto(Path(report if isinstance(report, str) else "report.html").resolve().as_uri())
            return page

        return open_report

    yield start
    for context in contexts:
        context.close()
    assert trouble == []


@pytest.fixture
def show(new_browser):
    return new_browser()
