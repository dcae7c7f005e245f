"""Dates of only the famous, the recent or the oldest: whether that is noticed, and how intervals cover."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

import retrograph as rg
from benchmarks import dated
from benchmarks.known_dates import SHARE, Trial
from benchmarks.measure import Row

REAL = ("cite_ieeevis", "advisors_statistics", "football_internationals", "coauth_eurovis", "disputes_cow")
SIMULATED = {"attachment": "none", "barabasi-albert": "none", "citation": "new-to-old"}
KINDS = ("at random", "hubs", "mostly hubs", "the latest", "mostly late", "the earliest")


def _networks(quick: bool) -> Iterator[dated.Network]:
    for model, direction in list(SIMULATED.items())[: 1 if quick else None]:
        table = rg.simulate(300 if quick else 1500, model=model, seed=1)
        table.columns = ["source", "target", "time"]
        yield dated.Network(model, "", "", direction, table, None)
    for name in () if quick else REAL:
        yield next(dated.networks(name))


def picked(network: dated.Network, kind: str, rng: np.random.Generator) -> Trial:
    """With "mostly", the chance of being dated goes as the degree, or as the cube of the rank in time."""
    trial, ends = Trial.of(network, rng), network.table[["source", "target"]]
    degree = ends.stack().value_counts()
    by_edge = ends.map(degree.get).min(axis=1)
    fame = (by_edge if network.node_times is None else degree[trial.truth.index]).to_numpy()
    late, luck = trial.truth.rank().to_numpy(), rng.gumbel(size=len(fame))
    keys = [
        luck,
        fame + luck / 99,
        np.log(fame) + luck,
        late + luck / 99,
        3 * np.log(late) + luck,
        luck / 99 - late,
    ]
    return trial._replace(given=pd.Series(keys[KINDS.index(kind)]).rank(pct=True).to_numpy() > 1 - SHARE)


def run(quick: bool) -> Iterator[Row]:
    for network in _networks(quick):
        cells = []
        for kind in KINDS[:2] if quick else KINDS:
            trial = picked(network, kind, np.random.default_rng(0))
            result = network.infer(known=trial.known)
            found = trial.scores(result.edges, result.nodes, result.summary)
            warned = not result.summary["known"]["fair_sample"]
            cells.append(f"{kind} {found['coverage']:.2f} at width {found['width']:.2f}{', warned' * warned}")
        yield Row(network.name, "; ".join(cells))
