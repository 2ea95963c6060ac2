from __future__ import annotations

import shlex
from collections.abc import Callable
from contextlib import chdir
from pathlib import Path

import click

from crosswalk.cli import options
from crosswalk.cli.console import DONE, UNUSABLE, show


@click.command("demo")
@click.argument("folder", metavar="[DIR]", type=options.PATH, default="crosswalk-demo")
@click.pass_obj
def command(main: Callable[[list[str]], int], folder: str) -> int:
    """Do the whole job on bundled samples, with no network."""
    from crosswalk.demo import write_samples

    samples = write_samples(folder)
    dumps = [
        f"--dump={code}={path.parent.name}/{path.name}" for code, path in samples.dumps.items()
    ]
    check = ["check", samples.records.name, "--offline", "--fail-on=never", *dumps]
    commands = [
        ["export", samples.records.name, "-o", "mappings.ttl"],
        check,
        [*check, "-o", "report.html"],
        ["suggest", samples.records.name, *dumps],
    ]
    show([f"$ cd {shlex.quote(folder)}"])
    with chdir(folder):
        for arguments in commands:
            show(["", f"$ crosswalk {shlex.join(arguments)}"])
            if main(arguments) != DONE:
                return UNUSABLE
    show(
        [
            "",
            f"The mappings are in {Path(folder, 'mappings.ttl')}.",
            f"Open {Path(folder, 'report.html')} in a browser to work through the findings.",
            f"Some sample entries are made up; {Path(folder, 'ABOUT.txt')} says which.",
        ]
    )
    return DONE
