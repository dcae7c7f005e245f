"""Results made by hand, so that the tests of pictures and words need no sampler."""

import numpy as np
import pandas as pd
import pytest

from retrograph.core.components import component_labels
from retrograph.core.estimate import Draws
from retrograph.core.graph import Graph, Groups
from retrograph.dating.histories import Histories
from retrograph.results.result import Result


def make_result(
    ends, *, labels=None, time=None, sampled=True, dates=None, histories=None, graph=(), **summary
):
    """Edges arrive in the order given, unless `time` says otherwise.

    `dates` maps ranks to dates, and `graph` holds further fields of the Graph.
    """
    ends = np.array(ends, np.int32)
    n_edges, n_nodes = len(ends), int(ends.max()) + 1
    names = np.fromiter(labels or (f"n{v}" for v in range(n_nodes)), object)
    component = component_labels(ends, n_nodes)
    time = np.arange(n_edges, dtype=float) if time is None else np.array(time, float)
    node_time = np.full(n_nodes, np.inf)
    np.minimum.at(node_time, ends.ravel(), np.repeat(time, 2))

    def columns(time, chance):
        low, high = np.floor(0.5 * time), np.minimum(np.ceil(1.5 * time), n_edges - 1)
        weight = 0.5 ** np.minimum(time, 1000)
        found = {"sd": time / 4, "low": low, "high": high, chance: weight / (weight.sum() or 1)}
        found = {"time": time} | (found if sampled else dict.fromkeys(found, np.nan))
        return found | (
            {"date": dates(time), "date_low": dates(low), "date_high": dates(high)} if dates else {}
        )

    sources, targets = (pd.Series(names[side], dtype=object) for side in ends.T)
    edges = {
        "source": sources,
        "target": targets,
        "component": component[ends[:, 0]],
        **columns(time, "p_first"),
    }
    nodes = {"node": pd.Series(names, dtype=object), "component": component, **columns(node_time, "p_root")}
    defaults = {
        "version": "0",
        "components": int(component.max()) + 1,
        "seed": 1,
        "converged": True,
        "warnings": [],
        **dict.fromkeys(["model", "gamma", "b", "ess_median", "rhat_max"]),
        "method": "onion",
    }
    if sampled:
        defaults |= {"model": "attachment", "gamma": 0.5, "b": 0.9, "method": "mcmc"}
        defaults |= {"ess_median": 512.3, "rhat_max": 1.01}
    traces = {name: np.random.default_rng(0).normal(size=(4, 900)) for name in ("gamma", "energy") if sampled}
    network = Graph(ends, names, **dict(graph))
    histories = None if histories is None else Histories(network, Draws(histories), len(histories))
    return Result(pd.DataFrame(edges), pd.DataFrame(nodes), defaults | summary, network, histories, traces)


def random_tree(n_edges):
    child = np.arange(1, n_edges + 1)
    return np.column_stack([np.random.default_rng(0).integers(child), child])


def days(ranks):
    return pd.Timestamp("2014-03-01") + pd.to_timedelta(ranks, "D")


def outbreak():
    """Thirty cases, a day apart. Every third has a given date, and n9's is before its infector's."""
    known = {"kind": "nodes", "count": 10, "unit": "days", "cross_validation": None}
    said = {"direction": "old-to-new", "evidence": ["direction", "dates"], "expected_accuracy": 0.8}
    ends = [((v - 1) // 2, v) for v in range(1, 30)]
    result = make_result(ends, dates=days, graph={"direction": "old-to-new"}, known=known, **said)
    nodes = result.nodes
    nodes["given"], result.edges["given"] = nodes.index % 3 == 0, False
    nodes.loc[9, "date"] = days(1)
    for end in ("date_low", "date_high"):
        nodes[end] = nodes[end].mask(nodes["given"], nodes["date"])
    return result


def two_origins():
    """Stars around n0 and n5, and an edge of noise between two of their leaves."""
    result = make_result([(0, 1), (5, 6), (0, 2), (5, 7), (0, 3), (0, 4), (4, 7)])
    result.edges["p_tree"] = [1, 1, 1, 0.9, 1, 0.9, 0.2]
    result.nodes["p_root"] = [0.8, 0.2, 0, 0, 0, 0.7, 0.3, 0]
    result.nodes["origin"], result.nodes["p_origin"] = ["n0"] * 5 + ["n5"] * 3, [1, 1, 1, 1, 0.9, 1, 1, 0.6]
    return result


def grouped():
    """Paths of two and of four edges, whose ids repeat."""
    groups = Groups("<b>ward", np.array(["<i>east", 7], object), np.array([0] * 3 + [1] * 5))
    ends = [(0, 1), (1, 2), (3, 4), (4, 5), (5, 6), (6, 7)]
    result = make_result(ends, labels=[*"abc", *"cbade"], time=[0, 1, 0, 1, 2, 3], graph={"groups": groups})
    result.nodes["p_root"] = [0.6, 0.4, 0, 0.95, 0.05, 0, 0, 0]
    for table in result.edges, result.nodes:
        table["high"] = table["high"].clip(upper=3)  # the last rank of the larger group
    return result


def phylogeny():
    ends = [((v - 1) // 2, v) for v in range(1, 15)]
    return make_result(ends, graph={"phylogeny": True, "root": 0, "direction": "old-to-new"}, root="n0")


KINDS = {
    "outbreak": outbreak,
    "two origins": two_origins,
    "groups": grouped,
    "phylogeny": phylogeny,
    "citations": lambda: make_result(
        [(v, w) for v in range(1, 12) for w in range(max(0, v - 3), v)], graph={"direction": "new-to-old"}
    ),
    "a guess": lambda: make_result(random_tree(20), expected_accuracy=0.52),
    "seconds": lambda: make_result(random_tree(30), dates=lambda ranks: days(ranks / 1440)),
    "tree": lambda: make_result(random_tree(200)),
    "one edge": lambda: make_result([(0, 1)]),
    "one self-loop": lambda: make_result([(0, 0)], sampled=False),
    "multigraph": lambda: make_result([(0, 1), (1, 0), (0, 1), (1, 1), (1, 1), (1, 2), (2, 0), (2, 3)]),
    "all tied": lambda: make_result([(0, v) for v in range(1, 6)], time=[2] * 5, sampled=False),
    "components": lambda: make_result([(0, 1), (1, 2), (2, 0), (3, 4), (5, 5), (6, 7), (7, 6)]),
    "dates": lambda: make_result(random_tree(60), dates=days, known={"edges": 6}),
    "years": lambda: make_result(random_tree(60), dates=lambda ranks: 2013.9 + ranks / 37),
    "one date": lambda: make_result(
        random_tree(9), dates=lambda ranks: np.where(np.arange(len(ranks)) == 4, 1999, np.nan)
    ),
    "unconverged": lambda: make_result(random_tree(40), converged=False, warnings=["Too short."]),
    "odd labels": lambda: make_result(
        random_tree(6), labels=["x", "x", 7, (1, 2), r"$\bad{$", "a\nb", "\udc80"]
    ),
}


@pytest.fixture(scope="session")
def made():
    return make_result


@pytest.fixture(scope="session")
def tree():
    return random_tree


@pytest.fixture(scope="session")
def kinds():
    return KINDS


@pytest.fixture(params=KINDS)
def any_result(request):
    """Each kind of result in turn."""
    return KINDS[request.param]()
