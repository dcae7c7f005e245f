"""`retrograph suggest`."""

import argparse

from retrograph.cli.options import (
    add_attributes,
    add_escape_formulas,
    add_jobs,
    add_known,
    add_root,
    add_seed,
    keywords,
)
from retrograph.cli.reading import add_reading
from retrograph.cli.remarks import conclude
from retrograph.cli.terminal import Terminal

HELP = "name the nodes or edges whose dates would help most, as a table to fill in and give to --known"
EXAMPLE = "retrograph suggest network.csv -n 10 -o dates.csv"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("-n", type=int, metavar="N", help="how many to name (default: 10)")
    add("--of", choices=("nodes", "edges"), help="(default: nodes where arcs tell age, and else edges)")
    add("-o", "--output", metavar="FILE", default="-", help="the table (default: standard output)")
    add("--model", metavar="NAME", help="as for infer")
    add = parser.add_argument_group("what is known").add_argument
    add_root(add)
    add_known(add)
    add_attributes(add)
    add_escape_formulas(parser)
    add_seed(parser)
    add_jobs(parser)
    add_reading(parser)


def run(args: argparse.Namespace, terminal: Terminal) -> None:
    from retrograph.api.suggest import suggest

    table = suggest(progress=terminal.progress, **keywords(args))
    conclude(terminal, {key: table.attrs[key] for key in ("notes", "warnings")}, (), as_json=False)
    if args.output != "-":
        terminal.say(f"Wrote   {args.output}: fill in its column time, and give it to infer --known.")
