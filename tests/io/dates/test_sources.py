"""Dates as people hold them: sample sheets, line lists, other programs' date files, names, and groups."""

import io
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from retrograph import InputError
from retrograph.core.graph import Graph, Groups
from retrograph.io.dates.known import hint_at_labels, known_times, read_times
from retrograph.io.readers.graph import read_graph

DATA = Path(__file__).parent / "data"
INF, NAN = np.inf, np.nan
SHEET = dict(t1="2020-02-03", t2="2020-03-09", t3="2020-04-14", t4="2020-05-20", t5="2020-06-25")  # noqa: C408
YEARS = {"t1": 2013.5, "t3": 2015.1, "t4": 2015.6, "t5": 2016}


def tree(text):
    return read_graph(io.StringIO(text))


@pytest.fixture(scope="module")
def tips():
    return tree("((t1:1,t2:2)a:1,(t3:1,(t4:1,t5:2)c:1)b:2)r;")


def dated(graph, known=None, **options):
    """By label: an exact time, or the pair of its bounds."""
    _, times = known_times(graph, io.StringIO(known) if "\n" in str(known)[-1] else known, **options)

    def shown(x):
        return (
            str(times.to_units(np.array(x))).removesuffix("T00:00:00") if times.unit and abs(x) < INF else x
        )

    labels = ["-".join(pair) for pair in graph.labels[graph.ends]] if times.on_edges else graph.labels
    return {
        label: shown(low) if low == high else (shown(low), shown(high))
        for label, low, high in zip(labels, *times.limits(), strict=True)
        if (low, high) != (-INF, INF)
    }


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("metadata_extra_rows.tsv", SHEET),
        ("dates_bracket_range.csv", YEARS | {"t2": (2014.2, 2014.9)}),
        ("dates_lower_upper.csv", YEARS | {"t2": (2014, 2015)}),
        ("dates_slash_range.tsv", SHEET | {"t2": ("2020-03-01", "2020-03-10")}),
        (
            "dates_masked_year.tsv",
            SHEET | {"t2": ("2000-01-01", "2099-12-31"), "t4": ("2010-01-01", "2019-12-31")},
        ),
        ("dates_lsd2_bounds.txt", YEARS | {"t2": (2014.2, 2014.9), "t3": (2015, INF), "t4": (-INF, 2015.8)}),
        ("dates_ancestor.txt", YEARS | {"t2": 2014.4, "c": 2014.8}),
    ],
)
def test_date_files(tips, name, expected):
    assert dated(tips, DATA / name) == expected


def test_a_range_is_no_exact_date_and_is_said(tips):
    times = read_times(DATA / "dates_lsd2_bounds.txt", tips)
    t1, t3 = (list(tips.labels).index(name) for name in ("t1", "t3"))
    assert_array_equal(times.nodes[[t1, t3]], [2013.5, NAN])
    assert_array_equal(times.node_bounds[[t1, t3]], [[-INF, INF], [2015, INF]])
    assert times.edge_bounds is None and "3 dates are ranges or bounds." in times.notes
    assert read_times({"t1": 1}, tips).node_bounds is None


def test_only_a_narrow_range_stands_for_its_middle():
    star = read_graph([("hub", leaf) for leaf in "abcde"])
    known = {"a": "2014-01-01", "b": "2014-06-XX", "c": "2014-XX-XX", "d": "20XX-XX-XX", "e": "2015-01-01"}
    assert_array_equal(read_times(known, star).of_edges(star) - 16071, [0, 165.5, NAN, NAN, 365])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2  # constraints\nt1 1999\t# known\nmrca(t3, t5) b(1, 2)\n", {"t1": 1999, "b": (1, 2)}),
        (
            "t1,t2\t-50\nt3,t4,t5  -100\nroot -200\nt5 -3:NA\n",
            {"a": -50, "b": -100, "r": -200, "t5": (-3, INF)},
        ),
        ("t1 b(1,2)\nt2 b(3,4)\n", {"t1": (1, 2), "t2": (3, 4)}),
        ("mrca(t1,t5) l(1)\nr u(2)\n", {"r": (1, 2)}),
        ('name,date\n"mrca(t4,c)",4\nt1,5\n', {"c": 4, "t1": 5}),
        (
            "t1,2014-03-19 10:30\nt2,2014-03-20 10:30\n",
            {"t1": "2014-03-19T10:30:00", "t2": "2014-03-20T10:30:00"},
        ),
        ('"","lower","upper"\n"t1",1,2\n"t2",3,NA\n', {"t1": (1, 2), "t2": (3, INF)}),
        ("name,date,date_min,date_max\nt1,5,1,9\nt2,,3,4\n", {"t1": 5, "t2": (3, 4)}),
        ("name,date,age_min,age_max\nt1,5,1,9\nt2,,3,4\n", {"t1": 5}),
        ("name,earliest_date,latest_date\nt1,1,2\n", {"t1": (1, 2)}),
        (
            "name,date,time\nt1,2020-01-02,08:00\nt2,2020-01-01,\n",
            {"t1": "2020-01-02T08:00:00", "t2": ("2020-01-01", "2020-01-01T23:59:59")},
        ),
        ("name,date\nt1,01/02/2020\nz,13/02/2020\n", {"t1": "2020-02-01"}),
        ("name,date\nt1,2020-01-02\nz,soon\nt2,2020-01-03\n", {"t1": "2020-01-02", "t2": "2020-01-03"}),
    ],
)
def test_ancestors_bounds_and_columns_that_go_together(tips, text, expected):
    assert dated(tips, text) == expected


def test_names_in_the_index_of_a_frame(tips):
    bounds = pd.DataFrame({"lower": [1.0, 3], "upper": [2, NAN]}, index=["t1", "t2"])
    assert dated(tips, bounds) == {"t1": (1, 2), "t2": (3, INF)}


def test_an_ancestor_needs_known_names_and_a_root(tips):
    with pytest.raises(InputError, match=r"line 2: 't9' names no one node"):
        dated(tips, "t1 3\nmrca(t1,t9) 1\n")
    path = read_graph([("a", "b"), ("b", "c"), ("c", "d")])
    with pytest.raises(InputError, match="needs a rooted tree"):
        dated(path, {"mrca(a,c)": 1})
    assert dated(replace(path, root=1), {"mrca(a,c)": 1}) == {"b": 1}
    assert dated(replace(path, direction="new-to-old"), {"mrca(a,c)": 1}) == {"c": 1}


def test_a_sheet_may_be_mostly_about_other_samples(tips):
    strains = [f"x{i}" for i in range(3000)] + ["t1", "t2", "t3"]
    sheet = pd.DataFrame({"name": "Ebola", "accession": strains, "date": np.arange(3003.0)})
    assert dated(tips, sheet) == {"t1": 3000, "t2": 3001, "t3": 3002}
    notes = read_times(DATA / "metadata_extra_rows.tsv", tips).notes
    assert "Left out 2 rows whose node is not in the network ('t6', 't7')." in notes


def test_almost_no_match_shows_a_name_from_each_side():
    star = read_graph([("hub", f"A_{i}") for i in range(50)])
    with pytest.raises(
        InputError, match=r"'A/1' is not in the network, whose names look like .*'A_1'.*1 of 50"
    ):
        read_times({"A_0": 0} | {f"A/{i}": i for i in range(1, 50)}, star)


def test_choosing_the_column(tips):
    assert dated(tips, DATA / "metadata_two_dates.tsv", column="collection_date") == SHEET
    with pytest.raises(InputError, match=r"'collection_date', 'submission_date'.*--known-column"):
        dated(tips, DATA / "metadata_two_dates.tsv")
    assert known_times(tips, None)[1] is None


@pytest.mark.parametrize("name", ["linelist_index_case.csv", "linelist_onset_before_infector.csv"])
def test_a_line_list_dates_its_cases(name):
    onsets = dict(pd.read_csv(DATA / name)[["case_id", "onset"]].to_numpy())
    assert dated(read_graph(DATA / name), DATA / name) == onsets


@pytest.mark.parametrize(
    ("name", "column", "first", "last"),
    [
        ("gephi_intervals.csv", "timeset", 2007, 2012),
        ("gephi_timestamps.csv", "timeset", "2021-03-01", "2021-03-06"),
        ("times_of_day.csv", "time", 33005.25, 33305.25),
    ],
)
def test_columns_of_the_network(name, column, first, last):
    graph = read_graph(DATA / name)
    found = dated(graph, column)
    assert (found["c1-c2"], found["c4-c7"]) == (first, last)
    assert len(set(found.values())) == 6 and list(found.values()) == sorted(found.values())
    assert dated(graph, column=column) == found


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("tip_dates_bar.nwk", ["2003-04-05", "2003-09-12", "2004-01-20", "2004-06-02", "2005-02-14"]),
        ("tip_dates_underscore.nwk", [2003.25, 2003.75, 2004.1, 2004.5, 2005.2]),
    ],
)
def test_dates_in_tip_names(name, expected):
    graph = read_graph(DATA / name)
    assert list(dated(graph, in_labels=True).values()) == expected
    assert "--known-in-labels" in hint_at_labels(graph)[0]


@pytest.mark.parametrize(
    ("label", "expected"),
    [
        *[(label, "2003-04-25") for label in ("s_2003_04_25", "s/2003/04/25", "s|25-Apr-2003", "s_20030425")],
        *[(label, "2003-04-25") for label in ("s-1-2003-04-25", "s_1999|25/04/2003", "s 2003.04.25")],
        *[(label, ("2003-04-01", "2003-04-30")) for label in ("s|2003-04", "s_2003-04-XX")],
        ("s|2003-04-01/2003-04-09", ("2003-04-01", "2003-04-09")),
        ("s|2003", ("2003-01-01", "2003-12-31")),
        *[
            (label, None)
            for label in ("EPI_ISL_2003", "s|NA", "s2003", "s|12", "unnamed_2003", "s|2003-04-05|UK")
        ],
    ],
)
def test_what_counts_as_a_date_in_a_name(label, expected):
    graph = read_graph([("a|2001-01-01", "b|2002-01-01"), ("a|2001-01-01", label)])
    assert dated(graph, in_labels=True).get(label) == expected


def test_years_in_names_and_numbers_that_resemble_them(tips):
    flu = tree("((A/Oslo/12/3/2003,A/Bern/7/2004)n_1999,A/Rome/1/2005);")
    assert list(dated(flu, in_labels=True).values()) == [2003, 2004, 2005] and hint_at_labels(flu)
    assert list(dated(tree("(a_0.5,b_12.25);"), in_labels=True).values()) == [0.5, 12.25]
    assert hint_at_labels(tree("((s_2001,s_2002),s_2003);")) == hint_at_labels(tips) == []
    with pytest.raises(InputError, match=r"No name ends in a date; they look like 't1'"):
        dated(tips, in_labels=True)


def test_a_table_completes_and_overrules_the_names():
    graph = tree("((a_2003.5,b_2004.5)p,c_2005.5);")
    found = dated(graph, {"p": 2001, "c_2005.5": 2006}, in_labels=True)
    assert found == {"p": 2001, "a_2003.5": 2003.5, "b_2004.5": 2004.5, "c_2005.5": 2006}
    with pytest.raises(InputError, match="has calendar dates, and the names do not"):
        dated(graph, {"p": "2001-01-01"}, in_labels=True)


def test_rows_match_within_their_group():
    groups = Groups("cluster", np.array([7, 8], object), np.array([0, 0, 1, 1, 1]))
    graph = Graph(
        np.array([[0, 1], [2, 3], [3, 4]], np.int32), np.array(list("ababc"), object), groups=groups
    )
    nodes = read_times(io.StringIO("cluster,node,time\n8,a,1\n7,b,2\n7,c,3\n9,a,4\n"), graph).nodes
    assert_array_equal(nodes, [NAN, 2, 1, NAN, NAN])
    assert_array_equal(read_times({(8, "a"): 1, (7, "b"): 2}, graph).nodes, nodes)
    assert_array_equal(read_times({(8, "b", "a"): 5}, graph).edges, [NAN, 5, NAN])
    assert_array_equal(read_times({("b", "c"): 5}, graph).edges, [NAN, NAN, 5])
    for unclear in ({"a": 1, "c": 2}, {("a", "b"): 1, ("b", "c"): 2}):
        with pytest.raises(InputError, match=r"is in several groups\. Add the column 'cluster'"):
            read_times(unclear, graph, strict=False)


@pytest.mark.parametrize(
    "name",
    ["height", "CAheight_mean", "CAheight_95%_HPD", "CI_height", "age_95%_HPD", "age_median", "95%HPD"],
)
def test_heights_and_ages_run_backwards(name):
    graph = tree(f"((A:2,B:1)x[&{name}={{1.75,2.25}},lineage=3]:4,C:6)r[&{name}={{5.75,6.25}},lineage=1];")
    assert dated(graph, name) == {"r": (-6.25, -5.75), "x": (-2.25, -1.75)}
    assert dated(graph, "lineage") == {"r": 1, "x": 3}
