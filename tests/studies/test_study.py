"""The frame: seeds, workers, resuming, files and the command."""

import ast
import importlib
import json
import shlex
from pathlib import Path

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import retrograph as rg
from retrograph.cli.main import main
from retrograph.studies import NAMES, figures, information

SMALL = {"quick": True, "effort": 0.25}


@pytest.fixture(scope="module")
def plain():
    return rg.study("information", jobs=1, **SMALL)


@pytest.fixture
def undrawn(monkeypatch):
    monkeypatch.setattr(figures, "save", lambda *_: None)


def watch(monkeypatch, stop_after=None):
    """The seeds of the tasks that get measured."""
    seen, measure = [], information.measure

    def watched(task):
        if len(seen) == stop_after:
            raise KeyboardInterrupt
        seen.append(task.seed)
        return measure(task)

    monkeypatch.setattr(information, "measure", watched)
    return seen


def assert_same(tables, expected):
    assert tables.keys() == expected.keys()
    for title in tables:
        assert_frame_equal(tables[title], expected[title], check_exact=True)


def test_the_tables_depend_on_the_seed_and_not_on_the_jobs(plain):
    assert_same(rg.study("information", jobs=3, **SMALL), plain)
    other = rg.study("information", jobs=1, seed=2, **SMALL)["runs"]
    assert not set(other["seed"]) & set(plain["runs"]["seed"])
    assert (other["information_content"] != plain["runs"]["information_content"]).mean() > 0.9


def test_a_cluster_gives_the_same_tables(plain):
    distributed = pytest.importorskip("distributed")
    options = {"processes": False, "n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with distributed.Client(protocol="tcp", host="127.0.0.1", set_as_default=False, **options) as client:
        assert_same(rg.study("information", scheduler=client, **SMALL), plain)


def test_an_interrupted_run_resumes_even_from_a_torn_journal(plain, tmp_path, monkeypatch, undrawn):
    with monkeypatch.context() as patch:
        watch(patch, stop_after=5)
        with pytest.raises(KeyboardInterrupt):
            rg.study("information", jobs=1, output=tmp_path, **SMALL)
    journal = tmp_path / "information.journal"
    assert [path.name for path in tmp_path.iterdir()] == [journal.name]
    journal.write_bytes(journal.read_bytes()[:-20])
    kept = len(journal.read_text().split("\n")) - 2
    seen, told = watch(monkeypatch), []
    tables = rg.study(
        "information", jobs=1, output=tmp_path, progress=lambda *news: told.append(news), **SMALL
    )
    assert_same(tables, plain)
    assert kept > 0 and len(seen) == plain["runs"]["seed"].nunique() - kept
    assert f"{kept} of them from an earlier run" in told[-1][0] and told[-1][1] == 1
    seen.clear()
    assert_same(rg.study("information", jobs=1, output=tmp_path, **SMALL), plain)
    assert not seen


def test_more_effort_adds_networks_and_another_seed_reuses_none(tmp_path, monkeypatch, undrawn):
    seen = watch(monkeypatch)
    for options, new in (({"effort": 0.125}, 8), ({"effort": 0.25}, 8), ({"effort": 0.125, "seed": 2}, 8)):
        seen.clear()
        rg.study("information", quick=True, jobs=1, output=tmp_path, **options)
        assert len(seen) == new


def test_the_command_writes_tables_and_figures(plain, tmp_path, capsys):
    folder = tmp_path / "new" / "folder"
    assert main(["study", "information", "--quick", "--effort", "0.25", "-o", str(folder)]) == 0
    assert "information.png" in capsys.readouterr().err
    for title, name in (("runs", "information.csv"), ("summary", "information-summary.csv")):
        assert_frame_equal(pd.read_csv(folder / name), plain[title], check_dtype=False)
    assert (folder / "information.png").read_bytes().startswith(b"\x89PNG")
    assert (folder / "information.pdf").read_bytes().startswith(b"%PDF")
    assert all(json.loads(line) for line in (folder / "information.journal").read_text().split("\n")[1:])


@pytest.mark.parametrize("name", ["zoo.csv", "zoo.png", "zoo-networks.csv"])
def test_a_file_that_no_study_wrote_is_left_alone(tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(rg.InputError, match="another folder"):
        rg.study("zoo", output=tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("nope", "no study 'nope'"),
        ("ebola", "--tree"),
        ("ebola --tree absent.json", "absent.json"),
        ("ebola --tree undated.nwk", "no dates"),
        ("ebola --tree loop.csv", "one tree"),
        ("ebola --tree partly.csv", "dates 4 of its 5 edges"),
        ("zoo --tree loop.csv", "leave --tree out"),
        ("zoo --effort 0", "effort"),
        ("zoo --jobs 0", "jobs"),
        ("zoo -o -", "name a folder"),
        ("zoo -o loop.csv", "as a folder"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(tmp_path, monkeypatch, capsys, arguments, message):
    monkeypatch.chdir(tmp_path)
    path = "source,target,time\na,b,1\nb,c,2\nc,d,3\nd,e,4\n"
    files = {"undated.nwk": "((a,b)x,(c,d)y)z;", "loop.csv": path + "e,a,5\n", "partly.csv": path + "e,f,\n"}
    for name, text in files.items():
        Path(name).write_text(text)
    assert main(["study", *shlex.split(arguments)]) == 2
    assert message in capsys.readouterr().err
    assert {path.name for path in tmp_path.iterdir()} == files.keys()


@pytest.mark.parametrize("name", [*NAMES, "steps"])
def test_experiments_reach_the_library_only_through_its_public_names(name):
    nodes = list(
        ast.walk(ast.parse(Path(importlib.import_module(f"retrograph.studies.{name}").__file__).read_text()))
    )
    modules = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    assert all(m.startswith("retrograph.studies") for m in modules if m.startswith("retrograph"))
    attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
    assert all(node.attr in rg.__all__ for node in attributes if getattr(node.value, "id", None) == "rg")
    assert not [node.attr for node in attributes if node.attr.startswith("_")]
