from itertools import permutations

import numpy as np
import pandas as pd
import pytest

import retrograph as rg
from retrograph import InputError
from retrograph.cli.main import main


@pytest.mark.parametrize(
    ("kind", "when", "last"),
    [
        ("line list", "2020-03-25", "2020-03-25"),
        ("line list", "2020-03", "2020-03-31"),
        ("line list", 2020, "2020-12-31"),
        ("line list", pd.Timestamp("2020-03-25"), "2020-03-25"),
        ("wards", np.datetime64("2020-03-20"), "2020-03-20"),
        ("loopy, dated", 1999.5, 1999.5),
        ("loopy", 40, 40),
        ("wards, undated", 7, 7),
    ],
)
@pytest.mark.parametrize("of", ["edges", "nodes"])
def test_presence_is_the_share_of_the_draws(run, kind, when, last, of):
    result = run(kind)
    found, drawn = result.at(when, of), result.draws(100, of)
    pd.testing.assert_frame_equal(found.iloc[:, :-1], getattr(result, of))
    present = (drawn.get("date", drawn["time"]) <= last).to_numpy().reshape(100, -1)
    assert found["p_present"].tolist() == present.mean(axis=0).tolist()


def test_a_day_counts_to_its_end_and_a_moment_does_not():
    known = {
        "a": "2020-01-01 08:00",
        "b": "2020-01-02 09:00",
        "c": "2020-01-02 23:00",
        "d": "2020-01-03 00:00",
    }
    result = rg.infer([("a", "b"), ("b", "c"), ("c", "d")], known=known, root="a", seed=1)
    assert result.at("2020-01-02", "nodes")["p_present"].tolist() == [1, 1, 1, 0]
    assert result.at("2020-01-02 09:00", "nodes")["p_present"].tolist() == [1, 1, 0, 0]


@pytest.mark.parametrize(
    ("kind", "when", "cause"),
    [
        ("loopy", "2020-01-01", "no dates: give a rank from 0 to"),
        ("loopy", None, "give a rank"),
        ("loopy, dated", "2020-01-01", "give a number"),
        ("line list", "soon", "soon"),
        ("line list", None, "give a calendar date"),
        ("line list", 12, "12"),
    ],
)
def test_a_wrong_time_is_refused(run, kind, when, cause):
    with pytest.raises(InputError, match=cause):
        run(kind).at(when)


def test_the_order_of_nodes_agrees_with_enumeration():
    """With γ = 0, all orders in which each node follows its parent are alike."""
    edges = [("r", "a"), ("r", "b"), ("a", "c"), ("c", "d")]
    orders = [o for o in permutations("rabcd") if all(o.index(u) < o.index(v) for u, v in edges)]
    result = rg.infer(edges, gamma=0, root="r", seed=1)
    for one, other in permutations("rabcd", 2):
        exact = np.mean([o.index(one) < o.index(other) for o in orders])
        error = np.sqrt(exact * (1 - exact) / len(result.histories()))
        assert abs(result.probability_before(one, other, of="nodes") - exact) <= 4 * error


def test_a_paper_that_cites_nothing_precedes_all_that_cite_it():
    arcs = [("new", "old"), ("new", "other"), ("newer", "new"), ("newer", "old")]
    result = rg.infer(arcs, direction="new-to-old", model="citation", seed=1)
    assert [result.probability_before(*arc, of="nodes") for arc in arcs] == [0] * 4


def test_dates_decide_the_order_also_of_cases_without_a_link(run):
    result = run("line list")
    names, dates = result.nodes["node"], result.draws()["date"].to_numpy().reshape(100, -1)
    assert len(names) > result.summary["nodes"]
    for other in np.flatnonzero(~result.nodes["given"])[:5]:
        expected = np.mean((dates[:, -1] < dates[:, other]) + (dates[:, -1] == dates[:, other]) / 2)
        assert result.probability_before(names.iloc[-1], names[other], "nodes") == pytest.approx(expected)


def test_a_name_that_recurs_needs_its_network(run):
    nodes = run("wards").nodes.query("given").sort_values("date")
    name, (first, last) = nodes["node"][nodes["node"].duplicated()].iloc[0], nodes.iloc[[0, -1]].itertuples()
    with pytest.raises(InputError, match=f"Say which, as in [AB]:{name}"):
        run("wards").probability_before(name, "A:c0", "nodes")
    assert (
        run("wards").probability_before(f"{first.ward}:{first.node}", f"{last.ward}:{last.node}", "nodes")
        == 1
    )
    with pytest.warns(UserWarning, match="share no dates"):
        run("wards, undated").probability_before(0, len(run("wards, undated").edges) - 1)


def test_the_commands_answer_as_python_does(cases, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    cases.to_csv("cases.csv", index=False)
    assert (
        main(
            [
                "infer",
                "cases.csv",
                "--known",
                "onset",
                "--draws",
                "draws.csv",
                "--save",
                "run.zip",
                "--seed",
                "1",
            ]
        )
        == 0
    )
    result, (a, b) = rg.load("run.zip"), cases["case"][cases["onset"].isna()][:2]
    pd.testing.assert_frame_equal(
        pd.read_csv("draws.csv", parse_dates=["date"]), result.draws(), check_dtype=False
    )

    assert (
        main(
            [
                "curve",
                "run.zip",
                "new-nodes",
                "--every",
                "week",
                "--split-by",
                "district",
                "-o",
                "c.csv",
                "--plot",
                "c.svg",
            ]
        )
        == 0
    )
    expected = result.curve("new-nodes", "week", "district")
    np.testing.assert_allclose(pd.read_csv("c.csv")["mean"], expected["mean"], atol=1e-4)
    assert "<svg" in (tmp_path / "c.svg").read_text()
    capsys.readouterr()
    assert main(["curve", "run.zip", "reproduction"]) == main(["before", "run.zip", a, b]) == 0
    out, err = capsys.readouterr()
    assert out.startswith("date,mean,low,high,cut_off\n") and "warning: From 2020-" in err
    assert float(out.split()[-1]) == pytest.approx(result.probability_before(a, b, "nodes"), abs=5e-4)

    for wrong, cause in {
        "before run.zip nobody c1": "No node is named 'nobody'",
        "before run.zip c1 c1": "the same node",
        "curve cases.csv nodes": "no saved result",
        "curve run.zip nodes --plot c.doc": ".png",
        "curve run.zip nodes --plot run.zip": "it is an input",
        "infer cases.csv --method onion --draws d.csv": "draw no histories",
    }.items():
        assert main(wrong.split()) == 2
        assert cause in (err := capsys.readouterr().err) and err.count("\n") == 1


def test_the_file_of_draws_has_those_that_were_kept_and_tells_equal_names_apart(tmp_path):
    (tmp_path / "tree.nwk").write_text("((x,x)a,y)r;")
    with pytest.warns(UserWarning) as caught:
        rg.infer(tmp_path / "tree.nwk", samples=30, draws=tmp_path / "draws.csv", seed=1)
    assert "only the 30 histories" in " ".join(str(one.message) for one in caught)
    assert pd.read_csv(tmp_path / "draws.csv").groupby("node_id").size().tolist() == [30] * 5
