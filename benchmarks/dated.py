"""The real dated networks of `../shared/data/dated`, shuffled, and how an answer on one is scored."""

from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import retrograph as rg
from benchmarks.measure import shared
from retrograph.scoring import pair_accuracy, rank_coverage

MOST_TREES = 10
"""Of a set of cascades, each of which is scored by itself."""


class Network(NamedTuple):
    name: str
    field: str
    family: str
    direction: str
    table: pd.DataFrame
    """`source`, `target`, `time` and perhaps `count`, with labels and rows shuffled."""
    node_times: pd.Series | None
    """By label, where the data dates nodes."""

    def bare(self, seed: int = 0) -> "Network":
        """With the ends shuffled too, and no counts."""
        ends = np.random.default_rng(seed).permuted(self.table[["source", "target"]].to_numpy(), axis=1)
        table = pd.DataFrame({"source": ends[:, 0], "target": ends[:, 1], "time": self.table["time"]})
        return self._replace(direction="none", table=table)

    @property
    def evidence(self) -> dict[str, Any]:
        """Options by which all that it has is read."""
        evidence = {"direction": self.direction} if self.direction != "none" else {}
        return {"repeats": "keep"} | evidence | ({"weight": "count"} if "count" in self.table else {})

    def infer(self, **options: Any) -> rg.Result:
        """With all the evidence that it has, and never its times."""
        return rg.infer(self.table.drop(columns="time"), **self.evidence | {"seed": 1} | options)

    def truth(self, of: str) -> pd.DataFrame:
        """A table for `known`. A node without a date of its own has that of its first edge."""
        if of == "edges":
            return self.table[["source", "target", "time"]]
        first = self.table.melt("time", ["source", "target"], value_name="node").groupby("node")["time"].min()
        times = first if self.node_times is None else self.node_times.reindex(first.index).dropna()
        return times.reset_index(name="time")


@cache
def index() -> pd.DataFrame:
    """By name; it has the scores of the first release, of onion and of degree."""
    return pd.read_csv(shared("data/dated/INDEX.tsv"), sep="\t", index_col="name")


def networks(name: str, seed: int = 0) -> Iterator[Network]:
    """One network, or the first trees of a set of cascades."""
    about, rng = index().loc[name], np.random.default_rng(seed)
    table = pd.read_csv(shared(f"data/dated/{name}.csv.gz"))
    label = rng.permutation(table[["source", "target"]].to_numpy().max() + 1)
    table = table.assign(source=label[table["source"]], target=label[table["target"]])
    times = None
    if about["dated"] == "nodes":
        nodes = pd.read_csv(shared(f"data/dated/{name}.nodes.csv.gz")).query(f"node < {len(label)}")
        times = pd.Series(nodes["time"].to_numpy(), label[nodes["node"]])
    pieces = (
        [piece.drop(columns="tree") for _, piece in table.groupby("tree")] if "tree" in table else [table]
    )
    for piece in pieces[:MOST_TREES]:
        piece = piece.iloc[rng.permutation(len(piece))].reset_index(drop=True)
        if about["direction"] == "none":
            piece[["source", "target"]] = rng.permuted(piece[["source", "target"]].to_numpy(), axis=1)
        yield Network(name, about["domain"], about["family"], about["direction"], piece, times)


def scores(edges: pd.DataFrame, truth: pd.Series) -> dict[str, float]:
    """The share of pairs in the right order, and the coverage and mean width of the 90% intervals."""
    time, low, high = (edges[name].to_numpy(float) for name in ("time", "low", "high"))
    return {
        "accuracy": pair_accuracy(time, truth.to_numpy(float)),
        "coverage": float(rank_coverage(low, high, truth.to_numpy(float)).mean()),
        "width": rank_width(edges),
    }


def rank_width(edges: pd.DataFrame) -> float:
    """The mean share of all ranks that an interval spans."""
    return float((edges["high"] - edges["low"] + 1).to_numpy(float).mean() / len(edges))


def date_width(rows: pd.DataFrame, span: float = 1) -> float:
    """The mean length of these rows' intervals, as a share of `span`."""
    return float((rows["date_high"] - rows["date_low"]).mean() / span)
