"""The manual is true: its examples run and its links lead somewhere.

On each page, the `python` blocks and the `retrograph` lines of `sh` blocks run in order, in one empty
folder with the files of `examples/data`. An example that needs a user's own file, a cluster or a long time
belongs in a `console` block. An `output` block holds what the block before it prints. Figures may differ
between machines, so only its words are compared; `make manual` renews it, and the pictures that a page saves.
"""

import doctest
import inspect
import io
import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from importlib import import_module
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import retrograph as rg
from retrograph.cli.main import main
from retrograph.cli.terminal import Terminal, wrapped

PROJECT = Path(__file__).resolve().parents[1]
PAGES = [PROJECT / "README.md", *sorted(PROJECT.glob("docs/**/*.md"))]
DOCUMENTED = sorted(path for path in PROJECT.glob("src/**/*.py") if ">>>" in path.read_text("utf-8"))
BLOCK = re.compile(r"^ *```(\w*)\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(PROJECT / "examples/data", tmp_path, dirs_exist_ok=True)
    monkeypatch.setattr(Terminal, "progress", lambda *_: None)  # what it prints depends on the clock
    plt.switch_backend("agg")
    yield
    plt.close("all")


def run_examples(text, name):
    """The text, with what the examples now print in its `output` blocks."""
    namespace, printed = {"__name__": "__main__"}, io.StringIO()

    def run(block):
        nonlocal printed
        language, code = block.groups()
        if language == "output":
            lines = [line for line in printed.getvalue().splitlines() if not line.startswith("Compiling")]
            return "\n".join(["```output", *(wrapped(line, 110).rstrip() for line in lines), "```"])
        printed = io.StringIO()
        with redirect_stdout(printed), redirect_stderr(printed):
            if language == "python":
                above = "\n" * text.count(
                    "\n", 0, block.start(2)
                )  # so that a traceback names the page's line
                exec(compile(above + code, name, "exec"), namespace)
            for line in code.replace("\\\n", " ").splitlines() if language == "sh" else ():
                if line.lstrip().startswith("retrograph "):
                    assert run_command(line) == 0, f"{line}\n{printed.getvalue()}"
        return block[0]

    return BLOCK.sub(run, text)


def words(text):
    return re.sub(r"[\d.,%-]+", " ", text).split()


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
    text = page.read_text("utf-8")
    renewed = run_examples(text, str(page))
    if os.environ.get("RENEW_MANUAL"):
        page.write_text(renewed, "utf-8")
        for picture in re.findall(r"\]\(([^)]+\.png)\)", text):
            if Path(Path(picture).name).exists():
                shutil.copy(Path(picture).name, page.parent / picture)
    else:
        assert words(renewed) == words(text), "an output is out of date: run `make manual`"


def test_an_output_that_is_not_the_real_one_is_caught():
    text = "```python\nprint('fits', 0.51)\n```\n\n```output\n{}\n```"
    assert (
        words(run_examples(text, "control")) == words(text.format("fits 0.52")) != words(text.format("fails"))
    )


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


@pytest.mark.parametrize("name", [name for name in rg.__all__ if inspect.isfunction(getattr(rg, name))])
def test_a_public_function_documents_every_parameter_and_has_an_example(name):
    text = inspect.getdoc(getattr(rg, name))
    headings = re.findall(r"^\**(\w.*)\n    ", text.split("Returns\n")[0].partition("Parameters\n")[2], re.M)
    assert sorted(re.findall(r"\w+", " ".join(headings))) == sorted(
        inspect.signature(getattr(rg, name)).parameters
    )
    assert ">>> " in text.split("Examples\n")[1]
    assert re.search(rf"^::: retrograph\S*\.{name}$", (PROJECT / "docs/api.md").read_text("utf-8"), re.M)


def test_the_files_of_the_guides_can_be_made_again(monkeypatch):
    monkeypatch.setattr(sys, "argv", ["make_data.py", "again"])
    runpy.run_path(str(PROJECT / "examples/make_data.py"), run_name="__main__")
    assert sorted(os.listdir("again")) == sorted(os.listdir(PROJECT / "examples/data"))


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
