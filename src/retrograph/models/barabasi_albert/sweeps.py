"""The Gibbs sampler's kernels.

Each node has a position in (0, 1), and its count is the number of its neighbours that stand before it.
Positions are uniform beforehand, and a history weighs the product over nodes of `weight[zone, count]`,
where zone 0 is the seed and zone 1 the rest. A root stands at 0.
"""

from typing import NamedTuple

from retrograph.core.graph import Floats, Ints
from retrograph.core.jit import inner, lean_kernel, wide

_LARGEST_FACTOR = 1e100
_REDRAWN = 0.25


class Links(NamedTuple):
    """A simple graph: node v's neighbours are at `start[v]:start[v + 1]`."""

    start: Ints
    neighbour: Ints
    stated: Ints
    """By neighbour: 1 if an arc says that it is the older, -1 if the younger, else 0."""
    seed_end: Floats
    """By node: the position at which the seed of its component ends."""
    against: float
    """The weight of an arc that goes against the order."""


class State(NamedTuple):
    position: Floats
    older: Ints
    weight: Floats
    window: Floats
    """(nodes, 2): the positions that the dates allow."""


class Gaps(NamedTuple):
    """Room for one node's earliest neighbours. Gap j lies between `bound[j]` and `bound[j + 1]`."""

    bound: Floats
    link: Ints
    """The link to the neighbour at each bound."""
    mass: Floats
    """Of each gap's part within the seed, and of its part after it."""


@inner
def _find_gaps(links: Links, state: State, gaps: Gaps, v: int) -> int:
    """Sort the earliest neighbours by insertion, and return the number of gaps that they bound."""
    room, found = len(gaps.bound) - 1, 0
    for link in range(links.start[v], links.start[v + 1]):
        x = state.position[links.neighbour[link]]
        if found < room:
            found += 1
        elif x >= gaps.bound[room]:
            continue
        j = found
        while j > 1 and gaps.bound[j - 1] > x:
            gaps.bound[j], gaps.link[j] = gaps.bound[j - 1], gaps.link[j - 1]
            j -= 1
        gaps.bound[j], gaps.link[j] = x, link
    if found == room:
        return found
    gaps.bound[found + 1] = 1.0
    return found + 1


@inner
def _passing(links: Links, state: State, link: int, step: int) -> float:
    """The factor for moving past a neighbour: later for a step of 1, earlier for -1."""
    u = links.neighbour[link]
    if state.position[u] == 0:
        return 0.0
    zone = int(state.position[u] >= links.seed_end[u])
    factor = state.weight[zone, state.older[u] - step] / state.weight[zone, state.older[u]]
    if links.stated[link] == 0:
        return factor
    return factor / links.against if links.stated[link] == step else factor * links.against


@inner
def _within(state: State, v: int, low: float, high: float) -> tuple[float, float]:
    low = max(low, state.window[v, 0])
    return low, max(low, min(high, state.window[v, 1]))


@inner
def _weigh(state: State, gaps: Gaps, v: int, j: int, seed_end: float, factor: float) -> float:
    low, high = _within(state, v, gaps.bound[j], gaps.bound[j + 1])
    cut = min(max(seed_end, low), high)
    gaps.mass[2 * j] = factor * state.weight[0, j] * (cut - low)
    gaps.mass[2 * j + 1] = factor * state.weight[1, j] * (high - cut)
    return gaps.mass[2 * j] + gaps.mass[2 * j + 1]


@inner
def _own_gap(links: Links, state: State, v: int) -> tuple[float, float]:
    """Between the neighbours next before and next after, and on the same side of the seed's end."""
    x, seed_end = state.position[v], links.seed_end[v]
    low, high = (0.0, seed_end) if x < seed_end else (seed_end, 1.0)
    for link in range(links.start[v], links.start[v + 1]):
        y = state.position[links.neighbour[link]]
        low, high = max(low, y if y < x else 0.0), min(high, y if y > x else 1.0)
    return _within(state, v, low, high)


@inner
def _place(state: State, v: int, low: float, high: float, share: float) -> None:
    """A node that keeps its gap is mostly mirrored in it: chains of arcs so move faster than diffusion."""
    x, y = state.position[v], low + share * (high - low)
    if low < x < high:
        y = low + share / _REDRAWN * (high - low) if share < _REDRAWN else low + high - x
    if low < y < high:
        state.position[v] = y


@lean_kernel
def sweep(links: Links, state: State, gaps: Gaps, nodes: Ints, uniform: Floats) -> None:
    """Redraw the position of each of `nodes` given all others, among the gaps that there is room for."""
    for i in range(len(nodes)):
        v = wide(nodes[i])
        own, seed_end = wide(state.older[v]), links.seed_end[v]
        if state.position[v] == 0 or state.window[v, 0] == state.window[v, 1]:
            continue
        if own >= len(gaps.bound) - 1:
            low, high = _own_gap(links, state, v)
            _place(state, v, low, high, uniform[i])
            continue
        n_gaps = _find_gaps(links, state, gaps, v)
        total, first, last = _weigh(state, gaps, v, own, seed_end, 1.0), own, own
        for step in range(-1, 2, 2):
            j, factor = own, 1.0
            while 0 <= j + step < n_gaps:
                factor *= _passing(links, state, wide(gaps.link[max(j, j + step)]), step)
                if factor == 0:
                    break
                j, factor = j + step, min(factor, _LARGEST_FACTOR)
                total += _weigh(state, gaps, v, j, seed_end, factor)
            first, last = min(first, j), max(last, j)
        part, rest = 2 * first, uniform[i] * total
        while rest >= gaps.mass[part] and part <= 2 * last:
            rest -= gaps.mass[part]
            part += 1
        j, share = part // 2, rest / gaps.mass[part]
        low, high = _within(state, v, gaps.bound[j], gaps.bound[j + 1])
        low, high = (max(low, seed_end), high) if part % 2 else (low, min(high, seed_end))
        _place(state, v, low, high, share)
        if low < state.position[v] < high:
            for passed in range(min(own, j), max(own, j)):
                state.older[links.neighbour[gaps.link[passed + 1]]] += 1 if j < own else -1
            state.older[v] = j


@lean_kernel
def trade_roots(links: Links, state: State, roots: Ints, uniform: Floats) -> None:
    """Half the time, a root changes places with its earliest neighbour, which leaves the weight as it was."""
    for i in range(len(roots)):
        root, earliest = roots[i], links.neighbour[links.start[roots[i]]]
        for link in range(links.start[root], links.start[root + 1]):
            if state.position[links.neighbour[link]] < state.position[earliest]:
                earliest = links.neighbour[link]
        allowed = state.window[earliest, 0] <= 0 and state.position[earliest] <= state.window[root, 1]
        if allowed and uniform[i] < 0.5 and state.older[earliest] == 1:
            state.position[root], state.position[earliest] = state.position[earliest], 0.0
            state.older[root], state.older[earliest] = 1, 0
            roots[i] = earliest
