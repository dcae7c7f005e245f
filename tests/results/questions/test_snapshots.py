import sys

import networkx as nx
import numpy as np
import pytest

from retrograph import InputError


def test_a_snapshot_holds_the_oldest_edges_with_their_times(made):
    result = made([(0, 1), (1, 2), (2, 3), (3, 4)], time=[3, 1, 0, 2])
    graph = result.snapshot(0.5)
    assert {(*sorted((u, v)), row, t) for u, v, row, t in graph.edges(keys=True, data="time")} == {
        ("n2", "n3", 2, 0),
        ("n1", "n2", 1, 1),
    }
    assert dict(graph.nodes(data="time")) == {"n1": 1, "n2": 0, "n3": 0}
    twin = result.snapshot_igraph(0.5)
    assert (twin.vs["name"], twin.es["row"], twin.es["time"]) == (["n1", "n2", "n3"], [2, 1], [0, 1])


def test_the_last_snapshot_is_the_network_and_the_first_is_empty(any_result):
    whole = {row: set(pair) for row, pair in enumerate(any_result._graph.ends.tolist())}
    numbered = nx.convert_node_labels_to_integers(any_result.snapshot(1))
    assert {row: {u, v} for u, v, row in numbered.edges(keys=True)} == whole
    assert {edge["row"]: set(edge.tuple) for edge in any_result.snapshot_igraph(1).es} == whole
    assert len(any_result.snapshot(0)) == any_result.snapshot_igraph(0).vcount() == 0


def test_nodes_that_share_a_label_stay_apart(kinds):
    assert list(kinds["odd labels"]().snapshot(1))[:4] == [("x", 0), ("x", 1), 7, (1, 2)]


def test_ties_ignore_row_order_and_snapshots_nest(made):
    star = made([(0, v) for v in range(1, 401)], time=np.full(400, 199.5), sampled=False)
    early, later = (star.snapshot_igraph(share).es["row"] for share in (0.25, 0.5))
    assert early == later[:100]
    assert np.mean(early) == pytest.approx(199.5, abs=40)  # four standard errors; row order gives 49.5


def test_a_snapshot_can_be_written_as_graphml(kinds):
    text = "".join(nx.generate_graphml(kinds["all tied"]().snapshot(1)))
    assert 'attr.name="time"' in text
    assert "nan" not in text


@pytest.mark.parametrize("share", [-0.1, 25, float("nan"), "half", None])
def test_a_share_lies_between_0_and_1(kinds, share):
    with pytest.raises(InputError, match="from 0 to 1"):
        kinds["tree"]().snapshot(share)


def test_without_networkx_the_remedy_is_named(kinds, monkeypatch):
    monkeypatch.setitem(sys.modules, "networkx", None)
    with pytest.raises(InputError, match=r"\[networkx\]"):
        kinds["tree"]().snapshot(0.5)
