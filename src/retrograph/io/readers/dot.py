"""Graphviz DOT, by the grammar at graphviz.org/doc/info/lang.html.

The parser is our own because pydot's is hundreds of times slower, and pygraphviz needs a compiler.
"""

import re
from dataclasses import dataclass, field
from itertools import pairwise, product

from retrograph.io.context import Reading, counted, quoted
from retrograph.io.files import limits
from retrograph.io.readers.builder import Builder
from retrograph.io.readers.dot_tokens import tokens
from retrograph.io.readers.draft import Draft

_MAX_DEPTH = 100
_MADE_UP_ID = re.compile(r"(?i)(n|node)?_?(\d+|0x[\da-f]+)")
_LAID_OUT = re.compile(r"[|\\]")
"""A label with fields or lines is a drawing, not a name."""
_LOOKS = re.compile(r"font.*|.*color|shape|arrowsize|pos|.*lp|_.*draw_|width|height|margin|fixedsize")
"""Attributes that only concern the drawing. They are dropped, as defaults are copied to every node."""
_ARROWS = ("dir", "arrowhead", "arrowtail")

Values = dict[str, str]


@dataclass
class _Scope:
    """A graph or a subgraph."""

    defaults: dict[str, Values] = field(default_factory=lambda: {"node": {}, "edge": {}})
    nodes: dict[str, None] = field(default_factory=dict)
    """In order, with those of its subgraphs."""
    named: dict[str, "_Scope"] = field(default_factory=dict)


@dataclass
class _Graph:
    name: str
    directed: bool
    strict: bool
    nodes: dict[str, Values] = field(default_factory=dict)
    edges: dict[object, tuple[str, str, Values]] = field(default_factory=dict)
    """By what makes a later statement mean the same edge."""
    repeats: int = 0


def read_dot(data: bytes, reading: Reading) -> Draft:
    graphs = _Parser(data.decode(), reading).graphs()
    graph, builder = graphs[reading.pick("graph", [graph.name for graph in graphs])], Builder(reading)
    for id, values in graph.nodes.items():
        builder.add_node(id, values)
    turned = 0
    for source, target, values in graph.edges.values():
        way = _way(values, graph.directed)
        ends = (target, source) if way == "back" else (source, target)
        own = {name: value for name, value in values.items() if name not in _ARROWS}
        builder.add_edge(*ends, own, way != "none")
        turned += way == "back"
    reading.count(turned, "arrow is", "arrows are", "drawn from the second node to the first, and read so.")
    builder.weigh_the_rest_as_one()
    if graph.repeats:
        which = counted(graph.repeats, "edge is stated again and counts", "edges are stated again and count")
        reading.notes.append(f"{which} once, as the graph is strict or their keys are equal.")
    if unseen := sum("invis" in values.get("style", "") for *_, values in graph.edges.values()):
        which = counted(unseen, "invisible edge was", "invisible edges were")
        reading.warnings.append(f"{which} kept; remove any that only serve the layout.")
    return builder.draft(
        builder.names_for_ids(lambda id, name: _MADE_UP_ID.fullmatch(id) and not _LAID_OUT.search(name))
    )


def _way(values: Values, directed: bool) -> str:
    """Where an edge's arrow points, as drawn: "forward", "back", or "none" if to both ends or neither."""
    way = values.get("dir")
    if way == "both":
        head, tail = (values.get(end) != "none" for end in ("arrowhead", "arrowtail"))
        return "none" if head == tail else "forward" if head else "back"
    return way if way in ("forward", "back", "none") else "forward" if directed else "none"


class _Parser:
    def __init__(self, text: str, reading: Reading) -> None:
        self.text, self.reading = text, reading
        self.tokens = tokens(text, reading)
        self.next = next(self.tokens)
        self.graph = _Graph("", False, False)
        self.open: list[_Scope] = []
        self.stated = self.copied = 0
        """Edges and values so far: a short file can state very many, through groups and defaults."""

    def take(self, *kinds: str) -> str | None:
        """The next token's text, if it is of one of these kinds."""
        token = self.next
        if token.kind not in kinds:
            return None
        self.next = next(self.tokens)
        return token.text

    def expect(self, what: str, *kinds: str) -> str:
        text = self.take(*kinds)
        if text is not None:
            return text
        if self.next.kind == "end":
            raise self.refuse(f"the file ends where {what} should follow, so it is cut short. Save it again.")
        raise self.refuse(
            f"expected {what}, and found {quoted([self.next.text])}. Correct it, or quote the name."
        )

    def refuse(self, message: str) -> Exception:
        return self.reading.error_at(message, self.text, self.next.position)

    def name(self, what: str = "a name") -> str:
        parts = [self.expect(what, "name", "html")]
        while self.take("+"):
            parts.append(self.expect("text in quotes", "name"))
        return "".join(parts)

    def graphs(self) -> list[_Graph]:
        graphs: list[_Graph] = []
        while not graphs or self.next.kind != "end":
            strict = bool(self.take("strict"))
            directed = self.expect("graph or digraph", "graph", "digraph").lower() == "digraph"
            self.graph = _Graph("" if self.next.kind == "{" else self.name(), directed, strict)
            graphs.append(self.graph)
            self.block(_Scope())
            self.take(";")
        return graphs

    def block(self, scope: _Scope) -> None:
        if len(self.open) > _MAX_DEPTH:
            raise self.refuse(
                f"subgraphs nest more than {_MAX_DEPTH} deep, which is the limit. Flatten them."
            )
        self.expect("{", "{")
        self.open.append(scope)
        while not self.take("}"):
            if not self.take(";"):
                self.statement()
        self.open.pop()

    def statement(self) -> None:
        if kind := self.take("graph", "node", "edge"):
            if self.next.kind != "[":
                raise self.refuse(
                    f"{kind} is a keyword, and needs [ ] after it. As a name, put it in quotes."
                )
            self.open[-1].defaults.get(kind.lower(), {}).update(self.attributes())
            return
        first = self.name("a name or }") if self.next.kind not in ("subgraph", "{") else None
        if first is not None and self.take("="):
            self.name("a value")
            return
        groups = [self.group(first)]
        while self.next.kind in ("--", "->"):
            if (self.next.kind == "->") != self.graph.directed:
                raise self.refuse("a graph joins nodes with --, and a digraph with ->. Change one of them.")
            self.take("--", "->")
            groups.append(self.group(None if self.next.kind in ("subgraph", "{") else self.name()))
        values = self.attributes()
        if len(groups) == 1 and first is not None:
            for id in groups[0]:
                self.graph.nodes[id].update(self.counted(values))
        for sources, targets in pairwise(groups):
            self.add_edges(sources, targets, values)

    def group(self, first: str | None) -> dict[str, None]:
        """The nodes of a subgraph, or of a list that starts with `first`."""
        if first is None:
            name = self.name() if self.take("subgraph") and self.next.kind != "{" else None
            scope = _Scope() if name is None else self.open[-1].named.setdefault(name, _Scope())
            if name is None or self.next.kind == "{":
                self.block(scope)
            return scope.nodes
        ids = {self.node(first): None}
        while self.take(","):
            ids[self.node(self.name())] = None
        return ids

    def node(self, id: str) -> str:
        while self.take(":"):
            self.name("a port")
        if id not in self.graph.nodes:
            self.graph.nodes[id] = self.counted(self.defaults("node"))
        for scope in self.open[1:]:
            scope.nodes[id] = None
        return id

    def attributes(self) -> Values:
        values = {}
        while self.take("["):
            while not self.take("]"):
                key = self.name("an attribute or ]")
                if self.take("="):
                    drawn, value = self.next.kind == "html" or _LOOKS.fullmatch(key), self.name("a value")
                    if not drawn:
                        values[key] = "" if value == "\\N" else value  # \N stands for the node's id
                self.take(",", ";")
        return values

    def defaults(self, kind: str) -> Values:
        values: Values = {}
        for scope in self.open:
            values |= scope.defaults[kind]
        return self.counted(values)

    def counted(self, values: Values, times: int = 1) -> Values:
        self.copied += len(values) * times
        limits.check_bytes(self.reading.name, 10 * self.copied)
        return values

    def add_edges(self, sources: dict[str, None], targets: dict[str, None], values: Values) -> None:
        """An edge that is stated again gets the statement's `values`, but not the defaults."""
        graph, count, of_new = self.graph, len(sources) * len(targets), self.defaults("edge") | values
        self.stated += count
        limits.check_edges(self.reading.name, self.stated)
        self.counted(of_new, count)
        for source, target in product(sources, targets):
            identity: object = len(graph.edges)
            if graph.strict or "key" in values:
                pair = (source, target) if graph.directed or source < target else (target, source)
                identity = pair if graph.strict else (pair, values["key"])
            if earlier := graph.edges.get(identity):
                graph.repeats += 1
                graph.edges[identity] = *earlier[:2], earlier[2] | values
            else:
                graph.edges[identity] = source, target, of_new
