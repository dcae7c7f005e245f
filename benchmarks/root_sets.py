"""How often 95% root sets hold the origin. The figures are those of docs/paper.md."""

from collections.abc import Iterator

import numpy as np

import retrograph as rg
from benchmarks.measure import Row


def run(quick: bool) -> Iterator[Row]:
    for gamma, b in ((0, 1), (0.5, 0.75)):
        yield from _coverage(200, gamma, b, 3 if quick else 200)
    for edges, graphs in ((200, 1),) if quick else ((2000, 5), (10_000, 2)):
        yield _against_exact(edges, graphs)


def _coverage(edges: int, gamma: float, b: float, graphs: int) -> Iterator[Row]:
    """Either end of the first edge is the first node, so each counts half."""
    scores: dict[str, list[tuple[float, ...]]] = {"posterior": [], "seed of 3 edges": [], "onion": []}
    for seed in range(graphs):
        graph = rg.simulate(edges, gamma=gamma, b=b, seed=seed)
        result = rg.infer(graph, seed=seed)
        answers = rg.roots(result), rg.roots(result, subgraph=3), rg.roots(graph, method="onion", seed=seed)
        for rows, found, size in zip(scores.values(), answers, (1, 3, 1), strict=True):
            first = graph[graph["time"] < size]
            nodes = np.isin(first[["source", "target"]], found["first_nodes"]["node"])
            held = (
                first.index.isin(found["first_edges"].index).all(),
                nodes.all() if size > 1 else nodes.mean(),
            )
            rows.append((*held, len(found["first_edges"]), len(found["first_nodes"])))
    for name, rows in scores.items():
        yield Row(
            f"{name}, {graphs} graphs of {edges} edges, γ = {gamma}, b = {b}",
            "edges {:.1%}, nodes {:.1%}; mean sizes {:.0f} and {:.0f}".format(*np.mean(rows, axis=0)),
        )


def _against_exact(edges: int, graphs: int) -> Row:
    """The exact probability of a sampled set shows its error without the luck of one true root."""
    rows = []
    for seed in range(graphs):
        graph = rg.simulate(edges, gamma=1, seed=seed)
        exact, found = rg.infer(graph, gamma=1), rg.roots(graph, gamma=1, method="mcmc", seed=seed)
        of_edges, of_nodes = exact.edges["p_first"], exact.nodes["p_root"]
        rows.append((of_edges[found["first_edges"].index].sum(), of_nodes[found["first_nodes"].index].sum()))
    return Row(
        f"exact probability of MCMC's sets, {graphs} trees of {edges:,} edges, γ = 1",
        "edges {:.1%}, nodes {:.1%}".format(*np.mean(rows, axis=0)),
    )
