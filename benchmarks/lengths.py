"""Phylogenies: the order from branch lengths, and the law of delays."""

from collections.abc import Iterator
from unittest.mock import patch

import numpy as np
import pandas as pd

import retrograph as rg
from benchmarks import dated, release
from benchmarks.measure import Row, shared
from benchmarks.real_data import TREES, Dated
from benchmarks.simulated_trees import birth_death, coalescent, sampled_outbreak
from retrograph.io.dates.known import read_times
from retrograph.io.readers.graph import read_graph
from retrograph.models.spread import delays
from retrograph.scoring import mid_ranks


def _order(name: str) -> Row:
    path = shared(f"data/trees/{TREES[name][0]}")
    graph = read_graph(path)
    truth = pd.Series(read_times("num_date", graph).of_edges(graph))
    tables = {
        "with lengths": rg.infer(path, seed=1).edges,
        "without": rg.infer(path, ignore_lengths=True, seed=1).edges,
        "release": release.infer_all([(path, {"seed": 1})])[0][0],
    }
    with patch.object(delays, "_is_phylogeny", return_value=False):
        tables["without, and with one mean delay"] = rg.infer(path, ignore_lengths=True, seed=1).edges
    cells = [
        "{} {accuracy:.3f} (coverage {coverage:.2f} at width {width:.2f})".format(
            key, **dated.scores(edges, truth)
        )
        for key, edges in tables.items()
    ]
    onion = dated.scores(rg.infer(path, method="onion").edges, truth)["accuracy"]
    return Row(name, f"{', '.join(cells)}, onion {onion:.3f}")


def _delays(count: int) -> Iterator[Row]:
    """The interval score (Gneiting and Raftery, 2007) is least for the true law."""
    rng = np.random.default_rng(0)
    trees = [Dated.of_tree(grow(400, rng)) for grow in (birth_death, coalescent, sampled_outbreak) * count]
    for case, uneven in ("one mean delay", False), ("a mean delay for each branch", True):
        rows = []
        with patch.object(delays, "_is_phylogeny", return_value=uneven):
            for tree in trees:
                edges, rank = tree.infer(model="spread", root=0).edges, mid_ranks(tree.dates)
                missed = np.maximum(edges["low"] - rank, 0) + np.maximum(rank - edges["high"], 0)
                score = (edges["high"] - edges["low"] + 20 * missed).mean() / len(edges)
                rows.append(dated.scores(edges, pd.Series(tree.dates)) | {"score": score})
        yield Row(
            f"{case}, on {len(trees)} simulated phylogenies",
            "interval score {score:.3f}, coverage {coverage:.3f}, width {width:.2f}".format(
                **pd.DataFrame(rows).mean()
            ),
        )


def run(quick: bool) -> Iterator[Row]:
    yield from _delays(1 if quick else 20)
    yield from map(_order, ["Nipah"] if quick else ["Ebola 2017", "Zika", "Nipah"])
