"""How right the paper's samplers and its fit are. The figures are those of docs/paper.md."""

import itertools
import json
from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import stats

import retrograph as rg
from benchmarks.measure import Row, shared


def run(quick: bool) -> Iterator[Row]:
    yield from _recovery(1 if quick else 20)
    yield _hardest_corner(2 if quick else 200)
    yield from _p_values(5 if quick else 300)
    found = rg.fit(shared("data/trees/ebola_2017-05_tree.json"), posterior=False, seed=1)
    yield Row("Ebola", f"γ {found['gamma']:.2f}, KS {found['ks_distance']:.3f}, p {found['p_value']}")
    yield from _samplers(2000 if quick else None)
    yield _collapse()
    yield from _reach(200 if quick else 20_000)


def _recovery(graphs: int) -> Iterator[Row]:
    seeds = itertools.count()
    for b in (0.25, 0.5, 0.75, 1):
        errors = np.array(
            [
                rg.fit(rg.simulate(5000, gamma=gamma, b=b, seed=next(seeds)), bootstrap=0, posterior=False)[
                    "gamma"
                ]
                - gamma
                for gamma in np.repeat([-1, -0.5, 0, 0.5, 1], graphs)
            ]
        )
        yield Row(
            f"error of γ, {len(errors)} graphs of 5,000 edges, b = {b}",
            f"bias {errors.mean():+.3f}, RMS {np.sqrt(np.mean(errors**2)):.3f}, "
            f"worst {abs(errors).max():.3f}, {(abs(errors) > 0.15).sum()} beyond 0.15",
        )


def _hardest_corner(graphs: int) -> Row:
    simulated = (rg.simulate(5000, gamma=-1, b=0.25, seed=1000 + seed) for seed in range(graphs))
    errors = np.array([rg.fit(graph, bootstrap=0, posterior=False)["gamma"] + 1 for graph in simulated])
    return Row(
        f"error of γ, {graphs} graphs of 5,000 edges, γ = -1, b = 0.25",
        f"RMS {np.sqrt(np.mean(errors**2)):.3f}, {(abs(errors) > 0.15).mean():.1%} beyond 0.15",
    )


def _p_values(graphs: int) -> Iterator[Row]:
    for gamma, b in ((-1, 1), (0.5, 0.75), (1, 0.25), (1.5, 1)):
        simulated = (rg.simulate(1000, gamma=gamma, b=b, seed=seed) for seed in range(graphs))
        found = [rg.fit(graph, bootstrap=199, posterior=False, seed=i) for i, graph in enumerate(simulated)]
        p = np.array([one["p_value"] for one in found])
        yield Row(
            f"p-values, {graphs} graphs of 1,000 edges, γ = {gamma}, b = {b}",
            f"mean {p.mean():.2f}, {(p <= 0.1).mean():.0%} up to 0.1, "
            f"{sum(one['rejected'] for one in found)} rejected; "
            f"test of uniformity {stats.kstest(p, 'uniform').pvalue:.2f}",
        )


def _samplers(samples: int | None) -> Iterator[Row]:
    cases = json.loads(shared("reference/exact_small.json").read_text())
    for method, proposal in itertools.product(("sis", "smc"), ("snowball", "kernel")):
        errors, unconverged = [(0.0, 0.0)], []
        for case in cases:
            options = {"gamma": case["gamma"], "b": case["b"], "method": method, "proposal": proposal}
            result = rg.infer(case["edges"], samples=samples, seed=1, repeats="keep", **options)
            of_means = abs(result.edges["time"] - case["mean"]).max()
            of_evidence = abs(result.summary["log_evidence"] - case["log_evidence"])
            if result.summary["converged"]:
                errors.append((of_means, of_evidence))
            else:
                unconverged.append(
                    f"; not converged at γ = {case['gamma']} ({of_means:.2f}, {of_evidence:.2f})"
                )
        worst = np.max(errors, axis=0)
        yield Row(
            f"{method.upper()}, {proposal} proposal, {len(cases)} enumerated graphs",
            f"worst error of a time {worst[0]:.2f}, of the log evidence {worst[1]:.3f}{''.join(unconverged)}",
        )


def _reach(samples: int) -> Iterator[Row]:
    """The median over five graphs of what the histories are worth, without and with resampling."""
    for name, grown, model in (
        ("γ = -0.7, b = 1", {"gamma": -0.7}, {"gamma": -0.7}),
        ("γ = 0.5, b = 0.75", {"gamma": 0.5, "b": 0.75}, {"gamma": 0.5}),
        ("aging, α = 0.75", {"model": "aging", "alpha": 0.75}, {"process": rg.Aging(0.75)}),
    ):
        cells = []
        for edges in (20, 50, 100):
            graphs = [rg.simulate(edges, seed=seed, **grown) for seed in range(5)]
            options = {"method": "smc", "samples": samples, "seed": 1, **model}
            worth = [
                [rg.infer(g, resample_below=r, **options).summary["ess_min"] for r in (0, 0.5)]
                for g in graphs
            ]
            cells.append("{:,.0f} and {:,.0f}".format(*np.median(worth, axis=0)) + f" at {edges} edges")
        yield Row(f"ESS of {samples:,} particles without and with resampling, {name}", "; ".join(cells))


def _collapse() -> Row:
    table = pd.read_csv(shared("reference/tree_500.csv"))
    result = rg.infer(table[["source", "target"]], gamma=-0.7, method="smc", samples=300, seed=1)
    summary = result.summary
    return Row(
        "SMC, 300 particles, tree of 500 edges",
        f"{summary['ancestors']} ancestors, ESS of the weights {summary['ess_weights']:.0f}, "
        f"U {summary['uncertainty']:.2f}, converged: {summary['converged']}",
    )
