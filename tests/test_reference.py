"""The reference names all that is public, and no option that is gone."""

import inspect
import re
import shlex
from dataclasses import fields
from pathlib import Path

import pytest

import retrograph as rg
from retrograph.cli.main import COMMANDS, build_parser, main

REFERENCE = (Path(__file__).resolve().parents[1] / "docs/reference.md").read_text("utf-8")
SECTIONS = dict(section.split("\n", 1) for section in REFERENCE.split("\n## "))
OPTION = re.compile(r"(?<![\w-])--[a-z][a-z-]*")

METHODS = {"curve": rg.Result.curve, "before": rg.Result.probability_before}
"""The commands that ask a saved result, and so have no function of their own."""

each_command = pytest.mark.parametrize("command", COMMANDS)


def names(text):
    """The words that are set as code, with options spelt as keywords."""
    code = " ".join(re.findall(r"`([^`]*)`", text))
    return set(re.findall(r"\w+", re.sub(r"(?<=\w)-", "_", code)))


def help_of(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    return capsys.readouterr().out


@each_command
def test_the_options_are_those_of_the_command(command, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "1000")
    options = set(OPTION.findall(help_of(command, capsys)))
    assert options <= set(OPTION.findall(SECTIONS["Conventions"] + SECTIONS[command]))
    first_cells = re.findall(r"^\| (.*?) \| ", SECTIONS[command], re.MULTILINE)
    assert set(OPTION.findall(" ".join(first_cells))) <= options


@each_command
def test_every_keyword_is_named(command):
    parameters = inspect.signature(METHODS.get(command) or getattr(rg, command))
    keywords = {name for name, one in parameters.parameters.items() if one.kind is not one.VAR_KEYWORD}
    assert keywords - {"self"} <= names(SECTIONS["Conventions"] + SECTIONS[command])


@each_command
def test_each_help_has_an_example_that_parses(command, capsys):
    example = re.search(rf"^example:\n +retrograph ({command}.*)", help_of(command, capsys), re.MULTILINE)
    assert build_parser().parse_args(shlex.split(example[1])).run.__module__.endswith(command)


def test_every_public_name_is_named():
    members = [*dir(rg.Result), *(field.name for field in fields(rg.Result))]
    assert {*rg.__all__, *(name for name in members if not name.startswith("_"))} <= names(REFERENCE)


@pytest.mark.parametrize("method", ["exact", "mcmc", "smc", "onion"])
def test_every_column_and_entry_of_a_result_is_named(method):
    result = rg.infer([(0, 1), (1, 2), (2, 0), (2, 3)], method=method, seed=1, jobs=1)
    assert {*result.summary, *result.edges, *result.nodes} <= names(SECTIONS["infer"])
