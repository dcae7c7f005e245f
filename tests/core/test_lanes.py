"""Rows in vector registers, against NumPy."""

import os

import numpy as np
import pytest

from retrograph.core import lanes
from retrograph.core.jit import lean_kernel
from retrograph.core.lanes import LANES, after, at_least, at_most, before, exp, load, peak, store, total


@lean_kernel
def formulas(rows, row, table, out):
    x, y = load(rows, row), load(rows, 1)
    store(out, 0, (x + 1) * y - 2.0 / y * (row == 0))
    store(out, 1, before(x))
    store(out, 2, after(x))
    store(out, 3, exp(x))
    store(out, 4, at_most(at_least(x * y / y, -5.0), y))
    store(out, 5, lanes.filled(total(x)) + peak(x))
    store(out, 6, lanes.interpolated(table, y))


@lean_kernel
def copied(rows, through, out):
    store(through, 0, load(rows, 0))
    store(out, 0, load(through, 0))


def test_formulas_are_numpys():
    rng, out = np.random.default_rng(0), np.empty((7, LANES))
    x, y = rows = rng.uniform([[-700], [-3]], [[700], [12]], (2, LANES))
    formulas(rows, 0, table := rng.random(10), out)
    wanted = [
        (x + 1) * y - 2 / y,
        np.cumsum(x) - x / 2,
        x.sum() - np.cumsum(x) + x / 2,
        np.exp(x),
        np.minimum(np.maximum(x, -5), y),
        np.full(LANES, x.sum() + x.max()),
        np.interp(y, np.arange(10), table),
    ]
    np.testing.assert_allclose(out, wanted, rtol=1e-5)


def test_half_a_double_keeps_six_digits_and_the_whole_range():
    rows, out = np.geomspace(1e-300, 1e300, LANES)[None], np.empty((1, LANES))
    packed, outside = np.empty((2, 1, LANES), np.uint32)
    copied(rows, packed, out)
    np.testing.assert_allclose(out, rows, rtol=1e-6)
    lanes.store_rows(outside, 0, rows[0])
    assert (outside == packed).all()


@pytest.mark.skipif(os.environ.get("NUMBA_BOUNDSCHECK") != "1", reason="needs NUMBA_BOUNDSCHECK=1")
def test_a_row_out_of_bounds_is_caught():
    with pytest.raises(IndexError):
        formulas(np.ones((2, LANES)), 2, np.ones(3), np.empty((7, LANES)))
