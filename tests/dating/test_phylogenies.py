"""Trees as people have them: unrooted, with wrong dates, or without signal."""

import json
from dataclasses import replace
from pathlib import Path

import dendropy
import numpy as np
import pandas as pd
import pytest
from Bio import Phylo
from helpers import shared
from matplotlib.figure import Figure
from scipy import stats

import retrograph as rg
from benchmarks.clock import scores
from benchmarks.clock_trees import ClockTree, simulated
from retrograph.cli.main import main
from retrograph.dating.tips.roots import Roots

DATA = Path(__file__).parent / "data"
ROOTED, UNROOTED = DATA / "clock.nwk", DATA / "clock_unrooted.nwk"
DATES, TYPO = DATA / "clock_dates.csv", DATA / "clock_dates_typo.csv"


def clock(result):
    return result.summary["known"]["molecular_clock"]


@pytest.fixture(scope="module")
def tree():
    rng = np.random.default_rng(1)
    return next(simulated(1, 160, 0.2, rng)).unrooted(rng)


@pytest.fixture(scope="module")
def typo():
    return rg.infer(UNROOTED, known=TYPO, seed=1)


def test_an_unrooted_tree_keeps_its_rows_and_gains_one_for_the_root(typo):
    bare = rg.infer(UNROOTED, method="onion")
    assert typo.edges[["source", "target"]].equals(bare.edges[["source", "target"]])
    assert typo.nodes["node"].tolist() == [*bare.nodes["node"], "root"]
    root = typo.nodes.iloc[-1]
    assert root["date_low"] < 2020 < root["date_high"] and root["date"] == typo.nodes["date"].min()
    assert typo.nodes["p_root"].sum() == pytest.approx(1) and not typo.nodes["component"].any()
    assert (clock(typo)["outgroup_tip"], clock(typo)["outgroup_size"], typo.summary["root"]) == (
        "t23",
        1,
        None,
    )
    assert "t23" in repr(typo) and "no link" not in repr(typo)


@pytest.mark.parametrize("path", [ROOTED, UNROOTED])
def test_a_mistyped_date_is_named_and_pulls_on_nothing(path):
    clean, wrong = (rg.infer(path, known=dates, seed=1) for dates in (DATES, TYPO))
    assert clean.summary["warnings"] == [] and not clean.nodes["suspect"].any()
    (warning,), (row,) = wrong.summary["warnings"], wrong.nodes.query("suspect").itertuples()
    assert "'t6': 2020.38" in warning and (row.node, row.date) == ("t6", 2020.38)
    assert row.residual == pytest.approx(-2, abs=0.5) and wrong.nodes["residual"].count() == 24
    assert clock(wrong)["rate"] == pytest.approx(clock(clean)["rate"], rel=0.03)


@pytest.mark.parametrize("years", [-1, 3])
def test_one_wrong_date_in_ebola(years):
    shared("data/trees")
    tree = ClockTree.real("Ebola 2017").unrooted(np.random.default_rng(0))
    clean, tip = tree.infer(), next(iter(tree.known))
    wrong = tree.infer(known=tree.known | {tip: tree.known[tip] + years})
    assert clean.nodes["suspect"].sum() < 0.01 * len(tree.known)
    assert tip in wrong.nodes.query("suspect")["node"].tolist()
    assert clock(wrong)["rate"] == pytest.approx(clock(clean)["rate"], rel=0.03)


def test_a_wrong_range_is_shown_as_given(tree):
    tip = next(iter(tree.known))
    nodes = tree.infer(known=tree.known | {tip: (1995, 1995.5)}).nodes
    assert nodes.query("suspect")[["node", "date_low", "date_high", "given"]].values.tolist() == [
        [tip, 1995, 1995.5, False]
    ]


def errors_of_the_roots(count):
    """In standard errors: of the intervals' coverage, and of how often the likeliest branch is right."""
    rng = np.random.default_rng(21)
    rows = pd.DataFrame(scores(tree.unrooted(rng)) for tree in simulated(count, 80, 0.2, rng)).astype(float)
    found = (rows["found"] - rows["promised"]).dropna()
    return (rows["root_coverage"].mean() - 0.9) / np.sqrt(0.09 / count), found.mean() / stats.sem(found)


def test_the_root_is_calibrated():
    assert np.abs(errors_of_the_roots(45)).max() < 3


def test_a_root_that_ignores_the_dates_is_caught(monkeypatch):
    monkeypatch.setattr(
        Roots, "probability", property(lambda own: np.ones(len(own.lengths)) / len(own.lengths))
    )
    rng = np.random.default_rng(21)
    results = [tree.unrooted(rng).infer() for tree in simulated(9, 80, 0.2, rng)]
    covered = [
        own.nodes["date_low"].min() <= 2000 <= own.nodes["date_high"].min() and bool(clock(own))
        for own in results
    ]
    assert stats.binomtest(sum(covered), 9, 0.9).pvalue < 0.01


def test_the_answer_does_not_depend_on_how_the_file_hangs(tree):
    other = tree._replace(ends=tree.ends[::-1, ::-1], lengths=tree.lengths[::-1])
    swap = np.arange(len(tree.dates))[::-1]
    other = other._replace(ends=swap[other.ends], dates=tree.dates[swap])
    first, second = tree.infer(), other.infer()
    assert clock(first)["rate"] == pytest.approx(clock(second)["rate"], rel=1e-3)
    assert first.nodes["p_root"][:-1].tolist() == pytest.approx(
        second.nodes["p_root"][swap].tolist(), abs=0.01
    )


def test_draws_have_the_root_first_and_keep_to_some_rooting(tree, tmp_path):
    tree.infer(save=tmp_path / "run.zip")
    result = rg.load(tmp_path / "run.zip")
    dates = result.draws(400)["date"].to_numpy().reshape(400, -1)
    assert (dates[:, -1] == dates.min(axis=1)).all()
    assert np.median(dates[:, -1]) == pytest.approx(result.nodes["date"].iloc[-1], abs=0.01)
    earlier = np.take_along_axis(tree.ends[None], dates[:, tree.ends].argmax(axis=2)[..., None], 2)[..., 0]
    untied = np.ptp(dates[:, tree.ends], axis=2) > 0
    assert max(np.bincount(later[own]).max() for later, own in zip(earlier, untied, strict=True)) == 1
    assert len(np.unique(dates[:, :-1].argmin(axis=1))) > 1


def test_find_root_mends_a_wrong_root(tree):
    wrong = replace(tree.graph(), root=int(np.argmax(np.where(tree.is_tip, 0, tree.dates))))
    found = rg.infer(wrong, known=tree.known, find_root=True, seed=1)
    assert found.nodes["date"].equals(tree.infer().nodes["date"])
    assert len(rg.infer(wrong, known=tree.known, seed=1).nodes) == len(tree.dates)


def test_undated_tips_are_dated_too(tree):
    hidden = list(tree.known)[:10]
    nodes = tree.infer(known={tip: date for tip, date in tree.known.items() if tip not in hidden}).nodes
    own, truth = nodes.set_index("node").loc[hidden], pd.Series(tree.known)[hidden]
    assert truth.between(own["date_low"], own["date_high"]).sum() >= 7 and nodes["node"].iloc[-1] == "root"


def test_a_given_rate_dates_tips_of_one_day(tmp_path):
    (path := tmp_path / "tree.nwk").write_text("((a:100,b:100):100,(c:150,d:150):50);")
    result = rg.infer(path, known=dict.fromkeys("abcd", "2020-01-01"), clock_rate=20, seed=1)
    assert (clock(result)["rate"], clock(result)["rate_error"]) == pytest.approx((20, 0))
    assert abs(result.nodes["date"].min() - pd.Timestamp("2010-01-01")).days < 500


def test_a_given_rate_is_set_against_the_dates(tree):
    assert tree.infer(clock_rate=1e-3).summary["warnings"] == []
    assert any("far from --clock-rate" in text for text in tree.infer(clock_rate=3e-3).summary["warnings"])


def test_shuffled_dates_give_no_clock_and_say_so(tree):
    rng, dates = np.random.default_rng(0), list(tree.known.values())
    results = [tree.infer(known=dict(zip(tree.known, rng.permutation(dates), strict=True))) for _ in range(6)]
    assert tree.infer().summary["known"]["shuffle_p_value"] == 0.01
    for result in results:
        assert clock(result) is None and not result.nodes["p_root"][tree.is_tip].any()
        assert any("too little temporal signal" in text for text in result.summary["warnings"])
    assert "too little" in result.plot_fit(Figure().subplots()).get_title("left")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"find_root": True, "known": None}, "needs the dates of tips"),
        ({"find_root": True, "ignore_lengths": True}, "branch lengths differ"),
        ({"find_root": True, "root": "t1"}, "both given and to be found"),
        ({"find_root": "yes"}, "True or False"),
        ({"clock_rate": 0}, "clock_rate is 0"),
        ({"clock_rate": -1}, "at least 0"),
        ({"clock_rate": 1, "method": "onion"}, "a model of branch lengths"),
        ({"find_root": True, "known": {"t1": 1, "t2": 2}}, "three tips"),
    ],
)
def test_what_cannot_be_done_is_refused(options, cause):
    with pytest.raises(rg.InputError, match=cause):
        rg.infer(ROOTED, **{"known": DATES} | options)


def test_the_other_commands_know_the_clock(typo, capsys):
    assert rg.roots(UNROOTED, known=TYPO, seed=1)["first_nodes"]["node"].tolist() == ["root"]
    assert rg.suggest(ROOTED, 1, known=TYPO, find_root=True)["node"].tolist() == ["t6"]
    main(["fit", str(ROOTED), "--known", str(TYPO), "--find-root", "--json"])
    assert json.loads(capsys.readouterr().out)["molecular_clock"]["rate"] == pytest.approx(
        clock(typo)["rate"]
    )


@pytest.mark.parametrize(("extension", "schema"), [("nwk", "newick"), ("nexus", "nexus"), ("tre", "newick")])
def test_a_time_tree_is_written(tmp_path, extension, schema):
    years = pd.read_csv(TYPO, index_col="name")["date"]
    known = pd.Timestamp("2020-01-01") + pd.to_timedelta(((years - 2020) * 365.25).round(), "D")
    result = rg.infer(
        UNROOTED, known=known.to_dict(), seed=1, output=(path := tmp_path / f"dated.{extension}")
    )
    read = dendropy.Tree.get(path=path, schema=schema)
    start = 2020 + (result.nodes["date"].iloc[-1] - pd.Timestamp("2020-01-01")).days / 365.25
    found = pd.Series({tip.taxon.label: start + tip.distance_from_root() for tip in read.leaf_nodes()})
    assert found.drop("t6").to_dict() == pytest.approx(years.drop("t6").to_dict(), abs=0.01)
    assert found["t6"] == pytest.approx(2022.38, abs=0.5)
    assert min(node.edge_length for node in read) >= 0 and len(read.seed_node.child_nodes()) == 2
    assert Phylo.read(path, schema).total_branch_length() == pytest.approx(read.length())
    if extension != "tre":
        before = sum(float(node.annotations.get_value("input_length")) for node in read)
        assert before == pytest.approx(dendropy.Tree.get(path=UNROOTED, schema="newick").length())


def test_a_transmission_tree_is_written_in_days(tmp_path):
    known = {"a": "2020-03-01", "b": "2020-03-06", "c": "2020-03-05", "d": "2020-03-20"}
    pairs = [("a", "b"), ("b", "c"), ("c", "d")]
    rg.infer(pairs, direction="old-to-new", known=known, output=tmp_path / "cases.nwk")
    depths = {
        node.name: depth for node, depth in Phylo.read(tmp_path / "cases.nwk", "newick").depths().items()
    }
    assert depths == {"a": 0, "b": 5, "c": 5, "d": 19}


def test_a_support_stays_with_its_branch_where_the_root_moves(tmp_path):
    (path := tmp_path / "tree.nwk").write_text("(a:1,b:2,(c:1,(d:1,e:2)70:1)90:1);")
    rg.infer(
        path, root="unnamed_3", known={"a": 3, "b": 4, "c": 2, "d": 1, "e": 2}, output=tmp_path / "out.nexus"
    )
    found = {
        "".join(sorted(tip.taxon.label for tip in node.leaf_nodes())): node.annotations.get_value("support")
        for node in dendropy.Tree.get(path=tmp_path / "out.nexus", schema="nexus").internal_nodes()
    }
    assert found == {"abcde": None, "abc": "70", "ab": "90"}


def test_the_picture_has_the_line_and_names_the_suspect(typo):
    ax = typo.plot_fit(Figure().subplots())
    lines = {line.get_label(): line.get_xydata() for line in ax.lines}
    (x, y), distance = np.ptp(lines["the clock"], axis=0), Phylo.read(ROOTED, "newick").distance("t6")
    assert y / x == pytest.approx(clock(typo)["rate"]) and len(lines["tips"]) == 23
    assert lines["suspect"][0] == pytest.approx([2020.38, distance], abs=3e-4)
    assert [text.get_text() for text in ax.texts] == ["t6"]
