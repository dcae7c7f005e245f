"""An output that fails costs no other, and SIGTERM is Ctrl-C."""

import errno
import io
import os
import signal
import sys
import tempfile
from pathlib import Path
from shlex import split

import pytest

import retrograph as rg
from retrograph.api import infer as inference
from retrograph.cli.main import main
from retrograph.core import signals
from retrograph.core.run import Run
from retrograph.io.writers import sheets, workbook

pytestmark = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full, and POSIX signals")
QUICK = "g.csv --method onion -q"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """It takes the temporary files too, so that a stray one shows."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    Path("g.csv").write_text("infector,case,day\na,b,1\nb,c,3\nb,d,4\nd,e,8\nd,f,\n")


def written():
    return set(os.listdir()) - {"g.csv"}


def errors(capsys):
    return [line for line in capsys.readouterr().err.splitlines() if not line.startswith("warning")]


class Full(io.StringIO):
    def write(self, text):
        raise OSError(errno.ENOSPC, "No space left on device")


def test_any_output_of_infer_may_fail_alone(capsys):
    files = {"output": "e.csv", "nodes": "n.csv", "parents": "p.csv", "draws": "d.csv"}
    files |= {"summary": "s.json", "report": "r.html", "save": "r.zip"}
    for failing in files:
        outputs = [f"--{name}={path}" for name, path in (files | {failing: "/dev/full"}).items()]
        assert main([*split("infer g.csv --known day --samples 8 --jobs 1 -q"), *outputs]) == 2
        (message,) = errors(capsys)
        assert message.startswith("retrograph: Cannot write /dev/full: No space left")
        assert written() == set(files.values()) - {files[failing]}
        for name in written():
            assert name in message
            os.remove(name)


@pytest.mark.parametrize(
    ("command", "files"),
    [
        (f"infer {QUICK} -o - --save r.zip --nodes n.csv", {"r.zip", "n.csv"}),
        (f"roots {QUICK} --top 1 -o - --nodes n.csv", {"n.csv"}),
        (f"roots {QUICK} --top 1 --nodes n.csv", {"n.csv"}),
        ("simulate --edges 5 -q -o - --truth t.csv", {"t.csv"}),
        ("symmetry g.csv -q --json -o o.csv", {"o.csv"}),
        ("models", set()),
    ],
)
def test_standard_output_may_be_full(command, files, capsys, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", Full())
        assert main(split(command)) == 2
    (message,) = errors(capsys)
    assert "Cannot write to standard output: No space left" in message and written() == files


def test_the_answer_is_printed_and_the_plot_drawn_when_the_table_fails(capsys):
    assert main(split(f"roots {QUICK} --top 1 -o /dev/full")) == 2
    assert "The earliest node" in capsys.readouterr().out
    rg.infer("g.csv", model="spread", samples=100, save="r.zip")
    assert main(split("curve r.zip new-nodes -o /dev/full --plot c.svg")) == 2
    assert len(errors(capsys)) == 1 and written() == {"r.zip", "c.svg"}


def test_a_full_log_costs_nothing(monkeypatch):
    monkeypatch.setattr(sys, "stderr", Full())
    assert main(split("infer g.csv --method onion -o e.csv")) == 0 and written() == {"e.csv"}


def test_in_python_any_error_waits_for_the_other_outputs(monkeypatch):
    result = rg.infer("g.csv", method="onion")
    monkeypatch.setattr(sheets, "records", lambda _: 1 / 0)
    with pytest.raises(
        rg.InputError, match=r"e.json \(ZeroDivisionError.* /dev/full: .*Wrote s.json"
    ) as caught:
        result.write("e.json", nodes="/dev/full", summary="s.json")
    assert isinstance(caught.value.__cause__, ZeroDivisionError) and written() == {"s.json"}


def test_a_workbook_that_fails_closes_its_streams_and_leaves_no_file(monkeypatch):
    monkeypatch.setattr(workbook, "rows", lambda *_: Full().write(""))
    assert main(split(f"infer {QUICK} -o e.xlsx")) == 2 and not written()


@pytest.mark.parametrize(("writer", "path"), [(sheets, "e.csv"), (workbook, "e.xlsx")])
def test_sigterm_during_writing_leaves_the_saved_result_and_no_other_file(writer, path, monkeypatch):
    monkeypatch.setattr(writer, "rows", lambda *_: signal.raise_signal(signal.SIGTERM))
    assert main(split(f"infer {QUICK} -o {path} --save r.zip")) == 130
    assert written() == {"r.zip"} and signal.getsignal(signal.SIGTERM) is signal.SIG_DFL


@pytest.mark.parametrize(("echo", "files"), [(60, {"e.csv"}), (-1, set())])
def test_sigterm_writes_the_estimate_so_far_unless_it_comes_again_later(echo, files, monkeypatch):
    """In a job that a script put in the background, Ctrl-C is ignored."""
    command, report = "infer g.csv --model spread --jobs 2 -q --samples", Run.report

    def terminated(run, text, share=None):
        for _ in range(2 * text.startswith("Sampling")):
            signal.raise_signal(signal.SIGTERM)
        report(run, text, share)

    main(split(f"{command} 8"))  # compiling cannot be interrupted gently
    monkeypatch.setattr(Run, "report", terminated)
    monkeypatch.setattr(signals, "_ECHO_SECONDS", echo)
    before = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        assert main(split(f"{command} 9999999 -o e.csv")) == 130 and written() == files
    finally:
        assert signal.signal(signal.SIGINT, before) is signal.SIG_IGN


def test_the_library_leaves_sigterm_to_the_program(monkeypatch):
    seen, real = set(), inference.write_each
    monkeypatch.setattr(inference, "write_each", lambda *outputs: (look(), real(*outputs)))

    def look(*_):
        seen.add(signal.getsignal(signal.SIGTERM))

    rg.infer("g.csv", model="spread", samples=8, progress=look, output="e.csv")
    assert seen == {signal.SIG_DFL}
