"""The expert that carries known dates along arcs or branch lengths, with the dated nodes pinned."""

import numpy as np

from retrograph.core.graph import Floats, Ints, Mask, group_mean
from retrograph.core.run import Run
from retrograph.dating.regression.problem import DatingProblem
from retrograph.dating.tips.fitting import Clock
from retrograph.evidence.springs import Springs

GROUPS = 5
"""The costlier experts hold out two folds at a time."""
_MOST_WORK, _STEPS = 30_000_000, (30, 300)
"""Steps times arcs, in one solve."""


def predict_by_evidence(problem: DatingProblem, clock: Clock | None, fold: Ints, run: Run) -> list[Floats]:
    """Shares, if there is such evidence; for a dated item, from the folds other than its own."""
    whole, dated, on_edges = problem.evidence.whole, problem.dated, problem.dates.on_edges
    if clock is None and not problem.evidence.arcs_tell_age:
        return []
    node = whole.ends[:, 1] if on_edges else np.arange(whole.n_nodes)
    groups = [np.zeros(len(dated), bool), *(fold % GROUPS == group for group in range(GROUPS))]
    if clock is not None:
        node = np.argsort(problem.forest.edge)[1:] if on_edges else node
        dates = (clock.dates(node[dated[hidden]]) for hidden in groups)
        answers = [np.clip(problem.shares_at(own, own), 0, 1).mean(axis=0) for own in dates]
    else:
        springs = Springs(whole.ends, whole.n_nodes)
        answers = run.map_here(lambda hidden: _by_springs(problem, springs, node[dated], ~hidden), groups)
    found = answers[0][node]
    for hidden, answer in zip(groups, answers, strict=True):
        found[dated[hidden]] = answer[node[dated[hidden]]]
    return [np.clip(found, 0, 1)]


def _by_springs(problem: DatingProblem, springs: Springs, nodes: Ints, seen: Mask) -> Floats:
    """An arc is at rest at the mean lag that the model expects. An edge dates its younger end."""
    model, stiffness = problem.of_nodes.mean, springs.stiffness
    pinned = np.full(springs.n_nodes, np.nan)
    pinned[nodes[seen]] = group_mean(nodes[seen], problem.share[seen])[nodes[seen]]
    lag = float(np.sum(stiffness * (model[springs.new] - model[springs.old])) / max(stiffness.sum(), 1))
    steps = int(np.clip(_MOST_WORK // max(len(stiffness), 1), *_STEPS))
    return springs.heights(stiffness, max(lag, 0.01), pinned=pinned, start=model - 0.5, steps=steps)
