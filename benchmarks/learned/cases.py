"""What the shipped parameters are fitted to: the real dated networks in several views, and simulations."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.learned import graphs
from benchmarks.measure import shared
from retrograph.core.components import Component
from retrograph.core.graph import Floats, Ints
from retrograph.models.learned.training import TrainingCase
from retrograph.scoring import mid_ranks

FOLDS = 5
NON_COMMERCIAL = "Pajek datasets"
"""Sets with this credit are under CC BY-NC-SA at their source. Nothing that ships is fitted to them."""

_VIEWS = {
    # importance, and whether it also calibrates
    "shape": (1.0, True),
    "evidence": (1.5, True),
    "unordered": (0.3, True),
    "arcs alone": (0.3, False),
    "counts alone": (0.3, False),
    "log": (0.3, True),
    "root": (0.3, True),
    "earlier shape": (0.5, False),
    "earlier arcs": (0.4, False),
}
_SMALL = 60
"""A network of this many edges counts half."""


def index() -> pd.DataFrame:
    """The real sets. Families are dealt to the folds field by field, so that each fold has many fields."""
    sets = pd.read_csv(shared("data/dated/INDEX.tsv"), sep="\t")
    families = sets.sort_values(["domain", "family"])["family"].unique()
    return sets.assign(fold=sets["family"].map({name: i % FOLDS for i, name in enumerate(families)}))


def tables(name: str) -> list[pd.DataFrame]:
    """A set's one network, or its first twelve trees."""
    table = pd.read_csv(shared(f"data/dated/{name}.csv.gz"))
    return [tree for _, tree in table.groupby("tree")][:12] if "tree" in table else [table]


def cases(rng: np.random.Generator) -> list[TrainingCase]:
    """Each family counts once in its field, and a field of many families somewhat more than one of few."""
    sets = index()
    sets = sets[~sets["credit"].str.contains(NON_COMMERCIAL)]
    found = []
    for one in sets.itertuples():
        field = sets[sets["domain"] == one.domain]
        share = field["family"].nunique() ** -0.6 / (field["family"] == one.family).sum()
        views = [view for table in tables(one.name) for view in _views(table, one.direction, rng)]
        views = [view for view in views if len(view[2]) >= 20 and np.ptp(view[2]) > 0]
        count = Counter(name for name, _, _ in views)
        for name, whole, times in views:
            importance = share * _VIEWS[name][0] / count[name] * len(times) / (len(times) + _SMALL)
            found.append(TrainingCase(whole, times, one.fold, importance, tests=_VIEWS[name][1]))
    return found + list(_simulated(rng))


def _simulated(rng: np.random.Generator) -> Iterator[TrainingCase]:
    """Grown graphs teach as much as a small field. Those in random order only calibrate."""
    for kind in graphs.GROWN:
        for i in range(2 * FOLDS):
            ends, times = graphs.grown(kind, rng)
            yield TrainingCase(_whole(ends), times, i % FOLDS, 0.01, tests=False)
            if kind not in ("attachment", "teams") and i < FOLDS:
                yield TrainingCase(_whole(ends, "ordered"), times, i, 0.02, tests=False)
    for kind in graphs.UNGROWN:
        for i in range(2 * FOLDS):
            ends, times = graphs.ungrown(kind, rng)
            yield TrainingCase(_whole(ends), times, i % FOLDS, 0.2, teaches=False)


def _views(
    table: pd.DataFrame, direction: str, rng: np.random.Generator
) -> Iterator[tuple[str, Any, Floats]]:
    """The network with each kind of evidence that users may hold of it, and as it was earlier."""
    ends, times = table[["source", "target"]].to_numpy(), table["time"].to_numpy(float)
    ends = ends[:, ::-1] if direction == "new-to-old" else ends
    arcs = direction if direction in ("none", "unordered") else "ordered"
    counts = table["count"].to_numpy(float) if "count" in table else None
    yield "shape", _whole(ends), times
    if arcs != "none" or counts is not None:
        yield "evidence", _whole(ends, arcs, counts), times
    if arcs == "ordered":
        yield "unordered", _whole(ends, "unordered"), times
    else:
        yield "root", _whole(ends, root=rng.choice(ends[times == times.min()].ravel())), times
    if counts is not None:
        rows, when = _log(counts, times, rng)
        yield "log", _whole(ends[rows], arcs), when
    if counts is not None and arcs != "none":
        yield "arcs alone", _whole(ends, arcs), times
        yield "counts alone", _whole(ends, "none", counts), times
    for share in 0.25, 0.55:  # counts include later uses, so an earlier state has none
        early = times <= np.quantile(times, share)
        yield "earlier shape", _whole(ends[early]), times[early]
        if arcs != "none":
            yield "earlier arcs", _whole(ends[early], arcs), times[early]


def _log(counts: Floats, times: Floats, rng: np.random.Generator) -> tuple[Ints, Floats]:
    """A row for each use of a tie, up to 30. Only the first is dated, so the others are drawn after it."""
    rows = np.repeat(np.arange(len(counts)), np.clip(counts, 1, 30).astype(int))
    first, again = mid_ranks(times)[rows], np.r_[False, rows[1:] == rows[:-1]]
    return rows, first + again * rng.random(len(rows)) * (len(counts) - first)


def _whole(
    ends: Ints, arcs: str = "none", counts: Floats | None = None, root: int | None = None
) -> Component:
    ids, own = np.unique(ends, return_inverse=True)
    own, first = own.reshape(-1, 2).astype(np.int32), -1 if root is None else int(np.searchsorted(ids, root))
    return Component(
        own, len(ids), np.arange(len(own)), np.arange(len(ids)), first, arcs=arcs, weights=counts
    )
