"""The drawn dates and the parents, against integration on a grid."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import retrograph as rg
from retrograph.evidence.dates import Dates
from retrograph.models.delays import law as laws
from retrograph.models.delays.cases import Descent, Timing
from retrograph.models.delays.given import read_law
from retrograph.models.delays.learning import learn
from retrograph.models.delays.sampler import DateSampler

LAW, TRUE = "gamma:5,2.5", stats.gamma(4, scale=1.25)
GRID = np.arange(-40, 40, 0.1) + 0.05
CHAINS = 400


def drawn(arcs, known, one=False, shared=0):
    """The last date of each of many chains, so that they are independent. A pair of dates is a range."""
    older, younger = np.array(sorted(arcs, key=lambda arc: arc[1])).T
    size, rng = np.max(arcs) + 1, np.random.default_rng(0)
    low, high = np.array([np.broadcast_to(known.get(v, (-np.inf, np.inf)), 2) for v in range(size)], float).T
    descent, law = Descent(older, younger, size, False, one, np.arange(size)), read_law(LAW)
    timing = Timing.of(Dates.between(False, low.copy(), high.copy()), {}, law)
    found = learn(descent, timing, law, rng)
    fixed = found.arcs._replace(chance=1.0 * (np.arange(len(found.arcs.chance)) == shared * len(laws._SIZES)))
    sampler = DateSampler(descent, timing, found._replace(arcs=fixed))
    return np.array([sampler.chain(2, rng)[-1] for _ in range(CHAINS)])


def distance(dates, density):
    """Kolmogorov's, in units of its 0.1% point."""
    below = np.cumsum(density) / density.sum()
    return stats.kstest(dates, lambda x: np.interp(x, GRID + 0.05, below)).statistic * CHAINS**0.5 / 1.95


def test_an_undated_chain_between_two_dates():
    def density(law):
        return law.pdf(GRID) * (law.pdf(GRID - GRID[:, None]) @ law.pdf(21 - GRID))

    dates = drawn([(0, 1), (1, 2), (2, 3)], {0: 0, 3: 21})
    assert distance(dates[:, 1], density(TRUE)) < 1 < distance(dates[:, 1], TRUE.pdf(GRID))


def test_one_date_reaches_up_and_down_a_deep_tree():
    dates = drawn([(v, v + 1) for v in range(6)] + [(0, 7)], {3: 0})
    three = stats.gamma(12, scale=1.25)
    assert (
        distance(dates[:, 0], three.pdf(-GRID))
        < 1
        < distance(dates[:, 0], stats.gamma(12, scale=1.4).pdf(-GRID))
    )
    assert distance(dates[:, 6], three.pdf(GRID)) < 1
    assert distance(dates[:, 7] - dates[:, 0], TRUE.pdf(GRID)) < 1


def test_a_range_holds_its_node():
    dates = drawn([(0, 1), (1, 2)], {0: 0, 1: (6, 12)})
    inside = (GRID > 6) & (GRID < 12)
    assert distance(dates[:, 1], TRUE.pdf(GRID) * inside) < 1 < distance(dates[:, 1], 1.0 * inside)


def test_siblings_share_a_part_of_their_delay():
    children = np.array([3.0, 4, 4, 5, 6, 6])

    def density(rho):
        scores = stats.norm.ppf(TRUE.cdf(children - GRID[:, None]).clip(1e-12, 1 - 1e-12))
        copula = stats.multivariate_normal(cov=rho + (1 - rho) * np.eye(6)).logpdf(scores)
        return np.exp(
            copula + (TRUE.logpdf(children - GRID[:, None]) - stats.norm.logpdf(scores)).sum(axis=1)
        )

    dates = drawn([(0, v) for v in range(1, 7)], dict(enumerate(children, 1)), shared=6)
    assert distance(dates[:, 0], density(laws._SHARED[6])) < 1 < distance(dates[:, 0], density(0))


def test_one_of_several_parents_is_summed_out():
    dates = drawn([(0, 2), (1, 2), (2, 3)], {0: 0, 1: 9, 3: 16}, one=True)
    either, both = (
        join(TRUE.pdf(GRID), TRUE.pdf(GRID - 9)) * TRUE.pdf(16 - GRID) for join in (np.add, np.multiply)
    )
    assert distance(dates[:, 2], either) < 1 < distance(dates[:, 2], both)


def test_a_copy_of_a_related_column_narrows_nothing():
    rng, size = np.random.default_rng(0), 600
    onset = rng.uniform(0, 100, size)
    report, hidden = onset + rng.gamma(4, 1, size), np.arange(size) >= 400
    dates = Dates.between(False, np.where(hidden, -np.inf, onset), np.where(hidden, np.inf, onset))
    descent = Descent(np.array([0]), np.array([1]), size, False, False, np.arange(size))

    def spread(related, independent=False):
        timing = Timing.of(dates, related)
        found = learn(descent, timing, read_law(LAW), rng)
        found = found._replace(related_weight=np.ones((2, size))) if independent else found
        sampler = DateSampler(descent, timing, found)
        return np.vstack([sampler.chain(5, rng) for _ in range(20)])[:, hidden].std(axis=0).mean()

    both = {"report": report, "copy": report + 1}
    assert spread(both) == pytest.approx(spread({"report": report}), rel=0.05)
    assert spread(both, independent=True) < 0.8 * spread(both)


def test_the_parents_probabilities_are_the_laws_densities():
    table = pd.DataFrame(
        {"case": list("ABCDE"), "infector": ["", "", "A;B", "A;B", "D"], "onset": [0, 5, 8, None, 13]}
    )
    found = rg.infer(table, known="onset", delay=LAW, seed=1).parents.set_index(["node", "parent"])[
        "probability"
    ]
    assert found["C", "A"] == pytest.approx(TRUE.pdf(8) / (TRUE.pdf(8) + TRUE.pdf(3)), abs=0.01)
    of_a, of_b = (TRUE.pdf(GRID - onset) @ TRUE.pdf(13 - GRID) for onset in (0, 5))
    assert found["D", "A"] == pytest.approx(of_a / (of_a + of_b), abs=4 * 0.5 / 300**0.5)
    assert found["E", "D"] == 1
    np.testing.assert_allclose(found.groupby("node").sum(), 1)
