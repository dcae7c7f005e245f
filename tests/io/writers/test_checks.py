"""Outputs are checked before the work, and written whole or not at all."""

import errno
import os
import sys

import pytest
from samples import PATH, made_up_result

import retrograph as rg
from retrograph import InputError
from retrograph.io.files.atomic import atomic_path, make_folder
from retrograph.io.readers.graph import read_graph
from retrograph.io.writers import workbook
from retrograph.io.writers.output import write_text


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working folder, with a triangle in `in.csv`. Any attempt to infer fails the test."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("retrograph.api.infer.infer_history", lambda *_: pytest.fail("the work began"))
    (tmp_path / "in.csv").write_text("a,b\nb,c\nc,a\n")
    (tmp_path / "soft.csv").symlink_to("in.csv")
    (tmp_path / "hard.csv").hardlink_to(tmp_path / "in.csv")
    (tmp_path / "sub.csv").mkdir()
    return tmp_path


@pytest.mark.parametrize(
    ("outputs", "cause"),
    [
        ({"output": "in.csv"}, "it is an input"),
        ({"nodes": "sub.csv/../in.csv"}, "it is an input"),
        ({"summary": "soft.csv"}, "it is an input"),
        ({"save": "hard.csv"}, "it is an input"),
        ({"output": "out.csv", "nodes": "./out.csv"}, "Two outputs"),
        ({"output": "-", "summary": "-"}, "Two outputs"),
        ({"output": "nowhere/out.csv"}, "folder does not exist"),
        ({"output": "in.csv/out.csv"}, "folder does not exist"),
        ({"report": "sub.csv"}, "it is a folder"),
        ({"output": "x" * 300 + ".csv"}, "too long"),
        ({"output": ""}, "no path"),
        ({"output": "out.docx"}, "which format"),
        ({"output": "out.xlsx.gz"}, "packed already"),
        ({"output": "out.nwk"}, "only trees"),
    ],
)
def test_a_bad_output_is_refused_before_the_work(folder, outputs, cause):
    with pytest.raises(InputError, match=cause):
        rg.infer("in.csv", **outputs)
    assert len(list(folder.iterdir())) == 4 and (folder / "in.csv").read_text() == "a,b\nb,c\nc,a\n"


@pytest.mark.skipif(not os.path.isdir("/proc/self"), reason="needs a folder that not even root can write to")
def test_an_unwritable_folder_is_refused_before_the_work(folder):
    with pytest.raises(InputError, match="Cannot write"):
        rg.infer("in.csv", output="/proc/out.csv")


def test_a_missing_package_or_too_many_rows_is_refused_before_the_work(folder, monkeypatch):
    monkeypatch.setattr(workbook, "SHEET_ROWS", 2)
    with pytest.raises(InputError, match="a worksheet holds"):
        rg.infer("in.csv", output="out.xlsx")
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(InputError, match=r"retrograph\[formats\]"):
        rg.infer("in.csv", output="out.xlsx")


@pytest.mark.parametrize("extension", ["csv", "json.gz", "parquet", "xlsx", "gexf", "nwk"])
def test_a_full_disk_leaves_the_old_file(tmp_path, monkeypatch, extension):
    def fail(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    path = tmp_path / f"out.{extension}"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(InputError, match="No space left"):
        made_up_result(read_graph(PATH)).write(path)
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


def test_an_interrupted_write_leaves_nothing(tmp_path):
    with pytest.raises(KeyboardInterrupt), atomic_path(tmp_path / "out.csv") as draft:
        draft.write_text("half")
        raise KeyboardInterrupt
    assert not list(tmp_path.iterdir())


def test_a_link_a_mode_and_a_device_survive_a_write(tmp_path):
    target, link = tmp_path / "target.csv", tmp_path / "link.csv"
    target.touch(0o600)
    link.symlink_to(target)
    write_text("new", link)
    assert link.is_symlink() and target.read_text() == "new" and target.stat().st_mode & 0o777 == 0o600
    os.mkfifo(pipe := tmp_path / "pipe")
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)) as reader:
        write_text("through", pipe)
        assert reader.read() == "through" and pipe.is_fifo()


def test_make_folder(folder):
    assert make_folder("a/b") == make_folder("a/b") == folder / "a/b" and (folder / "a/b").is_dir()
    for path in ("-", "in.csv", "in.csv/a"):
        with pytest.raises(InputError, match="folder"):
            make_folder(path)
