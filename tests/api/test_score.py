import json

import numpy as np
import pandas as pd
import pytest
from helpers import shared

import retrograph as rg
from retrograph.cli.main import main


def table(rows, *columns):
    return pd.DataFrame(rows, columns=["source", "target", "time", *columns])


PATH = table([("a", "b", 0), ("b", "c", 1.5), ("c", "d", 1.5), ("d", "e", 3)])


def test_ties_are_left_out_of_the_truth_and_count_half_in_the_estimate():
    truth = table([("e", "d", 40), ("b", "a", 10), ("c", "b", 10), ("c", "d", 20)])
    scores = rg.score(PATH, truth, t_min=[2, 9], widths=[0])
    assert scores["correlation"] == pytest.approx(np.corrcoef([0, 1.5, 1.5, 3], [10, 10, 20, 40])[0, 1])
    assert scores["pair_accuracy"] == 4.5 / 5
    assert [(row["pairs"], row["pair_accuracy"]) for row in scores["separation"]] == [(2, 1), (0, None)]
    assert scores["precision"] == [{"width": 0, "density": 4 / 5, "precision": 1}]
    assert scores["coverage"] is None


def test_the_order_of_parallel_edges_does_not_leak():
    copies = table([("a", "b", t) if t % 2 else ("b", "a", t) for t in range(10)])
    scores = rg.score(copies, copies)
    assert (scores["correlation"], scores["pair_accuracy"]) == (0, 0.5)


def test_coverage_needs_every_true_rank():
    estimate = PATH.assign(low=[0, 0, 0, 0], high=[1, 1, 1, 3])
    truth = PATH.assign(time=[1, 2, 3, 4])
    assert rg.score(estimate, truth)["coverage"] == 0.75
    assert rg.score(estimate, truth)["width"] == 2.5 / 4
    partly = rg.score(estimate, truth[1:])
    assert (partly["coverage"], partly["scored_edges"]) == (None, 3)
    assert "3 of the 4" in partly["notes"][0]


def test_known_dates_can_be_excluded():
    days = pd.to_datetime(["2014-01-01", "2014-01-04", "2014-01-05", "2014-01-20"])
    slack = pd.Timedelta(days=2)
    estimate = PATH.assign(date=days, date_low=days - slack, date_high=days + slack)
    truth = PATH.assign(time=["1 Jan 2014", "3 Jan 2014", "5 Jan 2014", "12 Jan 2014"])
    scores = rg.score(estimate, truth, exclude=truth[:1])
    assert (scores["scored_edges"], scores["date_error"], scores["date_coverage"]) == (3, 3, 2 / 3)
    assert scores["date_width"] == 4
    assert "flatter" in rg.score(estimate, truth)["notes"][0]


def test_a_tree_with_repeated_labels_is_its_own_truth(tmp_path):
    (tmp_path / "tree.nwk").write_text("((x:1,x:3)p:1,(x:5,z:6)q:2)r;")
    estimate = table(
        [("p", "r", 0), ("q", "r", 1), ("p", "x", 2), ("p", "x", 3), ("q", "x", 4), ("q", "z", 5)]
    )
    # Of 15 pairs, q and the first x tie in truth, and the two edges p–x share their estimate.
    assert rg.score(estimate, tmp_path / "tree.nwk")["pair_accuracy"] == 13.5 / 14


def test_an_auspice_tree_dates_each_edge_by_its_later_end():
    path = shared("data/trees/ebola_2017-05_tree.json")
    rows, stack = [], [(json.loads(path.read_text()), 0)]
    while stack:
        node, depth = stack.pop()
        for child in node.get("children", []):
            date = max(node["attr"]["num_date"], child["attr"]["num_date"])
            rows.append((child["strain"], node["strain"], depth, date))
            stack.append((child, depth + 1))
    frame = table(rows, "true").sample(frac=1, random_state=0)
    assert rg.score(frame, path)["correlation"] == pytest.approx(frame["time"].corr(frame["true"]))


@pytest.mark.parametrize(
    ("edges", "truth", "options", "message"),
    [
        (PATH[["source", "target"]], PATH, {}, "no column 'time'"),
        (PATH.assign(time=[0, None, 1, 2]), PATH, {}, "time is missing"),
        (PATH, table([("y", "z", 1)]), {}, "not in the network"),
        (PATH, PATH.assign(time=1), {}, "no two with different times"),
        (PATH, PATH, {"t_min": [0]}, "t_min"),
        (PATH, PATH, {"column": "when"}, "no column 'when'"),
        (None, PATH, {}, "give a result"),
    ],
)
def test_bad_input(edges, truth, options, message):
    with pytest.raises(rg.InputError, match=message):
        rg.score(edges, truth, **options)


def test_command(tmp_path, capsys):
    PATH.to_csv(tmp_path / "edges.csv", index=False)
    (tmp_path / "truth.csv").write_text("node,time\na,1\nb,2\nc,3\nd,4\ne,5\n")
    command = ["score", str(tmp_path / "edges.csv"), str(tmp_path / "truth.csv")]
    assert main([*command, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["pair_accuracy"] == 5.5 / 6
    assert main(command) == 0
    brief = capsys.readouterr().out
    assert "pair accuracy  0.917" in brief and "density" not in brief
    assert main([*command, "--widths", "0"]) == 0
    assert "density" in capsys.readouterr().out


def test_groups_are_kept_apart(tmp_path):
    right = PATH.assign(time=[0, 1, 2, 3], low=[0, 1, 2, 3], high=[0, 1, 2, 3], component=0, cascade="x")
    wrong = right[:3].assign(component=1, cascade="y")
    estimate = pd.concat([right, wrong])
    truth = estimate[["cascade", "source", "target"]].assign(time=[1, 2, 3, 4, 30, 20, 10])[::-1]
    estimate.to_csv(tmp_path / "edges.csv", index=False)
    for scores in (
        rg.score(tmp_path / "edges.csv", truth, widths=[0]),
        rg.score(estimate.drop(columns="component"), truth, by="cascade", widths=[0]),
    ):
        assert (scores["groups"], scores["pair_accuracy"], scores["coverage"]) == (2, 6 / 9, 5 / 7)
        assert scores["correlation"] == pytest.approx((4 - 3) / 7)
        assert scores["precision"] == [{"width": 0, "density": 1, "precision": 6 / 9}]
    assert rg.score(estimate, truth, exclude=truth[:2])["pair_accuracy"] == 1
    with pytest.raises(rg.InputError, match="Add the column 'cascade'"):
        rg.score(estimate, truth.drop(columns="cascade"))


def test_a_column_that_the_user_added_makes_no_groups():
    assert rg.score(PATH.assign(component=0, kind=list("ppqq")), PATH)["groups"] is None


def test_a_bound_is_excluded_like_a_date():
    known = pd.DataFrame({"source": ["a"], "target": ["b"], "seen": ["u(3)"], "date": [""]})
    assert rg.score(PATH, PATH, exclude=known, exclude_column="seen")["scored_edges"] == 3


def test_a_file_with_dates_before_the_year_1_scores_as_its_table(tmp_path):
    days = np.array(["-897-10-06", "0100-01-01", "0900-01-01"], "M8[s]")
    edges = pd.DataFrame({"source": list("abc"), "target": list("bcd"), "component": 0})
    edges = edges.assign(time=[1.5 - 4e-16, 0.25, 1.5], date=days, date_low=days, date_high=days)
    edges.assign(time=[1.5, 0.25, 1.5], **dict.fromkeys(edges.columns[-3:], days.astype(str))).to_csv(
        tmp_path / "edges.csv", index=False
    )
    truth = {("a", "b"): "-897-10-06", ("b", "c"): "0100-01-01", ("c", "d"): "0900-01-01"}
    for source in (edges, tmp_path / "edges.csv"):
        scores = rg.score(source, truth, t_min=(), widths=())
        assert (scores["pair_accuracy"], scores["date_error"]) == (0.5, 0)
