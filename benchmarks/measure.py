"""What the benchmarks share: clocks, the unit of cost, and the data beside the project."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

SHARED = Path(__file__).resolve().parents[2] / "shared"
RETROGRAPH = (sys.executable, "-m", "retrograph")
_LAUNCHER = """
import resource, subprocess, sys, time
begin = time.perf_counter()
subprocess.check_call(sys.argv[1:])
print(f"\\n{time.perf_counter() - begin}", resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, end="")
"""
"""A process starts with the peak memory of its parent, so a small parent starts those that are measured."""


class Row(NamedTuple):
    """One line of a benchmark's table."""

    case: str
    measured: str


class Skipped(Exception):
    """The benchmark cannot run here, for the reason given."""


class Usage(NamedTuple):
    seconds: float
    megabytes: float
    output: str


class InParts:
    """A benchmark's `run`, made of parts that its module's command line can name."""

    def __init__(self, *parts: Callable[[bool], Iterator[Row]]) -> None:
        self._parts = {part.__name__: part for part in parts}

    def __call__(self, quick: bool) -> Iterator[Row]:
        for part in self._parts.values():
            yield from part(quick)

    def main(self) -> None:
        for name in sys.argv[1:] or self._parts:
            for row in self._parts[name](False):
                print(f"| {' | '.join(row)} |", flush=True)


def shared(relative: str) -> Path:
    """A file of the third-party data beside the project."""
    path = SHARED / relative
    if not path.exists():
        raise Skipped(f"../shared/{relative} is absent: third-party data is not part of the project")
    return path


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The best of some runs, which leaves compilation out."""
    best = np.inf
    for _ in range(repeats):
        begin = time.perf_counter()
        work()
        best = min(best, time.perf_counter() - begin)
    return best


def shuffle_seconds(size: int) -> float:
    """The unit of cost: one `Generator.permutation(size)`, about the least that a history can cost."""
    rng = np.random.default_rng(0)
    count = max(1, 2_000_000 // size)
    return seconds(lambda: [len(rng.permutation(size)) for _ in range(count)], 5) / count


def in_fresh_process(command: Sequence[str | Path], env: Mapping[str, str] | None = None) -> Usage:
    """Wall time, peak resident memory and standard output of a command that must succeed."""
    printed = subprocess.check_output(
        [sys.executable, "-c", _LAUNCHER, *command], text=True, env=os.environ | dict(env or {})
    )
    output, _, usage = printed.rpartition("\n")
    elapsed, kilobytes = map(float, usage.split())
    return Usage(elapsed, kilobytes / 1024, output)
