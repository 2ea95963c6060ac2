"""Spreads work over processes once there is enough of it to pay for starting them."""

from __future__ import annotations

import gc
import os
import signal
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import Any, TypeVar

from crosswalk.errors import CrosswalkError

A = TypeVar("A")
B = TypeVar("B")

# Items that are done here, before any worker starts. Small inputs never get further.
WARM_UP = 4

_function: Callable[[Any], Any]


def default_jobs() -> int:
    """More than four workers would wait for the one process that reads."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 4)


def ordered_map(function: Callable[[A], B], items: Iterable[A], jobs: int) -> Iterator[B]:
    """Like `map`. Unlike an executor's `map`, it takes only a few items ahead."""
    remaining = iter(items)
    yield from map(function, islice(remaining, WARM_UP) if jobs > 1 else remaining)
    if not (first := list(islice(remaining, 1))):
        return
    from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor

    pending: deque[Future[B]] = deque()
    with ProcessPoolExecutor(jobs, initializer=_start_worker, initargs=(function,)) as pool:
        try:
            for item in chain(first, remaining):
                pending.append(pool.submit(_work, item))
                if len(pending) > 2 * jobs:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        except BrokenExecutor:
            raise CrosswalkError("a worker process was killed; try again with --jobs 1") from None


def _start_worker(function: Callable[[Any], Any]) -> None:
    import multiprocessing
    import threading

    global _function
    _function = function
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's business.
    gc.freeze()

    def leave_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=leave_with_parent, daemon=True).start()


def _work(item: Any) -> Any:
    return _function(item)
