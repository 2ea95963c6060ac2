"""Runs a command as a whole process, and takes its time and memory."""

from __future__ import annotations

import subprocess
import tempfile
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from typing import NamedTuple

import psutil


class WrongResultError(Exception):
    """A figure for a wrong result would be worth nothing."""


class Measurement(NamedTuple):
    seconds: float
    megabytes: float


def measure(command: Sequence[object], repeats: int = 1) -> Measurement:
    """The best time of so many runs. Memory is sampled in the first, which that slows a little."""
    runs = [_run([str(word) for word in command], sample=not run) for run in range(repeats)]
    return Measurement(min(run.seconds for run in runs), runs[0].megabytes)


def _run(command: list[str], sample: bool) -> Measurement:
    with tempfile.TemporaryFile() as errors, ThreadPoolExecutor(1) as pool:
        start, peak = time.perf_counter(), 0
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=errors)
        # A thread waits, so that the end is timed exactly while this one samples.
        ended = pool.submit(lambda: (process.wait(), time.perf_counter()))
        while sample and not wait([ended], timeout=0.1).done:
            peak = max(peak, _memory(process.pid))
        status, end = ended.result()
        if status:
            errors.seek(0)
            raise WrongResultError(f"{' '.join(command)} failed: {errors.read().decode()[-500:]}")
    return Measurement(end - start, peak / 1e6)


def _memory(pid: int) -> int:
    """Of a process and its workers together. Where it can be told, shared pages count once."""
    total = 0
    with suppress(psutil.Error):
        parent = psutil.Process(pid)
        for process in (parent, *parent.children(recursive=True)):
            memory = process.memory_full_info()
            total += getattr(memory, "pss", memory.rss)
    return total
