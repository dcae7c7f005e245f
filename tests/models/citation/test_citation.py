import networkx as nx
import numpy as np
import pandas as pd
import pytest

import retrograph as rg
from retrograph.core.components import Component
from retrograph.evidence.springs import Springs
from retrograph.io.readers.graph import read_graph
from retrograph.scoring import pair_accuracy


def grown(**options):
    table = rg.simulate(1500, model="citation", seed=1, **options)
    return table[["source", "target"]].set_axis(["citing", "cited"], axis=1), table["time"].to_numpy(float)


def test_the_header_alone_gives_an_order_as_good_as_springs():
    arcs, times = grown()
    result, whole = rg.infer(arcs, seed=1), Component.of(read_graph(arcs))
    springs = pair_accuracy(Springs(whole.ends, whole.n_nodes).at_rest()[whole.ends].max(axis=1), times)
    assert (result.summary["model"], result.summary["evidence"]) == ("citation", ["direction"])
    assert pair_accuracy(result.edges["time"].to_numpy(), times) > max(springs - 0.01, 0.8)


def test_arcs_read_the_wrong_way_round_give_the_wrong_order():
    arcs, times = grown()
    edges = rg.infer(arcs, direction="old-to-new", model="citation", seed=1).edges
    assert pair_accuracy(edges["time"].to_numpy(), times) < 0.5


def test_arcs_against_the_order_are_counted():
    clean, mixed = (rg.infer(grown(backward=share)[0], seed=1).summary for share in (0, 0.1))
    assert clean["arcs_against"] < 0.02 * 1500 < mixed["arcs_against"] < 0.15 * 1500


def test_arcs_that_point_at_random_are_not_citations():
    arcs = grown()[0]
    turned = pd.DataFrame(np.random.default_rng(0).permuted(arcs.to_numpy(), axis=1), columns=arcs.columns)
    assert rg.infer(turned, seed=1).summary["models_tested"]["citation"]["assessment"] == "rejected"


@pytest.mark.parametrize(
    ("arcs", "times"),
    [
        ([(0, 1), (1, 0), (2, 0), (2, 1)], [0.5, 0.5, 2.5, 2.5]),
        ([(0, 1), (1, 2), (2, 0), (3, 0), (3, 1), (3, 2)], [1, 1, 1, 4, 4, 4]),
        ([(1, 0), (1, 2), (3, 1), (3, 3)], [0.5, 0.5, 2.5, 2.5]),
    ],
)
def test_cycles_and_sources_tie_and_what_cites_them_follows(arcs, times):
    edges = rg.infer(arcs, model="citation", direction="new-to-old", repeats="keep", seed=1).edges
    assert edges["time"].tolist() == pytest.approx(times, abs=0.1)


def test_where_many_arcs_lie_on_cycles_none_is_taken_as_sure():
    def broken(share):
        arcs = grown(backward=share)[0]
        cycle = nx.condensation(nx.DiGraph(arcs.to_numpy().tolist())).graph["mapping"]
        outside = arcs[arcs["citing"].map(cycle) != arcs["cited"].map(cycle)]
        known = dict.fromkeys(arcs["citing"][:1], 0) | dict.fromkeys(arcs["citing"][1:2], (-9, 9))
        places = rg.infer(arcs, model="citation", known=known, seed=1)._histories.kept.places
        node = pd.Series(range(places.shape[1]), pd.unique(arcs.to_numpy().ravel()))
        return (places[:, node[outside["citing"]]] < places[:, node[outside["cited"]]]).mean()

    assert broken(0) == 0 < broken(0.2)
