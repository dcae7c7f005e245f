import itertools
from collections import Counter

import igraph
import networkx as nx
import numpy as np
import pytest

from retrograph.core.components import component_labels
from retrograph.models.attachment.growth import grow
from retrograph.orbits import peeling
from retrograph.orbits.finding import find_orbits


@pytest.fixture(autouse=True, params=[0, peeling._FEW_NODES], ids=["compiled", "in Python"])
def either_way(request, monkeypatch):
    monkeypatch.setattr(peeling, "_FEW_NODES", request.param)


def partition(numbers):
    return {frozenset(np.flatnonzero(np.asarray(numbers) == number).tolist()) for number in set(numbers)}


def compact(edges):
    nodes, ends = np.unique(edges, return_inverse=True)
    return ends.reshape(-1, 2).astype(np.int32), len(nodes)


def shuffled(edges, rng):
    ends, n = compact(edges)
    return rng.permuted(rng.permutation(n).astype(np.int32)[rng.permutation(ends)], axis=1), n


def by_trying_every_permutation(ends, n, marks):
    pairs = [tuple(sorted(edge)) for edge in ends.tolist()]
    least_node, least_pair = list(range(n)), list(pairs)
    for image in itertools.permutations(range(n)):
        moved = [tuple(sorted((image[u], image[v]))) for u, v in pairs]
        if Counter(moved) == Counter(pairs) and (marks[list(image)] == marks).all():
            least_node, least_pair = list(map(min, least_node, image)), list(map(min, least_pair, moved))
    return partition(least_node), partition([u * n + v for u, v in least_pair])


def by_plain_bliss(ends, n):
    """No reductions: every edge, parallel or not, is a vertex tied to its ends."""
    ties = {(int(v), n + e) for e, edge in enumerate(ends) for v in edge}
    images = igraph.Graph(n + len(ends), list(ties)).automorphism_group(color=[0] * n + [1] * len(ends))
    moves = [(0, 0), *(move for image in images for move in enumerate(image))]
    orbit = component_labels(np.array(moves, np.int32), n + len(ends))
    return partition(orbit[:n]), partition(orbit[n:])


def found(ends, n, **options):
    orbits = find_orbits(ends, n, **options)
    return partition(orbits.nodes), partition(orbits.edges)


def test_the_triangle_with_a_tail_has_three_orbits():
    """Its line graph has only two."""
    assert found(*compact([(0, 1), (0, 2), (1, 2), (0, 3)]))[1] == {*map(frozenset, [(0, 1), (2,), (3,)])}


def test_small_multigraphs_match_brute_force():
    rng = np.random.default_rng(0)
    for trial in range(400):
        ends, n = compact(rng.integers(0, rng.integers(1, 7), (rng.integers(1, 11), 2)))
        marks = rng.integers(0, 2, n) * (trial % 3 == 0)
        assert found(ends, n, marks=marks) == by_trying_every_permutation(ends, n, marks), ends.tolist()


def test_every_graph_of_up_to_seven_nodes():
    rng = np.random.default_rng(1)
    for graph in nx.graph_atlas_g():
        if graph.number_of_edges() and not nx.number_of_isolates(graph):
            ends, n = shuffled(list(graph.edges), rng)
            assert found(ends, n) == by_plain_bliss(ends, n), ends.tolist()


def symmetric_graph(rng):
    """Copies of a random multigraph, glued in a ring, on a hub or not at all, then blown up into twins."""
    size, copies = rng.integers(2, 7), rng.integers(2, 5)
    piece = rng.integers(0, size, (rng.integers(1, 9), 2))
    edges = [piece + size * i for i in range(copies)]
    glue = [[], [(size * i, size * ((i + 1) % copies)) for i in range(copies)]]
    glue.append([(size * i, size * copies) for i in range(copies)])
    ends = np.concatenate([*edges, np.array(glue[rng.integers(3)], int).reshape(-1, 2)])
    if rng.random() < 0.3:
        inner = [(2 * v, 2 * v + 1) for v in np.unique(ends) if v % size == 0]
        ends = np.concatenate(
            [*(2 * ends + shift for shift in itertools.product((0, 1), repeat=2)), inner or ends[:0]]
        )
    return ends


def test_graphs_with_nested_symmetries():
    rng = np.random.default_rng(2)
    for _ in range(250):
        ends, n = shuffled(symmetric_graph(rng), rng)
        assert found(ends, n) == by_plain_bliss(ends, n), ends.tolist()


@pytest.mark.parametrize(
    "graph",
    [
        nx.circular_ladder_graph(5),  # one orbit of nodes, two of edges
        nx.frucht_graph(),  # regular, yet with no symmetry
        nx.ladder_graph(120),  # more rounds of refinement than are allowed
        nx.disjoint_union_all([nx.cycle_graph(n) for n in (5, 10, 5, 7)]),
        nx.disjoint_union_all([nx.petersen_graph(), nx.circular_ladder_graph(5), nx.petersen_graph()]),
    ],
)
def test_graphs_that_colour_refinement_cannot_settle(graph):
    ends, n = shuffled(list(graph.edges), np.random.default_rng(3))
    assert found(ends, n) == by_plain_bliss(ends, n)


@pytest.mark.parametrize(("gamma", "b"), [(0, 1), (1.3, 1), (-10, 1), (1, 0.75), (2, 0.5), (-10, 0.95)])
def test_model_graphs(gamma, b):
    rng = np.random.default_rng(4)
    ends, n = shuffled(grow(300, gamma, b, rng), rng)
    assert found(ends, n) == by_plain_bliss(ends, n)


def test_large_families_of_twins_and_long_paths_need_no_search():
    spokes = np.arange(2, 50_002)
    two_hubs = [np.column_stack([np.full_like(spokes, hub), spokes]) for hub in (0, 1)]
    assert find_orbits(*compact(np.concatenate(two_hubs)), limit=0).edges.max() == 0
    triangles = np.concatenate([two_hubs[0], spokes.reshape(-1, 2)])
    assert find_orbits(*compact(triangles), limit=0).edges.max() == 1
    path = np.column_stack([spokes, spokes + 1])
    assert find_orbits(*compact(path), limit=0).edges.max() + 1 == 25_000


def test_a_limit_splits_orbits_but_never_joins_them():
    ends, n = compact([*nx.cycle_graph(9).edges, *((v, 9 + i) for i, v in enumerate(2 * list(range(9))))])
    exact, cheap = found(ends, n)[1], found(ends, n, limit=10)[1]
    assert (len(exact), len(cheap)) == (2, 18)
    assert all(any(orbit <= whole for whole in exact) for orbit in cheap)
