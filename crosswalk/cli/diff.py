from __future__ import annotations

from functools import partial

import click

from crosswalk.cli import options
from crosswalk.cli.console import DONE, IN_PART, say

_FORMATS = {"text": (".txt",), "json": (".json",), "csv": (".csv",)}


@click.command("diff")
@click.argument("old", type=options.PATH)
@click.argument("new", type=options.PATH)
@options.output_options(_FORMATS)
@options.offline_input_option
@options.reading_options
def command(old: str, new: str, output: str | None, to: str | None) -> int:
    """List the links that changed between two releases.

    OLD and NEW may be in different formats. Updates are laid over NEW.
    """
    from crosswalk.api import diff
    from crosswalk.files.output import choose_format, write_output
    from crosswalk.report.diff import write_changes

    before, after = options.read(old, is_updated=False), options.read(new)
    destination = options.destination(output, before, after)
    to = choose_format(to, destination, _FORMATS)
    write_output(destination, partial(write_changes, diff(before, after), to))
    say(f"{old}: {before.tally}")
    say(f"{new}: {after.tally}")
    if before.tally.is_complete and after.tally.is_complete:
        return DONE
    say("The links of records that could not be read show as added or removed.")
    return IN_PART
