"""The growth model of Young et al. (Phys. Rev. X 9, 041056, 2019).

From one edge, each step joins a new node to an old one with probability b, and otherwise two old
nodes, which may be one and the same. An old node of degree k is picked with probability f(k) / Z.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from retrograph.core.components import Component
from retrograph.core.errors import InputError
from retrograph.core.graph import Floats, Ints
from retrograph.core.jit import kernel, lean_kernel
from retrograph.core.sumtree import pick, set_weight, tree_size

GAMMA_PRIOR_SD = 3.0
GAMMA_PRIOR_LIMIT = 10.0
"""Where γ is inferred, its prior is normal about 0, cut off at the range that the paper studies."""

Kernel = float | Callable[[int], float]
"""An exponent γ, for f(k) = k ** γ, or any positive function of the degree."""

_WIDEST_RANGE = 1e150
_STEPS_A_CALL = 1 << 20


def kernel_table(f: Kernel, max_degree: int) -> Floats:
    """f(0) = 0, f(1), ..., f(max_degree), scaled so that f(1) = 1."""
    table = np.zeros(max_degree + 1)
    if not callable(f):
        table[1:] = np.arange(1.0, max_degree + 1) ** f
        return table
    for k in range(1, max_degree + 1):
        table[k] = f(k)
        if not 0 < table[k] < math.inf:
            raise InputError(f"The kernel gives {table[k]} at degree {k}: it must be positive and finite.")
    if table.max() / table[1:].min() > _WIDEST_RANGE:
        raise InputError(f"The kernel's values span more than {_WIDEST_RANGE:g}: use a flatter one.")
    return table / table[1]


def count_steps(parts: Sequence[Component]) -> tuple[int, int]:
    """How many steps brought a new node, and how many were closures, in every history alike."""
    new_nodes = steps = 0
    for part in parts:
        if part.seed_degree is not None:
            new_nodes += int((part.seed_degree == 0).sum())
            steps += part.n_edges
        elif part.can_grow:
            new_nodes += part.n_nodes - 2
            steps += part.n_edges - 1
    return new_nodes, steps - new_nodes


def estimate_b(parts: Sequence[Component]) -> float | None:
    """The share of steps that brought a new node (the paper's Eq. A1); None where there was no step."""
    new_nodes, closures = count_steps(parts)
    return new_nodes / (new_nodes + closures) if new_nodes + closures else None


def grow(n_edges: int, gamma: float, b: float, rng: np.random.Generator) -> Ints:
    """The ends of each edge, in order of arrival, in O(T log T). Nodes are numbered as they arrive."""
    return _grow_by(rng.random(n_edges) < b, gamma, rng)


def grow_like(parts: Sequence[Component], gamma: float, rng: np.random.Generator) -> Ints:
    """A graph whose components have just as many nodes and edges as these."""
    grown, first = [], 0
    for part in parts:
        brings_node = np.r_[True, rng.permutation(part.n_edges - 1) < part.n_nodes - 2]
        grown.append(first + (_grow_by(brings_node, gamma, rng) if part.n_edges > 1 else part.ends))
        first += part.n_nodes + 1
    return np.concatenate(grown)


def _grow_by(brings_node: np.ndarray, gamma: float, rng: np.random.Generator) -> Ints:
    n_edges = len(brings_node)
    n_nodes = 2 + int(brings_node[1:].sum())
    ends = np.empty((n_edges, 2), np.int32)
    degree = np.zeros(n_nodes, np.int32)
    sums = np.zeros(tree_size(n_nodes))
    seen = 0
    for begin in range(0, n_edges, _STEPS_A_CALL):
        end = min(begin + _STEPS_A_CALL, n_edges)
        picks = 2 - brings_node[max(begin, 1) : end]
        seen = _grow(ends, degree, sums, brings_node, float(gamma), begin, end, seen, rng.random(picks.sum()))
    return ends


@lean_kernel
def _grow(
    ends: Ints,
    degree: Ints,
    sums: Floats,
    brings_node: np.ndarray,
    gamma: float,
    begin: int,
    end: int,
    seen: int,
    uniforms: Floats,
) -> int:
    """There is a uniform for each pick. NumPy draws them, as Numba takes long to compile its generators."""
    leaves, used = len(sums) // 2, 0
    top, room = leaves // 2, 2  # the lowest cell above all the nodes so far, and the leaves under it
    for t in range(begin, end):
        while room < seen:
            top, room = top // 2, 2 * room
        if t == 0:
            u, v = 0, 1
        else:
            u = pick(sums, top, uniforms[used])
            v = seen if brings_node[t] else pick(sums, top, uniforms[used + 1])
            used += 2 - brings_node[t]
        seen = max(seen, v + 1)
        if room < seen:
            top, room = top // 2, 2 * room
        ends[t, 0], ends[t, 1] = u, v
        for node in (u, v):
            degree[node] += 1
            set_weight(sums, top, node, 1.0 if degree[node] == 1 else float(degree[node]) ** gamma)
    return seen


def log_probability(ends: Ints, f: Kernel, b: float) -> float:
    """Log probability of the edges in the order given: the paper's Eq. 3, the first edge weighing 1.

    It is -inf for an order that the model cannot produce. As in the paper, a closure between two
    distinct nodes counts one of the two orders in which they can be picked.
    """
    degree = np.bincount(ends.ravel())
    table = kernel_table(f, int(degree.max()))
    with np.errstate(divide="ignore"):
        log_b, log_closure = np.log([b, 1 - b])
    return float(_log_probability(ends, table, log_b, log_closure, np.zeros_like(degree)))


@kernel
def _log_probability(ends: Ints, f: Floats, log_b: float, log_closure: float, degree: Ints) -> float:
    if ends[0, 0] == ends[0, 1]:
        return -np.inf
    total = z = peak = 0.0
    for t in range(len(ends)):
        u, v = ends[t, 0], ends[t, 1]
        if t > 0:
            if degree[u] == 0 and degree[v] == 0:
                return -np.inf
            total += log_b if degree[u] == 0 or degree[v] == 0 else log_closure
            for node in (u, v):
                if degree[node]:
                    total += np.log(f[degree[node]] / z)
        for node in (u, v):
            z += f[degree[node] + 1] - f[degree[node]]
            degree[node] += 1
            peak = max(peak, z)
        if z < 1e-4 * peak:  # cancellation has eaten digits: add Z up anew
            z = 0.0
            for k in degree:
                z += f[k]
            peak = z
    return total
