"""From an inferred history to the candidates for its beginning."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from retrograph.core.components import Component
from retrograph.core.errors import InputError
from retrograph.core.graph import Floats, Ints
from retrograph.core.run import Run
from retrograph.dating.histories import Histories
from retrograph.models import registry
from retrograph.results.origins import seeds
from retrograph.results.origins.calibration import trials_for, true_places
from retrograph.results.origins.question import Question
from retrograph.results.origins.seeds import Pairs
from retrograph.results.origins.sets import Ranking, loops_last

if TYPE_CHECKING:
    from retrograph import Result

_FEWEST_SEEDS = 40
"""Sampled seeds that it takes to tell a 95% set from the whole graph."""
_ENOUGH_SEEDS = 200
_SAMPLERS = ("mcmc", "smc", "sis")
"""The methods whose probabilities of being first are counts of draws."""


@dataclass(frozen=True)
class Origin:
    edges: Ranking
    nodes: Ranking
    seeds: list[tuple[Pairs, float]] = field(default_factory=list)
    fitted: dict[str, float] = field(default_factory=dict)
    """The model's parameters, where they were fitted here."""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def find_origin(result: "Result", part: Component, question: Question, run: Run) -> Origin:
    """Rank the edges and nodes of one component."""
    (rng,) = run.streams(1)
    edge_time, p_first = (result.edges[name].to_numpy(float)[part.edges] for name in ("time", "p_first"))
    node_time, p_root = (result.nodes[name].to_numpy(float)[part.nodes] for name in ("time", "p_root"))
    times = edge_time, node_time
    structural = np.isnan(p_first).all()
    if structural and question.shape:
        raise InputError("shape needs sampled histories: leave it out, or use the default method.")
    if question.origins > 1:
        of_edges, of_nodes = Ranking.of(p_first, times[0], rng), Ranking.of(p_root, times[1], rng)
        return Origin(of_edges.holding_all(), of_nodes.holding_all())
    if question.subgraph and not structural:
        return _seeded(result, part, question, times, rng)
    by_time = times[0] if question.subgraph else loops_last(part.ends, times[0])
    origin = Origin(Ranking.of(p_first, by_time, rng), Ranking.of(p_root, times[1], rng))
    if structural and question.confidence:
        return _calibrated(origin, part, result.summary["method"], question, run)
    conditioned = {"dates", "snapshot"}.intersection(result.summary.get("evidence", ()))
    weighed = registry.of_result(result.summary).weighs_origins and not conditioned
    if result.summary["method"] not in _SAMPLERS or weighed or result._histories is None:
        return origin
    firsts, effective = _openings(result._histories, part, 1), result.summary["ess_min"] or 1
    of_nodes = origin.nodes
    if p_root.max() < 1:  # or else the root was given
        of_nodes = of_nodes.discounted(part.ends[firsts[:, 0]], times[1], effective)
    return Origin(origin.edges.discounted(firsts, by_time, effective), of_nodes)


def _openings(histories: Histories, part: Component, n_edges: int) -> Ints:
    """(histories, n_edges): the edges of the part that came first in each."""
    own = (block.ranks[:, part.edges] for block in histories.blocks())
    return np.concatenate([np.argpartition(ranks, n_edges - 1, axis=1)[:, :n_edges] for ranks in own])


def check_seed_count(kept: int) -> None:
    """Refuse to size a seed's sets on too few histories."""
    if kept < _FEWEST_SEEDS:
        raise InputError(
            f"A seed's probabilities need {_FEWEST_SEEDS} sampled histories, and there are {kept} to be had. "
            "Give more samples, or on a large network use the method onion."
        )


def _seeded(
    result: "Result",
    part: Component,
    question: Question,
    times: tuple[Floats, Floats],
    rng: np.random.Generator,
) -> Origin:
    assert question.subgraph is not None
    check_seed_count(0 if result._histories is None else result._histories.count)
    assert result._histories is not None
    sampled = _openings(result._histories, part, question.subgraph)
    if question.shape:
        alike = seeds.have_shape(part.ends[sampled], question.shape)
        if alike.sum() < _FEWEST_SEEDS:
            raise InputError(
                f"{alike.sum()} of {len(alike):,} sampled histories begin with such a {question.shape}, "
                f"and it takes {_FEWEST_SEEDS}: leave the shape out, or give a smaller seed."
            )
        sampled = sampled[alike]
    ends = part.ends[sampled]
    few = f"The seed's probabilities rest on only {len(sampled)} sampled histories, and are rough."
    return Origin(
        seeds.rank_members(sampled, times[0], rng),
        seeds.rank_members(ends.reshape(len(ends), -1), times[1], rng),
        seeds.likeliest_seeds(ends, rng),
        warnings=(few,) if len(sampled) < _ENOUGH_SEEDS else (),
    )


def _calibrated(origin: Origin, part: Component, method: str, question: Question, run: Run) -> Origin:
    assert question.confidence is not None
    wanted = trials_for(question.confidence, part.n_edges)
    for model in registry.MODELS:
        if fit := model.quick_fit(part, run):
            break
    else:
        raise InputError(
            f"The component is too small to fit a model to, which {method} needs for a confidence: "
            "use the default method, or give top."
        )
    places = true_places(
        method,
        partial(model.simulate, part.n_edges, fit.parameters),
        part.n_edges,
        question.subgraph,
        wanted,
        run,
    )
    trials, warnings = places.shape[1], []
    if fit.verdict == "rejected":
        warnings.append(
            f"The {model.name} model does not fit these degrees, so the sets may hold the origin far less "
            "often than stated."
        )
    if trials < wanted:
        warnings.append(f"Time was up after {trials:,} of {wanted:,} model graphs, so the sizes are rough.")
    note = (
        f"The method {method} has no probabilities of its own. These are the shares of {trials:,} model "
        f"graphs ({fit.why}) on which sets of these sizes held the origin."
    )
    return replace(
        origin,
        edges=origin.edges.scored_on(places[0]),
        nodes=origin.nodes.scored_on(places[1]),
        fitted=dict(fit.parameters),
        notes=(note,),
        warnings=tuple(warnings),
    )
