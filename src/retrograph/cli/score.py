"""`retrograph score`."""

import argparse
from collections.abc import Iterator
from typing import Any

from retrograph.cli.options import add_json
from retrograph.cli.remarks import conclude
from retrograph.cli.terminal import Terminal

HELP = "compare an inferred history with the true one"
EXAMPLE = "retrograph score edges.csv truth.csv"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("edges", metavar="EDGES", help="the table of edges, or of nodes, that infer wrote")
    parser.add_argument(
        "truth", metavar="TRUTH", help="a table of source,target,time or node,time, or a network with dates"
    )
    parser.add_argument("--column", metavar="NAME", help="the column or annotation of TRUTH with the times")
    parser.add_argument("--exclude", metavar="DATES", help="leave out what infer was given as --known")
    parser.add_argument("--exclude-column", metavar="NAME", help="what infer was given as --known-column")
    parser.add_argument(
        "--by", metavar="COLUMN", help="compare edges only within these groups (default: as infer had them)"
    )
    parser.add_argument(
        "--two-mode", action="store_true", help="sources are groups, whose dates their edges have"
    )
    parser.add_argument(
        "--t-min", type=float, nargs="*", metavar="N", help="pair accuracy at these least separations in rank"
    )
    parser.add_argument(
        "--widths", type=float, nargs="*", metavar="Z", help="precision and density of the orders time ± Z sd"
    )
    add_json(parser)


def run(args: argparse.Namespace, terminal: Terminal) -> None:
    from retrograph.api.score import score

    unasked = None if args.json else ()  # people get the curves only if they ask
    scores = score(
        args.edges,
        args.truth,
        column=args.column,
        exclude=args.exclude,
        exclude_column=args.exclude_column,
        by=args.by,
        two_mode=args.two_mode,
        t_min=unasked if args.t_min is None else args.t_min,
        widths=unasked if args.widths is None else args.widths,
        progress=terminal.progress,
    )
    conclude(terminal, scores, _lines(scores), as_json=args.json)


def _lines(scores: dict[str, Any]) -> Iterator[str]:
    kind = "nodes" if "nodes" in scores else "edges"
    yield f"{kind} scored   {scores[f'scored_{kind}']:,} of {scores[kind]:,}"
    if scores["groups"] is not None:
        yield f"groups scored  {scores['groups']:,}"
    yield f"correlation    {scores['correlation']:.3f}"
    yield f"pair accuracy  {scores['pair_accuracy']:.3f}  (chance: 0.5)"
    if scores["coverage"] is not None:
        yield f"coverage       {scores['coverage']:.3f}  (of the true ranks, by the 90% intervals)"
        yield f"width          {scores['width']:.3f}  (of those intervals, as a share of all ranks)"
    if scores["date_error"] is not None:
        yield f"date error     {scores['date_error']:.4g}  (mean absolute; in days for calendar dates)"
        yield f"date coverage  {scores['date_coverage']:.3f}"
        yield f"date width     {scores['date_width']:.4g}"
    if apart := [row for row in scores["separation"] if row["pairs"]]:
        yield "\nranks apart, at least  pair accuracy"
        yield from (f"{row['t_min']:>21,}  {row['pair_accuracy']:.3f}" for row in apart)
    if orders := [row for row in scores["precision"] if row["density"]]:
        yield "\nDensity is the share of pairs whose intervals, time ± width · sd, do not touch;"
        yield "precision is the share of those in the right order."
        yield "width  density  precision"
        yield from (f"{row['width']:>5g}  {row['density']:>7.3f}  {row['precision']:.3f}" for row in orders)
