"""`retrograph roots`."""

import argparse
from collections.abc import Iterator
from typing import Any

from retrograph.cli.options import (
    add_attributes,
    add_clock,
    add_escape_formulas,
    add_json,
    add_known,
    add_limits,
    add_method,
    add_model,
    add_seed,
    add_workers,
    keywords,
)
from retrograph.cli.reading import add_reading
from retrograph.cli.remarks import conclude
from retrograph.cli.terminal import Terminal
from retrograph.core.errors import InputError
from retrograph.models import registry

HELP = "find the edges and nodes with which a network probably began"
EXAMPLE = "retrograph roots network.csv --confidence 0.95"

_TABLES = ("first_edges", "first_nodes", "subgraphs")
_SHOWN = 10
_SHOWN_SEEDS = 3
_LEAST_BOUND = 0.01
"""Below this, a lower bound on a probability says nothing."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("what to find").add_argument
    add("--top", type=int, metavar="K", help="the K likeliest edges, and nodes")
    add(
        "--confidence",
        type=float,
        metavar="P",
        help="or the smallest sets of this probability (default: 0.95)",
    )
    add("--subgraph", type=int, metavar="M", help="look for the subgraph of the first M edges")
    add("--shape", help="what that subgraph is known to be: path, star or cycle")
    add("--component", type=int, default=0, metavar="N", help="whose origin (default: 0, the largest)")

    add_model(parser, "roots", registry.names(), "auto")
    add = parser.add_argument_group("what is known").add_argument
    add_known(add)
    add_clock(add)
    add_limits(add)
    add_attributes(add)
    add_method(parser)
    parser.add_argument("-o", "--output", metavar="EDGES", help="the table of first edges; - prints it")
    parser.add_argument("--nodes", metavar="NODES", help="the table of first nodes; - prints it")
    add_escape_formulas(parser)
    add_seed(parser)
    add_workers(parser)
    add_json(parser)
    add_reading(parser)


def run(args: argparse.Namespace, terminal: Terminal) -> None:
    from retrograph.api.roots import roots
    from retrograph.api.summary import json_value

    printed = "-" in (args.output, args.nodes)
    if printed and args.json:
        raise InputError("A table and the JSON cannot both go to standard output: give the table a file.")
    found = roots(progress=terminal.progress, **keywords(args))
    terminal.say(_basis(found))
    lines = [] if printed else list(_lines_of_groups(found) if found["by"] else _lines(found, args))
    for name in _TABLES if args.json else ():
        found[name] = [
            {column: None if value != value else json_value(value) for column, value in row.items()}
            for row in found[name].to_dict("records")
        ]
    conclude(terminal, found, lines, as_json=args.json)


def _basis(found: dict[str, Any]) -> str:
    from retrograph.results.report.words import method_name

    if found["model"] is None:
        return f"Method: {method_name(found)}."
    gamma = "" if found["gamma"] is None else f", γ = {found['gamma']:.2f}"
    return f"Model: {found['model']}{gamma}. Method: {method_name(found)}."


def _lines(found: dict[str, Any], args: argparse.Namespace) -> Iterator[str]:
    from retrograph.results.report.words import count, percent, short

    for noun, keys, flag in (("node", ["node"], "--nodes"), ("edge", ["source", "target"], "-o")):
        table, held = found[f"first_{noun}s"], found[f"{noun}_probability"]
        sought = f"The seed's {noun}s are among" if args.subgraph else f"The first {noun} is one of"
        several = found["origins"] if noun == "node" else found["components"] * (found["origins"] > 1)
        if several > 1:
            sought = f"All {several:,} {'origins' if noun == 'node' else 'first edges'} are among"
        if len(table) == 1 and not args.subgraph and several < 2:
            sought = f"The first {noun} is this"
        else:
            sought += f" these {len(table):,}"
        gap = "\n" if noun == "edge" else ""
        if held is None:
            yield f"{gap}The earliest {count(len(table), noun).removeprefix('1 ')}:"
        elif several > 1 and held < _LEAST_BOUND:
            yield f"{gap}The likeliest {'origins' if noun == 'node' else 'first edges'}:"
        else:
            bound = " or more" * (several > 1 and held <= 0.99)
            yield f"{gap}{sought}, with probability {percent(held)}{bound}:"
        shown = table.head(args.top or _SHOWN)
        for own, *labels in zip(*(shown[column] for column in ("probability", *keys)), strict=True):
            yield ("" if own != own else f"  {own:.3f}") + "  " + " – ".join(map(short, labels))
        if len(shown) < len(table):
            yield f"  and {len(table) - len(shown):,} more ({flag} FILE writes them all)"
    if len(found["subgraphs"]):
        yield "\nThe likeliest seeds:"
        for pairs, own in found["subgraphs"].head(_SHOWN_SEEDS).itertuples(index=False):
            yield f"  {own:.3f}  " + ", ".join(f"{short(u)} – {short(v)}" for u, v in pairs)


def _lines_of_groups(found: dict[str, Any]) -> Iterator[str]:
    from retrograph.results.report.words import percent, short

    sets, held = (
        found["first_nodes"].groupby(found["first_nodes"].columns[-1], sort=False),
        found["node_probability"],
    )
    yield (
        f"The sets of first nodes of {len(sets):,} networks have a median size of {sets.size().median():g}"
        + ("." if held is None else f", and a mean probability of {percent(held)}.")
    )
    for _, (name, table) in zip(range(_SHOWN), sets, strict=False):
        node, own = table["node"].iloc[0], table["probability"].iloc[0]
        others = f", or one of {len(table) - 1:,} more" * (len(table) > 1)
        yield f"  {short(name)}: {short(node)}{'' if own != own else f' ({percent(own)})'}{others}"
    yield "--nodes FILE and -o FILE write the sets of nodes and of edges."
