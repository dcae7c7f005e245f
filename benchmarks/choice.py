"""How often `auto` gives each model's own graphs to that model."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

import retrograph as rg
from benchmarks.measure import Row
from retrograph.core.run import Run
from retrograph.io.readers.graph import read_graph
from retrograph.models.choice import choose_model
from retrograph.models.problem import Problem

PARAMETERS = {
    "attachment": lambda rng: {"gamma": rng.uniform(-1, 1), "b": min(rng.uniform(0.5, 1.2), 1)},
    "spread": lambda rng: {"dispersion": 10 ** rng.uniform(-0.5, 0.5)},
    "barabasi-albert": lambda rng: {"m": int(rng.integers(2, 6)), "triads": max(rng.uniform(-0.6, 0.6), 0)},
    "citation": lambda rng: {"references": rng.uniform(2, 8), "lag": rng.uniform(0.05, 0.4)},
    "noisy-tree": lambda rng: {"beta": rng.uniform(0.5, 1), "noise": rng.uniform(0.15, 0.5)},
    "duplication": lambda rng: {"retain": rng.uniform(0.25, 0.6), "link": max(rng.uniform(-0.4, 0.4), 0)},
}


def run(quick: bool) -> Iterator[Row]:
    rng, count = np.random.default_rng(0), 2 if quick else 40
    for model, parameters in PARAMETERS.items():
        for edges in (400,) if quick else (400, 2000):
            taken: Counter[str] = Counter()
            for seed in range(count):
                table = rg.simulate(edges, model=model, seed=seed, **parameters(rng)).drop(columns="time")
                with Run(0) as steady:
                    taken[choose_model(Problem(read_graph(table, repeats="keep")), steady).model.name] += 1
            yield Row(
                f"{count} graphs of {model}, {edges:,} edges",
                ", ".join(f"{n} {name}" for name, n in taken.most_common()),
            )
