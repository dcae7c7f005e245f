"""Several snapshots, and dated ones."""

import json
import zipfile
from itertools import product

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from models.evidence_checks import assert_kept, breaks, drawn

import retrograph as rg
from benchmarks.evidence import evidence
from retrograph.cli.main import main
from retrograph.models import registry

pytestmark = pytest.mark.filterwarnings("ignore:The run did not converge")

PATH = [(i, i + 1) for i in range(8)]
SIZES = (15, 30, 45)


def infer(graph=PATH, **options):
    return rg.infer(graph, **{"seed": 1, "jobs": 1, "samples": 100} | options)


def ranks(result):
    return result.edges["time"].round(9).tolist()


@pytest.mark.parametrize(
    ("model", "kind", "dated"),
    [
        *product(registry.names()[1:], ["nothing", "edge dates", "node dates"], [True]),
        ("delays", "node dates", False),
    ],
)
def test_every_history_keeps_to_every_snapshot_and_its_date(model, kind, dated, tmp_path):
    truth = rg.simulate(60, seed=0, **({"model": model} if registry.find(model).grows else {"b": 0.7}))
    ends, rank = truth[["source", "target"]], truth["time"].to_numpy()
    earlier = {size - 0.5: ends[rank < size] for size in SIZES[::-1]}
    known = evidence(truth, kind, np.random.default_rng(0), 45 if "date" in truth else 6)
    snapshot = earlier if dated else list(earlier.values())
    result = infer(ends, model=model, repeats="keep", snapshot=snapshot, save=tmp_path / "r.zip", **known)
    for own in earlier.values():
        assert_kept(result, snapshot=own, n=50, **known)
    assert breaks(result, snapshot=ends[rank < 22], n=50)  # the control: one that it was not given
    pd.testing.assert_frame_equal(rg.load(tmp_path / "r.zip").draws(50, "edges"), result.draws(50, "edges"))
    assert bool(result.summary["known"]) == bool(known)
    if dated:
        dates = np.take_along_axis(drawn(result, "edges", "date", 50), result.histories(50).argsort(), 1)
        assert (np.diff(dates) >= 0).all()
        for size in SIZES:
            assert (dates[:, size - 1] <= size - 0.5).all() and (dates[:, size] >= size - 0.5).all()
            inside = result.edges["high"] < size
            assert inside.sum() == size and (result.edges["date_high"][inside] <= size - 0.5).all()
            assert (result.edges["date_low"][~inside] >= size - 0.5).all()


def test_dates_between_two_snapshots_follow_the_ranks():
    path = [(i, i + 1) for i in range(60)]
    edges = infer(path, root=0, snapshot={2010: path[:10], 2020: path[:49]}, start=2009, end=2021).edges
    np.testing.assert_allclose(edges["date"][10:49], 2010 + np.arange(1, 40) / 4, atol=0.6)
    assert edges["date_low"].min() >= 2009 and edges["date_high"].max() <= 2021 and not edges["given"].any()


def test_one_dated_snapshot_gives_bounds_and_with_one_date_a_calendar():
    result = infer(snapshot={2010: PATH[:3]})
    assert result.edges["date"].isna().all() and (result.edges["date_high"][:3] == 2010).all()
    assert "sets no time scale" in result.summary["warnings"][0]
    result = infer(snapshot={2010: PATH[:3]}, known={7: 2020})
    assert result.edges["date"].notna().all() and "no time scale" not in str(result.summary["warnings"])


def test_a_year_among_calendar_dates_is_all_of_that_year():
    known = {(1, 2): "2010-11-30", (6, 7): "2016-02-01"}
    edges = infer(snapshot={2010: PATH[:3], "2015-06-30": PATH[:5]}, known=known).edges
    assert edges["date_high"][:3].max() <= pd.Timestamp("2010-12-31")
    assert edges["date_low"][5:].min() >= pd.Timestamp("2015-06-30")


@pytest.mark.parametrize(
    "form", [list, nx.Graph, np.array, lambda own: pd.DataFrame(own, columns=["source", "target"])]
)
def test_graphs_of_any_kind_in_any_order(form):
    wanted = ranks(infer(snapshot=[PATH[2:4], PATH[1:6]]))
    assert wanted != ranks(infer(snapshot=PATH[1:6]))
    assert ranks(infer(snapshot=(form(PATH[1:6]), form(PATH[2:4])))) == wanted
    assert ranks(infer(snapshot={2015: form(PATH[1:6]), 2010: form(PATH[2:4])})) == wanted


def test_what_was_one_graph_is_still_one():
    wanted = ranks(infer(snapshot=PATH[:2]))
    graph, records = nx.Graph(PATH[:2]), [{"source": u, "target": v} for u, v in PATH[:2]]
    columns = {"source": [0, 1], "target": [1, 2]}
    for own in {0: [1], 1: [2]}, nx.to_dict_of_dicts(graph), graph.edges, records, columns, [[0, 1], [1, 2]]:
        assert ranks(infer(snapshot=own)) == wanted
    grid = [((0, u), (0, v)) for u, v in PATH]
    for own in grid[:2], nx.to_dict_of_lists(nx.Graph(grid[:2])), [grid[:2]]:
        assert ranks(infer(grid, snapshot=own)) == wanted


def test_files_on_the_command_line(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, size in ("all.csv", 8), ("a.csv", 2), ("2015=b.csv", 5):
        pd.DataFrame(PATH[:size], columns=["source", "target"]).to_csv(name, index=False)
    command = ["infer", "all.csv", "--summary", "run.json", "--report", "run.html", "--snapshot"]
    for given, dates in (
        (["2015=b.csv", "--snapshot", "a.csv"], [None, None]),
        (["2015-03-01=2015=b.csv", "--snapshot", "2010-01-31=a.csv"], ["2010-01-31", "2015-03-01"]),
    ):
        assert main([*command, *given]) == 0
        found = json.loads((tmp_path / "run.json").read_text())["snapshots"]
        assert [(own["name"], own["date"]) for own in found] == [
            ("a.csv", dates[0]),
            ("2015=b.csv", dates[1]),
        ]
    assert main([*command, "2010=a.csv", "-o", "a.csv"]) and "it is an input" in capsys.readouterr().err


def test_edges_that_are_gone_are_counted():
    result = infer(snapshot={1: [(0, 1), (1, 2), (0, 5), (0, "x")], 2: PATH[1:4]})
    assert [(own["edges"], own["gone"], own["missing"]) for own in result.summary["snapshots"]] == [
        (4, 2, 0),
        (3, 0, 1),
    ]
    assert ranks(result) == ranks(infer(snapshot=[PATH[:2], PATH[:4]]))
    assert "2 edges that the network lacks" in result.summary["warnings"][0]


def test_a_snapshot_of_groups_and_members():
    ties = [(group, member) for group in range(12) for member in (group, group + 1, group // 2 + 20)]
    result = infer(ties, two_mode=True, snapshot={2000: ties[:9], 2010: ties[:21]}, known={9: 2014})
    assert (result.edges["high"][:9] < 9).all() and result.edges["date"][9:21].between(2000, 2010).all()


def test_one_undated_snapshot_is_saved_as_it_always_was(tmp_path):
    result = infer(snapshot=PATH[:3], model="learned", save=tmp_path / "r.zip")
    with zipfile.ZipFile(tmp_path / "r.zip") as archive:
        manifest = json.loads(archive.read("retrograph.json"))
    assert manifest["format_version"] == 1 and manifest["drawing"]["early"] == "drawing/early.npy"
    assert (rg.load(tmp_path / "r.zip").histories(300) == result.histories(300)).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"snapshot": [PATH[:2], [("a", "b")]]}, "Edge 1 of snapshot 2, a – b, is not in the network"),
        ({"snapshot": [PATH[:2], PATH[1:3]]}, "Nothing tells whether snapshot 1 or snapshot 2"),
        ({"snapshot": ["2010=a.csv", "b.csv"]}, "date all of them, or none"),
        ({"snapshot": {"soon": PATH[:2]}}, "The date of a snapshot: 'soon'"),
        ({"snapshot": {"": PATH[:2]}}, "The date of a snapshot is ''"),
        ({"snapshot": {"2010-01-01": PATH[:2]}, "known": {0: 5}}, "write both in one way"),
        ({"snapshot": {2010: PATH[:2]}, "known": {(1, 2): 2011}}, "1 – 2 is in the snapshot of 2010, yet"),
        ({"snapshot": {2010: PATH[:2]}, "known": {5: 2009}}, "5 is not in the snapshot of 2010, yet"),
        ({"snapshot": [PATH[:2], PATH[:5]], "known": {4: 9, 7: 1}}, "4 is in snapshot 2 and 7 is not"),
        ({"snapshot": [PATH[:2], PATH[:5]], "root": 4}, "not in the first snapshot"),
        ({"snapshot": {2010: PATH[:2]}, "start": 2011}, "before the start"),
    ],
)
def test_bad_snapshots_are_refused(options, message):
    with pytest.raises(rg.InputError, match=message):
        infer(**options)
