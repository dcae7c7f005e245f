"""Whether attachment could have grown a network. Only signs far beyond chance count against it."""

from dataclasses import asdict
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from retrograph.core.components import Component
from retrograph.core.graph import Floats, Graph, simple_pairs
from retrograph.core.run import Run
from retrograph.estimators.uniform_trees import exact_tree
from retrograph.evidence.forks import Forks
from retrograph.models.attachment import GOOD_FIT
from retrograph.models.attachment.arcs import wrong_arcs
from retrograph.models.attachment.fitting.excess import excess_depth, excess_self_loops
from retrograph.models.attachment.fitting.goodness import FEWEST_STEPS, Goodness, fit_degrees, growth_steps
from retrograph.models.attachment.growth import count_steps, grow_like
from retrograph.models.contract import Assessment
from retrograph.models.problem import Problem
from retrograph.models.resemblance import resemblance

_EXCESS_LIMIT = 5.0
"""In standard deviations."""
_CHAIN_GAMMA, _STAR_GAMMA = -3.0, 1.1
"""Beyond these a tree is a chain or a star, which attachment and a spread order alike."""
_TESTABLE_EDGES = 50
_LEAST_TESTED_EDGES = 100
"""With γ given, the fit of a smaller graph is not tested: that has little power, and outlasts sampling."""
_MOST_COMPARED = (2_000_000, 50_000)
"""Edges, for `auto` and for the model named. Past these, growing whole replicas can outlast the answer."""
_WRONG_ARCS = 0.02
"""The share of arcs that may err in a network of this model."""
_REPEATS = (6, 0.02)
"""Where attachment would repeat this many pairs and this share, it all but never repeats none."""

_TRUST = (
    "If the network grew by attachment and is still growing, the intervals and the expected accuracy hold "
    "as stated. Its shape cannot prove that it did."
)
_TRUST_TREE = " For a finished outbreak or cascade, prefer --model spread."
_TRUST_UNTESTED = "The model could not be tested on this network: the result holds only if it grew so."


class Signs(NamedTuple):
    """What speaks for a finished spread, and what else against attachment, each as a clause."""

    degrees: Goodness | None
    of_spread: str | None
    misfit: str | None

    @property
    def details(self) -> dict[str, Any]:
        return {"fit": self.degrees and asdict(self.degrees)}


def quick_fit(part: Component, run: Run) -> Assessment | None:
    if not growth_steps([part]):
        return None
    fit = fit_degrees([part], run, quick=True)
    verdict, why = "rejected" if fit.rejected else "fits", f"γ = {fit.gamma:.2f}, b = {fit.b:.2f}"
    return Assessment(verdict, why, _TRUST, parameters={"gamma": fit.gamma, "b": fit.b})


def assess(problem: Problem, run: Run) -> Assessment:
    trust = _TRUST + (_TRUST_TREE if problem.mostly_trees else "")
    plain = _plain_misfit(problem)
    if plain and not problem.named:
        return Assessment("rejected", plain, trust)
    found = signs(problem, run)
    fit, against = found.degrees, ", and ".join(filter(None, (plain, found.misfit, found.of_spread)))
    fitted = {} if fit is None else {"gamma": fit.gamma, "b": fit.b}
    if against:
        return Assessment("rejected", against, trust, False, fitted, found.details)
    if fit is None:
        return Assessment("untested", "the network is too small to test", _TRUST_UNTESTED, True)
    verdict = "fits"
    why = f"its degrees fit (KS distance {fit.ks_distance:.2g}), and it is too large for more"
    if problem.graph.n_edges <= _MOST_COMPARED[problem.named]:
        grow = partial(grow_like, problem.parts, fit.gamma)
        verdict, why, _ = resemblance(problem, run, grow, suspect=_is_simple(problem.graph))
    if verdict == "fits" and (fit.p_value or 1) <= GOOD_FIT:
        verdict, why = "doubtful", f"{why}; its degrees alone have a p-value of {fit.p_value:.2g}"
    small = verdict == "untested"
    return Assessment(verdict, why, _TRUST_UNTESTED if small else trust, small, fitted, found.details)


def _plain_misfit(problem: Problem) -> str | None:
    """What rules attachment out with nothing fitted: arcs that one origin cannot explain, or no repeats."""
    total = problem.graph.n_edges
    if problem.whole.arcs == "ordered" and sum(map(wrong_arcs, problem.parts)) > _WRONG_ARCS * total:
        return "its arcs have cycles, or several sources to a component"
    ends, degree = problem.graph.ends, problem.whole.degrees()
    closures = count_steps(problem.parts)[1] / total
    repeats = closures * np.minimum(degree[ends].prod(axis=1) / (2 * total), 1).sum() / 2
    if repeats >= max(_REPEATS[0], _REPEATS[1] * total) and _is_simple(problem.graph):
        return f"it repeats no pair, where attachment would repeat some {repeats:,.0f}"
    return None


def _is_simple(graph: Graph) -> bool:
    """No self-loop and no repeated pair, which is unusual where attachment has closed cycles."""
    return len(simple_pairs(graph.ends, graph.n_nodes)) == graph.n_edges


def untested(problem: Problem, run: Run) -> Assessment:
    trust = "The result holds only if your model does: its fit to the network was not tested."
    return Assessment("untested", "the model is your own", trust)


def sketch(tree: Component, run: Run) -> Floats | None:
    """The order at γ = 0, since it hardly depends on γ. No date makes a phylogeny an attachment tree."""
    return None if Forks.of([tree]).always_branch else exact_tree(tree, 1, run.streams(1)[0]).edges.mean


def signs(problem: Problem, run: Run) -> Signs:
    return problem.once(Signs, lambda: _signs(problem, run))


def _signs(problem: Problem, run: Run) -> Signs:
    parts, graph = problem.parts, problem.graph
    testable = "gamma" not in problem.options or graph.n_edges >= _LEAST_TESTED_EDGES
    fit = fit_degrees(parts, run, quick=True) if testable and growth_steps(parts) >= FEWEST_STEPS else None
    of_spread = _shape_of_spread(problem, fit, run) if problem.mostly_trees else None
    misfit = None
    if fit is not None and fit.rejected:
        misfit = f"attachment cannot make these degrees (KS distance {fit.ks_distance:.2g})"
    if not misfit and fit is not None and fit.gamma <= _STAR_GAMMA:
        loops = excess_self_loops(problem.parts, fit.gamma, run.streams(1)[0])
        misfit = loops and "attachment cannot make so many self-loops ({:,}, against {:,.0f})".format(*loops)
    return Signs(fit, of_spread, misfit)


def _testable_gamma(part: Component, fit: Goodness | None) -> float | None:
    if fit is None or part.n_edges < _TESTABLE_EDGES or part.n_nodes < 3:
        return None
    return None if (part.is_tree and fit.gamma < _CHAIN_GAMMA) or fit.gamma > _STAR_GAMMA else fit.gamma


def _shape_of_spread(problem: Problem, fit: Goodness | None, run: Run) -> str | None:
    trees = [part for part in problem.parts if part.is_tree]
    forks = Forks.of(trees)
    if forks.mark_a_phylogeny:
        return "it has the shape of a phylogeny, whose inner nodes branch"
    if problem.graph.phylogeny and forks.always_branch:
        return "it is written as a phylogeny, and its inner nodes branch"
    largest = [tree for tree in trees if tree.n_edges == trees[0].n_edges]
    if len(largest) == 1 and (gamma := _testable_gamma(trees[0], fit)) is not None:
        excess = excess_depth(trees[0], gamma, run.streams(1)[0]).deviations
        if excess > _EXCESS_LIMIT:
            return (
                f"like an outbreak, it is deeper than attachment trees are ({excess:.0f} standard deviations)"
            )
    return None
