import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from helpers import grown, shared

import retrograph as rg

KITE = [("a", "b"), ("a", "c"), ("b", "c"), ("a", "d")]
FIXED_KEYS = {
    *("format_version", "version", "nodes", "edges", "components", "model", "gamma", "b", "method", "seed"),
    *("uncertainty", "converged", "ess_median", "ess_min", "rhat_max", "sampling_seconds", "warnings"),
}


@pytest.mark.parametrize("method", ["auto", "exact", "mcmc", "smc", "sis", "onion", "degree"])
def test_every_method_gives_the_same_tables(method):
    graph = pd.DataFrame([*KITE, ("x", "y"), ("y", "z"), ("q", "q")], columns=["source", "target"])
    before = graph.copy()
    result = rg.infer(graph, method=method, seed=1)
    pd.testing.assert_frame_equal(graph, before)
    assert list(result.edges) == ["source", "target", "component", "time", "sd", "low", "high", "p_first"]
    assert list(result.nodes) == ["node", "component", "time", "sd", "low", "high", "p_root"]
    assert result.edges[["source", "target"]].to_numpy().tolist() == graph.to_numpy().tolist()
    assert result.edges["time"].sum() == pytest.approx(21)
    assert result.edges["sd"].isna().all() == (method in ("onion", "degree"))
    assert set(json.loads(json.dumps(result.summary, allow_nan=False))) >= FIXED_KEYS


@pytest.mark.parametrize(
    ("edges", "gamma", "method"),
    [
        (grown(12, 0, 0.6, 0), None, "exact"),
        (grown(5000, 1, 1, 0), 1, "exact"),
        (grown(60, 1, 0.7, 0), 1, "mcmc"),
    ],
)
def test_auto_is_exact_where_it_can_be(edges, gamma, method):
    assert rg.infer(edges, gamma=gamma, seed=1, repeats="keep").summary["method"] == method


@pytest.mark.parametrize("b", [0.7, 1])
def test_the_root_is_a_condition(b):
    result = rg.infer(grown(300, 0.5, b, 0), gamma=0.5, root=3, samples=200, seed=1, repeats="keep")
    assert result.nodes.set_index("node").loc[3, ["time", "p_root"]].tolist() == [0, 1]
    touching = (result.edges[["source", "target"]] == 3).any(axis=1)
    assert result.edges["p_first"][touching].sum() == pytest.approx(1)


def test_every_edge_of_many_components_gets_a_row():
    result = rg.infer(shared("data/networks/fungi_edges.txt"), seed=1)
    graph = nx.from_pandas_edgelist(result.edges)
    found = {frozenset(own["node"]) for _, own in result.nodes.groupby("component")}
    assert len(result.edges) == 6000 and result.summary["components"] == 191
    assert found == set(map(frozenset, nx.connected_components(graph)))
    np.testing.assert_allclose(result.edges.groupby("component")["p_first"].sum(), 1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"gamma": np.inf}, "gamma is inf"),
        ({"b": 1}, "grows only trees"),
        ({"b": 0}, "never adds"),
        ({"method": "best"}, "choose one of"),
        ({"model": "spread", "gamma": 1}, "has no gamma"),
        ({"model": "missing.json"}, "There is no file missing.json"),
        ({"model": "best"}, "choose one of"),
        ({"root": "nobody"}, "nobody"),
        ({"root": "a", "method": "onion"}, "cannot use a root"),
        ({"samples": 0}, "samples is 0"),
        ({"seed": -1}, "seed is -1"),
        ({"jobs": 0}, "jobs is 0"),
        ({"max_time": "soon"}, "max_time is"),
        ({"proposal": "kernel"}, "belongs to the methods"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(rg.InputError, match=message):
        rg.infer(KITE, **options)


def test_only_self_loops():
    with pytest.raises(rg.InputError, match="every edge is a self-loop"):
        rg.infer([("a", "a"), ("b", "b")])
