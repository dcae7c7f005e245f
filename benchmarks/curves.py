"""Curves along time: how often their bands hold the truth, their error beside a rule, and their speed.

`python -m benchmarks.curves PART ...` runs some of the parts.
"""

import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from typing import Any

import igraph
import numpy as np
import pandas as pd
from numpy.random import Generator

import retrograph as rg
from benchmarks import dated, outbreaks
from benchmarks.default import unseen
from benchmarks.delays import hide
from benchmarks.measure import InParts, Row
from retrograph.results.questions.curves import STATISTICS

_MOST_EDGES = 11_000


def true_curves(
    ends: np.ndarray, edges: np.ndarray, nodes: np.ndarray, limits: np.ndarray, parents: np.ndarray | None
) -> pd.DataFrame:
    """By igraph, from the times of the edges and nodes."""
    rows, children = [], np.bincount([] if parents is None else parents, minlength=len(nodes))
    for begin, end in pairwise(limits):
        graph = igraph.Graph(len(nodes), ends[edges < end].tolist()).subgraph(np.flatnonzero(nodes < end))
        sizes, new = graph.connected_components().sizes(), (begin <= nodes) & (nodes < end)
        rows.append(
            {
                "nodes": graph.vcount(),
                "edges": graph.ecount(),
                "new-nodes": new.sum(),
                "new-edges": np.sum((begin <= edges) & (edges < end)),
                "components": len(sizes),
                "largest-component": max(sizes, default=0),
                "mean-degree": 2 * graph.ecount() / (graph.vcount() or np.nan),
                "clustering": graph.simplify().transitivity_avglocal_undirected("zero") if sizes else np.nan,
                "reproduction": children[new].mean() if new.any() and parents is not None else np.nan,
            }
        )
    return pd.DataFrame(rows)


def scored(
    result: rg.Result,
    edges: np.ndarray,
    nodes: np.ndarray,
    parents: np.ndarray | None,
    rule: Callable[[np.ndarray], pd.DataFrame] | None = None,
) -> pd.DataFrame:
    """A row for each statistic, over the steps within the true history. Widths and errors are shares of its
    largest true value. `rule` gives the curves by hand, for the limits of some steps."""
    graph, rows, truth = result._graph, {}, None
    for name in STATISTICS:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            curve = result.curve(name)
        start = curve.iloc[:, 0].to_numpy(float)
        limits = np.r_[start, 2 * start[-1] - start[-2]]
        if truth is None:
            truth = true_curves(graph.ends, edges, nodes, limits, parents)
            by_hand = rule(limits) if rule else truth * np.nan
        own = curve.assign(truth=truth[name])[(limits[1:] > nodes.min()) & (start <= edges.max())].dropna()
        if (scale := own["truth"].abs().max()) > 0:
            rows[name] = {
                "covered": own["truth"].between(own["low"] - 1e-6, own["high"] + 1e-6).mean(),
                "width": (own["high"] - own["low"]).mean() / scale,
                "error": (own["mean"] - own["truth"]).abs().mean() / scale,
                "by_hand": (by_hand[name] - own["truth"]).abs().mean() / scale,
                "warned": any("cannot support" in str(one.message) for one in caught),
            }
    return pd.DataFrame(rows).T.astype(float)


def _counts_by_hand(result: rg.Result, known: pd.Series, truth: pd.Series) -> dict[str, float]:
    """The mean error of the count of a day, and of a usual step. By hand, the dated cases' count is scaled up
    to all, and what that adds is perhaps smoothed over a week."""
    with warnings.catch_warnings(action="ignore"):
        daily, usual = (result.curve("new-nodes", every).set_index("date")["mean"] for every in (1, None))
    days = np.arange(truth.min(), truth.max() + 1)
    true, seen = (own.value_counts().reindex(days, fill_value=0) for own in (truth, known.dropna()))
    rule = seen * len(truth) / seen.sum()
    smooth = seen + (rule - seen).rolling(7, center=True, min_periods=1).mean()
    found = pd.DataFrame({"own": daily.reindex(days, fill_value=0), "rule": rule, "smooth": smooth})
    off = found.sub(true, axis=0)
    usually = off.groupby(usual.index.searchsorted(days, "right")).sum()
    return {**off.abs().mean(), **usually.abs().mean().add_prefix("usual_"), "days": len(off) / len(usually)}


def _line_list(make: Callable[[Generator], pd.DataFrame], share: float, rng: Generator) -> tuple[Any, ...]:
    table = make(rng)
    truth = table.set_index("case")["onset"]
    known = hide(truth, share, rng)
    result = rg.infer(table.assign(onset=known.to_numpy()), known="onset", seed=1)
    nodes, ends = truth[result.nodes["node"].astype(float)].to_numpy(), result._graph.ends
    return scored(result, nodes[ends].max(axis=1), nodes, ends[:, 0]), _counts_by_hand(result, known, truth)


def _contacts(rng: Generator) -> tuple[Any, ...]:
    edges, truth, infector = outbreaks.contacts(rng, "close")
    known = hide(truth, 0.3, rng)
    result = rg.infer(edges, known=known.dropna(), model="delays", seed=1)
    names = pd.Index(result.nodes["node"])
    nodes = truth[names].to_numpy()
    found = scored(result, nodes[result._graph.ends].max(axis=1), nodes, names.get_indexer(infector))
    return found, _counts_by_hand(result, known, truth)


def _undated(rng: Generator) -> tuple[Any, ...]:
    table = outbreaks.outbreak(rng, imports=0).dropna()
    result = rg.infer(table[["infector", "case"]], seed=1)
    edges, ends = (table["onset"] + rng.random(len(table))).rank().to_numpy() - 1, result._graph.ends
    nodes = _first(ends, edges)
    return scored(result, edges, nodes, ends[:, 0]).loc[["reproduction"]], {}


def _text(scores: pd.DataFrame) -> str:
    """Each statistic's coverage and width, and then what else there is."""
    cells = []
    for name, own in scores.groupby(level=0, sort=False):
        mean = own.mean()
        cell = f"{name} {mean.covered:.2f}, {mean.width:.2f}"
        if mean.by_hand >= 0:
            cell += f", off by {mean.error:.3f}, by hand {mean.by_hand:.3f} (of {len(own)})"
        cells.append(cell + f" (warned {mean.warned:.0%})" * bool(mean.warned))
    return "; ".join(cells)


def simulated(quick: bool) -> Iterator[Row]:
    lists = outbreaks.LINE_LISTS
    trials = {
        **{f"{share:.0%} hidden": partial(_line_list, lists["plain"], share) for share in (0.3, 0.8)},
        **{
            name: partial(_line_list, lists[name], 0.3)
            for name in ("delays that halve", "three infectors in four unknown", "cut off while it grows")
        },
        "contacts": _contacts,
        "no dates": _undated,
    }
    for name, trial in trials.items():
        scores, errors = zip(
            *(trial(np.random.default_rng(seed)) for seed in range(1 if quick else 20)), strict=True
        )
        text = _text(pd.concat(scores))
        if errors[0]:
            text += (
                "; a day's count is off by {own:.2f}, scaled up by hand {rule:.2f}, and smoothed {smooth:.2f}"
                "; that of {days:.1f} days by {usual_own:.2f}, {usual_rule:.2f} and {usual_smooth:.2f}"
            ).format(**pd.DataFrame(errors).mean())
        yield Row(name, text)


def _first(ends: np.ndarray, edges: np.ndarray) -> np.ndarray:
    return pd.Series(np.repeat(edges, 2)).groupby(ends.ravel()).min().to_numpy()


def _from_neighbours(ends: np.ndarray, dates: np.ndarray) -> np.ndarray:
    """An undated node takes the mean of its neighbours' dates, outward from the known ones."""
    one, other = np.r_[ends, ends[:, ::-1]].T
    found, count = pd.Series(dates), 0
    while found.count() > count:
        found, count = found.fillna(pd.Series(found.to_numpy()[other]).groupby(one).mean()), found.count()
    return found.fillna(found.median()).to_numpy()


def _curves_by_hand(
    network: dated.Network, result: rg.Result, parents: np.ndarray | None, limits: np.ndarray
) -> pd.DataFrame:
    """Those of the onion order. With dates, the dated kind's counts are scaled up to all, and the other
    curves are those of the neighbours' dates."""
    ends = result._graph.ends
    if not result.summary["known"]:
        edges = network.infer(method="onion", model="attachment").edges["time"].rank(method="first") - 1
        return true_curves(ends, edges.to_numpy(), _first(ends, edges.to_numpy()), limits, parents)
    of = result.summary["known"]["kind"]
    known = (table := getattr(result, of))["date"].where(table["given"]).to_numpy(float)
    nodes = _from_neighbours(ends, known if of == "nodes" else _first(ends, known))
    edges = nodes[ends].max(axis=1)
    edges = np.where(np.isnan(known), edges, known) if of == "edges" else edges
    seen = np.sort(known[~np.isnan(known)])
    total = np.searchsorted(seen, limits) * len(known) / len(seen)
    found = true_curves(ends, edges, nodes, limits, parents)
    return found.assign(**{of: total[1:], f"new-{of}": np.diff(total)})


def on_network(network: dated.Network, share: float) -> pd.DataFrame:
    """With that share of the nodes dated, or of the edges where the data dates those."""
    rng, of = np.random.default_rng(0), "edges" if network.node_times is None else "nodes"
    truth = network.truth(of)
    with unseen(network.name):
        result = network.infer(**{"known": truth.sample(frac=share, random_state=rng)} if share else {})
    edges, ends = network.table["time"].to_numpy(float), result._graph.ends
    edges = edges if share else np.argsort(np.lexsort((rng.random(len(edges)), edges))).astype(float)
    nodes = _first(ends, edges)
    if share and of == "nodes":
        nodes = np.fmin(truth.set_index("node")["time"].reindex(result.nodes["node"]).to_numpy(float), nodes)
    older = {"old-to-new": 0, "new-to-old": 1}.get(network.direction)
    parents = None if older is None else np.unique(ends[ends[:, 0] != ends[:, 1]], axis=0)[:, older]
    return scored(result, edges, nodes, parents, partial(_curves_by_hand, network, result, parents))


def real(quick: bool) -> Iterator[Row]:
    networks = [next(dated.networks(name)) for name in dated.index().index[: 2 if quick else None]]
    networks = [own for own in networks if 100 <= len(own.table) <= _MOST_EDGES]
    for share in (0, 0.1, 0.7):
        scores = pd.concat(on_network(network, share) for network in networks)
        case = f"{len(networks)} real networks, {share:.0%} dated"
        yield Row(case, _text(scores))
        for warned, own in scores.query("width > 0").groupby("warned"):
            found = f"{len(own)} bands: {own['covered'].mean():.2f}, {own['width'].mean():.2f}"
            yield Row(f"{case}, {'warned' if warned else 'not warned'}", found)


def speed(quick: bool) -> Iterator[Row]:
    """Each built-in curve's time, as a share of the inference's."""
    size, rng = 2000 if quick else 100_000, np.random.default_rng(0)
    cases = outbreaks.outbreak(rng, size, imports=0.002).nsmallest(size, "onset")
    onset = pd.to_datetime(hide(cases["onset"], 0.3, rng) + 19_000, unit="D")
    papers = rg.simulate(size, model="citation", seed=1)
    loopy = rg.simulate(size, model="barabasi-albert", triads=0.8, seed=1)
    arcs = {"direction": "new-to-old"}
    runs: dict[str, tuple[pd.DataFrame, dict[str, Any]]] = {
        "a line list": (cases.assign(onset=onset), {"known": "onset"}),
        "an undated outbreak": (cases[["infector", "case"]].dropna(), {}),
        "citations": (papers[["source", "target"]], arcs),
        "citations, 200 dated": (
            papers[["source", "target"]],
            arcs | {"known": papers.sample(200, random_state=0)},
        ),
        "a network with triangles, learned": (loopy[["source", "target"]], {"model": "learned"}),
    }
    for case, (graph, options) in runs.items():
        for _ in range(2):  # the first compiles
            begin, shares = time.perf_counter(), {}
            result = rg.infer(graph, seed=1, **options)
            inferred = time.perf_counter() - begin
            for name in STATISTICS:
                begin = time.perf_counter()
                with warnings.catch_warnings(action="ignore"):
                    result.curve(name)
                shares[name] = (time.perf_counter() - begin) / inferred
        yield Row(
            f"{case}, {inferred:.1f} s", ", ".join(f"{name} {share:.2f}" for name, share in shares.items())
        )


run = InParts(simulated, real, speed)

if __name__ == "__main__":
    run.main()
