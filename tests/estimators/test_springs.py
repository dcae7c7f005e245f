import numpy as np
import pytest

from retrograph.evidence.springs import Springs


def _random_arcs(seed):
    """With cycles, mutual and repeated arcs; a path joins all 30 nodes."""
    ends = np.r_[np.random.default_rng(seed).integers(30, size=(70, 2)), np.c_[:29, 1:30]]
    return ends[ends[:, 0] != ends[:, 1]]


def pinned_heights(ends, pinned, lag):
    springs = Springs(ends, len(pinned))
    return springs.heights(springs.stiffness, lag, pinned=pinned)


def _incidence(ends):
    return np.eye(30)[ends[:, 1]] - np.eye(30)[ends[:, 0]]


@pytest.mark.parametrize("seed", range(3))
def test_heights_are_those_of_weighted_least_squares(seed):
    ends = _random_arcs(seed)
    root = np.bincount(ends[:, 0])[ends[:, 0]] ** -0.25
    expected = np.linalg.lstsq(_incidence(ends) * root[:, None], root, rcond=None)[0]
    assert Springs(ends, 30).at_rest() == pytest.approx(expected, abs=1e-5)
    assert Springs(ends, 30).heights(np.ones(len(ends)), 1.0) != pytest.approx(expected, abs=1e-3)


def test_pinned_nodes_stay_and_the_others_balance():
    ends, pinned = _random_arcs(0), np.r_[1990.0, 2005.0, np.full(28, np.nan)]
    root, matrix = np.bincount(ends[:, 0])[ends[:, 0]] ** -0.25, _incidence(ends)
    rest = (4 - matrix[:, :2] @ pinned[:2]) * root
    expected = np.r_[pinned[:2], np.linalg.lstsq(matrix[:, 2:] * root[:, None], rest, rcond=None)[0]]
    assert pinned_heights(ends, pinned, 4) == pytest.approx(expected, abs=1e-4)


def test_components_without_a_pin_are_centred_on_the_pins():
    ends = np.array([[0, 1], [2, 3], [4, 4]])
    assert Springs(ends, 5).at_rest() == pytest.approx([-0.5, 0.5, -0.5, 0.5, 0])
    pinned = np.r_[10.0, np.full(4, np.nan)]
    assert pinned_heights(ends, pinned, 1) == pytest.approx([10, 11, 9.5, 10.5, 10])


def test_no_arcs_give_level_heights():
    assert Springs(np.zeros((0, 2), np.int32), 2).at_rest().tolist() == [0, 0]
