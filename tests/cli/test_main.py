import contextlib
import io
import json
import signal
import subprocess
import sys
from shlex import split

import pandas as pd
import pytest

import retrograph as rg
from retrograph.cli.main import COMMANDS, main

RETROGRAPH = [sys.executable, "-m", "retrograph"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_simulate_infer_and_score(folder, capsys):
    assert main(split("simulate --edges 200 --gamma 0.5 --b 0.8 --seed 1 -o g.csv --truth t.csv")) == 0
    assert main(split("infer g.csv -o e.csv --nodes n.csv --summary s.json --seed 1")) == 0
    told = capsys.readouterr()
    assert told.out == "" and "200 edges" in told.err and "\x1b" not in told.err
    assert json.loads((folder / "s.json").read_text())["converged"] is True
    assert main(split("score e.csv t.csv --json")) == 0
    assert json.loads(capsys.readouterr().out)["correlation"] > 0.5


def test_from_standard_input_to_standard_output():
    command = [*RETROGRAPH, "infer", "-", "-o", "-", "--root", "a", "--quiet"]
    done = subprocess.run(command, input="a b\nb c\nc d\n", capture_output=True, text=True, check=True)
    assert pd.read_csv(io.StringIO(done.stdout))["time"].tolist() == pytest.approx([0, 1, 2])
    assert done.stderr == ""


@pytest.mark.parametrize(
    "arguments",
    ["missing.csv", "empty.csv", "g.csv --gamma 99", "g.csv --root nobody", "g.csv --method exact"],
)
def test_bad_input_is_one_line_and_touches_nothing(arguments, folder, capsys):
    rg.simulate(200, b=0.5, seed=1, output="g.csv")
    (folder / "empty.csv").touch()
    (folder / "out.csv").write_text("kept")
    assert main(["infer", *arguments.split(), "-o", "out.csv", "--nodes", "new.csv", "-q"]) == 2
    assert len(capsys.readouterr().err.splitlines()) == 1
    assert (folder / "out.csv").read_text() == "kept"
    assert {path.name for path in folder.iterdir()} == {"g.csv", "empty.csv", "out.csv"}


def test_bad_usage_is_one_line(capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["infer", "g.csv", "--gamma", "much"])
    assert len(capsys.readouterr().err.splitlines()) == 1


def test_a_label_cannot_steer_the_terminal(folder, capsys):
    (folder / "g.csv").write_text("source,target\n\x1b[2Jhub,a\n\x1b[2Jhub,b\n\x1b[2Jhub,c\n")
    main(["infer", "g.csv"])
    assert "\x1b" not in "".join(capsys.readouterr())


def test_help_has_examples_and_imports_nothing_heavy():
    script = f"""
import contextlib, sys
from retrograph.cli.main import main
for command in {COMMANDS}:
    with contextlib.suppress(SystemExit):
        main([command, "--help"])
assert not {{"numpy", "numba", "pandas", "matplotlib"}} & set(sys.modules)
"""
    shown = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert all(f"example:\n  retrograph {command}" in shown for command in COMMANDS)


def test_a_closed_pipe_ends_quietly():
    command = [*RETROGRAPH, "simulate", "--edges", "200000", "-o", "-", "-q"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        child.stdout.readline()
        child.stdout.close()
        assert child.stderr.read() == b""
    assert child.returncode == 0


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_writes_the_estimate_so_far(folder):
    truth = rg.simulate(500, gamma=0.5, b=0.7, seed=1, output="g.csv")
    command = [*RETROGRAPH, *split("infer g.csv --gamma 0.5 --samples 99999999 -o e.csv --summary s.json")]

    def as_in_a_terminal():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, preexec_fn=as_in_a_terminal) as child:
        next(line for line in child.stderr if "draws" in line)
        child.send_signal(signal.SIGINT)
        told = child.stderr.read()
    assert child.returncode == 130 and "Traceback" not in told
    assert json.loads((folder / "s.json").read_text())["converged"] is False
    assert rg.score("e.csv", truth)["correlation"] > 4 / 500**0.5


@pytest.mark.parametrize("command", ["infer --method degree", "roots --method degree --top 2", "symmetry"])
def test_a_formula_gets_one_line_of_warning_or_an_apostrophe(command, folder, capsys):
    (folder / "g.csv").write_text("source,target\n=1+1,a\n=1+1,b\n")
    assert main(split(f"{command} g.csv -o - -q")) == 0
    told = capsys.readouterr()
    assert "\n=1+1," in told.out and told.err.startswith("warning: A spreadsheet would run 1 name")
    assert len(told.err.splitlines()) == 1
    assert main(split(f"{command} g.csv -o - -q --escape-formulas")) == 0
    told = capsys.readouterr()
    assert "\n'=1+1," in told.out and not told.err


@pytest.mark.parametrize(
    ("command", "shown"),
    [
        ("infer g.csv --method degree", "\\u6771"),
        ("roots g.csv --method degree --top 2", "\\u6771"),
        ("study --help", "gamma"),
    ],
)
def test_a_terminal_in_cp1252(command, shown, folder, monkeypatch):
    (folder / "g.csv").write_text("source,target\n東,a\n東,b\n", "utf-8")
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True))
    with contextlib.suppress(SystemExit):
        assert main(split(command)) == 0
    assert shown in sys.stdout.buffer.getvalue().decode("cp1252")
