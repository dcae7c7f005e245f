"""`retrograph fit`."""

import argparse
from collections.abc import Iterator
from typing import Any

from retrograph.cli.options import add_jobs, add_json, add_scheduler, add_seed
from retrograph.cli.reading import add_reading, reading
from retrograph.cli.remarks import conclude
from retrograph.cli.terminal import Terminal
from retrograph.names import GOOD_FIT

HELP = "estimate the attachment model's parameters, and test whether it fits"
EXAMPLE = "retrograph fit network.csv"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_reading(parser)
    add = parser.add_argument
    add(
        "--bootstrap",
        type=int,
        metavar="N",
        help="model graphs for the p-value (default: up to 999; 0 skips it)",
    )
    add(
        "--posterior",
        action=argparse.BooleanOptionalAction,
        help="also infer gamma jointly with the history (default: up to 20,000 edges)",
    )
    add("--max-time", type=float, metavar="SECONDS", help="stop sampling that posterior after this long")
    add_seed(parser)
    add_jobs(parser)
    add_scheduler(parser)
    add_json(parser)


def run(args: argparse.Namespace, terminal: Terminal) -> None:
    from retrograph.api.fit import fit

    found = fit(
        args.graph,
        bootstrap=args.bootstrap,
        posterior=args.posterior,
        max_time=args.max_time,
        seed=args.seed,
        jobs=args.jobs,
        scheduler=args.scheduler,
        progress=terminal.progress,
        **reading(args),
    )
    conclude(terminal, found, _lines(found), as_json=args.json)


def _lines(found: dict[str, Any]) -> Iterator[str]:
    yield f"edges        {found['edges']:,}"
    yield f"b            {found['b']:.3f}"
    yield f"gamma        {found['gamma']:.3f}  (from the degrees)"
    if joint := found["posterior"]:
        interval = f"90% interval {joint['low']:.3f} to {joint['high']:.3f}"
        yield f"             {joint['gamma']:.3f}  (jointly with the history; {interval})"
    yield f"KS distance  {found['ks_distance']:.4f}"
    if found["p_value"] is not None:
        verdict = "the degrees fit" if found["p_value"] > GOOD_FIT else "a doubtful fit"
        verdict = {True: "rejected", False: verdict, None: "none fits as badly"}[found["rejected"]]
        yield f"p-value      {found['p_value']:.3f}  ({verdict}; {found['bootstrap']:,} model graphs)"
