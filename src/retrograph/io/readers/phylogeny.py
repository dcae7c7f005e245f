"""A tree as Newick, NEXUS and Auspice hold one: nodes in preorder, each with its parent."""

from dataclasses import dataclass, field

import numpy as np

from retrograph.io.attributes import Attributes, objects
from retrograph.io.context import Reading, counted
from retrograph.io.files import limits
from retrograph.io.labels import name_unnamed
from retrograph.io.readers.draft import Draft

UNROOTED = "The tree is taken as unrooted; --root names a root."


@dataclass
class Tree:
    reading: Reading
    parents: list[int] = field(default_factory=list)
    names: list[str] = field(default_factory=list)
    """Empty for a node that has none."""
    lengths: dict[int, float] = field(default_factory=dict)
    annotations: Attributes = field(default_factory=Attributes)
    rooted: bool | None = None
    """What the file declares, if it does."""

    def add(self, parent: int) -> int:
        limits.check_edges(self.reading.name, len(self.parents))
        self.parents.append(parent)
        self.names.append("")
        return len(self.parents) - 1


def tree_draft(tree: Tree) -> Draft:
    """Edge e leads from its parent to node e + 1."""
    n, reading = len(tree.parents), tree.reading
    if unnamed := tree.names.count(""):
        reading.notes.append(
            f"{counted(unnamed, 'node has', 'nodes have')} no name, and got one such as unnamed_1."
        )
    labels = objects(name_unnamed(tree.names))
    rooted = tree.parents.count(0) <= 2 if tree.rooted is None else tree.rooted
    if not rooted:
        reading.notes.append(UNROOTED)
    lengths = None
    if tree.lengths.keys() - {0}:
        lengths = np.array([tree.lengths.get(v, np.nan) for v in range(1, n)])
        tree.annotations.values.setdefault("distance", _distances(tree))
    return Draft(
        ends=np.column_stack([tree.parents[1:], np.arange(1, n)]).astype(np.int32),
        labels=labels,
        edge_data={} if lengths is None else {"length": lengths},
        node_data=tree.annotations.columns(n),
        root=0 if rooted else None,
        phylogeny=True,
        direction="old-to-new" if rooted else "none",
        directed_by_root=rooted,
        lengths=lengths,
    )


def _distances(tree: Tree) -> dict[int, float]:
    """From the top node; unknown below a branch that has no length."""
    distance = {0: 0.0}
    for node, parent in enumerate(tree.parents):
        if parent in distance and node in tree.lengths:
            distance[node] = distance[parent] + tree.lengths[node]
    return distance
