"""`fit`: a model's parameters, and whether it fits."""

from dataclasses import replace
from typing import Any

from retrograph.api.clock import Rooting, with_clock
from retrograph.api.conditions import unrooted, with_root, with_timing
from retrograph.core.errors import InputError
from retrograph.core.run import Progress, Run
from retrograph.io.dates.known import known_times
from retrograph.io.readers.graph import read_graph
from retrograph.io.readers.hypergraphs import in_one_mode
from retrograph.models import registry
from retrograph.models.choice import choose_model
from retrograph.models.contract import Model
from retrograph.models.problem import Problem


def fit(
    graph: Any,
    *,
    model: str | None = None,
    known: Any = None,
    known_column: str | None = None,
    known_in_labels: bool = False,
    find_root: bool = False,
    clock_rate: float | None = None,
    bootstrap: int | None = None,
    posterior: bool | None = None,
    max_time: float | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    progress: Progress | None = None,
    **options: Any,
) -> dict[str, Any]:
    """Estimate a model's parameters, by default attachment's γ and b, and test whether it fits.

    Parameters
    ----------
    graph
        Anything that `infer` takes.
    model
        The name of a model, or "auto" for the one that `infer` would take.
    known, known_column, known_in_labels
        Dates, as for `infer`, from which the delays model learns its laws, or a phylogeny its clock.
    find_root, clock_rate
        As for `infer`.
    bootstrap
        For attachment, how many model graphs to refit for the p-value: by default 999, and fewer past
        100,000 edges. 0 skips the test.
    posterior
        For attachment, whether to infer γ jointly with the history too. By default, up to 20,000 edges.
    max_time
        Seconds after which the sampling of that posterior stops.
    seed
        Makes the p-value and the posterior repeatable.
    jobs
        Threads; by default all cores.
    scheduler
        The address of a Dask scheduler, or a client.
    progress
        Called with a text, and the share done or None.
    **options
        Evidence and overrides of how a file is read, as for `infer`.

    Returns
    -------
    dict
        Strict JSON values. Attachment gives `gamma`, `b`, `ks_distance`, `p_value`, `rejected` and
        `posterior`. Other models give `assessment`, `reason` and `parameters`, and a phylogeny with dated
        tips also `molecular_clock` and `shuffle_p_value`.

    Examples
    --------
    >>> import retrograph as rg
    >>> found = rg.fit(rg.simulate(5000, gamma=0.5, seed=1), posterior=False, seed=1)
    >>> round(found["gamma"], 1), found["b"], found["rejected"]
    (0.5, 1.0, False)
    """
    if posterior not in (None, True, False):
        raise InputError(f"posterior is {posterior!r}: give True or False.")
    given, reading = registry.separate("fit", {"bootstrap": bootstrap, "posterior": posterior, **options})
    asked = registry.asked_for("fit", "auto" if model is None else model, given)
    with Run(seed, jobs, max_time=max_time, scheduler=scheduler, progress=progress) as run:
        run.report("Reading")
        network = in_one_mode(read_graph(graph, **reading))
        network, times = known_times(network, known, known_column, known_in_labels, cases=True)
        rooting = Rooting(find_root=find_root, clock_rate=clock_rate)
        of_clock: dict[str, Any] = {}
        by_lengths = network.lengths is not None and (asked is None or "lengths" in asked.uses)
        if rooting.demand or (times is not None and by_lengths):
            problem, _, of_clock = with_clock(Problem(network, given), times, asked, rooting)
        else:
            problem = Problem(
                with_root(network, None, False, usable=True) if model else unrooted(network), given
            )
            if times is not None or "related_dates" in given:
                problem, asked = replace(with_timing(problem, times), named=True), _in_calendar(asked)
        chosen = asked or (choose_model(problem, run).model if model or of_clock else registry.MODELS[0])
        found = chosen.fit(chosen.view(problem), run) | of_clock
    return {
        "nodes": network.n_nodes,
        "edges": network.n_edges,
        "components": len(problem.parts),
        "model": chosen.name,
        **found,
        "seed": run.seed,
        "direction": problem.graph.direction,
        "evidence": chosen.view(problem).graph.evidence,
        "notes": [*problem.graph.notes, *problem.graph.hints, *found.get("notes", ())],
        "warnings": [*problem.graph.warnings, *found.get("warnings", ()), *run.warnings],
    }


def _in_calendar(asked: Model | None) -> Model:
    model = next(model for model in registry.MODELS if model.in_calendar)
    if asked is not None and not asked.in_calendar:
        raise InputError(
            f"The {asked.name} model is fitted without dates: leave them out, or use {model.name}."
        )
    return asked or model
