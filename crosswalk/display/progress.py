"""Progress bars with the time left, on standard error and only if that is a terminal."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from crosswalk.display.terminal import in_terminal_language, is_quiet
from crosswalk.text.wording import Text, duration, file_size

# Called with a bar's name, how much is done, and how much there is in all, if that is known.
ShowProgress = Callable[[Text | str, int, int | None], None]

_SHARE = Text("{done} of {total}", "{done} von {total}")
_LEFT = Text("{share}, {time} left", "{share}, noch {time}")


def no_progress(name: Text | str, done: int, total: int | None) -> None:
    """Show nothing, in a run that nobody watches."""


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
        progress.TextColumn("{task.fields[state]}", markup=False),
        console=Console(stderr=True),
        auto_refresh=False,  # That would take a thread, and threads do not mix with forking.
        transient=True,
        speed_estimate_period=300,
    )
    tasks: dict[Text | str, progress.TaskID] = {}
    amount, last_drawn = file_size if in_bytes else Text.of_number, 0.0

    def show(name: Text | str, done: int, total: int | None) -> None:
        nonlocal last_drawn
        if name not in tasks:
            tasks[name] = bars.add_task(in_terminal_language(name), total=total, state="")
        state = _SHARE.format(done=amount(done), total=amount(total)) if total else amount(done)
        if seconds := bars.tasks[tasks[name]].time_remaining:
            state = _LEFT.format(share=state, time=duration(seconds))
        bars.update(tasks[name], completed=done, total=total, state=in_terminal_language(state))
        if time.monotonic() - last_drawn > 0.1:
            last_drawn = time.monotonic()
            bars.refresh()

    with bars:
        yield show
