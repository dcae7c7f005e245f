"""The attachment model's posterior, by the best method for each component."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from retrograph.core.components import Component
from retrograph.core.errors import InputError
from retrograph.core.estimate import Estimate, Outcome, kept_histories
from retrograph.core.graph import Floats
from retrograph.core.run import Run
from retrograph.estimators.uniform_trees import exact_tree
from retrograph.evidence.dated_order import connected_history, possible_roots
from retrograph.models.attachment.exact.enumeration import enumerate_posterior, lattice_log_evidence
from retrograph.models.attachment.exact.gamma_grid import gamma_posterior
from retrograph.models.attachment.exact.subsets import Lattice, build_lattice
from retrograph.models.attachment.exact.trees import is_uniform, tree_log_evidence
from retrograph.models.attachment.growth import Kernel
from retrograph.models.attachment.mcmc.driver import Guess, mcmc

_QUICK_SUBSETS = 1 << 15
"""Enumeration takes a fraction of a second up to here, which covers every graph of 15 edges."""
_MOST_SUBSETS = 1 << 22
"""And fits in memory up to here."""
_GRID_COST = 4
"""With γ unknown, both limits are divided by this."""
_QUICK_SHAPES = 8
"""All components together may cost as much as this many of the dearest."""
_LEVEL_COST = 30
"""What a level of the lattice costs beside its subsets, in subsets."""


@dataclass
class _Shape:
    """Components with the very same arrays, as tiny ones often have. They are solved once."""

    part: Component
    members: list[int]
    uniform: bool = False
    lattice: Lattice | None = None

    @property
    def is_exact(self) -> bool:
        return self.uniform or self.lattice is not None

    def log_evidence(self, kernels: Sequence[Kernel]) -> Floats:
        if self.lattice is None:
            return len(self.members) * tree_log_evidence(self.part, kernels)
        return len(self.members) * lattice_log_evidence(self.part, self.lattice, kernels)

    def solve(
        self, kernels: Sequence[Kernel], weights: Floats, draws: int, rng: np.random.Generator
    ) -> dict[int, Estimate]:
        if self.lattice is None:
            found = exact_tree(self.part, draws, rng)
        else:
            found = enumerate_posterior(self.part, self.lattice, kernels, weights, draws, rng)
        assert found.histories is not None
        return {i: replace(found, histories=found.histories[rng.permutation(draws)]) for i in self.members}


def posterior(
    parts: Sequence[Component],
    run: Run,
    f: Kernel | None = None,
    method: str = "auto",
    samples: int | None = None,
    guess: Guess | None = None,
) -> Outcome:
    """`method` is "auto", "exact" or "mcmc". With no kernel, all the components inform one γ.

    An exact outcome has `log_evidence` among its details, without the powers of b.
    """
    for part in (part for part in parts if part.is_bounded):  # raises if no history keeps to the bounds
        connected_history(
            part,
            part.root if part.root >= 0 else int(possible_roots(part).argmax()),
            np.zeros(part.n_edges),
            refined=False,
        )
    if method == "mcmc":
        return mcmc(parts, run, f, samples)
    shapes = _shapes(parts, f)
    _build_lattices([shape for shape in shapes if not shape.uniform], f, insist=method == "exact")
    if all(shape.is_exact for shape in shapes):
        outcome, kernels, weights = _exact_outcome(shapes, f)
        found = {}
    else:
        # An unknown γ ties the components together; only those of one or two edges say nothing of it.
        chained = [s for s in shapes if not s.is_exact or (f is None and (s.lattice or s.part.n_edges > 2))]
        sampled = sorted(i for shape in chained for i in shape.members)
        outcome = mcmc([parts[i] for i in sampled], run, f, samples, guess)
        found = dict(zip(sampled, outcome.estimates, strict=True))
        shapes = [s for s in shapes if s.uniform or (s.is_exact and f is not None)]
        kernels, weights = [] if f is None else [f], np.ones(1)
    draws = kept_histories(sum(part.n_edges for part in parts))
    (rng,) = run.streams(1)
    for shape in shapes:
        found.update(shape.solve(kernels, weights, draws, rng))
    return replace(outcome, estimates=[found[i] for i in range(len(parts))])


def _shapes(parts: Sequence[Component], f: Kernel | None) -> list[_Shape]:
    shapes: dict[object, _Shape] = {}
    for i, part in enumerate(parts):
        key = (
            (part.ends.tobytes(), part.root, part.arcs)
            if part.n_edges < 16 and part.seed_degree is None and not part.is_bounded
            else i
        )
        if key not in shapes:
            shapes[key] = _Shape(part, [], is_uniform(part, f))
        shapes[key].members.append(i)
    return list(shapes.values())


def _build_lattices(shapes: list[_Shape], f: Kernel | None, insist: bool) -> None:
    most = (_MOST_SUBSETS if insist else _QUICK_SUBSETS) // (_GRID_COST if f is None else 1)
    budget = _QUICK_SHAPES * most
    for shape in sorted(shapes, key=lambda shape: -shape.part.n_edges):
        shape.lattice = build_lattice(shape.part, most if insist else min(most, budget))
        if shape.lattice is not None:
            budget -= shape.lattice.n_subsets + _LEVEL_COST * shape.part.n_edges
        elif insist and not shape.part.is_bounded:  # dates must not turn an answer into an error
            raise InputError(
                f"No exact method applies to a component of {shape.part.n_edges:,} edges: exact answers "
                "need about 20 edges or fewer, or a tree with gamma 0 or 1. Use the method mcmc (or auto) "
                "for the posterior, or onion for a quick order."
            )
        elif f is None:
            return


def _exact_outcome(shapes: list[_Shape], f: Kernel | None) -> tuple[Outcome, list[Kernel], Floats]:
    """All but the estimates, and the mixture of kernels from which those follow."""

    def log_evidence(kernels: Sequence[Kernel]) -> Floats:
        return np.sum([shape.log_evidence(kernels) for shape in shapes], axis=0)

    outcome = Outcome([], "exact", symmetric=True)
    if f is not None:
        return replace(outcome, details={"log_evidence": float(log_evidence([f])[0])}), [f], np.ones(1)
    grid = gamma_posterior(lambda gammas: log_evidence(gammas.tolist()))
    outcome = replace(outcome, parameters={"gamma": grid.mean}, intervals={"gamma": grid.interval})
    return replace(outcome, details={"log_evidence": grid.log_evidence}), grid.gammas.tolist(), grid.weights
