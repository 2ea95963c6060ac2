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
QUEUE = 6


def default_jobs() -> int:
    """More than four workers would wait for the one process that reads."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 4)


def ordered_map(function: Callable[[A], B], items: Iterable[A], jobs: int) -> Iterator[B]:
    """Like `map`. It takes only a few items ahead, so memory stays flat."""
    failures: list[Exception] = []

    def until_failure() -> Iterator[A]:
        try:
            yield from items
        except Exception as error:
            failures.append(error)

    yield from _map(function, until_failure(), jobs)
    if failures:  # Only now, or a later fault would hide an earlier one.
        raise failures[0]


def _map(function: Callable[[A], B], remaining: Iterator[A], jobs: int) -> Iterator[B]:
    first = list(islice(remaining, WORTH_WORKERS if jobs > 1 and hasattr(os, "fork") else 0))
    if len(first) < WORTH_WORKERS:
        yield from map(function, chain(first, remaining))
        return
    with ExitStack() as stack:
        workers = [stack.enter_context(closing(_Worker(function))) for _ in range(jobs)]
        busy: deque[_Worker[A, B]] = deque()
        for worker, item in zip(cycle(workers), chain(first, remaining)):
            task, done = pickle.dumps(item), []
            while not worker.has_room_for(task):
                done.append(busy.popleft().result())
            worker.start(task)
            busy.append(worker)
            yield from done
        yield from (worker.result() for worker in busy)


class _Worker(Generic[A, B]):
    """Works through a short queue. It ends when it is closed, or when its parent is gone."""

    def __init__(self, function: Callable[[A], B]) -> None:
        tasks, self._tasks, self._room = _pipe()
        self._results, results, _ = _pipe()
        self._queued: deque[int] = deque()
        self._pid = os.fork()
        if not self._pid:
            self._serve(function, tasks, results)
        tasks.close()
        results.close()

    def has_room_for(self, task: bytes) -> bool:
        """If we waited to write a task while it waits to write a result, both would hang."""
        waiting = sum(self._queued) + len(task)
        return not self._queued or (len(self._queued) < QUEUE and waiting < self._room * 0.9)

    def start(self, task: bytes) -> None:
        self._queued.append(len(task))
        with suppress(BrokenPipeError):  # That shows when we wait for the result.
            self._tasks.write(task)
            self._tasks.flush()

    def result(self) -> B:
        self._queued.popleft()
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


def _pipe() -> tuple[IO[bytes], IO[bytes], int]:
    """Both ends, and how many bytes it is known to hold."""
    (reading, writing), room = os.pipe(), 0
    if sys.platform == "linux":
        import fcntl

        with suppress(OSError):
            room = fcntl.fcntl(writing, fcntl.F_SETPIPE_SZ, 1 << 20)
    return os.fdopen(reading, "rb"), os.fdopen(writing, "wb"), room
