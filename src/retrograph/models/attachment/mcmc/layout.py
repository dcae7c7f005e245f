"""The arrays that the samplers work on. Components stand side by side, each in its own run of slots."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from retrograph.core.components import Component
from retrograph.core.estimate import Estimate, Marginals
from retrograph.core.graph import Floats, Ints
from retrograph.evidence.onion import onion_layers
from retrograph.models.attachment.arcs import arc_penalty
from retrograph.models.attachment.growth import Kernel, kernel_table

_HUB_DEGREE = 64


class Layout(NamedTuple):
    """What no step changes."""

    ends: Ints
    seed: Ints
    """Each node's degree before slot 0."""
    parts: Ints
    """For each component, and once more to close the last: its first slot and its first node, whether
    it grows from a seed, its root or -1, and whether it has self-loops."""
    shape: Floats
    """f(k) = exp(γ * shape[k]): log k, or the logarithm of the user's kernel with γ = 1."""
    picks: float
    """The sum of `shape` over the degrees at which nodes were picked, self-loops apart."""
    monotone: bool
    """Whether the kernel's differences are monotone, as a power's are."""
    penalty: Floats
    """By component: the log odds against an arc's being wrong, where the older end is first; or else 0."""


FIRST_SLOT, FIRST_NODE, SEEDED, ROOT, LOOPS = range(5)


class Start(NamedTuple):
    """Where a chain begins, and its random stream."""

    edge_at: Ints
    gamma: float
    rng: np.random.Generator


def arranged(part: Component) -> Component:
    """The component with edges of like age side by side, and nodes in the order of their edges.

    Swaps between neighbours are then often accepted, and stay within the processor's cache. The new
    `edges` and `nodes` point into the old component. This order affects speed only.
    """
    degree, layer = part.degrees()[part.ends], onion_layers(part.ends, part.n_nodes)[part.ends]
    busier = part.ends[np.arange(part.n_edges), degree.argmax(axis=1)]
    low, high = np.minimum(degree[:, 0], degree[:, 1]), np.maximum(degree[:, 0], degree[:, 1])
    hub = np.where(high > _HUB_DEGREE, busier, -1)
    edges = np.lexsort((layer[:, 0] + layer[:, 1], high, low, hub)).astype(np.int32)
    ends = np.where(
        (degree[:, :1] > degree[:, 1:]) & (part.arcs != "ordered"), part.ends[:, ::-1], part.ends
    )[edges]
    appears = np.full(part.n_nodes, ends.size)
    appears[ends.ravel()[::-1]] = np.arange(ends.size)[::-1]
    nodes = np.argsort(appears, kind="stable").astype(np.int32)
    number = np.empty_like(nodes)
    number[nodes] = np.arange(part.n_nodes)
    root = int(number[part.root]) if part.root >= 0 else -1
    seed = None if part.seed_degree is None else part.seed_degree[nodes]
    bounds = [
        None if own is None else own[rows]
        for own, rows in ((part.edge_bounds, edges), (part.node_bounds, nodes))
    ]
    return Component(number[ends], part.n_nodes, edges, nodes, root, seed, part.arcs, None, None, *bounds)


def restored(found: Estimate, part: Component) -> Estimate:
    """The estimate of an arranged component, in the original's order."""
    edges, nodes = np.argsort(part.edges), np.argsort(part.nodes)
    return Estimate(
        Marginals(*(column[edges] for column in found.edges)),
        Marginals(*(column[nodes] for column in found.nodes)),
        None if found.histories is None else found.histories[:, edges],
    )


def lay_out(parts: Sequence[Component], f: Kernel | None) -> Layout:
    table = np.zeros((len(parts) + 1, 5), np.int32)
    table[1:, FIRST_SLOT] = np.cumsum([part.n_edges for part in parts])
    table[1:, FIRST_NODE] = np.cumsum([part.n_nodes for part in parts])
    for row, part in zip(table, parts, strict=False):
        row[SEEDED] = part.seed_degree is not None
        row[ROOT] = part.root + row[FIRST_NODE] if part.root >= 0 else -1
        row[LOOPS] = (part.ends[:, 0] == part.ends[:, 1]).any()
    shifted = [part.ends + first for part, first in zip(parts, table[:, FIRST_NODE], strict=False)]
    seeds = [np.zeros(part.n_nodes, int) if part.seed_degree is None else part.seed_degree for part in parts]
    seed, final = np.concatenate(seeds).astype(np.int32), np.concatenate([part.degrees() for part in parts])
    top = int(final.max())
    shape = np.zeros(top + 4)  # bounds on sums over self-loops look a little past the top
    if callable(f):
        shape[1 : top + 1] = np.log(kernel_table(f, top)[1:])
    else:
        shape[1:] = np.log(np.arange(1, len(shape)))
    below = np.cumsum(shape) - shape
    picks = float((below[final] - below[seed]).sum())
    penalty = np.array([arc_penalty(part) for part in parts])
    return Layout(
        np.concatenate(shifted, dtype=np.int32), seed, table, shape, picks, not callable(f), penalty
    )
