"""A user's date comes back as it was given, whatever the model and whatever the network says."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import infer_with_few_dates
from hypothesis import given, settings
from hypothesis import strategies as st

import retrograph as rg

DATA = Path(__file__).parents[1] / "io/dates/data"
MODELS = [model["name"] for model in rg.models()["models"]]


@st.composite
def dated_outbreaks(draw):
    size = draw(st.integers(4, 26))
    arcs = [(draw(st.integers(0, case - 1)), case) for case in range(1, size)]
    dates = st.dictionaries(st.integers(0, size - 1), st.integers(1990, 2020), min_size=2)
    return pd.DataFrame(arcs, columns=["infector", "infectee"]), draw(dates)


@pytest.mark.parametrize("model", MODELS)
@settings(max_examples=5, deadline=None, derandomize=True)
@given(dated_outbreaks())
def test_a_given_date_is_never_changed(model, outbreak):
    arcs, dates = outbreak
    nodes = infer_with_few_dates(arcs, model=model, known=dates, samples=40, seed=1).nodes.set_index("node")
    assert set(nodes.index[nodes["given"]]) == set(dates)
    for column in "date", "date_low", "date_high":
        assert nodes.loc[list(dates), column].tolist() == list(dates.values())


def test_an_onset_before_the_infectors_is_kept_and_counted():
    result = rg.infer(DATA / "linelist_onset_before_infector.csv", known="onset", seed=1)
    dates = pd.to_datetime(result.nodes.set_index("node")["date"]).dt.day
    assert dates[["c1", "c2", "c4"]].tolist() == [1, 12, 10]
    assert any("c4" in warning for warning in result.summary["warnings"])


def test_the_answer_lies_within_a_range():
    truth = rg.simulate(200, gamma=0.5, b=0.8, seed=1)
    known = truth.sample(40, random_state=1).astype({"time": object})
    ranged = known.index[:5]
    known.loc[ranged, "time"] = "[150:170]"
    edges = rg.infer(truth[["source", "target"]], known=known, seed=1).edges.loc[ranged]
    assert edges[["date_low", "date", "date_high"]].stack().between(150, 170).all()


@pytest.mark.parametrize("picked", ["at random", "hubs", "the latest"])
def test_dates_that_are_no_fair_sample_are_warned_of(picked):
    arcs = rg.simulate(1500, model="citation", seed=1)
    degree = arcs[["source", "target"]].stack().value_counts()
    born = arcs.melt("time", value_name="node").groupby("node")["time"].min()
    chosen = {
        "at random": born.sample(40, random_state=1),
        "hubs": born[degree.index[:40]],
        "the latest": born.nlargest(40),
    }[picked]
    result = rg.infer(arcs[["source", "target"]], direction="new-to-old", known=chosen.to_dict(), seed=1)
    assert any("fair sample" in line for line in result.summary["warnings"]) == (picked != "at random")


def test_branch_lengths_date_inner_nodes_better_than_shape():
    folder = Path(__file__).parents[2] / "examples/data"
    truth = pd.read_csv(folder / "tree-truth.csv", index_col="node", parse_dates=["date"])["date"]
    truth, errors = truth.drop("root"), []
    dates = {"known_in_labels": True, "known": {"S47|2025-01-14": "2026-01-14"}}  # without its typo
    for ignored in False, True:
        nodes = rg.infer(folder / "tree.nwk", ignore_lengths=ignored, seed=1, **dates).nodes
        errors.append(np.abs(pd.to_datetime(nodes.set_index("node")["date"])[truth.index] - truth).mean())
    assert errors[0] < errors[1]
