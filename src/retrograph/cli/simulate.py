"""`retrograph simulate`."""

import argparse

from retrograph.cli.options import add_seed
from retrograph.cli.terminal import Terminal
from retrograph.names import SIMULATED_MODELS

HELP = "grow a network and hide its history"
EXAMPLE = "retrograph simulate --edges 2000 --gamma 0.5 --b 0.75 -o graph.csv --truth truth.csv"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--edges", type=int, required=True, metavar="T", help="how many edges to grow")
    add("--gamma", type=float, metavar="G", help="nodes attract edges as degree ** G (default: 1)")
    add("--b", type=float, default=1.0, help="the chance that an edge brings a new node (default: 1, a tree)")
    add("--model", choices=SIMULATED_MODELS, default="attachment", help="(default: attachment)")
    add("--alpha", type=float, metavar="A", help="in the aging model, nodes attract as degree * age ** -A")
    add_seed(parser)
    add("-o", "--output", required=True, metavar="GRAPH", help="the shuffled edges; - for standard output")
    add("--truth", metavar="TRUTH", help="the same edges with their true times")


def run(args: argparse.Namespace, terminal: Terminal) -> None:
    from retrograph.api.simulate import simulate

    names = ("gamma", "b", "model", "alpha", "seed", "output", "truth")
    table = simulate(args.edges, **{name: getattr(args, name) for name in names})
    n_nodes = max(table["source"].max(), table["target"].max()) + 1
    terminal.say(f"Grew {n_nodes:,} nodes with {len(table):,} edges; labels, rows and ends are shuffled.")
