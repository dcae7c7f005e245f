"""`retrograph train`."""

import argparse
from collections.abc import Iterator
from typing import Any

from retrograph.cli.options import add_json, add_seed, add_workers, keywords
from retrograph.cli.reading import add_reading_options
from retrograph.cli.remarks import conclude
from retrograph.cli.terminal import Terminal

HELP = "train a model on networks with known histories, for infer --model"
EXAMPLE = "retrograph train dated/*.csv -o model.json"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("dated", nargs="+", metavar="DATED", help="tables of source,target,time, or networks with dates")
    add("-o", "--output", required=True, metavar="MODEL", help="the file for the model")
    add("--column", metavar="NAME", help="the column or annotation with the times")
    add_seed(parser)
    add_workers(parser)
    add_json(parser)
    add_reading_options(parser)


def run(args: argparse.Namespace, terminal: Terminal) -> None:
    from retrograph.api.train import train

    found = train(**keywords(args), progress=terminal.progress)
    conclude(terminal, found, _lines(found), as_json=args.json)
    terminal.wrote(f"Wrote {args.output}. Give it to infer as --model.")


def _lines(found: dict[str, Any]) -> Iterator[str]:
    yield "Cross-validated accuracy: the share of pairs of edges in the right order (chance: 0.5)"
    yield "trained  default  onion      edges  network"
    for row in found["by_network"]:
        yield f"{_accuracies(row)}  {row['edges']:>9,}  {row['name']}"
    if found["networks"] > 1:
        yield f"{_accuracies(found)}  {'':>9}  mean of {found['networks']:,}"


def _accuracies(row: dict[str, Any]) -> str:
    return f"{row['accuracy']:>7.3f}  {row['default_accuracy']:>7.3f}  {row['onion_accuracy']:.3f}"
