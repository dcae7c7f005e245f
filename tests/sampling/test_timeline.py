import numpy as np
import pytest
from helpers import grown

import retrograph as rg

FOREST = [*map(tuple, grown(60, 1, 1, 0)), *map(tuple, 100 + grown(15, 1, 1, 1)), (200, 201), (300, 300)]


def test_the_common_order_is_a_random_interleaving():
    result = rg.infer(FOREST, gamma=1, seed=1)
    edges, drawn = result.edges, result.histories()
    assert edges["component"].tolist() == [0] * 60 + [1] * 15 + [2, 3]
    assert edges["time"].sum() == pytest.approx(77 * 76 / 2)
    np.testing.assert_allclose(edges.groupby("component")["p_first"].sum(), 1)
    np.testing.assert_allclose(edges.iloc[-1][["time", "sd"]].astype(float), [38, np.sqrt((77**2 - 1) / 12)])
    assert (np.sort(drawn, axis=1) == np.arange(77)).all()
    assert np.max(np.abs(drawn.mean(axis=0) - edges["time"]) / edges["sd"]) < 4.5 / np.sqrt(len(drawn))
    assert 0.89 < np.mean((drawn >= edges["low"].to_numpy()) & (drawn <= edges["high"].to_numpy())) < 0.95


def test_a_snapshot_comes_first():
    ends = grown(60, 0.5, 0.8, 2)
    result = rg.infer(ends, gamma=0.5, snapshot=ends[:25], seed=1, repeats="keep")
    assert (result.edges["high"][:25] <= 24).all() and (result.edges["low"][25:] >= 25).all()
    assert result.edges["p_first"][:25].sum() == pytest.approx(1)
    with pytest.raises(rg.InputError, match="Edge 1 of the snapshot"):
        rg.infer(ends, snapshot=[(0, 999)])
