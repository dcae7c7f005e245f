"""Which model suits a network, and why. The models are asked in turn, and none is known by name."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from retrograph.core.errors import InputError
from retrograph.core.run import Run
from retrograph.dating.report import FEWEST_TO_MEASURE
from retrograph.io.dates.times import Times
from retrograph.models import registry
from retrograph.models.contract import Assessment, Model
from retrograph.models.problem import Problem
from retrograph.scoring import correlation, mid_ranks

_DATES_LIMIT, _DATES_MARGIN = 3.0, 0.05
"""Dates overrule the shape at this many standard errors of Fisher's z, and no less than this margin."""

_TRUST_NONE = (
    "Little. On real networks that a model does not fit, the order was often no better than chance, "
    "and the intervals and the origin are too confident."
)
_AT_ITS_WORD = (
    "The fit of the {} model is doubtful: {}. The intervals and the expected accuracy hold only if the model "
    "does. Leave out --model and its options to have them allow for its being wrong."
)


class Choice(NamedTuple):
    model: Model
    assessment: Assessment
    reason: str
    warnings: tuple[str, ...] = ()


def choose_model(problem: Problem, run: Run, asked: Model | None = None) -> Choice:
    """The first model that suits the network, or else the last; or the one `asked` for, assessed."""
    if problem.graph.two_mode and asked is not registry.STRUCTURAL:
        return _for_two_mode(asked, problem, run)
    choice = _first_to_suit(problem, run) if asked is None else _as_asked(asked, problem, run)
    if asked is None and problem.dates is not None and problem.clock is None and problem.parts[0].is_tree:
        choice = _by_dates(choice, problem, _edge_dates(problem)[problem.parts[0].edges], run)
    return choice


def assessment_of(model: Model, problem: Problem, run: Run) -> Assessment:
    """Tests draw from a seed of their own, so that the choice is the same whatever the user's."""

    def assess() -> Assessment:
        with Run(0, run.jobs, progress=run.report) as steady:
            return model.assess(model.view(problem), steady)

    return problem.once(model, assess)


def _first_to_suit(problem: Problem, run: Run) -> Choice:
    """A doubtful model yields to a later one that fits. The last is for networks that no other suits."""
    details: dict[str, Any] = {}
    verdicts = {}
    suited: list[tuple[Model, Assessment]] = []
    for model in (model for model in registry.MODELS if not model.in_calendar):
        if suited and model is registry.MODELS[-1]:
            break
        found = assessment_of(model, problem, run)
        verdicts[model.name] = {"assessment": found.verdict, "reason": found.why}
        details |= found.details
        if found.verdict == "fits" or (found.suits and not suited):
            suited.append((model, found))
            if found.verdict != "doubtful":
                break
    model, found = suited[-1]
    found = replace(found, details=details | {"models_tested": verdicts})
    return Choice(model, found, f"Chosen because {found.why}.")


def _as_asked(model: Model, problem: Problem, run: Run) -> Choice:
    found = assessment_of(model, problem, run)
    if found.in_doubt and not model.in_calendar:
        return Choice(model, found, "As asked.", (_AT_ITS_WORD.format(model.name, found.why),))
    if found.verdict != "rejected":
        return Choice(model, found, "As asked.")
    best = _first_to_suit(problem, run)
    warning = f"The {model.name} model does not fit: {found.why}. Try --model {best.model.name}."
    return Choice(model, replace(found, trust=_TRUST_NONE), "As asked.", (warning,))


def _for_two_mode(asked: Model | None, problem: Problem, run: Run) -> Choice:
    model = asked or next(model for model in registry.MODELS if model.reads_two_mode)
    if not model.reads_two_mode:
        raise InputError(
            f"In the {model.name} model a group's edges do not arrive together: leave out the model and its "
            "parameters, or --two-mode."
        )
    reason = "As asked." if asked else "Chosen because in it each group arrives with all its edges."
    return Choice(model, assessment_of(model, problem, run), reason)


def _edge_dates(problem: Problem) -> np.ndarray:
    dates, graph = problem.dates, problem.graph
    assert dates is not None
    return (
        dates.middle
        if dates.on_edges
        else Times(np.full(graph.n_edges, np.nan), dates.middle).of_edges(graph)
    )


def _by_dates(choice: Choice, problem: Problem, dates: np.ndarray, run: Run) -> Choice:
    """Switch to another model if it orders the dated edges of a forest's largest tree clearly better."""
    dated = ~np.isnan(dates)
    if dated.sum() < FEWEST_TO_MEASURE or not problem.mostly_trees:
        return choice
    sketches = {model: model.sketch(model.view(problem).parts[0], run) for model in registry.MODELS}
    truth = mid_ranks(dates[dated])
    agreement = {m: correlation(order[dated], truth) for m, order in sketches.items() if order is not None}
    if choice.model not in agreement:
        return choice
    other = max(agreement, key=agreement.__getitem__)
    best, own = np.arctanh(np.clip([agreement[other], agreement[choice.model]], 0, 0.999))
    if best - own < max(_DATES_LIMIT / math.sqrt(dated.sum()), _DATES_MARGIN):
        return choice
    reason = (
        f"Chosen because it orders the dated edges better than {choice.model.name} does (correlation "
        f"{agreement[other]:.2f} against {agreement[choice.model]:.2f})."
    )
    why = "the known dates chose it, and not the network's shape"
    found = replace(assessment_of(other, problem, run), verdict="doubtful", why=why, allowed_for=True)
    return Choice(other, replace(found, details=choice.assessment.details), reason)
