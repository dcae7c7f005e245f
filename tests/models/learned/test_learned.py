import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import retrograph as rg
from retrograph.models.learned.parameters import DEFAULT
from retrograph.scoring import pair_accuracy


def test_a_node_arrives_with_its_first_edge():
    result = rg.infer(nx.les_miserables_graph(), model="learned", seed=1)
    first = result.edges.melt("time", ["source", "target"]).groupby("value")["time"].min()
    time = result.nodes.set_index("node")["time"]
    leaves = [node for node, degree in nx.les_miserables_graph().degree if degree == 1]
    assert (time <= first[time.index] + 1e-9).all()  # the mean of a minimum is at most the least mean
    assert np.allclose(time[leaves], first[leaves])


def test_symmetric_edges_get_one_answer():
    edges = rg.infer(nx.barbell_graph(5, 0), model="learned", seed=1).edges
    assert len(edges[["time", "low", "high"]].round(9).drop_duplicates()) == 3


def test_a_stated_origin_stays_the_origin():
    nodes = rg.infer(nx.karate_club_graph(), model="learned", root=16, seed=1).nodes.set_index("node")
    assert (nodes["p_root"][16], nodes["time"][16]) == (1, nodes["time"].min())


def test_a_network_that_did_not_grow_gets_a_warning_and_wide_intervals():
    result = rg.infer(nx.gnm_random_graph(300, 900, seed=1), seed=1)
    assert result.summary["model"] == "learned" and result.summary["expected_accuracy"] < 0.56
    assert any("almost nothing" in warning for warning in result.summary["warnings"])
    assert (result.edges["high"] - result.edges["low"]).mean() > 0.87 * 900


def test_the_verdict_on_the_karate_club_is_steady():
    found = [rg.infer(nx.karate_club_graph(), seed=seed).summary for seed in range(4)]
    assert len({json.dumps(summary["models_tested"]) for summary in found}) == 1


def backwards(seed):
    """Hubs are young, which no default would guess."""
    table = rg.simulate(300, model="barabasi-albert", m=2, seed=seed)
    return table.assign(time=-table["time"])


def test_training_learns_what_the_default_cannot_know(tmp_path):
    scores = rg.train([backwards(seed) for seed in range(5)], output=tmp_path / "own.json", seed=1)
    new = backwards(9)
    edges = rg.infer(new[["source", "target"]], model=tmp_path / "own.json", seed=1).edges
    assert scores["default_accuracy"] < 0.4 < 0.7 < scores["accuracy"]
    assert pair_accuracy(edges["time"].to_numpy(), new["time"].to_numpy(float)) > 0.7


def test_training_on_shuffled_times_promises_nothing():
    rng = np.random.default_rng(0)
    tables = [backwards(seed).assign(time=rng.permutation(300)) for seed in range(5)]
    assert rg.train(tables, seed=1)["accuracy"] == pytest.approx(0.5, abs=0.04)  # 4 standard errors


@pytest.mark.parametrize(
    ("spoil", "word"),
    [
        (lambda text: text[: len(text) // 2], "damaged"),
        (lambda text: text.replace("0.004", "0.005"), "damaged"),
        (lambda text: json.dumps(json.loads(text) | {"format_version": 99}), "newer"),
    ],
)
def test_a_spoilt_model_file_is_refused(tmp_path, spoil, word):
    (tmp_path / "own.json").write_text(spoil(DEFAULT.read_text()))
    with pytest.raises(rg.InputError, match=word):
        rg.infer(pd.DataFrame([(0, 1), (1, 2)]), model=tmp_path / "own.json")


def test_training_says_which_network_a_note_is_about():
    plain, looped = (rg.simulate(120, gamma=0.5, b=b, seed=1) for b in (1, 0.6))
    notes = rg.train([plain, looped], seed=1)["notes"]
    assert [note.startswith("network 2: ") for note in notes if "self-loop" in note] == [True]
    assert sum("Took the times" in note for note in notes) == 1


def test_a_snapshot_raises_the_expected_accuracy():
    """Of two halves in their order, three pairs in four are right by chance."""
    ends = np.array(nx.gnm_random_graph(40, 100, seed=1).edges)
    summary = rg.infer(ends, model="learned", snapshot=ends[::2], samples=20, seed=1).summary
    assert 0.74 < summary["expected_accuracy"] < 0.8 and not summary["warnings"]
