"""From a component's beliefs to its estimate: the tables, and whole histories."""

from collections import deque
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from retrograph.core.components import Component
from retrograph.core.estimate import TAIL, Estimate, Marginals, root_probabilities
from retrograph.core.graph import Floats, Ints, Mask
from retrograph.core.run import Run
from retrograph.models.attachment.messages import visits
from retrograph.models.attachment.messages.beliefs import Beliefs
from retrograph.models.attachment.messages.dated import Dated
from retrograph.models.attachment.messages.draws import Growth, regrow
from retrograph.models.attachment.messages.oldest import reorder
from retrograph.sampling.tally import Tally

_BEGINNING = 256
"""Edges. Among these the size of the network is too uncertain for a time to tell a rank."""
_REORDERED, _SWAPS = 32, 400
"""Twice the edges and five times the swaps bring the chances of being first no nearer to those of MCMC."""
_BEGINNINGS, _STEPS = (100, 1000), 20_000_000
"""How many are drawn, within so many steps along the edges of their hubs."""
_STEPS_A_TASK = 1 << 17
_TASKS_AT_ONCE = 8
"""Each needs room for the whole graph."""


class _Drawing:
    """A component that grows from a seed has no first edge, and no beginning worth sampling apart."""

    def __init__(self, beliefs: Beliefs) -> None:
        self._order, self._state = order, state = beliefs.order, beliefs.state
        self._seeds = np.flatnonzero(state.seed).astype(np.int32)
        self.length = 0 if len(self._seeds) else min(_BEGINNING, len(order.ends))
        self.steps = int(order.lists.start[: self.length + 2][-1])
        one, other = order.ends.T
        allowed = (one != other) & ((state.root < 0) | (one == state.root) | (other == state.root))
        self.first = _shares(state.of_edges[visits.FIRST], allowed)
        self._openings = np.cumsum(self.first), np.cumsum(_shares(beliefs.sums[visits.OPENINGS], True))
        self._rooms: deque[Growth] = deque()

    def draw(self, task: tuple[list[Ints | None], np.random.Generator]) -> list[Ints]:
        """Each history's first edges. One that is to be whole comes with a row for its ranks."""
        try:
            room = self._rooms.pop()
        except IndexError:
            room = Growth.of(self._order.lists)
        found = [self._one(room, ranks, task[1]) for ranks in task[0]]
        self._rooms.append(room)
        return found

    def _one(self, room: Growth, ranks: Ints | None, rng: np.random.Generator) -> Ints:
        ends, s, sources, opening, since = self._order.ends, self._state, self._seeds, -1, 1e-9
        if self.length:
            opening, at = (int(own.searchsorted(rng.random() * own[-1], "right")) for own in self._openings)
            sources, since = ends[opening], at + 1 - rng.random()
        most = self.length + 1 if ranks is None else len(room.due)
        order = room.in_order(regrow(s.lists, s.chances, room, sources, opening, since, most, rng))
        if self.length > 1:
            reorder(ends, order[:_REORDERED], s.f, s.root, room.degree, rng.random((_SWAPS, 3)))
        if ranks is not None:
            ranks[self._order.edges[order]] = np.arange(len(order), dtype=np.int32)
        return order[: self.length].copy()


def _shares(weights: Floats, allowed: Mask | bool) -> Floats:
    """Even of messages that have failed."""
    weights = np.fmin(np.fmax(weights, 1e-100), 1e100) * allowed
    return weights / max(weights.sum(), 1e-100)


def estimate(part: Component, beliefs: Beliefs, count: int, share: float, run: Run) -> Estimate:
    """With `count` whole histories, or fewer if time is up. The part has this `share` of all the edges."""
    order, drawing, (edges, nodes) = beliefs.order, _Drawing(beliefs), beliefs.marginals()
    histories = np.empty((count, part.n_edges), np.int32)
    affordable = share * min(_STEPS / max(drawing.steps, 1), 4 * _BEGINNINGS[1])
    wanted = int(np.clip(affordable, *_BEGINNINGS)) if drawing.length else 0
    beginnings = np.array(list(_drawn(drawing, [*histories, *[None] * (wanted - count)], run)))
    edges = edges._replace(first=drawing.first)
    if len(beginnings) >= wanted > 0:
        edges = _sampled(edges, beginnings, 1)._replace(first=_first(beginnings[:, 0], drawing.first))
        nodes = _sampled(nodes, order.ends[beginnings].reshape(len(beginnings), -1), 2)
    of_edges, of_nodes = np.empty((5, part.n_edges)), np.empty((5, part.n_nodes))
    of_edges[:, order.edges], of_nodes[:, order.nodes] = edges, nodes
    of_nodes[:, slice(0) if part.seed_degree is None else part.seed_degree > 0] = 0
    of_nodes[-1] = root_probabilities(part, of_edges[-1])
    return Estimate(Marginals(*of_edges), Marginals(*of_nodes), histories[: len(beginnings)])


def dated_estimate(part: Component, dated: Dated, beliefs: Beliefs, undated: Ints, run: Run) -> Estimate:
    """With a history for each `undated` one. Many dates tell more than a bin, so the tables sum those up."""
    histories, tally = np.empty_like(undated), Tally([part], run, len(undated))
    count = len(list(_drawn(_Drawing(beliefs), list(histories), run)))
    for begin in range(0, count, _TASKS_AT_ONCE):
        run.report("Keeping the histories to the dates", begin / count)
        some = range(begin, min(begin + _TASKS_AT_ONCE, count))
        tally.add(np.array(run.map_here(lambda i: dated.keep_to(histories[i], undated[i]), some)))
        if run.must_stop:
            break
    return tally.estimates()[0]


def _drawn(drawing: _Drawing, rows: list[Ints | None], run: Run) -> Iterator[Ints]:
    work = np.cumsum([_SWAPS + (drawing.steps if row is None else len(row)) for row in rows])
    cuts = [*np.unique(work // _STEPS_A_TASK, return_index=True)[1], len(rows)]
    tasks = list(zip((rows[a:b] for a, b in pairwise(cuts)), run.streams(len(cuts) - 1), strict=True))
    for begin in range(0, len(tasks), _TASKS_AT_ONCE):
        run.report("Drawing histories", begin / len(tasks))
        for found in run.map_here(drawing.draw, tasks[begin : begin + _TASKS_AT_ONCE]):
            yield from found
        if run.must_stop:
            return


def _first(drawn: Ints, believed: Floats) -> Floats:
    """The draws' shares. One draw of each edge is shared out as the beliefs expect such draws to fall.

    So where many edges have a small chance each, the answer is as smooth as the beliefs.
    """
    counts, expected = np.bincount(drawn, minlength=len(believed)), -np.expm1(-len(drawn) * believed)
    return (np.maximum(counts - 1, 0) + np.count_nonzero(counts) * expected / expected.sum()) / len(drawn)


def _sampled(found: Marginals, items: Ints, a_rank: int) -> Marginals:
    """What nearly all rows of `items` hold takes its interval from them, and what all hold its moments too.

    A row has `a_rank` items for each rank.
    """
    draws, length = len(items), items.shape[1] // a_rank
    candidates = np.flatnonzero(np.bincount(items.ravel()) >= (1 - TAIL / 2) * draws)
    row, place = np.nonzero(np.isin(items, candidates))
    ranks = np.full((draws, len(candidates)), length)
    np.minimum.at(ranks, (row, np.searchsorted(candidates, items[row, place])), place // a_rank)
    held = (ranks < length).mean(axis=0)
    often, always = held >= 1 - TAIL / 2, held == 1
    ends = np.quantile(ranks[:, often], [TAIL, 1 - TAIL], axis=0, method="inverted_cdf")
    found.low[candidates[often]], found.high[candidates[often]] = ends
    found.mean[candidates[always]] = ranks[:, always].mean(axis=0)
    found.sd[candidates[always]] = ranks[:, always].std(axis=0)
    return found
