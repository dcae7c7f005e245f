"""Trees as Newick, plain or annotated (NHX), and as NEXUS."""

import re
from collections.abc import Iterator, Sequence
from urllib.parse import quote

import pandas as pd

from retrograph.core.errors import warn
from retrograph.core.graph import Graph
from retrograph.io.context import counted, quoted
from retrograph.io.labels import distinct
from retrograph.io.readers.newick import FORMER_NAME
from retrograph.io.writers.input_columns import with_node_columns
from retrograph.io.writers.rooted_trees import RootedTrees, root_trees
from retrograph.io.writers.values import attributes, is_label, is_numeric, node_names, rows, texts

_BARE_IN_NEWICK = re.compile(r"(?:[^\W_]|[./|+-])+")
_BARE_IN_NEXUS = re.compile(r"(?:[^\W_]|\.)+")
"""In both formats an underscore without quotes stands for a blank."""
_LIKE_SUPPORT = re.compile(r"[\d./eE+-]+")
_NOT_IN_ANNOTATIONS = re.compile(r"""[\[\](){}:;,='"%\\\x00-\x1f]""")


def plain_newick(graph: Graph, edges: pd.DataFrame, nodes: pd.DataFrame) -> Iterator[str]:
    """One line for each component, with no comment: FigTree reads none in Newick."""
    forest = root_trees(graph, edges, nodes)
    names = _spelt(_renamed(forest)[0], forest, _BARE_IN_NEWICK)
    tails = list(map(str.__add__, names, _lengths(forest)))
    for root in forest.roots:
        yield from _nested(root, forest.children, tails)


def newick(graph: Graph, edges: pd.DataFrame, nodes: pd.DataFrame) -> Iterator[str]:
    forest = root_trees(graph, edges, nodes)
    names, former = _renamed(forest)
    fields = _annotations(_columns(forest, nodes).assign(**{FORMER_NAME: former}), ":", "")
    parts = zip(_spelt(names, forest, _BARE_IN_NEWICK), _lengths(forest), fields, strict=True)
    tails = [f"{name}{length}[&&NHX:{row}]" for name, length, row in parts]
    for root in forest.roots:
        # Not every reader takes a comment here, so there is one only where the top would mislead.
        if graph.phylogeny or graph.direction in ("old-to-new", "new-to-old"):
            yield "" if forest.rooted == (len(forest.children[root]) <= 2) else _mark(forest)
        yield from _nested(root, forest.children, tails)


def nexus(graph: Graph, edges: pd.DataFrame, nodes: pd.DataFrame) -> Iterator[str]:
    """Tips go through a Translate table, as Biopython and treeio split a tree at marks within quotes too."""
    forest = root_trees(graph, edges, nodes)
    names = _spelt(node_names(forest.graph.labels, ignore_case=True), forest, _BARE_IN_NEXUS)
    tips = {
        node: number
        for number, node in enumerate((v for v, below in enumerate(forest.children) if not below), 1)
    }
    fields = _annotations(_columns(forest, nodes), ",", '"')
    parts = zip(names, fields, _lengths(forest), strict=True)
    tails = [f"{tips.get(node, name)}[&{row}]{length}" for node, (name, row, length) in enumerate(parts)]
    yield f"#NEXUS\nbegin taxa;\n\tdimensions ntax={len(tips)};\n\ttaxlabels\n"
    yield from (f"\t\t{names[node]}\n" for node in tips)
    yield "\t;\nend;\nbegin trees;\n\ttranslate\n"
    yield ",\n".join(f"\t\t{number} {names[node]}" for node, number in tips.items()) + "\n\t;\n"
    for component, root in enumerate(forest.roots):
        yield f"\ttree component_{component} = {_mark(forest)}"
        yield from _nested(root, forest.children, tails)
    yield "end;\n"


def newick_names(labels: Sequence[str], forest: RootedTrees) -> list[str]:
    """An inner node 3 is called n3: Biopython, and so Augur, takes even a quoted number there for support."""
    renamed = [node for node, label in enumerate(labels) if forest.children[node] and _is_number(label)]
    names = list(labels)
    unique = distinct([*labels, *(f"n{labels[node].strip()}" for node in renamed)])
    for node, name in zip(renamed, unique[len(labels) :], strict=True):
        names[node] = name
    return names


def _is_number(label: str) -> bool:
    try:
        float(label)
    except ValueError:
        return False
    return True


def _renamed(forest: RootedTrees) -> tuple[list[str], list[str]]:
    """The names, and beside each that had to change, the former one."""
    labels = node_names(forest.graph.labels)
    names = newick_names(labels, forest)
    former = [label if label != name else "" for label, name in zip(labels, names, strict=True)]
    if changed := [name for name, label in zip(names, former, strict=True) if label]:
        which = counted(len(changed), "inner node is", "inner nodes are")
        warn(
            f"{which} named by a number, which readers of Newick take for a support value, and so written "
            f"with an n ({quoted(changed, 2)}). NEXUS keeps such names."
        )
    return names, former


def _columns(forest: RootedTrees, nodes: pd.DataFrame) -> pd.DataFrame:
    own = nodes if forest.input_lengths is None else nodes.assign(input_length=forest.input_lengths)
    return attributes(with_node_columns(forest.graph, own))


def _mark(forest: RootedTrees) -> str:
    return "[&R] " if forest.rooted else "[&U] "


def _lengths(forest: RootedTrees) -> list[str]:
    """The root has one too, without which Augur finds no divergence."""
    return [
        "" if length != length else f":{length!r}".removesuffix(".0") for length in forest.lengths.tolist()
    ]


def _annotations(table: pd.DataFrame, separator: str, quote_mark: str) -> Iterator[str]:
    """NHX and treeio split at every colon, quoted or not. So hours lose theirs, and in a user's text such
    marks are percent-encoded."""

    def spell(column: pd.Series) -> list[str]:
        key, cells = re.sub(r"\W", "_", str(column.name)), texts(column)
        if is_numeric(column) or column.dtype.kind == "b":
            return [cell and f"{key}={cell.lower()}" for cell in cells]
        plain = map(_encoded, cells) if is_label(column) else (cell.replace(":", "") for cell in cells)
        return [cell and f"{key}={quote_mark}{cell}{quote_mark}" for cell in plain]

    return (separator.join(filter(None, row)) for row in rows(table, spell))


def _encoded(text: str) -> str:
    return _NOT_IN_ANNOTATIONS.sub(lambda mark: quote(mark[0], safe=""), text)


def _spelt(names: Sequence[str], forest: RootedTrees, bare: re.Pattern[str]) -> list[str]:
    return [
        name if bare.fullmatch(name) and not (children and _LIKE_SUPPORT.fullmatch(name)) else _quoted(name)
        for name, children in zip(names, forest.children, strict=True)
    ]


def _quoted(name: str) -> str:
    return "'" + name.replace("'", "''") + "'"


def _nested(root: int, children: Sequence[Sequence[int]], tails: Sequence[str]) -> Iterator[str]:
    """One tree, without recursion."""
    stack: list[int | str] = [";\n", root]
    while stack:
        item = stack.pop()
        if isinstance(item, str):
            yield item
        elif children[item]:
            yield "("
            stack.append(")" + tails[item])
            for child in reversed(children[item]):
                stack += [child, ","]
            stack.pop()
        else:
            yield tails[item]
