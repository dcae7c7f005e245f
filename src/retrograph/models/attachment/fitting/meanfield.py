"""The attachment model's expected degree distribution, for every γ and b.

The mean-field equations for the number N_k of nodes of degree k are

    dN_k/dt = (2 - b) (r_{k-1} N_{k-1} - r_k N_k) + b [k = 1],      r_k = min(1, k ** γ / Z).

Z is whatever makes the picks add up. Above γ = 1 there is no steady state, so the equations are always
integrated from the first edge. There, a fraction of a node would run off to infinite degree and take all
the picks. Two facts prevent it: no node gets more than every pick, and the hub is one whole node.
Steps in time, and in degree beyond the bulk, grow geometrically, so the cost is O(log² T).
"""

from functools import cache, partial

import numpy as np

from retrograph.core.graph import Floats, Ints
from retrograph.core.jit import inner, lean_kernel
from retrograph.core.memory import pointer

_TIME_STEP = 1 / 24
_STIFF_TIME_STEP = 1 / 200  # below γ = 0, nodes pass quickly through the low degrees
_HUB_FROM = 12  # steps, before which no node stands out
_DEGREE_STEP = 1 / 16
_REACH = 16  # points of the grid by which the greatest degree can rise in a step, at least
_NEGLIGIBLE = 1e-14
_TOLERANCE = 1e-7


def degree_grid(b: float, n_edges: int) -> Ints:
    """The degrees that are tracked: each one up to several times the mean, then ever fewer."""
    bulk = min(32 + 8 / max(b, 1e-9), 1024)
    grid = [1]
    while grid[-1] <= 3 * n_edges + 1:
        grid.append(grid[-1] + (1 if grid[-1] < bulk else int(grid[-1] * _DEGREE_STEP)))
    return np.array(grid)


def upper_degrees(grid: Ints) -> Ints:
    """The greatest degree that each point of the grid stands for."""
    return np.append((grid[:-1] + grid[1:] - 1) // 2, grid[-1])


def expected_shares(gammas: Floats, b: float, sizes: Ints, grid: Ints) -> Floats:
    """(gammas, grid): the share of nodes at each degree, over components with `sizes` edges."""
    timetable = cache(partial(_timetable, sizes))
    degree = grid.astype(float)
    counts = np.zeros((len(gammas), len(grid)))
    for gamma, row in zip(gammas, counts, strict=True):
        steps, weight = timetable(_TIME_STEP if gamma >= 0 else _STIFF_TIME_STEP)
        now, then = np.zeros((2, len(grid)))
        _integrate(degree ** float(gamma), degree, float(b), steps, weight, now, then, row)
    return counts / counts.sum(axis=1, keepdims=True)


def _timetable(sizes: Ints, growth: float) -> tuple[Floats, Floats]:
    """The steps in time, and how many components end after each, shared between the nearest two."""
    times, last = [1], int(sizes.max())
    while times[-1] < last:
        times.append(min(times[-1] + max(1, int(times[-1] * growth)), last))
    position = np.interp(sizes, times, np.arange(len(times)))
    before = position.astype(int)
    weight = np.bincount(before, 1 - (position - before), len(times) + 1)
    weight += np.bincount(before + 1, position - before, len(times) + 1)
    return np.diff(times).astype(float), weight.astype(float)


def degree_distribution(gamma: float, b: float, n_edges: int | Ints) -> Floats:
    """The expected share of nodes with each degree, from 0 to the greatest that is at all likely.

    Given the sizes of several components, their nodes are pooled.
    """
    sizes = np.atleast_1d(n_edges)
    grid = degree_grid(b, int(sizes.max()))
    shares = expected_shares(np.array([gamma]), b, sizes, grid)[0]
    used = np.flatnonzero(shares * sizes.sum() > 1e-6)[-1] + 1
    width = np.diff(upper_degrees(grid), prepend=0)[:used]
    return np.append(0.0, np.repeat(shares[:used] / width, width))


@inner
def _flow(f: Floats, degree: Floats, picks: float, z: float, now: Floats, then: Floats, used: int) -> float:
    """Move nodes up the grid from `now` to `then`, and return the edge ends that this takes.

    A step is explicit where that keeps counts positive, and implicit just as far as it must be.
    """
    inflow = gained = 0.0
    for j in range(used - 1):
        width = degree[j + 1] - degree[j]
        rate = picks * min(z, f[j]) / (z * width)
        outflow = rate * now[j] if rate <= 1 else now[j] + inflow * (1 - 1 / rate)
        then[j] = now[j] + inflow - outflow
        inflow = outflow
        gained += outflow * width
    then[used - 1] = now[used - 1] + inflow
    return gained


@inner
def _gather_hub(degree: Floats, counts: Floats, used: int) -> None:
    """Bring the topmost node's worth of counts together at its mean degree."""
    missing, mean, j = 1.0, 0.0, used
    while missing > 0 and j > 0:
        j -= 1
        taken = min(missing, counts[j])
        counts[j] -= taken
        missing -= taken
        mean += taken * degree[j]
    j = min(j, used - 2)
    while j < used - 2 and degree[j + 1] < mean:
        j += 1
    share = (mean - degree[j]) / (degree[j + 1] - degree[j])
    counts[j] += 1 - share
    counts[j + 1] += share


@lean_kernel
def _integrate(
    f: Floats, degree: Floats, b: float, steps: Floats, weight: Floats, now: Floats, then: Floats, out: Floats
) -> None:
    """Add up `weight[i]` times the counts after i steps. Log Z comes from a bracketed secant search."""
    log_z, used, size = np.log(2.0), 1, len(now)
    f, degree, now, then, out = pointer(f), pointer(degree), pointer(now), pointer(then), pointer(out)
    now[0], out[0] = 2.0, 2 * weight[0]
    for i in range(len(steps)):
        picks = (2 - b) * steps[i]
        farthest = degree[used - 1] + picks  # where nodes are few, one may take every pick
        used = min(used + _REACH, size)
        while used < size and degree[used - 1] <= farthest:
            used += 1
        low, high, last_log_z, last_excess = log_z - 50, log_z + 50, log_z, 0.0
        for attempt in range(100):
            excess = np.log(_flow(f, degree, picks, np.exp(log_z), now, then, used) / picks)
            if -_TOLERANCE < excess < _TOLERANCE:
                break
            if excess > 0:
                low = log_z
            else:
                high = log_z
            slope = (excess - last_excess) / (log_z - last_log_z) if attempt else -1.0
            last_log_z, last_excess = log_z, excess
            log_z -= excess / slope
            if not low < log_z < high:
                log_z = (low + high) / 2
        then[0] += b * steps[i]
        if f[1] > 2 and i >= _HUB_FROM:  # γ > 1
            _gather_hub(degree, then, used)
        for j in range(used):
            now[j] = then[j]
            out[j] += weight[i + 1] * then[j]
        while used > 1 and now[used - 1] < _NEGLIGIBLE:
            used -= 1
            now[used] = 0.0
