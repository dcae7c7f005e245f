"""Line lists as users give them, from the file to each output."""

import io
import json
import zipfile
from functools import cache
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from Bio import Phylo
from matplotlib.figure import Figure
from models.evidence_checks import assert_kept

import retrograph as rg
from retrograph.cli.main import main

CASES = Path(__file__).parent / "cases"
UNLINKED = (CASES / "unlinked.csv").read_text()


@cache
def case(name, **options):
    return rg.infer(CASES / f"{name}.csv", **{"known": "onset", "seed": 1, "jobs": 1} | options)


def row(result, node):
    return result.nodes.set_index("node").loc[node]


def day(text):
    return pd.Timestamp(f"2024-{text}")


def test_auto_dates_an_index_case_by_the_delays():
    result = case("undated_index")
    index = row(result, "INDEX")
    assert result.summary["model"] == "delays" and "held-out dates" in result.summary["model_reason"]
    assert index["date_low"] <= day("01-03") and index["date"] <= day("01-04") < index[
        "date_high"
    ] + pd.Timedelta("1D")


def test_each_undated_case_follows_its_infector_as_the_dated_ones_do():
    result = case("pairs_fixed_si", model="delays")
    nodes = result.nodes.set_index("node")
    for column in ("date", "date_low", "date_high"):
        assert all(
            4 <= (nodes.loc[f"S{i}", column] - nodes.loc[f"P{i}", "date"]).days <= 7 for i in range(10)
        )
    law = result.summary["delays"]["arcs"]
    assert law["pairs"] == 50 and law["mean_interval"][0] < 5 < law["mean_interval"][1]
    assert result.summary["warnings"] == []


def test_several_infectors_mean_one_of_them():
    result = case("either_infector")
    assert row(result, "X")["date"] == day("01-06")
    best = result.parents.groupby("node").first()
    assert best.loc[["X", "W"], "parent"].tolist() == ["A", "A"] and best["probability"].min() > 0.99
    assert result.edges.query("p_tree < 0.01")["source"].tolist() == ["F", "F"]
    assert (result.summary["known"]["contradictions"], result.summary["arcs_against"]) == (0, 0)
    assert case("either_infector", model="spread").summary["known"]["contradictions"] == 0
    both = case("either_infector", several_parents="all", model="delays")
    assert both.summary["known"]["contradictions"] == 3 and (both.parents["probability"] == 1).all()


@pytest.mark.parametrize("model", ["delays", "attachment", "spread"])
def test_a_case_with_a_stated_infector_is_never_the_origin(model):
    nodes = case("infectee_as_origin", model=model, samples=200).nodes
    assert ((nodes["p_root"] > 0) == ~nodes["node"].str.match("K|S")).all()
    np.testing.assert_allclose(nodes.groupby("component")["p_root"].sum(), 1)


@pytest.mark.parametrize("options", [{}, {"model": "spread"}, {"method": "onion"}, {"origins": 1}], ids=str)
def test_cases_with_no_link_get_rows_dates_and_draws(options, tmp_path):
    result = case("unlinked", **options)
    nodes, summary = result.nodes, result.summary
    assert nodes["node"].tolist() == ["A", "B", "C", "D", "U1", "U2", "U3"]
    assert nodes["component"].tolist() == [0, 0, 0, 0, 1, 2, 3] and not nodes.isna().any(axis=None)
    assert (summary["nodes"], summary["unlinked"], summary["components"]) == (4, 3, 1)
    assert nodes["given"].tolist()[4:] == [True, True, False] and "left out" not in " ".join(summary["notes"])
    assert any("--related-dates reported" in hint for hint in summary["evidence_left"])
    drawn = result.draws(30)
    assert (drawn.query("node == 'U1'")["date"] == day("01-07")).all()
    assert drawn.query("node == 'U3'")["date"].nunique() > 2
    edges = result.draws(30, "edges")
    before = (edges["date"] < day("01-10")).groupby(edges["draw"]).sum().clip(upper=2).to_numpy()
    assert (drawn.query("node == 'U2'")["time"].to_numpy() >= before).all()
    result.save(tmp_path / "run.zip")
    loaded = rg.load(tmp_path / "run.zip")
    pd.testing.assert_frame_equal(loaded.nodes, nodes)
    pd.testing.assert_frame_equal(loaded.draws(30), drawn)
    assert (loaded.parents is None) == (result.parents is None)
    assert result.parents is None or loaded.parents.equals(result.parents)


def test_they_count_in_the_curve_the_report_and_the_networks(tmp_path):
    result = case("unlinked", related_dates="reported")
    given = result.plot_arrivals(Figure().subplots()).containers[0]
    assert sum(bar.get_height() for bar in given) == pytest.approx(5)
    result.report(tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text("utf-8")
    assert "3 more nodes have no link" in page and '"U1","U2","U3"' in page
    result.write(tmp_path / "net.graphml", nodes=tmp_path / "tree.nwk")
    assert sorted(nx.isolates(nx.read_graphml(tmp_path / "net.graphml"))) == ["U1", "U2", "U3"]
    lengths = {
        clade.name: clade.branch_length for clade in Phylo.read(tmp_path / "tree.nwk", "newick").find_clades()
    }
    assert lengths == {"A": 0, "B": 5, "C": 5, "D": 6}


def test_only_a_result_with_unlinked_rows_needs_the_second_format(tmp_path):
    for name, version in (("unlinked", 2), ("either_infector", 1)):
        case(name).save(tmp_path / "run.zip")
        assert (
            json.loads(zipfile.ZipFile(tmp_path / "run.zip").read("retrograph.json"))["format_version"]
            == version
        )
    assert len(rg.infer(CASES / "unlinked.csv", method="onion").nodes) == 4


def test_a_related_date_dates_its_case():
    result = case("unlinked", related_dates="reported")
    for node in ("C", "U3"):
        assert row(result, node)["date"] == day("01-11") and row(result, node)["date_high"] <= day("01-13")
    assert result.summary["delays"]["reported"]["mean"] == 2 and result.summary["evidence_left"] == []


def test_the_cases_may_stand_in_a_table_of_their_own():
    table = pd.read_csv(CASES / "unlinked.csv")
    links = table.dropna(subset="infector")[["infector", "case_id"]]
    result = rg.infer(links, known=table.drop(columns="infector"), related_dates=["reported"], seed=1)
    assert result.nodes.set_index("node")["date"].equals(
        case("unlinked", related_dates="reported").nodes.set_index("node")["date"]
    )
    plain = rg.infer(links.to_numpy(), known={"A": 1, "B": 2, "U1": 3}, method="onion")
    assert len(plain.nodes) == 4 and "Left out 1 row" in " ".join(plain.summary["notes"])


def test_an_unreadable_date_of_an_unlinked_case_costs_only_those_rows():
    result = rg.infer(io.StringIO(UNLINKED.replace("U3,,", "U3,,soon")), known="onset", method="onion")
    assert len(result.nodes) == 4 and "'soon'" in result.summary["warnings"][0]


@pytest.mark.parametrize("model", ["delays", "spread"])
def test_each_of_many_lists_has_its_own_unlinked_cases(model, tmp_path):
    one = pd.read_csv(CASES / "unlinked.csv").assign(onset=[1, 6, None, 12, 7, 10, None])
    table = pd.concat(
        [one.assign(town="x"), one.assign(town="y", onset=one["onset"] + 500), one.tail(3).assign(town="z")]
    )
    result = rg.infer(table, by="town", known="onset", model=model, seed=1, save=tmp_path / "run.zip")
    nodes = rg.load(tmp_path / "run.zip").nodes.set_index(["town", "node"])
    assert len(nodes) == 17 and result.summary["groups"] == 2 and nodes.loc[("z", "U1"), "date"] == 7
    assert nodes.loc[("x", "U3"), "date"] < 250 < nodes.loc[("y", "U3"), "date"]
    assert nodes.loc[("y", "U1"), "time"] < 2 and len(result.draws(5)) == 85
    result.report(tmp_path / "page.html")


def test_a_given_law_needs_one_date():
    result = rg.infer(
        io.StringIO("infector,case\na,b\nb,c\n"), known={"b": "2024-03-10"}, delay="normal:5,1", seed=1
    )
    assert result.nodes["date"].tolist() == [day("03-05"), day("03-10"), day("03-15")]
    assert result.summary["warnings"] == [] and result.summary["delays"]["arcs"]["given"]
    years = rg.infer([("a", "b")], direction="old-to-new", known={"a": 2000}, delay="normal:0.2,0.02", seed=1)
    assert years.nodes["date"][1] == pytest.approx(2000.2, abs=0.01)


def test_a_given_law_that_the_dates_refute_is_warned_of():
    summary = case("pairs_fixed_si", delay="gamma:20,2", samples=100).summary
    assert summary["model_fits"] is False and "median of 5" in summary["warnings"][0]


def test_the_histories_keep_dates_a_snapshot_and_a_root():
    truth = rg.simulate(60, model="delays", seed=1).sort_values("time")
    arcs, root = truth[["source", "target"]], truth["target"].iloc[0]
    of_edges = truth.iloc[::2].drop(columns="time").rename(columns={"date": "time"})
    of_nodes = of_edges.drop(columns="target").rename(columns={"source": "node"})
    for options in ({"known": of_edges}, {"known": of_nodes}, {"known": of_nodes, "snapshot": arcs.head(20)}):
        result = rg.infer(arcs, model="delays", root=root, seed=1, samples=100, **options)
        assert (
            result.summary["delays"]
            and (arcs["target"].to_numpy()[result.histories().argmin(axis=1)] == root).all()
        )
        assert_kept(result, **options)


def test_the_answer_depends_on_neither_threads_nor_the_order_of_rows():
    table = pd.read_csv(CASES / "infectee_as_origin.csv")
    table = table.assign(onset=table["onset"].mask(table.index % 3 == 0))
    one, two, turned = (
        rg.infer(own, known="onset", model="delays", seed=1, jobs=jobs).nodes.set_index("node")
        for own, jobs in ((table, 1), (table, 2), (table[::-1], 1))
    )
    pd.testing.assert_frame_equal(one, two)
    width = one["date_high"] - one["date_low"]
    assert ((one["date"] - turned["date"]).abs()[one.index] <= width / 4 + pd.Timedelta("1D")).all()


@pytest.mark.parametrize("model", ["auto", "noisy-tree"])
def test_a_ring_of_contacts_says_who_infected_whom(model, tmp_path, capsys):
    options = [
        str(CASES / "ring.csv"),
        "--known",
        str(CASES / "ring_dates.csv"),
        "--model",
        model,
        "--seed",
        "1",
    ]
    assert main(["infer", *options, "--parents", str(tmp_path / "parents.csv"), "--samples", "400"]) == 0
    found = pd.read_csv(tmp_path / "parents.csv").set_index(["node", "parent"])["probability"]
    assert (found[list(zip("BCDE", "ABCD", strict=True))] > 0.95).all() and "A" not in found
    assert found["F"].sum() > 0.95 and (found["F", "E"] > 0.95) == (model == "auto")
    capsys.readouterr()
    assert main(["roots", *options, "--samples", "400", "--json"]) == 0
    assert [own["node"] for own in json.loads(capsys.readouterr().out)["first_nodes"]] == ["A"]


@pytest.mark.parametrize("origins", [1, 2])
def test_the_noisy_tree_follows_dates_that_its_chains_do_not_take(origins):
    edges = rg.simulate(120, model="noisy-tree", seed=1)[["source", "target"]]
    graph = nx.Graph(edges.to_numpy().tolist())
    dates = pd.Series(nx.shortest_path_length(graph, min(graph, key=graph.degree)))
    result = rg.infer(edges, known=-dates, origins=origins, seed=1, samples=200)
    assert not result.summary["known"]["conditioned"]
    assert (result.parents["parent"].map(dates) >= result.parents["node"].map(dates)).all()
    assert result.edges["p_tree"].sum() == pytest.approx(result.parents["probability"].sum(), abs=1e-3)
    nodes = result.nodes
    assert nodes["p_root"].sum() == pytest.approx(origins)
    assert (nodes["p_root"] * nodes["node"].map(dates)).sum() / origins >= dates.max() - 1


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (UNLINKED, {"related_dates": "died"}, "no column 'died'.*'reported'"),
        (UNLINKED, {"related_dates": "onset"}, "the known dates themselves"),
        (UNLINKED, {"related_dates": ""}, "give the names of columns"),
        (UNLINKED, {"related_dates": "reported", "known": None}, "with --known"),
        (UNLINKED, {"related_dates": "reported", "model": "spread"}, "use the delays model"),
        (
            "case,infector,onset,x\na,,2024-01-01,\nb,a,2024-01-05,\n",
            {"related_dates": "x"},
            "'x' has no dates",
        ),
        (
            "case,infector,onset,x\na,,2024-01-01,m\nb,a,2024-01-05,f\n",
            {"related_dates": "x"},
            "does not hold dates",
        ),
        (
            "case,infector,onset,x\na,,2024-01-01,3\nb,a,2024-01-05,4\n",
            {"related_dates": "x"},
            "'x' has numbers",
        ),
        ("case,infector,onset,x\na,,1,3\nb,a,5,\nc,b,,9\n", {"related_dates": "x"}, "1 case has both"),
        (
            "case,infector,onset\na,,1\nb,a,5\nc,b,\nd,c,14\n",
            {"model": "delays"},
            "too few dated pairs.*--delay",
        ),
        (UNLINKED, {"parents": "p.csv", "model": "spread"}, "use the model noisy-tree or delays"),
        (UNLINKED, {"parents": "p.csv", "known": None}, "It takes dates"),
        (UNLINKED, {"several_parents": "two"}, "choose one of auto, all, one"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_bad_input_gets_one_clear_error(text, options, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(rg.InputError, match=message):
        rg.infer(io.StringIO(text), **{"known": "onset", "nodes": "nodes.csv"} | options)
    assert not list(tmp_path.iterdir())
