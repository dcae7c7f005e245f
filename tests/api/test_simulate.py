import numpy as np
import pandas as pd
import pytest

import retrograph as rg


def test_labels_rows_and_ends_hide_the_history(tmp_path):
    table = rg.simulate(10_000, seed=1, output=tmp_path / "graph.csv", truth=tmp_path / "truth.csv")
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "truth.csv"), table)
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "graph.csv"), table[["source", "target"]])
    arrival = table.melt("time").groupby("value")["time"].min()
    assert abs(np.corrcoef(np.arange(10_000), table["time"])[0, 1]) < 0.04
    assert abs(np.corrcoef(arrival.index, arrival)[0, 1]) < 0.04
    assert np.mean(arrival[table["source"]].to_numpy() == table["time"]) == pytest.approx(0.5, abs=0.02)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"edges": 0}, "edges is 0"),
        ({"edges": 10**12}, "edges is"),
        ({"b": 1.5}, "b is 1.5"),
        ({"gamma": np.nan}, "gamma is nan"),
        ({"model": "aging"}, "needs alpha"),
        ({"alpha": 1}, "belongs to the aging model"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(rg.InputError, match=message):
        rg.simulate(**{"edges": 10} | options)
