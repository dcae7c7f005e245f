"""How a study is cut into tasks, each with a seed of its own."""

import hashlib
import itertools
import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, TypeVar

import pandas as pd

import retrograph as rg

T = TypeVar("T")

Row = dict[str, Any]
Tables = dict[str, pd.DataFrame]


@dataclass(frozen=True)
class Task:
    """One network's worth of work."""

    settings: Row
    """They become the first columns of its rows."""
    seed: int
    data: Any = field(default=None, compare=False)

    @property
    def edges(self) -> int:
        """The network's size, and a measure of the task's cost."""
        return int(self.settings["edges"])

    @property
    def key(self) -> str:
        """The seed follows from the settings, so it names the task."""
        return f"{rg.__version__} {self.seed}"

    def __getitem__(self, name: str) -> Any:
        return self.settings[name]


@dataclass(frozen=True)
class Scope:
    """How large a run of a study is."""

    name: str
    seed: int
    quick: bool
    effort: float
    tree: Any = None

    def pick(self, quick: T, full: T) -> T:
        return quick if self.quick else full

    def count(self, graphs: int) -> int:
        return max(1, round(graphs * self.effort))

    def task(self, settings: Row, data: Any = None) -> Task:
        """The seed depends on nothing but the run's seed and the settings, so runs can be extended."""
        text = json.dumps([self.name, self.seed, self.quick, settings])
        return Task(settings, int.from_bytes(hashlib.sha256(text.encode()).digest()[:6]), data)

    def grid(self, graphs: int, edges: int, **axes: Iterable[float]) -> Iterator[Task]:
        """Some graphs at each combination of the axes' values."""
        for graph in range(self.count(graphs)):
            for values in itertools.product(*axes.values()):
                settings = dict(zip(axes, map(float, values), strict=True))
                yield self.task({**settings, "edges": edges, "graph": graph})
