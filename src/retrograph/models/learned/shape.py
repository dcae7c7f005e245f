"""Features of each link that come from the network's shape alone.

Model files hold a weight for each name, so a feature's meaning may not change under its name.
"""

import numpy as np

from retrograph.core.graph import group_max
from retrograph.core.precedence import Precedence
from retrograph.evidence.onion import onion_layers
from retrograph.evidence.skeleton import core_numbers
from retrograph.models.learned.feature_graph import FeatureGraph
from retrograph.models.learned.scaling import Features, plain


def centrality(network: FeatureGraph) -> Features:
    """Degrees, from a node's own to those of its region."""
    skeleton, links = network.skeleton, network.links
    u, v, degree = skeleton.lesser, skeleton.greater, skeleton.degree
    log_degree = np.log(degree)
    near = skeleton.around(log_degree)
    variety = np.sqrt(np.maximum(skeleton.around(log_degree**2) - near**2, 0) + 0.01)
    yield from links.standings(skeleton, "degree", log_degree)
    yield from plain(skeleton, "degree", 0.4 * log_degree)
    yield from links.standings(skeleton, "neighbours' degree", near)
    yield from links.standings(skeleton, "neighbours' variety", variety)
    yield from links.standings(skeleton, "leaves", skeleton.around(1.0 * (degree == 1)))
    yield "product of degrees", links.standing(log_degree[u] + log_degree[v])
    yield "ratio of degrees", links.standing(log_degree[v] - log_degree[u])
    for name, region in (
        ("degree", skeleton.smoothed(near, 16)),
        ("fringe", skeleton.smoothed(3 / degree, 10)),
    ):
        yield f"region's {name}", links.standing(region[u] + region[v])


def walks(network: FeatureGraph) -> Features:
    """Counts of walks, PageRank, and whether a region links up to hubs elsewhere or is linked up to."""
    skeleton, links = network.skeleton, network.links
    u, v, degree = skeleton.lesser, skeleton.greater, skeleton.degree
    count, rank = degree.astype(np.float64), np.ones(skeleton.n_nodes)
    for steps in range(1, 9):
        count = count + skeleton.matrix @ count
        if steps == 3:
            yield from links.standings(skeleton, "short walks", np.log(count))
    yield "long walks", links.standing(np.log(count[u] * count[v]))
    for _ in range(12):
        rank = 0.15 + 0.85 * (skeleton.matrix @ (rank / degree))
    yield from links.standings(skeleton, "PageRank", np.log(rank))

    log_degree = np.log(degree)
    upward = np.tanh(2 * (log_degree[v] - log_degree[u]))
    height = outflow = (np.bincount(u, upward, len(degree)) - np.bincount(v, upward, len(degree))) / degree
    for _ in range(24):
        height = (height + outflow + skeleton.around(height)) / 2
    nodes = network.nodes
    centred = nodes.centred(log_degree, degree)
    slope = nodes.mean(height * centred, degree) / (nodes.mean(centred**2, degree) + 1e-6)
    height = height - nodes.each(slope) * centred
    yield "region's outflow", links.standing(height[u] + height[v])


def onion(network: FeatureGraph) -> Features:
    """Layers and cores, the distance from a component's centre, and what hangs from each node."""
    skeleton, links = network.skeleton, network.links
    u, v, component = skeleton.lesser, skeleton.greater, skeleton.component
    layer = onion_layers(skeleton.pairs, skeleton.n_nodes, network.nodes.network)
    core = core_numbers(skeleton.pairs, layer, network.nodes.network)
    excess = np.log(skeleton.degree / core)
    yield from links.standings(skeleton, "layer", np.log(layer))
    yield from links.standings(skeleton, "core", np.log(core))
    yield from links.standings(skeleton, "degree over core", excess)
    yield "outer layer", links.standing(np.log(np.minimum(layer[u], layer[v])))
    region = skeleton.smoothed(excess, 10)
    yield "region's degree over core", links.standing(region[u] + region[v])

    size = skeleton.component_size[u]
    yield "component's size", links.standing(size)
    yield "component's size, plain", (size - links.each(links.max(size))) / 5
    centres = np.flatnonzero(layer == group_max(component, layer, component.max() + 1)[component])
    yield from links.standings(skeleton, "depth", np.log1p(skeleton.distance(centres)))

    outer = layer[u] < layer[v]
    outwards = Precedence.along(np.where(outer, v, u), np.where(outer, u, v), -layer)
    hanging = outwards.offspring(skeleton.n_nodes)
    place = outwards.expected_share(hanging)
    yield "lesser branch", links.standing(np.log(np.minimum(hanging[u], hanging[v])))
    yield "greater branch", links.standing(np.log(np.maximum(hanging[u], hanging[v])))
    yield "place from the centre", links.standing(np.maximum(place[u], place[v]))


def triangles(network: FeatureGraph) -> Features:
    """Common neighbours, and the cliques that teams, scenes and meetings leave."""
    skeleton, links = network.skeleton, network.links
    u, v, degree = skeleton.lesser, skeleton.greater, skeleton.degree
    common, overlap, jaccard = skeleton.common, skeleton.overlap, skeleton.jaccard
    log_common, rare = np.log1p(common), skeleton.over_third_nodes(1 / degree)
    yield "common neighbours", links.standing(log_common)
    yield "common neighbours, plain", log_common / 2
    yield "rare common neighbours", links.standing(np.log1p(rare))
    yield (
        "common neighbours' rarity",
        links.standing(np.log((rare + 1 / degree[u] + 1 / degree[v]) / (common + 2))),
    )
    yield "own neighbours", links.standing(np.log(np.maximum(degree[u] - common, 1)))
    yield "overlap", links.standing(overlap)
    yield "overlap, plain", 1.5 * overlap
    yield "Jaccard index", links.standing(np.log(jaccard))
    yield "Jaccard index, plain", 2 * jaccard
    yield "self-loop", 1.0 * (u == v)

    # A link in one clique has as many triangles as the links beside it; a link in several has more.
    clique = skeleton.over_other_links(log_common) / np.maximum(common, 1)
    yield "clique", links.standing(clique)
    yield "several cliques", links.standing(log_common - clique)

    clustering = skeleton.clustering
    teams = np.log(skeleton.total(1 / (1 + common)))  # the count of a node's cliques, if they are apart
    cliques = skeleton.total(clique) / degree
    yield from plain(skeleton, "clustering", 1.5 * clustering)
    # Files of trained models know this feature as "circles".
    yield from plain(skeleton, "circles", teams / 2)
    yield "fewer circles", links.standing(np.minimum(teams[u], teams[v]))
    for name, of_nodes in ("clustering", clustering), ("circles", teams), ("cliques", cliques):
        yield from links.standings(skeleton, name, of_nodes)
        if name != "cliques":
            yield from links.standings(skeleton, f"neighbours' {name}", skeleton.around(of_nodes))
        region = skeleton.smoothed(of_nodes, 8)
        yield f"region's {name}", links.standing(region[u] + region[v])
