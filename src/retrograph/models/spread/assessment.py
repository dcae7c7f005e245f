"""Whether a network looks like a phylogeny or a finished outbreak. docs/models/spread.md measures this."""

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import betainc, gammaln

from retrograph.core.components import Component, adjacency
from retrograph.core.graph import Ints
from retrograph.core.run import Run
from retrograph.core.spanning import span
from retrograph.evidence.forks import Forks
from retrograph.evidence.tree_roots import shows_its_root
from retrograph.models.attachment.assessment import signs
from retrograph.models.contract import Assessment
from retrograph.models.problem import Problem
from retrograph.models.spread.delays import lengths_of
from retrograph.models.spread.growth import random_tree

_TESTABLE_EDGES = 50
_HUB_CHANCE = 0.005
_SHALLOW = -3.0
"""In standard deviations of the outbreaks that died out with the same degrees."""
_REPLICAS, _LARGEST_REPLICATED = 40, 5000
_MOST_TREES = 50
_INNER_SHARE, _FORKS_A_TREE = 0.15, 3
"""A forest of stars branches at every inner node too. A binary tree has half of its nodes within."""

_TRUST = (
    "A rough order, as its expected accuracy says, which was checked on real outbreaks and phylogenies. "
    "It does not suit tips that are all of one date."
)
_TRUST_LENGTHS = {
    "divergence": (
        "The expected accuracy was checked on real phylogenies of viruses. A wrong root, or rates that "
        "differ between clades, would mislead it."
    ),
    "times": "The result rests on the tree's own times: the intervals show ties, not those times' errors.",
}
_TRUST_UNTESTED = "The result holds only if something spread over these edges, which cannot be tested."


def assess(problem: Problem, run: Run) -> Assessment:
    if not problem.mostly_trees:
        return Assessment("untested", "it has loops, and only trees show a spread", _TRUST_UNTESTED)
    lengths = lengths_of(problem)
    if lengths is not None and lengths.kind in _TRUST_LENGTHS:
        return Assessment("fits", "it is a phylogeny with branch lengths", _TRUST_LENGTHS[lengths.kind])
    trees = [part for part in problem.parts if part.is_tree]
    if (why := _mark_of_a_phylogeny(trees, problem.graph.phylogeny)) is not None:
        if trees[0].root < 0 and trees[0].arcs != "ordered" and shows_its_root(trees[0]):
            why += ". Its one node of degree 2 is probably the root"
        return Assessment("fits", why, _TRUST)
    return _as_outbreaks(trees, problem, run)


def _mark_of_a_phylogeny(trees: list[Component], written_as_one: bool) -> str | None:
    forks = Forks.of(trees)
    nodes = sum(tree.n_nodes for tree in trees)
    if forks.mark_a_phylogeny and sum(forks) >= max(_INNER_SHARE * nodes, _FORKS_A_TREE * len(trees)):
        return "it has the shape of a phylogeny, whose inner nodes branch"
    if written_as_one and forks.always_branch:
        return "it is written as a phylogeny, and its inner nodes branch"
    return None


def _as_outbreaks(trees: list[Component], problem: Problem, run: Run) -> Assessment:
    """In an outbreak every case has the same chance of offspring, wherever it stands."""
    quarter = problem.graph.n_edges / 4
    tested = [tree for tree in trees if tree.n_edges >= _TESTABLE_EDGES]
    if sum(tree.n_edges for tree in tested) < quarter:
        return Assessment("untested", "its trees are too small to tell an outbreak by", _TRUST_UNTESTED)
    if tested[0].n_edges >= quarter:
        tested = [tree for tree in tested if tree.n_edges == tested[0].n_edges]
    offspring = np.sort(np.concatenate([tree.degrees() for tree in tested])) - 1
    if _chance_of_the_hub(offspring) < _HUB_CHANCE:
        return Assessment(
            "rejected", "one node gathers far more than an outbreak's would, as in a cascade", ""
        )
    if tested[0].n_edges <= _LARGEST_REPLICATED and _relative_depth(tested) > _SHALLOW:
        return Assessment("fits", "it is as deep as an outbreak that died out", _TRUST)
    if (why := signs(problem, run).of_spread) is not None:
        return Assessment("fits", why, _TRUST)
    return Assessment("untested", "it has no mark of a spread", _TRUST)


def _chance_of_the_hub(offspring: Ints) -> float:
    """The expected count of nodes as prolific as the last, by a negative binomial fitted to all."""
    values, counts = np.unique(offspring, return_counts=True)
    mean = float(offspring.mean())

    def cost(log_k: float) -> float:
        k = np.exp(log_k)
        return -float(
            counts @ (gammaln(values + k) - gammaln(k) + k * log_k - (values + k) * np.log(k + mean))
        )

    k = np.exp(minimize_scalar(cost, bounds=(np.log(0.1), 5), method="bounded").x)
    return len(offspring) * float(betainc(offspring[-1], k, mean / (k + mean)))


def _relative_depth(trees: list[Component]) -> float:
    """Against uniform trees of the same degrees, from a fixed stream so that the verdict is steady."""
    rng = np.random.default_rng(0)
    shapes = sorted((np.sort(tree.degrees() - 1).tolist(), round(_depth(tree.ends), 9)) for tree in trees)
    excess = variance = 0.0
    for offspring, depth in shapes[:: -(-len(shapes) // _MOST_TREES)]:
        counts = np.r_[offspring[:-1], offspring[-1] + 1]
        depths = [_depth(random_tree(counts, rng)) for _ in range(_REPLICAS)]
        excess, variance = excess + depth - float(np.mean(depths)), variance + float(np.var(depths))
    return float(excess / (np.sqrt(variance) + 1e-6))


def _depth(ends: Ints) -> float:
    """The mean log size of each edge's lighter side."""
    below = span(adjacency(ends, len(ends) + 1), np.array([0])).size[1:]
    return float(np.log(np.minimum(below, len(ends) + 1 - below)).mean())
