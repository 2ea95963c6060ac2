"""Work in other processes."""

import os
import subprocess
import sys

import psutil
import pytest

import crosswalk
from crosswalk.files.workers import ordered_map

needs_fork = pytest.mark.skipif(sys.platform != "linux", reason="a lambda needs fork")


@needs_fork
def test_a_worker_that_fails_or_dies_is_noticed():
    with pytest.raises(ZeroDivisionError):
        list(ordered_map(lambda n: 1 / (n - 7), range(9), jobs=2))
    with pytest.raises(crosswalk.CrosswalkError, match="worker process was killed"):
        list(ordered_map(lambda n: os._exit(1) if n == 5 else n, range(9), jobs=2))


@pytest.mark.parametrize("jobs", [1, 2])
def test_all_results_come_before_the_failure_of_a_later_item(jobs):
    results = []
    with pytest.raises(ZeroDivisionError):
        for result in ordered_map(abs, (9 // n for n in range(-9, 1)), jobs):
            results.append(result)  # noqa: PERF402
    assert results == [1, 2, 2, 2, 2, 3, 3, 5, 9]


def test_workers_end_when_their_parent_is_killed():
    script = (
        "from crosswalk.files.workers import ordered_map\n"
        "for _ in ordered_map(abs, range(99), 2): print(flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as parent:
        parent.stdout.readline()
        assert psutil.Process(parent.pid).children()
        parent.kill()
        assert parent.stdout.read() == b""  # It ends only when no worker holds it open.
