"""How much each kernel usually explains, as `python -m benchmarks.learned.rebuild` learned from real data."""

import json
from collections.abc import Mapping
from functools import cache
from pathlib import Path

import numpy as np

from retrograph.core.graph import Floats
from retrograph.dating.regression.kernels import KERNELS
from retrograph.dating.regression.problem import DatingProblem

FILE = Path(__file__).with_name("prior.json")
NAMES = (*KERNELS, "noise")

Prior = Mapping[str, Mapping[str, float]]
"""By `kind_of`: each of the `NAMES`, with its share of what the model leaves unexplained."""


@cache
def default() -> Prior:
    return dict(json.loads(FILE.read_text(encoding="utf-8")))


def kind_of(problem: DatingProblem) -> str:
    return (
        "edges"
        if problem.dates.on_edges
        else "nodes with arcs"
        if problem.evidence.arcs_tell_age
        else "nodes"
    )


def usual_weights(problem: DatingProblem) -> Floats:
    """In the order of the `NAMES`."""
    weights = np.array([default()[kind_of(problem)][name] for name in NAMES])
    # A doubted model may hold in full or not at all, which leaves its order the more open to the dates.
    weights[0] += problem.kept * (1 - problem.kept) * problem.model.mean.var() / np.mean(problem.unit**2)
    return weights
