"""Seeds that are small subgraphs: the first few edges of sampled histories.

The model's chance of growing a seed depends on its shape alone. So keeping the histories that begin with
a given shape is the same as starting the growth from that shape, placed anywhere with equal probability.
"""

from collections import Counter

import numpy as np

from retrograph.core.graph import Floats, Ints, Mask
from retrograph.results.origins.sets import Ranking, folds

Pairs = tuple[tuple[int, int], ...]


def have_shape(seeds: Ints, shape: str) -> Mask:
    """Which of the connected `seeds`, as (seeds, edges, 2), are a "path", a "star" or a "cycle"."""
    n_edges = seeds.shape[1]
    wanted = {
        "path": [1, 1, *[2] * (n_edges - 1)],
        "star": [*[1] * n_edges, n_edges],
        "cycle": [2] * n_edges,
    }[shape]
    return np.array([sorted(Counter(seed.ravel().tolist()).values()) == wanted for seed in seeds])


def rank_members(seeds: Ints, time: Floats, rng: np.random.Generator) -> Ranking:
    """Edges or nodes by their chance to be in the seed; a set counts when it holds the whole seed.

    `seeds` has the members of each sampled seed in a row. A set would flatter the samples that it was
    chosen by, so each stretch of the run is scored on the order that the other stretches give.
    """

    def ranked(rows: Ints) -> Ranking:
        rows = np.sort(rows, axis=1)
        members = rows[np.diff(rows, prepend=-1) > 0]
        return Ranking.of(np.bincount(members, minlength=len(time)) / len(rows), time, rng)

    places = [ranked(others).places[own].max(axis=1) for own, others in folds(seeds)]
    return ranked(seeds).scored_on(np.concatenate(places))


def likeliest_seeds(seeds: Ints, rng: np.random.Generator) -> list[tuple[Pairs, float]]:
    """The distinct `seeds`, as pairs of nodes, by falling share. Parallel copies of an edge count as one."""
    shuffled = np.sort(rng.permutation(seeds), axis=2).tolist()
    counts = Counter(tuple(sorted(map(tuple, seed))) for seed in shuffled)
    return [(pairs, count / len(seeds)) for pairs, count in counts.most_common()]
