"""Python objects that declare groups and their members: hypergraphs, and bipartite graphs."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from retrograph.core.errors import InputError
from retrograph.core.graph import Graph
from retrograph.io.attributes import Attributes, objects
from retrograph.io.context import Reading
from retrograph.io.readers.draft import Draft
from retrograph.io.readers.rules.two_mode import with_groups_first

Described = Mapping[Any, Mapping[Any, Any]]
"""The attributes of each group, or of each member."""
_AS_TWO_MODE = "so it was read as groups and their members; two_mode=False reads all as nodes of one kind."
_ONE_KIND = (
    "The graph is bipartite, and was read as nodes of one kind. If it holds groups whose members joined at "
    "once (papers and their authors), two_mode=True uses that."
)


@dataclass(frozen=True, eq=False, kw_only=True)
class Bipartite(Graph):
    """Two-mode data for as long as nothing that is asked of it needs nodes of one kind."""

    read_again: Callable[[], Graph]
    """With nodes of one kind."""


def in_one_mode(graph: Graph) -> Graph:
    """A graph that was taken for two-mode data only because it is bipartite, as nodes of one kind."""
    if not isinstance(graph, Bipartite):
        return graph
    plain = graph.read_again()
    return replace(plain, hints=(*plain.hints, _ONE_KIND))


def as_read(graph: Graph) -> Graph:
    """The same, with its reading final."""
    if not isinstance(graph, Bipartite):
        return graph
    return Graph(**{field.name: getattr(graph, field.name) for field in fields(Graph)})


def note_two_kinds(draft: Draft, attribute: str, reading: Reading) -> None:
    """Read in two modes if every node has one of the attribute's two values, and every edge joins the two."""
    flags = draft.node_data.get(attribute)
    if flags is None or not len(draft.ends) or not reading.leaves_open("two_mode"):
        return
    values, kinds = np.unique(list(map(str, flags)), return_inverse=True)
    first, second = kinds[draft.ends].T
    if len(values) != 2 or {"", "nan"} & set(values) or (first == second).any():
        return
    asked = {reading.options.get(option) for option in ("direction", "several_parents", "by")}
    both_ways = draft.direction != "none" and np.ptp(first)
    if asked - {None, "auto"} or both_ways or not _tells_groups(draft):
        reading.hints.append(_ONE_KIND)
    else:
        reading.notes.append(f"The graph is bipartite by its attribute {attribute!r}, {_AS_TWO_MODE}")
        reading.options = reading.options | {"two_mode": True}


def _tells_groups(draft: Draft) -> bool:
    """Values such as "top" and "bottom" do not say which kind is which."""
    try:
        return with_groups_first(draft, Reading("")).two_mode
    except InputError:
        return False


def read_xgi(source: Any, reading: Reading) -> Draft:
    members, groups = source.edges.members(dtype=dict), source.edges.attrs.asdict()
    if hasattr(source, "add_simplex"):
        kept = {*source.edges.maximal(), *(edge for edge, values in groups.items() if values)}
        faces = "within a larger simplex and without attributes, and so left out."
        reading.count(len(groups) - len(kept), "face is", "faces are", faces)
        groups = {edge: values for edge, values in groups.items() if edge in kept}
    if hasattr(source.edges, "dimembers"):
        reading.notes.append("The tail and the head of each edge are its members alike.")
    return _incidences(members, groups, source.nodes.attrs.asdict(), reading)


def read_hypernetx(source: Any, reading: Reading) -> Draft:
    groups, members = (
        {
            name.item() if isinstance(name, np.generic) else name: {
                key: value for key, value in view[name].properties.items() if key != "_level"
            }
            for name in view
        }
        for view in (source.edges, source.nodes)
    )
    return _incidences(source.incidence_dict, groups, members, reading)


def take_for_groups(reading: Reading) -> None:
    if reading.leaves_open("two_mode"):
        reading.notes.append(f"It is a hypergraph, {_AS_TWO_MODE}")
        reading.options = reading.options | {"two_mode": True}


def _incidences(
    members_of: Mapping[Any, Iterable[Any]], groups: Described, members: Described, reading: Reading
) -> Draft:
    """Members come in the order of the nodes, since that of a set may change from run to run."""
    take_for_groups(reading)
    number = {member: i for i, member in enumerate(members, len(groups))}
    ends = [
        (i, member)
        for i, group in enumerate(groups)
        for member in sorted(map(number.__getitem__, members_of.get(group, ())))
    ]
    labels, data = objects([*groups, *members]), Attributes()
    for i, values in enumerate([*groups.values(), *members.values()]):
        data.add(i, values)
    pairs = np.array(ends, np.int32).reshape(-1, 2)
    return Draft(pairs, labels, node_data=data.columns(len(labels)), two_mode=reading.two_mode)
