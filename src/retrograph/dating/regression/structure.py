"""What the network's shape, arcs and weights say of each edge or node. No label or date is seen here."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from retrograph.core.graph import Floats, Graph, Ints, degrees, sums
from retrograph.dating.regression.problem import DatingProblem
from retrograph.evidence.skeleton import Skeleton


@dataclass(frozen=True, eq=False)
class Structure:
    """The edges or nodes to be dated, one a row, in their network."""

    ends: Ints
    """(rows, 2). A node is both ends of itself."""
    features: Floats
    """(rows, _)."""
    neighbourhood: Any
    """Sparse, (rows, nodes): an edge's ends and their common neighbours, or a node and its neighbours."""
    clique: Ints
    """A number that rows with the same neighbourhood share."""
    skeleton: Skeleton

    DEGREE, MODEL = 0, -2
    """The columns of `features` with the degree (of an edge's lesser end), and with the model's share."""


def indicator(columns: Ints, width: int) -> Any:
    """A sparse matrix that counts each row's columns."""
    rows = np.repeat(np.arange(len(columns)), columns.shape[1])
    return sparse.csr_array((np.ones(columns.size), (rows, columns.ravel())), (len(columns), width))


def describe(problem: DatingProblem) -> Structure:
    """Of the kind that has the dates. The model's mean and deviation are among the features."""
    graph, ends, branch = problem.evidence.graph, problem.evidence.whole.ends, problem.forest.size
    skeleton = problem.evidence.skeleton
    log_degree, clustering, link = np.log(degrees(ends, graph.n_nodes)), skeleton.clustering, skeleton.link
    near = skeleton.around(log_degree)
    of_shape = [
        log_degree,
        np.log(skeleton.layer),
        clustering,
        near,
        *map(skeleton.around, (near, clustering)),
    ]
    of_nodes, of_evidence = np.column_stack(of_shape).round(9), _of_evidence(graph, ends)
    of_model = [problem.model.mean, np.sqrt(problem.model.variance)]
    if not problem.dates.on_edges:
        features = np.column_stack(
            [of_nodes, *of_evidence, skeleton.component_size, np.log(branch), *of_model]
        )
        itself = np.column_stack([np.arange(graph.n_nodes)] * 2)
        return Structure(itself, features, skeleton.closed, skeleton.twins, skeleton)
    size = skeleton.common[link] + 2
    pairs = [
        np.log(size),
        skeleton.jaccard[link],
        size / (skeleton.degree[ends].min(axis=1) + 1),
        ((skeleton.over_third_nodes(log_degree)[link] + log_degree[ends].sum(axis=1)) / size).round(9),
        np.log(np.bincount(link)[link]),
        np.log(branch[ends].min(axis=1)),
        skeleton.component_size[ends[:, 0]],
    ]
    for column in of_evidence:
        pairs += list((np.sort(column[ends], axis=1) if graph.direction == "none" else column[ends]).T)
    if graph.weights is not None:
        pairs.append(np.log(graph.weights + _unit(graph.weights)))
    lesser, greater = _by_standing(ends, of_nodes).T
    features = np.column_stack([of_nodes[lesser], of_nodes[greater], *pairs, *of_model])
    return Structure(ends, features, skeleton.neighbourhoods(ends), skeleton.clique[link], skeleton)


def _of_evidence(graph: Graph, ends: Ints) -> list[Floats]:
    """By node: its arcs of either kind, and the weight of its edges."""
    found, n = [], graph.n_nodes
    if graph.direction != "none":
        found += [np.log1p(np.bincount(end, minlength=n)) for end in ends.T]
    if graph.weights is not None:
        found.append(
            np.log(sums(ends.ravel(), np.repeat(graph.weights, 2), n) + _unit(graph.weights)).round(9)
        )
    return found


def _unit(weights: Floats) -> float:
    return float(np.median(weights[weights > 0])) if weights.any() else 1.0


def _by_standing(ends: Ints, of_nodes: Floats) -> Ints:
    """The ends ordered by their features, so that the order as written counts only where it cannot matter."""
    standing = np.argsort(np.lexsort(of_nodes.T[::-1]))
    return np.take_along_axis(ends, np.argsort(standing[ends], axis=1), axis=1)
