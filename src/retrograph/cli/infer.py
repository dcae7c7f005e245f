"""`retrograph infer`."""

import argparse
from typing import TYPE_CHECKING

from retrograph.cli.options import (
    add_attributes,
    add_escape_formulas,
    add_known,
    add_limits,
    add_method,
    add_model,
    add_root,
    add_seed,
    add_workers,
    keywords,
)
from retrograph.cli.reading import add_reading
from retrograph.cli.terminal import Terminal
from retrograph.models import registry

if TYPE_CHECKING:
    from retrograph.results.result import Result

HELP = "say in which order a network's edges and nodes arrived, and how sure that is"
EXAMPLE = "retrograph infer network.csv -o edges.csv --report report.html"

_FILES = ("output", "nodes", "parents", "draws", "summary", "report", "save")
_SHOWN_EDGES = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "outputs (the extension sets the format; - is standard output)"
    ).add_argument
    add("-o", "--output", metavar="EDGES", help="the table of edges, or the network with its times")
    add("--nodes", metavar="NODES", help="the table of nodes")
    add("--parents", metavar="FILE", help="the table of who follows from whom, with probabilities")
    add("--draws", metavar="FILE", help="the nodes in 100 sampled histories, for multiple imputation")
    add("--summary", metavar="RUN.json", help="the model, the diagnostics and the warnings")
    add("--report", metavar="REPORT.html", help="a page that replays the growth")
    add(
        "--save",
        metavar="FILE",
        help="the whole result, for curve, before and retrograph.load",
    )

    add_model(parser, "infer", registry.names(), "auto, which chooses from the network")
    add = parser.add_argument_group("what is known").add_argument
    add_root(add)
    add_known(add)
    add_limits(add)
    add_attributes(add)
    add(
        "--snapshot",
        action="append",
        metavar="[DATE=]EARLIER",
        help="an earlier state of the network, whose edges came first; may be repeated, and dated",
    )

    add_method(parser)
    add_escape_formulas(parser)
    add_seed(parser)
    add_workers(parser)
    add_reading(parser)


def run(args: argparse.Namespace, terminal: Terminal) -> None:
    from retrograph.api.infer import Interrupted, infer

    try:
        result = infer(progress=terminal.progress, **keywords(args))
    except Interrupted as stop:
        _tell(stop.result, args, terminal)
        raise
    _tell(result, args, terminal)


def _tell(result: "Result", args: argparse.Namespace, terminal: Terminal) -> None:
    from retrograph.results.report.words import describe, short

    warnings = result.summary["warnings"]
    leading = result.summary["model_fits"] is False
    for warning in warnings[:leading]:
        terminal.warn(warning)
    for line in describe(result):
        terminal.say(line)
    for warning in warnings[leading:]:
        terminal.warn(warning)
    paths = [getattr(args, name) for name in _FILES if getattr(args, name) is not None]
    if files := [path for path in paths if path != "-"]:
        terminal.wrote(f"Wrote   {', '.join(files)}")
    if not paths:
        oldest = result.edges.nsmallest(_SHOWN_EDGES, "time").dropna(axis=1, how="all")
        if result.summary["components"] == 1:
            oldest = oldest.drop(columns="component")
        oldest = oldest.assign(source=oldest["source"].map(short), target=oldest["target"].map(short))
        terminal.say("The oldest edges follow; -o FILE writes them all.")
        terminal.output(oldest.to_string(index=False, float_format="{:.2f}".format))
