"""Runs SIS or SMC over the components, and says how little may be left of the samples."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from retrograph.core.components import Component
from retrograph.core.errors import InputError, check_choice, check_integer, check_number
from retrograph.core.estimate import Estimate, Outcome, kept_histories
from retrograph.core.findings import WARNING, Finding, Kind
from retrograph.core.run import Run
from retrograph.evidence.dated_order import CannotCondition
from retrograph.models.attachment.growth import Kernel, estimate_b, kernel_table
from retrograph.models.attachment.process import Process
from retrograph.models.attachment.sequential.memory import usable_bytes
from retrograph.models.attachment.sequential.particles import PROPOSALS, Target
from retrograph.models.attachment.sequential.sis import importance_sample
from retrograph.models.attachment.sequential.smc import Lineage, Resampling, particle_filter
from retrograph.models.attachment.sequential.weights import RESAMPLINGS, WeightedHistories

CONVERGED_SIZE = 400
"""The effective number of independent ancestors that a run needs to be called converged."""

_COLLAPSED_SHARE, _COLLAPSED_SIZE = 0.1, 100
"""A run has collapsed when it is worth less than this share of its histories, and than this many."""
_KEEP_TO_DATES = 0.05
"""The least share of a small run that must be left under known dates."""
_SIS_GOAL = 10_000
_DEFAULT_SAMPLES = {"sis": (200_000_000, 10, 5_000_000), "smc": (20_000_000, 100, 200_000)}
"""Steps to spend in all, and the fewest and most histories."""


class _Sampled(NamedTuple):
    estimate: Estimate
    lineage: Lineage
    samples: int
    weight_ess: float
    log_evidence: float


def sequential(
    parts: Sequence[Component],
    run: Run,
    *,
    method: str,
    f: Kernel | None,
    b: float | None,
    samples: int | None = None,
    proposal: str | None = None,
    resampling: str | None = None,
    resample_below: float | None = None,
    process: Process | None = None,
) -> Outcome:
    """The posterior under the kernel `f`, or under a `process`, by `method`: "sis" or "smc"."""
    _check(parts, method, samples, proposal, resampling, resample_below, process)
    proposal = proposal or "snowball"
    b = _checked_b(parts, b) if process is None else 1.0
    if resample_below is None:
        helps = b == 1 and process is None and not callable(f) and (f or 0) < 1  # the paper's rule
        resample_below = 0.5 if helps else 0.0
    rule = Resampling(resampling or "multinomial", float(resample_below))
    table = kernel_table(0.0 if f is None else f, max(int(part.degrees().max()) for part in parts))
    targets = [Target.of(part, table, b, proposal, process) for part in parts]
    count = int(samples or _default_samples(method, targets))
    if method == "smc":
        _check_memory(count, max(target.particle_bytes for target in targets))
    keep = kept_histories(sum(part.n_edges for part in parts))

    def sample(part: Component, target: Target, rng: np.random.Generator) -> _Sampled:
        found = WeightedHistories(part, run, keep, rng.spawn(1)[0])
        if method == "smc":
            lineage = particle_filter(target, found, count, rule, run, rng)
        else:
            finished = importance_sample(target, found, count, math.inf if samples else _SIS_GOAL, run, rng)
            lineage = Lineage(found.count, found.effective_size, 0, finished)
        if part.is_bounded:
            if found.effective_size < min(_COLLAPSED_SIZE, _KEEP_TO_DATES * found.count):
                raise CannotCondition(f"too few of the histories that {method} proposes keep to it")
            lineage = lineage._replace(effective=min(lineage.effective, found.effective_size))
        if not found.effective_size:
            raise InputError(
                f"The model gives probability 0 to all {found.count:,} sampled histories: "
                "check that it can grow this graph, loops included, or give more samples."
            )
        return _Sampled(found.estimate(), lineage, found.count, found.effective_size, found.log_mean_weight)

    sampled = list(map(sample, parts, targets, run.streams(len(parts))))
    return _outcome(sampled, method, proposal, rule if method == "smc" else None, process is None)


def _check(
    parts: Sequence[Component],
    method: str,
    samples: int | None,
    proposal: str | None,
    resampling: str | None,
    resample_below: float | None,
    process: Process | None,
) -> None:
    check_integer("samples", samples, 1)
    check_choice("proposal", "snowball" if proposal is None else proposal, PROPOSALS)
    check_choice("resampling", "multinomial" if resampling is None else resampling, RESAMPLINGS)
    check_number("resample_below", resample_below, 0, 1)
    if method == "sis" and (resampling is not None or resample_below is not None):
        raise InputError(
            "SIS never resamples: leave out resampling and resample_below, or use the method smc."
        )
    if process is None:
        return
    if isinstance(process, type) or not isinstance(process, Process):
        raise InputError(
            f"process is {process!r}: give an object with a method log_probability(past, source, target), "
            "such as retrograph.Aging(0.75)."
        )
    if proposal == "kernel":
        raise InputError("A process has no kernel for the proposal to follow: use the snowball proposal.")
    if any(part.seed_degree is not None for part in parts):
        raise InputError(
            "A process needs the whole past, which a snapshot does not give: leave one of them out."
        )


def _checked_b(parts: Sequence[Component], b: float | None) -> float:
    counted = estimate_b(parts)
    if b is None or counted is None:
        return 1.0 if counted is None else counted
    if b in (0, 1) and b != counted:
        raise InputError(
            f"With b = {b:g} the model cannot grow this graph: leave b out, to use {counted:.3g}."
        )
    return b


def _default_samples(method: str, targets: Sequence[Target]) -> int:
    steps, fewest, most = _DEFAULT_SAMPLES[method]
    return int(np.clip(steps // sum(target.n_edges * target.step_work for target in targets), fewest, most))


def _check_memory(count: int, particle_bytes: int) -> None:
    room = usable_bytes()
    if count * particle_bytes > room:
        raise InputError(
            f"{count:,} particles need {count * particle_bytes // 10**6:,} MB of memory, and "
            f"{room / 1e6:,.0f} MB can be used. Ask for at most {int(room // particle_bytes):,} samples, "
            "or use the method sis or mcmc, whose memory does not grow with the samples."
        )


def _outcome(
    sampled: Sequence[_Sampled], method: str, proposal: str, rule: Resampling | None, has_mcmc: bool
) -> Outcome:
    """The ESS reported is that of the ancestors: the weights' own looks healthy after any resampling."""
    worst = min(sampled, key=lambda one: one.lineage.effective)
    finished = all(one.lineage.finished for one in sampled)
    converged = finished and worst.lineage.effective >= CONVERGED_SIZE * (1 - 1e-9)
    effective = [one.lineage.effective for one in sampled]
    return Outcome(
        [one.estimate for one in sampled],
        method,
        converged,
        ess_median=float(np.median(np.repeat(effective, [len(one.estimate.edges.mean) for one in sampled]))),
        ess_min=worst.lineage.effective,
        findings=() if converged else (_warning(method.upper(), worst, finished, has_mcmc),),
        details={
            "log_evidence": sum(one.log_evidence for one in sampled) if finished else None,
            "samples": worst.samples,
            "ess_weights": worst.weight_ess,
            "ancestors": worst.lineage.ancestors,
            "resamplings": worst.lineage.resamplings,
            "proposal": proposal,
            "resampling": rule.scheme if rule and rule.below else None,
        },
    )


def _warning(name: str, worst: _Sampled, finished: bool, has_mcmc: bool) -> Finding:
    if not finished:
        return _STOPPED(name=name)
    collapsed = worst.lineage.effective < min(_COLLAPSED_SHARE * worst.samples, _COLLAPSED_SIZE)
    return (_COLLAPSED if collapsed else _TOO_FEW)(
        name=name, samples=worst.samples, lineage=worst.lineage, has_mcmc=has_mcmc
    )


def _worth(lineage: Lineage) -> str:
    return f"{int(lineage.effective + 1e-6):,} of the {CONVERGED_SIZE} independent ones that are needed"


def _say_too_few(name: str, samples: int, lineage: Lineage, has_mcmc: bool) -> str:
    remedy = "Give more samples" + (", or use the method mcmc." if has_mcmc else ".")
    return f"{name} did not converge: its {samples:,} histories are worth {_worth(lineage)}. {remedy}"


def _say_collapsed(name: str, samples: int, lineage: Lineage, has_mcmc: bool) -> str:
    descent = f"descend from {lineage.ancestors:,} of the first particles and " if lineage.resamplings else ""
    remedy = "Use the method mcmc." if has_mcmc else "Give many more samples, or a smaller graph."
    return (
        f"{name} collapsed: its {samples:,} histories {descent}are worth {_worth(lineage)}. The times lean "
        f"toward the proposal, the intervals are too narrow and the evidence is probably too low. {remedy}"
    )


_STOPPED = Kind(
    WARNING, "{name} was stopped early and did not converge: the result rests on the histories so far."
)
_TOO_FEW, _COLLAPSED = Kind(WARNING, _say_too_few), Kind(WARNING, _say_collapsed)
