import json

import numpy as np
import pandas as pd
import pytest

import retrograph as rg
from retrograph.cli.main import main


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("demo") / "new" / "folder"


@pytest.fixture(scope="module")
def result(folder):
    return rg.demo(output=folder, jobs=1)


def test_its_marks_are_those_of_its_files(result, folder):
    edges, truth = (pd.read_csv(folder / name) for name in ("edges.csv", "truth.csv"))
    marks = json.loads((folder / "summary.json").read_text("utf-8"))["demo"]
    assert edges[["source", "target"]].equals(truth[["source", "target"]])
    assert marks == result.summary["demo"]
    assert marks["correlation"] == pytest.approx(np.corrcoef(edges["time"], truth["time"])[0, 1], abs=1e-4)
    assert marks["coverage"] == truth["time"].between(edges["low"], edges["high"]).mean()


def test_it_recovers_a_history_that_the_network_file_hides(result, folder):
    network, truth = (pd.read_csv(folder / name) for name in ("network.csv", "truth.csv"))
    chance = 4 / np.sqrt(len(truth))  # four standard errors of a correlation
    assert list(network) == ["source", "target"]
    assert truth.reset_index().corr()["time"].drop("time").abs().max() < chance
    assert result.summary["converged"]
    assert result.summary["demo"]["correlation"] > 3 * chance


def test_the_command_replaces_an_earlier_demo_and_repeats_it(result, folder, capsys):
    before = (folder / "edges.csv").read_bytes()
    (folder / "report.html").write_text("stale")
    assert main(["demo", "-o", str(folder), "--jobs", "2"]) == 0
    out, err = capsys.readouterr()
    assert out.startswith("Truth:")
    assert f"correlation of {result.summary['demo']['correlation']:.2f}" in out
    assert str(folder / "report.html") in err
    assert (folder / "edges.csv").read_bytes() == before
    assert "<canvas" in (folder / "report.html").read_text("utf-8")


@pytest.mark.parametrize("name", ["edges.csv", "summary.json"])
def test_it_replaces_no_file_of_the_user(tmp_path, name):
    (tmp_path / name).write_text("{}")
    with pytest.raises(rg.InputError, match=f"already holds {name}"):
        rg.demo(output=tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["{}"]


def test_a_file_is_no_folder(tmp_path):
    (tmp_path / "taken").touch()
    with pytest.raises(rg.InputError, match="as a folder"):
        rg.demo(output=tmp_path / "taken")
