"""Known dates as a user gives them: what must hold of any result, and how good it is on simulations."""

import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import retrograph as rg
from benchmarks.real_data import Dated, from_tips, with_some_dates, without_dates
from benchmarks.simulated_trees import birth_death
from retrograph.models.attachment.growth import grow

DATES = ["date_low", "date", "date_high"]
PATH = [(i, i + 1) for i in range(8)]


def grown(n_edges, gamma=0.0, b=0.7, seed=0):
    ends = grow(n_edges, gamma, b, np.random.default_rng(seed))
    first = np.full(ends.max() + 1, np.inf)
    np.minimum.at(first, ends.ravel(), np.repeat(np.arange(n_edges), 2))
    return Dated(ends, np.arange(n_edges, dtype=float), first, 0)


def papers(count, rng):
    """Co-authorship: each paper is a clique of one old author and new ones, at one date."""
    ends, dates, n = [], [], 1
    for date in range(count):
        new = rng.integers(3, 7)
        clique = list(nx.complete_graph([rng.integers(max(n - 30, 0), n), *range(n, n + new)]).edges)
        ends, dates, n = ends + clique, dates + [float(date)] * len(clique), n + new
    return Dated(np.array(ends), np.array(dates), np.full(n, np.nan), None)


def check_sound(result):
    edges, nodes = result.edges, result.nodes.set_index("node")
    json.dumps(result.summary, allow_nan=False)
    assert edges["time"].sum() == pytest.approx(len(edges) * (len(edges) - 1) / 2)
    for table, first in ((edges, "p_first"), (nodes, "p_root")):
        assert np.isfinite(table[["time", "sd", "low", "high", first]]).all(axis=None)
        assert (table["low"] >= 0).all() and (table["high"] < len(edges)).all()
        assert (table["low"] <= table["high"]).all()
        assert table.groupby("component")[first].sum().to_numpy() == pytest.approx(1)
        assert (
            not (table["date_low"] > table["date"]).any() and not (table["date"] > table["date_high"]).any()
        )
    for end in ("source", "target"):
        assert (nodes["time"][edges[end]].to_numpy() <= edges["time"] + 1e-9).all()
        assert not (nodes["date"][edges[end]].to_numpy() > edges["date"]).any()


@given(
    st.lists(st.tuples(st.integers(0, 8), st.integers(0, 8)), max_size=10),
    st.lists(st.integers(0, 6), min_size=1, max_size=5),
    st.booleans(),
    st.sampled_from([{"model": "spread"}, {"model": "spread", "root": 0}, {"gamma": 0}, {"method": "onion"}]),
)
def test_any_small_multigraph_gives_a_sound_result(pairs, dates, on_edges, options):
    pairs = [(0, 1), *pairs]
    keys = {frozenset(pair): pair for pair in pairs}.values() if on_edges else np.unique(pairs).tolist()
    known = dict(zip(keys, dates, strict=False))
    result = rg.infer(pairs, known=known, seed=1, jobs=1, repeats="keep", **options)
    check_sound(result)
    table = result.edges if on_edges else result.nodes
    assert (table["date_low"] == table["date_high"]).sum() >= len(known)
    assert set(known.values()) <= set(table["date"])


def test_three_dates_come_back_as_given_and_bound_the_rest():
    known = {1: "2020-01-10", 4: "3 March 2020", 7: "2020-06-01"}
    result = rg.infer(PATH, root=0, known=known, seed=1)
    check_sound(result)
    nodes = result.nodes.set_index("node")
    given_dates = pd.to_datetime(["2020-01-10", "2020-03-03", "2020-06-01"])
    for column in DATES:
        assert nodes[column][[1, 4, 7]].tolist() == given_dates.tolist()
        assert nodes[column][[2, 3]].between(given_dates[0], given_dates[1]).all()
    assert nodes["date"].is_monotonic_increasing
    assert nodes.loc[0, ["time", "sd", "low", "high", "p_root"]].tolist() == [0, 0, 0, 0, 1]
    expected = {"kind": "nodes", "count": 3, "unit": "days", "cross_validation": None, "contradictions": 0}
    assert expected.items() <= result.summary["known"].items()
    assert "3 known dates" in result.summary["trust"]


def test_one_date_invents_no_time_scale():
    result = rg.infer(PATH, known={4: 1999}, seed=1)
    assert result.nodes.set_index("node")["date"].dropna().to_dict() == {4: 1999}
    assert "no time scale" in result.summary["warnings"][-1]


def test_a_file_a_column_and_a_frame_agree(tmp_path):
    data = grown(60, b=1)
    table = data.table(when=np.where(np.arange(60) % 6, np.nan, 0.1 * data.dates))
    table.dropna().to_csv(tmp_path / "known.csv", index=False)
    results = [
        rg.infer(table, known=k, gamma=1, seed=1) for k in ("when", table.dropna(), tmp_path / "known.csv")
    ]
    for result in results:
        pd.testing.assert_frame_equal(result.edges, results[0].edges)
    assert results[0].edges["date"][::6].tolist() == table["when"].dropna().tolist()


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("0,1,2020-01-05\n1,5,2020-02-01\n", r"(line|row) 3.*not in the network"),
        ("0,1,03/04/2020\n1,2,05/06/2020\n", r"(line|row) 2"),
    ],
)
def test_a_bad_row_is_named(tmp_path, rows, message):
    (tmp_path / "known.csv").write_text("source,target,time\n" + rows)
    with pytest.raises(rg.InputError, match=message):
        rg.infer(PATH, known=tmp_path / "known.csv")


def test_with_every_date_known_the_order_is_theirs():
    data = grown(80).shuffled(np.random.default_rng(0))
    result = rg.infer(data.table(when=data.dates), known="when", model="spread", repeats="keep", seed=1)
    assert result.edges["time"].tolist() == data.dates.tolist()
    assert result.edges["p_first"][np.argmin(data.dates)] == 1


def test_dates_against_the_tree_are_kept_and_reported():
    result = rg.infer(PATH, root=0, known={1: 9, 3: 5, 5: 3, 7: 1}, seed=1)
    assert result.nodes.set_index("node")["date"][[1, 3, 5, 7]].tolist() == [9, 5, 3, 1]
    assert any("check the dates and the root" in warning for warning in result.summary["warnings"])


@pytest.mark.parametrize("options", [{"model": "spread"}, {"gamma": 0.0, "samples": 200}])
def test_a_snapshot_stays_first_among_known_dates(options):
    data = grown(150)
    known = data.table(time=data.dates)[::5]
    result = data.infer(known=known, snapshot=data.table()[:50], **options)
    check_sound(result)
    assert result.edges["high"][:50].max() <= 49 < result.edges["low"][50:].min()
    assert result.edges["p_first"][50:].sum() == 0


def test_dates_against_the_snapshot_are_refused():
    with pytest.raises(rg.InputError, match="0 – 1 is in the snapshot and 5 – 6 is not"):
        rg.infer(PATH, known={(0, 1): 9, (5, 6): 2}, snapshot=PATH[:3])


def test_a_root_given_starts_a_graph_with_loops():
    data = grown(150)
    edges = data.infer(known=data.table(time=data.dates)[3::5], root=0, model="spread").edges
    at_root = (edges["source"] == 0) | (edges["target"] == 0)
    assert edges["p_first"][at_root].sum() == pytest.approx(1)


def test_dates_carry_across_components():
    """Each small component has one date, which is all that tells them apart."""
    pairs = [(f"{c}.{u}", f"{c}.{v}") for c in range(60) for u, v in nx.complete_graph(4).edges]
    result = rg.infer(
        pairs, known={pairs[6 * c]: c for c in range(60)} | {pairs[6 * c + 5]: c for c in range(60)}, seed=1
    )
    check_sound(result)
    assert np.corrcoef(result.edges["date"], np.arange(360) // 6)[0, 1] > 0.95


def test_the_result_does_not_depend_on_jobs():
    data = papers(40, np.random.default_rng(0))
    one, two = (data.infer(known=data.table(time=data.dates)[::7], jobs=jobs) for jobs in (1, 2))
    check_sound(one)
    pd.testing.assert_frame_equal(one.edges, two.edges, check_exact=True)


def test_dates_help_where_no_model_fits_and_the_promise_is_kept():
    data = papers(150, np.random.default_rng(0))
    runs = pd.DataFrame([with_some_dates(data, split) for split in range(3)]).mean()
    assert runs.pair_accuracy > without_dates(data)["pair_accuracy"] + 0.2
    assert runs.promised == pytest.approx(runs.pair_accuracy, abs=0.03)
    assert 0.84 < runs.date_coverage < 0.96  # 3 standard errors of calibrating on 3 × 170 dates, and cliques


def test_row_order_and_labels_give_nothing_away():
    """On a cycle structure says nothing, so with scattered dates only a leak could beat chance."""
    cycle = np.random.default_rng(0).permutation(600)
    ends = np.column_stack([cycle, np.roll(cycle, 1)])[np.argsort(cycle)]
    data = Dated(ends, np.arange(600.0), np.full(600, np.nan), None)
    result = data.infer(known=data.table(time=data.dates)[::10], model="spread")
    hidden = np.arange(600) % 10 > 0
    assert abs(np.corrcoef(result.edges["time"][hidden], data.dates[hidden])[0, 1]) < 0.15
    assert result.summary["known"]["cross_validation"]["pair_accuracy"] < 0.62


def test_dates_do_not_spoil_a_model_that_holds():
    data = grown(600, gamma=1, b=1).shuffled(np.random.default_rng(1))
    hidden = np.arange(600) % 10 > 0
    bare = data.infer(gamma=1).edges[hidden]
    result = data.infer(gamma=1, known=data.table(time=data.dates)[~hidden])
    edges, truth = result.edges[hidden], data.dates[hidden]
    assert np.corrcoef(edges["time"], truth)[0, 1] > np.corrcoef(bare["time"], truth)[0, 1] - 0.02
    assert 0.8 < ((edges["date_low"] <= truth) & (truth <= edges["date_high"])).mean() < 0.99
    assert result.summary["model_fits"]


def test_dates_that_refute_the_model_are_reported():
    data = grown(400, b=1)
    known = data.table(time=np.random.default_rng(0).permutation(400))[::4]
    summary = data.infer(gamma=0, known=known).summary
    assert summary["model_fits"] is False
    assert any("contradict" in warning for warning in summary["warnings"])


@pytest.mark.parametrize("rooted", [True, False])
def test_tips_date_inner_nodes_better_than_the_earliest_tip_below(rooted):
    found = from_tips(Dated.of_tree(birth_death(400, np.random.default_rng(0))), rooted=rooted)
    assert found["error"] < 0.75 * found["rule_error"]
    assert found["coverage"] > 0.85


def test_tips_may_be_dated_through_their_edges():
    tree = Dated.of_tree(birth_death(200, np.random.default_rng(0)))
    tips = ~np.isin(tree.ends[:, 1], tree.ends[:, 0])
    by_edge = tree.infer(root=0, known=tree.table(time=tree.dates)[tips])
    by_node = tree.infer(root=0, known=dict(zip(tree.ends[tips, 1].tolist(), tree.dates[tips], strict=True)))
    check_sound(by_edge)
    pd.testing.assert_frame_equal(
        by_edge.edges.drop(columns=["given", "suspect"]), by_node.edges.drop(columns="given")
    )
    assert by_edge.edges["given"].tolist() == tips.tolist()
