"""Each kind of chain leaves the posterior, as enumeration finds it, unchanged."""

import numpy as np
import pytest
from helpers import component, exact_cases, grown, two_cores

from retrograph.core.components import Component
from retrograph.core.run import Run
from retrograph.models.attachment.growth import log_probability
from retrograph.models.attachment.mcmc import sweeps
from retrograph.models.attachment.mcmc.layout import Start, lay_out
from retrograph.models.attachment.mcmc.starts import starts
from retrograph.models.attachment.mcmc.sweeps import swap_chains
from retrograph.models.attachment.mcmc.tempering import tempered_chains
from retrograph.models.attachment.mcmc.tree_chain import tree_chains
from retrograph.models.attachment.posterior import posterior

BATCHES = 40
LIMIT = 5.5
"""Student's t with 39 degrees of freedom passes this three times in a million."""
DRAWS = {swap_chains: 40_000, tempered_chains: 1200, tree_chains: 6000}


def draws(make, parts, f, count=None):
    net, rng, count = lay_out(parts, f), np.random.default_rng(0), count or DRAWS[make]
    gamma = 1.0 if f is None or callable(f) else float(f)
    begun = [Start(starts(net, parts, [rng])[0], gamma, rng)]
    (chain,) = make(net, *[parts] * (make is swap_chains), begun, f is None)
    chain.advance(max(count // 20, 40))
    return chain.advance(count)[1:]


def after_exact_starts(part, gamma):
    """Swaps cannot pass between the modes of a steep kernel, but must keep each at its weight."""
    with Run(0, 1) as run:
        exact = [posterior([part], run, gamma, "exact").estimates[0].histories for _ in range(12)]
    rng = np.random.default_rng(0)
    begun = [Start(order, float(gamma), rng) for order in np.argsort(np.vstack(exact)).astype(np.int32)]
    return np.array(
        [chain.advance(30)[1][-1] for chain in swap_chains(lay_out([part], gamma), [part], begun, False)]
    )


def departure(values, expected):
    """The largest error of a column's mean, in standard errors from batch means."""
    batches = values.reshape(BATCHES, -1, *values.shape[1:]).mean(axis=1)
    error = np.sqrt(batches.var(axis=0, ddof=1) / BATCHES + (3 / len(values)) ** 2)  # for rare events
    return np.max(np.abs(batches.mean(axis=0) - expected) / error)


def departure_from_enumeration(make, parts, f, enumerated_f="same"):
    with Run(0, 1) as run:
        exact = posterior(parts, run, f if enumerated_f == "same" else enumerated_f, "exact")
    slots, trace = draws(make, parts, f)
    sizes = [part.n_edges for part in parts]
    ranks = slots - np.repeat(np.cumsum(sizes) - sizes, sizes)
    mean, sd = (np.concatenate([found.edges[i] for found in exact.estimates]) for i in (0, 1))
    of_gamma = 0 if f is not None else departure(trace[:, 1], exact.parameters["gamma"])
    return max(departure(ranks, mean), departure(ranks**2, mean**2 + sd**2), of_gamma)


@pytest.mark.parametrize("make", [swap_chains, tempered_chains])
@pytest.mark.parametrize("case", exact_cases())
def test_matches_the_reference(make, case):
    part = component(case["edges"])
    if make is swap_chains and case["gamma"] < -3 and not part.is_tree:
        slots = after_exact_starts(part, case["gamma"])
    else:
        slots, _ = draws(make, [part], case["gamma"])
    assert departure(slots, case["mean"]) < LIMIT
    assert departure((slots - case["mean"]) ** 2, case["variance"]) < LIMIT
    assert departure(slots == 0, case["p_first"]) < LIMIT


def bumpy(k):
    return 1 + 3 * (k % 3)


SEED = np.array([2, 1, 3, 0, 0], np.int32)
LATER = np.array([[0, 3], [3, 4], [1, 4], [1, 1], [0, 1], [2, 4]], np.int32)
LOOPY = {
    "rooted": ([component(grown(10, 0, 0.6, 1), 4)], -1),
    "any kernel": ([component(grown(10, 1, 0.6, 2))], bumpy),
    "unknown gamma": ([component(grown(11, 0, 0.7, 3))], None),
    "components": ([component(grown(8, 0, 0.6, seed)) for seed in (4, 5)], None),
    "from a snapshot": ([Component(LATER, 5, np.arange(6), np.arange(5), -1, SEED)], 1.5),
    "loops on a hub": ([component([(0, 0)] * 7 + [(0, 1), (0, 2), (0, 3), (3, 4), (1, 0)])], 1.5),
    "loops on a shunned hub": ([component([(0, 0)] * 7 + [(0, 1), (0, 2), (0, 3), (3, 4)])], -0.7),
    "two cores": ([component(two_cores(3, 4))], 0.5),
}


@pytest.mark.parametrize("make", [swap_chains, tempered_chains])
@pytest.mark.parametrize("name", LOOPY)
def test_matches_enumeration_with_loops(make, name):
    assert departure_from_enumeration(make, *LOOPY[name]) < LIMIT


@pytest.mark.parametrize("name", ["unknown gamma", "two cores"])
def test_swaps_match_enumeration_by_the_way_of_hubs(name, monkeypatch):
    monkeypatch.setattr(sweeps, "_PLAIN_DEGREE", 0)
    assert departure_from_enumeration(swap_chains, *LOOPY[name]) < LIMIT


TREES = {
    "gamma -10": ([component(grown(12, 0, 1, 2))], -10),
    "gamma 2": ([component(grown(12, 0, 1, 2))], 2),
    "rooted": ([component(grown(12, 0, 1, 3), 7)], -1),
    "any kernel": ([component(grown(12, 0.5, 1, 4))], bumpy),
    "forest, unknown gamma": ([component(grown(9, 0, 1, seed)) for seed in (5, 6)], None),
}


@pytest.mark.parametrize("name", TREES)
def test_the_tree_chain_matches_enumeration(name):
    assert departure_from_enumeration(tree_chains, *TREES[name]) < LIMIT


@pytest.mark.parametrize("make", DRAWS)
def test_a_wrong_target_is_noticed(make):
    assert departure_from_enumeration(make, [component(grown(12, 0, 1, 2))], 2, enumerated_f=1.5) > LIMIT


def test_hubs_beyond_enumeration():
    """Bounds on sums over a hub's edges decide as the sums do, which a kernel given as a function takes."""
    part = component(grown(600, 1.4, 0.6, 0))
    assert part.degrees().max() > 300
    bounded, summed = (draws(swap_chains, [part], f, 40)[0] for f in (1.4, lambda k: k**1.4))
    np.testing.assert_array_equal(bounded, summed)


@pytest.mark.parametrize(("make", "b"), [(swap_chains, 0.7), (tempered_chains, 0.7), (tree_chains, 1)])
@pytest.mark.parametrize("gamma", [-10, 0.5, 10])
def test_draws_are_histories_and_the_trace_is_their_weight(make, b, gamma):
    part = component(grown(60, gamma / 10, b, 1))
    slots, trace = draws(make, [part], gamma, 20)
    expected = np.array([log_probability(part.ends[np.argsort(row)], gamma, 0.5) for row in slots])
    np.testing.assert_allclose(trace[:, 0], expected - 59 * np.log(0.5), rtol=1e-9)
