"""Spreads work over processes, once there is enough of it."""

from __future__ import annotations

import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any, TypeVar

from crosswalk.errors import CrosswalkError

A = TypeVar("A")
B = TypeVar("B")

# Fewer items are done sooner than workers are started.
WORTH_WORKERS = 4
AHEAD_PER_WORKER = 3
# Forking is fastest, but only Linux both has it and does it safely.
START_METHOD = "fork" if sys.platform == "linux" else "spawn"

_work: Callable[[Any], Any]  # In a worker: the function, which is sent only once.


def default_jobs() -> int:
    """One worker for each core, up to four. More would wait for the process that reads."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 4)


def slices(items: Sequence[A], size: int) -> Iterator[Sequence[A]]:
    return (items[start : start + size] for start in range(0, len(items), size))


def chunks(items: Iterator[A], size: int) -> Iterator[list[A]]:
    return iter(lambda: list(islice(items, size)), [])


def ordered_map(
    function: Callable[[A], B], items: Iterable[A], jobs: int
) -> Generator[B, None, None]:
    """Apply a function to items in order. Only a few are taken ahead, so memory stays flat."""
    failures: list[Exception] = []

    def until_failure() -> Iterator[A]:
        try:
            yield from items
        except Exception as error:
            failures.append(error)

    remaining = until_failure()
    first = list(islice(remaining, WORTH_WORKERS if jobs > 1 else 0))
    if len(first) < WORTH_WORKERS:
        yield from map(function, chain(first, remaining))
    else:
        yield from _in_workers(function, chain(first, remaining), jobs)
    if failures:  # Raised last, so that the results and faults of earlier items come first.
        raise failures[0]


def _in_workers(function: Callable[[A], B], items: Iterator[A], jobs: int) -> Iterator[B]:
    from concurrent.futures import Future
    from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
    from multiprocessing import get_context

    pool = ProcessPoolExecutor(jobs, get_context(START_METHOD), _start_worker, (function,))
    pending: deque[Future[B]] = deque()
    try:
        for item in items:
            pending.append(pool.submit(_do, item))
            if len(pending) > jobs * AHEAD_PER_WORKER:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    except BrokenProcessPool:
        raise CrosswalkError("a worker process was killed; try again with --jobs 1") from None
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker(function: Callable[[Any], Any]) -> None:
    global _work
    _work = function
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's business.
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """End this worker when its parent is killed, or it would wait for ever."""
    from multiprocessing import parent_process

    if parent := parent_process():
        parent.join()
        os._exit(1)


def _do(item: object) -> Any:
    return _work(item)
