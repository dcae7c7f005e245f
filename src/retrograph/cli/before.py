"""`retrograph before`."""

import argparse

from retrograph.cli.terminal import Terminal

HELP = "say how likely it is that one node arrived before another"
EXAMPLE = "retrograph before run.zip case-12 case-31"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("result", metavar="RESULT", help="a file that infer --save wrote")
    parser.add_argument("first", metavar="A", help="a node")
    parser.add_argument("second", metavar="B", help="another node")


def run(args: argparse.Namespace, terminal: Terminal) -> None:
    from retrograph.results.report.words import short
    from retrograph.results.result import load

    chance = load(args.result).probability_before(args.first, args.second, of="nodes")
    terminal.say(f"The share of the histories in which {short(args.first)} came before {short(args.second)}:")
    terminal.output(f"{chance:.3f}")
