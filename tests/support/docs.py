"""The pages of the manual, and their examples."""

import re
import shlex

from tests.support import ROOT

PAGES = {path.name: path for path in sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])}


def text(page):
    return PAGES[page].read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text(page), re.DOTALL | re.MULTILINE)


def run_console_block(cli, block):
    """Each command must print what is shown below it. A line of three dots stands for any lines."""
    for step in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
        command, _, shown = step.partition("\n")
        printed = "".join(cli(*shlex.split(command)[1:])[1:]).rstrip("\n") + "\n"
        pattern = re.escape(shown.rstrip("\n") + "\n").replace(re.escape("...\n"), ".*")
        assert re.fullmatch(pattern, printed, re.DOTALL), f"{command}\n{printed}"
