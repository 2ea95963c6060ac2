"""Runs a command as a whole process, and takes its time and memory."""

from __future__ import annotations

import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from statistics import median
from typing import NamedTuple

import psutil


class WrongResultError(Exception):
    """A figure for a wrong result would be worth nothing."""


class Measurement(NamedTuple):
    seconds: float
    megabytes: float


# What was run, how it did, and the ratio of two times.
Row = tuple[str, Measurement, float | None]
Job = Callable[[], Measurement]


def against(peer: Measurement | None, title: str, own: Measurement) -> Row:
    return title, own, peer.seconds / own.seconds if peer else None


def in_turn(jobs: dict[str, Job], rounds: int = 3) -> Iterator[Row]:
    """The first job is the peer. The machine drifts, so a ratio is taken within each round."""
    results = [[job() for job in jobs.values()] for _ in range(rounds)]
    for index, title in enumerate(jobs):
        runs = [each[index] for each in results]
        own = Measurement(median(r.seconds for r in runs), max(r.megabytes for r in runs))
        yield title, own, median(each[0].seconds / each[index].seconds for each in results)


def measure(words: Sequence[object], *, of_largest_process: bool = False) -> Measurement:
    command = [str(word) for word in words]
    with tempfile.TemporaryFile() as errors, ThreadPoolExecutor(1) as pool:
        start, peak = time.perf_counter(), 0
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=errors)
        # A thread waits, so that the end is timed exactly while this one samples.
        ended = pool.submit(lambda: (process.wait(), time.perf_counter()))
        while not wait([ended], timeout=0.25).done:
            peak = max(peak, _memory(process.pid, of_largest_process))
        status, end = ended.result()
        if status:
            errors.seek(0)
            raise WrongResultError(f"{' '.join(command)} failed: {errors.read().decode()[-500:]}")
    return Measurement(end - start, peak / 1e6)


def _memory(pid: int, of_largest_process: bool) -> int:
    """Of a process and its workers together, with shared pages counted once, or of the largest."""
    sizes = []
    with suppress(psutil.Error):
        parent = psutil.Process(pid)
        for process in (parent, *parent.children(recursive=True)):
            memory = process.memory_full_info()
            sizes.append(memory.rss if of_largest_process else getattr(memory, "pss", memory.rss))
    return max(sizes, default=0) if of_largest_process else sum(sizes)
