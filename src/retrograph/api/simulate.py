"""Grow a network and hide its history."""

from typing import Any

import numpy as np
import pandas as pd

from retrograph.core.errors import InputError, check_choice, check_integer, check_number
from retrograph.io.files.atomic import PathLike
from retrograph.io.writers.attempts import write_each
from retrograph.io.writers.output import check_outputs, write_table
from retrograph.models import registry

MOST_EDGES = 100_000_000


def simulate(
    edges: int,
    *,
    gamma: float | None = None,
    b: float = 1.0,
    model: str = "attachment",
    alpha: float | None = None,
    seed: int | None = None,
    output: PathLike | None = None,
    truth: PathLike | None = None,
    **parameters: Any,
) -> pd.DataFrame:
    """Grow a network and hide its history.

    Parameters
    ----------
    edges
        How many edges to grow.
    gamma
        In the attachment model, nodes attract edges as degree ** γ; 1 by default.
    b
        The probability that an edge brings a new node; 1 grows a tree.
    model
        Any model that grows networks; or "aging", in which nodes attract as degree * age ** -α.
    alpha
        That α.
    seed
        The same seed gives the same network.
    output
        A file for the edges alone.
    truth
        A file for the edges with their true times.
    **parameters
        Those of other models, which `models` lists.

    Returns
    -------
    DataFrame
        `source`, `target` and the true `time`, with labels and rows shuffled. So are the ends, unless the
        model grows arcs: those run from new to old. `infer` takes the table as it is and ignores the
        times, and `score` takes it as the truth. A model in calendar time adds each edge's `date`, from 0.

    Examples
    --------
    >>> import retrograph as rg
    >>> sorted(rg.simulate(5, gamma=0.5, b=0.75, seed=1)["time"])
    [0, 1, 2, 3, 4]
    """
    given, unknown = registry.separate("simulate", {"gamma": gamma, "alpha": alpha, **parameters})
    check_integer("edges", 0 if edges is None else edges, 1)
    check_number("edges", edges, 1, MOST_EDGES)
    check_integer("seed", seed, 0)
    check_choice("model", model, registry.growers())
    for name in unknown:
        raise InputError(f"There is no option {name!r}: `retrograph models` lists the parameters.")
    grower = registry.growers()[model]
    given |= {} if b == 1 else {"b": np.nan if b is None else b}
    registry.check_parameters("simulate", grower, given)
    check_outputs([output, truth])
    rng = np.random.Generator(np.random.SFC64(seed))
    given |= {"model": model}
    ends, dates = (
        grower.simulate_dated(edges, given, rng)
        if grower.in_calendar
        else (grower.simulate(edges, given, rng), None)
    )
    time = rng.permutation(edges)
    label = rng.permutation(int(ends.max()) + 1)
    first = 2 * time + (1 if grower.roles else rng.integers(2, size=edges, dtype=np.int8))
    flat = ends.ravel()
    table = pd.DataFrame(
        {"source": label[flat[first]], "target": label[flat[first ^ 1]], "time": time}, copy=False
    )
    if dates is not None:
        table["date"] = dates[time]
    if grower.roles:
        table.attrs["direction"] = "new-to-old"
    network = table[["source", "target"]].set_axis(grower.roles or ("source", "target"), axis=1)
    write_each(
        (output, lambda path: write_table(network, path)), (truth, lambda path: write_table(table, path))
    )
    return table
