"""A tenth of each directed real network dated: the error on the rest, beside the first release's.

`python -m benchmarks.known_dates NAME ...` takes any sets of `../shared/data/dated`, the large ones too.
"""

import sys
from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from benchmarks import dated, release
from benchmarks.measure import Row
from retrograph.scoring import pair_accuracy

SHARE = 0.1
_MOST_EDGES = 11_000
_TREES = 3


class Trial(NamedTuple):
    """A network, the true dates of its nodes or else its edges, and which of them are given."""

    network: dated.Network
    truth: pd.Series
    given: np.ndarray

    @classmethod
    def of(cls, network: dated.Network, rng: np.random.Generator) -> "Trial":
        table, truth = network.table, network.table["time"]
        if network.node_times is not None:
            truth = network.node_times.reindex(np.unique(table[["source", "target"]])).dropna()
        return cls(network, truth.astype(float), rng.permutation(len(truth)) < round(SHARE * len(truth)))

    @property
    def known(self) -> pd.DataFrame:
        if self.network.node_times is None:
            return self.network.table[["source", "target", "time"]][self.given]
        return self.truth[self.given].rename_axis("node").reset_index(name="time")

    def scores(self, edges: pd.DataFrame, nodes: pd.DataFrame, summary: dict[str, Any]) -> dict[str, float]:
        """Of the dates that were not given, and of the order of all edges."""
        found = edges if self.network.node_times is None else nodes.set_index("node").loc[self.truth.index]
        found, truth = found[~self.given], self.truth.to_numpy()[~self.given]
        return {
            "error": (found["date"] - truth).abs().mean(),
            "coverage": ((found["date_low"] <= truth) & (truth <= found["date_high"])).mean(),
            "width": dated.date_width(found, np.ptp(self.truth)),
            "accuracy": pair_accuracy(edges["time"].to_numpy(), self.network.table["time"].to_numpy(float)),
            "expected": summary.get("expected_accuracy") or np.nan,
        }

    def now(self) -> dict[str, float]:
        result = self.network.infer(known=self.known, jobs=1)
        return self.scores(result.edges, result.nodes, result.summary)


def trials(name: str) -> list[Trial]:
    """Small networks are drawn more often, since their scores vary more."""
    splits = int(np.clip(6000 // dated.index()["edges"][name], 1, 5))
    networks = list(islice(dated.networks(name), _TREES))
    return [
        Trial.of(network, np.random.default_rng(split)) for network in networks for split in range(splits)
    ]


def released(some: list[Trial]) -> list[dict[str, float]]:
    options = {"repeats": "keep", "seed": 1, "jobs": 1, "samples": 200}
    calls = [(one.network.table[["source", "target"]], options | {"known": one.known}) for one in some]
    return [one.scores(*found) for one, found in zip(some, release.infer_all(calls), strict=True)]


def row(name: str) -> Row:
    some = trials(name)
    new, old = (pd.DataFrame(scores).mean() for scores in ([one.now() for one in some], released(some)))
    return Row(
        f"{name} ({dated.index()['time_unit'][name]})",
        f"error {new.error:.4g} (release {old.error:.4g}), covered {new.coverage:.2f} ({old.coverage:.2f}), "
        f"width {new.width:.2f} ({old.width:.2f}), "
        f"accuracy {new.accuracy:.3f} ({old.accuracy:.3f}), expected {new.expected:.3f}",
    )


def run(quick: bool) -> Iterator[Row]:
    sets = dated.index().query(f"direction in ('new-to-old', 'old-to-new') and edges <= {_MOST_EDGES}")
    return map(row, ["covid_tianjin"] if quick else sets.index)


if __name__ == "__main__":
    for found in map(row, sys.argv[1:]):
        print(f"| {found.case} | {found.measured} |", flush=True)
