"""Features of each edge that come from counts, a root and arcs. Without that evidence there are none.

Model files hold a weight for each name, so a feature's meaning may not change under its name.
"""

import numpy as np

from retrograph.core.graph import Floats, group_max, group_mean, sums
from retrograph.core.precedence import Precedence
from retrograph.evidence.springs import Springs
from retrograph.models.learned.feature_graph import FeatureGraph
from retrograph.models.learned.scaling import Features, Peers

_LEVEL = np.pi / 200
"""Springs that differ by less are level. No ratio of small counts, and so no height, falls right on it."""


def counts(network: FeatureGraph) -> Features:
    """A tie that was used often had long to be used. They fade as the counts become all alike."""
    if (strength := network.edges.each(network.counted)).any():
        yield from ((name, strength * values) for name, values in _counts(network))


def _counts(network: FeatureGraph) -> Features:
    skeleton, count, edges = network.skeleton, network.log_count, network.edges
    u, v, link, n = skeleton.lesser, skeleton.greater, skeleton.link, network.n_nodes
    total = sums(link, network.uses)
    pair = np.log(total)
    strength, mean = np.log(skeleton.total(total)), skeleton.total(pair) / skeleton.degree
    top = np.maximum(group_max(u, pair, n, -1), group_max(v, pair, n, -1))
    yield "count", edges.standing(count)
    yield "count, plain", np.clip(edges.centred(count), -4, 4) / 1.5
    yield "used once", np.clip(1 - count / np.log(2), 0, 1)
    yield "count both ways", edges.standing(pair[link])
    yield "copies", edges.standing(np.log(network.copies))
    yield "copies, plain", np.minimum(np.log(network.copies), 5) / 1.5
    yield "count over strength", edges.standing(count - np.minimum(strength[u], strength[v])[link])
    yield "count over both strengths", edges.standing(count - (strength[u] + strength[v])[link])
    yield "count over top count", edges.standing(count - np.minimum(top[u], top[v])[link])
    near = skeleton.around(mean)
    for name, of_nodes in (
        ("strength", strength),
        ("mean count", mean),
        ("near count", near),
        ("top count", top),
    ):
        yield from (
            (title, values[link]) for title, values in network.links.standings(skeleton, name, of_nodes)
        )
    common, beside = skeleton.common, skeleton.over_other_links(pair)
    region = skeleton.smoothed(mean, 6)
    yield "counts in triangles", edges.standing((beside / np.maximum(common, 1))[link])
    yield "lesser mean count", edges.standing(np.minimum(mean[u], mean[v])[link])
    yield "region's count", edges.standing((region[u] + region[v])[link])


def root(network: FeatureGraph) -> Features:
    """Nearness to a stated root. The edges of other components get the mean."""
    if network.root < 0 or network.ordered:
        return
    skeleton, (u, v) = network.skeleton, network.ends.T
    distance = skeleton.distance(np.array([network.root]))
    inside = np.isfinite(distance[u])
    reach = start = 1.0 * (distance == 0)
    for _ in range(12):
        reach = 0.15 * start + 0.85 * skeleton.around(reach)
    for name, values in (
        ("distance from the root", np.log1p(distance[u] + distance[v])),
        ("walks from the root", np.log(np.minimum(reach[u], reach[v]) + 1e-9)),
    ):
        column = np.zeros(len(u))
        column[inside] = Peers(network.edges.network[inside]).standing(values[inside])
        yield name, column
    yield "at the root", np.maximum(start[u], start[v])
    yield "in the root's component", 1.0 * inside


def unordered_arcs(network: FeatureGraph) -> Features:
    """Arcs are read as pointing to the side with the greater hubs, so reversing them all changes nothing."""
    if network.arcs != "unordered":
        return
    (head, tail), n, edges = network.ends.T, network.n_nodes, network.edges
    skew = edges.each(edges.mean(np.log(np.bincount(head)[head] / np.bincount(tail)[tail])))
    head, tail = np.where(skew < 0, (tail, head), (head, tail))
    mutual = np.bincount(network.skeleton.link)[network.skeleton.link] > network.copies
    yield "mutual", 1.0 * mutual
    clear = np.tanh(4 * abs(skew))
    height = Springs(np.column_stack([head, tail]), n).at_rest()
    acyclic = edges.each(network.share_of_edges(Precedence.outside_cycles(head, tail, n)))
    yield "higher spring", clear * edges.standing(np.maximum(height[head], height[tail]))
    yield "spring without cycles", clear * acyclic * edges.standing(height[tail])
    arcs_in, arcs_out = (np.log1p(np.bincount(end, minlength=n)) for end in (head, tail))
    for name, of_nodes in ("spring", height), ("arcs in", arcs_in), ("arcs out", arcs_out):
        yield f"{name}, tail", clear * edges.standing(of_nodes[tail])
        yield f"{name}, head", clear * edges.standing(of_nodes[head])


def ordered_arcs(network: FeatureGraph) -> Features:
    """Spring heights, generations, descendants, and the place that a uniformly random order would give."""
    if not network.ordered:
        return
    (old, new), n, edges = network.ends.T, network.n_nodes, network.edges
    descent, height = network.descent, Springs(network.ends, n).at_rest()
    cyclic = (network.share_of_edges(descent) < edges.mean(old != new))[network.nodes.network]
    if cyclic.any():
        rising = Precedence.along(old, new, height, _LEVEL)
        both = descent.only(~cyclic[descent.later]), rising.only(cyclic[rising.later])
        descent = Precedence(*np.concatenate(both, axis=1))
    children, parents = (np.log1p(np.bincount(end, old != new, n)) for end in (old, new))
    above, below = descent.generations(n), -descent.earliest_after(np.zeros(n), 1.0)
    offspring = descent.offspring(n)
    place = descent.expected_share(offspring)
    of_nodes = {
        "spring": height,
        "children": children,
        "parents": parents,
        "generations above": np.log1p(above),
        "generations below": np.log1p(below),
        "offspring": np.log(offspring),
        "place": place,
    }
    for name, values in of_nodes.items():
        yield f"{name}, new end", edges.standing(values[new])
        yield f"{name}, old end", edges.standing(values[old])
    yield "place, plain", 3 * place[new]
    yield "spring, plain", np.tanh(edges.centred(height[new]) / 2)
    yield "share of generations", edges.standing(((above + 0.5) / (above + below + 1))[new])
    yield "from a source", 1.0 * (parents[old] == 0)
    yield "childless", 1.0 * (children[new] == 0)
    yield "latest parent", edges.standing(group_max(new, height[old], n)[new])

    def of_siblings(values: Floats) -> Floats:
        return group_mean(new, group_mean(old, values[new], n)[old], n)

    yield "siblings' spring", edges.standing(of_siblings(height)[new])
    yield "cousins' spring", edges.standing(of_siblings(of_siblings(of_siblings(height)))[new])
    yield "siblings' children", edges.standing(of_siblings(children)[new])
