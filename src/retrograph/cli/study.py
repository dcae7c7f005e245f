"""`retrograph study`."""

import argparse

from retrograph.cli.options import add_workers, keywords
from retrograph.cli.terminal import Terminal
from retrograph.studies import NAMES

HELP = "reproduce one of the paper's experiments, as tables and a figure"
EXAMPLE = "retrograph study recovery --quick -o studies\n\nstudies:" + "".join(
    f"\n  {name:<12} {subject}" for name, subject in NAMES.items()
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", help="one of the studies below")
    parser.add_argument("--quick", action="store_true", help="fewer and smaller networks: under a minute")
    parser.add_argument(
        "--effort", type=float, default=1.0, metavar="X", help="multiply the number of networks by X"
    )
    parser.add_argument("--tree", metavar="FILE", help="the dated tree of the study ebola")
    parser.add_argument(
        "-o",
        "--output",
        default="studies",
        metavar="DIR",
        help="where to write and resume (default: studies)",
    )
    parser.add_argument("--seed", type=int, default=1, metavar="N", help="gives other networks (default: 1)")
    add_workers(parser)


def run(args: argparse.Namespace, terminal: Terminal) -> None:
    from retrograph.studies.study import study

    try:
        tables = study(progress=terminal.progress, **keywords(args))
    except KeyboardInterrupt:
        terminal.say("Finished tasks are kept: the same command resumes.")
        raise
    runs = tables["runs"]
    if "converged" in runs and (failed := runs[runs["converged"].eq(False)]).size:
        which = " and ".join(failed["estimator"].unique()) if "estimator" in runs else "posterior"
        terminal.warn(
            f"In {failed['seed'].nunique():,} of {runs['seed'].nunique():,} tasks a sampler did not converge "
            f"({which}): see the column converged of {args.name}.csv."
        )
    files = [f"{args.name}{'' if title == 'runs' else '-' + title}.csv" for title in tables]
    terminal.wrote(f"Wrote {', '.join(files)}, {args.name}.png and {args.name}.pdf in {args.output}.")
