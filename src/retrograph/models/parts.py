"""From any model's answer for the parts of a network to one history of all of it, or of each group."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from retrograph.core.components import Component
from retrograph.core.estimate import Outcome, evenly, kept_histories
from retrograph.core.findings import WARNING, Kind
from retrograph.core.groups import Batch, cut
from retrograph.core.run import Run, Subrun
from retrograph.evidence.dated_order import CannotCondition
from retrograph.evidence.evidence import Evidence
from retrograph.evidence.snapshots import Snapshots
from retrograph.models import registry
from retrograph.models.batches import BATCH_EDGES, Answer, deal, gather
from retrograph.models.choice import Choice
from retrograph.models.problem import Problem
from retrograph.orbits.averaging import average_orbits
from retrograph.sampling.independent import independent_outcome
from retrograph.sampling.stages import Stage, stages
from retrograph.sampling.timeline import common_order

_LEFT_OVER = Kind(
    WARNING,
    "The run stopped before their turn, so the quicker {quick} model ranked them. Allow more time "
    "(--max-time), or give --model {quick}.",
)


class Request(NamedTuple):
    choice: Choice
    conditioned: bool = True
    """Whether the model is to keep to the dates and the snapshot, or to answer without them."""
    rough: bool = False
    """Whether the answer is only for a regression to start from."""
    keep: int | None = None
    """How many histories to keep, where this is one of many networks."""


def ask(problem: Problem, request: Request, run: Run) -> Answer:
    """`problem` is as the model sees it. Raises CannotCondition where the model cannot do as requested."""
    graph = problem.graph
    if len(graph.group_sizes) == 1 or (graph.n_edges <= BATCH_EDGES and not _one_by_one(request)):
        return _together(problem, request, run)
    return _in_batches(problem, request, run)


def _one_by_one(request: Request) -> bool:
    return request.choice.model.whole and not request.choice.model.keeps_groups_apart


def _together(problem: Problem, request: Request, run: Run) -> Answer:
    model, whole, groups = request.choice.model, problem.whole, problem.graph.groups
    only_loops = bool((whole.ends[:, 0] == whole.ends[:, 1]).all())
    staged = [[whole] if model.whole and not only_loops else problem.parts]
    if request.conditioned and (problem.dates is not None or problem.stage is not None):
        staged = _conditioned(problem, staged[0], model.grows_from_seed)
    parts = [part for stage in staged for part in stage if part.can_grow]
    outcome = (
        Outcome([], "", None) if only_loops else model.infer(parts, problem, request.choice.assessment, run)
    )
    field, group = outcome.latent, None if groups is None else groups.of_node
    if field is not None:
        outcome = _drawn(outcome, problem, request, run)
    if not outcome.symmetric and not request.rough:
        apart = group if model.whole else None  # its ranks are within networks, and not within components
        outcome = replace(outcome, estimates=average_orbits(parts, outcome.estimates, apart))
    if outcome.rhat:
        column = np.ones(whole.n_edges)
        column[np.concatenate([part.edges for part in parts])] = np.concatenate(outcome.rhat)
        outcome = replace(outcome, edge_columns={**outcome.edge_columns, "rhat": column}, rhat=())
    return Answer(
        outcome, common_order(staged, outcome.estimates, problem.component, run.streams(1)[0], group)
    )


def _conditioned(problem: Problem, parts: list[Component], from_seed: bool) -> list[Stage]:
    """The parts with their bounds. They are then interleaved at random, so nothing may order two of them."""
    whole, staged = problem.whole, [parts]
    if from_seed:
        pieces = stages(parts, whole.ends, whole.n_nodes, problem.stage)
        staged = [[part.with_evidence_of(whole) for part in stage] for stage in pieces]
    groups = problem.graph.groups
    for stage in staged:
        bounded = [part for part in stage if _has_bounds(problem, part, snapshot=not from_seed)]
        networks = [0 if groups is None else groups.of_node[part.nodes[0]] for part in bounded]
        if len(set(networks)) < len(networks) or not all(part.can_grow for part in bounded):
            raise CannotCondition("it spans components that the model grows apart")
    return [[problem.with_bounds(part, snapshot=not from_seed) for part in stage] for stage in staged]


def _has_bounds(problem: Problem, part: Component, snapshot: bool) -> bool:
    if snapshot and problem.stage is not None and problem.stage.any():
        return True
    if (dates := problem.dates) is None:
        return False
    rows = (
        part.edges
        if dates.on_edges
        else part.nodes[slice(None) if part.seed_degree is None else part.seed_degree == 0]
    )
    return bool(np.isfinite([dates.low[rows], dates.high[rows]]).any())


def _drawn(outcome: Outcome, problem: Problem, request: Request, run: Run) -> Outcome:
    from retrograph.dating.tables import draw_field

    stage = problem.stage if request.conditioned else None
    evidence = Evidence(problem.graph, snapshots=None if stage is None else Snapshots(stage))
    drawn = draw_field(outcome.latent, evidence, run, problem.samples, request.keep, request.rough)
    own = independent_outcome([drawn.estimate], outcome.method, drawn.draws, drawn.wanted, run)
    if request.rough:
        return replace(outcome, estimates=own.estimates)
    changed = {name: getattr(own, name) for name in ("estimates", "converged", "ess_median", "ess_min")}
    return replace(outcome, **changed, findings=(*outcome.findings, *own.findings))


def _in_batches(problem: Problem, request: Request, run: Run) -> Answer:
    """After Ctrl-C, what a cluster has not finished is finished here, in haste."""
    batches, keep = deal(problem.graph), kept_histories(problem.graph.n_edges)
    work = partial(_answer_batch, request._replace(keep=keep))
    tasks = list(
        zip(map(problem.about, batches), run.subruns([len(batch.edges) for batch in batches]), strict=True)
    )
    answers: dict[int, Answer] = {}
    _tell(batches, answers, run)
    for i, answer in run.completed(work, tasks):
        answers[i] = answer
        _tell(batches, answers, run)
        if run.interrupted and run.on_cluster:
            break
    return gather(batches, [answers.get(i) or work(task) for i, task in enumerate(tasks)], keep)


def _tell(batches: list[Batch], answers: dict[int, Answer], run: Run) -> None:
    counts = [len(batch.graph.group_sizes) for batch in batches]
    done = sum(counts[i] for i in answers)
    run.report(f"Ranking networks: {done:,} of {sum(counts):,}", len(answers) / (len(batches) + 0.01))


def _answer_batch(request: Request, task: tuple[Problem, Subrun]) -> Answer:
    (problem, subrun), keep = task, request.keep or 1
    with subrun.start() as run:
        if _one_by_one(request) and len(problem.graph.group_sizes) > 1:
            return gather(*_one_at_a_time(problem, request, run), keep)
        outcome, history = _together(problem, request, run)
    if history.histories is not None:
        history = replace(history, histories=history.histories[evenly(len(history.histories), keep)])
    return Answer(replace(outcome, estimates=[], latent=None), history)


def _one_at_a_time(problem: Problem, request: Request, run: Run) -> tuple[list[Batch], list[Answer]]:
    """Once time is up, the last of the models takes all that are left at once."""
    sizes, answers = problem.graph.group_sizes, list[Answer]()
    singles = cut(problem.graph, np.arange(len(sizes)))
    for single, subrun in zip(singles, run.subruns(sizes.tolist()), strict=True):
        if run.must_stop and answers and answers[-1].outcome.method:
            break
        answers.append(_answer_batch(request, (problem.about(single), subrun)))
    else:
        return singles, answers
    if request.conditioned and problem.dates is not None:
        raise CannotCondition("time was up")
    batches, quick = cut(problem.graph, np.minimum(np.arange(len(sizes)), len(answers))), registry.MODELS[-1]
    request = request._replace(choice=request.choice._replace(model=quick))
    _, history = _answer_batch(request, (quick.view(problem.about(batches[-1])), run.subruns([1])[0]))
    outcome = Outcome([], "", converged=False, findings=(_LEFT_OVER(quick=quick.name),))
    return batches, [*answers, Answer(outcome, history)]
