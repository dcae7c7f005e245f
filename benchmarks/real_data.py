"""Every method on every dated set beside the project, with labels, rows and ends shuffled.

`python -m benchmarks.real_data` prints the tables of accuracy in the docs. As a benchmark, it times the runs.
"""

import argparse
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import retrograph as rg
from benchmarks.dated import date_width, rank_width
from benchmarks.measure import Row, Skipped, seconds, shared, shuffle_seconds
from benchmarks.simulated_trees import FAMILIES, DatedTree
from retrograph.core.graph import degrees
from retrograph.io.dates.known import read_times
from retrograph.io.readers.graph import read_graph
from retrograph.scoring import correlation, pair_accuracy, rank_coverage

TREES = {
    "Ebola 2017": ("ebola_2017-05_tree.json", "num_date"),
    "Ebola 2013": ("ebola_2013_timetree.nexus", "num_date"),
    "Zika": ("zika_2017_v1_tree.json", "num_date"),
    "Nipah": ("nipah_v2.json", "num_date"),
    "measles": ("measles_hagelloch_1861.csv", "date_of_prodrome"),
}
NETWORKS = {
    name: (f"{name}_edges.txt", "3")
    for name in ("WTW", "ants", "bacteria", "chaos", "coach", "complex_networks", "fungi", "weaver", "worm")
} | {"Digg": ("out.munmun_digg_reply", "4")}
WANG = {"WTW": 0.865, "fungi": 0.717, "complex_networks": 0.626}
"""Pair accuracy with a tenth of the edges dated, from the data of Wang et al.'s Fig. 2a."""
YEAR = 365.25


class Dated(NamedTuple):
    """A network with its true dates; `node_dates` are NaN where the data dates edges only."""

    ends: np.ndarray
    dates: np.ndarray
    node_dates: np.ndarray
    root: int | None

    @classmethod
    def of_tree(cls, tree: DatedTree) -> "Dated":
        ends = np.column_stack([tree.parent[1:], np.arange(1, len(tree.parent))])
        return cls(ends, tree.date[1:], tree.date, 0)

    def shuffled(self, rng: np.random.Generator) -> "Dated":
        label, rows = rng.permutation(len(self.node_dates)), rng.permutation(len(self.ends))
        ends = rng.permuted(label[self.ends[rows]], axis=1)
        root = None if self.root is None else int(label[self.root])
        return Dated(ends, self.dates[rows], self.node_dates[np.argsort(label)], root)

    def table(self, **columns: Any) -> pd.DataFrame:
        return pd.DataFrame({"source": self.ends[:, 0], "target": self.ends[:, 1], **columns})

    def infer(self, **options: Any) -> rg.Result:
        return rg.infer(self.table(), repeats="keep", **{"seed": 1, "jobs": 1} | options)


@cache
def load(name: str) -> Dated:
    folder, (file, column) = ("trees", TREES[name]) if name in TREES else ("networks", NETWORKS[name])
    graph = read_graph(shared(f"data/{folder}/{file}"))
    times = read_times(column, graph)
    dates, root = times.of_edges(graph), graph.root
    if name == "measles":  # the index case of the largest component infected others and has no infector
        infectors = np.setdiff1d(graph.ends[:, 0], graph.ends[:, 1])
        root = int(infectors[np.argmax(degrees(graph.ends, graph.n_nodes)[infectors])])
    return Dated(graph.ends, dates, times.nodes, root)


def without_dates(data: Dated, **options: Any) -> dict[str, Any]:
    """The scores of one run on the bare edges."""
    result = data.infer(**options)
    time, low, high = (result.edges[name].to_numpy(float) for name in ("time", "low", "high"))
    return result.summary | {
        "correlation": correlation(time, data.dates),
        "pair_accuracy": pair_accuracy(time, data.dates),
        "coverage": rank_coverage(low, high, data.dates).mean(),
        "width": rank_width(result.edges),
    }


def with_some_dates(data: Dated, split: int, share: float = 0.1) -> dict[str, float]:
    """The scores on the other edges, where a random share is dated."""
    rng = np.random.default_rng(split)
    data = data.shuffled(rng)
    hidden = rng.permutation(len(data.ends)) >= round(share * len(data.ends))
    result = data.infer(known=data.table(time=data.dates)[~hidden], seed=split)
    edges, truth = result.edges[hidden], data.dates[hidden]
    ranks = rank_coverage(result.edges["low"].to_numpy(), result.edges["high"].to_numpy(), data.dates)
    return {
        "pair_accuracy": pair_accuracy(edges["time"].to_numpy(), truth),
        "promised": (result.summary["known"]["cross_validation"] or {}).get("pair_accuracy", np.nan),
        "date_coverage": ((edges["date_low"] <= truth) & (truth <= edges["date_high"])).mean(),
        "date_width": date_width(edges, np.ptp(data.dates)),
        "rank_coverage": ranks[hidden].mean(),
        "rank_width": rank_width(edges) * hidden.mean(),
    }


def from_tips(data: Dated, *, rooted: bool = True, seed: int = 1) -> dict[str, float]:
    """The scores on a tree's inner nodes, with its tips dated, beside those of the earliest tip below."""
    rule = np.where(degrees(data.ends, 0) == 1, data.node_dates, np.inf)
    rule[data.root] = np.inf
    tips = np.isfinite(rule)
    while (rule[data.ends[:, 1]] < rule[data.ends[:, 0]]).any():  # unshuffled, edges run parent to child
        np.minimum.at(rule, data.ends[:, 0], rule[data.ends[:, 1]])
    hidden = data._replace(node_dates=np.arange(len(rule))).shuffled(np.random.default_rng(seed))
    was = hidden.node_dates
    known = pd.DataFrame({"node": np.arange(len(was)), "time": data.node_dates[was]})[tips[was]]
    nodes = hidden.infer(known=known, root=hidden.root if rooted else None, seed=seed).nodes
    nodes = nodes.set_index(was[nodes["node"].to_numpy(int)]).sort_index()[~tips]
    truth, rule = data.node_dates[~tips], rule[~tips]
    return {
        "correlation": correlation(nodes["date"].to_numpy(), truth),
        "rule_correlation": correlation(rule, truth),
        "error": np.abs(nodes["date"] - truth).mean(),
        "rule_error": np.abs(rule - truth).mean(),
        "coverage": ((nodes["date_low"] <= truth) & (truth <= nodes["date_high"])).mean(),
        "width": date_width(nodes),
    }


def _mean(scores: list[dict[str, float]]) -> pd.Series:
    return pd.DataFrame(scores).mean(numeric_only=True)


def _cell(scores: Any, measure: str) -> str:
    text = f"{scores[measure]:.2f}".replace("-", "−")
    if not np.isnan(scores["coverage"]):
        text += f" ({scores['coverage']:.2f} at {scores['width']:.2f})"
    return text + "†" * (scores.get("converged") is False)


def _bare_rows(names: list[str], measure: str) -> Iterator[list[str]]:
    of_trees = ["attachment", "spread", "spread, root given"] * (measure == "correlation")
    yield ["data", "edges", "degree", "onion", *of_trees, "no options", "its model", "expected accuracy"]
    for name in names:
        data = load(name).shuffled(np.random.default_rng(0))
        runs = [{"method": "degree"}, {"method": "onion"}]
        if of_trees:
            runs += [{"model": "attachment"}, {"model": "spread"}, {"model": "spread", "root": data.root}]
        found = [without_dates(data, **options) for options in (*runs, {})]
        cells = [_cell(scores, measure) for scores in found]
        yield [
            name,
            f"{len(data.ends):,}",
            *cells,
            found[-1]["model"],
            f"{found[-1]['expected_accuracy']:.2f}",
        ]


def _known_rows(names: list[str], splits: int) -> Iterator[list[str]]:
    yield [
        "data",
        "no dates",
        "10% dated",
        "cross-validation said",
        "Wang et al.",
        "dates covered, at width",
        "ranks covered, at width",
    ]
    for name in names:
        data = load(name)
        bare = without_dates(data.shuffled(np.random.default_rng(0)))["pair_accuracy"]
        runs = [with_some_dates(data, split) for split in range(min(splits, 2) if name == "Digg" else splits)]
        mean, error = _mean(runs), pd.DataFrame(runs)["pair_accuracy"].sem()
        accuracy = [f"{bare:.3f}", f"{mean.pair_accuracy:.3f} ± {error:.3f}", f"{mean.promised:.3f}"]
        covered = [f"{mean[f'{of}_coverage']:.2f} at {mean[f'{of}_width']:.2f}" for of in ("date", "rank")]
        yield [name, *(text.replace("nan", "–") for text in accuracy), str(WANG.get(name, "")), *covered]


def _tip_rows(names: list[str]) -> Iterator[list[str]]:
    yield ["tree", "root", "correlation", "the rule's", "mean error, days", "the rule's", "covered, at width"]
    for name in names:
        for rooted in (True, False) if name != "measles" else ():
            found = from_tips(load(name), rooted=rooted)
            correlations = (f"{found[key]:.3f}" for key in ("correlation", "rule_correlation"))
            errors = (f"{YEAR * found[key]:,.1f}" for key in ("error", "rule_error"))
            covered = f"{found['coverage']:.2f} at {YEAR * found['width']:,.0f} days"
            yield [name, "given" if rooted else "open", *correlations, *errors, covered]


def _simulated_rows(repeats: int) -> Iterator[list[str]]:
    yield ["process", "attachment, γ = 0", "spread", "spread, root given", "`auto` takes spread"]
    for family, simulate in FAMILIES.items():
        rng = np.random.default_rng(0)
        trees = [Dated.of_tree(simulate(600, rng)).shuffled(rng) for _ in range(repeats)]
        columns = (
            [without_dates(tree, gamma=0) for tree in trees],
            [without_dates(tree, model="spread") for tree in trees],
            [without_dates(tree, model="spread", root=tree.root) for tree in trees],
        )
        taken = sum(tree.infer(samples=4).summary["model"] == "spread" for tree in trees)
        cells = (_cell(_mean(scores).drop("converged"), "correlation") for scores in columns)
        yield [family, *cells, f"{taken} of {repeats}"]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.real_data", description=__doc__)
    parser.add_argument("--tables", nargs="+", choices=("trees", "networks", "known", "tips", "simulated"))
    parser.add_argument("--data", nargs="+", choices=[*TREES, *NETWORKS], default=[*TREES, *NETWORKS])
    parser.add_argument("--splits", type=int, default=10, help="random choices of the dated edges")
    args = parser.parse_args()
    trees, networks = ([name for name in args.data if name in group] for group in (TREES, NETWORKS))
    tables = {
        "trees": _bare_rows(trees, "correlation"),
        "networks": _bare_rows(networks, "pair_accuracy"),
        "known": _known_rows(args.data, args.splits),
        "tips": _tip_rows(trees),
        "simulated": _simulated_rows(2 * args.splits),
    }
    try:
        for name in args.tables or tables:
            header = next(tables[name])
            print(f"\n## {name}\n\n| {' | '.join(header)} |\n|{' --- |' * len(header)}")
            for row in tables[name]:
                print(f"| {' | '.join(row)} |", flush=True)
    except Skipped as reason:
        parser.exit(2, f"{reason}\n")


def _timed(case: str, name: str, work: Callable[[Dated], object]) -> Row:
    data = load(name)
    taken = seconds(lambda: work(data), 1 if name == "Digg" else 2)
    return Row(f"{name}, {case}", f"{taken:.1f} s, {taken / shuffle_seconds(len(data.ends)):,.0f} shuffles")


def run(quick: bool) -> Iterator[Row]:
    """On one core, from a table of edges to the result."""
    for name in ["Nipah"] if quick else [*TREES, "fungi"]:
        yield _timed("no options", name, Dated.infer)
    yield _timed("tips dated", "Nipah" if quick else "Ebola 2013", from_tips)
    for name in ["complex_networks"] if quick else [*WANG, "Digg"]:
        yield _timed("10% of the edges dated", name, lambda data: with_some_dates(data, 0))


if __name__ == "__main__":
    main()
