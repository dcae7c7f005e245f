"""The histories of a network under all its evidence: by the model where it can, and else by a field."""

import time
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from retrograph.core.estimate import KEPT_WHEN_DOUBTED, Draws, Estimate, Outcome, kept_histories
from retrograph.core.run import Run
from retrograph.dating.histories import Histories
from retrograph.dating.report import FEWEST_TO_MEASURE, Leaning, Report, Standing
from retrograph.evidence.dated_order import CannotCondition
from retrograph.evidence.evidence import Evidence
from retrograph.evidence.lengths import Lengths
from retrograph.models.batches import Answer
from retrograph.models.calendar_choice import Rival, find_rival
from retrograph.models.choice import Choice, choose_model
from retrograph.models.contract import Model
from retrograph.models.parts import Request, ask
from retrograph.models.problem import Problem
from retrograph.sampling.expectation import HISTORIES, expected_accuracy
from retrograph.sampling.independent import ENOUGH_DRAWS, independent_outcome

if TYPE_CHECKING:
    from retrograph.dating.field import Field
    from retrograph.dating.plan import Plan, Posed
    from retrograph.dating.tables import DateColumns
    from retrograph.dating.tips.fitting import Clock

_TRUST_DOUBTED = (
    "The order is the model's, but the expected accuracy, the intervals and the histories allow for the "
    "model's being wrong. If you know that it holds, name it with --model."
)


class History(NamedTuple):
    outcome: Outcome
    estimate: Estimate
    histories: Histories | None
    expected_accuracy: float | None
    dates: "DateColumns | None" = None
    report: Report | None = None
    by_field: str | None = None
    """Where a field took the evidence in the model's place: a clause on why; empty if it always does."""
    seconds: float = 0.0
    """Since the model was chosen."""


def infer_history(problem: Problem, asked: Model | None, run: Run) -> tuple[Choice, History]:
    """By the model `asked` for, or else the best. `problem` has all the evidence, used or not."""
    rival = find_rival(problem, run) if asked is None else None
    choice = rival.choice if rival and rival.unopposed else choose_model(problem, run, asked)
    begun = time.monotonic()
    with run.interruptible():
        choice, history = _answer(problem, choice, rival, run)
    return choice, _with_stated_origins(problem, history)._replace(seconds=time.monotonic() - begun)


def posed(problem: Problem, asked: Model | None, run: Run) -> "Posed":
    """What a regression on known dates would start from."""
    from retrograph.dating.plan import pose

    choice = choose_model(problem, run, asked)
    bare = ask(choice.model.view(problem), Request(choice, conditioned=False), run)
    return pose(problem, problem.clock, bare.history, _standing(problem, choice, bare), run)


def _answer(problem: Problem, choice: Choice, rival: Rival | None, run: Run) -> tuple[Choice, History]:
    model, seen, hindrance = choice.model, choice.model.view(problem), ""
    doubted = _doubted(problem, choice)
    try:
        if problem.dates is not None and model.in_calendar:
            return choice, _in_calendar(problem, model, run)
        if problem.clock and problem.clock.alone and "lengths" in model.uses:
            return choice, _by_clock(problem, problem.clock, model, run)
        if doubted:
            raise CannotCondition("its fit is doubtful")
        if problem.dates is None and (problem.snapshots is None or "snapshot" in model.uses):
            return choice, _of_model(problem, choice, ask(seen, Request(choice), run), run)
    except CannotCondition as why:
        hindrance = str(why)
    from retrograph.dating.plan import plan

    rough = problem.dates is not None and len(problem.dates.anchors) >= FEWEST_TO_MEASURE
    bare = ask(seen, Request(choice, conditioned=False, rough=rough), run)
    standing = _standing(problem, choice, bare)
    planned = plan(problem, problem.clock, bare.history, standing, run)
    if rival and (better := rival.against(problem, planned, choice, run)):
        history = _in_calendar(problem, better[0].model, run, better[1])
        if better[1] and history.report:
            history = history._replace(report=history.report._replace(attributes=planned.report.attributes))
        return better[0], history
    if problem.dates is not None and "dates" in model.uses and not doubted:
        try:
            answer = _conditioned(seen, choice, bare, planned, run)
            report = planned.report._replace(
                validation=planned.report.of_model, learned=False, attributes=None
            )
            return choice, _of_model(problem, choice, answer, run)._replace(report=report)
        except CannotCondition as why:
            hindrance = str(why)
    history = _of_field(problem, model, bare, planned, standing, run)._replace(by_field=hindrance)
    return choice, _in_doubt(problem, history, bare) if doubted else history


def _doubted(problem: Problem, choice: Choice) -> bool:
    """A model that the user named is taken at its word."""
    return choice.assessment.in_doubt and not problem.named


def _in_doubt(problem: Problem, history: History, bare: Answer) -> History:
    """A weakened field hardly tells the earliest apart, so the model keeps its share of the first place."""
    estimate = history.estimate
    if problem.dates is None and problem.snapshots is None:
        edges, nodes = (
            own._replace(first=own.first + KEPT_WHEN_DOUBTED * (of_model.first - own.first))
            for own, of_model in ((estimate.edges, bare.history.edges), (estimate.nodes, bare.history.nodes))
        )
        estimate = replace(estimate, edges=edges, nodes=nodes)
    return history._replace(outcome=replace(history.outcome, trust=_TRUST_DOUBTED), estimate=estimate)


def _in_calendar(problem: Problem, model: Model, run: Run, leaning: Leaning | None = None) -> History:
    outcome, evidence, drawn, report = model.date(model.view(problem), run, leaning)
    kept = drawn.kept
    histories = _histories(problem, evidence, kept, len(kept.ranks), None, run)
    expected = _expected(problem, drawn.estimate, histories)
    return History(outcome, drawn.estimate, histories, expected, drawn.dates, report)


def _by_clock(problem: Problem, clock: "Clock", model: Model, run: Run) -> History:
    """The model's answer without dates would have nothing to add."""
    from retrograph.dating.tips.draws import draw_by_clock

    drawn, lengths = draw_by_clock(problem, clock, None, run), Lengths.of(problem.whole)
    outcome = independent_outcome([], model.name, drawn.draws, drawn.wanted, run)
    outcome = replace(
        outcome, findings=(*outcome.findings, *lengths.findings), details={"lengths": lengths.kind}
    )
    histories = _histories(problem, problem, drawn.kept, len(drawn.kept.ranks), None, run)
    report = Report(from_tips=True, all_tips=clock.has_all_tips, by_clock=True, in_calendar=True)
    expected = _expected(problem, drawn.estimate, histories)
    return History(outcome, drawn.estimate, histories, expected, drawn.dates, report, by_field="")


def _with_stated_origins(problem: Problem, history: History) -> History:
    """A case with a stated infector is no origin, whatever its date, and though the model lets arcs err."""
    nodes, component = history.estimate.nodes, problem.component
    stated = problem.arcs_tell_age and problem.graph.several_parents == "one" and problem.graph.root is None
    if not stated or np.isnan(nodes.first).any() or "origins" in problem.options:
        return history
    chance = nodes.first * problem.founders
    chance += problem.founders & (np.bincount(component, chance) == 0)[component]
    nodes = nodes._replace(first=chance / np.bincount(component, chance)[component])
    return history._replace(estimate=replace(history.estimate, nodes=nodes))


def _conditioned(problem: Problem, choice: Choice, bare: Answer, planned: "Plan", run: Run) -> Answer:
    report, graph, dates = planned.report, problem.graph, problem.dates
    assert dates is not None
    reasons = {
        "the dates speak against the model": report.refuted,
        "the dates are those of a tree's tips": planned.trees is not None,
        "a regression predicts held-out dates clearly better": report.beats_model
        and problem.method == "auto",
        "the dated ones are no fair sample": report.bias is not None and problem.method == "auto",
        "the networks share a time scale": len(graph.group_sizes) > 1 and not dates.scale.any(),
        "the network is too large": kept_histories(graph.n_edges) < ENOUGH_DRAWS,
        "time was up": run.must_stop,
    }
    for reason in (reason for reason, holds in reasons.items() if holds):
        raise CannotCondition(reason)
    answer = ask(problem, Request(choice), run)
    if answer.outcome.converged is False and bare.outcome.converged and not run.interrupted:
        raise CannotCondition("its sampler did not converge under it")
    return answer


def _of_model(problem: Problem, choice: Choice, answer: Answer, run: Run) -> History:
    (outcome, estimate), dates = answer, None
    if estimate.histories is None:
        return History(outcome, estimate, None, None)
    count = len(estimate.histories) if outcome.latent is None else _count(problem)
    histories = _histories(problem, problem, Draws(estimate.histories), count, outcome.latent, run)
    if histories.has_dates:
        from retrograph.dating.tables import date_columns

        dates = date_columns((own for _, own in histories.dated() if own), count)
    kept = KEPT_WHEN_DOUBTED if choice.assessment.verdict == "rejected" else 1.0
    return History(outcome, estimate, histories, _expected(problem, estimate, histories, kept), dates)


def _of_field(
    problem: Problem, model: Model, bare: Answer, planned: "Plan", standing: Standing, run: Run
) -> History:
    drawn, report = planned.draw(problem.samples, run), planned.report
    outcome = model.follow(bare.outcome, model.view(problem), drawn.kept, run)
    field, count = (
        (planned.field, _count(problem)) if planned.trees is None else (None, len(drawn.kept.ranks))
    )
    histories = _histories(problem, planned.evidence, drawn.kept, count, field, run)
    expected = None
    if bare.history.histories is not None or report.validation or planned.trees:
        expected = _expected(problem, drawn.estimate, histories)
        # Held-out dates share a bias, so the model's own promise stands in as far as there is one.
        expected -= report.separation**2 * max(expected - standing.promised, 0)
    own = independent_outcome([], outcome.method, drawn.draws, drawn.wanted, run)
    if not own.converged and outcome.converged is not False:
        outcome = replace(outcome, converged=False, findings=(*outcome.findings, *own.findings))
    if outcome.method == "exact":
        outcome = replace(
            outcome, method="field", reason="", details={**outcome.details, "log_evidence": None}
        )
    return History(outcome, drawn.estimate, histories, expected, drawn.dates, report)


def _standing(problem: Problem, choice: Choice, bare: Answer) -> Standing:
    model, (outcome, estimate) = choice.model, bare
    doubted = _doubted(problem, choice)
    believed = estimate.histories is not None and choice.assessment.verdict != "rejected" and not doubted
    promised = 0.5
    if estimate.histories is not None:
        histories = Histories(problem.graph, Draws(estimate.histories), len(estimate.histories))
        promised = _expected(
            problem, estimate, histories, 1.0 if believed else KEPT_WHEN_DOUBTED, settled=False
        )
    return Standing(
        believed,
        model.grows and outcome.converged is not False,
        promised,
        model.still_growing and not problem.graph.phylogeny,
        problem.arcs_tell_age and model.arcs_bind and not (doubted and choice.assessment.doubts_arcs),
        model.edges_wait(problem.arcs_tell_age),
    )


def _expected(
    problem: Problem, estimate: Estimate, histories: Histories, kept: float = 1.0, settled: bool = True
) -> float:
    """Where dates are drawn, edges of one date are in no order, as in a score against such dates."""
    count, groups = min(len(histories.kept.ranks), HISTORIES), problem.graph.groups
    dated = histories.dates is not None and histories.dates.scale_runs().all()
    blocks = histories.dated(count) if dated else ((block, None) for block in histories.blocks(count))
    drawn = (
        row
        for block, own in blocks
        for row in (own.edges if own and np.isfinite(own.edges).all() else block.ranks)
    )
    group = groups and groups.of_node[problem.graph.ends[:, 0]]
    return expected_accuracy(
        estimate.edges.mean, drawn, group, kept, problem.edge_bounds() if settled and kept < 1 else None
    )


def _count(problem: Problem) -> int:
    most = kept_histories(problem.graph.n_edges)
    return min(most, problem.samples or most)


def _histories(
    problem: Problem, as_drawn: Evidence, kept: Draws, count: int, field: "Field | None", run: Run
) -> Histories:
    seed = int(run.streams(1)[0].integers(2**53))
    return Histories(
        problem.graph, kept, count, seed, field, as_drawn.dates, problem.snapshots, limits=as_drawn.limits
    )
