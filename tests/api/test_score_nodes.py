"""`score` with a table of nodes on either side."""

import io

import pandas as pd
import pytest

import retrograph as rg

EDGES = [(1, 2), (2, 3), (3, 4), (4, 5)]
NODES = pd.DataFrame(
    {"node": [1, 2, 3, 4, 5], "component": 0, "time": [0, 0, 1, 2, 3], "low": [0, 1, 2, 3, 4]}
)
TRUTH = {1: 2000, 2: 2000, 3: 2001, 4: 2002, 5: 2003}


def accuracy(estimate, truth, **options):
    return rg.score(estimate, truth, t_min=(), widths=(), **options)["pair_accuracy"]


@pytest.mark.parametrize(
    "truth",
    [
        TRUTH,
        NODES,
        {edge: time for time, edge in enumerate(EDGES)},
        io.StringIO("case,infector,onset\n1,,0\n2,1,0\n3,2,4\n4,3,5\n5,4,6\n"),
    ],
)
def test_nodes_are_scored_over_their_pairs(truth):
    assert accuracy(NODES, truth) == 1


def test_a_wrong_order_and_excluded_nodes():
    assert accuracy(NODES, TRUTH | {5: 1999}) == pytest.approx(5 / 9)
    assert accuracy(NODES, TRUTH | {5: 1999}, exclude={5: 1999}) == 1


def test_nodes_as_the_truth_of_edges():
    edges = pd.DataFrame(EDGES, columns=["source", "target"]).assign(time=range(4))
    assert accuracy(edges, NODES) == 1


def test_only_groups_are_scored_and_only_within_their_network():
    kinds = pd.concat([NODES.assign(kind="group"), NODES.assign(kind="member", time=-NODES["time"])])
    assert accuracy(kinds, TRUTH) == 1
    many = pd.concat([NODES.assign(site="x"), NODES.assign(site="y", component=1)])
    assert accuracy(many, many[["site", "node"]].assign(time=[0, 0, 1, 2, 3, 7, 7, 8, 9, 10])) == 1


def test_the_counts_are_of_nodes():
    scores = rg.score(NODES, {1: 2000, 3: 2001}, t_min=(), widths=())
    assert (scores["nodes"], scores["scored_nodes"]) == (5, 2) and "5 nodes" in scores["notes"][0]
