"""Runs some chains, of any kind, until they agree or may run no longer."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple, Protocol, Self

import numpy as np

from retrograph.core.components import Component
from retrograph.core.estimate import TAIL, Outcome
from retrograph.core.findings import NOTE, WARNING, Finding, Kind
from retrograph.core.graph import Floats, Ints
from retrograph.core.run import Run
from retrograph.sampling.diagnostics import Batches, Trace
from retrograph.sampling.tally import Tally

CHAINS = 4
_RANKS_A_CHAIN = 25_000_000
_LEAST_LIMIT, _MOST_DRAWS = 1000, 20_000
_RANKS_A_ROUND = 250_000
_SHORTEST_WARM_UP = 12
_HOPELESS = 10
_LEAST_RANKS = 200_000
"""Where draws are this cheap, take more than convergence needs."""


class Chain(Protocol):
    def advance(self, draws: int) -> tuple[Self, Ints, Floats]:
        """Returns the chain, each draw's slots (int32), and each draw's scalars, such as its log weight.

        The parts' edges stand side by side, and each part fills its own run of slots. A chain that keeps
        sums of its own has a method `forget()`, which is called before the first draw that counts.
        """


class Goal(NamedTuple):
    """What counts as converged."""

    ess: float
    rhat: float
    """For 99% of the edges."""
    rhat_max: float
    """For every edge and scalar. Among a million estimates of R̂, the largest is mostly noise."""

    @classmethod
    def of(cls, n_edges: int) -> "Goal":
        if n_edges <= 10_000:
            return cls(400, 1.05, 1.05)
        return cls(100, 1.1, 1.1) if n_edges <= 50_000 else cls(100, 1.1, 1.1).but_for_a_few()

    def but_for_a_few(self) -> "Goal":
        """The same, but 1% of the edges may be unsettled. The result then marks them."""
        return self._replace(rhat_max=1.4)


class Verdict(NamedTuple):
    converged: bool = False
    ess_median: float | None = None
    ess_min: float | None = None
    rhat_max: float | None = None
    shortfall: float = np.inf
    """How many times as long the run would have to be, if the chains do mix."""
    stale: bool = False
    rhat: Floats | None = None
    """Of every edge."""


class Record:
    """All that is kept of the draws after warm-up."""

    def __init__(self, parts: Sequence[Component], n_chains: int, run: Run, goal: Goal) -> None:
        self.tally, self.trace, self._goal = Tally(parts, run), Trace(n_chains), goal
        sizes = [part.n_edges for part in parts]
        self._first_slot = np.repeat(np.cumsum(sizes) - sizes, sizes).astype(np.int32)
        self._batches: list[Batches] = []
        self.draws = 0

    def add(self, slots: list[Ints], traces: list[Floats]) -> None:
        n_edges = len(self._first_slot)
        if not self._batches:
            most = 16 if n_edges <= 200_000 else 8
            self._batches = [Batches(len(slots), first, most) for first in (slots[0][0], traces[0][0])]
        self._batches[0].add(slots)
        self._batches[1].add(traces)
        self.trace.add(traces)
        ranks = np.concatenate(slots)
        ranks -= self._first_slot
        self.tally.add(ranks)
        self.draws += len(slots[0])

    @property
    def progress(self) -> int:
        """Changes when a verdict could."""
        return self._batches[0].full * self._batches[0].length

    def verdict(self) -> Verdict:
        if self.draws < 4:
            return Verdict()
        variance = self.tally.edge_variance()
        edges, by_edge = self._batches[0].mixing(variance), np.ones(len(variance))
        by_edge[variance > 0] = edges.rhat
        scalars = self._batches[1].mixing(self.trace.variance())
        goal = self._goal
        ess = edges.ess if len(edges.ess) else np.array([float(self.tally.draws)])
        median, rhat = float(np.median(ess)), float(np.concatenate([[1], edges.rhat, scalars.rhat]).max())
        bulk = float(np.quantile(edges.rhat, 0.99)) if len(edges.rhat) else 1.0
        excess = (
            (found**2 - 1) / (most**2 - 1) for found, most in ((bulk, goal.rhat), (rhat, goal.rhat_max))
        )
        shortfall = max(goal.ess / median, *excess)
        return Verdict(
            shortfall <= 1, median, float(ess.min()), rhat, shortfall, edges.stale or scalars.stale, by_edge
        )


@dataclass
class Sampler:
    """Counts of draws are for each chain. Only Ctrl-C and the user's time limit depend on the clock."""

    chains: list[Any]
    parts: Sequence[Component]
    run: Run
    name: str
    cost: float = 1.0
    """Of a draw, in draws of the slot-swap chain."""
    least_warm_up: int = _SHORTEST_WARM_UP
    goal: Goal | None = None
    """By default, the usual one for this many edges."""
    done: int = 0

    def __post_init__(self) -> None:
        self._n_edges = sum(part.n_edges for part in self.parts)
        self._goal = self.goal or Goal.of(self._n_edges)
        self._began = self.run.elapsed
        self._last: tuple[list[Ints], list[Floats]] = ([], [])

    def sample(self, most: int, exactly: int | None = None) -> tuple[Record, Verdict]:
        """Warm up; then draw until convergence or `most` draws in all, or else `exactly` so many.

        Whenever it stops, the record that it returns holds a draw.
        """
        self._warm_up(most // 4 if exactly is None else max(exactly, 10 * _SHORTEST_WARM_UP))
        record, verdict, judged, warm = self._record(), Verdict(), 0, self.done
        dropped: Record | None = None
        enough = max(self._goal.ess, _LEAST_RANKS / (self._n_edges * self.cost))
        enough = min(enough / len(self.chains), 2500)
        while not self.run.must_stop and (self.done < most if exactly is None else record.draws < exactly):
            if not record.draws:
                dropped = None
                for chain in self.chains:
                    getattr(chain, "forget", bool)()
            wanted = exactly - record.draws if exactly else max(enough - record.draws, record.draws / 4)
            record.add(*self._round(wanted))
            if record.draws >= enough and record.progress > judged:
                verdict, judged = record.verdict(), record.progress
                hopeless = 2 * self.done > most and verdict.shortfall * judged > _HOPELESS * most
                if exactly is None and (verdict.converged or hopeless):
                    return record, verdict
                if exactly is None and verdict.stale and 2 * warm < record.draws and 3 * self.done < most:
                    dropped, record, judged, warm = record, self._record(), 0, self.done
            expected = exactly or min(
                max(judged * verdict.shortfall if judged else 4 * enough, record.draws), most
            )
            self._tell(record.draws, expected, verdict)
        record = dropped or record
        if not record.draws:
            slots, traces = self._last
            record.add([block[-1:] for block in slots], [block[-1:] for block in traces])
        return record, record.verdict()

    def outcome(self, record: Record, verdict: Verdict, scalars: Sequence[str], sampler: str) -> Outcome:
        """`scalars` names the chains' scalars in order. All but the first, the log weight, are parameters."""
        traces = dict(zip(scalars, np.moveaxis(record.trace.values, 2, 0), strict=False))
        drawn = {name: traces[name] for name in scalars[1:]}
        converged = verdict.converged and not self.run.interrupted
        outcome = Outcome(
            record.tally.estimates(),
            "mcmc",
            converged,
            verdict.ess_median,
            verdict.ess_min,
            verdict.rhat_max,
            parameters={name: float(values.mean()) for name, values in drawn.items()},
            intervals={
                name: np.quantile(values, [TAIL, 1 - TAIL]).tolist() for name, values in drawn.items()
            },
            findings=() if converged else (_not_converged(verdict, self._goal, self.run),),
            details={"draws": record.tally.draws, "sampler": sampler},
            traces=traces,
        )
        return self._marked(outcome, verdict.rhat) if converged and verdict.rhat is not None else outcome

    def _marked(self, outcome: Outcome, rhat: Floats) -> Outcome:
        """Points out the few edges that the goal lets pass above its usual R̂."""
        if not (count := int((rhat > self._goal.rhat).sum())):
            return outcome
        return replace(
            outcome,
            rhat=np.split(rhat, np.cumsum([part.n_edges for part in self.parts])[:-1]),
            findings=(_UNSETTLED(count=count, rhat=self._goal.rhat),),
            details={**outcome.details, "unsettled_edges": count},
        )

    def _record(self) -> Record:
        return Record(self.parts, len(self.chains), self.run, self._goal)

    def _round(self, wanted: float) -> tuple[list[Ints], list[Floats]]:
        """Short enough for Ctrl-C to be answered."""
        draws = int(np.clip(np.ceil(wanted), 1, max(1, _RANKS_A_ROUND // (self._n_edges * self.cost))))
        chains, slots, traces = zip(*self.run.map(partial(_advance, draws), self.chains), strict=True)
        self.chains, self._last = list(chains), (list(slots), list(traces))
        if not self.done:
            self._began = self.run.elapsed  # compilation says nothing of the pace
        self.done += draws
        return self._last

    def _warm_up(self, most: int) -> None:
        """Until the scalars are level, which shows the slowest drift of the whole history."""
        trace = Trace(len(self.chains))
        least = int(np.clip(_LEAST_RANKS / (20 * self._n_edges * self.cost), self.least_warm_up, 200))
        while not self.done or not self.run.must_stop:
            trace.add(self._round(max(least - self.done, self.done / 4))[1])
            late = self.run.max_time is not None and self.run.elapsed > (self._began + self.run.max_time) / 2
            if late or (self.done >= least and (trace.is_level() or self.done >= most)):
                return
            self.run.report(f"{self.name}: warming up; {self._time_for(2 * self.done + 100)} or more in all")

    def _tell(self, draws: int, expected: float, verdict: Verdict) -> None:
        text = f"{self.name}: {draws * len(self.chains):,} draws"
        if verdict.rhat_max is not None:
            text += f", ESS {verdict.ess_median:,.0f}, R-hat {verdict.rhat_max:.2f}"
        left = max(expected - draws, draws / 20)
        self.run.report(f"{text}; about {self._time_for(left)} left", draws / (draws + left))

    def _time_for(self, draws: float) -> str:
        seconds = draws * (self.run.elapsed - self._began) / self.done
        if self.run.max_time is not None:
            seconds = min(seconds, max(self.run.max_time - self.run.elapsed, 0))
        if seconds < 100:
            return f"{max(seconds, 1):.0f} s"
        return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"


def _advance(draws: int, chain: Chain) -> tuple[Chain, Ints, Floats]:
    return chain.advance(draws)


def most_draws(ranks_a_draw: float, run: Run) -> int:
    """For each chain, before it gives up. A time limit takes the place of this."""
    if run.max_time is not None:
        return sys.maxsize
    return int(np.clip(_RANKS_A_CHAIN / ranks_a_draw, _LEAST_LIMIT, _MOST_DRAWS))


def _not_converged(verdict: Verdict, goal: Goal, run: Run) -> Finding:
    if run.interrupted:
        return _INTERRUPTED()
    if verdict.rhat_max is None:
        return _UNJUDGED(cause=_cause(run.must_stop))
    return _SHORT(ess=verdict.ess_median, rhat=verdict.rhat_max, goal=goal, timed_out=run.must_stop)


def _cause(timed_out: bool) -> str:
    return "its time was up" if timed_out else "it stopped"


def _say_short(ess: float, rhat: float, goal: Goal, timed_out: bool) -> str:
    state = f"median ESS {ess:,.0f} (needs {goal.ess}), R-hat {rhat:.3g} (needs {goal.rhat_max} or less"
    state += ")" if goal.rhat == goal.rhat_max else f", and {goal.rhat} for 99% of the edges)"
    remedy = "More time (--max-time) or more draws (--samples) may help"
    if rhat > 2:
        remedy += "; so may --root, if the chains disagree on where the network began"
    return f"MCMC did not converge: {_cause(timed_out)} at {state}. {remedy}."


_SHORT = Kind(WARNING, _say_short)
_INTERRUPTED = Kind(WARNING, "MCMC was interrupted, and is not converged: this is the estimate so far.")
_UNJUDGED = Kind(
    WARNING, "MCMC did not converge: {cause} before it could be judged. Give it more time or samples."
)
_UNSETTLED = Kind(
    NOTE,
    "The chains still disagree on {count:,} of the edges, whose column rhat is above {rhat}: their times are "
    "rough. More draws (--samples) would settle them.",
)
