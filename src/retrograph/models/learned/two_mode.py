"""The field of two-mode data, in which each group arrives with all its edges."""

from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from retrograph.core.estimate import Outcome
from retrograph.core.graph import Floats, Graph, group_mean
from retrograph.dating.field import Field
from retrograph.dating.normal import Normal
from retrograph.scoring import mid_ranks

_BY_SIZE = 0.12
"""The slope of a group's latent time on the normal score of its size. It promises about the 0.53 that "larger
groups later" reached on 13 real sets, where the weights learned from other networks reach 0.47."""


def of_groups(graph: Graph, trained: Outcome | None) -> Outcome:
    """A user's own model puts each group at the mean of its edges."""
    group = graph.ends[:, 0]
    position = (
        _by_size(graph) if trained is None else group_mean(group, trained.latent.law.mean, graph.n_nodes)
    )
    field = Field.of_groups(graph, Normal(position, np.ones(graph.n_nodes)))
    return replace(trained or Outcome([], "learned", reason="Its draws are independent."), latent=field)


def _by_size(graph: Graph) -> Floats:
    size, position = np.bincount(graph.ends[:, 0], None, graph.n_nodes), np.zeros(graph.n_nodes)
    own = np.flatnonzero(size)
    network = np.zeros(len(own), np.int32) if graph.groups is None else graph.groups.of_node[own]
    count = np.bincount(network)
    rank = mid_ranks(size[own] + (size.max() + 1.0) * network) - (np.cumsum(count) - count)[network]
    position[own] = _BY_SIZE * ndtri((rank + 0.5) / count[network])
    return position
