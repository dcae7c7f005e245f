"""Placeholders and mistyped dates are set aside, and true but distant ones are not."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import retrograph as rg
from retrograph.io.dates.known import known_times
from retrograph.io.readers.graph import read_graph

YEARS = [1996, 2001, 2003, 2004, 2007, 2008, 2010, 2013, 2015]
DAYS = [f"2020-{month:02}-{day:02}" for month in (3, 4, 5) for day in (2, 11, 23)]
PATH = [(i, i + 1) for i in range(14)]


def read(dates):
    graph, times = known_times(read_graph(PATH), dict(enumerate(dates)))
    found = [] if times.suspects is None else np.flatnonzero(~np.isnan(times.suspects[0])).tolist()
    assert bool(found) == bool(graph.warnings) and np.isinf(np.array(times.limits())[:, found]).all()
    return found, " ".join(graph.warnings)


@pytest.mark.parametrize(
    ("others", "wrong"),
    [
        *((YEARS, [year]) for year in (9999, 0, -1, 20160, 206, 1006, 2106, 6)),
        *((DAYS, [day]) for day in ("9999-12-31", "1900-01-01", "1970-01-01", "2002-04-11")),
        (YEARS[:4], [9999] * 6),
        (YEARS, [0, 0, 9999, 20160, 20160]),
        (list(range(9)), [999, -99]),
        ([1.4e9 + 1e7 * i for i in range(9)], [0, 1.45e12]),
    ],
)
def test_placeholders_and_slips_are_found(others, wrong):
    assert read([*wrong, *others])[0] == list(range(len(wrong)))


@pytest.mark.parametrize(
    "dates",
    [
        [1850, *YEARS],
        [-3000, 750, 1348, *YEARS],
        [0, 0.5, 1, 2, 2, 3, 5, 8, 40, 250_000],
        [0, 41, 42, 44, 45, 47, 48],
        [1, 999, 500, 700, 20],
        [f"{year}-01-01" for year in (1970, 1985, 1990, 2001, 2010)],
        ["2020-11-30", *DAYS],
        [*DAYS, *(day.replace("2020", "2029") for day in DAYS[:3])],
    ],
)
def test_long_tails_and_second_waves_are_left_alone(dates):
    assert read(dates)[0] == []


@pytest.mark.parametrize(("others", "wrong"), [(YEARS, 1006), (DAYS, "9999-12-31")])
def test_the_warning_names_the_date_and_its_remedy_works(others, wrong):
    warning = read([*others, wrong])[1]
    assert f"node '9': {wrong})" in warning
    assert read([*others, re.search(r"such as (\S+)\.$", warning)[1]])[0] == []


@pytest.mark.parametrize(("others", "wrong"), [(YEARS, 20160), (DAYS, "9999-12-31 23:59:59")])
def test_a_suspect_pulls_on_nothing_and_is_shown_as_given(others, wrong, tmp_path):
    known = dict(zip((0, 1, 2, 4, 6, 8, 10, 12, 14), others, strict=True))
    clean, result = (rg.infer(PATH, known=known | own, method="onion", seed=1) for own in ({}, {5: wrong}))
    pd.testing.assert_frame_equal(result.edges, clean.edges)
    pd.testing.assert_frame_equal(result.nodes.drop(5), clean.nodes.drop(5))
    row = result.nodes.iloc[5]
    assert {str(row[name]).removesuffix(".0") for name in ("date", "date_low", "date_high")} == {str(wrong)}
    assert row["given"] and row["suspect"] and result.nodes.columns[-1] == "suspect"

    for plot in ("plot_timeline", "plot_arrivals"):
        spans = [np.ptp(getattr(one, plot)(Figure().subplots()).get_xlim()) for one in (result, clean)]
        assert spans[0] == pytest.approx(spans[1], rel=0.1)
    for name in ("a.xlsx", "a.parquet", "a.gexf", "a.nwk", "node_data.json"):
        result.write(nodes=tmp_path / name)
    assert max(map(float, re.findall(r":([\d.]+)\[", (tmp_path / "a.nwk").read_text()))) < 100
    years = json.loads((tmp_path / "node_data.json").read_text())["nodes"]
    assert np.ptp([node["num_date"] for node in years.values()]) < 100
    result.report(tmp_path / "a.html")
    result.save(tmp_path / "a.zip")
    pd.testing.assert_frame_equal(rg.load(tmp_path / "a.zip").nodes, result.nodes)


def test_a_number_whose_square_would_overflow_is_refused():
    with pytest.raises(rg.InputError, match="entry 2: the time is too large"):
        read([1, -1e300, 1e300])


def test_a_suspect_edge_is_marked_in_the_table_of_edges():
    result = rg.infer(PATH, known=dict(zip(PATH, [*YEARS, 0], strict=False)), method="onion", seed=1)
    assert result.edges.query("suspect")[["source", "date"]].values.tolist() == [[9, 0]]
    assert not result.nodes["suspect"].any() and result.nodes["date"].min() > 1900
