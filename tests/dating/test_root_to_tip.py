"""The running sums against least squares with the whole covariance matrix."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from scipy import stats

from retrograph.dating.tips.branches import Branches
from retrograph.dating.tips.root_to_tip import Line
from retrograph.evidence.dates import Dates
from retrograph.evidence.lengths import LengthLaw

ENDS = np.array(
    [(0, 1), (2, 0), (0, 3), (3, 4), (5, 3), (3, 6), (6, 7), (6, 8), (1, 9), (1, 10), (10, 11)], np.int32
)
LENGTHS = np.array([1.1, 2.0, 0.4, 1.5, 0.0, 0.7, 2.2, 0.9, 0.3, 0.8, 1.0])
DATES = np.full(13, np.nan)
DATES[[2, 4, 5, 7, 8, 9, 11]] = 0.5, 0.7, 0.1, 1.0, 0.6, 0.3, 0.9
LAW = LengthLaw(0.1, 0.05, 0.01)
EXPECTED = LENGTHS + 0.05
KNOWN = Dates.between(False, np.nan_to_num(DATES, nan=-np.inf), np.nan_to_num(DATES, nan=np.inf))


def line_from(top, fixed=None, open=True):
    return Line(ENDS, open, Branches.hung(ENDS, top), LENGTHS, EXPECTED, DATES, np.zeros(13), LAW, fixed)


def dense(edge, share, tips):
    """The tips' distances from a root on that edge, and their covariance."""
    tree = nx.Graph()
    for e, (u, v) in enumerate(ENDS):
        for a, b, part in [(u, "root", share), (v, "root", 1 - share)] if e == edge else [(u, v, 1)]:
            tree.add_edge(a, b, own=part * np.array([LENGTHS[e], LAW.variance(EXPECTED[e])]))
    paths = [set(nx.utils.pairwise(nx.shortest_path(tree, "root", tip))) for tip in tips]
    shared = np.array(
        [[sum((tree.edges[e]["own"] for e in a & b), np.zeros(2)) for b in paths] for a in paths]
    )
    return np.diag(shared[..., 0]), shared[..., 1] + LAW.rounding * np.eye(len(tips))


def least_squares(edge, share, fixed):
    tips = np.flatnonzero(~np.isnan(DATES))
    distance, covariance = dense(edge, share, tips)
    design, weight = np.c_[np.ones(len(tips)), DATES[tips]], np.linalg.inv(covariance)
    design, distance = (design[:, :1], distance - fixed * DATES[tips]) if fixed else (design, distance)
    spread = np.linalg.inv(design.T @ weight @ design)
    found = spread @ design.T @ weight @ distance
    residual = distance - design @ found
    return fixed or found[1], 1e-9 if fixed else spread[1, 1] ** 0.5, residual @ weight @ residual


@pytest.mark.parametrize("fixed", [None, 2.5])
@pytest.mark.parametrize("top", [0, 7, 10])
def test_the_probability_of_each_branch_matches_integration(top, fixed):
    shares = (np.arange(30) + 0.5) / 30
    rate, error, misfit = np.moveaxis(
        [[least_squares(e, s, fixed) for s in shares] for e in range(len(ENDS))], 2, 0
    )
    likelihood = np.exp(-misfit / 2) * stats.norm.cdf(rate / error)
    exact = likelihood.mean(axis=1) * np.sqrt(LENGTHS + LAW.mutation)
    roots = line_from(top, fixed).through(KNOWN).roots
    found = roots.probability[np.argsort(roots.branches.edge[roots.branches.descent.later])]
    assert found == pytest.approx(exact / exact.sum(), abs=0.003)
    assert 0.2 < found.max() < 0.9
    best = roots.likeliest()
    assert best.share == pytest.approx(np.average(shares, weights=likelihood[best.edge]), abs=0.01)


def test_the_line_from_the_likeliest_root_matches_least_squares():
    line = line_from(0).through(KNOWN)
    rate, _, misfit = least_squares(*line.roots.likeliest(), None)
    assert (line.rate, line.misfit()) == pytest.approx((rate, misfit))


def test_each_tip_is_judged_as_if_it_had_been_left_out():
    line, tips = line_from(0, open=False), ~np.isnan(DATES)
    alone = line.left_out(tips)
    for place, tip in enumerate(np.flatnonzero(tips)):
        others = replace(line, dates=np.where(np.arange(13) == tip, np.nan, DATES))
        moved = replace(
            others, fixed=others.rate, dates=np.where(np.arange(13) == tip, alone.dates()[place], DATES)
        )
        assert alone.rate[place] == pytest.approx(others.rate)
        assert moved.misfit() == pytest.approx(others.misfit())
