"""Networks that look as if a model had grown them, though their history was another. Each has its times."""

from collections.abc import Iterator

import networkx as nx
import numpy as np
import pandas as pd
from numpy.random import Generator

from benchmarks import dated

_CROWDS = ("contacts_sfhh", "contacts_haggle", "email_enron_employees", "football_internationals")
_PROGRAMS = ("imports_augur", "imports_flask", "imports_networkx", "imports_praw", "imports_scrapy")


def contacts(rng: Generator) -> dated.Network:
    """People of uneven activity meet at random, and some come late. A pair is dated by its first meeting."""
    size = int(rng.integers(100, 130))
    activity, (one, other) = rng.gamma(rng.uniform(1.2, 6), size=size), np.triu_indices(size, 1)
    comes = rng.exponential(0.3, size) * (rng.random(size) < rng.uniform(0, 0.3))
    wait = rng.exponential(1 / (activity[one] * activity[other]))
    count = int(rng.uniform(0.2, 0.4) * len(wait))
    time = np.maximum(comes[one], comes[other]) + wait / np.sort(wait)[count]
    met = np.argsort(time)[:count]
    return _network("contacts", "none", one[met], other[met], time[met], rng)


def crowds(rng: Generator) -> Iterator[dated.Network]:
    """The ties among some of the people of each real dense network, with neither counts nor direction."""
    for name in _CROWDS:
        table = next(dated.networks(name)).table.sort_values("time")
        ends = np.sort(table[["source", "target"]].to_numpy(), axis=1)
        some = rng.choice(np.unique(ends), int(rng.integers(100, 140)), replace=False)
        kept = np.isin(ends, some).all(axis=1) & ~pd.DataFrame(ends).duplicated().to_numpy()
        yield _network(name, "none", *ends[kept].T, table["time"].to_numpy()[kept], rng)


def library(rng: Generator) -> dated.Network:
    """Each entry uses some that stand just before it, and some that many others use, as theorems use lemmas.

    Entries were put in anywhere and the others rewritten to use them, so their place says little of age.
    """
    size, uses, near = int(rng.integers(400, 1500)), rng.uniform(2.5, 8), rng.uniform(0.2, 0.5)
    reach, used, arcs = rng.uniform(5, 40), [0, 1, 2], set()
    for entry in range(3, size):
        for _ in range(1 + rng.poisson((uses - 1) * (0.5 + entry / size))):
            lemma = (
                max(entry - rng.geometric(1 / reach), 0) if rng.random() < near else rng.choice(used[-4000:])
            )
            arcs.add((entry, int(lemma)))
            used.append(lemma)
    time = np.arange(size) / size + rng.normal(0, rng.uniform(0.4, 1.2), size)
    new, old = np.array(sorted(arcs)).T
    return _network("library", "new-to-old", new, old, np.maximum(time[new], time[old]), rng)


def packages(rng: Generator) -> dated.Network:
    """Each package lies in a layer and depends on popular ones below. Any layer can gain one later."""
    size, layers = int(rng.integers(400, 1500)), int(rng.integers(4, 12))
    layer = np.sort(rng.binomial(layers, 0.6, size))
    appeal, below = rng.pareto(1.0, size) + 0.1, np.searchsorted(layer, layer)
    new = np.repeat(np.arange(size), rng.poisson(rng.uniform(3, 6), size) * (below > 0))
    total = np.cumsum(appeal)
    old = np.searchsorted(total, rng.random(len(new)) * total[below[new] - 1])
    new, old = np.unique(np.c_[new, old], axis=0).T
    time = layer / layers + rng.normal(0, rng.uniform(0.3, 0.8), size)
    return _network("packages", "new-to-old", new, old, np.maximum(time[new], time[old]), rng)


def programs(rng: Generator) -> Iterator[dated.Network]:
    """The real imports among modules, less those that close a cycle, given as arcs from new to old."""
    for name in _PROGRAMS:
        graph = nx.DiGraph()
        for row in next(dated.networks(name)).table.sort_values("time", kind="stable").itertuples():
            graph.add_nodes_from([row.source, row.target])
            if not nx.has_path(graph, row.target, row.source):
                graph.add_edge(row.source, row.target, time=row.time)
        yield _network(name, "new-to-old", *nx.to_pandas_edgelist(graph).to_numpy().T, rng)


def _network(
    name: str, direction: str, source: np.ndarray, target: np.ndarray, time: np.ndarray, rng: Generator
) -> dated.Network:
    ends = np.c_[source, target].astype(int)
    ends = rng.permutation(ends.max() + 1)[rng.permuted(ends, axis=1) if direction == "none" else ends]
    table = pd.DataFrame({"source": ends[:, 0], "target": ends[:, 1], "time": time})
    return dated.Network(
        name, "", name, direction, table.sample(frac=1, random_state=rng, ignore_index=True), None
    )
