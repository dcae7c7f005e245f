"""Warnings where a curve says more than its histories can."""

import warnings

import numpy as np
import pandas as pd
import pytest

import retrograph as rg
from benchmarks import outbreaks


def said(result, *question):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result.curve(*question)
    return " ".join(str(one.message) for one in caught)


@pytest.mark.parametrize(
    ("kind", "statistic", "why"),
    [
        ("loopy", "clustering", "no model of growth"),
        ("loopy", "nodes", "no model of growth"),
        ("loopy, dated", "nodes", "no model of growth"),
        ("loopy, dated", len, "a statistic of your own"),
        ("wards, undated", "largest-component", "separate components"),
    ],
)
def test_a_band_that_the_histories_cannot_support_says_why(run, kind, statistic, why):
    assert why in said(run(kind), statistic)


@pytest.mark.parametrize(
    ("kind", "statistic"),
    [
        ("loopy", "edges"),
        ("loopy, dated", "edges"),
        ("loopy, dated", "new-nodes"),
        ("line list", "components"),
    ],
)
def test_other_bands_pass(run, kind, statistic):
    assert "cannot support" not in said(run(kind), statistic)


def test_a_model_supports_the_networks_that_it_fits_and_no_others():
    grown = rg.simulate(60, model="barabasi-albert", seed=1)[["source", "target"]]
    path = pd.DataFrame({"source": range(60), "target": range(1, 61)})
    options = {"model": "barabasi-albert", "samples": 100, "seed": 1}
    assert "cannot support" not in said(rg.infer(grown, **options), "clustering")
    assert "fits this network badly" in said(rg.infer(path, **options), "nodes")


def test_what_the_evidence_settles_needs_no_warning():
    table = rg.simulate(60, model="barabasi-albert", triads=0.8, seed=1)
    assert said(rg.infer(table, known="time", model="learned", seed=1), "clustering") == ""


def test_steps_lengthen_to_hold_several_known_dates():
    rng = np.random.default_rng(0)
    table = outbreaks.outbreak(rng, 400)
    few = table["onset"].where(rng.random(len(table)) < 0.2)
    result = rg.infer(table.assign(onset=few), known="onset", model="spread", samples=100, seed=1)
    assert "may be chance" in said(result, "new-nodes", 1)
    assert said(result, "nodes", 1) == said(result, "new-nodes") == ""
    step = np.diff(result.curve("new-nodes")["date"])[0]
    assert few.count() * step / np.ptp(table["onset"]) >= 4
