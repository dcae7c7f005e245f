"""From a network and fitted parameters to the field of its histories."""

from dataclasses import replace

import numpy as np

from retrograph.core.components import Component
from retrograph.core.estimate import Outcome
from retrograph.core.findings import WARNING, Finding, Kind
from retrograph.core.graph import Groups
from retrograph.core.precedence import Precedence
from retrograph.core.run import Run
from retrograph.dating.field import Field
from retrograph.dating.noise import Inherited
from retrograph.dating.normal import Normal
from retrograph.evidence.evidence import may_open, order_of_nodes
from retrograph.models.learned.feature_graph import FeatureGraph, Further
from retrograph.models.learned.features import scores
from retrograph.models.learned.parameters import Calibration, Experience, Parameters
from retrograph.models.learned.positions import NOISE, in_order, of_nodes, positions

_SOURCE_LEAD = 10
"""A node without a parent has no score. So many deviations ahead, it never holds back its children."""
_OTHER_EVIDENCE = Kind(
    WARNING,
    "The model was trained on networks with {trained}, but this one has {own}. Give the same --direction and "
    "--weight as in training.",
)
_OTHER_DEGREE = Kind(
    WARNING,
    "The model was trained on networks of mean degree {least:.3g} to {most:.3g}, but this one's is "
    "{own:.3g}, so it may promise too much. Train on networks more like it, or leave out --model.",
)


def predict(
    whole: Component,
    parameters: Parameters,
    run: Run,
    further: Further | None = None,
    groups: Groups | None = None,
) -> Outcome:
    run.report("Measuring the network's features")
    network = FeatureGraph.of(whole, further, groups and groups.of_node)
    score = in_order(network, scores(network, parameters.weights, run.map_here))
    return Outcome(
        [],
        "learned",
        reason="Its draws are independent.",
        latent=_field(
            replace(whole, ends=network.ends, arcs=network.arcs), network, score, parameters.calibration
        ),
        findings=_unfamiliar(network, parameters.experience),
    )


def _field(whole: Component, network: FeatureGraph, score: np.ndarray, calibration: Calibration) -> Field:
    """With ordered arcs the items are the nodes, which bring them. Else they are the edges."""
    position = calibration.caution * positions(network, score, calibration.gain) / NOISE
    component = network.skeleton.component
    opening = may_open(whole, component)
    if not network.ordered:
        noise = Inherited.of_cliques(
            network.skeleton, min(1 - calibration.independence, 0.5), network.edges.each(network.edges.size)
        )
        return Field(True, Normal(position, np.ones(len(position))), noise, Precedence.none(), opening)
    order = order_of_nodes(whole, component, network.ends[:, 0], network.ends[:, 1], network.nodes.network)
    is_source = np.bincount(network.ends[:, 1], None, whole.n_nodes) == 0
    law = Normal(of_nodes(network, position, order) - _SOURCE_LEAD * is_source, np.ones(whole.n_nodes))
    return Field(False, law, Inherited.along(order, law), order, opening, network.ends[:, 1])


def _unfamiliar(network: FeatureGraph, seen: Experience | None) -> tuple[Finding, ...]:
    """Where a user's own model meets a network unlike those that it was trained on."""
    if seen is None:
        return ()
    degree, found = network.nodes.mean(network.skeleton.degree), []
    if other := [own for own in network.evidence if own not in seen.evidence]:
        found.append(
            _OTHER_EVIDENCE(trained=", or with ".join(seen.evidence), own=other[0]).of(other, len(degree))
        )
    if far := degree[(degree < seen.least_degree / 2) | (degree > 2 * seen.greatest_degree)].tolist():
        finding = _OTHER_DEGREE(least=seen.least_degree, most=seen.greatest_degree, own=far[0])
        found.append(finding.of(far, len(degree)))
    return tuple(found)
