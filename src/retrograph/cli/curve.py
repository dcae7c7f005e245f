"""`retrograph curve`."""

import argparse
import os

from retrograph.cli.options import add_escape_formulas
from retrograph.cli.terminal import Terminal
from retrograph.core.errors import InputError, optional_module
from retrograph.io.writers.attempts import write_each

HELP = "follow a statistic along time, such as the epidemic curve, with a 90 percent band"
EXAMPLE = "retrograph curve run.zip new-nodes --every week --split-by district -o curve.csv --plot curve.png"

_PICTURES = (".png", ".pdf", ".svg", ".jpg", ".jpeg", ".tif", ".tiff")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("result", metavar="RESULT", help="a file that infer --save wrote")
    add(
        "statistic",
        metavar="STATISTIC",
        help="new-nodes, new-edges, reproduction, nodes, edges, components, largest-component, mean-degree "
        "or clustering",
    )
    add("--every", metavar="STEP", help="day, week, month, year, or a number (default: some tens of steps)")
    add("--split-by", metavar="COLUMN", help="a column of the nodes or edges; each value gets a curve")
    add("-o", "--output", metavar="FILE", help="the table (default: standard output, unless there is a plot)")
    add("--plot", metavar="FILE", help="a picture: .png, .pdf or .svg")
    add_escape_formulas(parser)


def run(args: argparse.Namespace, terminal: Terminal) -> None:
    from retrograph.io.files.atomic import STANDARD, atomic_path
    from retrograph.io.writers.output import check_outputs, write_table
    from retrograph.results.questions.curves import curve
    from retrograph.results.report import plots
    from retrograph.results.result import load

    output = STANDARD if args.output is None and args.plot is None else args.output
    check_outputs([output], [args.result], others=[args.plot])
    if args.plot is not None:
        if os.path.splitext(args.plot)[1].lower() not in _PICTURES:
            raise InputError(
                f"Cannot tell which format {args.plot} should have. End its name in {', '.join(_PICTURES)}."
            )
        figure = optional_module("matplotlib.figure", "plot", "A plot").Figure((8, 4.5), layout="constrained")
    found = curve(load(args.result), args.statistic, args.every, args.split_by)

    def draw(path: str) -> None:
        plots.curve(found, figure.subplots()).spines[["top", "right"]].set_visible(False)
        with atomic_path(path) as draft:
            figure.savefig(draft, dpi=150)

    write_each(
        (output, lambda path: write_table(found.table(args.split_by), path, args.escape_formulas)),
        (args.plot, draw),
    )
    if files := [path for path in (output, args.plot) if path not in (None, STANDARD)]:
        terminal.wrote(f"Wrote   {', '.join(files)}")
