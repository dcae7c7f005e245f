"""The laws for a network, and whether they predict its dates. `infer` goes on from what is found here."""

from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from retrograph.core.errors import InputError
from retrograph.core.run import Run
from retrograph.dating.first_cases import few_parents
from retrograph.evidence.dates import Dates
from retrograph.io.context import counted
from retrograph.models.contract import Assessment
from retrograph.models.delays.cases import Descent, Timing, node_dates
from retrograph.models.delays.given import read_law
from retrograph.models.delays.learning import ENOUGH_PAIRS, FEWEST_PAIRS, Laws, TooFewPairs, learn
from retrograph.models.delays.validation import HeldOut, cross_validate
from retrograph.models.delays.words import entries
from retrograph.models.problem import Problem

# Round numbers.
_BACKWARD = 0.4
"""A law with more than this share of negative delays tells of arcs that point the wrong way, or none."""
_WELL_COVERED, _AT_ODDS = 0.8, 0.5
_TRUST = "The dates hold as far as the dated pairs are like the others, and the links are right."
_TRUST_GIVEN = "The dates hold as far as the delay that you gave does, and the links are right."
_TRUST_UNDATED = "The result holds only if something spread over these edges, which cannot be tested."


class Fitted(NamedTuple):
    descent: Descent
    dates: Dates
    timing: Timing
    laws: Laws


def fitted(problem: Problem) -> Fitted | None:
    """None without dates of nodes. The stream is a fixed one, so that the laws do not depend on the seed."""

    def learned() -> Fitted | None:
        given = read_law(problem.options["delay"]) if "delay" in problem.options else None
        if (dates := node_dates(problem)) is None:
            return None
        descent, timing = Descent.of(problem), Timing.of(dates, problem.related, given)
        with threadpool_limits(1):
            return Fitted(descent, dates, timing, learn(descent, timing, given, np.random.default_rng(0)))

    return problem.once(Fitted, learned)


def require_fitted(problem: Problem) -> Fitted | None:
    try:
        return fitted(problem)
    except TooFewPairs as few:
        if few.column is not None:
            raise InputError(
                f"{counted(few.pairs, 'case has', 'cases have')} both a known date and one in "
                f"{few.column!r}, and it takes {FEWEST_PAIRS} to learn the delay between them. Date more of "
                "those cases, or leave the column out of --related-dates."
            ) from None
        raise InputError(
            "There are too few dated pairs to learn the delay from: "
            f"{counted(few.pairs, 'link has', 'links have')} both ends dated, and it takes {FEWEST_PAIRS}. "
            "Give the law by its mean and deviation, as in --delay gamma:5.2,2.8, or date more linked cases."
        ) from None


def held_out(problem: Problem, found: Fitted, run: Run) -> HeldOut | None:
    def measured() -> HeldOut | None:
        given = found.laws.arcs.warp if found.laws.arcs.exact else None
        with threadpool_limits(1):
            return cross_validate(found.descent, found.timing, given, run)

    return problem.once(HeldOut, measured)


def assess(problem: Problem, run: Run) -> Assessment:
    if not problem.named and (why := _not_for_auto(problem)):
        return Assessment("untested", why, _TRUST_UNDATED)
    found = require_fitted(problem)
    if found is None:
        return Assessment("untested", "no node has a date", _TRUST_UNDATED)
    law, seen = found.laws.arcs, found.laws.seen[0]
    pairs, trust = round(law.pairs), _TRUST_GIVEN if law.exact else _TRUST
    if pairs >= ENOUGH_PAIRS:
        share = np.average([seen.delay < 0, np.abs(law.warp.score(seen.delay)) < 2], 1, seen.weight)
        if share[0] > _BACKWARD and not law.exact:
            return Assessment(
                "rejected", f"in {share[0]:.0%} of the dated pairs the child comes first", trust
            )
        if share[1] < _AT_ODDS:
            why = (
                f"the dated pairs' delays have a median of {np.median(seen.delay):.3g}, and most lie "
                "outside the given law (without --delay it is learned)"
            )
            return Assessment("rejected", why, trust)
    why = f"its arcs have delays in calendar time, known for {counted(pairs, 'pair')}"
    if (held := held_out(problem, found, run)) is None:
        return Assessment("untested", why, trust, acceptable=True)
    guess = held.guess[: problem.graph.n_nodes]
    margin = 2 * (0.09 / np.isfinite(held.guess).sum()) ** 0.5
    if (covered := held.coverage) < _WELL_COVERED - margin:
        why += f", though its intervals held only {covered:.0%} of held-out dates"
        return Assessment("doubtful", why, trust, held_out=guess)
    return Assessment("fits", why, trust, held_out=guess)


def _not_for_auto(problem: Problem) -> str | None:
    graph = problem.graph
    if not problem.arcs_tell_age or graph.phylogeny or problem.snapshots is not None:
        return "it is for arcs from old to new, without a snapshot, and not for a phylogeny"
    if not few_parents(graph, problem.whole.ends[:, 1]):
        return "its nodes have many parents"
    try:
        found = fitted(problem)
    except TooFewPairs:
        found = None
    if found is None or found.laws.arcs.pairs < min(ENOUGH_PAIRS, graph.n_edges / 3) - 0.5:
        return "too few arcs have both ends dated"
    return None


def fit(problem: Problem, run: Run) -> dict[str, Any]:
    if (found := require_fitted(problem)) is None:
        return {
            "assessment": "untested",
            "reason": "no node has a date (--known)",
            "parameters": {},
            "delays": None,
        }
    verdict = assess(problem, run)
    delays = entries(found.laws, found.timing.step)
    return {"assessment": verdict.verdict, "reason": verdict.why, "parameters": {}, "delays": delays}
