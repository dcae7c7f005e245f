"""`infer` with no model named, on every real dated network, out of fold.

The learned model is fitted without the fold that holds the network's family, and so is its calibration.
Each network counts once in its field, and each field once. `python -m benchmarks.default` prints every set.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from unittest.mock import patch

import numpy as np
import pandas as pd

import retrograph as rg
from benchmarks import dated
from benchmarks.learned import cases, dating_prior, graphs
from benchmarks.learned.rebuild import trained
from benchmarks.measure import Row
from retrograph.models.learned.parameters import Parameters

_NUMBERS = ["accuracy", "expected", "miss", "coverage", "width", "onion", "release"]
_training = cache(trained)


@cache
def _without(fold: int) -> Parameters:
    return _training().parameters(without=fold)


@contextmanager
def unseen(name: str) -> Iterator[None]:
    """Within it, neither the learned model nor the prior for dates has seen this set's family."""
    fold = int(cases.index().set_index("name")["fold"][name])
    parameters, model = _without(fold), import_module("retrograph.models.learned")
    with patch.object(model, "default", lambda: parameters), dating_prior.without(fold):
        yield


def _scores(network: dated.Network) -> dict[str, object]:
    result = network.infer()
    told = {"expected": result.summary["expected_accuracy"], "model": result.summary["model"]}
    return (
        dated.scores(result.edges, network.table["time"]) | told | {"verdict": result.summary["assessment"]}
    )


def by_set(names: list[str]) -> pd.DataFrame:
    """Two rows a set: with all its evidence, and by its shape alone."""
    rows = []
    for name in names:
        about, networks = dated.index().loc[name], list(dated.networks(name))
        base = {
            "name": name,
            "field": about["domain"],
            "onion": about["onion"],
            "release": about["released_accuracy"],
        }
        found = pd.DataFrame()
        for view in "evidence", "shape":
            if view == "evidence" or about["direction"] != "none" or "count" in networks[0].table:
                with unseen(name):
                    found = pd.DataFrame(
                        [_scores(one if view == "evidence" else one.bare()) for one in networks]
                    )
            models = ", ".join((found["model"] + " " + found["verdict"]).unique())
            rows.append(base | {"view": view, "models": models, **found.mean(numeric_only=True)})
    return pd.DataFrame(rows).assign(miss=lambda table: (table["expected"] - table["accuracy"]).abs())


def _rows(table: pd.DataFrame) -> Iterator[Row]:
    for view, own in table.groupby("view"):
        fields = own.groupby("field")[_NUMBERS].mean()
        for name, row in (*fields.iterrows(), ("all fields", fields.mean())):
            yield Row(f"{name}, by {view}", ", ".join(f"{key} {value:.3f}" for key, value in row.items()))
        yield Row(f"coverage under 0.80, by {view}", f"{(own['coverage'] < 0.8).sum()} of {len(own)} sets")


def _ungrown(count: int) -> Iterator[Row]:
    rng = np.random.default_rng(1)  # the shipped model was calibrated on seed 0
    for kind in graphs.UNGROWN:
        rows = []
        for ends, times in (graphs.ungrown(kind, rng) for _ in range(count)):
            result = rg.infer(ends, seed=1)
            warned = any("says almost nothing" in text for text in result.summary["warnings"])
            told = {"warned": warned, "promise": result.summary["expected_accuracy"]}
            rows.append(dated.scores(result.edges, pd.Series(times)) | told)
        found = pd.DataFrame(rows)
        yield Row(
            f"{count} {kind} graphs in random order",
            f"{found['warned'].sum()} warned, coverage {found['coverage'].mean():.3f}, "
            f"width {found['width'].mean():.2f}, "
            f"promise {found['promise'].mean():.3f} and at most {found['promise'].max():.3f}",
        )


def _trained(kind: str, count: int) -> Row:
    rng = np.random.default_rng(1)
    grown = (graphs.grown(kind, rng, 400) for _ in range(count))
    tables = [pd.DataFrame(ends, columns=["source", "target"]).assign(time=times) for ends, times in grown]
    found = rg.train(tables, seed=1)
    return Row(
        f"`train` on {count} graphs of {kind}",
        "accuracy {accuracy:.3f}, the default's {default_accuracy:.3f}, onion's {onion_accuracy:.3f}".format(
            **found
        ),
    )


def run(quick: bool) -> Iterator[Row]:
    yield from _ungrown(2 if quick else 20)
    yield from (_trained(kind, 3 if quick else 20) for kind in ("duplication", "teams"))
    if not quick:
        yield from _rows(by_set(list(dated.index().index)))


if __name__ == "__main__":
    sets = by_set(list(dated.index().index))
    print(
        sets.round(3).to_csv(index=False), *(f"{row.case}: {row.measured}" for row in _rows(sets)), sep="\n"
    )
