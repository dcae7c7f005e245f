"""How much each kernel usually explains, as `python -m benchmarks.learned.rebuild` learned from real data."""

import json
from collections.abc import Mapping
from functools import cache
from pathlib import Path

import numpy as np

from retrograph.core.graph import Floats
from retrograph.dating.regression.kernels import KERNELS

FILE = Path(__file__).with_name("prior.json")
NAMES = (*KERNELS, "noise")

Prior = Mapping[str, Mapping[str, float]]
"""For "edges" and for "nodes": each of the `NAMES`, with its share of what the model leaves unexplained."""


@cache
def default() -> Prior:
    return dict(json.loads(FILE.read_text(encoding="utf-8")))


def usual_weights(on_edges: bool) -> Floats:
    """In the order of the `NAMES`."""
    return np.array([default()["edges" if on_edges else "nodes"][name] for name in NAMES])
