"""Simulated outbreaks, contacts and pedigrees that the model did not grow, beside the rules by hand."""

import numpy as np
import pandas as pd
import pytest

import retrograph as rg
from benchmarks import delays, outbreaks

QUICK = {"model": "delays", "samples": 200, "jobs": 1}


def assert_covers(covered):
    """Neighbours err together, so each counts for half. Whole days add up to 0.04."""
    margin = 3.5 * (2 * 0.09 / len(covered)) ** 0.5
    assert 0.9 - margin < np.mean(covered) < 0.94 + margin


@pytest.mark.parametrize(
    ("name", "reports"),
    [
        ("delays that halve", False),
        ("onsets before the infector's", False),
        ("cut off while it grows", False),
        ("a third of the rows missing", True),
        ("three infectors in four unknown", True),
    ],
)
def test_hidden_onsets_are_told_better_than_by_hand(name, reports):
    rng = np.random.default_rng(0)
    found = delays.line_list(outbreaks.LINE_LISTS[name](rng), rng, reports, 0.3, **QUICK)
    assert found["beside"].mean() < found["rule"].mean() and not found["unanswered"].any()
    assert_covers(found["covered"])


def test_two_parents_are_not_taken_for_independent_ones():
    rng = np.random.default_rng(0)
    arcs, born = outbreaks.pedigree(rng)
    found = delays.network(arcs, born, rng, 0.4, **QUICK)
    assert found["beside"].mean() < 0.8 * found["rule"].mean()
    assert_covers(found["covered"])


@pytest.mark.parametrize("model", ["delays", "spread"])
def test_an_undated_index_case_lies_in_its_interval(model):
    """Each of 60 outbreaks has a time scale of its own, and too few dates to learn an order from."""
    rng, tables = np.random.default_rng(0), []
    for number in range(60):
        table = outbreaks.outbreak(rng, 12, imports=0).nsmallest(15, "onset")
        tables.append(table.assign(outbreak=number, onset=table["onset"] + 1000 * number))
    table = pd.concat(tables, ignore_index=True)
    first = table["infector"].isna()
    shown = table.assign(onset=table["onset"].mask(first))
    nodes = rg.infer(shown, by="outbreak", known="onset", seed=1, **QUICK | {"model": model}).nodes
    index = table[first].merge(nodes, left_on=["case", "outbreak"], right_on=["node", "outbreak"])
    assert len(index) == 60 and (index["p_root"] == 1).all()
    assert index["onset"].between(index["date_low"], index["date_high"]).mean() > 0.9 - 3 * (0.09 / 60) ** 0.5
    assert (index["date_high"] - index["date_low"]).mean() < 10


@pytest.mark.parametrize("kind", ["random", "spread"])
def test_infectors_are_found_as_by_the_true_law_and_as_often_as_promised(kind):
    picked, offered = delays._infectors(np.random.default_rng(0), kind, 0)
    found, margin = picked.mean(), 3 * 0.45 / len(picked) ** 0.5
    assert found["guess"] + margin < found["found"] > found["law"] - margin / 2
    assert abs(found["found"] - found["promised"]) < margin
    assert (offered.groupby("node")["probability"].sum() < 1 + 1e-9).all()


def test_its_own_outbreak_gives_back_its_law():
    truth = rg.simulate(400, model="delays", delay="lognormal:30,10", seed=1)
    assert truth.sort_values("time")["date"].is_monotonic_increasing
    found = rg.fit(truth.assign(date=truth["date"].mask(truth.index % 4 == 0)), known="date")
    law = found["delays"]["arcs"]
    assert (found["model"], found["assessment"]) == ("delays", "fits")
    for name, true in (("mean", 30), ("sd", 10)):
        assert abs(law[name] - true) < np.ptp(law[f"{name}_interval"]) < 0.3 * true


def test_dates_that_stop_halfway_are_no_end_of_the_outbreak():
    table = outbreaks.outbreak(np.random.default_rng(1), 300, imports=0)
    late = table["onset"] > table["onset"].median()
    result = rg.infer(table.assign(onset=table["onset"].mask(late)), known="onset", seed=1, **QUICK)
    assert result.summary["known"]["fair_sample"] is False
    assert (result.nodes.query("not given")["date"] > table["onset"].median()).mean() > 0.7


def test_auto_leaves_dates_that_no_delay_explains_to_the_general_way():
    truth = rg.simulate(150, model="spread", seed=1)
    nodes = np.unique(truth[["source", "target"]])
    dates = pd.Series(np.random.default_rng(0).permutation(len(nodes)), nodes).iloc[:120]
    assert rg.infer(truth, known=dates, seed=1, samples=100).summary["model"] != "delays"
    asked = rg.infer(truth, known=dates, seed=1, **QUICK).summary
    assert asked["assessment"] == "rejected" and "the child comes first" in asked["warnings"][0]
