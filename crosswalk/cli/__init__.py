"""The command line: a module for each command. Heavy imports wait until a command runs."""

from __future__ import annotations

import gc
import io
import os
import sys
from collections.abc import Sequence

import click

from crosswalk.cli import (
    audit,
    check,
    demo,
    diff,
    doctor,
    export,
    load,
    resolve,
    rules,
    snapshot,
    suggest,
)
from crosswalk.cli.console import INTERRUPTED, UNUSABLE, notices, say_error
from crosswalk.cli.options import common_options
from crosswalk.errors import CrosswalkError
from crosswalk.text.redaction import redact
from crosswalk.version import __version__


class _Commands(click.Group):
    """Gives Ctrl-C and a closed pipe their own statuses. Click's 1 means findings here."""

    def invoke(self, context: click.Context) -> int:
        try:
            status: int = super().invoke(context) or 0
            sys.stdout.flush()
            return status
        except KeyboardInterrupt:
            say_error("crosswalk: interrupted")
            return INTERRUPTED
        except BrokenPipeError:  # As with `| head`: the reader has all it wants.
            _abandon_stdout()
            return 128 + 13


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="Exit status: 0 done, 1 findings, 2 wrong call or unusable input, 3 done in part.",
)
@click.version_option(__version__, prog_name="gnd-crosswalk")
@common_options
def crosswalk() -> None:
    """Turn the GND's links to other vocabularies into SKOS, and check that they still hold.

    New here? Run `crosswalk demo`.
    """


for _module in (audit, check, demo, diff, doctor, export, load, resolve, rules, snapshot, suggest):
    crosswalk.add_command(_module.command)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status. The demo is given this function to call.

    With no arguments, Click takes those of the process, and on Windows expands their wildcards.
    """
    try:
        with notices():
            return int(crosswalk.main(arguments, "crosswalk", standalone_mode=False, obj=main))
    except click.ClickException as error:
        usage = io.StringIO()
        error.show(usage)
        click.echo(redact(usage.getvalue()), err=True, nl=False)
    except CrosswalkError as error:
        say_error(f"crosswalk: error: {error}")
    except OSError as error:
        say_error(
            f"crosswalk: error: {error.filename or 'cannot write'}: {error.strerror or error}"
        )
        _abandon_stdout()
    return UNUSABLE


def _abandon_stdout() -> None:
    """Give up a broken standard output, which Python would flush on leaving and complain of."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def run() -> None:
    # We make millions of small tuples and hardly any cycles, so collecting often is a waste.
    gc.set_threshold(1_000_000, 50, 100)
    status = main()
    gc.freeze()  # Nor need we collect on the way out.
    sys.exit(status)
