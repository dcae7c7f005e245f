import pandas as pd

import retrograph as rg
from retrograph.core import run


def test_a_run_without_a_seed_draws_one_that_repeats_it(fresh_seed, monkeypatch):
    monkeypatch.setattr(run, "fresh_seed", fresh_seed)
    pairs = [(0, 1), (1, 2), (1, 3), (3, 4), (4, 5)]
    first, *others = (rg.infer(pairs, model="spread", samples=20) for _ in range(3))
    assert {other.summary["seed"] for other in others} != {first.summary["seed"]}
    again = rg.infer(pairs, model="spread", samples=20, seed=first.summary["seed"])
    pd.testing.assert_frame_equal(again.edges, first.edges)
