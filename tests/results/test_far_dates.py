"""Dates before the year 1 and after 9999, which Python's and Matplotlib's own calendars refuse."""

import json
import re
from functools import partial

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from samples import PATH

import retrograph as rg
from retrograph.io.writers.output import write_table
from retrograph.results import tagged

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
KNOWN = {
    "early": {"b": "0100-01-01", "c": "0900-01-01"},
    "late": {"b": "9999-11-01", "c": "9999-12-30"},
    "given": {"b": np.datetime64("-2500-01-01"), "c": np.datetime64("-0500-01-01")},
}


@pytest.fixture(scope="module", params=KNOWN)
def result(request):
    found = rg.infer(PATH, known=KNOWN[request.param], gamma=0, samples=40, seed=1, jobs=1)
    assert found.nodes["date_low"].min().year < 1 or found.nodes["date_high"].max().year > 9999
    return found


def test_every_output_holds_them(result, tmp_path):
    dates = result.nodes[["date_low", "date_high"]].to_numpy("M8[D]")
    readers = {
        "csv": pd.read_csv,
        "parquet": pd.read_parquet,
        "xlsx": partial(pd.read_excel, engine="openpyxl"),
    }
    readers["json"] = lambda path: pd.DataFrame(json.loads(path.read_text()))
    for suffix, read in readers.items():
        result.write(nodes=tmp_path / f"nodes.{suffix}")
        back = read(tmp_path / f"nodes.{suffix}")
        assert (dates == np.array([back[end].to_numpy("M8[D]") for end in ("date_low", "date_high")]).T).all()
    for name in ("a.graphml", "a.gexf", "a.nwk", "a.nexus", "augur.json"):
        result.write(tmp_path / name)
        assert all(str(date) in (tmp_path / name).read_text() for date in dates.ravel())
    write_table(result.draws(3), tmp_path / "draws.xlsx")
    write_table(result.curve("new-nodes"), tmp_path / "curve.xlsx")
    result.report(tmp_path / "a.html")
    result.save(tmp_path / "a.zip")
    pd.testing.assert_frame_equal(rg.load(tmp_path / "a.zip").nodes, result.nodes)


def test_the_ticks_of_every_plot_name_their_dates(result):
    figure = Figure()
    plots = result.plot_timeline, result.plot_arrivals, result.plot_times
    for plot, ax in zip(plots, figure.subplots(3), strict=True):
        plot(ax)
        texts = [label.get_text() for label in ax.get_xticklabels()]
        assert 2 <= len(texts) <= 8 and all(re.fullmatch(r"-?\d+(-\d\d)*", text) for text in texts)
        assert np.array(texts, "M8[D]").astype(float).tolist() == ax.get_xticks().tolist()
        assert ax.format_xdata(ax.get_xlim()[0])


@pytest.mark.parametrize("text", ["-0012-03-04", "12000-01-01T10:00", "2020-01-01"])
def test_such_a_label_is_saved(text):
    label = pd.Timestamp(np.datetime64(text, "s"))
    assert tagged.decode(tagged.encode(label, set())) == label
