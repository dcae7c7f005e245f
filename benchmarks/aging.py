"""Why the aging study fits other exponents than the paper: size, origin of age, estimator and sampler."""

from collections.abc import Iterator
from unittest.mock import patch

import numpy as np

import retrograph as rg
from benchmarks.measure import Row
from retrograph.models import parts

PAPER = {-2: 1.76, 0.75: 0.0, 2: -1.61}
"""The γ that the paper fits to its one tree at each α."""


def grown(edges: int, alpha: float, youngest: int, seed: int) -> np.ndarray:
    """Straight from the formula, and apart from `simulate`. `youngest` is the age of the newest node."""
    rng, degree, ends = np.random.default_rng(seed), np.ones(edges + 1), [(0, 1)]
    arrival = np.r_[0, np.arange(edges)]
    for t in range(1, edges):
        weight = degree[: t + 1] * (t - 1.0 - arrival[: t + 1] + youngest) ** -alpha
        ends.append((rng.choice(t + 1, p=weight / weight.sum()), t + 1))
        degree[ends[-1][0]] += 1
    return np.array(ends)


def _exponents(edges: int, youngest: int, count: int) -> Row:
    cells = []
    for alpha in PAPER:
        trees = (grown(edges, alpha, youngest, seed) for seed in range(count))
        fits = [rg.fit(tree, bootstrap=0, posterior=False, seed=1)["gamma"] for tree in trees]
        cells.append("α = {}: {:.2f} ({:.2f} to {:.2f})".format(alpha, *np.quantile(fits, [0.5, 0.05, 0.95])))
    return Row(f"γ by degrees, {edges} edges, newest node aged {youngest}", "; ".join(cells))


def _samplers(edges: int, count: int, particles: int) -> Iterator[Row]:
    for alpha, gamma in PAPER.items():
        rows = []
        for tree in (grown(edges, alpha, 1, seed) for seed in range(count)):
            joint = rg.infer(tree, model="attachment", method="mcmc", seed=1).summary["gamma"]
            runs = [{}, *({"method": method, "samples": particles} for method in ("smc", "sis"))]
            with patch.object(parts, "average_orbits", lambda _, estimates: estimates):
                found = [rg.infer(tree, gamma=gamma, seed=1, **run).summary["uncertainty"] for run in runs]
            rows.append([joint, *found])
        text = "posterior γ {:.2f}; U at the paper's γ, not over orbits: MCMC {:.2f}, SMC {:.2f}, SIS {:.2f}"
        yield Row(f"α = {alpha}, {edges} edges, newest node aged 1", text.format(*np.median(rows, axis=0)))


def run(quick: bool) -> Iterator[Row]:
    for edges in (50,) if quick else (50, 100, 200, 1000):
        yield from (_exponents(edges, youngest, 3 if quick else 40) for youngest in (2, 1))
    yield from _samplers(50, 1, 2000) if quick else _samplers(100, 5, 200_000)
