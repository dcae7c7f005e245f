"""What tests share: the data beside the project, and oracles that use none of its code."""

import itertools
import json
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import retrograph as rg
from retrograph.core.components import split
from retrograph.models.attachment.growth import grow

SHARED = Path(__file__).resolve().parents[2] / "shared"


def shared(relative):
    """A file of the shared data, or a skip where it is absent."""
    path = SHARED / relative
    if not path.exists():
        pytest.skip(f"../shared/{relative} is absent: third-party data is not part of the project")
    return path


def exact_cases():
    """Parameters for the reference posteriors of small multigraphs."""
    path = SHARED / "reference/exact_small.json"
    if not path.exists():
        return [pytest.param(None, marks=pytest.mark.skip(reason="../shared/reference is absent"))]
    return [pytest.param(case, id=case["name"]) for case in json.loads(path.read_text())]


def component(edges, root=None):
    """The one component of a connected list of pairs over nodes 0, 1, ..."""
    ends = np.array(edges, np.int32)
    (part,) = split(ends, int(ends.max()) + 1, root)
    return part


def history_weight(edges, f, b=0.5, seed_degree=None):
    """Eq. 3 of the paper, step by step, for edges in the order given."""
    degree = Counter({v: k for v, k in enumerate([] if seed_degree is None else seed_degree) if k})
    weight = 1.0
    for u, v in edges:
        old = [w for w in (u, v) if w in degree]
        if degree:
            z = sum(f(k) for k in degree.values())
            weight *= (0, b, 1 - b)[len(old)] * np.prod([f(degree[w]) / z for w in old])
        elif u == v:
            return 0.0
        degree.update((u, v))
    return weight


def brute_force(edges, f, root=None, seed_degree=None):
    """Every history, as rows of each edge's rank, and the unnormalised weights."""
    edges = [tuple(edge) for edge in edges]
    orders = [o for o in itertools.permutations(range(len(edges))) if root is None or root in edges[o[0]]]
    weights = np.array([history_weight([edges[e] for e in o], f, seed_degree=seed_degree) for o in orders])
    return np.argsort(orders, axis=1)[weights > 0], weights[weights > 0]


def grown(n_edges, gamma, b, seed):
    """The ends of a simulated graph, in order of arrival."""
    return grow(n_edges, gamma, b, np.random.default_rng(seed))


def two_cores(size, path):
    """Two cliques joined by a path."""
    clique, far = list(itertools.combinations(range(size), 2)), size - 1 + path
    return clique + [(v, v + 1) for v in range(size - 1, far)] + [(far + u, far + v) for u, v in clique]


def infer_with_few_dates(graph, **options):
    """A model that refuses so few gets the law that its message asks for."""
    try:
        return rg.infer(graph, **options)
    except rg.InputError as error:
        assert "too few dated pairs" in str(error)
        return rg.infer(graph, **options, delay="gamma:3,2")
