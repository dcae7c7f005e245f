"""Results under a snapshot or 40 dates: coverage, and the accuracy promised and reached.

Each model gets its own graphs, and `auto` the real networks. `python -m benchmarks.evidence NAME ...` takes
only some models, or `real`.
"""

import sys
import time
from collections.abc import Iterator
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

import retrograph as rg
from benchmarks import dated
from benchmarks.default import unseen
from benchmarks.measure import Row
from retrograph.scoring import pair_accuracy

_MOST_EDGES = 11_000
GROWTH: dict[str, dict[str, Any]] = {
    "attachment": {"gamma": 0.5, "b": 0.7},
    "spread": {},
    "barabasi-albert": {},
    "citation": {},
    "noisy-tree": {},
    "duplication": {},
}


def evidence(truth: pd.DataFrame, kind: str, rng: np.random.Generator, dates: int = 40) -> dict[str, Any]:
    """Options of `infer`."""
    if kind == "snapshot":
        return {"snapshot": truth.loc[truth["time"] < len(truth) // 2, ["source", "target"]]}
    if kind == "edge dates":
        repeated = pd.DataFrame(np.sort(truth[["source", "target"]])).duplicated(keep=False).to_numpy()
        return {"known": truth[~repeated].sample(dates, random_state=rng)}
    if kind == "node dates":
        first = node_times(truth)
        return {"known": first.sample(min(dates, len(first)), random_state=rng)}
    return {}


def node_times(truth: pd.DataFrame) -> pd.DataFrame:
    """That of each node's first edge. With arcs, of its first to an older node, if it has any."""
    ends = ["source"] if truth.attrs.get("direction") else ["source", "target"]
    return truth.melt("time", ends, value_name="node").groupby("node")["time"].min().reset_index()


def _trial(model: str, kind: str, edges: int, seed: int) -> dict[str, float]:
    truth = rg.simulate(edges, model=model, seed=seed, **GROWTH[model])
    given, begun = evidence(truth, kind, np.random.default_rng(seed)), time.process_time()
    result = rg.infer(truth[["source", "target"]], model=model, repeats="keep", seed=seed, **given)
    scores, known = rg.score(result, truth), result.summary["known"] or {}
    if kind == "edge dates":
        hidden = result.edges[~result.edges["given"]]
    if kind == "node dates":  # an edge has no date of its own then
        hidden = (
            node_times(truth).drop(given["known"].index).merge(result.nodes, on="node", suffixes=("", "_"))
        )
        scores["date_coverage"] = hidden["time"].between(hidden["date_low"], hidden["date_high"]).mean()
    return {name: scores[name] for name in ("coverage", "pair_accuracy", "date_coverage")} | {
        "width": dated.rank_width(result.edges),
        "date_width": dated.date_width(hidden, edges) if "dates" in kind else np.nan,
        "expected": result.summary["expected_accuracy"],
        "conditioned": known.get("conditioned"),
        "converged": result.summary["converged"],
        "seconds": time.process_time() - begun,
    }


def _rows(model: str, edges: int = 600, graphs: int = 40) -> Iterator[Row]:
    for kind in ("nothing", "snapshot", "edge dates", "node dates"):
        found = pd.DataFrame([_trial(model, kind, edges, seed) for seed in range(graphs)]).astype(float)
        text = "coverage {coverage:.3f} ± {error:.3f} at width {width:.2f}, "
        text += "accuracy {pair_accuracy:.3f}, expected {expected:.3f}"
        if "dates" in kind:
            text += ", dates covered {date_coverage:.2f} at width {date_width:.2f}"
            text += ", conditioned {conditioned:.0%}"
        text += ", converged {converged:.0%}, {seconds:.1f} s"
        yield Row(f"{model}, {kind}", text.format(**found.mean(), error=found["coverage"].sem()))


def _with_a_snapshot(network: dated.Network) -> dict[str, float]:
    """Of about half of the edges. By hand, a user would put those first, and order each half by onion."""
    table, times = network.table, network.table["time"].to_numpy(float)
    early = min((times < np.median(times), times <= np.median(times)), key=lambda own: abs(own.mean() - 0.5))
    result = network.infer(snapshot=table.loc[early, ["source", "target"]])
    by_hand = network.infer(method="onion").edges["time"].to_numpy() + len(table) * ~early
    found = dated.scores(result.edges, table["time"]) | {"by hand": pair_accuracy(by_hand, times)}
    expected = result.summary["expected_accuracy"]
    return found | {"expected": expected, "miss": abs(expected - found["accuracy"])}


def _half_grown(network: dated.Network) -> Row:
    ends = network.table[["source", "target"]].to_numpy()

    def clustering(times: np.ndarray) -> float:
        return nx.average_clustering(nx.Graph(ends[np.argsort(times)[: len(ends) // 2]].tolist()))

    drawn = np.mean([clustering(ranks) for ranks in network.infer(model="learned").histories(5)])
    true = clustering(network.table["time"].to_numpy())
    return Row(f"{network.name}, half grown", f"clustering {drawn:.2f} in the draws, and {true:.2f} in truth")


def _real() -> Iterator[Row]:
    """Out of fold. Each set counts once in its field, and each field once."""
    rows = {}
    for name in dated.index().query(f"edges <= {_MOST_EDGES}").index:
        with unseen(name):
            rows[name] = pd.DataFrame(map(_with_a_snapshot, dated.networks(name))).mean()
            if name.startswith("coauth"):
                yield _half_grown(next(dated.networks(name)))
    sets = pd.DataFrame(rows).T
    means = sets.groupby(dated.index()["domain"]).mean().mean()
    text = ", ".join(f"{key} {value:.3f}" for key, value in means.items())
    yield Row(f"{len(sets)} real sets, snapshot", f"{text}; least coverage {sets['coverage'].min():.2f}")


def run(quick: bool) -> Iterator[Row]:
    for model in GROWTH:
        yield from _rows(model, 100, 2) if quick else _rows(model)
    if not quick:
        yield from _real()


if __name__ == "__main__":
    for name in sys.argv[1:]:
        for row in _real() if name == "real" else _rows(name):
            print(f"| {row.case} | {row.measured} |", flush=True)
