"""How right the paper's samplers and its fit are. The figures are those of docs/paper-tools.md."""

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
    yield from _p_values(5 if quick else 150)
    found = rg.fit(shared("data/trees/ebola_2017-05_tree.json"), posterior=False, seed=1)
    yield Row(
        "Ebola", f"γ {found['gamma']:.2f}, KS {found['ks_distance']:.3f}, p {found['p_value']}", "rejected"
    )
    yield from _samplers(2000 if quick else None)
    yield _collapse()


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
            "within 0.15",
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
            "uniform",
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


def _collapse() -> Row:
    table = pd.read_csv(shared("reference/tree_500.csv"))
    result = rg.infer(table[["source", "target"]], gamma=-0.7, method="smc", samples=300, seed=1)
    summary = result.summary
    return Row(
        "SMC, 300 particles, tree of 500 edges",
        f"{summary['ancestors']} ancestors, ESS of the weights {summary['ess_weights']:.0f}, "
        f"U {summary['uncertainty']:.2f}, converged: {summary['converged']}",
        "warns of collapse",
    )
