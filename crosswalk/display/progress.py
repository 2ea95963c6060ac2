"""Progress bars with the time left, on standard error and only if that is a terminal."""

from __future__ import annotations

import logging
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# Called with a bar's name, how much is done, and how much there is in all.
ShowProgress = Callable[[str, int, int | None], None]


def is_quiet() -> bool:
    """Whether only errors are wanted."""
    return logging.getLogger("crosswalk").level > logging.WARNING


def no_progress(name: str, done: int, total: int | None) -> None:
    """For runs that nobody watches."""


@contextmanager
def progress_bars(*, in_bytes: bool = False) -> Iterator[ShowProgress]:
    if not sys.stderr.isatty() or is_quiet():
        yield no_progress
        return
    from rich import progress
    from rich.console import Console

    bars = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.DownloadColumn() if in_bytes else progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(),
        progress.TextColumn("left"),
        console=Console(stderr=True),
        auto_refresh=False,  # That would take a thread, and threads do not mix with forking.
        transient=True,
        speed_estimate_period=300,
    )
    tasks: dict[str, progress.TaskID] = {}
    last_drawn = 0.0

    def show(name: str, done: int, total: int | None) -> None:
        nonlocal last_drawn
        if name not in tasks:
            tasks[name] = bars.add_task(name, total=total)
        bars.update(tasks[name], completed=done, total=total)
        if time.monotonic() - last_drawn > 0.1:
            last_drawn = time.monotonic()
            bars.refresh()

    with bars:
        yield show
