"""Measures how long an HTML page takes to open and to filter, against a small one."""

from __future__ import annotations

import argparse
import shutil
import statistics
import time
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

ROUNDS = 5
# Sets a filter as an editor would, and gives the milliseconds until the next frame is drawn.
FILTER = """async ([name, value]) => {
  const field = document.forms[0].elements[name];
  field.value = value ?? field.options[1].value;
  const start = performance.now();
  field.dispatchEvent(new Event("input", { bubbles: true }));
  await new Promise((drawn) => requestAnimationFrame(() => setTimeout(drawn)));
  return performance.now() - start;
}"""


def seconds(browser: Browser, path: Path) -> tuple[float, float, float]:
    """To open it, to choose a vocabulary, and to search for the first time."""
    with browser.new_context() as context:
        page, start = context.new_page(), time.perf_counter()
        page.goto(path.resolve().as_uri())
        page.locator("table.list tbody").first.wait_for()
        opening = time.perf_counter() - start
        choosing = page.evaluate(FILTER, ["vocabulary", None])
        return opening, choosing / 1000, page.evaluate(FILTER, ["search", "e"]) / 1000


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.page", description=__doc__)
    parser.add_argument("pages", nargs=2, type=Path, metavar="PAGE", help="a small and a large one")
    pages = parser.parse_args().pages
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        rounds = [[seconds(browser, path) for path in pages] for _ in range(ROUNDS)]
    print(f"sizes: {', '.join(f'{path.stat().st_size / 1e6:.1f} MB' for path in pages)}")
    for index, step in enumerate(("open", "filter", "search")):
        small, large = (statistics.median(each[n][index] for each in rounds) for n in (0, 1))
        print(f"{step}: {large:.2f} s, {large / small:.1f} times the small page's")


if __name__ == "__main__":
    main()
