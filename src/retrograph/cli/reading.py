"""The network argument and the options of reading it, which several commands share."""

import argparse
from typing import cast

from retrograph.io.formats import FORMATS
from retrograph.io.options import DIRECTIONS, REPEATS, SEVERAL_PARENTS, ReadOptions


def add_reading(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("graph", metavar="GRAPH", help="a network or tree file, or - for standard input")
    add_reading_options(parser)


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading (found from the file unless given)").add_argument
    add("--format", choices=FORMATS, metavar="NAME", help=", ".join(FORMATS))
    add("--columns", metavar="A,B", help="the two columns of ends, by name or by number from 1")
    add("--header", action=argparse.BooleanOptionalAction, help="whether the first row names the columns")
    add("--delimiter", metavar="CHAR", help="a character, or tab or space")
    add(
        "--no-comments",
        dest="comments",
        action="store_false",
        default=None,
        help="keep rows that start # or %%",
    )
    add("--encoding", metavar="NAME", help="such as cp1250 or shift_jis")
    add("--sheet", metavar="NAME", help="the sheet of a workbook, by name or by number from 1")
    add("--missing", metavar="A,B", help="names that stand for no node, such as NA")
    add("--split", metavar="CHARACTERS", help="these separate several ids in one cell; none for never")
    add("--repeats", choices=REPEATS, help="repeated pairs: merge into one edge, or keep every row")
    add("--tree", metavar="N", help="which of several trees or graphs, by name or by number from 1")
    add("--by", metavar="COLUMN", help="the table holds many networks, which this column tells apart")
    add(
        "--two-mode",
        action="store_true",
        default=None,
        help="the first column holds groups (papers, meetings) and the second their members",
    )
    add("--node-data", metavar="FILE", help="a table with a row for each node, whose columns the nodes gain")
    add = parser.add_argument_group("evidence").add_argument
    add(
        "--direction",
        choices=DIRECTIONS,
        metavar="NAME",
        help="what the order of an edge's ends means: new-to-old (citing, cited), old-to-new (infector, "
        "case), unordered (sender, receiver) or none; by default, what the input says",
    )
    add(
        "--several-parents",
        choices=SEVERAL_PARENTS,
        help="a node's older neighbours are all its parents (a pedigree), or just one is (possible "
        "infectors); by default, one where the input speaks of infectors or cases",
    )
    add("--weight", metavar="COLUMN", help="a column or attribute that grows as a tie is used")
    add(
        "--ignore-lengths",
        action="store_true",
        default=None,
        help="leave a phylogeny's branch lengths unused",
    )


def reading(args: argparse.Namespace) -> ReadOptions:
    """The options of reading that were given, as keywords for the library."""
    given = {name: getattr(args, name) for name in ReadOptions.__annotations__}
    return cast(ReadOptions, {name: value for name, value in given.items() if value is not None})
