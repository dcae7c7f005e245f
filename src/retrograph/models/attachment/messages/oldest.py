"""The first edges of a history, put in order by the model itself.

Among them Z is far from its mean and cycles are short, so messages are at their worst. But given which edges
came first, their order has the posterior of that small graph alone, and a chain can sample it.
"""

from retrograph.core.graph import Floats, Ints
from retrograph.core.jit import inner, lean_kernel


@inner
def _weight(ends: Ints, order: Ints, count: int, f: Floats, root: int, degree: Ints) -> float:
    """The probability of the first `count` edges, but for a factor that does not depend on their order."""
    u, v = ends[order[0], 0], ends[order[0], 1]
    weight, z = 1.0 * ((u != v) & ((root < 0) | (u == root) | (v == root))), 0.0
    for t in range(count):
        u, v = ends[order[t], 0], ends[order[t], 1]
        k, j = degree[u], degree[v]
        if t > 0:
            scale = count / z
            weight *= (f[k] * scale if k else 1.0) * (f[j] * scale if j else 1.0) * (k + j > 0)
        degree[u] = k + 1
        z += f[k + 1] - f[k] + f[degree[v] + 1] - f[degree[v]]
        degree[v] += 1
    for t in range(count):
        degree[ends[order[t], 0]] = degree[ends[order[t], 1]] = 0
    return weight


@lean_kernel
def reorder(ends: Ints, order: Ints, f: Floats, root: int, degree: Ints, uniforms: Floats) -> None:
    """A Metropolis swap for each row of three `uniforms`, the early places most often. `degree` is all 0."""
    for step in range(len(uniforms)):
        late = 1 + int((len(order) - 1) * uniforms[step, 0] ** 2)
        early = late - 1 - int(late * uniforms[step, 1] ** 2)
        old = _weight(ends, order, late + 1, f, root, degree)
        order[early], order[late] = order[late], order[early]
        if not _weight(ends, order, late + 1, f, root, degree) > old * uniforms[step, 2]:
            order[early], order[late] = order[late], order[early]
