"""The laws, against SciPy's distributions and the closed form of the linear model."""

import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import retrograph as rg
from retrograph.models.delays import law as laws
from retrograph.models.delays.given import read_law
from retrograph.models.delays.law import Law, Sample
from retrograph.models.delays.warp import Warp

LEVELS = np.array([0.05, 0.25, 0.5, 0.75, 0.95])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("gamma:5,2.5", stats.gamma(4, scale=1.25)),
        (" Normal: 5, 2.5", stats.norm(5, 2.5)),
        ("lognormal:5,2.5", stats.lognorm(np.log(1.25) ** 0.5, scale=5 / 1.25**0.5)),
    ],
)
def test_a_named_law_has_that_mean_and_deviation(text, expected):
    assert (expected.mean(), expected.std()) == pytest.approx((5, 2.5))
    warp, at = read_law(text), expected.ppf(LEVELS)
    np.testing.assert_allclose(warp.value(stats.norm.ppf(LEVELS)), at, rtol=1e-3)
    np.testing.assert_allclose(np.exp(warp.log_density(at)) / np.sqrt(2 * np.pi), expected.pdf(at), rtol=0.02)


@pytest.mark.parametrize(
    "text",
    [
        "delay,probability\n-1,.1\n2,.6\n3,.3\n",
        "probability;delay\n30;3\n10;-1\n60;2\n",
        "-1\t1\n2\t6\n3\t3\n0\t0\n",
    ],
)
def test_a_table_gives_each_delay_its_probability(text, tmp_path):
    (path := tmp_path / "law.csv").write_text(text)
    for source in (path, {-1: 0.1, 2: 0.6, 3: 0.3}):
        drawn = pd.Series(read_law(source).value(stats.norm.ppf(np.linspace(1e-4, 1 - 1e-4, 5000))).round())
        np.testing.assert_allclose(
            drawn.value_counts(normalize=True)[[-1, 2, 3]], [0.1, 0.6, 0.3], atol=0.012
        )


@pytest.mark.parametrize(
    ("law", "message"),
    [
        ("weibull:2,3", "neither a law nor a file"),
        ("absent.csv", "neither a law nor a file"),
        (5, "neither a law nor a file"),
        ("gamma:5", "two numbers"),
        ("gamma:5,2,1", "two numbers"),
        *(
            (text, "makes no sense")
            for text in ("gamma:-5,2", "gamma:5,0", "normal:nan,1", "lognormal:5,inf")
        ),
        ({1: 0.5, 2: -0.5}, "not negative"),
        ({1: 0.2, 2: 0.3}, "add up to 0.5"),
        ({1: 0, 2: 0}, "add up to 0"),
        ({-3: 0.5, 1: 0.5}, "mean delay is not positive"),
        (pd.DataFrame({"delay": [1, 1], "probability": [0.5, 0.5]}), "a delay of its own"),
        (pd.DataFrame({"a": [1], "b": [1], "c": [1]}), "two columns"),
    ],
)
def test_a_law_that_makes_no_sense_is_refused(law, message):
    with pytest.raises(rg.InputError, match=message):
        rg.infer(io.StringIO("infector,case\na,b\nb,c\n"), known={"a": 0}, delay=law)


@pytest.mark.parametrize("truth", [stats.lognorm(2, scale=100), stats.norm(4, 5), stats.gamma(1.5, scale=4)])
def test_a_learned_shape_is_near_the_true_one(truth):
    values = truth.rvs(2000, random_state=0)
    warp = Warp.learn(values, np.ones(2000), 1e-3, 1.0, 0.0 if values.min() > 0 else None)
    found = truth.cdf(warp.value(stats.norm.ppf(LEVELS)))
    assert np.abs(found - LEVELS).max() < 1.63 / 2000**0.5  # Kolmogorov's 1% point
    normal = truth.cdf(stats.norm.ppf(LEVELS, values.mean(), values.std()))
    assert (np.abs(normal - LEVELS).max() > 1.63 / 2000**0.5) == (truth.dist.name != "norm")


@given(st.lists(st.integers(0, 10) | st.integers(0, 10**7), min_size=1, max_size=30), st.booleans())
def test_any_sample_gives_a_proper_law(values, positive):
    warp = Warp.learn(np.array(values, float), np.ones(len(values)), 1.0, 1.0, -0.5 if positive else None)
    assert (np.diff(warp.knots) > 0).all() and np.isfinite(warp.log_density(np.array([-1e9, 0, 1e12]))).all()
    assert warp.knots[0] < np.median(values) < warp.knots[-1]


def test_the_posterior_is_that_of_the_dense_linear_model():
    rng = np.random.default_rng(0)
    family, features = rng.integers(12, size=40), rng.standard_normal((40, 1))
    scores = 0.5 * features[:, 0] + rng.standard_normal(12)[family] * 0.7 + rng.standard_normal(40) * 0.5
    law = Law.fit(
        read_law("normal:1,1"), scores, np.ones(40), Sample(features, family, np.zeros(40)), trend=False
    )
    column = (features - features.mean()) / features.std()
    chance = [
        prior
        * stats.multivariate_t(
            shape=(1 - rho) * np.eye(40)
            + rho * (family == family[:, None])
            + laws._LEVEL
            + size * column @ column.T,
            df=laws._FREEDOM,
        ).pdf(scores)
        for rho, prior in zip(laws._SHARED, laws._SHARED_PRIOR, strict=True)
        for size in laws._SIZES[:, 1]
    ]
    np.testing.assert_allclose(law.chance, chance / np.sum(chance), atol=1e-6)
    design, rho = np.column_stack([np.ones(40), column]), laws._SHARED[5]
    weighed = np.linalg.solve((1 - rho) * np.eye(40) + rho * (family == family[:, None]), design).T
    precision = weighed @ design + np.diag([1 / laws._LEVEL, 1 / laws._SIZES[2, 1]])
    point = 5 * len(laws._SIZES) + 2
    np.testing.assert_allclose(law.mean[point], np.linalg.solve(precision, weighed @ scores))
    np.testing.assert_allclose(law.root[point] @ law.root[point].T, np.linalg.inv(precision))
