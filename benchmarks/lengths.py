"""Phylogenies: the order from branch lengths, the law of delays, and dated tips beside TreeTime."""

import io
import time
from collections.abc import Iterator
from contextlib import redirect_stdout
from importlib.util import find_spec
from unittest.mock import patch

import numpy as np
import pandas as pd

import retrograph as rg
from benchmarks import dated, release
from benchmarks.measure import Row, shared
from benchmarks.real_data import TREES, YEAR, Dated
from benchmarks.simulated_trees import birth_death, coalescent, sampled_outbreak
from retrograph.core.graph import Graph
from retrograph.io.dates.known import read_times
from retrograph.io.readers.graph import read_graph
from retrograph.models.spread import delays
from retrograph.scoring import mid_ranks

_GENOMES = {"Ebola 2017": 19_000, "Zika": 10_800, "Nipah": 18_200}
"""In sites. TreeTime needs them to read a length as a count of mutations."""


def _order(name: str) -> Row:
    path = shared(f"data/trees/{TREES[name][0]}")
    graph = read_graph(path)
    truth = pd.Series(read_times("num_date", graph).of_edges(graph))
    tables = {
        "with lengths": rg.infer(path, seed=1).edges,
        "without": rg.infer(path, ignore_lengths=True, seed=1).edges,
        "release": release.infer_all([(path, {"seed": 1})])[0][0],
    }
    cells = [
        "{} {accuracy:.3f} (coverage {coverage:.2f})".format(key, **dated.scores(edges, truth))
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
            "interval score {score:.3f}, coverage {coverage:.3f}".format(**pd.DataFrame(rows).mean()),
        )


def _newick(ends: np.ndarray, lengths: np.ndarray, root: int) -> str:
    children = pd.Series(range(len(ends))).groupby(ends[:, 0]).agg(list).to_dict()

    def below(node: int) -> str:
        own = [f"{below(ends[e, 1])}:{lengths[e]:.10f}" for e in children.get(node, ())]
        return f"({','.join(own)})" * bool(own) + f"n{node}"

    return below(root) + ";"


def _by_treetime(text: str, known: dict[str, float], sites: int) -> dict[str, float]:
    from Bio import Phylo
    from treetime import TreeTime

    with redirect_stdout(io.StringIO()):
        tree = Phylo.read(io.StringIO(text), "newick")
        clock = TreeTime(tree=tree, dates=known, seq_len=sites, gtr="JC69", verbose=0, rng_seed=1)
        clock.run(root=None, branch_length_mode="input", resolve_polytomies=False, max_iter=2)
    return {node.name: node.numdate for node in clock.tree.find_clades()}


def _from_tips(case: str, trees: list[tuple[np.ndarray, np.ndarray, np.ndarray, int]], sites: int) -> Row:
    rows = []
    for ends, lengths, dates, root in trees:
        text, inner = _newick(ends, lengths, root), np.unique(ends[:, 0])
        known = {f"n{tip}": dates[tip] for tip in np.setdiff1d(ends[:, 1], inner)}
        names, truth = [f"n{node}" for node in inner], dates[inner]
        labels = np.array([f"n{v}" for v in range(len(dates))], object)
        graph = Graph(ends.astype(np.int32), labels, root=root, lengths=lengths, phylogeny=True)
        rg.infer(graph, known=known, seed=1, samples=8)  # compiles
        begin = time.process_time()
        nodes = rg.infer(graph, known=known, seed=1).nodes.set_index("node").loc[names]
        middle = time.process_time()
        theirs = pd.Series(_by_treetime(text, known, sites))[names]
        rows.append(
            (
                YEAR * (nodes["date"] - truth).abs().mean(),
                ((nodes["date_low"] <= truth) & (truth <= nodes["date_high"])).mean(),
                YEAR * (theirs - truth).abs().mean(),
                (time.process_time() - middle) / (middle - begin),
            )
        )
    text = "mean error {:.1f} days (coverage {:.2f}); TreeTime {:.1f} days, in {:.1f} times the time"
    return Row(f"inner nodes of {case}", text.format(*np.mean(rows, axis=0)))


def _beside_treetime(quick: bool) -> Iterator[Row]:
    rng, sites = np.random.default_rng(0), 10_000
    for case, spread in ("a strict clock", 1e-6), ("rates that vary by half", 0.5):
        trees = []
        for grow in (birth_death,) if quick else (birth_death, coalescent, sampled_outbreak) * 2:
            tree = Dated.of_tree(grow(60 if quick else 400, rng))
            dates = 2000 + 5 * tree.node_dates / np.ptp(tree.node_dates)
            rates = 1e-3 * rng.gamma(spread**-2, spread**2, len(tree.ends))
            lengths = rng.poisson(sites * rates * np.diff(dates[tree.ends])[:, 0]) / sites
            trees.append((tree.ends, lengths, dates, 0))
        yield _from_tips(f"{len(trees)} simulated trees with {case}", trees, sites)
    for name in () if quick else _GENOMES:
        graph = read_graph(shared(f"data/trees/{TREES[name][0]}"))
        lengths = np.maximum(graph.lengths, 0) / (_GENOMES[name] if graph.lengths.mean() > 0.5 else 1)
        yield _from_tips(
            name, [(graph.ends, lengths, read_times("num_date", graph).nodes, graph.root)], _GENOMES[name]
        )


def run(quick: bool) -> Iterator[Row]:
    yield from _delays(1 if quick else 20)
    yield from map(_order, ["Nipah"] if quick else _GENOMES)
    if find_spec("treetime") is None:
        yield Row("TreeTime", 'skipped: pip install ".[benchmark]"')
    else:
        yield from _beside_treetime(quick)
