"""Exit statuses, and talking to the user."""

from __future__ import annotations

import logging
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import click

from crosswalk.display.terminal import in_terminal_language, is_quiet, set_language
from crosswalk.text.escaping import printable
from crosswalk.text.redaction import redact

DONE, FINDINGS, UNUSABLE, IN_PART = range(4)
INTERRUPTED = 130

log = logging.getLogger("crosswalk")


def say(message: object) -> None:
    """One line on standard error, unless only errors are wanted."""
    if not is_quiet():
        say_error(message)


def say_error(message: object) -> None:
    click.echo(printable(redact(in_terminal_language(message))), err=True)


def show(lines: Iterable[str]) -> None:
    """Lines on standard output, in UTF-8 like all our results."""
    sys.stdout.flush()
    sys.stdout.buffer.write("".join(f"{printable(line)}\n" for line in lines).encode())
    sys.stdout.buffer.flush()


class _Notices(logging.Handler):
    """Shows each logged notice as a line on standard error. --quiet sets the logger's level."""

    def emit(self, record: logging.LogRecord) -> None:
        message = record.getMessage() if record.args else record.msg
        say_error(f"crosswalk: {in_terminal_language(message)}")


@contextmanager
def notices() -> Iterator[None]:
    """Show what the library logs."""
    handler, level = _Notices(), log.level
    is_outermost = not any(isinstance(each, _Notices) for each in log.handlers)
    if is_outermost:
        log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
        set_language("en")
