"""Spreads work over forked processes, once there is enough of it.

An executor would do, but its threads vie with the reader for the interpreter and starve the
workers, and importing `multiprocessing` takes as long as exporting a thousand records.
"""

from __future__ import annotations

import gc
import os
import pickle
import signal
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing, suppress
from itertools import chain, cycle, islice
from typing import IO, Generic, NoReturn, TypeVar

from crosswalk.errors import CrosswalkError

A = TypeVar("A")
B = TypeVar("B")

WORTH_WORKERS = 4


def default_jobs() -> int:
    """More than four workers would wait for the one process that reads."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 4)


def ordered_map(function: Callable[[A], B], items: Iterable[A], jobs: int) -> Iterator[B]:
    """Like `map`. It takes only a few items ahead, so memory stays flat."""
    remaining = iter(items)
    first = list(islice(remaining, WORTH_WORKERS if jobs > 1 and hasattr(os, "fork") else 0))
    if len(first) < WORTH_WORKERS:
        yield from map(function, chain(first, remaining))
        return
    with ExitStack() as stack:
        workers = [stack.enter_context(closing(_Worker(function))) for _ in range(jobs)]
        busy: deque[_Worker[A, B]] = deque()
        for worker, item in zip(cycle(workers), chain(first, remaining)):
            task = pickle.dumps(item)
            done = [busy.popleft().result()] if len(busy) == jobs else []
            worker.start(task)
            busy.append(worker)
            yield from done
        yield from (worker.result() for worker in busy)


class _Worker(Generic[A, B]):
    """Works on one item at a time. It ends when it is closed, or when its parent is gone."""

    def __init__(self, function: Callable[[A], B]) -> None:
        (tasks, self._tasks), (self._results, results) = _pipe(), _pipe()
        self._pid = os.fork()
        if not self._pid:
            self._serve(function, tasks, results)
        tasks.close()
        results.close()

    def start(self, task: bytes) -> None:
        with suppress(BrokenPipeError):  # That shows when we wait for the result.
            self._tasks.write(task)
            self._tasks.flush()

    def result(self) -> B:
        try:
            answer: B | Exception = pickle.load(self._results)
        except (EOFError, pickle.UnpicklingError):
            raise CrosswalkError("a worker process was killed; try again with --jobs 1") from None
        if isinstance(answer, Exception):
            raise answer
        return answer

    def close(self) -> None:
        os.kill(self._pid, signal.SIGKILL)
        os.waitpid(self._pid, 0)
        self._results.close()
        with suppress(BrokenPipeError):
            self._tasks.close()

    def _serve(self, function: Callable[[A], B], tasks: IO[bytes], results: IO[bytes]) -> NoReturn:
        try:
            signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's business.
            self._tasks.close()
            self._results.close()
            gc.freeze()
            while True:
                item = pickle.load(tasks)
                try:
                    answer = pickle.dumps(function(item))
                except Exception as error:
                    answer = pickle.dumps(error)
                results.write(answer)
                results.flush()
        finally:
            os._exit(0)  # The parent's files are not ours to flush or delete.


def _pipe() -> tuple[IO[bytes], IO[bytes]]:
    reading, writing = os.pipe()
    if sys.platform == "linux":
        import fcntl

        with suppress(OSError):  # With room for a whole batch, neither side waits for the other.
            fcntl.fcntl(writing, fcntl.F_SETPIPE_SZ, 1 << 20)
    return os.fdopen(reading, "rb"), os.fdopen(writing, "wb")
