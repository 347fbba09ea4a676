"""Timing helpers. Every figure is a ratio of two measurements taken in the same run."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Figure:
    """One measured ratio, or peak memory, and the most that it should be."""

    name: str
    value: float
    unit: str
    target: float | None = None


def best_times(*jobs: Callable[[], object], repeats: int = 7) -> list[float]:
    """The least seconds that each job takes. Jobs take turns, so a busy moment hits them alike."""
    best = [float("inf")] * len(jobs)
    for _ in range(repeats):
        for index, job in enumerate(jobs):
            start = time.perf_counter()
            job()
            best[index] = min(best[index], time.perf_counter() - start)
    return best


def python(*arguments: str) -> float:
    """Run a new interpreter to its end, and return its peak memory in GB."""
    process = subprocess.Popen(
        [sys.executable, *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, process.args)
    return usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9


def command_cost(*arguments: str, repeats: int = 3) -> tuple[float, float]:
    """A command's time over that of `import numpy, pandas`, and its peak memory in GB."""
    peaks = []
    command, imports = best_times(
        lambda: peaks.append(python("-m", "recipcoop", *arguments)),
        lambda: python("-c", "import numpy, pandas"),
        repeats=repeats,
    )
    return command / imports, max(peaks)


def floor(calls: int) -> Callable[[], None]:
    """A job of `calls` evaluations of tanh on one core, on cache-sized arrays in [-1, 1]."""
    values = np.random.default_rng(0).uniform(-1, 1, 16_384)
    results = np.empty_like(values)

    def job() -> None:
        for start in range(0, calls, len(values)):
            np.tanh(values[: calls - start], out=results[: calls - start])

    return job
