"""Extremely randomised trees, on structure and on the dates at an edge's ends or a node's neighbours."""

import numpy as np
from sklearn.tree import ExtraTreeRegressor

from retrograph.core.graph import Floats, Ints, Mask, group_max, group_min
from retrograph.core.run import Run
from retrograph.dating.regression.pinned import GROUPS
from retrograph.dating.regression.structure import Structure

_MOST_ROWS = 8000
"""That a forest is fitted to. A limit on time."""


class _Forest:
    """scikit-learn's own swaps the process's warning filters as it goes, and on threads that wipes them."""

    def __init__(
        self, rows: Floats, target: Floats, leaf: int, rng: np.random.Generator, bagged: bool = False
    ) -> None:
        """Where rows abound, half as many trees do as well."""
        rows, size = np.ascontiguousarray(rows, np.float32), len(rows)
        self._trees, sums, counts = [], np.zeros(size), np.zeros(size)
        for seed in rng.integers(1 << 31, size=60 if size < _MOST_ROWS else 30).tolist():
            weight = np.bincount(rng.integers(size, size=size), minlength=size) if bagged else None
            tree = ExtraTreeRegressor(min_samples_leaf=leaf, max_features=0.33, random_state=seed)
            self._trees.append(tree.fit(rows, target, weight, check_input=False))
            if weight is not None:
                sums += tree.predict(rows, check_input=False) * (weight == 0)
                counts += weight == 0
        self.out_of_bag = sums / np.maximum(counts, 1)

    def predict(self, rows: Floats) -> Floats:
        rows = np.ascontiguousarray(rows, np.float32)
        total: Floats = sum(
            (tree.predict(rows, check_input=False) for tree in self._trees), np.zeros(len(rows))
        )
        return total / len(self._trees)


def _clues(structure: Structure, dated: Ints, share: Floats) -> Floats:
    """By node: the earliest, mean and latest share among its dated edges or neighbours, and their count.

    A node is no younger than its edges, so the earliest bounds its age, and with it its other edges'.
    """
    n_nodes = structure.skeleton.n_nodes
    if (structure.ends[:, 0] == structure.ends[:, 1]).all():
        near = structure.neighbourhood[dated]
        nodes, shares = near.indices, np.repeat(share, np.diff(near.indptr))
    else:
        nodes, shares = structure.ends[dated].ravel(), np.repeat(share, 2)
    count = np.bincount(nodes, minlength=n_nodes)
    earliest, latest = group_min(nodes, shares, n_nodes), group_max(nodes, shares, n_nodes)
    mean = (np.bincount(nodes, shares, n_nodes) + 0.5) / (count + 1)
    return np.column_stack([np.where(count, earliest, 0.5), mean, np.where(count, latest, 0.5), count])


def _rows(structure: Structure, some: Ints, by_node: Floats) -> Floats:
    if structure.two_mode:  # no two groups are neighbours, so the clues lie with their members
        members = structure.skeleton.matrix[some]
        clues, start = by_node[members.indices], members.indptr[:-1]
        least, most, total = (own.reduceat(clues, start) for own in (np.minimum, np.maximum, np.add))
        mean = total / np.diff(members.indptr)[:, None]
        return np.hstack([structure.features[some], least, most, mean], dtype=np.float32)
    at_ends = by_node[structure.ends[some]]
    return np.hstack([structure.features[some], at_ends.min(axis=1), at_ends.max(axis=1)], dtype=np.float32)


def _table(structure: Structure, dated: Ints, share: Floats, fold: Ints) -> Floats:
    """Features of the dated rows, each with the clues of the other folds only."""
    owns = [fold == own for own in np.unique(fold)]
    found = [_rows(structure, dated[own], _clues(structure, dated[~own], share[~own])) for own in owns]
    return np.vstack(found)[np.argsort(np.argsort(fold, kind="stable"))]


def predict_by_trees(
    structure: Structure, dated: Ints, share: Floats, target: Floats, fold: Ints, run: Run
) -> Floats:
    """A prediction for every row; for a dated one, by a forest that saw its date in no way."""
    undated = np.delete(np.arange(len(structure.ends)), dated)
    groups = [fold % GROUPS == group for group in range(GROUPS)]
    tasks = [(np.ones(len(dated), bool), undated), *((~group, dated[group]) for group in groups)]

    def predict(task: tuple[tuple[Mask, Ints], np.random.Generator]) -> Floats:
        (seen, asked), rng = task
        if not len(asked):
            return np.empty(0)
        rows = _table(structure, dated[seen], share[seen], fold[seen])
        some = rng.permutation(len(rows))[:_MOST_ROWS]
        forest = _Forest(rows[some], target[seen][some], 3 + len(some) // 1000, rng)
        return forest.predict(_rows(structure, asked, _clues(structure, dated[seen], share[seen])))

    found = np.empty(len(structure.ends))
    answers = run.map_here(predict, zip(tasks, run.streams(len(tasks)), strict=True))
    for (_, asked), answer in zip(tasks, answers, strict=True):
        found[asked] = answer
    return found


def predict_errors(
    structure: Structure, dated: Ints, share: Floats, fold: Ints, guess: Floats, errors: Floats, run: Run
) -> Floats:
    """The size of error to expect of each `guess`; for a dated one, out of bag."""
    (rng,) = run.streams(1)
    rows = _rows(structure, np.arange(len(guess)), _clues(structure, dated, share))
    rows[dated] = _table(structure, dated, share, fold)
    rows = np.column_stack([rows, guess.astype(np.float32)])
    some = rng.permutation(len(dated))[:_MOST_ROWS]
    forest = _Forest(rows[dated[some]], errors[some], 10 + len(some) // 200, rng, bagged=True)
    found = np.concatenate(run.map_here(forest.predict, np.array_split(rows, 1 + len(rows) // 50_000)))
    found[dated[some]] = forest.out_of_bag
    return found
