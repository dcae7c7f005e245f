"""`retrograph fit`."""

import argparse

from retrograph.cli.options import add_clock, add_json, add_known, add_model, add_seed, add_workers, keywords
from retrograph.cli.reading import add_reading
from retrograph.cli.remarks import conclude
from retrograph.cli.terminal import Terminal
from retrograph.models import registry

HELP = "estimate a model's parameters, and test whether it fits"
EXAMPLE = "retrograph fit network.csv"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_reading(parser)
    add_model(parser, "fit", registry.names(), registry.MODELS[0].name)
    add = parser.add_argument_group("what is known").add_argument
    add_known(add)
    add_clock(add)
    parser.add_argument("--max-time", type=float, metavar="SECONDS", help="stop sampling after this long")
    add_seed(parser)
    add_workers(parser)
    add_json(parser)


def run(args: argparse.Namespace, terminal: Terminal) -> None:
    from retrograph.api.fit import fit

    found = fit(progress=terminal.progress, **keywords(args))
    lines = [f"model        {found['model']}", f"edges        {found['edges']:,}"]
    lines += registry.of_result(found).fit_lines(found)
    if clock := found.get("molecular_clock"):
        lines.append(
            "clock rate   {:.3g} (90%: {:.3g} to {:.3g})".format(clock["rate"], *clock["rate_interval"])
        )
    if found.get("shuffle_p_value"):
        lines.append(f"shuffled     p = {found['shuffle_p_value']:.2g}")
    conclude(terminal, found, lines, as_json=args.json)
