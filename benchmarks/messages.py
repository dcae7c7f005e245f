"""Message passing: its distance from long MCMC, its calibration, and its time from file to file."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import retrograph as rg
from benchmarks.measure import RETROGRAPH, InParts, Row, Usage, in_fresh_process
from benchmarks.paper_network import likeliest

_SETTINGS = ((-0.5, 1), (-0.5, 0.75), (0, 0.5), (0.5, 0.75), (0.9, 1), (1, 0.5))
"""γ and b."""
_LONG = 10_000


def _off(result: rg.Result, long: rg.Result) -> tuple[float, float]:
    """The means' distance in posterior deviations, and the total variation of the root's probabilities."""
    z = (result.edges["time"] - long.edges["time"]) / long.edges["sd"]
    return float(np.sqrt(np.mean(z**2))), float(
        (result.nodes["p_root"] - long.nodes["p_root"]).abs().sum() / 2
    )


def _against_long(graph: pd.DataFrame, **options: Any) -> list[tuple[float, float, bool]]:
    """Of messages, and of MCMC as it runs by default; with whether the method warned."""
    long = rg.infer(graph, method="mcmc", samples=_LONG, seed=1, **options)
    results = (rg.infer(graph, method=method, seed=2, **options) for method in ("messages", "mcmc"))
    return [
        (*_off(own, long), any("mcmc" in text.lower() for text in own.summary["warnings"])) for own in results
    ]


def _compared(case: str, found: list[list[tuple[float, float, bool]]]) -> Row:
    means, worst = np.mean(found, axis=0), np.max(found, axis=0)
    texts = (
        f"{name} {means[i, 0]:.3f} deviations (at most {worst[i, 0]:.3f}), root {means[i, 1]:.2f}, "
        f"{means[i, 2] * len(found):.0f} of {len(found)} warn"
        for i, name in enumerate(("messages", "MCMC"))
    )
    return Row(f"off long MCMC, {case}", "; ".join(texts))


def agreement(quick: bool) -> Iterator[Row]:
    cases = [(f"γ from -0.5 to 1, T = {edges:,}", edges, _SETTINGS) for edges in (250, 500, 1000, 4000)]
    cases += [
        (f"γ = {g}, b = {b}, T = 2,000", 2000, ((g, b),)) for g, b in ((-1, 0.6), (-1, 1), (1.25, 0.75))
    ]
    for case, edges, settings in cases[:1] if quick else cases:
        graphs = [(rg.simulate(edges, gamma=g, b=b, seed=edges), g) for g, b in settings]
        yield _compared(case, [_against_long(graph, gamma=gamma) for graph, gamma in graphs])


def _held(table: pd.DataFrame, truth: np.ndarray) -> np.ndarray:
    return ((table["low"] <= truth) & (truth <= table["high"])).to_numpy()


def _width(table: pd.DataFrame, edges: int) -> float:
    return float((table["high"] - table["low"]).mean() / edges)


def _in_set(chance: pd.Series, true: np.ndarray) -> tuple[float, int]:
    """How much of what is `true` the 95% set holds, and its size."""
    chosen = likeliest(chance.to_numpy(), 0.95)
    return float(true[chosen].sum() / true.sum()), len(chosen)


def calibration(quick: bool) -> Iterator[Row]:
    """With γ inferred. The oldest are those that the answer calls so."""
    edges, graphs = (3000, 1) if quick else (100_000, 16)
    totals = []
    for number, (gamma, b) in enumerate(_SETTINGS):
        found = []
        for seed in range(number * graphs, (number + 1) * graphs):
            graph = rg.simulate(edges, gamma=gamma, b=b, seed=seed)
            result, truth = rg.infer(graph, method="messages", samples=1, seed=seed), graph["time"].to_numpy()
            table, (low, high) = result.edges, result.summary["gamma_interval"]
            held, oldest = _held(table, truth), np.argsort(table["time"].to_numpy())[: edges // 100]
            roots = result.nodes["node"].isin(graph.loc[truth == 0, ["source", "target"]].iloc[0]).to_numpy()
            found.append(
                (held.mean(), _width(table, edges), held[oldest].mean(), _width(table.iloc[oldest], edges))
            )
            sets = (*_in_set(result.nodes["p_root"], roots), *_in_set(table["p_first"], truth == 0))
            totals.append((*sets, low <= gamma <= high, high - low, result.summary["converged"]))
        measured = "all {:.3f} at width {:.2f}; the oldest 1% {:.3f} at {:.3f}".format(
            *np.mean(found, axis=0)
        )
        yield Row(f"coverage, {graphs} graphs, T = {edges:,}, γ = {gamma}, b = {b}", measured)
    text = "95% sets hold the root in {:.2f} ({:.0f} nodes) and the first edge in {:.2f} ({:.0f} edges); "
    text += "γ's interval covers {:.2f} at width {:.4f}; {:.0%} converged"
    yield Row(f"all {len(totals)}", text.format(*np.mean(totals, axis=0)))


def gamma(quick: bool) -> Iterator[Row]:
    edges, graphs = 2000, 1 if quick else 30
    covered, ratios = [], []
    for number, (true, b) in enumerate((*_SETTINGS, (1.25, 1))):
        for seed in range(graphs):
            graph = rg.simulate(edges, gamma=true, b=b, seed=number * graphs + seed)
            low, high = rg.infer(graph, method="messages", samples=1, seed=seed).summary["gamma_interval"]
            covered.append(low <= true <= high)
            if seed < 2:
                ratios.append(
                    (high - low) / np.ptp(rg.infer(graph, method="mcmc", seed=seed).summary["gamma_interval"])
                )
    widths = f"{np.mean(ratios):.2f} times the width of MCMC's (at most {max(ratios):.2f})"
    yield Row(
        f"γ's interval, {len(covered)} graphs, T = {edges:,}", f"covers {np.mean(covered):.2f} at {widths}"
    )


def dates(quick: bool) -> Iterator[Row]:
    edges = 500 if quick else 2000
    graphs = [(rg.simulate(edges, gamma=g, b=b, seed=3), g) for g, b in _SETTINGS[: 1 if quick else 4]]
    found = [_against_long(graph, gamma=g, known=graph.sample(30, random_state=0)) for graph, g in graphs]
    yield _compared(f"T = {edges:,}, 30 edges dated", found)
    edges, scores = 1000 if quick else 100_000, []
    for seed, (g, b) in enumerate(_SETTINGS[: 1 if quick else 4]):
        graph = rg.simulate(edges, gamma=g, b=b, seed=seed)
        known = graph.sample(edges // 10, random_state=0)
        table = rg.infer(graph, known=known, method="messages", seed=seed).edges
        held, dated = _held(table, graph["time"].to_numpy()), graph.index.isin(known.index)
        scores.append(
            [value for own in (~dated, dated) for value in (held[own].mean(), _width(table[own], edges))]
        )
    measured = "undated {:.2f} at width {:.2f}; the ranks of the dated {:.2f} at {:.3f}"
    yield Row(
        f"coverage, {len(scores)} graphs, T = {edges:,}, a tenth dated",
        measured.format(*np.mean(scores, axis=0)),
    )


def _from_file(graph: Path, *options: str) -> tuple[Usage, dict[str, Any]]:
    table, summary = graph.with_name("edges.csv"), graph.with_name("run.json")
    usage = in_fresh_process([*RETROGRAPH, "infer", graph, "-o", table, "--summary", summary, "-q", *options])
    return usage, json.loads(summary.read_text())


def speed(quick: bool) -> Iterator[Row]:
    """With no option given."""
    shrink = 100 if quick else 1
    with tempfile.TemporaryDirectory() as folder:
        graph, times = Path(folder, "graph.csv"), {}
        for edges, g, b in ((20_000, 1, 0.9), (200_000, 1, 1), (10**6, 0.5, 0.75), (10**7, 0.5, 0.75)):
            truth = rg.simulate(edges // shrink, gamma=g, b=b, seed=1, output=graph)
            onion, (usage, summary) = _from_file(graph, "--method", "onion")[0], _from_file(graph)
            times[edges], score = usage.seconds, rg.score(graph.with_name("edges.csv"), truth)
            if len(times) > 1:  # the first only compiles
                yield Row(
                    f"T = {len(truth):,}, γ = {g}, b = {b}",
                    f"{usage.seconds / onion.seconds:.1f} times onion ({usage.seconds:.1f} s, "
                    f"{usage.megabytes / 1000:.1f} GB); {summary['method']}, {summary['rounds']} rounds, "
                    f"converged: {summary['converged']}; "
                    f"coverage {score['coverage']:.3f} at {score['width']:.2f}",
                )
    yield Row("the last against a tenth of its size", f"{times[10**7] / times[10**6]:.1f} times")
    graph = rg.simulate(100_000 // shrink, gamma=0.5, b=0.75, seed=1)
    one, two, mcmc = (
        rg.infer(graph, seed=1, jobs=jobs, method=method).summary["sampling_seconds"]
        for method, jobs in (("messages", 1), ("messages", 2), ("mcmc", 2))
    )
    yield Row(
        f"T = {len(graph):,}, inference alone",
        f"{mcmc / two:.0f} times as fast as MCMC ({two:.1f} s); two threads {one / two:.2f} times one",
    )


run = InParts(agreement, calibration, gamma, dates, speed)

if __name__ == "__main__":
    run.main()
