"""Options that several commands share."""

import argparse
from collections.abc import Callable
from typing import Any

from retrograph.models import registry

_ONLY_HERE = ("run", "quiet", "json")


def add_seed(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seed", type=int, metavar="N", help="makes the run repeatable")


def add_jobs(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--jobs", type=int, metavar="N", help="threads (default: all cores)")


def add_workers(parser: argparse.ArgumentParser) -> None:
    add_jobs(parser)
    parser.add_argument("--scheduler", metavar="ADDRESS", help="spread the work over this Dask cluster")


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the result as JSON")


def add_escape_formulas(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--escape-formulas",
        action="store_true",
        help="in CSV and TSV, put ' before a name that a spreadsheet would run, such as =1+1",
    )


def add_model(parser: argparse.ArgumentParser, command: str, names: list[str], default: str) -> None:
    """`--model`, and the parameters that the models state for this command."""
    add = parser.add_argument_group("model (see retrograph models)").add_argument
    add("--model", metavar="NAME", help=f"{', '.join(names)} (default: {default})")
    for name, about in registry.parameters(command).items():
        owners = ", ".join(
            model.name for model in registry.MODELS if name in registry.parameters(command, model)
        )
        how: dict[str, Any] = (
            {"action": argparse.BooleanOptionalAction} if about.kind is bool else {"type": about.kind}
        )
        if about.kind is not object:
            add(f"--{name.replace('_', '-')}", **how, help=f"{owners}: {about.help}".replace("%", "%%"))


def add_root(add: Callable[..., object]) -> None:
    add("--root", metavar="NODE", help="the first node")
    add("--ignore-root", action="store_true", help="do not use the root that a tree's file declares")
    add_clock(add)


def add_clock(add: Callable[..., object]) -> None:
    add(
        "--find-root",
        action="store_true",
        help="root a phylogeny by its dated tips, even if its file has a root",
    )
    add(
        "--clock-rate",
        type=float,
        metavar="RATE",
        help="how much its branch lengths grow in a year, if you know",
    )


def add_known(add: Callable[..., object]) -> None:
    add(
        "--known", metavar="DATES", help="dates or ranks of some edges or nodes: a file, or a column of GRAPH"
    )
    add("--known-column", metavar="NAME", help="the column of that file that holds the dates")
    add("--known-in-labels", action="store_true", help="dates stand at the end of names: A/Oslo/3|2003-04-05")


def add_attributes(add: Callable[..., object]) -> None:
    add(
        "--attributes",
        metavar="A,B",
        help="the columns of nodes and edges that help to date the others; none; or auto, the default, which "
        "tries all but names, serial numbers and dates",
    )


def add_limits(add: Callable[..., object]) -> None:
    add("--start", metavar="DATE", help="nothing arrived before this date")
    add("--end", metavar="DATE", help="nothing arrived after this date")


def add_method(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("method").add_argument
    add("--method", choices=registry.methods(), help="(default: the model's own; onion is quickest)")
    add("--samples", type=int, metavar="N", help="histories to draw (default: until converged)")
    add("--max-time", type=float, metavar="SECONDS", help="stop sampling then, converged or not")


def keywords(args: argparse.Namespace) -> dict[str, Any]:
    """The arguments that were given, for the function of the command's name."""
    return {name: value for name, value in vars(args).items() if value is not None and name not in _ONLY_HERE}
