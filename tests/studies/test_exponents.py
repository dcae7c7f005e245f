"""The analysis of `scaling`, on made-up data whose answer is known."""

import numpy as np
import pandas as pd
import pytest

from retrograph.studies.exponents import exponents, median_onsets, transition
from retrograph.studies.scaling import _onset


def test_exponents_and_their_errors_are_calibrated_although_networks_differ_widely():
    rng, groups, graphs = np.random.default_rng(1), 120, 40
    index = pd.MultiIndex.from_product(
        [range(groups), range(graphs), [100, 1000]], names=["b", "seed", "size"]
    )
    runs = index.to_frame(index=False).assign(gamma=1.5, quantity="onion")
    own = np.repeat(rng.uniform(0.2, 1, groups * graphs), 2)
    found = exponents(runs.assign(value=own * runs["size"] ** -0.25 * rng.normal(1, 0.05, len(runs))))
    z = (found["delta"] - found["predicted"]) / found["delta_error"]
    assert abs(z.mean()) < 4 / np.sqrt(groups)
    assert z.std() == pytest.approx(1, abs=4 / np.sqrt(2 * groups))


def test_an_exponent_uses_only_networks_that_reached_both_sizes():
    rows = [(1, 100, 0.4), (1, 1000, 0.04), (2, 100, 0.9)]
    runs = pd.DataFrame(rows, columns=["seed", "size", "value"]).assign(b=1, gamma=3, quantity="bound")
    assert exponents(runs)[["runs", "delta", "predicted"]].values.tolist() == [[1, pytest.approx(1), 0.5]]


@pytest.mark.parametrize("gamma_c", [1.0, 1.12])
def test_the_transition_is_found_where_it_was_put(gamma_c):
    """Each b is a repeat. Onsets in the top quarter are censored, which must not move the median."""
    rng, repeats = np.random.default_rng(2), 60
    gammas = gamma_c + np.array([0.2, 0.25, 0.3, 0.4])
    index = pd.MultiIndex.from_product([range(repeats), gammas, range(300)], names=["b", "gamma", "graph"])
    onsets = index.to_frame(index=False)
    noise = rng.normal(0, 1.5, len(onsets))
    onsets["onset"] = np.where(noise > 1, np.nan, np.exp(2.4 / (onsets["gamma"] - gamma_c) + noise))
    found = transition(median_onsets(onsets))
    z = (found["gamma_c"] - gamma_c) / found["gamma_c_error"]
    assert abs(z.mean()) < 4 / np.sqrt(repeats)
    assert 0.6 < z.std() < 1.3  # widening by χ² errs on the safe side
    assert (abs(found["gamma_c"] - (2.12 - gamma_c)) > 4 * found["gamma_c_error"]).all()


def test_no_median_is_given_where_most_hubs_have_not_got_there():
    onsets = pd.DataFrame({"b": 1, "gamma": 1.1, "onset": [500, 600, *[None] * 8]})
    medians = median_onsets(onsets)
    assert medians["reached"].item() == 0.2 and medians["log_onset"].isna().all()
    assert transition(medians).empty


@pytest.mark.parametrize(
    ("edges", "onset"),
    [
        ([(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (4, 6), (4, 7), (4, 4)], 6),
        ([(0, 1), (0, 2), (0, 3)], 1),
        ([(0, 1), (1, 2), (2, 3), (3, 4), (4, 5)], None),
    ],
)
def test_the_onset_is_the_size_from_which_the_hub_keeps_half(edges, onset):
    truth = pd.DataFrame(edges, columns=["source", "target"]).assign(time=range(len(edges)))
    assert _onset(truth[::-1]) == onset
