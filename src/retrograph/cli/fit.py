"""`retrograph fit`."""

import argparse

from retrograph.cli.options import add_json, add_known, add_model, add_seed, add_workers, keywords
from retrograph.cli.reading import add_reading
from retrograph.cli.remarks import conclude
from retrograph.cli.terminal import Terminal
from retrograph.models import registry

HELP = "estimate a model's parameters, and test whether it fits"
EXAMPLE = "retrograph fit network.csv"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_reading(parser)
    add_model(parser, "fit", registry.names(), registry.MODELS[0].name)
    add_known(parser.add_argument_group("what is known").add_argument)
    parser.add_argument("--max-time", type=float, metavar="SECONDS", help="stop sampling after this long")
    add_seed(parser)
    add_workers(parser)
    add_json(parser)


def run(args: argparse.Namespace, terminal: Terminal) -> None:
    from retrograph.api.fit import fit

    found = fit(progress=terminal.progress, **keywords(args))
    lines = [f"model        {found['model']}", f"edges        {found['edges']:,}"]
    conclude(terminal, found, [*lines, *registry.of_result(found).fit_lines(found)], as_json=args.json)
