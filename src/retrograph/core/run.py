"""What a long computation needs around it: random streams, workers, a deadline, progress and Ctrl-C."""

import math
import os
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack, contextmanager
from typing import Any, NamedTuple, Self, TypeVar

import numpy as np

from retrograph.core.cluster import Cluster, ClusterLost
from retrograph.core.errors import check_integer, check_number
from retrograph.core.jit import watch_compilation
from retrograph.core.notices import listening, notify
from retrograph.core.signals import on_ctrl_c

A = TypeVar("A")
B = TypeVar("B")

Progress = Callable[[str, float | None], None]
"""Told what is going on, and the share done where that is known.

A whole sentence with a share of 1 is news, to be shown at once and left standing.
"""


GRACE_SECONDS = 20
"""The least time for which a sampler goes on here, once its cluster is lost."""


def fresh_seed() -> int:
    """The seed of a run that was given none."""
    return int.from_bytes(os.urandom(4))


class Run:
    """One computation, as a context manager.

    A result may depend on the seed, never on the workers: cut work into pieces by its size alone,
    give each piece a stream of its own, and combine the pieces in order.
    """

    def __init__(
        self,
        seed: int | None = None,
        jobs: int | None = None,
        *,
        max_time: float | None = None,
        scheduler: Any = None,
        progress: Progress | None = None,
    ) -> None:
        check_integer("seed", seed, 0)
        check_integer("jobs", jobs, 1)
        check_number("max_time", max_time, 0)
        self.seed = fresh_seed() if seed is None else int(seed)
        self.jobs = _cores() if jobs is None else int(jobs)
        self.max_time = max_time
        self._interrupt = threading.Event()
        self.warnings: list[str] = []
        """What went wrong around the computation, without changing its result."""
        self._exits = ExitStack()
        self._streams = np.random.SeedSequence(self.seed)
        self._started = time.monotonic()
        self._deadline = math.inf
        self._progress = progress
        self._cluster = None if scheduler is None else Cluster(scheduler)
        self._threads = ThreadPoolExecutor(self.jobs)

    def __enter__(self) -> Self:
        if self._progress is not None:
            self._exits.enter_context(listening(lambda text: self.report(text, 1.0)))
        return self

    def __exit__(self, *error: object) -> None:
        self._exits.close()
        self._threads.shutdown(wait=False, cancel_futures=True)
        if self._cluster is not None:
            self._cluster.close()

    def streams(self, count: int) -> list[np.random.Generator]:
        """New independent random streams."""
        return [np.random.Generator(np.random.SFC64(child)) for child in self._streams.spawn(count)]

    def subruns(self, sizes: list[int]) -> list["Subrun"]:
        """A run for each of some tasks that `completed` will spread. They share the time left by size."""
        shares = np.array(sizes) * self.jobs / sum(sizes)
        left = None if self.max_time is None else max(self.max_time - self.elapsed, 0)
        return [
            Subrun(
                int(rng.integers(2**63)),
                max(1, round(share)),
                None if left is None else left * min(share, 1),
                self._interrupt,
            )
            for share, rng in zip(shares.tolist(), self.streams(len(sizes)), strict=True)
        ]

    def map(self, function: Callable[[A], B], items: Iterable[A]) -> list[B]:
        """Apply a picklable function on the cluster, if there is one, or else on threads.

        The function may get a copy of its item, so it must return whatever it changes.
        """
        if self._cluster is None:
            return self.map_here(function, items)
        results = dict(self.completed(function, items))
        return [results[i] for i in range(len(results))]

    def map_here(self, function: Callable[[A], B], items: Iterable[A]) -> list[B]:
        """Apply a function on this machine's threads, with shared memory. Calls must not nest."""
        items = list(items)
        if self.jobs == 1 or len(items) == 1:
            return [function(item) for item in items]
        return list(self._threads.map(function, items))

    def completed(self, function: Callable[[A], B], items: Iterable[A]) -> Iterator[tuple[int, B]]:
        """Like `map`, but yields each item's index and result as it finishes. Leaving drops the rest.

        The work stays off the calling thread, which is so free to answer Ctrl-C. What a cluster leaves
        undone is done on threads, and so is all that follows. It may be far too much for them, so samplers
        then get only as long again as they have had.
        """
        waiting = dict(enumerate(items))
        if self._cluster is not None:
            try:
                for i, result in self._cluster.completed(function, list(waiting.values())):
                    del waiting[i]
                    yield i, result
            except ClusterLost as loss:
                self._cluster.close()
                self._cluster = None
                self._deadline = self.elapsed + max(self.elapsed, GRACE_SECONDS)
                self.warnings.append(f"{loss}; this machine's threads took over.")
                notify(f"{loss}: going on with this machine's threads.")
        futures = {self._threads.submit(function, item): i for i, item in waiting.items()}
        try:
            for future in as_completed(futures):
                yield futures.pop(future), future.result()
        finally:
            for future in futures:
                future.cancel()

    @property
    def on_cluster(self) -> bool:
        return self._cluster is not None

    @property
    def interrupted(self) -> bool:
        return self._interrupt.is_set()

    def interrupt(self) -> None:
        """As Ctrl-C does."""
        self._interrupt.set()

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._started

    @property
    def must_stop(self) -> bool:
        """Whether time is up or Ctrl-C was pressed. Samplers ask between short batches."""
        limit = math.inf if self.max_time is None else self.max_time
        return self.interrupted or self.elapsed >= min(limit, self._deadline)

    def report(self, text: str, share: float | None = None) -> None:
        """Tell the user what is going on."""
        if self._progress is not None:
            self._progress(text, share)

    @contextmanager
    def interruptible(self) -> Iterator[None]:
        """Within this, the first Ctrl-C only sets `must_stop`, so that the estimate so far survives.

        During compilation, which asks nobody whether to stop, it interrupts as usual.
        """

        def note_interrupt(*_: object) -> None:
            again = self.interrupted
            self.interrupt()
            if again or compilation.depth:
                raise KeyboardInterrupt
            self.report("Interrupted: finishing with the estimate so far. Ctrl-C again gives that up.", 1.0)

        with watch_compilation() as compilation, on_ctrl_c(note_interrupt):
            yield


class Subrun(NamedTuple):
    """What a task needs to start a run of its own, on a thread or on a worker of a cluster."""

    seed: int
    jobs: int
    max_time: float | None
    interrupt: threading.Event | None = None
    """That of the whole run. It stays on this machine."""

    def start(self) -> Run:
        run = Run(self.seed, self.jobs, max_time=self.max_time)
        run._interrupt = self.interrupt or run._interrupt
        return run

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return Subrun, self[:3]


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
