"""The manual is true: its examples run and its links lead somewhere.

On each page, the `python` blocks and the `retrograph` lines of `sh` blocks run in order, in one empty
folder. An example that needs a user's own file, a cluster or a long time belongs in a `console` block.
"""

import doctest
import os
import re
import runpy
import shlex
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

from retrograph.cli.main import main

PROJECT = Path(__file__).resolve().parents[1]
PAGES = [PROJECT / "README.md", *sorted(PROJECT.glob("docs/*.md"))]
DOCUMENTED = sorted(path for path in PROJECT.glob("src/**/*.py") if ">>>" in path.read_text("utf-8"))
BLOCK = re.compile(r"^ *```(\w*)\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plt.switch_backend("agg")
    yield
    plt.close("all")


def run_examples(text, name):
    namespace = {"__name__": "__main__"}
    for block in BLOCK.finditer(text):
        language, code = block.groups()
        if language == "python":
            above = "\n" * text.count("\n", 0, block.start(2))  # so that a traceback names the page's line
            exec(compile(above + code, name, "exec"), namespace)
        elif language == "sh":
            for line in code.replace("\\\n", " ").splitlines():
                if line.lstrip().startswith("retrograph "):
                    assert run_command(line) == 0, line


def run_command(line):
    """The exit status. Only pipes and redirections get a shell, since a new process is slow to start."""
    words = shlex.split(line, comments=True)
    assert "--scheduler" not in words, f"an example that needs a cluster belongs in a console block: {line}"
    if any(word[:1] in "|<>&" for word in words):
        path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
        return subprocess.run(
            ["bash", "-o", "pipefail", "-c", line], env=os.environ | {"PATH": path}
        ).returncode
    try:
        return main(words[1:])
    except SystemExit as stop:
        return stop.code


@each_page
def test_the_examples_run(page):
    run_examples(page.read_text("utf-8"), str(page))


@pytest.mark.parametrize(
    "broken",
    [
        "```python\nassert False\n```",
        "```sh\nretrograph infer absent.csv\n```",
        "```sh\nretrograph infer \\\n  --no-such-option\n```",
        "```sh\nretrograph --no-such-option | cat\n```",
    ],
)
def test_a_broken_example_is_caught(broken):
    with pytest.raises(AssertionError):
        run_examples(broken, "control")


@pytest.mark.parametrize("path", DOCUMENTED, ids=lambda path: path.stem)
def test_the_examples_of_docstrings_hold(path):
    name = ".".join(path.relative_to(PROJECT / "src").with_suffix("").parts).removesuffix(".__init__")
    failed, attempted = doctest.testmod(import_module(name), verbose=False)
    assert attempted and not failed


def test_the_picture_of_the_readme_can_be_redrawn(monkeypatch):
    monkeypatch.setattr(sys, "argv", ["overview.py", "picture.png"])
    runpy.run_path(str(PROJECT / "examples/overview.py"))
    assert plt.imread("picture.png").shape == plt.imread(PROJECT / "docs/figures/overview.png").shape


def prose(page):
    return BLOCK.sub("", page.read_text("utf-8"))


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_the_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page))):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link
