"""Whole dated histories under the delays model."""

from dataclasses import dataclass, replace

import numpy as np

from retrograph.core.estimate import Draws, kept_histories
from retrograph.core.findings import WARNING, Finding, Kind
from retrograph.core.graph import Floats
from retrograph.core.precedence import Precedence
from retrograph.core.run import Run
from retrograph.dating.in_calendar import in_order_of_dates
from retrograph.dating.report import Leaning, Report
from retrograph.dating.tables import DatedAnswer, tabulate
from retrograph.evidence.dated_order import CannotCondition
from retrograph.evidence.evidence import Evidence
from retrograph.models.delays.assessment import Fitted, held_out, require_fitted
from retrograph.models.delays.leaning import Shift
from retrograph.models.delays.learning import ENOUGH_PAIRS
from retrograph.models.delays.parents import of_edges, parent_chances
from retrograph.models.delays.sampler import DateSampler
from retrograph.models.delays.words import entries
from retrograph.models.problem import Problem
from retrograph.sampling.independent import ENOUGH_DRAWS, Task, independent_outcome

# Limits on time, in round numbers.
_DATES_IN_ALL, _MOVES, _MOST_DRAWS, _DRAWS_A_CHAIN = 5_000_000, 3_000_000, 1000, 10
_FEW_PAIRS = Kind(
    WARNING,
    "The delay{of} rests on only {pairs} dated pairs, so the intervals are rough. Date more cases{remedy}.",
)


def date(problem: Problem, run: Run, leaning: Leaning | None) -> DatedAnswer:
    if (found := require_fitted(problem)) is None:
        raise CannotCondition("the dates are those of edges that did not come with their younger ends")
    descent, dates, timing, laws = found
    linked, held = problem.graph.n_nodes, held_out(problem, found, run)
    evidence = Evidence(
        problem.graph, dates=dates.take(np.arange(linked)), snapshots=problem.snapshots, limits=problem.limits
    )
    order = descent.stated_order
    chains = DateSampler(descent, timing, laws, held.spread if held else 1.0)
    sampler = _Sampler(evidence, chains, order, leaning and Shift.toward(leaning, chains, timing.rough, run))
    affordable = min(
        _DATES_IN_ALL // descent.size, _MOVES // max(chains.moves(_DRAWS_A_CHAIN) // _DRAWS_A_CHAIN, 1)
    )
    usual = int(np.clip(affordable, ENOUGH_DRAWS, _MOST_DRAWS))
    wanted = -(-(problem.samples or usual) // _DRAWS_A_CHAIN) * _DRAWS_A_CHAIN
    keep = min(kept_histories(max(descent.size, problem.graph.n_edges)), problem.samples or wanted)
    founders = None if descent.contacts else descent.founding[:linked] > 0
    drawn = tabulate(sampler.draw, evidence, run, wanted, keep, _DRAWS_A_CHAIN, founders=founders)
    assert drawn.kept.node_dates is not None
    worth = drawn.draws * _efficiency(drawn.kept.node_dates)
    parents = parent_chances(descent, timing, laws, drawn.kept)
    outcome = independent_outcome([], "delays", drawn.draws, wanted, run)
    outcome = replace(
        outcome,
        ess_median=float(np.median(worth)),
        ess_min=float(worth.min()),
        reason="Short chains of MCMC start afresh, each with its own draw of the laws.",
        parents=parents,
        edge_columns={"p_tree": of_edges(parents, problem.whole)} if descent.possible.any() else {},
        details={"delays": entries(laws, timing.step)},
        findings=(*outcome.findings, *_findings(found)),
    )
    early = order.too_early(evidence.dates.low, evidence.dates.high)  # type: ignore[union-attr]
    report = Report(
        tuple(problem.name_of(item, False) for item in early),
        bias=laws.unfair,
        validation=held and held.validation(descent, timing, leaning),
        in_calendar=True,
    )
    return DatedAnswer(outcome, evidence, drawn._replace(kept=drawn.kept._replace(places=None)), report)


@dataclass(frozen=True, eq=False)
class _Sampler:
    evidence: Evidence
    dates: DateSampler
    order: Precedence
    shift: Shift | None

    def draw(self, task: Task) -> Draws:
        (count, rng), linked = task, self.evidence.graph.n_nodes
        chains = [self.dates.chain(_DRAWS_A_CHAIN, rng) for _ in range(count // _DRAWS_A_CHAIN)]
        found = np.vstack(chains)
        found = self.dates.settled(self.shift.applied(found) if self.shift else found)
        draws = in_order_of_dates(self.evidence, found[:, :linked], self.order, rng)
        return draws._replace(unlinked=found[:, linked:].copy()) if found.shape[1] > linked else draws


def _efficiency(dates: Floats) -> Floats:
    """Of some nodes whose dates vary: what a draw is worth, by how much the chains' means differ."""
    chains = len(dates) // _DRAWS_A_CHAIN
    dates = dates[: chains * _DRAWS_A_CHAIN, :: dates.shape[1] // 2000 + 1]
    if chains < 2 or not (varies := np.ptp(dates, axis=0) > 0).any():
        return np.ones(1)
    dates = dates[:, varies] - dates[0, varies]
    between = dates.reshape(chains, _DRAWS_A_CHAIN, -1).mean(axis=1).var(axis=0, ddof=1)
    return 1 / np.clip(_DRAWS_A_CHAIN * between / dates.var(axis=0, ddof=1), 1, _DRAWS_A_CHAIN)


def _findings(found: Fitted) -> list[Finding]:
    named = {"": found.laws.arcs} | {f" to {name!r}": law for name, law in found.laws.related.items()}
    return [
        _FEW_PAIRS(of=of, pairs=round(law.pairs), remedy="" if of else ", or give the law (--delay)")
        for of, law in named.items()
        if not law.exact and round(law.pairs) < ENOUGH_PAIRS
    ]
