"""Error against time for the samplers and the messages, and root finding beside the package paper-network."""

import io
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import redirect_stdout
from importlib.util import find_spec
from itertools import pairwise
from typing import Any

import igraph
import numpy as np
import pandas as pd

import retrograph as rg
from benchmarks.measure import Row, Skipped, shared
from benchmarks.paper_network import likeliest

_SAMPLES = {
    "mcmc": (400, 4_000),
    "messages": (100,),
    "smc": (300, 3_000, 30_000),
    "sis": (300, 3_000, 30_000),
}
_CONFIDENCE = 0.95


def _errors(name: str, gamma: float, quick: bool) -> Iterator[Row]:
    reference = pd.read_csv(shared(f"reference/{name}.csv"))
    graph, options = reference[["source", "target"]], {"gamma": gamma, "seed": 1, "jobs": 1}
    for method, counts in _SAMPLES.items():
        rg.infer(graph, method=method, samples=8, **options)  # compile
        for samples in counts[:1] if quick else counts:
            result = rg.infer(graph, method=method, samples=samples, **options)
            error = np.sqrt(np.mean((result.edges["time"] - reference["posterior_mean"]) ** 2))
            verdict = "converged" if result.summary["converged"] else "not converged"
            measured = (
                f"error {error:.1f} ranks in {result.summary['sampling_seconds']:.2f} s; says {verdict}"
            )
            yield Row(f"{name}, {method.upper()}, {samples:,} draws", measured)


def _our_set(ends: np.ndarray, gamma: float | None = None) -> np.ndarray:
    found = rg.roots(ends, confidence=_CONFIDENCE, model="attachment", gamma=gamma, seed=1, jobs=1)
    return found["first_nodes"]["node"]


class _GraphWithPaths(igraph.Graph):
    """paper-network asks for the edges along a path, an argument that igraph has dropped."""

    def get_eids(self, pairs: Any = None, path: Sequence[int] = (), **options: Any) -> list[int]:
        return super().get_eids(list(pairwise(path)) if pairs is None else pairs, **options)


def _their_sampled_set(ends: np.ndarray) -> np.ndarray:
    from PAPER.estimateAlpha import estimateAlphaEM
    from PAPER.gibbsSampling import gibbsToConv

    graph = _GraphWithPaths(ends.tolist())
    with redirect_stdout(io.StringIO()):
        alpha = max(estimateAlphaEM(graph, display=False), 1e-6)  # at 0 its sampler meets weights of sum 0
        return likeliest(gibbsToConv(graph, alpha=alpha, beta=1)[0], _CONFIDENCE)


def _their_exact_set(ends: np.ndarray) -> np.ndarray:
    from PAPER.tree_tools import countAllHist, countSubtreeSizes

    graph = igraph.Graph(ends.tolist(), edge_attrs={"tree": [True] * len(ends)})
    countSubtreeSizes(graph, 0)
    return likeliest(countAllHist(graph, 0)[0], _CONFIDENCE)


def _root_sets(name: str, find: Callable[[np.ndarray], np.ndarray], edges: int, graphs: int) -> Row:
    """Either end of the first edge may be the root."""
    seconds, held, sizes = [], [], []
    for seed in range(graphs):
        table = rg.simulate(edges, gamma=1, seed=seed)
        ends = table[["source", "target"]].to_numpy()
        begin = time.perf_counter()
        found = find(ends)
        seconds.append(time.perf_counter() - begin)
        held.append(np.isin(ends[table["time"].argmin()], found).mean())
        sizes.append(len(found))
    coverage = f"{np.mean(held):.0%} ± {100 * np.std(held) / np.sqrt(graphs):.0f}"
    measured = f"{np.median(seconds):.3f} s a tree; hold the root in {coverage}; {np.mean(sizes):.0f} nodes"
    return Row(f"95% root sets of {graphs} trees of {edges} edges at γ = 1, {name}", measured)


def run(quick: bool) -> Iterator[Row]:
    yield from _errors("tree_500", -0.7, quick)
    yield from _errors("loopy_500", 0.5, quick)
    size = (100, 2) if quick else (500, 40)
    yield _root_sets("retrograph, γ inferred", _our_set, *size)
    yield _root_sets("retrograph, γ given", lambda ends: _our_set(ends, 1), *size)
    if find_spec("PAPER") is None:
        raise Skipped('paper-network is absent: pip install ".[benchmark]"')
    yield _root_sets("paper-network's sampler", _their_sampled_set, *size)
    yield _root_sets("paper-network's exact count", _their_exact_set, *size)
