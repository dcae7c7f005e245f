"""`retrograph demo`."""

import argparse
import os

from retrograph.cli.options import add_jobs, add_seed
from retrograph.cli.terminal import Terminal

HELP = "grow a network, hide its history, recover it, and write a report"
EXAMPLE = "retrograph demo -o retrograph-demo"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o",
        "--output",
        default="retrograph-demo",
        metavar="DIR",
        help="the folder to write (default: %(default)s)",
    )
    add_seed(parser)
    add_jobs(parser)
    parser.set_defaults(seed=1)


def run(args: argparse.Namespace, terminal: Terminal) -> None:
    from retrograph.api.demo import demo
    from retrograph.results.report.words import describe

    terminal.say("Growing a network, shuffling away its history, and inferring it from the edges alone.")
    result = demo(output=args.output, seed=args.seed, jobs=args.jobs, progress=terminal.progress)
    *account, verdict = describe(result)
    for line in account:
        terminal.say(line)
    for warning in result.summary["warnings"]:
        terminal.warn(warning)
    terminal.output(verdict)
    terminal.wrote(f"Open {os.path.join(args.output, 'report.html')} in a browser to replay the growth.")
