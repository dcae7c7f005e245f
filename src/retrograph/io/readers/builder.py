"""Graphs from formats that declare nodes by id, and then edges between ids."""

from array import array
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from retrograph.io.attributes import Attributes, Column, LazyColumns, objects
from retrograph.io.context import Reading, counted, quoted
from retrograph.io.files import limits
from retrograph.io.readers.draft import Draft


class Builder:
    """Nodes are told apart by id, so equal labels never merge them."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._number: dict[Hashable, int] = {}
        self._declared: set[int] = set()
        self._twice: list[Hashable] = []
        self._ends = array("i")
        self._arcs = 0
        self.all_arcs = False
        """For a format that declares the direction once, perhaps after the edges."""
        self.nodes, self.edges = Attributes(), Attributes()
        self.node_defaults: dict[str, Any] = {}
        self.edge_defaults: dict[str, Any] = {}

    def __len__(self) -> int:
        return len(self._number)

    @property
    def ids(self) -> list[Any]:
        return list(self._number)

    def add_node(self, id: Hashable, values: Mapping[Any, Any]) -> int:
        index = self._number.setdefault(id, len(self._number))
        if index in self._declared:
            self._twice.append(id)
        self._declared.add(index)
        self.nodes.add(index, values)
        return index

    def add_edge(
        self, source: Hashable, target: Hashable, values: Mapping[Any, Any], arc: bool = False
    ) -> int:
        """An end of None is empty. An arc is an edge that the input declares directed."""
        index, number = len(self._ends) // 2, self._number
        limits.check_edges(self._reading.name, index + 1)
        for end in (source, target):
            self._ends.append(-1 if end is None else number.setdefault(end, len(number)))
        self.edges.add(index, values)
        self._arcs += arc
        return index

    def weigh_the_rest_as_one(self) -> None:
        """For a format in which a weight of 1 is left out."""
        if "weight" in self.edges.values:
            self.edge_defaults.setdefault("weight", "1")

    def names(self, attributes: Sequence[str]) -> list[str] | None:
        """The first of these attributes that names nodes, rather than sorts them into a few classes."""
        for attribute in attributes:
            for name in (attribute, attribute.title()):
                values = {
                    i: str(value) for i, value in self.nodes.values.get(name, {}).items() if value != ""
                }
                if 2 * len(set(values.values())) > len(values) > 0 or (0 < len(values) < 5):
                    return [values.get(i, str(id)) for i, id in enumerate(self._number)]
        return None

    def names_for_ids(self, made_up: Callable[[str, str], object]) -> list[str] | None:
        """Names or labels, in a format whose ids are names unless each, beside its label, seems made up."""
        ids, names = list(map(str, self._number)), self.names(["name", "label"])
        if not names or names == ids or not all(map(made_up, ids, names)):
            return None
        self._reading.notes.append("Nodes are named by their attribute 'name' or 'label', not by their ids.")
        return names

    def draft(self, names: Sequence[Any] | None, unlisted: int = 0, keep_ids: bool = True) -> Draft:
        """Labelled by `names`, or else by the ids as text."""
        self._remark()
        ids = [str(id) for id in self._number]
        if keep_ids and names is not None and [str(name) for name in names] != ids:
            self.nodes.values["id"] = dict(enumerate(ids))
        ends = np.array(self._ends, np.int32).reshape(-1, 2)
        labels = objects(ids if names is None else names)
        data = (
            _columns(self.edges, self.edge_defaults, len(ends)),
            _columns(self.nodes, self.node_defaults, len(ids)),
        )
        return Draft(ends, labels, *data, unlisted=unlisted, direction=self._direction(len(ends)))

    def _direction(self, n_edges: int) -> str:
        """Among undirected edges, arcs are left unused: the order of the others' ends is an accident."""
        if self.all_arcs or self._arcs == n_edges:
            return "unordered"
        if self._arcs:
            self._reading.hints.append(
                f"Only {self._arcs:,} of the {n_edges:,} edges are declared as arcs; "
                "--direction takes all as arcs."
            )
        return "none"

    def _remark(self) -> None:
        undeclared = [id for id, index in self._number.items() if index not in self._declared]
        if undeclared and self._declared:
            self._reading.warnings.append(
                f"Edges name {counted(len(undeclared), 'node')} that the file does not declare "
                f"({quoted(undeclared, 3)}); they were added."
            )
        if self._twice:
            self._reading.warnings.append(
                f"{counted(len(self._twice), 'node is', 'nodes are')} declared again "
                f"({quoted(self._twice, 3)}); "
                "the same id is the same node."
            )


def _columns(attributes: Attributes, defaults: Mapping[str, Any], size: int) -> LazyColumns:
    def column(name: str) -> Column:
        filled = Attributes()
        filled.values[name] = attributes.values.get(name, {})
        if isinstance(default := defaults.get(name), str | int | float):
            filled.values[name] = dict.fromkeys(range(size), default) | filled.values[name]
        return filled.columns(size)[name]

    return LazyColumns({name: partial(column, name) for name in (*attributes.values, *defaults)})
