"""Each experiment on a few networks: what must hold at any size, and that its figure can be drawn."""

import importlib

import numpy as np
import pandas as pd
import pytest
from helpers import shared
from matplotlib.figure import Figure

import retrograph as rg
from retrograph.studies import NAMES, precision, recovery, roots, scaling, steps
from retrograph.studies.dated import dated_tree
from retrograph.studies.plan import Scope


@pytest.fixture
def run(monkeypatch):
    """A quick study cut down to the tasks that `keep` picks. Its figure is built too."""

    def run(name, keep=lambda task: True, effort=0.01, **options):
        module = importlib.import_module(f"retrograph.studies.{name}")
        plan = module.plan
        monkeypatch.setattr(module, "plan", lambda scope: filter(keep, plan(scope)))
        tables = rg.study(name, quick=True, effort=effort, jobs=1, **options)
        figure = Figure()
        module.draw(figure, tables)
        assert sum(ax.has_data() for ax in figure.get_axes()) >= 2
        return tables

    return run


def full_plan(name):
    tasks = importlib.import_module(f"retrograph.studies.{name}").plan(
        Scope(name, 1, False, 1, dated_path(40))
    )
    return pd.DataFrame([{**task.settings, "seed": task.seed} for task in tasks])


def dated_path(edges):
    return pd.DataFrame({"source": range(edges), "target": range(1, edges + 1), "time": range(edges)})


@pytest.mark.parametrize("name", NAMES)
def test_no_two_tasks_share_a_seed_or_the_next_few(name):
    assert np.diff(np.sort(full_plan(name)["seed"])).min() > 2


def test_full_plans_are_no_smaller_than_the_papers():
    fewest = full_plan("recovery").query("edges == 50").groupby(["b", "gamma"]).size().groupby("b").min()
    assert fewest[1] >= 40 and fewest[0.75] >= 250
    assert full_plan("consistency").groupby(["b", "gamma"]).size().min() >= 20
    assert full_plan("sensitivity").groupby(["b", "gamma"]).size().min() >= 35
    assert full_plan("scaling").groupby(["b", "gamma"])["edges"].max().max() == 10**7
    assert full_plan("ebola")["particles"].max() == 25_000


def test_full_plans_take_the_posterior_mean_to_a_million_edges():
    assert set(full_plan("recovery").query("edges == 10**6")["b"]) == {1, 0.75}
    largest = full_plan("scaling").query("edges == 10**6 and part != 'onset'")
    assert (largest["part"] == "posterior").groupby([largest["b"], largest["gamma"]]).sum().min() >= 2


def test_the_shortcut_to_the_correlation_agrees_with_score():
    for gamma, b, method in ((0.5, 0.5, "onion"), (10, 1, "degree"), (10, 1, "exact")):
        truth = rg.simulate(60, gamma=gamma, b=b, seed=3)
        result = rg.infer(steps.bare(truth), method=method, **({"gamma": gamma} if method == "exact" else {}))
        assert steps.correlation(result, truth) == pytest.approx(rg.score(result, truth)["correlation"])


def test_recovery_agrees_with_the_reference_curves():
    """The reference gives the error of its posterior only, so ours stands in for the others'."""
    reference = pd.read_csv(shared("reference/recovery_T50.csv")).rename(
        columns={"posterior_mean": "posterior"}
    )
    scope, rows = Scope("recovery", 1, True, 1), []
    for b, gamma in ((1, -1), (1, 1), (0.75, 0), (0.75, 1)):
        for task in scope.grid(12, 50, b=[b], gamma=[gamma]):
            rows += [{**task.settings, "seed": task.seed, **row} for row in recovery.measure(task)]
    summary = recovery.summarise({"runs": pd.DataFrame(rows)})["summary"]

    def z(estimator, value, column):
        both = summary[summary["estimator"] == estimator].merge(
            reference, on=["b", "gamma"], suffixes=("", "_ref")
        )
        errors = both[f"{value}_error"] * np.sqrt(1 + both["runs"] / 200)
        return (both[value] - both[column]).sum() / np.sqrt((errors**2).sum())

    for estimator in ("posterior", "onion", "degree"):
        assert abs(z(estimator, "correlation", estimator)) < 3.5
    assert abs(z("posterior", "uncertainty", "uncertainty_ref")) < 3.5
    assert z("posterior", "correlation", "onion") > 3.5  # the control


def test_recovery_stays_between_onion_and_the_bound(run):
    tables = run("recovery", lambda task: task["gamma"] in (-10, 1, 10), effort=0.5)
    scores = tables["runs"].pivot(index=["b", "gamma", "seed"], columns="estimator", values="correlation")
    assert (scores.max(axis=1) <= scores["bound"] + 1e-9).all()
    assert (scores.loc[1, 10].abs() < 1e-9).all(axis=None)  # a star
    gain = scores["posterior"] - scores["onion"]
    assert gain.mean() > -2 * gain.sem()
    assert tables["summary"].query("estimator == 'posterior'")["over_onion"].mean() == pytest.approx(
        gain.mean()
    )


def test_recovery_of_a_large_network_counts_only_messages_that_converged(monkeypatch):
    """With loops they do not settle at γ = −10."""
    scope = Scope("recovery", 1, True, 1)
    tasks = scope.grid(1, steps.FEWEST_FOR_MESSAGES, b=[0.75], gamma=[-10, 0])
    monkeypatch.setattr(recovery, "plan", lambda scope: tasks)
    summary = rg.study("recovery", jobs=1)["summary"]
    found = summary.pivot(index="gamma", columns="estimator", values="correlation")
    assert found.loc[0, "degree"] < found.loc[0, "posterior"] < found.loc[0, "bound"]
    assert found.loc[0, "posterior"] > found.loc[0, "onion"] + 0.05
    assert found[["posterior", "unconverged"]].notna().values.tolist() == [[False, True], [True, False]]


def test_zoo_pairs_each_edge_with_its_own_estimate(run):
    tables = run("zoo")
    path = tables["networks"].query("b == 1 and gamma == -10")
    assert sorted(path["time"]) == list(range(50))
    assert path["time"].corr(path["inferred"]) > 0.5
    assert tables["networks"].query("b == 1 and gamma == 10")["inferred"].std() < 1e-9


def test_scaling_finds_a_decline_only_where_a_hub_takes_over(run):
    def keep(task):
        return task.edges <= 10**4 and task["gamma"] in (1, 1.4, 1.75) and (task["graph"] < 4)

    tables = run("scaling", keep, effort=1)
    values = tables["runs"].pivot(index=["b", "gamma", "seed", "size"], columns="quantity", values="value")
    assert (values[["onion", "posterior"]].max(axis=1) <= values["bound"] + 1e-9).all()
    assert (values.loc[1, "bound"] ** 2 <= 6 * (1 - values.loc[1, "hub_share"]) + 1e-9).all()
    found = tables["exponents"].query("b == 1 and size == 10000").set_index(["quantity", "gamma"])["delta"]
    assert abs(found["bound", 1]) < 0.02 and found["bound", 1.75] > 0.25
    assert found["hub_share", 1] == pytest.approx(0.5, abs=0.05)  # the largest degree grows as √T
    gap = tables["gap"].query("size == 10000").set_index("gamma")["closed"]
    assert 0.2 < gap[1] < 0.5 and gap[1.75] > 0.9  # beside a hub, symmetry is the only obstacle
    assert found["posterior", 1.75] > 0.2


def test_the_gap_is_measured_only_on_networks_with_a_converged_posterior():
    rows = [(1, "onion", 0.2), (1, "posterior", 0.5), (1, "bound", 0.6)]
    rows += [(2, "onion", 0.1), (2, "unconverged", 0.0), (2, "bound", 0.9)]
    runs = pd.DataFrame(rows, columns=["seed", "quantity", "value"]).assign(b=1, gamma=1, size=100)
    assert scaling._gap(runs)[["runs", "closed"]].values.tolist() == [[1, pytest.approx(0.75)]]


def test_a_snapshot_is_the_network_as_it_was():
    truth = rg.simulate(10**4, gamma=1.2, b=0.75, seed=1)
    sizes = [(len(snapshot), snapshot["time"].max() + 1) for snapshot in steps.snapshots(truth)]
    assert sizes == [(size, size) for size in (100, 1000, 10**4)]
    assert scaling._on_hub(rg.simulate(100, gamma=10, b=0.5, seed=1)).mean() > 0.9


def test_information_lies_between_the_degree_classes_and_log_size(run):
    runs = run("information")["runs"]
    assert (runs["excess"] > 0).all() and (runs["information_content"] < np.log(runs["size"])).all()


def test_root_sets_succeed_as_often_as_stated_and_as_paths_allow(run):
    summary = run("roots", lambda task: task["gamma"] in (-10, 0, 10), effort=2)["summary"]
    found = summary.set_index(["k", "estimator", "gamma"]).loc[5]
    for row, expected in (
        (found.loc["onion", -10], "path_limit"),
        (found.loc["onion", 10], "chance"),
        (found.loc["posterior", 0], "stated"),
    ):
        p = row[expected]
        assert abs(row["success"] - p) < 3 * np.sqrt(p * (1 - p) / row["runs"])
    assert found.loc[("onion", -10), "success"] > 0.3  # far from chance
    assert (roots._path_limit(50), roots._path_limit(2)) == (1, pytest.approx(0.2246, abs=1e-4))


def test_aging_fits_a_higher_gamma_where_the_old_attract(run):
    tables = run("aging")
    gamma = tables["parameters"].set_index("alpha")["gamma"]
    assert gamma[-2] > 1 > gamma[2]
    assert set(tables["separation"]["estimator"]) == {"posterior", "onion", "degree", "smc"}


def test_ebola_shows_its_estimators_only_a_shuffled_tree(run):
    tree = rg.simulate(60, gamma=0, seed=5)
    tables = run("ebola", tree=tree)
    scores = tables["summary"].set_index("estimator")["correlation"]
    assert set(scores.index) == {"posterior", "smc", "onion", "degree", "spread", "spread_rooted"}
    assert scores["onion"] == pytest.approx(rg.score(rg.infer(tree, method="onion"), tree)["correlation"])
    assert scores.drop("spread_rooted").max() <= tables["description"]["symmetry_bound"].item()
    shuffled = dated_tree(dated_path(400), 1)
    leaks = shuffled.truth.reset_index().assign(end=lambda rows: rows["source"] < rows["target"])
    assert leaks.corr()["time"].drop("time").abs().max() < 4 / np.sqrt(400)
    assert shuffled.root in shuffled.truth.query("time == 0")[["source", "target"]].to_numpy()
    assert dated_tree(dated_path(400).assign(time=range(400, 0, -1)), 1).digest != shuffled.digest


def test_consistency_measures_the_fit_against_the_truth(run):
    tables = run("consistency", lambda task: task["b"] == 1, effort=0.6)
    runs, summary = tables["runs"], tables["summary"]
    error = runs["fitted_gamma"] - runs["gamma"]
    assert abs(error.mean()) < 4 * error.sem() < 0.2
    assert summary["scatter"].tolist() == pytest.approx(runs.groupby("gamma")["fitted_gamma"].std().tolist())


def test_a_wrong_b_changes_nothing_and_a_wrong_gamma_something(run):
    summary = run("sensitivity", lambda task: task["gamma"] == 1)["summary"]
    assert summary.query("b_shift != 0")["change"].tolist() == [0, 0]
    assert (summary.query("gamma_shift == 1")["change"] != 0).all()


def test_precision_at_full_density_is_the_pair_accuracy(run):
    tables = run("precision", lambda task: task["gamma"] == 0)
    task = next(iter(Scope("precision", 1, True, 1).grid(1, 50, b=[1], gamma=[0])))
    truth = steps.grow(task)
    for estimator in ("posterior", "onion"):
        curve = tables["runs"].query("seed == @task.seed and estimator == @estimator")["precision"]
        accuracy = rg.score(steps.estimate(truth, estimator, task, gamma=0), truth)["pair_accuracy"]
        assert curve.iloc[-1] == pytest.approx(accuracy) and curve.iloc[3] > accuracy
    nothing = pd.DataFrame({"density": [0.0], "precision": [None]})
    assert precision._at_densities(nothing) == pytest.approx(0.5)
