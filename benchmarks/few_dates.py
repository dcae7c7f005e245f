"""What a few dates add, picked at random or by `suggest`, on the real dated networks and out of fold.

Edges are dated, or nodes where the data dates nodes. Each set counts once, and only undated items are scored.
By hand, a user would give each item the mean date of the nearest dated ones.
`python -m benchmarks.few_dates COUNT ...` takes other numbers of dates, and prints every set.
"""

import sys
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

import retrograph as rg
from benchmarks import dated
from benchmarks.default import unseen
from benchmarks.measure import Row
from retrograph.scoring import pair_accuracy

_MOST_EDGES, _DRAWS = 11_000, 4


def _by_hand(network: dated.Network, truth: pd.DataFrame, given: np.ndarray) -> np.ndarray:
    ends = network.table[["source", "target"]].to_numpy()
    size, own = ends.max() + 1, truth.drop(columns="time").to_numpy()
    links = sparse.csr_array((np.ones(len(ends)), ends.T), (size, size))
    steps = np.array([dijkstra(links, False, row, unweighted=True, min_only=True) for row in own[given]])
    steps = steps[:, own].sum(axis=2)
    nearest = steps == steps.min(axis=0)
    return truth["time"].to_numpy(float)[given] @ nearest / nearest.sum(axis=0)


def _rows_of(truth: pd.DataFrame, result: rg.Result) -> pd.DataFrame:
    return result.nodes.set_index("node").loc[truth["node"]] if "node" in truth else result.edges


def _scores(
    network: dated.Network, truth: pd.DataFrame, given: np.ndarray, bare: rg.Result
) -> dict[str, Any]:
    """The order is that of the edges, less those that are dated or have a dated end."""
    result, table = network.infer(known=truth[given], jobs=1), network.table
    hidden = (
        ~table[["source", "target"]].isin(set(truth["node"][given])).any(axis=1)
        if "node" in truth
        else ~given
    )
    times = table["time"].to_numpy(float)
    accuracy, before = (
        pair_accuracy(own.edges["time"].to_numpy()[hidden], times[hidden]) for own in (result, bare)
    )
    found, dates = _rows_of(truth, result)[~given], truth["time"].to_numpy(float)[~given]
    by_hand = _by_hand(network, truth, given)[~given]
    of_all = dated.scores(result.edges, table["time"])
    undated = found["date"].isna().any()
    return {
        "accuracy": accuracy,
        "gain": accuracy - before,
        "lead over the rule": pair_accuracy(found["date"].fillna(0).to_numpy(float), dates)
        - pair_accuracy(by_hand, dates),
        "error over the rule's": np.abs(found["date"] - dates).mean() / np.abs(by_hand - dates).mean(),
        "dates covered": np.nan
        if undated
        else ((found["date_low"] <= dates) & (dates <= found["date_high"])).mean(),
        "width": dated.date_width(found, np.ptp(truth["time"])),
        "ranks covered": of_all["coverage"],
        "width of ranks": of_all["width"],
        "promised too much by": result.summary["expected_accuracy"] - of_all["accuracy"],
        "warned": float(not result.summary["known"]["fair_sample"]),
    }


def _suggested(network: dated.Network, truth: pd.DataFrame, count: int, seed: int) -> np.ndarray:
    of, table = "nodes" if "node" in truth else "edges", network.table.drop(columns="time")
    named = rg.suggest(table, count, of, seed=seed, jobs=1, **network.evidence).drop(columns="time")
    return pd.MultiIndex.from_frame(truth[named.columns]).isin(pd.MultiIndex.from_frame(named))


def trials(name: str, count: int, draws: int = _DRAWS) -> Iterator[dict[str, Any]]:
    network = next(dated.networks(name))
    truth = network.truth("edges" if network.node_times is None else "nodes")
    if len(truth) < 2 * count:
        return
    with unseen(name):
        bare = network.infer(jobs=1)
        for seed in range(draws):
            picks = {"random": np.random.default_rng(seed).permutation(len(truth)) < count}
            picks |= {"suggested": _suggested(network, truth, count, seed)} if seed % 2 == 0 else {}
            for how, given in picks.items():
                yield {"name": name, "how": how} | _scores(network, truth, given, bare)


def by_set(count: int, names: list[str], draws: int = _DRAWS) -> pd.DataFrame:
    return (
        pd.DataFrame([row for name in names for row in trials(name, count, draws)])
        .groupby(["how", "name"])
        .mean()
    )


def _rows(count: int, sets: pd.DataFrame) -> Iterator[Row]:
    for how, own in sets.groupby("how"):
        text = ", ".join(f"{key} {value:.3f}" for key, value in own.mean().items())
        yield Row(
            f"{count} dates, {how}, {len(own)} sets", f"{text}; the gain's error {own['gain'].sem():.3f}"
        )


def names() -> list[str]:
    return list(dated.index().query(f"edges <= {_MOST_EDGES}").index)


def run(quick: bool) -> Iterator[Row]:
    for count in (10,) if quick else (2, 10, 30):
        yield from _rows(count, by_set(count, ["metro_london"] if quick else names()))


if __name__ == "__main__":
    for number in map(int, sys.argv[1:]):
        print((found := by_set(number, names())).round(3).to_string())
        print(*(f"| {row.case} | {row.measured} |" for row in _rows(number, found)), sep="\n", flush=True)
