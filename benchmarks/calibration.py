"""With no options, on the model's own graphs: how often intervals hold the truth, and the lead over onion."""

from collections.abc import Iterator

import numpy as np

import retrograph as rg
from benchmarks.dated import rank_width
from benchmarks.measure import Row


def run(quick: bool) -> Iterator[Row]:
    edges, graphs = (300, 1) if quick else (2000, 3)
    for gamma in (-1, -0.2, 0.6):
        for b in (0.6, 1):
            found = []
            for seed in range(graphs):
                graph = rg.simulate(edges, gamma=gamma, b=b, seed=seed)
                result = rg.infer(graph, seed=seed)
                ours, onion = rg.score(result, graph), rg.score(rg.infer(graph, method="onion"), graph)
                width, converged = rank_width(result.edges), result.summary["converged"]
                found.append((ours["coverage"], width, ours["correlation"], onion["correlation"], converged))
            coverage, width, ours, onion, converged = np.array(found).T
            yield Row(
                f"{graphs} graphs, T = {edges:,}, γ = {gamma}, b = {b}",
                f"cover {coverage.min():.1%} to {coverage.max():.1%} at width {width.mean():.2f}; "
                f"correlation {ours.mean():.3f}, "
                f"at least {(ours - onion).min():.3f} above onion; {converged.sum():.0f} converged",
            )
