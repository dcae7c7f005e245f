"""Where `auto` takes a doubtful model, the whole answer allows for its being wrong."""

from functools import cache

import numpy as np
import pytest
from models.evidence_checks import assert_kept

import retrograph as rg
from benchmarks import dated, lookalikes


@cache
def lookalike(kind):
    """The contacts are one of the few that pass every test by simulation."""
    return getattr(lookalikes, kind)(
        np.random.default_rng({"contacts": 46, "library": 3, "packages": 3}[kind])
    )


def scores(network, result):
    found = dated.scores(result.edges, network.table["time"])
    return found["accuracy"], found["coverage"], result.summary["expected_accuracy"] - found["accuracy"]


@pytest.mark.parametrize(
    ("kind", "why"), [("contacts", "so dense"), ("library", "no cycle"), ("packages", "no cycle")]
)
def test_a_lookalike_is_covered_and_keeps_the_models_order(kind, why):
    network = lookalike(kind)
    result = network.infer(jobs=1, samples=100)
    assert result.summary["assessment"] == "doubtful" and why in result.summary["model_reason"]
    accuracy, coverage, excess = scores(network, result)
    assert coverage > 0.87 and excess < 0.04
    assert result.nodes.groupby("component")["p_root"].sum().to_numpy() == pytest.approx(1)
    drawn = result.histories(100)
    assert (
        (result.edges["low"].to_numpy() <= drawn) & (drawn <= result.edges["high"].to_numpy())
    ).mean() < 0.92
    named = network.infer(model=result.summary["model"], jobs=1, samples=100)  # the control: at its word
    own_accuracy, coverage, excess = scores(network, named)
    assert coverage < 0.87 and excess > 0.04 and accuracy > own_accuracy - 0.01
    assert any("is doubtful" in warning for warning in named.summary["warnings"])


def test_doubt_yields_to_the_evidence():
    network = lookalike("library")
    table = network.table.sort_values("time")
    snapshot, known = table[["source", "target"]].head(500), table.iloc[100::600]
    result = network.infer(jobs=1, samples=50, snapshot=snapshot, known=known)
    assert_kept(result, known, snapshot, 50)
    assert scores(network, result)[1] > 0.85


def test_one_cycle_shows_that_arcs_were_free_to_disagree():
    table = lookalike("library").table[["source", "target"]].to_numpy()
    found = rg.fit(np.r_[table, table[:1, ::-1]], model="citation", direction="new-to-old")
    assert "no cycle" not in found["reason"]


@pytest.mark.parametrize(("references", "lag"), [(2, 0.05), (2, 0.4), (8, 0.05), (8, 0.4)])
def test_the_citation_models_own_graphs_have_no_cycle_and_fit(references, lag):
    truth = rg.simulate(1000, model="citation", references=references, lag=lag, seed=1)
    assert rg.fit(truth[["source", "target"]], model="citation")["assessment"] == "fits"
