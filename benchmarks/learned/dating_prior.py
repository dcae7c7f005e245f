"""The usual weights of the kernels by which known dates tell the others: their mean over real networks."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from unittest.mock import patch

import numpy as np
import pandas as pd

from benchmarks import dated
from benchmarks.learned import cases
from retrograph.api.conditions import with_timing
from retrograph.core.run import Run
from retrograph.dating.regression import prior
from retrograph.dating.regression.gaussian_process import Process
from retrograph.dating.regression.structure import describe
from retrograph.io.dates.known import known_times
from retrograph.io.readers.graph import read_graph
from retrograph.models.history import posed
from retrograph.models.problem import Problem

_MOST_EDGES, _DATES, _TREES = 45_000, 300, 2
"""Limits on time."""
_EQUAL = dict.fromkeys(
    ("edges", "nodes", "nodes with arcs"), dict.fromkeys(prior.NAMES, 1 / len(prior.NAMES))
)


def _weights(network: dated.Network, of: str) -> dict[str, object]:
    """The likeliest under equal usual ones. Their sum is at most 1, or a few gross misfits would decide."""
    truth = network.truth(of)
    known = truth.sample(min(_DATES, len(truth) - 1), random_state=0)
    graph, times = known_times(read_graph(network.table.drop(columns="time"), **network.evidence), known)
    with Run(seed=0, jobs=1) as run, patch.object(prior, "default", lambda: _EQUAL):
        problem = posed(with_timing(Problem(graph), times), None, run).problem
        weights = Process.fitted(problem, describe(problem), run).weights
    return {"of": prior.kind_of(problem)} | dict(
        zip(prior.NAMES, weights / max(weights.sum(), 1), strict=True)
    )


@cache
def fits() -> pd.DataFrame:
    """A row for the edges and one for the nodes of each set. Arcs come with their nodes, and have none."""
    sets = cases.index()
    sets = sets[~sets["credit"].str.contains(cases.NON_COMMERCIAL) & (sets["edges"] <= _MOST_EDGES)]
    rows = [
        {
            "family": one.family,
            "fold": one.fold,
        }
        | _weights(network, of)
        for one in sets.itertuples()
        for network in list(dated.networks(one.name))[:_TREES]
        for of in ("edges", "nodes")[one.direction in ("new-to-old", "old-to-new") :]
    ]
    return pd.DataFrame(rows)


def learned(without: int | None = None) -> prior.Prior:
    """Each family counts once."""
    rows = fits()[fits()["fold"] != without].drop(columns="fold")
    means = rows.groupby(["of", "family"]).mean().groupby("of").mean()
    return {str(of): np.round(own, 4).to_dict() for of, own in means.iterrows()}


def text() -> str:
    return json.dumps(learned(), indent=1) + "\n"


@contextmanager
def without(fold: int) -> Iterator[None]:
    """Fitted only if dates call for it."""
    own = cache(lambda: learned(fold))
    with patch.object(prior, "default", own):
        yield
