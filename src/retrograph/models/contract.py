"""What a model states and does. Everything else asks a model through this, and never tests its name.

The command line reads the statements, so this module and each model's `__init__.py` import nothing heavy.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from numpy.random import Generator

    from retrograph.core.charts import Panel
    from retrograph.core.components import Component
    from retrograph.core.estimate import Draws, Outcome
    from retrograph.core.graph import Floats, Graph, Ints
    from retrograph.core.run import Run
    from retrograph.dating.report import Leaning
    from retrograph.dating.tables import DatedAnswer
    from retrograph.models.problem import Problem

INFERRING = ("infer", "roots")


class Parameter(NamedTuple):
    """An option of some commands, and a keyword of their functions."""

    name: str
    help: str
    commands: tuple[str, ...] = INFERRING
    kind: type = float
    """float, int, str or bool; or object, for what only Python can give."""
    low: float = 0
    high: float = math.inf


@dataclass(frozen=True)
class Assessment:
    """Whether a network looks like those that a model grows."""

    verdict: str
    """One of "fits", "doubtful", "rejected" and "untested"."""
    why: str
    """A clause that can follow "because"."""
    trust: str
    """Sentences: how far to trust the model's answer for this network."""
    acceptable: bool = False
    """Whether `auto` may take the model although it was not found to fit."""
    parameters: Mapping[str, Any] = field(default_factory=dict)
    """As fitted for the test, in strict JSON values. `infer` gets them back."""
    details: Mapping[str, Any] = field(default_factory=dict)
    """Entries of the summary, whichever model is chosen."""
    held_out: Floats | None = field(default=None, compare=False)
    """Of a model in calendar time: the date that it gave each node without its own, or NaN."""
    allowed_for: bool = False
    """Whether the model's own answer allows for what makes it doubtful."""
    doubts_arcs: bool = False
    """Whether the doubt is that the arcs tell age."""

    @property
    def suits(self) -> bool:
        return self.acceptable or self.verdict in ("fits", "doubtful")

    @property
    def in_doubt(self) -> bool:
        """Whether the model's answer, taken at its word, may be too sure."""
        return self.verdict == "doubtful" and not self.allowed_for


class Model:
    """A subclass states a name and a description, and overrides at least `assess` and `infer`."""

    name: str
    description: str
    uses: tuple[str, ...] = ()
    """Of "direction", "weights", "lengths" and "root"; the graph that it is shown has no other evidence.

    With "dates" or "snapshot", its answer keeps to the bounds of the parts, or it raises CannotCondition; a
    model that answers with a field keeps to a snapshot unasked. What it does not take, a field does.
    """
    grows_from_seed = False
    """Whether it takes snapshots as stages, each growing from those before it, and not as bounds."""
    arcs_bind = True
    """Whether arcs that tell age all do so, and none is noise."""
    reads_any_arcs = False
    """Whether "direction" includes arcs that say nothing of age, such as from sender to receiver."""
    reads_two_mode = False
    """Whether it keeps the edges of each group of two-mode data together."""
    parameters: tuple[Parameter, ...] = ()
    methods: tuple[str, ...] = ()
    """The values of `--method` that it takes."""
    method_title: str | None = None
    """What to call its own method, where an outcome gives the model's name as the method."""
    whole = False
    """Whether `infer` takes the whole graph as one part, connected or not, and orders all of it."""
    keeps_groups_apart = False
    """Whether such a model can take many networks at once. If not, it gets them one at a time."""
    still_growing = False
    """Whether leaves are young. If not, dates of a tree's tips say nothing direct of its inner nodes."""
    weighs_origins = False
    """Whether its sampler's chances of being first are means of exact ones, and not counts of draws."""
    in_calendar = False
    """Whether it draws dates itself, in `date`. `auto` then judges it by held-out dates."""
    has_parents = False
    """Whether its outcome says who follows from whom."""
    also_grows: tuple[str, ...] = ()
    """Names of kindred models that only `simulate` takes."""
    roles: tuple[str, str] | None = None
    """If it grows arcs: what their younger and their older end are called."""

    def view(self, problem: Problem) -> Problem:
        """The problem without the evidence that this model does not use."""
        blind = problem.graph.direction == "unordered" and not self.reads_any_arcs
        return problem.with_only(set(self.uses) - {"direction"} if blind else self.uses)

    def configured(self, options: Mapping[str, Any]) -> Model:
        """The model that these options ask for, or an InputError where they conflict."""
        return self

    def load(self, path: str) -> Model | None:
        """The model that a file holds, if models of this kind are kept in files."""
        return None

    def assess(self, problem: Problem, run: Run) -> Assessment:
        """Test the fit. `auto` asks model after model, so a cheap test that rejects comes first."""
        raise NotImplementedError

    def infer(
        self, parts: Sequence[Component], problem: Problem, assessment: Assessment, run: Run
    ) -> Outcome:
        """Each part's history, with draws, or a field. When `run.must_stop`, return the estimate so far."""
        raise NotImplementedError

    def follow(self, outcome: Outcome, problem: Problem, drawn: Draws, run: Run) -> Outcome:
        """Where a field kept its answer to the evidence: with its columns as those histories have them."""
        return outcome

    def simulate(self, n_edges: int, options: Mapping[str, Any], rng: Generator) -> Ints:
        """The ends of exactly so many edges in order of arrival, the older end first, over nodes from 0."""
        raise NotImplementedError

    def date(self, problem: Problem, run: Run, leaning: Leaning | None) -> DatedAnswer:
        """In calendar time: in the place of `infer`, where there are dates. It may raise CannotCondition."""
        raise NotImplementedError

    def simulate_dated(self, n_edges: int, options: Mapping[str, Any], rng: Generator) -> tuple[Ints, Floats]:
        """In calendar time: the same as `simulate`, with each edge's date."""
        raise NotImplementedError

    @property
    def grows(self) -> bool:
        return type(self).simulate is not Model.simulate

    def edges_wait(self, arcs_tell_age: bool) -> bool:
        """Whether an edge may join two nodes that have long been there."""
        return not arcs_tell_age

    def sketch(self, tree: Component, run: Run) -> Floats | None:
        """A quick order of a tree's edges, by which known dates can choose between models."""
        return None

    def quick_fit(self, part: Component, run: Run) -> Assessment | None:
        """Parameters with which `simulate` grows graphs like this one, named in `why`; or None."""
        return None

    def fit(self, problem: Problem, run: Run) -> dict[str, Any]:
        """What `fit` returns beside the counts. `notes` and `warnings` are added to the reader's."""
        found = self.assess(problem, run)
        return {"assessment": found.verdict, "reason": found.why, "parameters": dict(found.parameters)}

    def fit_lines(self, found: Mapping[str, Any]) -> Iterator[str]:
        """The same for the terminal."""
        for name, value in found["parameters"].items():
            yield f"{name:<12} {_number(value)}"
        yield f"assessment   {found['assessment']}: {found['reason']}"

    def describe(self, summary: Mapping[str, Any]) -> list[str]:
        """The parameters of a result, each in a few words."""
        return [f"{name} = {_number(value)}" for name, value in (summary.get("parameters") or {}).items()]

    def panels(self, summary: Mapping[str, Any], graph: Graph) -> list[Panel]:
        """What the report shows of this model. Results saved by earlier releases come here too."""
        return []


class Lazy:
    """Stands for a method: the function of that name, without `self`, in a module of its folder."""

    def __init__(self, module: str, function: str | None = None) -> None:
        self._module, self._name = module, function

    def __set_name__(self, owner: type, name: str) -> None:
        self._module, self._name = f"{owner.__module__}.{self._module}", self._name or name

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return getattr(import_module(self._module), str(self._name))(*arguments, **keywords)


def _number(value: Any) -> str:
    return f"{value:.3g}" if isinstance(value, float) else str(value)
