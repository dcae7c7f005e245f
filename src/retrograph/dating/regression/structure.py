"""What the network's shape, arcs, weights and attributes say of each edge or node. No date is seen here."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from retrograph.core.graph import Floats, Graph, Ints, degrees, sums
from retrograph.dating.regression.problem import DatingProblem
from retrograph.dating.report import FEWEST_TO_MEASURE
from retrograph.evidence.skeleton import Skeleton
from retrograph.io.attribute_choice import Attribute
from retrograph.scoring import mid_ranks

_KNOTS = 8
"""A round number."""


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
    among: Ints
    """The rows that the dated ones stand for."""
    attributes: Mapping[str, Any]
    """Sparse, (rows, _): factors by which rows of like values are alike."""
    two_mode: bool = False

    DEGREE, MODEL = 0, -2
    """The columns of `features` with the degree (of an edge's lesser end), and with the model's share."""


def indicator(columns: Ints, width: int) -> Any:
    """A sparse matrix that counts each row's columns."""
    rows = np.repeat(np.arange(len(columns)), columns.shape[1])
    return sparse.csr_array((np.ones(columns.size), (rows, columns.ravel())), (len(columns), width))


def unit_rows(matrix: Any) -> Any:
    length = np.sqrt(matrix.power(2).sum(axis=1))
    return sparse.csr_array(sparse.diags_array(1 / np.where(length > 0, length, 1)) @ matrix)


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
    among, attributes = np.flatnonzero(problem.among), _attribute_factors(problem)
    if not problem.dates.on_edges:
        features = np.column_stack(
            [of_nodes, *of_evidence, skeleton.component_size, np.log(branch), *of_model]
        )
        itself = np.column_stack([np.arange(graph.n_nodes)] * 2)
        twins = skeleton.same_neighbours if graph.two_mode else skeleton.twins
        return Structure(
            itself, features, skeleton.closed, twins, skeleton, among, attributes, graph.two_mode
        )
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
    neighbourhood = skeleton.neighbourhoods(ends)
    return Structure(ends, features, neighbourhood, skeleton.clique[link], skeleton, among, attributes)


def _attribute_factors(problem: DatingProblem) -> dict[str, Any]:
    """An edge has the attributes of its ends. A node has those of its edges, or of its arcs to older ones."""
    evidence, found = problem.evidence, {}
    ends = evidence.whole.ends
    for name, attribute in evidence.attributes.items():
        if not attribute.named and len(problem.dated) < FEWEST_TO_MEASURE:  # nothing could show that it helps
            continue
        factor = _likeness(attribute)
        if attribute.on_edges != problem.dates.on_edges:
            own = ends[:, 1:] if attribute.on_edges and evidence.arcs_tell_age else ends
            incidence = indicator(own, evidence.graph.n_nodes)
            factor = (incidence.T if attribute.on_edges else incidence) @ factor
        found[name] = unit_rows(factor)
    return found


def _likeness(attribute: Attribute) -> Any:
    """A column for each category. A number has a share in each of the few quantiles that it lies near."""
    rows = np.flatnonzero(~np.isnan(attribute.values))
    distinct, column = np.unique(attribute.values[rows], return_inverse=True)
    if not attribute.ordered or len(distinct) <= 2:
        return sparse.csr_array(
            (np.ones(len(rows)), (rows, column)), (len(attribute.values), len(distinct) + 1)
        )
    place = (mid_ranks(attribute.values[rows])[:, None] + 0.5) / len(rows) - np.linspace(0, 1, _KNOTS)
    shares = np.zeros((len(attribute.values), _KNOTS))
    shares[rows] = np.exp(-((place * (_KNOTS - 1) / 1.5) ** 2))
    return sparse.csr_array(shares)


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
