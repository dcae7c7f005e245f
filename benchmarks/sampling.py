"""What an effective sample of MCMC costs, warm-up included, and what a second thread gains."""

from collections.abc import Iterator
from typing import Any

import retrograph as rg
from benchmarks.measure import Row, seconds, shared, shuffle_seconds

_CASES = (  # edges, γ, b
    (2_000, 0.5, 0.75),
    (2_000, -1, 0.6),
    (100_000, 0.5, 0.75),
    (100_000, 0.5, 1),
    (5_000, 1.25, 1),
    (20_000, 1.25, 1),
    (80_000, 1.25, 1),
)


def cost(summary: dict[str, Any]) -> str:
    """Of a run on one core."""
    shuffles = summary["sampling_seconds"] / summary["ess_median"] / shuffle_seconds(summary["edges"])
    return f"{shuffles:.0f} shuffles; {state(summary)}"


def state(summary: dict[str, Any]) -> str:
    verdict = "converged" if summary["converged"] else "NOT converged"
    diagnostics = f"median ESS {summary['ess_median']:.0f}, R̂ {summary['rhat_max']:.2f}"
    return f"{verdict} in {summary['sampling_seconds']:.1f} s, {diagnostics}"


def run(quick: bool) -> Iterator[Row]:
    for b in (0.75, 1):
        rg.infer(rg.simulate(300, gamma=0.5, b=b, seed=0), gamma=0.5, samples=40)  # compile
    for edges, gamma, b in _CASES[:1] if quick else _CASES:
        graph = rg.simulate(edges, gamma=gamma, b=b, seed=1)
        hub = graph[["source", "target"]].stack().value_counts().max()
        case = f"T = {edges:,}, γ = {gamma}, b = {b}" + (f" (a hub of {hub:,})" if gamma > 1 else "")
        yield Row(case, cost(rg.infer(graph, method="mcmc", gamma=gamma, seed=1, jobs=1).summary))

    graph = rg.simulate(2_000 if quick else 20_000, gamma=0.5, b=0.75, seed=1)
    one, two = (
        min(
            rg.infer(graph, method="mcmc", gamma=0.5, seed=1, jobs=jobs).summary["sampling_seconds"]
            for _ in range(2)
        )
        for jobs in (1, 2)
    )
    yield Row(f"two threads, T = {len(graph):,}", f"{one / two:.2f} times one")

    ebola, options = (
        shared("data/trees/ebola_2017-05_tree.json"),
        {"method": "mcmc", "gamma": -0.71, "ignore_root": True},
    )
    yield Row("Ebola, γ = −0.71, no root", cost(rg.infer(ebola, seed=1, jobs=1, **options).summary))
    whole = seconds(lambda: rg.infer(ebola, seed=1, **options))
    yield Row("the same from its file, on all cores", f"{whole:.1f} s")
