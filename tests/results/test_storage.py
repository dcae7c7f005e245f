import datetime
import io
import json
import zipfile
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from samples import PATH, made_up_result, read

import retrograph as rg
from retrograph.core.graph import Groups
from retrograph.io.readers.graph import read_graph
from retrograph.results import storage

FROZEN = Path(__file__).parent / "data/version_1.zip"
"""Written by the first release. Never write it again: every later release has to open it as it is."""


def test_a_result_comes_back_whole(tmp_path):
    source = tmp_path / "in.csv"
    source.write_text("from,to,note\n007,7,x\n7,NA,y\nNA,007,\n7,é,z\n", "utf-8")
    result = rg.infer(source, gamma=0.5, method="mcmc", seed=3, jobs=1, save=tmp_path / "saved")
    loaded = rg.load(tmp_path / "saved")
    pd.testing.assert_frame_equal(loaded.edges, result.edges, check_exact=True)
    pd.testing.assert_frame_equal(loaded.nodes, result.nodes, check_exact=True)
    assert loaded.summary == result.summary and loaded.summary["seed"] == 3
    assert loaded.summary["settings"]["gamma"] == 0.5 and len(loaded.summary["input"]["sha256"]) == 64
    assert np.array_equal(loaded.histories(), result.histories())
    np.testing.assert_equal(loaded.traces(), result.traces())
    assert loaded._graph.edge_data["note"].tolist() == ["x", "y", "", "z"]


def test_every_field_of_the_graph_comes_back(tmp_path):
    groups = Groups("site", np.array([(1, 2), "é"], object), np.zeros(5, np.int32))
    graph = replace(read("((a:1,b)x:2,c:0)r;"), weights=np.arange(4.0), hints=("A hint.",), groups=groups)
    made_up_result(graph).save(tmp_path / "saved")
    back = rg.load(tmp_path / "saved")._graph
    assert back.directed_by_root and back.hints == graph.hints
    np.testing.assert_equal(
        vars(back), vars(replace(graph, node_data=dict(graph.node_data), edge_data=dict(graph.edge_data)))
    )


def test_labels_keep_their_types(tmp_path):
    labels = [1, "1", 2.5, (1, ("a", 2)), frozenset({3}), b"\0", 2**80, Fraction(1, 3), "\ud800"]
    labels += [datetime.date(2020, 1, 2), pd.Timestamp("2020-01-02 03:04"), float("inf")]
    storage.save(made_up_result(read_graph(pairwise(labels))), tmp_path / "saved")
    loaded = rg.load(tmp_path / "saved").nodes["node"].tolist()
    assert loaded == labels and list(map(type, loaded)) == list(map(type, labels))


def test_a_label_of_a_class_of_ones_own_becomes_text_with_a_warning(tmp_path):
    with pytest.warns(UserWarning, match="range"):
        storage.save(made_up_result(read_graph([(range(2), "b")])), tmp_path / "saved")
    assert rg.load(tmp_path / "saved").nodes["node"].tolist() == ["range(0, 2)", "b"]


def test_version_1_still_opens(tmp_path):
    result = rg.load(FROZEN)
    assert result.edges[["source", "target"]].to_numpy().tolist() == [
        ["007", 7],
        [7, (1, "é")],
        [(1, "é"), 2.5],
    ]
    assert result.edges["time"].tolist() == pytest.approx([1.25, 0.5, 1.25], abs=0.1)
    assert result.edges["date"].tolist() == list(pd.to_datetime(["2020-01-03", "2020-01-01", None]))
    assert (result.summary["method"], result.summary["seed"], result.summary["gamma"]) == ("mcmc", 1, 0)
    assert result.probability_before(1, 0) == pytest.approx(0.75, abs=0.1)
    assert result.traces() and result.snapshot(1).number_of_edges() == 3 and "3 edges" in repr(result)
    result.write(tmp_path / "edges.gexf")
    assert read_graph(tmp_path / "edges.gexf").n_edges == 3


def altered(path, members):
    with zipfile.ZipFile(FROZEN) as old, zipfile.ZipFile(path, "w") as new:
        for name in old.namelist():
            new.writestr(name, members.get(name, old.read(name)))
    return path


def test_a_newer_version_is_refused(tmp_path):
    manifest = json.dumps({"format": "retrograph result", "format_version": 4, "version": "9.0"})
    with pytest.raises(rg.InputError, match=r"format version 4, from a newer retrograph \(9.0\).*Upgrade"):
        rg.load(altered(tmp_path / "saved", {"retrograph.json": manifest}))


@pytest.mark.parametrize(
    ("member", "array", "cause"),
    [
        ("graph/ends.npy", np.array([{}], object), "allow_pickle"),
        ("graph/ends.npy", np.array([[0, 1], [1, 2], [2, 99]]), "do not match"),
        ("histories.npy", np.zeros((2, 5), int), "do not match"),
    ],
)
def test_a_pickle_or_a_wrong_index_is_refused(tmp_path, member, array, cause):
    np.save(file := io.BytesIO(), array, allow_pickle=True)
    with pytest.raises(rg.InputError, match=cause):
        rg.load(altered(tmp_path / "saved", {member: file.getvalue()}))


def test_other_files_are_refused_and_a_result_is_no_network(tmp_path):
    for content, cause in ((str(PATH).encode(), "no saved result"), (FROZEN.read_bytes()[:-99], "cut short")):
        (tmp_path / "saved").write_bytes(content)
        with pytest.raises(rg.InputError, match=cause):
            rg.load(tmp_path / "saved")
    with pytest.raises(rg.InputError, match=r"retrograph\.load"):
        read_graph(FROZEN)
